"""The appendix: its printed numbers lead to its printed results, and it holds nothing internal."""

import csv
import io
import math
import re
from statistics import NormalDist

import lxml.etree
import pytest
from scipy.integrate import quad
from scipy.stats import multivariate_normal, norm

import reportgen
from reportgen.render.views.appendix import labels
from reportgen.render.views.appendix.inputs import label_of
from reportgen.render.views.outline import Outline
from reportgen.spec import Spec
from reportgen.spec.export import to_toml
from reportgen.spec.models.spec import DesignSpec
from reportgen.spec.models.structure import inner_table, table_of
from tests.documents import calculator
from tests.documents.matrix import BOTH_SETS, DESIGNS, SUBJECTS, documents, drafted, interim, lines, source_of, text

every_design = pytest.mark.parametrize("name", DESIGNS)


def appendix(name):
    return documents(name).appendix


def number(printed):
    return float(printed.replace(",", "").replace("−", "-"))


def found(pattern, name):
    return number(re.search(rf"{pattern} (−?[\d.,]*\d)", text(appendix(name)))[1])


def table(name, identifier):
    """Each row's cells, by its title."""
    rows = appendix(name).xpath(f"//table[@id='table-{identifier}']/tbody/tr")
    cells = ([" ".join(cell.text_content().split()) for cell in row] for row in rows)
    return {title: rest for title, *rest in cells}


def worked(tree):
    """Each substitution in the displayed equations, with the F distribution that the text before it names."""
    for equation in tree.xpath("//div[@class='equation']"):
        before = " ".join(" ".join(block.text_content() for block in equation.itersiblings(preceding=True)).split())
        events = re.search(r"d_E = ([\d.,]*\d) and d_C = ([\d.,]*\d)", before)
        freedom = events and [2 * number(count) for count in events.groups()]
        yield from calculator.substitutions(" ".join(equation.text.split()), freedom)


@every_design
def test_the_printed_numbers_give_the_printed_results(name):
    steps = list(worked(appendix(name)))
    assert steps
    for computed, _, printed in steps:
        # A power is rounded down, so it can be a whole last place out, and each input has six digits.
        slack = 10 ** -len(printed.partition(".")[2]) * ("." in printed) + 3e-5 * abs(computed) + 1e-9
        assert abs(computed - float(printed)) <= slack


@every_design
def test_each_stage_of_the_calculation_agrees_with_itself(name):
    rows = table(name, "rounding")
    if "Participants, n" in rows:
        columns = (
            map(number, rows[row]) for row in ("Participants, n", "Overall probability of an event, P", "Events, d")
        )
        for participants, chance, events in zip(*columns, strict=True):
            assert participants * chance == pytest.approx(events, rel=2e-5)
        assert number(rows["Participants, n"][-1]) == documents(name).results.subjects.total


@pytest.mark.parametrize("name", ["plain", "one-arm", "by-time", "follow-up-solved"])
def test_the_probability_of_an_event_follows_from_the_printed_inputs(name):
    """The defining integral, by quadrature, against the closed form that is printed."""
    end, period, hazard = (found(symbol, name) for symbol in ("and T =", "with R =", r"\| \\lambda ="))
    loss = found(r"\\eta =", name) if "loss to follow-up is exponential" in text(appendix(name)) else 0

    def density(time):
        return hazard * math.exp(-(hazard + loss) * time) * min((end - time) / period, 1)

    printed = number(table(name, "rounding")["Overall probability of an event, P"][0])
    assert printed == pytest.approx(quad(density, 0, end, points=[end - period])[0], abs=2e-6)


def test_the_enrolment_period_is_that_of_the_unrounded_size_where_it_is_used():
    """15 a month for 6 months and then 40, with 12 months of follow-up."""
    rows = table("rates", "rounding")
    periods = list(map(number, rows["Enrolment period, R (months)"]))
    assert periods == pytest.approx([6 + (number(size) - 90) / 40 for size in rows["Participants, n"]], abs=1e-4)
    assert found("with R =", "rates") == periods[0] != periods[1]
    assert found("and T =", "rates") == pytest.approx(periods[0] + 12)


def test_the_limit_of_the_estimate_solves_the_printed_equation():
    """A median of 12 months, a ratio of 1 for 6 months and then 1.2, and entry over 24 of 36 months."""
    theta, rate = found(r"gives \\theta =", "log-rank-beneficial"), math.log(2) / 12

    def score(time):
        control, ratio = math.exp(-rate * time), 1 if time < 6 else 1.2
        treated = math.exp(-rate * (min(time, 6) + 1.2 * max(time - 6, 0)))
        chance = math.exp(theta) * treated / (math.exp(theta) * treated + control)
        return (ratio * treated - chance * (ratio * treated + control)) * rate * min((36 - time) / 24, 1)

    assert quad(score, 0, 36, points=[6, 12])[0] == pytest.approx(0, abs=1e-6)


def test_the_boundaries_solve_the_printed_equations():
    """Against SciPy's bivariate normal distribution."""
    first, last = ([number(cell) for cell in row] for row in table("efficacy", "efficacy-boundaries").values())
    correlation = math.sqrt(first[0])
    joint = multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    assert NormalDist().cdf(-first[2]) == pytest.approx(first[1], abs=1e-6)
    assert 1 - joint.cdf([first[2], last[2]]) == pytest.approx(0.025, abs=2e-5)
    assert 1 - joint.cdf([first[2] - first[4], last[2] - last[4]]) == pytest.approx(0.9, abs=1e-3)
    spent, mean, boundary = map(number, table("futility", "futility-boundaries")["Interim"])
    assert NormalDist().cdf(boundary - mean) == pytest.approx(spent, abs=1e-5)


@every_design
def test_the_power_in_both_sets_follows_from_the_printed_power_in_each(name):
    """Against SciPy's bivariate normal distribution. The three powers are rounded down to four decimals."""
    pattern = r"\\Phi_2\(\\Phi\^\{-1\}\(([\d.]+)\), \\Phi\^\{-1\}\(([\d.]+)\); ([\d.]+)\) = ([\d.]+)"
    for printed in re.findall(pattern, text(appendix(name))):
        *powers, correlation, overall = map(float, printed)
        joint = multivariate_normal(cov=[[1, correlation], [correlation, 1]])
        assert joint.cdf(norm.ppf(powers)) == pytest.approx(overall, abs=2e-4)


def test_a_size_for_both_sets_is_confirmed_line_by_line():
    """Schoenfeld's formula in each set, with a margin of 1.3 and 15% excluded."""
    said = text(drafted(source_of(BOTH_SETS)).appendix)
    events = number(re.search(r"With d = ([\d.]+)", said)[1])
    full, subset = (norm.cdf(math.log(1.3) * math.sqrt(d / 4) - norm.ppf(0.975)) for d in (events, 0.85 * events))
    assert number(re.search(r"\\pi_F = \\Phi.* = ([\d.]+)", said)[1]) == pytest.approx(full, abs=1e-4)
    assert number(re.search(r"gives \\pi_P = ([\d.]*\d)", said)[1]) == pytest.approx(subset, abs=1e-4)
    assert "; 0.921954) = 0.9000" in said and rf"n = \frac{{d}}{{P}} = \frac{{ {events:.3f} }}" in said


def test_the_inputs_are_the_same_whether_or_not_a_hazard_ratio_of_one_is_stated():
    left_out, stated = (
        lines(drafted(source_of({"effect": effect})).appendix) for effect in (None, {"hazard_ratio": 1})
    )
    assert "Assumed treatment effect | Hazard ratio 1.00" in left_out
    assert [line for line in left_out if "checksum" not in line] == [line for line in stated if "checksum" not in line]


def test_the_probability_of_superiority_with_interim_analyses_is_in_both_documents():
    changes = {"then_superiority": True, "effect": {"hazard_ratio": 0.9}}
    made = drafted(source_of(changes, interim(0.5, efficacy="obrien-fleming")))
    chance = re.search(r"superiority, ([\d.]+%), is that of rejecting", text(made.appendix))[1]
    assert chance in text(made.section)


def test_not_to_reject_at_the_final_analysis_is_no_stop_for_futility():
    rows = table("futility", "stopping")
    assert rows["Final"][1::2] == ["–", "–"] and rows["Overall"][1::2] == rows["Interim"][1::2]
    assert "futility" not in text(appendix("efficacy"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        # 1 / 1.3 = 0.76923, rounded towards failure
        ("beneficial", r"HR, \psi | 0.7693"),
        ("beneficial", "rounds in the conservative direction to 0.7693."),
        # log 0.4 / log 0.5 = 1.321928
        ("wellek", r"\frac{\log 0.4 }{\log 0.5 } = 1.321928"),
        ("reached", "The data are those of interim analysis 1"),
        ("reached", "so non-inferiority is not demonstrated at this analysis."),
        ("beyond-m1", "which exceeds M1"),
        ("95-95", "Bayesian method. With independent flat priors"),
        ("95-95", "Delta method. The fraction of the effect that is lost"),
        ("co-primary", "the joint power for the co-primary endpoints"),
        ("non-adherence", "is not a type I error rate"),
        ("unlimited", "Follow-up after the end of enrolment (months) | Unlimited"),
        ("milestone-equivalence", "Lower equivalence margin, on the same scale | −8"),
    ],
)
def test_the_appendix_says(name, words):
    assert words in text(appendix(name))


def test_a_margin_is_read_within_the_follow_up():
    """With a median of 300 months, the curves are still parting when the trial ends at about 36."""
    given = drafted(source_of({"control.median": 300}))
    gap = given.results.endpoints[0].margin.follow_up_gap
    assert gap.time == pytest.approx(36, abs=0.1)
    assert (gap.control, gap.treatment) == pytest.approx((0.5 ** (gap.time / 300), 0.5 ** (1.3 * gap.time / 300)))
    assert "Time of that largest difference | 36 months" in lines(given.appendix)


@every_design
def test_the_section_can_point_to_each_part_by_its_number(name):
    results, outline = documents(name).results, Outline.of(documents(name).results)
    wanted = {"strategy": outline.strategy, "sensitivity": outline.sensitivity, "simulation": outline.simulation}
    wanted |= {"notation": "A1", "decisions": outline.decisions, "inputs": outline.inputs}
    for part, numbers in {
        "margin": outline.margins,
        "sample-size": outline.sizes,
        "boundaries": outline.boundaries,
        "observed": outline.observed,
    }.items():
        wanted |= {part if at == results.lead else f"{part}-endpoint-{at + 1}": numbers[at] for at in numbers}
    for (treatment, at), label in outline.compared.items():
        wanted[f"observed{f'-endpoint-{at + 1}' * (at != results.lead)}-treatment-{treatment + 1}"] = label
    headings = {heading.get("id"): heading[0].text for heading in appendix(name).xpath("//h1[span]")}
    assert headings == {part: label for part, label in wanted.items() if label}


@every_design
def test_it_repeats_no_paragraph_of_the_section(name):
    def paragraphs(tree):
        return {" ".join(node.text_content().split()) for node in tree.xpath("//main//p[not(@class)]")}

    assert paragraphs(appendix(name)) & paragraphs(documents(name).section) == set()


def test_it_holds_the_hash_and_nothing_internal(tmp_path):
    waiver = {"waivers": [{"code": "assumes-benefit", "reason": "A private reason."}], "effect.hazard_ratio": 0.9}
    (tmp_path / "trial.toml").write_text("# INTERNAL: fall back to 1.25\n" + to_toml(source_of(waiver).spec))
    given = drafted(reportgen.load(tmp_path / "trial.toml"))
    whole = given.appendix.body.text_content()
    assert any(finding.waiver for finding in given.results.findings)
    assert given.results.sha256 in whole
    assert not re.search("INTERNAL|private|assumes-benefit|waive|hazard_ratio", whole)


def unlabelled(model=Spec):
    """The keys that the table of inputs could reach, and has no words for."""
    for slot in table_of(model).slots.values():
        try:
            label = label_of(model, slot)
        except KeyError:
            yield f"{model.__name__}.{slot.key}"
            continue
        if label and label.form != "count" and (inner := inner_table(slot.structure)):
            yield from unlabelled(inner.model)


def test_every_key_of_the_spec_has_a_label():
    assert list(unlabelled()) == [], "add each to reportgen/render/views/appendix/labels.py"


def test_every_label_has_a_key():
    assert [key for model, keys in labels.LABELS.items() for key in keys if key not in table_of(model).slots] == []


def test_a_key_with_no_label_is_reported_and_still_printed(monkeypatch):
    monkeypatch.delitem(labels.LABELS[DesignSpec], "power")
    assert list(unlabelled()) == ["DesignSpec.power"]
    assert "Power | 0.9" in lines(drafted(source_of()).appendix)


def test_no_figure_is_flat_or_only_repeats_a_table():
    def figures(name):
        return set(appendix(name).xpath("//figure/img/@data-figure"))

    assert "power-by-time" in figures("log-rank-beneficial") - figures("rmst-superiority")
    assert not {"boundaries", "observed"} & figures("reached")


def test_the_numbers_at_risk_stand_under_the_kaplan_meier_curves():
    given = source_of(SUBJECTS)
    files = reportgen.documents(given, reportgen.calculate(given, jobs=1), formats=["html"])
    drawn = lxml.etree.fromstring(files["figures/kaplan-meier-1.svg"])
    words = [node.text for node in drawn.iter("{*}text")]
    subjects = given.subjects[0, 0]
    for arm, times in {
        "Standard therapy": subjects.time[~subjects.treated],
        "New therapy": subjects.time[subjects.treated],
    }.items():
        start = words.index(arm, words.index("Number at risk")) + 1
        assert words[start : start + 7] == [str(sum(time >= tick for time in times)) for tick in range(0, 35, 5)]
    assert "figures/observed.svg" in files
    assert ["New therapy: participants", "200"] in csv.reader(
        io.StringIO(files["tables/observed.csv"].decode("utf-8-sig"))
    )
