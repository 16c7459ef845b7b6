"""What the sample size and its appendix say of the calculation is so, and is enough to repeat it."""

import math
import re
from statistics import NormalDist

import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar

from reportgen.errors import InputError
from tests.documents.matrix import DESIGNS, ODDS, ONE_ARM, another, documents, drafted, lines, source_of, text
from tests.documents.test_size import number, part, rows, size

NORMAL = NormalDist()
RATE = math.log(2) / 12
CROSSING = {"effect": {"hazard_ratios": [1.4, 0.7], "breaks": [4]}}


def observed(time):
    """Entry is uniform over 24 months, and the analysis is at 36."""
    return min((36 - time) / 24, 1)


def test_a_changing_effect_can_be_recomputed_from_the_section_alone():
    found = part(drafted(source_of(CROSSING, {"margin.hazard_ratio": 1.2})).section, "sample-size")
    ratio, factor = (
        number(r"planned end of follow-up, ([\d.]+\d)", found),
        number(r"under the assumed effect by ([\d.]+\d)", found),
    )
    events = 4 * (NORMAL.inv_cdf(0.975) + NORMAL.inv_cdf(0.9) * math.sqrt(factor)) ** 2 / math.log(1.2 / ratio) ** 2
    is_adjusted = "attains the target power with the rounded sample size" in found
    assert number(r"([\d,]+) events will provide", found) == math.ceil(events) + is_adjusted
    assert "the sample size proportional to the number of" in found
    assert "higher than assumed" in found


def test_a_test_of_odds_can_be_recomputed_from_the_section_alone():
    found = part(drafted(source_of(ODDS)).section, "sample-size")
    variance = number(r"is ([\d.]+) divided by the number of participants", found)
    total = variance * (NORMAL.inv_cdf(0.975) + NORMAL.inv_cdf(0.9)) ** 2 / math.log(1.5) ** 2
    assert number(r"([\d,]+) participants \(", found) == 2 * math.ceil(total / 2)


def test_the_chance_that_both_curves_are_defined_follows_from_the_printed_formula():
    made = documents("late-horizon")
    each, horizon = made.results.subjects.unrounded / 2, 35

    def defined(rate):
        def remaining(time):
            return math.exp(-rate * time) * observed(time)

        ends_in_event = quad(lambda t: (1 - remaining(t)) ** (each - 1) * rate * remaining(t), 0, horizon, points=[12])
        return 1 - (1 - remaining(horizon)) ** each + each * ends_in_event[0]

    chance = defined(math.log(2) / 8) * defined(0.75 * math.log(2) / 8)
    assert r"\pi_\tau = \prod_j" in text(made.appendix)
    assert number(r"gives \\pi_\\tau = ([\d.]+\d)", text(made.appendix)) == pytest.approx(chance, abs=1e-5)


def test_the_limit_of_the_log_odds_ratio_solves_the_printed_estimating_equations():
    made = drafted(source_of(ODDS, {"estimator": "estimating-equations", "effect.hazard_ratio": 0.8}))
    ratio = math.exp(-number(r"The limit \\theta = −([\d.]+\d)", text(made.appendix)))

    def slopes(time, state):
        control, treated = (math.exp(-RATE * each * time) * observed(time) for each in (1, 0.8))
        weights = control / (1 + state[0]), treated * ratio / (1 + ratio * state[0])
        rise = RATE * (control + 0.8 * treated) / sum(weights)
        return rise, 0.8 * RATE * treated - weights[1] * rise

    assert solve_ivp(slopes, (0, 35.9999), [0, 0], rtol=1e-9, atol=1e-11).y[1, -1] == pytest.approx(0, abs=2e-6)


def test_the_limit_of_the_log_odds_ratio_maximises_the_printed_likelihood():
    made = drafted(source_of(ODDS, ONE_ARM, {"effect.hazard_ratio": 0.8}))

    def likelihood(log_ratio):
        def term(time):
            hazard = RATE * math.exp(log_ratio + RATE * time) / (1 + math.exp(log_ratio) * math.expm1(RATE * time))
            return (0.8 * RATE * math.log(hazard) - hazard) * math.exp(-0.8 * RATE * time) * observed(time)

        return quad(term, 0, 36, points=[12])[0]

    best = minimize_scalar(lambda x: -likelihood(x), bracket=(-1, 0)).x
    assert -number(r"gives \\theta = −([\d.]+\d)", text(made.appendix)) == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_participants_are_stated_once_and_the_inputs_are_phrases(name):
    assert len(re.findall(r"[\d,]+ participants(?! per)", size(name).splitlines()[0])) <= 1
    cells = documents(name).appendix.xpath("//table[@id='table-inputs']//td")
    assert [cell.text for cell in cells if re.search(r"\): |; \w[\w ]*: ", cell.text_content())] == []


def test_an_effect_that_non_adherence_dilutes_says_so():
    made = drafted(source_of(*DESIGNS["non-adherence"], {"effect.hazard_ratio": 0.9}))
    both = f"{part(made.section, 'sample-size')}\n{text(made.appendix)}"
    stated = re.findall(r"[Tt]rue (?:HR|hazard ratio)(?: \(HR\))?(?: of [\d.]+\d)?(.{0,21})", both)
    assert stated and set(stated) == {" under full adherence"}
    assert "Under the null hypothesis, the HR was set" not in both


def test_nobody_who_fails_to_recover_is_called_cured():
    changes = {"event_is": "beneficial", "name": "Recovery", "kind": "recovery", "control.cure": 0.12}
    made = drafted(source_of(changes))
    assert "among the 88% of participants who eventually recover" in text(made.section)
    assert not re.search(r"\bcured?\b", text(made.section) + text(made.appendix))


def test_a_fixed_margin_is_not_averaged_over_the_historical_estimate():
    def formulas(name):
        return documents(name).appendix.get_element_by_id("table-other-formulas").text_content()

    assert "Holmgren" in formulas("synthesis-beneficial") and "Holmgren" not in formulas("synthesis-fixed")
    assert "Power for the synthesis test" in size("synthesis")


def test_a_simulated_error_rate_is_judged_against_the_level():
    made = drafted(source_of(*DESIGNS["score"], {"margin.hazard_ratio": 2, "simulation": {"replicates": 200}}))
    run = made.results.endpoints[0].simulation
    assert run.calculated_type_one_error > 0.0251
    assert any(line.startswith("Type I error rate (nominal 2.5%) | – |") for line in lines(made.appendix))
    assert ("the nominal level" in text(made.section)) == (run.type_one_error > 0.025)


def test_the_endpoint_that_sets_the_sample_size_derives_it():
    found = text(documents("split").appendix)
    assert found.count("and so determines the sample size.") == found.count(r"n = \frac{d}{P}") == 1
    first, *_, last = re.findall(r"^(A\d) (?:Sample Size and )?Power:", found, re.M)
    assert re.search(rf"statistical appendix, Sections {first} (and|to) {last}\.", size("split"))


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("plain", "Time to event in the control arm | Exponential, median 12 months"),
        ("rmst", "Difference in restricted means (months) | −1.5"),
        ("beneficial", "Hazard ratio | 1.30 (control versus experimental)"),
        ("log-rank-beneficial", "Assumed treatment effect | Hazard ratio 1.00 up to 6 months and 1.20 thereafter"),
        ("synthesis", "Test | Synthesis test"),
    ],
)
def test_an_input_reads_as_the_section_states_it(name, row):
    assert row in lines(documents(name).appendix)


def test_the_statement_gives_each_stratum_its_event_rate():
    assert "(40% of participants) and a median of 8 months in the stratum “High risk”" in size("strata")


@pytest.mark.parametrize("name", ["efficacy", "graph", "plain"])
def test_the_pointer_to_the_working_names_headings_of_the_appendix(name):
    pointer = re.search(r"set out in the statistical appendix, Sections? (.*?)\.$", size(name), re.MULTILINE)
    headings = {line.split()[0] for line in lines(documents(name).appendix) if line}
    assert set(re.split(" and | to ", pointer[1])) <= headings


def test_the_power_is_stated_with_the_sets_that_it_is_for():
    assert "(margin 1.30) in both analysis sets" in size("both-sets").splitlines()[0]
    assert "both analysis sets" not in size("plain")


def test_no_allowance_is_claimed_for_a_competing_event_that_changes_nothing():
    assert "made for the competing event" in size("cause-specific")
    assert "made for the competing event" not in size("fine-gray")


def test_the_sample_size_layout_defines_the_sets_that_it_names():
    found = text(drafted(source_of(*DESIGNS["both-sets"], {"document": {"layout": "sample-size"}})).section)
    assert "The full analysis set will comprise all randomised participants, analysed according to" in found
    assert "The per-protocol set will comprise" in found


@pytest.mark.parametrize(("median", "varies"), [(12, True), (120, False)])
def test_a_plot_of_more_events_than_participants_says_that_the_sample_size_varies(median, varies):
    draft = drafted(source_of({"control.median": median}))
    events = max(draft.results.plots().endpoints[0].power_by_size.x)
    assert (events > draft.results.subjects.total) == varies
    assert ("the sample size proportional to the number of" in text(draft.section)) == varies


def test_the_correlation_between_endpoints_is_among_the_assumptions():
    found = {row[0]: row[1:] for row in rows(documents("correlated").section, "table-assumptions")}
    assert found["Correlation between endpoints"][0] == "0.5 between the test statistics."
    assert found["Correlation between endpoints"][1] == "Planning assumption."


@pytest.mark.parametrize(
    ("correlation", "value"), [(0.5, "0.5 between the test statistics."), (0, "The test statistics are independent.")]
)
def test_the_correlation_is_printed_with_its_source(correlation, value):
    given = {"design.correlation": correlation, "design.correlation_source": "The <b>pilot</b> trial."}
    found = {
        row[0]: row[1:] for row in rows(drafted(source_of(another("secondary"), given)).section, "table-assumptions")
    }
    assert list(found["Correlation between endpoints"]) == [value, "The <b>pilot</b> trial."]


def test_one_endpoint_has_no_correlation_to_give_a_source_for():
    with pytest.raises(InputError, match=r"(?s)design\.correlation_source.*there is only one"):
        source_of({"design.correlation_source": "The pilot trial."})
