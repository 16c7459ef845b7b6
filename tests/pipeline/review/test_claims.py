"""The check by simulation that lint and build run, and sizes found by simulation."""

import re

import pytest

import reportgen
from reportgen.amendment.attribution import attribute
from reportgen.amendment.versions import read_version
from reportgen.cli import main
from reportgen.pipeline.planning.plan import plan_of
from reportgen.pipeline.review.claims import checking
from reportgen.pipeline.review.simulation import _sized_as_simulated
from reportgen.pipeline.solving.simulated import calibration
from reportgen.pipeline.solving.solve import solve
from reportgen.resources import default_cache
from reportgen.simulation import Execution, simulate
from tests import designs
from tests.sweep import random_estimand, sweep

pytestmark = pytest.mark.slow

CODES = {"simulation-disagrees", "size-inflated", "simulation-failures"}
SUPERIORITY = {"objective": "superiority", "margin": None}
# A separate NumPy simulation of 10,000 trials gives this design, as Schoenfeld's formula sizes it, 74.9% power.
UNEQUAL = SUPERIORITY | {
    "arms.allocation": {"control": 1, "treatment": 2},
    "design.power": 0.8,
    "event_is": "beneficial",
    "control.median": 60,
    "effect.hazard_ratio": 1.75,
}
LOOKS = {"interim": {"information": [0.5], "efficacy": "obrien-fleming", "futility": "obrien-fleming"}}


def warnings(*changes):
    source = designs.source(*changes)
    results = reportgen.calculate(source)
    findings = results.findings + checking.check_claims(source, results, Execution(cache=default_cache()))
    return {finding.code: finding for finding in findings if finding.code in CODES}


def simulated(*changes, replicates=10_000):
    return designs.results(*changes, {"simulation": {"replicates": replicates, "seed": 77}}).endpoints[0]


@pytest.fixture
def work(monkeypatch):
    """The cost of every simulation that is asked for."""
    costs = []

    def counting(scenarios, replicates, *rest):
        costs.append(replicates * sum(scenario.cost for scenario in scenarios))
        return simulate(scenarios, replicates, *rest)

    for module in (checking, calibration):
        monkeypatch.setattr(module, "simulate", counting)
    return costs


@pytest.mark.parametrize("index", range(30))
def test_a_random_design_is_true_or_warned_of(index):
    _, change = (sweep(16, most_subjects=500) + sweep(14, 400, random_estimand))[index]
    endpoint = simulated(change, replicates=20_000)
    run = endpoint.simulation
    gap, excess = abs(run.power - endpoint.stated_power), run.type_one_error / endpoint.one_sided_alpha
    lost = (run.failed_fits + run.short_of_events) / run.trials
    if warnings(change):
        assert gap >= 0.007 or excess >= 1.05 or lost >= 0.001
    else:
        assert gap <= 0.03 and excess <= 1.4 and lost <= 0.1


def test_an_ordinary_design_passes_in_silence():
    assert not warnings()


def test_the_remedy_names_a_closer_formula_and_its_size_and_ends_the_warning():
    finding = warnings(UNEQUAL)["simulation-disagrees"]
    assert float(re.search(r"power is ([\d.]+)%", finding.reason)[1]) == pytest.approx(74.9, abs=1.5)
    name, size = re.search(r'formula = "(\w+)".* needs (\d+) subjects', finding.remedy).groups()
    assert (name, int(size)) == ("jung", designs.results(UNEQUAL, {"formula": name}).subjects.total)
    assert not warnings(UNEQUAL, {"formula": name})


def test_the_remedy_is_simulation_where_the_test_has_no_other_formula():
    few = SUPERIORITY | {"test": "milestone", "horizon": 12, "effect.hazard_ratio": 0.2, "control.median": 20}
    few |= {"arms.allocation": {"control": 1, "treatment": 3}}
    size = re.search(r'"simulation", which needs about (\d+) subjects', warnings(few)["simulation-disagrees"].remedy)
    assert designs.results(few, {"formula": "simulation"}).subjects.total == pytest.approx(int(size[1]), rel=0.08)


def test_events_that_may_never_come_are_warned_of_with_enough_subjects():
    cured = SUPERIORITY | {"control.median": 8, "control.cure": 0.4, "effect.hazard_ratio": 0.65}
    cured |= {"accrual.follow_up": 36}
    size = re.search(r"About (\d+) subjects", warnings(cured)["simulation-failures"].remedy)
    assert not warnings(cured, {"design.subjects": int(size[1]), "accrual.follow_up": None})


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"interim": {"information": [0.5], "efficacy": "obrien-fleming"}},
        {"effect": None, "design.solve": "effect", "design.subjects": 1500, "design.events": 225},
    ],
)
def test_with_a_fixed_follow_up_the_remedy_is_an_analysis_at_the_end(change):
    fixed = SUPERIORITY | {"control.median": 10, "accrual": {"duration": 36, "follow_up": 3, "max_follow_up": 3}}
    fixed |= {"effect.hazard_ratio": 0.65, "design.analysis_at": "events"}
    remedy = warnings(fixed, change)["simulation-failures"].remedy
    assert remedy.startswith('Set analysis_at = "time"') and "About" not in remedy
    followed = {"design.analysis_at": "time"} | ({"design.events": None} if "remove events" in remedy else {})
    assert "simulation-failures" not in warnings(fixed, change, followed)


def test_the_work_is_bounded_for_a_large_trial(work):
    assert not warnings({"control.median": 400})
    assert 0.9 * checking.WORK_OF_A_CHECK < sum(work) <= checking.WORK_OF_A_CHECK


def test_a_shortfall_under_fine_gray_is_found_and_its_remedy_ends_it():
    # Of 20,000 trials, 76.6% succeed where Latouche's formula gives 80.1%.
    remedy = warnings(random_estimand(8))["simulation-disagrees"].remedy
    assert not warnings(random_estimand(8), {"formula": re.search(r'formula = "(\w+)", which is closer', remedy)[1]})


def test_a_doubtful_power_has_more_work_but_a_bounded_amount(work):
    assert "simulation-disagrees" in warnings(UNEQUAL, {"control.median": 3600})
    assert checking.WORK_OF_A_CHECK < sum(work) <= 4 * checking.WORK_OF_A_CHECK


def test_lint_and_build_warn_and_the_results_do_not_change(tmp_path, capsys):
    spec = tmp_path / "trial.toml"
    spec.write_text(designs.source(UNEQUAL).text)
    assert main(["lint", str(spec)]) == 0
    assert "[simulation-disagrees]" in capsys.readouterr().out
    for _ in ("first build", "rebuild"):
        assert main(["build", str(spec), "-o", str(tmp_path), "--format", "html"]) == 0
        assert "[simulation-disagrees]" in capsys.readouterr().err
    for name in ("results.json", "section.html", "appendix.html"):
        assert "simulated" not in re.sub(r'"simulated_size": null', "", (tmp_path / "trial" / name).read_text())


def test_a_finding_of_the_check_can_be_waived():
    waiver = {"waivers": [{"code": "simulation-disagrees", "reason": "Accepted."}]}
    assert warnings(UNEQUAL, waiver)["simulation-disagrees"].waiver == "Accepted."


@pytest.mark.parametrize(
    "change",
    [
        {},
        LOOKS,
        {"design.subjects": 400, "accrual.follow_up": None},
        {"test": "rmst", "horizon": 24},
        {"test": "proportional-odds", "effect.hazard_ratio": 2.5},
        {"arms.allocation": None, "arms.historical_control": True, "design.analysis_at": "time"},
    ],
)
def test_a_size_found_by_simulation_has_the_target_power(change, work):
    warnings(UNEQUAL, change)
    one_check = sum(work)
    work.clear()
    by_simulation = (UNEQUAL, change, {"formula": "simulation"})
    results = designs.results(*by_simulation)
    (endpoint,) = results.endpoints
    assert sum(work) <= 10 * one_check
    assert min(endpoint.simulated_size.power, endpoint.stated_power) >= 0.8
    design = calibration.design_behind(designs.source(*by_simulation).spec, results)
    fresh = simulate([calibration.effect_scenario(design, design.plan.lead)], 20_000, 99, Execution())[0]
    assert 0.79 <= fresh.successes[0] / 20_000 <= 0.82


def test_the_grid_agrees_with_a_size_found_by_simulation():
    results = designs.results(UNEQUAL, {"formula": "simulation"})
    assert next(cell for cell in results.sensitivity[0].cells if cell.chosen).subjects == results.subjects
    assert not any(cell.chosen for cell in results.endpoints[0].other_formulas)


def test_the_power_of_a_given_size_is_the_simulated_one():
    size = {"design": {"one_sided_alpha": 0.025, "subjects": 342, "events": 113}}
    endpoint = designs.results(UNEQUAL, size, {"formula": "simulation"}).endpoints[0]
    assert endpoint.stated_power == endpoint.simulated_size.power == pytest.approx(0.749, abs=0.015)
    assert endpoint.power == pytest.approx(endpoint.stated_power)


def test_an_amendment_to_simulation_is_put_down_to_the_formula(tmp_path):
    versions = []
    for name, change in (("old", {}), ("new", {"formula": "simulation"})):
        (path := tmp_path / f"{name}.toml").write_text(designs.source(UNEQUAL, change).text)
        versions.append(read_version(path, reportgen.calculate))
    split = attribute(*versions).splits["subjects"]
    assert split.software == 0 and split.parts[0] == pytest.approx(split.new - split.old, abs=3)


def test_simulation_needs_curves():
    with pytest.raises(reportgen.InputError, match="cannot be simulated without a control curve"):
        designs.results(designs.EVENTS_ALONE, {"formula": "simulation"})


@pytest.mark.parametrize("formula", ["schoenfeld", "jung"])
def test_a_design_that_simulates_to_its_target_is_advised_to_keep_its_size(formula):
    design = solve(plan_of(designs.source(UNEQUAL, {"formula": formula}).spec))
    advised = _sized_as_simulated(design, design.plan.lead, 0.8)
    assert advised.subjects.total == pytest.approx(design.total, rel=0.02)
