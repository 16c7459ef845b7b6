"""The interim analyses, the multiplicity adjustments, the sample size and the synopsis."""

import math
import re
from statistics import NormalDist

import pytest

import reportgen
from tests.documents.matrix import DESIGNS, another, documents, drafted, grid, interim, lines, source_of, text

NORMAL = NormalDist()
every_design = pytest.mark.parametrize("name", DESIGNS)
CENSORED = {"estimand.intercurrent_events": [{"event": "Rescue therapy", "strategy": "hypothetical"}]}


def part(tree, heading):
    """The lines from a heading up to the next of its rank."""
    start = tree.get_element_by_id(heading)
    later = start.xpath(f"following::*[self::h1 or self::h2 or self::{start.tag} or @id='references']")
    found, title = lines(tree), " ".join(start.text_content().split())
    found = found[found.index(title) + 1 :]
    return "\n".join(found[: found.index(" ".join(later[0].text_content().split()))] if later else found)


def size(name):
    return part(documents(name).section, "sample-size")


def rows(tree, table):
    found = tree.get_element_by_id(table).xpath("tbody/tr")
    return [[" ".join(cell.text_content().split()) for cell in row] for row in found]


def number(pattern, found):
    return float(re.search(pattern, found)[1].replace(",", ""))


def test_the_sample_size_can_be_recomputed_from_the_section_alone():
    """By Schoenfeld (1983) for the events, and Lachin and Foulkes (1986) for the probability of one."""
    changes = {"effect.hazard_ratio": 0.95, "dropout": {"probability": 0.05, "at": 12}, "design.power": 0.85}
    found = part(drafted(source_of(changes)).section, "sample-size")
    ratio, margin = number(r"true (?:HR|hazard ratio[ (HR)]*) of ([\d.]+\d)", found), number(r"margin ([\d.]+)", found)
    z = NORMAL.inv_cdf(1 - number(r"level of ([\d.]+\d)", found)) + NORMAL.inv_cdf(number(r"(\d+)% power", found) / 100)
    events = 4 * z**2 / math.log(margin / ratio) ** 2
    accrual, after = number(r"enrolment over (\d+)", found), number(r"(\d+) months of follow-up", found)
    loss = -math.log(1 - number(r"(\d+)% loss", found) / 100) / number(r"follow-up by (\d+)", found)
    chance = 0
    for hazard in (math.log(2) / number(r"median of (\d+)", found) * each for each in (1, ratio)):
        rate = hazard + loss
        chance += hazard / rate * (1 + math.exp(-rate * after) * math.expm1(-rate * accrual) / (rate * accrual)) / 2
    assert number(r"([\d,]+) events will provide", found) == math.ceil(events)
    assert number(r"Approximately ([\d,]+) participants", found) == 2 * math.ceil(events / chance / 2)


@every_design
def test_the_section_commits_and_does_not_derive(name):
    found, tree = size(name), documents(name).section
    assert "Equation" not in found
    assert len(re.findall(r"^Table \d+\.", found, re.M)) <= 3
    assert "conservative direction" not in found
    assert text(documents(name).appendix).count("rounded in the conservative direction") == 1
    assert not tree.xpath("//figure[starts-with(@id, 'figure-sensitivity')]")
    # A margin binds, so it may have a fifth digit.
    for decimal in re.findall(r"\d+\.\d+", re.sub(r"\(margins? [^)]*\)|^[\d.]+ |reportgen \S+", "", found, flags=re.M)):
        assert len(decimal.replace(".", "").strip("0")) <= 4, decimal


@every_design
def test_an_error_rate_comes_with_its_null_hypothesis(name):
    for sentence in re.split(r"(?<=[%)a-z])\. |\n", size(name)):
        assert "type I error" not in sentence or "under the null hypothesis (" in sentence


@every_design
def test_the_synopsis_stands_alone_and_gives_the_sections_numbers(name):
    made = documents(name)
    assert len(made.synopsis.xpath("//main/p")) == 3
    assert not made.synopsis.xpath("//main//*[self::table or self::a or self::figure]")
    statement = re.findall(r"\d[\d.,]*\d", part(made.synopsis, "sample-size"))
    # A design in events alone has no paragraph on its assumptions.
    paragraphs = 3 if made.results.subjects else 2
    assert statement == re.findall(r"\d[\d.,]*\d", " ".join(size(name).splitlines()[:paragraphs]))


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        # 4 (1.95996 + 1.28155)² / log²(1.3) = 610.59
        ("plain", "611 events will provide 90% power to demonstrate non-inferiority (margin 1.30)"),
        # 1.3 exp(-1.95996 × 2 / √611) = 1.1094
        ("plain", "of about 1.109 or lower would demonstrate non-inferiority."),
        # exp(1.95996 × 2 / √329) / 1.3 = 0.9548
        ("beneficial", "of about 0.955 or higher would demonstrate non-inferiority."),
        ("plain", "If events accrue more slowly than expected, follow-up will be extended."),
        ("equivalence", "at a one-sided significance level of 0.025 for each margin"),
        ("wellek", "at a significance level of 0.025."),
        ("equivalence-hopeless", "no observed HR would demonstrate equivalence."),
        # 250 × (0.7295 + 0.8219) = 388 events, and Φ(log(1.3 / 1.35) √388 / 2 - 1.95996) = 0.0099, rounded up
        ("past-margin", "concluding non-inferiority (margin 1.30) with this sample size is 1.0%"),
        ("all-given", "follow-up until the required number of events is reached"),
        ("early-analysis", "before enrolment is complete."),
        ("unlimited", "The final analysis will take place when every participant has completed follow-up."),
        ("capped", "no participant’s time at risk will exceed 18 months."),
        ("events-may-not-come", "is eventually reached, with no limit on follow-up, is"),
        ("late-horizon", "that no estimate is available at 35 months"),
        ("by-simulation", "simulated trials (random seed 1)"),
        ("one-arm", "The exact type I error rate under the null hypothesis (HR of 1.30)"),
        ("secondary", "Allowing for the testing order, and assuming the effects"),
        ("secondary", "which is the power averaged over the prior distribution"),
        ("synthesis", "treats the historical estimate and its standard error as fixed at their observed values."),
        ("co-primary", "The sample size is determined by a target of 90% for the joint power."),
        ("split", "progression-free survival determines the sample size."),
        ("futility", "assumes that the futility boundary is followed."),
        ("efficacy", "A design with no interim analysis would require 611 events."),
        ("log-rank-beneficial", "True hazard ratio after 6 months"),
        ("grid-of-four", "Of the 48 combinations calculated"),
    ],
)
def test_the_sample_size_says(name, sentence):
    assert sentence in size(name)


def test_a_rate_under_another_null_hypothesis_is_not_called_a_type_one_error_rate():
    assert "gave a power of" in size("non-adherence")
    assert "type I error" not in size("non-adherence")
    assert "The trial is not powered for the subsequent test of superiority." in size("efficacy")


def test_the_table_of_power_has_a_worse_effect_and_a_lower_event_rate():
    table = rows(documents("plain").section, "table-power")
    assert [row[0] for row in table[::2]] == [
        "As assumed",
        "True HR of 1.10",
        "Hazard rate 20% lower in both arms",
    ]
    # Φ(log(1.3 / 1.1) √611 / 2 - 1.95996) = 0.5417
    assert [row[2] for row in table[::2]] == ["90.0%", "54.1%", "90.0%"]


def test_a_table_that_is_cut_short_keeps_the_design():
    assert documents("grid-of-four").section.xpath("//table[@id='table-sensitivity-1']//tr[@class='chosen']")


def test_the_boundaries_are_rounded_towards_failure():
    """rpact: O'Brien-Fleming-type spending at a half gives 2.9626 and 1.9686, at levels 0.001525 and 0.024500."""
    _, first, final = rows(documents("capped-interim").section, "table-boundaries")
    assert (first[4:6], first[-1], final[4], final[-1]) == (["2.963", "0.0015"], "0.0015", "1.969", "0.0250")


def test_an_interim_plan_says_who_sees_it_and_what_is_reported():
    section = documents("efficacy").section
    plan, order = part(section, "interim-analyses"), part(section, "multiplicity")
    for words in (
        "data monitoring committee",
        "repeated",
        "median-unbiased",
        "will not in itself end the trial",
    ):
        assert words in plan
    assert "against the same efficacy boundary" in order
    assert "progression-free survival, at the planned final analysis only" in order
    assert "median-unbiased" not in part(documents("futility").section, "interim-analyses")


def test_what_has_taken_place_is_stated_once_and_the_plan_stays():
    made = drafted(source_of(interim(0.5, efficacy="obrien-fleming", events_reached=[310, 629])))
    plan, held = part(made.section, "interim-analyses").split("Analyses performed")
    assert "The interim and final analyses of overall survival took place at 310 and 629" in held
    assert "are as observed." in held and "Interim | 307" in plan and text(made.section).count("took place") == 1
    assert "The final analysis will take place when 613" in part(made.section, "sample-size")


def test_follow_up_continues_for_another_primary_endpoint():
    changes = {"alpha_share": 0.5}, another("primary", alpha_share=0.5), interim(0.5, efficacy="pocock")
    plan = part(drafted(source_of(*changes)).section, "interim-analyses")
    assert "Follow-up will continue, and the remaining analyses will take place as planned" in plan
    assert "may then be stopped" not in plan


def test_an_interim_analysis_in_the_sponsors_words_alone_is_not_denied():
    assert part(documents("plain").section, "interim-analyses") == "No interim analysis is planned."
    made = drafted(source_of({"text.interim": "Safety will be reviewed after a year."}))
    for tree in (made.section, made.synopsis):
        assert "Safety will be reviewed after a year." in text(tree)
        assert not re.search(r"No interim analysis|Interim analyses \| None", text(tree))


def test_censoring_that_the_calculation_leaves_out_is_stated_and_reviewed():
    made, sentence = drafted(source_of(CENSORED)), "does not allow for censoring due to rescue therapy"
    assert sentence in part(made.section, "sample-size")
    assert "censoring-without-rate" in {finding.code for finding in made.results.findings}
    assert sentence not in size("plain")


@pytest.mark.parametrize(("changes", "raised"), [({}, True), ({"text.sample_size": "800 will be enrolled."}, False)])
def test_a_final_design_in_events_alone_is_asked_for_its_participants(changes, raised):
    given = source_of(*DESIGNS["events-alone"], {"study.status": "final"}, changes)
    assert ("no-sample-size" in {finding.code for finding in reportgen.calculate(given).findings}) == raised


def test_every_grid_keeps_its_files_and_the_synopsis_has_its_own():
    grids = [grid({path: [0.9, 1]})["sensitivity"][0] for path in ("effect.hazard_ratio", "control.median")]
    files = reportgen.documents(source_of({"sensitivity": grids}), formats=["docx"])
    expected = {f"{kind}s/sensitivity-{n}.{end}" for n in (1, 2) for kind, end in (("table", "csv"), ("figure", "svg"))}
    assert expected | {"synopsis.docx"} <= set(files)
    assert "synopsis.html" not in files
    assert files["tables/sensitivity-2.csv"].decode("utf-8-sig").startswith("Median in the control arm (months),")


def test_the_sample_size_layout_has_only_the_headings_that_it_needs():
    def headings(name):
        return [heading.text_content() for heading in documents(name).section.iter("h2")]

    assert headings("superiority") == ["1.1 Hypotheses and Analysis", "1.2 Sample Size Determination"]
    assert headings("reached")[1] == "1.2 Interim Analyses"


@pytest.mark.slow
def test_a_plot_by_the_margin_has_its_axis_in_the_percentage_points_that_it_names():
    changes = {"margin": {"survival_difference": 0.1}}, grid({"margin.survival_difference": [0.08, 0.1, 0.12]})
    svg = reportgen.documents(source_of(*changes), formats=["html"])["figures/sensitivity-1.svg"].decode()
    labels = re.findall(r">([^<>]+)</text>", svg)
    assert "percentage points" in " ".join(labels)
    assert {8, 10, 12} <= {float(label) for label in labels if re.fullmatch(r"[\d.]+", label)}
