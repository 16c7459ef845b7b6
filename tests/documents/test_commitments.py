"""The section's commitments are exact enough to be carried out, and agree with each other and with the appendix."""

import re

import pytest

import reportgen
from tests.designs import BASE, EVENTS_ALONE, results, source
from tests.documents.matrix import BOTH_SETS, HISTORY, SECOND, another, documents, drafted, retention, text
from tests.documents.test_analysis import handled, section

CALENDAR = {"accrual": BASE["accrual"], "control": BASE["endpoints"][0]["control"]}
COMPETING = {"competing": {"event": "Rescue surgery"}}


def between(found, start, end):
    return found.partition(start)[2].partition(end)[0]


@pytest.mark.parametrize(
    ("blinding", "deadline"),
    [
        ("open-label", "the first participant is randomised"),
        ("double-blind", "database lock and before any unblinded analysis"),
        ("single-blind", "database lock and before any outcome data are examined by treatment arm"),
    ],
)
def test_the_analysis_plan_is_final_before_outcomes_can_be_seen_by_arm(blinding, deadline):
    assert f"finalised before {deadline}." in section({"arms.blinding": blinding})


def test_only_a_stratified_analysis_has_a_rule_for_its_strata():
    assert "sparse strata will be pooled" in section({"stratify_by": ["region"]})
    assert "strata" not in between(section(), "10.1 ", "10.9 ")


@pytest.mark.parametrize("name", ["plain", "rmst", "log-rank", "efficacy", "synthesis", "one-arm"])
def test_a_tipping_point_analysis_says_where_imputed_times_end_and_what_decides(name):
    found = between(text(documents(name).section), "tipping-point analysis.", "The smallest factor")
    assert "will be censored if it extends beyond the data cut-off" in found
    assert re.search(
        "Rubin’s rules, and the (decision rule will be applied|resulting Wald statistic will be compared)", found
    )
    assert ("in place of the log-rank test" in found) == (name == "log-rank")
    assert ("efficacy boundary" in found) == (name == "efficacy")


@pytest.mark.parametrize(("keys", "count"), [({}, 1), ({"event_is": "beneficial"}, 2)])
def test_an_imputation_is_described_again_only_if_it_differs(keys, count):
    found = section(another("secondary", control=None, objective="superiority", margin=None, **keys))
    assert found.count("There will be 100 imputations") == count


def test_another_measure_of_effect_is_a_supplementary_analysis():
    found = text(documents("plain").section)
    assert "restricted mean" not in between(found, "Sensitivity Analysis", "Supplementary Analysis")
    assert "restricted mean" in between(found, "Supplementary Analysis", "10.4.1.6 ")


def test_no_median_is_promised_that_the_trial_cannot_reach():
    assert "if reached" in text(documents("plain").section)
    assert "if reached" not in text(drafted(source({"control.median": 200})).section)


def test_superiority_that_is_tested_next_has_an_objective_and_a_null_hypothesis():
    found = section({"then_superiority": True})
    assert "a further objective is to demonstrate superiority" in found
    assert r"For superiority, the null hypothesis is \mathrm{HR} ≥ 1, and the alternative is" in found


def test_a_composite_strategy_shows_in_the_endpoint():
    assert "Rescue surgery will be counted as an event." in section(handled("composite"))
    assert "Rescue surgery will be counted" not in section(handled("treatment-policy"))


@pytest.mark.parametrize(
    ("components", "is_added"),
    [("rescue surgery or death", False), ("relapse, rescue surgery", False), ("death after rescue surgery", True)],
)
def test_a_composite_event_is_added_to_a_definition_that_does_not_list_it(components, is_added):
    found = section(handled("composite"), {"estimand.variable": f"Time from randomisation to {components}"})
    assert ("Rescue surgery will be counted as an event." in found) == is_added


@pytest.mark.parametrize(
    ("given", "printed"),
    [
        ("All three trials that were found.", "This estimate is based on all three trials that were found."),
        ("The trials in the review yielded this.", "Source of the evidence: The trials in the review yielded this."),
        ("Hart et al. (1999).", "Source of the evidence: Hart et al. (1999)."),
    ],
)
def test_the_source_of_the_evidence_joins_a_sentence_only_if_it_fits(given, printed):
    assert printed in section({"margin.historical": HISTORY | {"source": given}})


@pytest.mark.parametrize("blinding", ["open-label", "double-blind"])
def test_an_open_label_trial_decides_exclusions_without_knowing_the_arm(blinding):
    found = section({"arms.blinding": blinding})
    assert ("where possible, without knowledge of the assigned arm" in found) == (blinding == "open-label")


def test_later_analyses_name_their_set_if_both_are_primary():
    found = section(BOTH_SETS)
    assert "The full analysis set and the per-protocol set will each be examined." in found
    assert "1958) in the full analysis set will be plotted" in found
    assert "will be estimated in the full analysis set, with its 95% CI" in found
    assert "1958) will be plotted" in section()


@pytest.mark.parametrize("strategy", ["hypothetical", "while-on-treatment"])
@pytest.mark.parametrize("kind", ["progression", "assessed", "adjudicated"])
def test_censoring_at_an_intercurrent_event_is_at_an_assessment_if_events_are_found_there(kind, strategy):
    found = section({"kind": kind}, handled(strategy))
    rule = between(found, f"({strategy} strategy).", "\n")
    assert ("last adequate assessment before" in rule) == (kind != "adjudicated")
    assert "including that at an intercurrent event, is non-informative" in found


def test_a_while_alive_strategy_is_for_the_competing_event():
    assert "(while-alive strategy). This is the competing event." in section(COMPETING, handled("while-alive"))
    with pytest.raises(reportgen.InputError, match="`competing` lacks it"):
        source(handled("while-alive"))


def test_a_single_arm_has_its_reference_in_the_analysis_and_no_effect_in_subgroups():
    found = text(documents("one-arm").section)
    assert "The reference distribution is exponential, with a median of 12 months." in between(found, "Method.", "\n")
    assert "forest plot" not in found


def test_m1_is_linked_to_the_published_limit_and_to_the_direction_of_the_margin():
    history = {"compares": "control/placebo", "hazard_ratio": 0.69, "lower": 0.55, "upper": 0.87}
    found = section(retention("95-95", historical=history))
    assert "1.1494 (placebo versus standard therapy). It is the reciprocal of the published upper limit, 0.87." in found
    found = text(documents("95-95-beneficial").section)
    m1, loss = (
        float(re.search(rf"{words} an HR of ([\d.]+)[, ]", found)[1]) for words in (", is", "M1 corresponds to")
    )
    assert m1 * loss == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("name", ["holmgren", "delta-method"])
def test_both_documents_have_the_same_symbols_for_the_historical_effect(name):
    both = documents(name)
    for pattern in (r"\bh = (?:\|y\| = )?([\d.]*\d)", r"s_H = (?:s_y = )?([\d.]*\d)", r"\\delta_0 = ([\d.]*\d)"):
        stated, derived = (float(re.search(pattern, text(tree))[1]) for tree in (both.section, both.appendix))
        assert stated == pytest.approx(derived, rel=1e-3)


@pytest.mark.parametrize(
    ("population", "is_raised"),
    [
        ("Adults after PCI", True),
        ("Adults after percutaneous coronary intervention (PCI)", False),
        ("Adults with stage IIIB disease, given ABX-101", False),
    ],
)
def test_only_an_undefined_abbreviation_is_a_finding(population, is_raised):
    findings = results(EVENTS_ALONE, {"estimand.population": population}).findings
    assert ("abbreviation-undefined" in [finding.code for finding in findings]) == is_raised


def test_no_participant_is_lost_to_a_missing_covariate():
    assert "A missing baseline value will be replaced" in section({"covariates": ["age"]})
    assert "missing baseline value" not in section()


def test_a_missed_assessment_is_defined_where_it_decides_the_censoring():
    assert "is missed if no adequate assessment is made within its window" in section({"kind": "progression"})
    assert "is missed if" not in section({"kind": "death"})


def test_a_composite_strategy_can_date_the_event():
    assert "will determine the event date if it is the first component" in section(
        {"kind": "adjudicated"}, handled("composite")
    )
    assert "first component" not in section({"kind": "adjudicated"}, handled("treatment-policy"))


def test_a_design_in_events_alone_refers_to_no_number_of_participants():
    found = section(EVENTS_ALONE)
    assert "The sample size is specified as that number of" in found
    assert "any change to the sample size" not in found


@pytest.mark.parametrize(("variable", "name"), [("Time to a hernia", "hernia repair"), ("Time to it", "Hernia repair")])
def test_a_label_loses_its_capital_if_the_sponsor_writes_the_word_without_one(variable, name):
    assert f"with respect to {name}." in section({"name": "Hernia repair", "estimand.variable": variable})


def test_a_time_that_was_given_in_another_unit_keeps_it():
    found = text(drafted(source({"accrual.follow_up": "26 weeks", "accrual.duration": "2 years"})).section)
    assert "enrolment over 24 months, 26 weeks of follow-up" in found


def test_a_margin_is_not_illustrated_beyond_what_the_trial_can_see():
    assert "longest expected follow-up" not in text(documents("rmst").section)
    found = section(EVENTS_ALONE, {"event_probability": 0.02})
    assert "at any time" not in found
    assert "if reached" not in found


def test_an_untreated_participant_has_a_rule_if_only_time_on_treatment_counts():
    stopping = {"estimand.intercurrent_events": [{"event": "Discontinuation", "strategy": "while-on-treatment"}]}
    assert "receives no trial treatment has no time on treatment" in section(stopping)
    assert "receives no trial treatment" not in section(handled("while-on-treatment"))


@pytest.mark.parametrize(("reached", "is_closed"), [([300], True), ([300, 615], False)])
def test_interim_results_make_the_appendix_a_closed_report(reached, is_closed):
    interim = {"information": [0.5], "efficacy": "obrien-fleming", "events_reached": reached}
    both = drafted(source({"interim": interim, "observed": {"log_hazard_ratio": 0.05, "standard_error": 0.1}}))
    assert ("It is therefore a closed report" in text(both.appendix)) == is_closed
    assert "will be finalised before" not in text(both.section)


def test_an_analysis_for_futility_alone_spends_no_alpha_and_never_becomes_the_final_one():
    found = section({"interim": {"information": [0.5], "futility": {"hazard_ratio": 1.3}}})
    assert "The same decision rules will apply if the number of" in found
    assert "remaining alpha" not in found
    assert "treated as the final analysis" not in found


def test_a_reference_distribution_keeps_its_cured_fraction_where_the_test_is_defined():
    found = between(
        text(drafted(source({"arms.historical_control": True, "control.cure": 0.15})).section), "Method.", "\n"
    )
    assert "15% of participants never have the event" in found


def test_a_finding_that_needs_confirmation_has_a_date():
    confirmed = {"estimand.variable": "Time to a confirmed fall in filtration rate"}
    assert "will not change the event date" in section({"kind": "assessed"}, confirmed)
    assert "will not change the event date" not in section({"kind": "assessed"})


@pytest.mark.parametrize(
    ("timing", "design", "is_said"),
    [
        ({"information": [0.5]}, {}, False),
        ({"information": [0.5]}, {"design.latest": 48}, True),
        ({"times": [20]}, {}, False),
        ({"times": [20]}, {"design.analysis_at": "events"}, True),
        ({"information": [0.5]}, {"design.analysis_at": "time"}, True),
    ],
)
def test_an_interim_analysis_is_said_to_be_omitted_only_if_the_final_one_can_come_first(timing, design, is_said):
    found = text(drafted(source({"interim": {**timing, "efficacy": "pocock"}}, design)).section)
    assert ("will be omitted" in found) == is_said


@pytest.mark.parametrize(("name", "is_said"), [("Recovery", True), ("Alleviation of symptoms", False)])
def test_recovery_is_named_only_if_the_sponsor_names_it(name, is_said):
    keys = {"name": name, "kind": "recovery", "event_is": "beneficial", "estimand.variable": f"Time to {name.lower()}"}
    found = text(drafted(source(keys)).section)
    assert ("recover" in found.lower()) == is_said
    assert "counted only if" not in found


@pytest.mark.parametrize(
    ("kind", "variable", "is_said"),
    [
        ("adjudicated", "Time to a decline that is sustained for 4 weeks", True),
        ("adjudicated", "Time to a stroke confirmed by the committee", False),
        ("assessed", "Time to a confirmed decline", True),
        ("assessed", "Time to a decline, even if confirmed after the cut-off", False),
    ],
)
def test_an_event_that_must_last_counts_only_if_it_has_by_the_cut_off(kind, variable, is_said):
    found = section({"kind": kind, "estimand.variable": variable})
    assert ("will be counted only if" in found) == is_said
    # The definition decides what establishes an event, and a committee's ruling need not precede the cut-off.
    assert "confirming" not in found and ("reviewed later" in found) == is_said


@pytest.mark.parametrize(("strategy", "is_said"), [("hypothetical", True), ("treatment-policy", False)])
def test_a_reason_that_decides_the_censoring_is_classified_by_rule(strategy, is_said):
    events = [{"event": "Switch for reasons unrelated to efficacy", "strategy": strategy}]
    assert ("mixed and unknown reasons" in section({"estimand.intercurrent_events": events})) == is_said


def test_a_margin_has_a_meaning_where_only_the_probability_of_an_event_is_given():
    # 1 - 0.8 ** 1.3 = 0.2518
    found = section({"event_probability": {"control": 0.2, "treatment": 0.2}})
    assert "during the trial would be 25.2% rather than the 20.0% assumed" in found


def test_a_declared_abbreviation_is_listed_where_it_is_used():
    used = {"covariates": ["ECOG status"]}
    declared = {"document.abbreviations": {"ECOG": "Eastern <Cooperative> Oncology Group", "BMI": "body mass index"}}
    (finding,) = (each for each in results(EVENTS_ALONE, used).findings if each.code == "abbreviation-undefined")
    assert "document.abbreviations" in finding.remedy
    assert finding.code not in [each.code for each in results(EVENTS_ALONE, used, declared).findings]
    made = drafted(source(EVENTS_ALONE, used, declared))
    for found in map(text, (made.section, made.appendix)):
        assert "ECOG | Eastern <Cooperative> Oncology Group" in found and "body mass index" not in found


@pytest.mark.parametrize("given", [{"HR": "hormone receptor"}, {"OS": "overall survival"}, {"BMI": 1.5j}, ["BMI"]])
def test_a_declared_abbreviation_needs_one_meaning(given):
    with pytest.raises(reportgen.InputError, match=r"document\.abbreviations"):
        source({"abbreviation": "OS", "document.abbreviations": given})


def test_every_page_of_a_closed_report_says_so():
    interim = {"information": [0.5], "efficacy": "obrien-fleming", "events_reached": [300]}
    both = drafted(source({"interim": interim, "observed": {"log_hazard_ratio": 0.05, "standard_error": 0.1}}))
    running = [tree.xpath("string(//body/@data-running)") for tree in (both.appendix, both.section)]
    assert [each.startswith("Closed report") for each in running] == [True, False]


def test_an_endpoint_with_its_own_events_is_worked_at_the_size_of_the_trial_that_follows_it():
    own = {"objective": "superiority", "margin": None, "effect": {"hazard_ratio": 0.7}, "power": 0.9}
    own |= {"interim": {"information": [0.6], "efficacy": "pocock"}}
    following = {"interim": {"at_analyses_of": SECOND, "efficacy": "pocock"}}
    found = results(another("secondary", **own), following)
    assert found.endpoints[1].interim.fixed_design.subjects == found.subjects.total


@pytest.mark.parametrize(("event", "is_said"), [("Discontinuation", True), ("Discontinuation or withdrawal", False)])
def test_leaving_the_trial_has_a_rule_if_stopping_treatment_is_an_event(event, is_said):
    found = section({"estimand.intercurrent_events": [{"event": event, "strategy": "composite"}]})
    assert ("will count as an event only if a decision to stop" in found) == is_said


def test_one_co_primary_endpoint_meets_its_rule_and_concludes_nothing():
    interim = {"interim": {"information": [0.5], "efficacy": "pocock"}}
    rule = between(
        text(drafted(source({"role": "co-primary"}, another("co-primary"), interim)).section), "Decision rule.", "\n"
    )
    assert "The decision rule for this endpoint will be met if" in rule
    assert "concluded" not in rule


@pytest.mark.parametrize(("kind", "is_said"), [("assessed", True), ("death", False)])
def test_a_visit_at_the_horizon_has_a_window(kind, is_said):
    found = text(drafted(source({"kind": kind, "test": "farrington-manning", "horizon": 12})).section)
    assert ("within the window of the visit at 12 months" in found) == is_said


def test_a_time_that_the_sponsor_never_gave_is_explained():
    assert "median planned follow-up" in text(drafted(source({"control.median": 200})).section)
    assert "median planned follow-up" not in text(documents("plain").section)


def test_the_table_of_inputs_gives_a_limit_on_a_difference_its_sign():
    margin = {"rmst_difference": 1.5, "estimate_limit": 0.5}
    found = text(drafted(source({"test": "rmst", "horizon": 24, "margin": margin})).appendix)
    assert "Limit on the point estimate | −0.5 months" in found


def test_the_table_of_methods_is_said_to_lack_some_only_if_it_does():
    plain = drafted(source(retention("95-95"), {"per_protocol": {"excluded": 0.1, "required": True}}))
    monitored = drafted(source(retention("95-95"), {"interim": {"information": [0.5], "efficacy": "pocock"}}))
    assert ["are not tabulated" in text(each.appendix) for each in (plain, monitored)] == [False, True]


@pytest.mark.parametrize(
    ("binding", "test", "is_said"), [(False, "cox", True), (True, "cox", False), (False, "log-rank", False)]
)
def test_a_look_for_futility_alone_leaves_the_usual_interval(binding, test, is_said):
    found = section({"test": test, "interim": {"information": [0.5], "futility": {"z": 0}, "binding": binding}})
    assert ("equivalent to the upper limit of the two-sided 95% CI being below 1.30" in found) == is_said


@pytest.mark.parametrize(("variable", "is_said"), [("Time to a stroke", True), ("Time to a stroke or death", False)])
def test_a_death_that_the_estimand_omits_has_a_rule(variable, is_said):
    found = section({"name": "Stroke", "kind": "adjudicated", "estimand.variable": variable})
    assert ("The same rule applies to participants who die" in found) == is_said
    timed = drafted(source({"name": "Stroke", "kind": "adjudicated", "estimand.variable": variable}))
    assert ("does not allow for censoring due to death" in text(timed.section)) == is_said


@pytest.mark.parametrize(("strategy", "is_said"), [("treatment-policy", True), ("while-on-treatment", False)])
def test_a_diluted_effect_is_expected_only_of_an_analysis_that_counts_events_after_stopping(strategy, is_said):
    changes = {
        "effect.hazard_ratio": 0.8,
        "interim": {"information": [0.5], "efficacy": "obrien-fleming"},
        "non_adherence": {"treatment": {"probability": 0.2, "at": 12}},
        "estimand.intercurrent_events": [{"event": "Stopping treatment", "strategy": strategy}],
    }
    assert ("the average HR is expected to be about" in text(drafted(source(changes)).section)) == is_said


@pytest.mark.parametrize(("first", "has_table"), [(1, False), (0.75, True)])
def test_critical_values_are_tabulated_by_level_only_if_a_level_can_change(first, has_table):
    hypotheses = [
        {"name": "H1", "endpoint": "Overall survival", "alpha_share": first, "passes_to": {"H2": 1}},
        {
            "name": "H2",
            "endpoint": "Progression-free survival",
            "alpha_share": 1 - first,
            "passes_to": {"H1": 1},
        },
    ]
    found = text(drafted(source(another("secondary"), {"hypotheses": hypotheses})).section)
    assert "graphical procedure" in found
    assert ("Critical values and power at each significance level" in found) == has_table


def test_censoring_at_discontinuation_has_a_date_and_is_not_confused_with_dilution():
    stopping = {"estimand.intercurrent_events": [{"event": "Stopping treatment", "strategy": "while-on-treatment"}]}
    switching = {"non_adherence": {"treatment": {"hazard": 0.01}}, "effect.hazard_ratio": 0.9}
    found = text(drafted(source(stopping, switching)).section)
    assert "dated at the decision to stop treatment" in found
    assert "although the analysis will not" in found
    assert "although the analysis will not" not in text(drafted(source(switching)).section)


def test_another_primary_endpoints_power_names_its_date():
    assert "are calculated at the planned end of follow-up" in text(documents("split").section)
    assert "are calculated at the planned end of follow-up" not in text(documents("plain").section)


@pytest.mark.parametrize(("strategy", "are_deaths"), [("composite", False), ("treatment-policy", True)])
def test_events_are_called_deaths_only_if_nothing_else_counts(strategy, are_deaths):
    found = section({"kind": "death"}, handled(strategy))
    assert ("611 deaths" in found, "known to be alive" in found) == (are_deaths, are_deaths)


@pytest.mark.parametrize(
    ("event", "spared"),
    [
        ("Death or amputation", "reached the endpoint or had the competing event (death or amputation) by"),
        ("Amputation", "reached the endpoint, died or had the competing event (amputation) by"),
    ],
)
def test_a_recovery_is_not_censored_at_its_competing_event(event, spared):
    assert spared in section({"kind": "recovery", "event_is": "beneficial", "competing": {"event": event}})


def test_a_table_says_that_an_analysis_after_the_latest_date_is_omitted():
    plan = CALENDAR | {"interim": {"information": [0.5, 0.85], "efficacy": "pocock"}}
    assert "before the time shown for interim analysis 2;" in section(plan, {"design.latest": 28})
    assert "even if it then has fewer" in section(plan, {"design.latest": 33})
    assert "will take place no later than" not in section(plan, {"design.latest": 40})


def test_the_section_keeps_its_plan_and_records_an_omitted_analysis():
    held = {"events_reached": [354, 553], "final_reached": True}
    found = section(
        CALENDAR, {"interim": {"information": [0.5, 0.85], "efficacy": "pocock"} | held, "design.latest": 28}
    )
    assert "Two interim analyses are planned" in found
    assert "An interim analysis will be omitted if the final analysis is triggered first." in found
    assert "Interim analysis 1 and the final analysis of overall survival took place at 354 and 553" in found
    assert "Interim analysis 2 had not taken place by the time of the final analysis, and was omitted." in found


def test_interim_analyses_keep_their_numbers_when_one_is_omitted():
    found = text(documents("final-at-latest").section).replace("\u00a0", " ")
    assert "Overall survival: interim 2" in found and "Interim analysis 2 had not taken place" in found
    assert "Interim 1 | 400" in found and "Interim |" not in found
