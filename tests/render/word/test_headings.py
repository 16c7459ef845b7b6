"""Our headings in a sponsor's scheme, and references to the old ones. The numbers are counted from the hosts."""

import pytest

from reportgen.render.html.finish import finish
from reportgen.render.word import to_docx
from tests.render import sample
from tests.render.word import hosts
from tests.render.word.hosts import DECIMAL, TITLE, field, h, heading, mark, p, run
from tests.render.word.merged import Merged, Written

DEEP = (
    heading(1, "10", "Statistical Considerations")
    + '<p>See <a class="ref" href="#s10-1-1-2"></a> in <a class="ref" href="#s10"></a>.</p>'
    + "".join(heading(number.count(".") + 1, number, f"At {number}") for number in ("10.1", "10.1.1", "10.1.1.1"))
    + heading(4, "10.1.1.2", "Deepest")
)
ROMAN = [("upperRoman", "%1."), ("upperLetter", "%2."), ("decimal", "%3.")]


@pytest.mark.parametrize(
    ("scheme", "model", "line"),
    [
        (DECIMAL[:3], "Own3", "See Section 2.1.1.2 in Section 2."),
        (DECIMAL[:1], "Own1", "See Section 2.1.1.2 in Section 2."),
        ([("decimal", "Section %1"), DECIMAL[1], *[("none", "")] * 7], "Own2", "See Section 2.1.1.2 in Section 2."),
        (ROMAN, "Own3", "See Section II.A.1.b in Section II."),
    ],
)
def test_a_level_that_the_host_lacks_continues_its_look_and_its_numbers(host, scheme, model, line):
    used = "".join(h(level, "Part") for level in range(1, int(model[-1]) + 1))
    first = Merged(host(used + p("Annex", style="heading6") + TITLE + h(1, "End"), scheme=scheme), DEEP)
    assert line in first.lines
    assert model in first.ancestry(first.style("Deepest"))
    assert (first.setting("Deepest", "outlineLvl"), first.setting("Deepest", "color")) == ("3", None)
    second = Merged(first.path, DEEP)
    for name in ("word/styles.xml", "word/numbering.xml"):
        assert second.parts[name] == first.parts[name]
    assert second.lines == first.lines


def test_the_parts_of_a_chapter_do_not_start_pages_as_it_does(host):
    traits = {"Own1": ("<w:pageBreakBefore/>", '<w:sz w:val="32"/>')}
    merged = Merged(host(TITLE + h(1, "End"), scheme=DECIMAL[:1], traits=traits), DEEP)
    assert merged.setting("Deepest", "pageBreakBefore") == "0"
    assert [merged.setting(words, "sz") for words in ("At 10.1", "At 10.1.1", "Deepest")] == ["28", "24", "24"]


def test_headings_that_are_formatted_by_hand_and_numbered_from_nought(host):
    def typed(level, words):
        return p(f'<w:r><w:rPr><w:color w:val="000000"/></w:rPr><w:t>{words}</w:t></w:r>', style=f"heading{level}")

    body = typed(1, "8.0 Design") + typed(2, "8.1 Arms") + typed(1, "9.0 Statistical Considerations")
    merged = Merged(given := host(body, numbered=False), DEEP)
    assert {"9.1 At 10.1", "9.1.1.2 Deepest"} <= set(merged.lines)
    for file in (merged, Written(to_docx(finish(sample.page(DEEP)), {}, given))):
        assert [file.setting(words, "color") for words in ("At 10.1", "Deepest")] == ["000000", "000000"]
        assert file.find("//w:p[.//w:t='At 10.1']/w:pPr/w:rPr/w:color/@w:val") == ["000000"]
    assert any("first_section = 9 " in note for note in merged.notes)


OURS = {
    "10": "Statistical Considerations",
    "10.1": "General Considerations",
    "10.2": "Analysis Sets",
    "10.3": "Analyses of Demographics and Other Baseline Variables",
    "10.4": "Analyses Associated with the Primary Objective",
    "10.4.1": "Primary Objective",
    "10.4.1.1": "Handling of Missing Data in Relation to Primary Estimand",
    "10.4.1.2": "Sensitivity Analysis",
    "10.4.1.3": "Non-inferiority Margin",
    "10.5": "Analyses Associated with the Secondary Objectives",
    "10.6": "Safety Analyses",
    "10.7": "Other Analyses",
    "10.8": "Interim Analyses",
    "10.9": "Multiplicity Adjustments",
    "10.10": "Sample Size Determination",
    "10.10.1": "Sensitivity to the Assumptions",
}


@pytest.mark.parametrize(
    ("old", "number", "is_told"),
    [
        (["Determination of Sample Size"], "1.10", False),
        (["Sample Size and Power Calculations"], "1.10", False),
        (["Number of Patients"], "1.10", False),
        (["Methods", "Justification of the sample size"], "1.10", False),
        (["Populations for Analyses"], "1.2", False),
        (["Baseline Characteristics"], "1.3", True),
        (["Analysis of the Primary Efficacy Endpoint"], "1.4", False),
        (["Secondary Endpoint(s)"], "1.5", False),
        (["Choice of the Noninferiority Margin"], "1.4.1.3", False),
        (["Analysis of Safety and Tolerability"], "1.6", False),
        (["Planned Interim Analysis"], "1.8", False),
        (["Multiple Comparisons"], "1.9", False),
        (["Missing Data"], "1.4.1.1", True),
        (["Interim Analyses and Stopping Rules"], "1.8", False),
        # That of the primary objective is another analysis.
        (["Secondary Endpoints", "Sensitivity Analysis"], "1.5", True),
        (["Pharmacokinetic Analyses"], "1", True),
        (["Other Pharmacokinetic Analyses"], "1", True),
    ],
)
def test_a_reference_finds_its_heading_by_subject(host, old, number, is_told):
    section = "".join(heading(key.count(".") + 1, key, title) for key, title in OURS.items())
    headings = "".join(h(2, title) for title in old[:-1]) + h(len(old) + 1, mark("_Ref7", run(old[-1])))
    merged = Merged(host(p("In ", field("REF _Ref7 \\r", "0")) + TITLE + headings + h(1, "End")), section)
    assert merged.lines[0] == f"In {number}"
    assert any(note.endswith("Check it.") for note in merged.notes) == is_told


def test_a_reference_by_number_has_the_levels_above_unless_it_asks_not_to(host):
    line = p(field("REF _Ref7 \\r", "I.A"), " or ", field("REF _Ref7 \\n", "A"))
    old = h(2, mark("_Ref7", run("Sample Size")))
    assert Merged(host(line + TITLE + old, scheme=ROMAN), hosts.SECTION).lines[0] == "I.C or C"
