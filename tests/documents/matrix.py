"""Designs that between them reach every branch of the templates, and their documents as text."""

import datetime
import random
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import jinja2.runtime
import markupsafe

import reportgen
from reportgen.pipeline.analyses import plot_series
from reportgen.render import charts, files
from reportgen.render.html import dom, numbering, whitespace
from reportgen.resources import TEMPLATES
from tests.designs import EVENTS_ALONE, sized, source

BENEFICIAL = {"event_is": "beneficial", "name": "Recovery"}
SUPERIORITY = {"objective": "superiority", "margin": None, "effect": {"hazard_ratio": 0.75}}
BETTER = {**SUPERIORITY, **BENEFICIAL, "effect": {"hazard_ratio": 1.4}}
EQUIVALENCE = {"objective": "equivalence"}
ONE_ARM = {"arms.historical_control": True}
UNEQUAL = {"arms.allocation": {"control": 1, "treatment": 2}}
DELAYED = {"effect": {"hazard_ratios": [1, 0.6], "breaks": [6]}}
SIMULATED = {"simulation": {"replicates": 100}}
ROBUST = {"simulation": {"replicates": 50, "robustness": True}}
HISTORY = {"compares": "placebo/control", "log_hazard_ratio": 0.6, "standard_error": 0.1}
REVERSED_HISTORY = {"compares": "control/placebo", "hazard_ratio": 1.8, "lower": 1.5, "upper": 2.2}
TRIALS = [
    {"name": "A", "hazard_ratio": 0.5, "lower": 0.35, "upper": 0.71, "confidence": 0.9},
    {"name": "B", "log_hazard_ratio": -0.9, "standard_error": 0.15},
    {"name": "C", "control_events": 0, "control_exposure": 400, "placebo_events": 9, "placebo_exposure": 390},
    {"name": "D", "events": 300, "p_value": 0.001, "favours": "control"},
]
RMST = {"test": "rmst", "horizon": 24, "margin": {"rmst_difference": 1.5}}
MILESTONE = {"test": "milestone", "horizon": 12, "margin": {"survival_difference": 0.1}}
ODDS = {"test": "proportional-odds", "margin": {"odds_ratio": 1.5}}
DIFFERENCE = {"test": "hazard-difference", "margin": {"hazard_difference": 0.02}}
FIRST, SECOND = "Overall survival", "Progression-free survival"
WITH_THE_LEAD = {"at_analyses_of": FIRST, "efficacy": "haybittle-peto"}
AFTER_BOTH = [
    {"name": "H1", "endpoint": FIRST},
    {"name": "H2", "endpoint": SECOND},
    {"name": "H3", "endpoint": FIRST, "objective": "superiority", "alpha_share": 0.4, "passes_to": {"H4": 1}},
    {"name": "H4", "endpoint": "Stroke", "alpha_share": 0.6, "passes_to": {"H3": 1}},
]
TWO_WAYS = [
    {"name": "H1", "endpoint": FIRST, "alpha_share": 0.4, "passes_to": {"H2": 1}},
    {"name": "H2", "endpoint": SECOND, "alpha_share": 0.6, "passes_to": {"H1": 1}},
]
FOUR = [
    {"name": "H1", "endpoint": FIRST, "alpha_share": 1, "passes_to": {"H2": 0.7, "H3": 0.3}},
    {"name": "H2", "endpoint": SECOND, "passes_to": {"H3": 0.5, "H4": 0.5}},
    {"name": "H3", "endpoint": FIRST, "objective": "superiority", "passes_to": {"H2": 0.6, "H4": 0.4}},
    {
        "name": "H4",
        "endpoint": SECOND,
        "objective": "superiority",
        "effect": {"hazard_ratio": 0.7},
        "passes_to": {"H3": 1},
    },
]
SUBJECTS = {"observed": [{"file": "subjects.csv"}]}


def exponential(median):
    return {"distribution": "exponential", "median": median}


def curve(distribution, **parameters):
    return {"control": {"distribution": distribution, **parameters}}


def retention(method, share=0.5, historical=HISTORY, **options):
    return {"margin": {"retention": share, "method": method, "historical": historical, **options}}


def pooled(pooling, trials=TRIALS):
    return {"compares": "control/placebo", "trials": trials, "pooling": pooling}


def another(role, number=1, **keys):
    endpoint = {"name": "Progression-free survival", "role": role, "objective": "non-inferiority"}
    endpoint |= {"control": exponential(7), "margin": {"hazard_ratio": 1.25}, **keys}
    return {f"endpoints.{number}": {key: value for key, value in endpoint.items() if value is not None}}


def doses(method, count=2):
    labels = ["Low dose", "High dose", "Middle dose", "Combination therapy"]
    return {"arms.treatment": labels[:count], "arms.comparisons": method}


def interim(*information, **keys):
    return {"interim": {"information": list(information), **keys}}


def grid(vary, **keys):
    return {"sensitivity": [{"vary": vary, **keys}]}


def reached(treatment, *events):
    return {"treatment": treatment, "events_reached": list(events)}


def seen(ratio, lower, upper, **keys):
    return {"hazard_ratio": ratio, "lower": lower, "upper": upper, **keys}


STRATA = {
    "control": None,
    "strata": [
        {"name": "Low risk", "share": 0.4, "control": exponential(20)},
        {"name": "High risk", "share": 0.6, "control": exponential(8)},
    ],
}
RISK = curve("exponential", risk=0.3, at=12)
COMPETING = {"name": "Relapse", "competing": {"event": "Death without relapse", "risk": 0.1, "at": 12}}
RISKS = {"name": "Stroke", "test": "farrington-manning", "horizon": 12, "margin": {"survival_difference": 0.08}}
O_MINUS_E = [{"name": "A", "o_minus_e": -42.6, "variance": 96.2}, {"name": "B", "o_minus_e": -10.1, "variance": 25.8}]
BOTH_SETS = {"per_protocol": {"excluded": 0.15, "required": True}}
CAUSES = {"file": "causes.csv", "event_column": "outcome", "event_value": "Relapse", "competing_value": "Died"}
DELIVERED = {
    "file": "adtte.csv",
    "parameter": "OS",
    "where": {"FASFL": "Y"},
    "per_protocol_where": {"PPROTFL": "Y"},
    "control_value": "A",
    "treatment_value": "B",
}
STOPPING = {
    "estimand.intercurrent_events": [
        {"event": "Stopping treatment", "strategy": "while-on-treatment", "rate": {"probability": 0.2, "at": 12}},
        {
            "event": "Rescue therapy",
            "strategy": "hypothetical",
            "rate": {"control": {"hazard": 0.01}, "treatment": {"hazard": "6 per 100 person-years"}},
        },
        {"event": "Dose reduction", "strategy": "treatment-policy", "rate": {"hazard": 0.02}},
    ]
}

ESTIMANDS = {
    "cause-specific": [
        RISK,
        COMPETING,
        {"margin": {"survival_difference": 0.07, "at": 12}, "observed": [CAUSES]},
        ROBUST,
    ],
    "cause-specific-strata": [STRATA, COMPETING, {"margin": {"risk_ratio": 1.2, "at": 12}}],
    "cause-specific-one-arm": [ONE_ARM, SUPERIORITY, COMPETING],
    "fine-gray": [RISK, COMPETING, {"test": "fine-gray", "control.cure": 0.4, "observed": [CAUSES]}, SIMULATED],
    "fine-gray-delayed": [RISK, COMPETING, SUPERIORITY, DELAYED, {"test": "fine-gray", "control.cure": 0.4}],
    "risk-difference": [RISK, RISKS, SUBJECTS, UNEQUAL, {"dropout.hazard": 0.002}, ROBUST],
    "risk-ratio": [RISK, RISKS, COMPETING, {"margin": {"risk_ratio": 1.3}, "observed": [CAUSES]}],
    "risks-strata": [STRATA, RISKS, BOTH_SETS, {"dropout.hazard": 0.002}, SIMULATED],
    "risk-ratio-stratified": [RISKS, {"margin": {"risk_ratio": 1.3}, "stratify_by": ["SEX"], "observed": [DELIVERED]}],
    "fine-gray-non-adherence": [
        RISK,
        COMPETING,
        {"test": "fine-gray", "control.cure": 0.4, "non_adherence": {"treatment": {"probability": 0.1, "at": 12}}},
    ],
    "risks-equivalence": [RISKS, EQUIVALENCE, BENEFICIAL, {"margin": {"hazard_ratio": 1.3}}],
    "intercurrent": [
        STOPPING,
        curve("exponential", hazard="60 per 100 patient-years"),
        {"dropout.hazard": 0.005, "per_protocol": {"excluded": 0.1, "required": False}},
        SIMULATED,
        grid(
            {
                "control.hazard": ["50 per 100 patient-years", 0.05],
                "estimand.intercurrent_events.0.rate.probability": [0.1, 0.2],
            }
        ),
    ],
    "both-sets": [
        BOTH_SETS,
        {"margin.estimate_limit": 1.05, "then_superiority": True},
        {"observed": [seen(0.8, 0.7, 0.914), seen(1.1, 1, 1.21, name="Per protocol", analysis_set="per-protocol")]},
        SIMULATED,
    ],
    "delivered": [
        BOTH_SETS,
        {"then_superiority": True, "covariates": ["AGE", "SITE"], "stratify_by": ["SEX"]},
        {"observed": [DELIVERED | {"factors": ["SITE"]}]},
    ],
    "delivered-twice": [ODDS, {"observed": [DELIVERED | {"name": "First"}, {"file": "subjects.csv"}]}],
    "delivered-rates": [DIFFERENCE, {"observed": [DELIVERED]}],
    "both-sets-interim": [BOTH_SETS, interim(0.5, efficacy="obrien-fleming", futility="obrien-fleming")],
    "both-sets-equivalence": [BOTH_SETS, EQUIVALENCE, MILESTONE],
    "superiority-margin": [SUPERIORITY, {"margin": {"hazard_ratio": 0.9}, "effect.hazard_ratio": 0.7}],
    "margin-solved": [BENEFICIAL, {"design.subjects": 800, "design.solve": "margin", "margin": None}],
    "risk-margin-solved": [RISK, RISKS, {"design.subjects": 800, "design.solve": "margin", "margin": None}],
    "margin-solved-jointly": [
        {"role": "co-primary", "design.subjects": 1100, "design.solve": "margin", "margin": None},
        another("co-primary"),
    ],
    "effect-solved-of-two": [
        {"alpha_share": 0.5, "design.subjects": 1000, "design.solve": "effect"},
        another("primary", alpha_share=0.5),
    ],
    "effect-solved": [SUPERIORITY, {"design.subjects": 800, "design.solve": "effect", "effect": None}],
    "event-probability": [EVENTS_ALONE, UNEQUAL, {"event_probability": {"control": 0.4, "treatment": 0.35}}],
    "event-probability-given": [EVENTS_ALONE, sized(1500), {"event_probability": 0.4}],
}

DESIGNS = {
    **ESTIMANDS,
    "delivered-one-arm": [
        ONE_ARM,
        {"observed": [{key: DELIVERED[key] for key in ("file", "parameter", "control_value", "treatment_value")}]},
        {"observed.0.where": {"TRTP": "B"}, "horizon": 60},
    ],
    "plain": [],
    "beneficial": [BENEFICIAL, {"document.layout": "nih", "then_superiority": True, "effect.hazard_ratio": 1.1}],
    "superiority": [SUPERIORITY, UNEQUAL, {"formula": "freedman", "document.layout": "sample-size"}],
    "superiority-beneficial": [BETTER, sized(301), {"formula": "freedman", "test": "log-rank"}, SIMULATED],
    "equivalence": [EQUIVALENCE, {"margin.lower": 0.8, "formula": "lachin-foulkes"}],
    "equivalence-beneficial": [EQUIVALENCE, BENEFICIAL, {"test": "log-rank", "formula": "jung"}],
    "equivalence-hopeless": [EQUIVALENCE, sized(40)],
    "wellek": [EQUIVALENCE, {"test": "wellek", "margin": {"survival_difference": 0.1, "at": 12}}, SUBJECTS],
    "wellek-asymmetric": [EQUIVALENCE, sized(300), {"test": "wellek", "margin.lower": 0.7}, ROBUST],
    "log-rank": [{"test": "log-rank", "formula": "jung", "design.rounding": "total"}, UNEQUAL, SUBJECTS],
    "log-rank-beneficial": [
        BENEFICIAL,
        {"test": "log-rank", "formula": "lachin-foulkes"},
        DELAYED,
        {"effect.hazard_ratios": [1, 1.2]},
    ],
    "hsueh": [{"formula": "hsueh", "design.rounding": "control-first", "arms.allocation.treatment": 1.5}],
    "score": [{"test": "exponential-score", "design.rounding": "events-first"}, curve("weibull", shape=1.4, median=12)],
    "score-equivalence": [EQUIVALENCE, {"test": "exponential-score"}],
    "f-beneficial": [BENEFICIAL, {"test": "exponential-f", "margin": {"hazard": 0.04}}],
    "f-superiority": [SUPERIORITY, sized(200), {"test": "exponential-f"}],
    "difference": [DIFFERENCE, {"effect": {"hazard_difference": -0.005}, "accrual.half_enrolled_by": 0.7}, SUBJECTS],
    "difference-equivalence": [DIFFERENCE, EQUIVALENCE, BENEFICIAL, {"margin.lower": -0.015}],
    "odds": [ODDS, {"effect": {"odds_ratio": 0.9}, "estimator": "estimating-equations", "covariates": ["age"]}],
    "odds-one-arm": [ODDS, EQUIVALENCE, ONE_ARM, {"margin": {"survival_difference": 0.15}}],
    "odds-beneficial": [ODDS, BETTER],
    "rmst": [RMST, STRATA, {"effect.hazard_ratio": 0.95}],
    "rmst-beneficial": [RMST, BENEFICIAL, {"margin": {"hazard_ratio": 0.8}}, SUBJECTS],
    "rmst-superiority": [RMST, SUPERIORITY, DELAYED],
    "milestone": [MILESTONE, {"name": "Stroke", "then_superiority": True}, SUBJECTS, ROBUST],
    "milestone-beneficial": [MILESTONE, BENEFICIAL, {"effect.hazard_ratio": 1.1}],
    "milestone-equivalence": [MILESTONE, EQUIVALENCE, {"margin.lower": -0.08}],
    "events-alone": [EVENTS_ALONE, UNEQUAL, {"formula": "lachin-foulkes", "effect.hazard_ratio": 0.9}],
    "events-alone-given": [EVENTS_ALONE, {"design.power": None, "design.events": 300, "formula": "jung"}],
    "one-arm": [ONE_ARM, {"dropout.hazard": 0.01}, SIMULATED],
    "one-arm-log-rank": [ONE_ARM, SUPERIORITY, {"test": "log-rank", "formula": "hsueh"}],
    "one-arm-exact-equivalence": [ONE_ARM, EQUIVALENCE],
    "one-arm-exact-delayed": [ONE_ARM, SUPERIORITY, DELAYED],
    "one-arm-wu": [ONE_ARM, SUPERIORITY, {"test": "log-rank", "formula": "wu"}],
    "by-simulation": [SUPERIORITY, UNEQUAL, {"formula": "simulation"}],
    "by-simulation-rmst": [RMST, SUBJECTS, {"formula": "simulation"}],
    "late-horizon": [RMST, SUPERIORITY, {"horizon": 35, "control.median": 8}],
    "events-may-not-come": [SUPERIORITY, {"control.median": 8, "control.cure": 0.4, "accrual.follow_up": 36}],
    "follow-up-solved": [{"design.subjects": 900, "accrual.follow_up": None}],
    "follow-up-for-events": [sized(900), {"design.events": 600, "accrual.follow_up": None}],
    "subjects-for-events": [{"design.power": None, "design.events": 500, "design.rounding": "total"}],
    "all-given": [sized({"control": 400, "treatment": 410}), {"design.events": 450}],
    "early-analysis": [sized(3000), {"design.events": 300}],
    "past-margin": [sized(500), {"effect.hazard_ratio": 1.35}],
    "looks-before-a-date": [
        {"design.analysis_at": "time", "accrual.max_follow_up": 12},
        {"interim": {"information": [0.4, 0.7], "efficacy": "obrien-fleming", "futility": "pocock"}},
    ],
    "by-time": [
        {
            "design.analysis_at": "time",
            "accrual.follow_up": 0,
            "design.two_sided_alpha": 0.1,
            "design.one_sided_alpha": None,
        }
    ],
    "rates": [
        {"accrual": {"periods": [{"duration": 6, "rate": 15}, {"rate": 40}], "follow_up": 12}},
        curve("log-normal", sigma=1, median=12, cure=0.2),
    ],
    "weights": [
        {"accrual.periods": [{"duration": 6, "weight": 1}, {"duration": 18, "weight": 2}]},
        curve("log-logistic", shape=2, survival=0.6, at=12),
    ],
    "unlimited": [{"accrual": {"follow_up": float("inf")}, "dropout": {"share_censored": 0.2, "unevaluable": 0.1}}],
    "capped": [
        {"accrual.max_follow_up": 18, "dropout.control": {"probability": 0.1, "at": 12}},
        curve("piecewise", times=[6, 12], survival=[0.8, 0.7]),
    ],
    "ones": [
        {"study.time_unit": "years", "accrual": {"duration": 1, "follow_up": 1, "max_follow_up": 1}},
        {
            "control.median": 1,
            "dropout": {"probability": 0.01, "at": 1},
            "margin": {"survival_difference": 0.01, "within": 1},
        },
    ],
    "days": [
        {"study.time_unit": "days", "accrual": {"rate": 1, "follow_up": 365}},
        curve("exponential", hazard=0.002, cure=0.3),
    ],
    "own-curve": [
        SUPERIORITY,
        {
            "study.time_unit": "weeks",
            "effect": None,
            "treatment": {"distribution": "weibull", "shape": 0.8, "median": 18},
        },
    ],
    "odds-effect": [
        {"effect": {"odds_ratio": 0.9}, "horizon": 18, "margin": {"rmst_difference": 1}},
        curve("piecewise", hazards=[0.1, 0.05], breaks=[6]),
    ],
    "strata": [
        STRATA,
        {"formula": "hsueh", "covariates": ["age", "sex"], "ties": "breslow", "prior": seen(1, 0.8, 1.25)},
    ],
    "non-adherence": [
        {
            "non_adherence": {"treatment": {"probability": 0.1, "at": 12}, "control": {"hazard": 0.005}},
            "effect.hazard_ratio": 0.9,
        },
        SIMULATED,
    ],
    "95-95": [
        retention("95-95", historical=pooled("reml"), discount=0.1, inflate_standard_error=1.2, hazard_ratio=1.15)
    ],
    "95-95-beneficial": [
        BENEFICIAL,
        retention("95-95", 0, REVERSED_HISTORY, scale="arithmetic", historical_confidence=0.9),
    ],
    "synthesis": [
        retention("synthesis", scale="arithmetic", discount=0.2, hazard_ratio=1.4),
        {"observed": [seen(0.95, 0.8, 1.128)]},
        SIMULATED,
    ],
    "log-rank-statistics": [
        retention("95-95", historical={"compares": "control/placebo", "pooling": "fixed", "trials": O_MINUS_E})
    ],
    "synthesis-beneficial": [BENEFICIAL, retention("synthesis", historical=REVERSED_HISTORY, scale="arithmetic")],
    "synthesis-fixed": [EVENTS_ALONE, retention("synthesis", historical=pooled("fixed"), cutoff_events=1000)],
    "capped-interim": [retention("95-95", hazard_ratio=1.2), interim(0.5, efficacy="obrien-fleming")],
    "holmgren": [retention("synthesis"), {"formula": "holmgren"}],
    "retain-all": [EVENTS_ALONE, retention("synthesis", 1), {"effect.hazard_ratio": 0.8}],
    "point-estimate": [EVENTS_ALONE, retention("point-estimate", historical={**HISTORY, "standard_error": 0})],
    "bayesian": [
        EVENTS_ALONE,
        retention("bayesian"),
        {"observed": [seen(1.2, 1, 1.44), seen(1, 0.9, 1.111, name="B")]},
    ],
    "delta-method": [
        EVENTS_ALONE,
        retention("delta-method", historical=pooled("dersimonian-laird"), scale="arithmetic"),
    ],
    "fixed-beside-history": [RMST, {"margin.historical": {"compares": "control/placebo", "trials": TRIALS[1:2]}}],
    "beyond-m1": [{"margin": {"hazard_ratio": 1.6, "historical": HISTORY}}],
    "co-primary": [{"role": "co-primary"}, another("co-primary", **MILESTONE)],
    "split": [
        {"alpha_share": 0.8, "then_superiority": True},
        another("primary", alpha_share=0.2),
        another("secondary", 2, name="Stroke", control=None, observed=[seen(1, 0.9, 1.111)]),
    ],
    "secondary": [
        another("secondary", objective="superiority", margin=None, effect={"hazard_ratio": 0.8}),
        another("secondary", 2, name="Stroke", objective="equivalence", test="wellek", prior=seen(1, 0.8, 1.25)),
        {"document.layout": "nih"},
        grid({"control.median": [6, 7]}, endpoint="Stroke"),
    ],
    "efficacy": [interim(0.5, efficacy="pocock"), {"then_superiority": True}, another("secondary")],
    "futility": [
        BENEFICIAL,
        interim(0.4, futility={"family": "hwang-shih-decani", "gamma": -2}),
        SIMULATED,
        {"test": "log-rank"},
    ],
    "binding": [
        SUPERIORITY,
        EVENTS_ALONE,
        interim(0.3, 0.6, efficacy="obrien-fleming", futility="pocock", binding=True),
    ],
    "interim-equivalence": [EQUIVALENCE, interim(0.2, 0.7, efficacy="obrien-fleming", futility="obrien-fleming")],
    "reached": [
        interim(0.5, 0.75, efficacy="obrien-fleming", events_reached=[330]),
        {"document.layout": "sample-size", "observed": [seen(1.1, 0.886, 1.365)]},
    ],
    "haybittle": [
        interim(0.4, 0.7, efficacy="haybittle-peto", futility={"z": [0, 0.5]}),
        {"design.latest": 36},
        SIMULATED,
    ],
    "wang-tsiatis": [
        BETTER,
        {"interim": {"events": [120, 250], "efficacy": {"family": "wang-tsiatis", "delta": 0.25}}},
        {"interim.futility": {"hazard_ratio": 1, "looks": [1]}, "interim.events_reached": [125, 255]},
        {"observed": [seen(1.6, 1.25, 2.048)]},
    ],
    "futility-first": [
        interim(0.4, 0.7, efficacy={"cumulative_alpha": [0.008], "looks": [2]}, events_reached=[260]),
        {"interim.futility": {"conditional_power": 0.2, "under": "design"}, "observed": [seen(1.5, 1.17, 1.923)]},
    ],
    "dated-rmst": [
        RMST,
        {
            "horizon": 18,
            "then_superiority": True,
            "interim.times": [26],
            "interim.efficacy": {"family": "power", "rho": 2},
        },
        {"interim.futility": {"conditional_power": 0.1, "under": "observed"}},
        SIMULATED,
    ],
    "graph": [
        SUPERIORITY,
        {"design.correlation": 0.4, "design.latest": 50, "hypotheses": TWO_WAYS},
        interim(0.6, efficacy="obrien-fleming", futility="obrien-fleming"),
        another("primary", control=exponential(20), margin={"hazard_ratio": 1.35}, power=0.85, interim=WITH_THE_LEAD),
        SIMULATED,
    ],
    "doses": [
        doses("dunnett"),
        {"arms.abbreviation": {"treatment": ["LD", "HD"]}, "accrual": {"rate": 60, "follow_up": 12}},
        BOTH_SETS,
        interim(0.5, futility={"z": 0}),
        SIMULATED,
    ],
    "doses-on-date": [
        doses("dunnett", 4),
        RMST,
        {"arms.allocation": {"control": 2}, "design.rounding": "total", "document.layout": "sample-size"},
    ],
    "doses-graph": [
        doses("bonferroni", 3),
        SUPERIORITY,
        {"hypotheses": TWO_WAYS, "design.latest": 50, "design.rounding": "control-first", "document.layout": "nih"},
        interim(0.6, efficacy="obrien-fleming", futility="obrien-fleming"),
        another("primary", power=0.8),
    ],
    "doses-sequential": [
        doses("dunnett", 3),
        interim(0.4, 0.7, efficacy="obrien-fleming", futility={"z": 0}, binding=True),
    ],
    "doses-observed": [
        doses("dunnett"),
        BOTH_SETS,
        {"then_superiority": True, "observed": [DELIVERED | {"treatment_value": ["B", "C"]}]},
    ],
    "doses-monitored": [
        doses("dunnett", 3),
        interim(0.4, 0.7, efficacy="obrien-fleming", futility={"z": 0}),
        {"interim.by_treatment": [reached("Low dose", 300), reached("High dose", 290, 530)]},
        {"observed": [seen(1.35, 1.08, 1.69, treatment="Low dose"), seen(0.95, 0.8, 1.13, treatment="High dose")]},
    ],
    "doses-decided": [
        doses("bonferroni"),
        SUPERIORITY,
        {"hypotheses": TWO_WAYS, "observed": [seen(0.7, 0.58, 0.845, treatment="Low dose")]},
        interim(0.6, efficacy="obrien-fleming", events_reached=[400, 700]),
        another("primary", observed=[seen(0.9, 0.7, 1.157, treatment="High dose")]),
    ],
    "equivalence-range": [EQUIVALENCE, interim(0.4, 0.7, futility={"hazard_ratio": [1.25, 1.2]})],
    "equivalence-conditional": [
        EQUIVALENCE,
        interim(0.5, efficacy="pocock", futility={"conditional_power": 0.1, "under": "design"}),
    ],
    "doses-equivalence": [doses("bonferroni"), EQUIVALENCE, {"design.subjects": 2000, "accrual.follow_up": None}],
    "doses-retention": [doses("dunnett"), retention("synthesis"), {"design.rounding": "events-first"}],
    "doses-event-probability": [doses("bonferroni"), EVENTS_ALONE, UNEQUAL, {"event_probability": 0.4}],
    "doses-events-alone": [doses("dunnett", 3), EVENTS_ALONE],
    "graph-observed": [
        {"hypotheses": FOUR, "observed": [seen(0.9, 0.75, 1.08)]},
        another("secondary", events=500, effect={"hazard_ratio": 0.8}, observed=[seen(0.8, 0.66, 0.97)]),
        another("secondary", 2, name="Time to response", control=None),
    ],
    "listed-sequence": [
        {"hypotheses": [{key: each[key] for key in each if key not in ("alpha_share", "passes_to")} for each in FOUR]},
        {"document.layout": "nih", "interim": {"times": [20, 28], "efficacy": "pocock"}},
        another("primary", interim={"information": [0.5], "futility": {"z": 0}}),
    ],
    "looking-back": [
        {"hypotheses": TWO_WAYS, "observed": [seen(0.96, 0.77, 1.197, look=1), seen(1.12, 0.96, 1.307)]},
        interim(0.5, efficacy="pocock", events_reached=[400, 830]),
        another("primary", interim=WITH_THE_LEAD | {"events_reached": [600, 1000]}, observed=[seen(1, 0.88, 1.136)]),
    ],
    "final-at-latest": [
        {"hypotheses": TWO_WAYS, "design.latest": 30},
        {"observed": [seen(1.1, 0.9, 1.344, look=1), seen(1, 0.85, 1.176)]},
        interim(0.5, 0.85, efficacy="pocock", futility={"z": [0, 0.5]}, events_reached=[400, 640], final_reached=True),
        another("primary", interim=WITH_THE_LEAD | {"events_reached": [560, 760], "final_reached": True}),
    ],
    "no-interim-held": [
        interim(0.9, efficacy="haybittle-peto", futility={"z": 0}, events_reached=[480], final_reached=True),
        {"design.latest": 28, "observed": [seen(1, 0.836, 1.196)]},
    ],
    "ended-early": [
        {"then_superiority": True, "observed": [seen(0.9, 0.73, 1.11, look=1), seen(0.8, 0.69, 0.928)]},
        interim(0.5, efficacy="pocock", events_reached=[350, 690]),
    ],
    "information-reached": [
        MILESTONE,
        {"interim": {"times": [20], "efficacy": "obrien-fleming", "futility": "pocock"}},
        {"interim.events_reached": [380], "interim.information_reached": [0.48]},
    ],
    "own-events": [another("secondary", control=exponential(20), events=520), {"document.layout": "sample-size"}],
    "first-follows": [
        another("secondary", events=500),
        {"interim": {"at_analyses_of": "Progression-free survival", "efficacy": "pocock", "futility": "pocock"}},
    ],
    "equivalence-history": [EQUIVALENCE, {"margin.historical": HISTORY}],
    "futility-of-the-smaller": [
        {"alpha_share": 0.5, "margin.hazard_ratio": 1.6},
        another("primary", alpha_share=0.5),
        interim(0.5, efficacy="obrien-fleming", futility={"family": "power", "rho": 2}),
    ],
    "co-primary-interim": [
        {"role": "co-primary", "design.correlation": 0.5, "then_superiority": True, "effect.hazard_ratio": 0.9},
        interim(0.6, efficacy="obrien-fleming", futility="pocock"),
        {"design.latest": 33},
        another("co-primary", interim=WITH_THE_LEAD),
    ],
    "co-primary-graph": [
        {"role": "co-primary", "effect.hazard_ratio": 0.85, "hypotheses": AFTER_BOTH},
        interim(0.6, efficacy="obrien-fleming"),
        another("co-primary"),
        another("secondary", 2, name="Stroke"),
    ],
    "correlated": [{"role": "co-primary", "design.correlation": 0.5}, another("co-primary")],
    "many-looks": [sized(900), interim(*(step / 10 for step in range(1, 10)), efficacy="obrien-fleming")],
    "grid-no-answer": [grid({"effect.hazard_ratio": [1, 1.3, 1.4], "accrual.follow_up": [-1, 12]})],
    "grid-of-four": [
        grid(
            {
                "design.power": [0.8, 0.9],
                "arms.allocation.treatment": [1, 2],
                "dropout.hazard": [0, 0.01],
                "control.median": [10, 11, 12, 13, 14, 15],
            }
        )
    ],
    "grid-held": [
        grid(
            {"margin.hazard_ratio": [1.2, 1.3], "dropout.unevaluable": [0, 0.1], "design.events": [500, 611]},
            solve="power",
        )
    ],
}


@cache
def _data_folder():
    """A folder that lasts as long as the process, with 400 invented participants."""
    folder, draw = tempfile.TemporaryDirectory(), random.Random(1)
    rows = ["time,event,arm"]
    for arm in ("Standard therapy", "New therapy") * 200:
        time, end = draw.expovariate(0.06), draw.uniform(12, 36)
        rows.append(f"{min(time, end):.4f},{int(time < end)},{arm}")
    Path(folder.name, "subjects.csv").write_text("\n".join(rows))
    rows = ["time,outcome,arm"]
    for arm in ("Standard therapy", "New therapy") * 200:
        ends = {"Relapse": draw.expovariate(0.03), "Died": draw.expovariate(0.01), "Alive": draw.uniform(10, 36)}
        outcome = min(ends, key=ends.get)
        rows.append(f"{ends[outcome]:.4f},{outcome},{arm}")
    Path(folder.name, "causes.csv").write_text("\n".join(rows))
    rows = ["PARAMCD,PARAM,TRTP,AVAL,CNSR,FASFL,PPROTFL,AGE,SITE,SEX"]
    for number in range(600):
        flags = f"{'YN'[number % 50 == 0]},{'YN'[number % 7 == 0]}"
        baseline = f"{draw.randint(40, 80)},{draw.choice([101, 205, 310])},{draw.choice('FM')}"
        for code in ("OS", "PFS"):
            days, end = round(draw.expovariate(0.002)), draw.randint(365, 1095)
            rows.append(f"{code},Time (days),{'ABC'[number % 3]},{min(days, end)},{int(days > end)},{flags},{baseline}")
    Path(folder.name, "adtte.csv").write_text("\n".join(rows))
    return folder


def source_of(*changes):
    return source(*changes, folder=Path(_data_folder().name))


def only_text(value):
    """Jinja's ``escape``, which refuses what a live template should never print, such as a dict or None."""
    file = Path(sys._getframe(1).f_code.co_filename)
    is_live = file.is_relative_to(TEMPLATES) and not file.is_relative_to(TEMPLATES / "released")
    if is_live and not isinstance(value, jinja2.Undefined):
        assert isinstance(value, str | datetime.date) or type(value) is int, f"{file.name} prints {value!r}"
    return markupsafe.escape(value)


def drafted(given, templates=None):
    """Both documents as numbered trees, with LaTeX left as text and the figures only sketched, for speed."""
    results = reportgen.calculate(given, jobs=1)
    with (
        mock.patch.object(files, "finish", str),
        mock.patch.object(jinja2.runtime, "escape", only_text),
        mock.patch.object(charts.Chart, "svg", b""),
        mock.patch.object(plot_series, "_POINTS", 3),
    ):
        pages, draft = files.render_pages(given, results, templates)
    trees = {name: dom.parse(page) for name, page in pages.items()}
    for tree in trees.values():
        whitespace.collapse(tree)
        numbering.number(tree)
    script = files.render_script(given, results, templates, None).decode()
    return SimpleNamespace(**trees, results=results, gaps=draft.gaps, script=script)


@cache
def documents(name):
    return drafted(source_of(*DESIGNS[name]))


def lines(tree):
    """A line for each paragraph, heading, equation and row, leaving out the spec and the references."""
    blocks = "//main//*[self::p or self::li or self::tr or self::div or self::caption or self::figcaption"
    blocks += " or starts-with(name(), 'h')]"
    found = []
    for block in tree.xpath(f"{blocks}[not(ancestor::tr or ancestor::li or ancestor::ol[@class='references'])]"):
        parts = list(block) if block.tag == "tr" else [block]
        found.append(" | ".join(" ".join(part.text_content().split()) for part in parts))
    return found


def text(tree):
    return "\n".join(lines(tree))
