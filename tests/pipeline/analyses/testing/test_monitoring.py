"""Boundary families, their timing, and what interim results mean."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import reportgen
from tests import designs

ONE_CELL = {"sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
EVENTS = {"design.power": None, "design.events": 600}
THIRDS = {"information": [0.3, 0.6]}
POWER_FAMILY = {"efficacy": {"family": "power", "rho": 2}, "futility": {"family": "power", "rho": 3}}
BINDING = {"futility": {"z": [0, 0.5]}, "binding": True}
WANG = {"family": "wang-tsiatis", "delta": 0.25}


def lead(*changes):
    return designs.results(ONE_CELL, *changes).endpoints[0]


def seen(z, events):
    error = 2 / math.sqrt(events)
    return {"observed": {"log_hazard_ratio": math.log(1.3) - z * error, "standard_error": error}}


@pytest.mark.parametrize(
    ("interim", "efficacy", "futility", "events"),
    [
        ({"efficacy": WANG, **BINDING}, [2.769736, 2.329061, 2.049834], [0, 0.5], 677.1117),
        ({"efficacy": "haybittle-peto", **BINDING}, [3, 3, 1.938861], [0, 0.5], 653.6469),
        ({"efficacy": WANG | {"delta": 0.5}, "futility": {"z": [-0.5, 0]}}, [2.299137] * 3, [-0.5, 0], 716.3324),
        (POWER_FAMILY, [2.840804, 2.426741, 2.045021], [-0.960295, 0.531808], 642.9206),
        (POWER_FAMILY | {"binding": True}, [2.840804, 2.426729, 2.033052], [-0.966415, 0.523152], 638.6083),
        (
            {"efficacy": {"cumulative_alpha": 0.01, "looks": 2}, "futility": "obrien-fleming"},
            [None, 2.326348, 2.053307],
            [-0.946060, 0.760842],
            655.3589,
        ),
    ],
)
def test_boundaries_and_events_are_rpacts(interim, efficacy, futility, events):
    """rpact 3.3.4: getDesignGroupSequential, then getSampleSizeSurvival."""
    result = lead({"interim": THIRDS | interim})
    assert [look.efficacy_z for look in result.looks] == pytest.approx(efficacy, abs=2e-5)
    assert [look.futility_z for look in result.looks[:-1]] == pytest.approx(futility, abs=5e-5)
    assert result.events.unrounded == pytest.approx(events, abs=0.01)


@pytest.mark.parametrize("efficacy", [WANG, "haybittle-peto", "pocock"])
@pytest.mark.parametrize("futility", ["pocock", {"conditional_power": 0.3, "under": "design"}, {"hazard_ratio": 1.25}])
def test_binding_boundaries_that_depend_on_each_other_hold_the_level(efficacy, futility):
    looks = lead({"interim": THIRDS | {"efficacy": efficacy, "futility": futility, "binding": True}}).looks
    assert np.cumsum([look.efficacy_chance_on_margin for look in looks]) == pytest.approx(
        [look.alpha_spent for look in looks], abs=1e-7
    )
    assert looks[-1].alpha_spent == 0.025


@pytest.mark.parametrize(
    ("zs", "expected", "repeated"),
    [
        ((1.2, 2.9), (0.001886284, 0.7367060, 0.5991723, 0.9058701), 0.0159912),
        ((1.2, 1.9, 2.2), (0.015583696, 0.8370128, 0.7127947, 0.9839050), 0.0144177),
    ],
)
def test_inference_after_stopping_is_rpacts(zs, expected, repeated):
    """rpact 3.3.4: getFinalPValue, getFinalConfidenceInterval and getRepeatedPValues, against a ratio of 1."""
    reached = [180, 360, 600][: len(zs)]
    interim = THIRDS | {"efficacy": "obrien-fleming", "events_reached": reached}
    results = designs.results(ONE_CELL, EVENTS, {"interim": interim}, seen(zs[-1], reached[-1]))
    adjusted = results.endpoints[0].observed.adjusted
    found = (adjusted.p_value, adjusted.value / 1.3, adjusted.lower / 1.3, adjusted.upper / 1.3)
    assert found == pytest.approx(expected, abs=2e-5)
    assert results.hypotheses[0].adjusted_p_value == pytest.approx(repeated, abs=2e-6)


def test_a_beneficial_event_mirrors_every_interim_result():
    def at(sign, event_is):
        interim = THIRDS | {"efficacy": WANG, "futility": {"hazard_ratio": 1.2**sign}, "events_reached": [170, 350]}
        change = {"event_is": event_is, "margin.hazard_ratio": 1.3**sign, "interim": interim}
        return lead(
            designs.EVENTS_ALONE,
            EVENTS,
            change,
            {"observed": {"log_hazard_ratio": -0.05 * sign, "standard_error": 0.107}},
        )

    harmful, beneficial = at(1, "harmful"), at(-1, "beneficial")
    assert harmful.looks[1].futility_z == pytest.approx(beneficial.looks[1].futility_z)
    assert harmful.observed.futility_crossed is beneficial.observed.futility_crossed is False
    assert harmful.observed.adjusted.upper == pytest.approx(1 / beneficial.observed.adjusted.lower)


@pytest.mark.parametrize("under", ["design", "observed"])
def test_a_result_on_the_boundary_has_the_conditional_power_that_defines_it(under):
    futility = {"conditional_power": [0.1, 0.25], "under": under}
    change = {"interim": THIRDS | {"futility": futility, "events_reached": [190, 350]}}
    z = lead(EVENTS, change).looks[1].futility_z
    observed = lead(EVENTS, change, seen(z - 1e-6, 350)).observed
    assert getattr(observed.conditional_power, under) == pytest.approx(0.25, abs=1e-5)
    assert (observed.futility_crossed, observed.success, observed.adjusted) == (True, False, None)


@pytest.mark.parametrize("efficacy", [WANG, "haybittle-peto", {"cumulative_alpha": [0.002, 0.01]}])
def test_later_counts_never_move_a_boundary_that_has_been_used(efficacy):
    first, later = (
        lead(EVENTS, {"interim": THIRDS | {"efficacy": efficacy, "events_reached": reached}}).looks
        for reached in ([200], [200, 400, 630])
    )
    assert later[0].efficacy_z == pytest.approx(first[0].efficacy_z)
    assert sum(look.efficacy_chance_on_margin for look in later) == pytest.approx(0.025)


def test_analyses_by_events_are_sized_at_their_own_shares():
    by_events = lead({"interim": {"events": [200, 400], "efficacy": "pocock", "futility": "pocock"}})
    shares = [count / by_events.events.unrounded for count in (200, 400)]
    by_shares = lead({"interim": {"information": shares, "efficacy": "pocock", "futility": "pocock"}})
    assert by_shares.events.unrounded == pytest.approx(by_events.events.unrounded)
    assert [look.events for look in by_events.looks[:2]] == [200, 400]
    assert by_events.stated_power >= 0.9


def test_futility_belongs_to_the_endpoints_own_target():
    """East gives 176 and 235 events for the first endpoint alone, and a futility z of 0.738 (PSIAIMS/CAMIS)."""
    first = {
        "objective": "superiority",
        "margin": None,
        "control.median": 9.4,
        "effect.hazard_ratio": 0.6,
        "alpha_share": 0.5,
        "design.power": 0.95,
        "interim": {
            "information": [176 / 235],
            "efficacy": "obrien-fleming",
            "futility": {"family": "hwang-shih-decani", "gamma": -10},
        },
    }
    second = designs.data(first, {"name": "Survival", "control.median": 36, "effect.hazard_ratio": 0.65})["endpoints"][
        0
    ]
    result = lead(first, {"endpoints.1": second})
    assert result.events.required > 700
    assert result.looks[0].futility_z == pytest.approx(0.738, abs=0.002)
    assert math.ceil(result.interim.beta_spent_at) == 235


def test_the_chance_of_the_events_by_the_latest_date_is_binomial():
    """With no difference, a subject has the event by month 35 with 1 - (exp(-11 h) - exp(-35 h)) / (24 h)."""
    hazard = math.log(2) / 12
    chance = 1 - (math.exp(-11 * hazard) - math.exp(-35 * hazard)) / (24 * hazard)
    result = lead(EVENTS, {"design.subjects": 850, "accrual.follow_up": None, "design.latest": 35})
    counts = stats.binom(850, chance)
    assert result.events.chance_reached == pytest.approx(counts.sf(599), abs=1e-8)
    powers = stats.norm.cdf(np.sqrt(np.minimum(np.arange(851), 600)) / 2 * math.log(1.3) - stats.norm.ppf(0.975))
    assert result.power_by_latest == pytest.approx(counts.pmf(np.arange(851)) @ powers, abs=1e-4)


DATED = {"times": [20, 28], "efficacy": "pocock", "futility": {"z": 0.3}}
WIDER = {"margin.hazard_ratio": 1.6}


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"interim": DATED},
        {"interim": DATED, "design.analysis_at": "events", "design.latest": 34},
        {"interim": {"information": [0.5, 0.9], "efficacy": "pocock"}, "design.latest": 30},
        {
            "interim": DATED | {"times": [18]},
            "test": "rmst",
            "horizon": 12,
            "per_protocol": {"excluded": 0.2, "required": True},
        },
        {"interim": DATED | {"times": [18]}, "test": "milestone", "horizon": 12},
    ],
)
def test_dates_agree_with_simulation(change):
    result = lead(WIDER, change, {"simulation.replicates": 5000})
    run = result.simulation
    assert run.power_agrees and run.type_one_error_agrees
    assert run.efficacy_stops[0] == pytest.approx(result.looks[0].efficacy_chance, abs=0.025)
    assert run.duration <= change.get("design.latest", 36)


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"interim": {"events": [700], "efficacy": "pocock"}}, "events", "100% of the information"),
        ({"interim": {"times": [40], "efficacy": "pocock"}}, "times", "Hold any interim analysis between"),
        ({"interim": {"times": [20, 20.01], "efficacy": "pocock"}}, "times", "at least 1%"),
        ({"interim": {"times": [10], "efficacy": "pocock"}, "test": "rmst", "horizon": 12}, "times", "cannot be run"),
        ({"interim": {"information": [0.5], "efficacy": "pocock"}, "test": "rmst", "horizon": 12}, "test", "as times"),
        ({"interim": THIRDS | {"events": [9], "efficacy": "pocock"}}, "events", "more than once"),
        ({"interim": THIRDS | {"efficacy": {"cumulative_alpha": [0.01, 0.025]}}}, "cumulative_alpha", "leaves nothing"),
        ({"interim": THIRDS | {"efficacy": {"cumulative_alpha": [0.01]}}}, "cumulative_alpha", "one value for each"),
        ({"interim": THIRDS | {"efficacy": {"family": "haybittle-peto", "z": 2}}}, "efficacy", "whole one-sided level"),
        ({"interim": THIRDS | {"efficacy": {"family": "pocock", "looks": [3]}}}, "looks", "none has the number 3"),
        ({"interim": THIRDS | {"efficacy": "power"}}, "efficacy", "needs `rho`"),
        ({"interim": THIRDS | {"futility": {"conditional_power": 0.2}}}, "conditional_power", "needs `under`"),
        ({"interim": THIRDS | {"efficacy": "pocock", "futility": {"z": 2.5}}}, "futility", "good enough to reject"),
        ({"interim": {"events": [50], "futility": {"hazard_ratio": 1}}}, "futility", "whatever the size"),
        ({"design.latest": 40, "design.analysis_at": "time"}, "latest", "waits for events"),
        ({"design.latest": 12}, "latest", "end of enrolment"),
    ],
)
def test_what_cannot_be_is_refused(change, key, words):
    with pytest.raises(reportgen.InputError, match=words) as caught:
        lead(change)
    assert caught.value.faults[0].key[-1] == key


@pytest.mark.parametrize(
    ("events", "least", "under", "final", "futility", "power"),
    [
        (500, 0.8, "design", 1.7006, [0.6417, 1.3679], 0.72227),
        (200, 0.5, "design", 1.7137, [0.7578, 1.2544], 0.38344),
        (500, 0.7, "observed", 1.4975, [1.0605, 1.4169], 0.64312),
    ],
)
def test_binding_conditional_power_aims_at_the_boundary_that_it_lowers(events, least, under, final, futility, power):
    """From a separate recursive integration, with a search for the final boundary that holds the level."""
    rule = {"efficacy": "obrien-fleming", "futility": {"conditional_power": least, "under": under}, "binding": True}
    result = lead(EVENTS, {"design.events": events, "interim": THIRDS | rule})
    assert result.looks[-1].efficacy_z == pytest.approx(final, abs=1e-4)
    assert [look.futility_z for look in result.looks[:-1]] == pytest.approx(futility, abs=1e-4)
    assert result.stated_power == pytest.approx(power, abs=1e-5)


@pytest.mark.parametrize("efficacy", ["pocock", "haybittle-peto", WANG])
@pytest.mark.parametrize(
    "futility",
    [
        "pocock",
        {"hazard_ratio": 1.25},
        {"conditional_power": 0.3, "under": "design"},
        {"conditional_power": 0.2, "under": "observed"},
    ],
)
def test_later_counts_move_no_boundary_that_has_been_used(efficacy, futility):
    rule, counts = THIRDS | {"efficacy": efficacy, "futility": futility, "binding": True}, [200, 380, 700]
    stages = [lead(EVENTS, {"interim": rule | {"events_reached": counts[:held]}}).looks for held in (1, 2, 3)]
    for number in (0, 1):
        used, last = stages[number][number], stages[-1][number]
        assert (last.efficacy_z, last.futility_z) == pytest.approx((used.efficacy_z, used.futility_z), abs=1e-6)
    assert sum(look.efficacy_chance_on_margin for look in stages[-1]) == pytest.approx(0.025, abs=1e-6)


def test_a_margin_that_is_solved_for_leaves_no_size_to_compare_with_a_single_analysis():
    given = {"design.events": 600, "design.subjects": 1000, "accrual.follow_up": None, "margin": None}
    found = designs.results(given, {"design.solve": "margin", "interim": {"information": [0.5], "efficacy": "pocock"}})
    assert found.endpoints[0].interim.fixed_design is None


def spent_like_obrien_fleming(fraction):
    """Lan and DeMets (1983), at a one-sided level of 0.025."""
    return 2 * stats.norm.sf(stats.norm.isf(0.0125) / math.sqrt(fraction))


def events_by(time, median):
    """Per subject, with exponential times and uniform entry over 24 months."""
    rate, entered = math.log(2) / median, min(time, 24)
    return (entered - (math.exp(-rate * (time - entered)) - math.exp(-rate * time)) / rate) / 24


ON_DATES = designs.sized(800) | {"design.analysis_at": "time", "interim": {"times": [26], "efficacy": "obrien-fleming"}}


def test_a_dated_look_under_the_null_is_a_share_of_the_planned_events():
    first, last = lead(ON_DATES).looks
    fraction = (events_by(26, 12) + events_by(26, 12 / 1.3)) / 2 / events_by(36, 12)
    assert first.efficacy_chance_on_margin == pytest.approx(spent_like_obrien_fleming(fraction), rel=1e-3)
    assert first.efficacy_chance_on_margin + last.efficacy_chance_on_margin == pytest.approx(0.025, abs=1e-5)


def test_a_dated_look_under_the_null_is_a_share_of_the_planned_precision():
    test = {"test": "rmst", "horizon": 12}
    first, last = lead(ON_DATES, test).looks
    under_null = lead(ON_DATES, test, {"effect.hazard_ratio": 1.3}).looks[0]
    fraction = (last.standard_error / under_null.standard_error) ** 2
    assert abs(fraction - under_null.information) > 0.01
    assert first.efficacy_chance_on_margin == pytest.approx(spent_like_obrien_fleming(fraction), rel=1e-4)


def test_a_dated_look_keeps_the_alpha_of_a_fixed_shape_under_the_null():
    first, _ = lead(ON_DATES, {"interim.efficacy": {"family": "wang-tsiatis", "delta": 0.1}}).looks
    assert first.efficacy_chance_on_margin == pytest.approx(first.alpha_spent, rel=1e-4)


@pytest.mark.parametrize("median", [20, 5])
def test_a_cell_measures_a_dated_look_against_the_plan(median):
    """Schoenfeld's means, and a bivariate normal. With a median of 5, the look has all of the planned events."""
    size = designs.sized(400) | {"formula": "schoenfeld", "sensitivity": [{"vary": {"control.median": [median]}}]}
    cell = designs.results(ON_DATES, size).sensitivity[0].cells[0]
    early, late = events_by(26, median), events_by(36, median)
    means = np.sqrt(400 * np.array([early, late])) / 2 * math.log(1.3)
    first = stats.norm.isf(spent_like_obrien_fleming(min(early / events_by(36, 12), 1)))
    expected = stats.norm.sf(first - means[0])
    if early < events_by(36, 12):
        both = stats.multivariate_normal(cov=np.eye(2) + math.sqrt(early / late) * (1 - np.eye(2)))
        final = optimize.brentq(lambda z: both.cdf([first, z]) - 0.975, 1.9, 3)
        expected = 1 - both.cdf([first, final] - means)
    assert cell.power == pytest.approx(expected, abs=2e-4)
