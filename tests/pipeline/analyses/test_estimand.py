"""Censoring strategies, competing events, the per-protocol set and a limit on the estimate, through the pipeline."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import reportgen
from tests import designs

RISK = {"control": {"distribution": "exponential", "risk": 0.3, "at": 24}}
DEATH = {"competing": {"event": "Death", "risk": 0.25, "at": 24}}
FINE_GRAY = RISK | DEATH | {"test": "fine-gray", "margin.hazard_ratio": 1.9}
BOTH_SETS = {"per_protocol": {"excluded": 0.2, "required": True}}
LOOKS = {"interim": {"information": [0.5], "efficacy": "pocock", "futility": "obrien-fleming"}}
STRATA = [
    {"name": name, "share": 0.5, "control": {"distribution": "weibull", "shape": 1.5, "risk": risk, "at": 24}}
    for name, risk in (("low", 0.1), ("high", 0.5))
]
RETAINED = {
    "retention": 0.5,
    "method": "synthesis",
    "historical": {"compares": "placebo/control", "log_hazard_ratio": 0.9, "standard_error": 0.12},
}


def censored_at(rate, strategy="hypothetical", event="New therapy"):
    return {
        "estimand.intercurrent_events": [{"event": event, "strategy": strategy, **({"rate": rate} if rate else {})}]
    }


def codes(*changes):
    return {finding.code for finding in designs.results(*changes).findings}


def test_censoring_adds_to_the_loss_of_the_endpoints_whose_estimand_has_it():
    own = designs.data(censored_at(None, "treatment-policy"))["endpoints"][0] | {"name": "Own", "role": "secondary"}
    other = {"endpoints.1": own, "endpoints.2": own | {"name": "Borrowed", "estimand": {}}}
    censored = designs.results(designs.sized(800), other, censored_at({"hazard": 0.01}))
    lost, whole = (designs.results(designs.sized(800), {"dropout.hazard": hazard}) for hazard in (0.01, 0))
    assert [each.power for each in censored.endpoints] == pytest.approx([lost.power, whole.power, lost.power])
    assert censored.endpoints[0].intercurrent_events[0].share.control == pytest.approx(
        lost.endpoints[0].effect.lost.control
    )


@pytest.mark.parametrize("test", ["cox", "fine-gray"])
@pytest.mark.parametrize(
    "curve",
    [
        RISK,
        {"control": {**RISK["control"], "distribution": "weibull", "shape": 0.7, "cure": 0.3}},
        {"control": None, "strata": STRATA},
    ],
)
def test_the_risks_that_were_given_are_the_cumulative_incidences(curve, test):
    competing = designs.results(curve, DEATH, {"test": test}).endpoints[0].competing
    assert (competing.incidence.control, competing.competing_incidence.control) == pytest.approx((0.3, 0.25), abs=1e-7)


def test_a_gap_beside_a_competing_event_is_between_incidences():
    margin = designs.results(RISK, DEATH, {"margin": {"survival_difference": 0.08, "at": 24}}).endpoints[0].margin
    own, other = (-math.log(0.45) / 24 * risk / 0.55 for risk in (0.3, 0.25))
    own *= margin.hazard_ratio
    assert own / (own + other) * -math.expm1(-24 * (own + other)) == pytest.approx(0.38)


def test_fine_and_gray_against_a_separate_simulation():
    """With no loss, everyone's date of censoring is known, so the test is a log-rank test of improper times."""
    results = designs.results(FINE_GRAY, designs.sized(360), {"effect.hazard_ratio": 1.1})
    random, treated = np.random.default_rng(8), np.arange(360) % 2
    time = random.exponential(size=(4000, 360)) * 24 / -math.log(0.7) / 1.1**treated
    end = random.uniform(12, 36, time.shape)
    order = np.argsort(np.minimum(time, end), axis=1)
    event, arm = np.take_along_axis(time < end, order, 1), treated[order]
    weighted, controls = (each[:, ::-1].cumsum(axis=1)[:, ::-1] for each in (1.9 * arm, 1 - arm))
    chance = weighted / (weighted + controls)
    z = (event * (chance - arm)).sum(axis=1) / np.sqrt((event * chance * (1 - chance)).sum(axis=1))
    assert results.power == pytest.approx((z > 1.96).mean(), abs=0.025)
    assert results.endpoints[0].events.expected == pytest.approx(event.sum(axis=1).mean(), rel=0.005)


def test_time_at_risk_ends_at_a_competing_event_under_either_test():
    for test in ("cox", "fine-gray"):
        results = designs.results(
            RISK, {"competing": {"event": "Death", "hazard": 0.02}, "test": test}, designs.sized(2000)
        )
        endpoint, random = results.endpoints[0], np.random.default_rng(2)
        deaths = results.subjects.total * endpoint.competing.share.control
        assert endpoint.events.time_at_risk == pytest.approx(deaths / 0.02)
        # Those free of both events at t: exp(-c t) (1 - ∫ exp(c s) dF(s)), for the incidence F.
        t, rate = random.uniform(0, 36, 400_000), -math.log(0.7) / 24
        free = np.exp(-0.02 * t) * (1 - rate * np.expm1((0.02 - rate) * t) / (0.02 - rate))
        if test == "cox":
            both = optimize.brentq(lambda both: (1 - 0.02 / both) * -math.expm1(-24 * both) - 0.3, 0.02, 1)
            free = np.exp(-both * t)
        expected = 36 * (free * np.minimum((36 - t) / 24, 1)).mean()
        assert endpoint.events.time_at_risk / results.subjects.total == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        BOTH_SETS | LOOKS | {"then_superiority": True, "effect.hazard_ratio": 0.8},
        BOTH_SETS | {"then_superiority": True, "effect.hazard_ratio": 0.8},
        BOTH_SETS | LOOKS | {"objective": "equivalence", "margin.hazard_ratio": 1.6},
        BOTH_SETS | {"margin": RETAINED},
        LOOKS | {"margin": {"hazard_ratio": 1.8, "estimate_limit": 1.2}, "event_is": "beneficial"},
        FINE_GRAY | censored_at({"control": {"hazard": 0.002}, "treatment": {"hazard": 0.04}}),
    ],
)
def test_combinations_agree_with_simulation(change):
    endpoint = designs.results({"margin.hazard_ratio": 1.4}, change, {"simulation.replicates": 3000}).endpoints[0]
    run = endpoint.simulation
    assert run.power == pytest.approx(run.calculated_power, abs=0.02) and endpoint.stated_power >= 0.9
    assert run.type_one_error_agrees and not run.inflated
    assert run.superiority_power == pytest.approx(endpoint.superiority_power, abs=0.03)


def test_the_supportive_set_is_simulated_but_not_required():
    endpoint = designs.results(
        {"per_protocol": {"excluded": 0.4, "required": False}, "simulation.replicates": 2000}
    ).endpoints[0]
    expected = stats.norm.cdf(math.sqrt(0.6 * 611 / 4) * math.log(1.3) - 1.959964)
    assert endpoint.per_protocol.power == pytest.approx(expected)
    assert (endpoint.simulation.power, endpoint.simulation.per_protocol_power) == pytest.approx(
        (0.9, expected), abs=0.03
    )


@pytest.mark.parametrize(
    ("change", "limit"),
    [
        ({"margin": {"hazard_ratio": 1.8, "estimate_limit": 1.2}, "event_is": "beneficial"}, 1 / 1.2),
        ({"margin": {"hazard_ratio": 0.55, "estimate_limit": 0.85}, "event_is": "beneficial"}, 0.85),
        ({"margin": {"hazard_ratio": 1.8, "estimate_limit": 1}, "effect.hazard_ratio": 0.8}, 1),
        ({"margin": {"survival_difference": 0.15, "estimate_limit": 0.03}, "test": "milestone", "horizon": 12}, -0.03),
        (
            {
                "margin": {"hazard_ratio": 0.9, "estimate_limit": 0.5},
                "objective": "superiority",
                "effect.hazard_ratio": 0.4,
            },
            0.5,
        ),
    ],
)
def test_a_limit_on_the_estimate_is_read_as_its_margin_is(change, limit):
    endpoint = designs.results(change).endpoints[0]
    assert endpoint.estimate_limit.value == pytest.approx(limit) and endpoint.critical_values == pytest.approx((limit,))
    assert endpoint.estimate_limit.chance == pytest.approx(endpoint.stated_power)


def test_an_observed_estimate_must_keep_to_its_limit():
    seen = [{"log_hazard_ratio": math.log(ratio), "standard_error": 0.1} for ratio in (1.2, 1.25)]
    endpoint = designs.results({"margin": {"hazard_ratio": 1.8, "estimate_limit": 1.2}, "observed": seen}).endpoints[0]
    (missed,) = endpoint.further_observed
    assert endpoint.observed.success and missed.p_value < 0.025 and not missed.success


def with_table(folder, *changes, **observed):
    rows = [(3, "relapse"), (5, "died"), (6, "moved"), (9, "relapse"), (12, "alive"), (15, "relapse"), (16, "alive")]
    lines = [f"{time + arm / 2},{status},{arm}" for arm in (0, 1) for time, status in rows[arm:]]
    (folder / "data.csv").write_text("\n".join(["months,status,arm", *lines]))
    table = {
        "file": "data.csv",
        "time_column": "months",
        "event_column": "status",
        "event_value": "relapse",
        "competing_value": "died",
        "control_value": 0,
        "treatment_value": 1,
    }
    table = {key: value for key, value in (table | observed).items() if value is not None}
    return reportgen.calculate(designs.source(RISK, DEATH, *changes, {"observed": table}, folder=folder))


def test_data_with_a_competing_event_are_counted_and_drawn_as_incidences(tmp_path):
    results = with_table(tmp_path, {"test": "farrington-manning", "horizon": 12})
    seen, plots = results.endpoints[0].observed, results.plots().endpoints[0]
    assert seen.censored_values == {"alive": 4, "moved": 2} and seen.value == pytest.approx(1 / 5 - 2 / 6)
    assert (seen.control.competing_events, seen.control.censored_before_horizon) == (1, 1)
    assert "censored-before-horizon" in {finding.code for finding in results.findings}
    assert plots.kaplan_meier == (None,)
    assert plots.cumulative_incidence[0]["control"].y["event"][3] == pytest.approx(1 / 7 + 5 / 7 / 4)


@pytest.mark.parametrize(
    ("change", "observed", "words"),
    [
        ({}, {"event_value": "relapsed"}, 'No row has "relapsed"'),
        ({}, {"event_value": None}, "event_value"),
        ({}, {"competing_value": "Relapse"}, "both the event and"),
        ({"competing": None}, {}, "the endpoint has none"),
        ({"test": "fine-gray"}, {"competing_value": None}, "who had the competing event"),
    ],
)
def test_data_that_would_be_misread_are_refused(tmp_path, change, observed, words):
    with pytest.raises(reportgen.InputError, match=words):
        with_table(tmp_path, change, **observed)


def test_a_strategy_that_censors_needs_a_rate_or_the_competing_event():
    assert "censoring-without-rate" in codes(censored_at(None))
    for change in (
        censored_at({"hazard": 0}),
        censored_at(None, "treatment-policy"),
        censored_at(None, "while-on-treatment", "death") | DEATH,
    ):
        assert "censoring-without-rate" not in codes(change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (censored_at({"hazard": 0.01}, "composite"), "takes no `rate`"),
        (censored_at({"hazard": 0.01}, event="Death") | DEATH, "count it twice"),
        ({"competing": {"event": "Death"}}, "rate is not given"),
        (RISK | {"competing": {"event": "Death", "risk": 0.7, "at": 24}}, "come to everyone"),
        (RISK | {"competing": {"event": "Death", "risk": 0.9, "at": 12}}, "come to everyone"),
        (DEATH | {"test": "fine-gray"}, "comes to everyone in an arm"),
        ({"test": "fine-gray"}, "with a competing event"),
        (DEATH | {"test": "milestone", "horizon": 12}, "not implemented for a competing event"),
        ({"objective": "superiority", "margin": {"estimate_limit": 0.8}}, "not implemented for superiority without"),
        (FINE_GRAY | {"arms.historical_control": True}, "not implemented for a historical control"),
        ({"test": "rmst", "horizon": 12} | LOOKS, "not implemented for interim analyses"),
        ({"test": "farrington-manning", "horizon": 18}, "followed to the horizon"),
        ({"test": "farrington-manning", "horizon": 12, "design.analysis_at": "events"}, "no sound method"),
        ({"margin": {"risk_ratio": 1.5}}, "holds at one time"),
        ({"margin.estimate_limit": 1.4}, "could never matter"),
        ({"margin.estimate_limit": 0.95}, "past the limit on the estimate"),
        ({"objective": "superiority"}, "limit itself"),
        ({"event_probability": 0.5}, "in place of a control curve"),
        ({"control.risk": 0.2, "control.at": 12}, "more than once"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(reportgen.InputError, match=words):
        designs.results(change)


def test_a_grid_moves_between_the_forms_of_a_curve():
    grids = [
        {"vary": {path: [value]}}
        for path, value in (("control.survival", 0.7), ("control.at", 24), ("competing.risk", 0.25))
    ]
    results = designs.results(RISK, {"competing": {"event": "Death", "risk": 0, "at": 24}, "sensitivity": grids})
    totals = [grid.cells[0].subjects.total for grid in results.sensitivity]
    assert totals == [results.subjects.total, results.subjects.total, designs.results(RISK, DEATH).subjects.total]


def test_correlated_co_primary_endpoints_need_every_statistic_of_a_required_per_protocol_set():
    second = {"name": "Bleeding", "role": "co-primary", "objective": "superiority", "effect": {"hazard_ratio": 0.8}}
    second["control"] = {"distribution": "exponential", "median": 10}
    changes = {"role": "co-primary", "endpoints.1": second, "design.correlation": 0.5}
    found = designs.results(designs.sized(800), BOTH_SETS, changes)
    # By scipy's integral over Schoenfeld's three statistics. A subset of 80% has the correlation √0.8 with the whole.
    first, other = (each.events.expected for each in found.endpoints)
    means = np.sqrt([first, 0.8 * first, other]) / 2 * np.log([1.3, 1.3, 1 / 0.8]) - stats.norm.ppf(0.975)
    kept = math.sqrt(0.8)
    joint = stats.multivariate_normal(cov=[[1, kept, 0.5], [kept, 1, 0.5 * kept], [0.5, 0.5 * kept, 1]], seed=1)
    assert found.power == pytest.approx(joint.cdf(means), abs=3e-4)
