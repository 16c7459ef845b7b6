"""What the documents say when the estimand enters the design."""

import math
import re
from statistics import NormalDist

import pytest
from scipy.stats import multivariate_normal

import reportgen
from reportgen.amendment.comparison import compare
from reportgen.amendment.versions import read_version
from reportgen.amendment.views.amendment import Amendment
from reportgen.errors import InputError
from reportgen.render.summary.table import summary_text
from reportgen.spec.export import to_toml
from tests import designs
from tests.designs import EVENTS_ALONE
from tests.documents.matrix import BOTH_SETS, COMPETING, ESTIMANDS, RISKS, STOPPING, curve, documents, source_of, text


def everything(name):
    found = documents(name)
    return "\n".join(map(text, (found.synopsis, found.section, found.appendix))).replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        # -log(1 - 0.3 - 0.1) / 12 × 0.1 / 0.4
        ("cause-specific", r"constant, at \xi = 0.0106422 per month", "Kaplan–Meier estimates"),
        ("cause-specific", "shows the Aalen–Johansen estimates", r"\frac{\log S_E}{\log S_C}"),
        ("fine-gray", "subdistribution HR is below 1.30", "also ends observation"),
        ("risk-difference", "Upper 95% score confidence limit", "Wald confidence limit"),
        ("risk-ratio", "Ratio at 12 months, F_E(t)/F_C(t) | 1.30", "Largest difference"),
        ("intercurrent", "hazard rate 60 per 100 patient-years", "hazard rate 0.05 per month"),
        (
            "both-sets",
            "the point estimate in the per-protocol set is beyond its",
            "and non-inferiority is demonstrated",
        ),
        ("both-sets", "beyond its limit of 1.05", "The solution for 90% power"),
        ("superiority-margin", "A2 Superiority Margin", "on-inferiority"),
        ("margin-solved", "Quantity calculated | Margin", "Hazard ratio | 1.3"),
        ("effect-solved", "Derived from the sample size", "source of the assumed effect"),
        ("event-probability", "No time-to-event distribution is assumed", "planned end of follow-up"),
    ],
)
def test_a_feature_changes_the_sentences_that_rest_on_it(name, said, unsaid):
    assert said in everything(name) and unsaid not in everything(name)


def test_the_power_of_both_sets_follows_from_the_printed_ones():
    """Against SciPy's bivariate normal distribution. Each printed power is rounded down."""
    printed = everything("both-sets")
    each = [NormalDist().inv_cdf(float(re.search(rf"\\pi_{it} = ([\d.]+)%", printed)[1]) / 100) for it in "FP"]
    correlation = math.sqrt(0.85)
    assert multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf(each) == pytest.approx(0.9, abs=1e-3)


def test_a_gap_between_incidences_needs_the_rates_of_both_events():
    with pytest.raises(InputError, match=r"margin\.survival_difference.*depends on the rates of both"):
        reportgen.calculate(source_of(EVENTS_ALONE, COMPETING, {"margin": {"survival_difference": 0.1}}))


def amendment(folder, old, new):
    def version(name, changes):
        (folder / name).write_text(to_toml(source_of(*changes).spec))
        return read_version(folder / name, reportgen.calculate)

    return Amendment(compare(version("old.toml", old), version("new.toml", new)), is_filed=True)


def test_an_amendment_gives_rates_as_written_and_shares_out_the_estimand(tmp_path):
    old, new = (curve("exponential", hazard=f"{rate} per 100 patient-years") for rate in (60, 50))
    found = amendment(tmp_path, [old], [new, STOPPING, BOTH_SETS])
    assert (found.inputs[0].previous, found.inputs[0].amended) == tuple(
        f"{n} per 100\u00a0patient-years" for n in (60, 50)
    )
    parts = {part.name.partition(",")[0]: part.amounts for part in found.contributions.inputs}
    # Censoring costs participants and no events. A second set costs both.
    assert parts["Estimand"][0] == "0.0" and parts["Estimand"][1].startswith("+")
    assert all(amount.startswith("+") for amount in parts["Per-protocol analysis"])


def test_an_amendment_gives_the_effect_that_was_solved_for(tmp_path):
    old = ESTIMANDS["effect-solved"]
    found = amendment(tmp_path, old, [*old, {"design.subjects": 1000}])
    assert "True ratio at which the target power is reached" in [row.name for row in found.results]


def test_an_amendment_gives_a_share_its_time_and_a_difference_its_unit(tmp_path):
    old = [RISKS, curve("exponential", risk=0.06, at=12), {"margin": {"survival_difference": 0.03}}]
    new = [*old, {"control.risk": 0.1, "control.at": 24, "margin.survival_difference": 0.035}]
    found = amendment(tmp_path, old, [*new, {"margin.estimate_limit": 0.012}])
    rows = {row.name: f"{row.previous} > {row.amended}".replace("\u00a0", " ") for row in found.inputs + found.results}
    assert rows["Time to event in the control arm, cumulative incidence"] == "6% by 12 months > 10% by 24 months"
    assert rows["Margin, difference in cumulative incidence"] == "3 percentage points > 3.5 percentage points"
    assert rows["Margin (difference in risks)"] == "3 percentage points > 3.5 percentage points"
    assert rows["Margin, limit on the point estimate"] == "Not specified > 1.2 percentage points"
    assert "Events expected" in rows and "Events required" not in rows


@pytest.mark.parametrize("change", [RISKS, {"test": "rmst", "horizon": 12}, {"design.analysis_at": "time"}, {}])
def test_events_are_required_only_where_the_analysis_waits_for_them(change):
    assert ("Events required" in summary_text(designs.results(change))) == (not change)


def test_the_threshold_of_the_per_protocol_set_is_derived():
    """By Schoenfeld's variance, 4 over the events in the set."""
    result = designs.results(BOTH_SETS).endpoints[0]
    threshold = 1.3 * math.exp(-NormalDist().inv_cdf(0.975) * math.sqrt(4 / (0.85 * result.events.required)))
    assert result.per_protocol.critical_values == pytest.approx([threshold])
    assert "s_P" in everything("both-sets") and "The same applies in the per-protocol set" in everything("both-sets")


@pytest.mark.parametrize("name", ["risk-difference", "risk-ratio", "risks-equivalence"])
def test_the_threshold_of_a_test_of_risks_follows_from_the_printed_numbers(name):
    steps = re.findall(r"\\sqrt\{ n/V_0 \} = ([\d.]+) \\times\s+\\sqrt\{ ([\d.{},]+)/([\d.]+) \}", everything(name))
    assert len(steps) == 1 + ("equivalence" in name)
    for distance, size, variance in steps:
        found = float(distance) * math.sqrt(float(re.sub("[{},]", "", size)) / float(variance))
        assert found == pytest.approx(NormalDist().inv_cdf(0.975), abs=1e-4)
