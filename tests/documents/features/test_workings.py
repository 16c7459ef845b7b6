"""The appendix's account of a calculation can be followed, and agrees with the section."""

import math
import re
from statistics import NormalDist

import pytest
from scipy.stats import multivariate_normal

from tests.designs import sized
from tests.documents.matrix import another, drafted, interim, source_of, text

pytestmark = pytest.mark.slow

NORMAL = NormalDist()
ONE_ARM = {
    "arms.historical_control": True,
    "design.analysis_at": "time",
    "objective": "superiority",
    "margin": None,
    "effect.hazard_ratio": 0.6,
}
BY_SIMULATION = {"formula": "simulation", "simulation.replicates": 500}


def written(*changes):
    return drafted(source_of(*changes))


def rows(tree, identifier):
    found = tree.xpath(f"//table[starts-with(@id, 'table-{identifier}')]/tbody/tr")
    return [[" ".join(cell.text_content().split()) for cell in row] for row in found]


def number(printed):
    return float(printed.replace(",", "").removesuffix("%")) / (100 if printed.endswith("%") else 1)


def test_the_factor_follows_from_the_runs_of_the_search():
    """With one arm, the approximation is Φ(√(factor × deaths) |log HR| − z)."""
    draft = written(ONE_ARM, BY_SIMULATION)
    result, appendix = draft.results.endpoints[0], text(draft.appendix)
    runs = [list(map(number, row[1:])) for row in rows(draft.appendix, "calibration")]
    for subjects, _, _, power, factor, _ in runs:
        mean = -math.log(0.6) * math.sqrt(factor * subjects * result.workings.event_chance)
        assert NORMAL.cdf(mean - NORMAL.inv_cdf(0.975)) == pytest.approx(power, abs=1e-4)
    pooled = math.exp(sum(math.log(run[-2]) * run[-1] for run in runs) / sum(run[-1] for run in runs))
    printed = re.search(r"geometric mean(?:,| of the factors is) ([\d.]*\d)", appendix)[1]
    assert number(printed) == pytest.approx(pooled, rel=2e-5)
    assert result.simulated_size.workings.single_look_power == pytest.approx(result.stated_power)
    assert "calibrated to the simulations of the candidate designs" in text(draft.section)


def test_a_given_size_is_calibrated_to_the_simulation_that_is_quoted():
    draft = written(ONE_ARM, BY_SIMULATION, sized(50))
    run = draft.results.endpoints[0].simulated_size
    assert run.workings.single_look_power == pytest.approx(run.power)
    assert "reproduces that result" in text(draft.appendix) and not rows(draft.appendix, "calibration")
    assert "calibrated to that simulation" in text(draft.section)


def test_one_arm_has_no_formula_twice_and_no_allocation():
    curve = {"distribution": "weibull", "shape": 1.1, "median": 8, "cure": 0.15}
    appendix = written(ONE_ARM, {"control": curve, "kind": "death"}).appendix
    names = [row[0].split()[0] for row in rows(appendix, "other-formulas")]
    assert len({"Schoenfeld", "Hsueh"} & set(names)) == 1 and r"\rho" not in text(appendix)
    assert "Weibull mixture,S(t) = c_S + (1 - c_S)" in text(appendix) and "that is cured." in text(appendix)


def test_the_events_that_contribute_to_a_test_at_a_horizon_are_counted():
    """A fifth have the event by 12 months. At month 18, a quarter were entered 12 months ago, and a half since."""
    draft = written(
        sized(1000),
        {"test": "milestone", "horizon": 12, "design.analysis_at": "time", "margin": {"survival_difference": 0.08}},
        {"control": {"distribution": "exponential", "risk": 0.2, "at": 12}},
        {"interim": {"times": [18], "efficacy": "obrien-fleming"}},
    )
    early = 250 * 0.2 + 500 * (1 + 0.2 / math.log(0.8))
    section, appendix = text(draft.section), text(draft.appendix)
    assert "Of these events, about 200 are expected within 12 months of randomisation" in section
    assert "about 200 events expected within 12 months of randomisation" in section
    assert f"about {early:.0f} at the interim analysis and 200 at the final analysis" in section
    assert re.search(r"opposite sign to the difference in cumulative incidence.* is −8 percentage points", appendix)


@pytest.mark.parametrize(
    ("given", "printed"),
    [
        ({"hazard_ratio": 0.93, "lower": 0.815, "upper": 1.061}, "0.93 (95% CI 0.815 to 1.061)"),
        # Derived: exp(log 0.93 ± 1.95996 × log(1.061/0.815)/(2 × 1.64485)).
        ({"hazard_ratio": 0.93, "lower": 0.815, "upper": 1.061, "confidence": 0.9}, "0.930 (95% CI 0.795 to 1.088)"),
        # The upper limit is exp(0.0662 + 0.195996) = 1.29978, against a margin of 1.3.
        ({"log_hazard_ratio": 0.0662, "standard_error": 0.1}, "1.0684 (95% CI 0.8783 to 1.2998)"),
        # The limit as typed would hide that the test rejects: 1.07 × √(1.3/0.89) = 1.293.
        ({"hazard_ratio": 1.07, "lower": 0.89, "upper": 1.3}, "1.070 (95% CI 0.885 to 1.293)"),
    ],
)
def test_an_observed_ratio_has_no_invented_digits_and_shows_the_decision(given, printed):
    appendix = written({"observed": [given]}).appendix
    assert printed in text(appendix).replace(" [CI]", "").replace("confidence interval", "CI")
    assert [row[1] for row in rows(appendix, "observed")[:3]] == re.findall(r"\d\.\d+", printed)


def test_the_discount_is_named_where_it_bears_on_a_figure_or_a_conclusion():
    trials = [{"name": name, "hazard_ratio": 0.68, "lower": 0.55, "upper": 0.84} for name in "ABC"]
    history = {"compares": "control/placebo", "pooling": "fixed", "trials": trials}
    margin = {"retention": 0.5, "method": "synthesis", "discount": 0.1, "historical": history}
    seen = [{"log_hazard_ratio": -0.07, "standard_error": 0.067}]
    appendix = text(written({"margin": margin, "observed": seen}).appendix)
    assert re.search(r"would not be demonstrated if the discount were more than [\d.]+% instead of 10%", appendix)
    assert "after a discount of 10%; the intervals are not discounted" in appendix
    assert re.search(r"The curves for the synthesis[^.]*Bayesian[^.]* nearly coincide", appendix)
    assert re.search(r"The rate for the point.estimate[^.]* rises beyond", appendix)


def test_co_primary_endpoints_show_their_joint_power_and_gain_nothing():
    other = {"objective": "superiority", "control": {"distribution": "exponential", "median": 20}}
    diabetes = {"test": "fine-gray", "competing": {"event": "Death", "risk": 0.04, "at": 24}}
    draft = written(
        {"role": "co-primary", "design.correlation": 0.2, "design.analysis_at": "time"},
        {"endpoints.1": other | {"name": "Decline", "role": "co-primary", "effect": {"hazard_ratio": 0.73}}},
        {"endpoints.2": other | diabetes | {"name": "Diabetes", "role": "secondary", "effect": {"hazard_ratio": 0.7}}},
    )
    appendix = text(draft.appendix)
    powers = re.search(r"Phi_\{2\}\(\\Phi\^\{-1\}\((.*?)\), \\Phi\^\{-1\}\((.*?)\); 0.2\) = 0.9", appendix).groups()
    limits = [NORMAL.inv_cdf(float(power)) for power in powers]
    assert multivariate_normal(cov=[[1, 0.2], [0.2, 1]]).cdf(limits) == pytest.approx(0.9, abs=2e-5)
    assert "Gain" not in appendix and "reallocated" not in appendix
    for _, _, alone, loss, chance in rows(draft.appendix, "rejection-steps"):
        assert float(alone) - float(loss) == pytest.approx(float(chance))
    assert f"is {chance[2:4]}.{chance[4]}%" in text(draft.section)
    assert re.search(r"Subdistribution hazard ratio( \|)? 0.70", appendix)


def test_one_boundary_of_each_kind_is_spoken_of_as_one():
    appendix = text(written({"interim": {"information": [0.4], "futility": {"z": 0}}}).appendix)
    assert "is therefore that of a single analysis, 1.95996" in appendix and "test statistic, and is 0." in appendix
    assert not re.search(r"[Ee]ach (efficacy|futility|interim)|(efficacy|futility) boundaries(?! \|)", appendix)


def test_historical_time_at_risk_cannot_be_read_as_patients():
    trial = {"name": "A", "placebo_events": 60, "placebo_exposure": 400, "control_events": 25, "control_exposure": 410}
    margin = {"retention": 0.5, "method": "95-95", "historical": {"compares": "placebo/control", "trials": [trial]}}
    assert "60 events in 400 units of person-time versus 25" in text(written({"margin": margin}).appendix)


def test_the_power_of_a_hypothesis_follows_from_its_statistic():
    """Under Jung's formula the standard deviation is not 1."""
    unequal = {"test": "log-rank", "formula": "jung", "arms.allocation": {"control": 1, "treatment": 2}}
    draft = written(unequal, {"effect.hazard_ratio": 0.8}, another("secondary"))
    _, _, mean, deviation = rows(draft.appendix, "statistics")[1]
    assert abs(number(deviation) - 1) > 0.02
    power = NORMAL.cdf((number(mean) - NORMAL.inv_cdf(0.975)) / number(deviation))
    assert power == pytest.approx(draft.results.power, abs=1e-4)


def test_an_effect_that_is_solved_for_with_an_interim_analysis_shows_its_events_and_power():
    """Schoenfeld's standard error is 2/√d."""
    given = {"design.solve": "effect", "design.events": 400, "design.subjects": 800, "accrual.follow_up": None}
    appendix = text(written(given, {"formula": "schoenfeld"}, interim(0.5, efficacy="pocock")).appendix)
    assert re.search(
        r"d\W+= 400, the standard error at the final analysis is \W*s\W+= 0\.1\. The power .*, and is 90%", appendix
    )
