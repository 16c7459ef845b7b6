"""Where the section ends, when what follows it has no heading of its level."""

import pytest
from lxml import etree

from reportgen.errors import InputError
from reportgen.render.word.markup import NAMESPACES
from reportgen.render.word.package import archive
from tests.render.word import hosts
from tests.render.word.hosts import SECTION, TITLE, caption, control, field, h, mark, p, setup
from tests.render.word.merged import Merged

PAGE = p('<w:r><w:br w:type="page"/></w:r>')
OLD = TITLE + p("Old text, which is longer than any title.") + h(2, "Old part") + p("Old.")
KEPT = p("Kept.")
NEXT = h(1, "Oversight")
LISTED = SECTION.replace('<h1 id="references">References</h1>', '<p class="list-title">References</p>')
LARGE = {"Own1": ("", '<w:sz w:val="28"/>')}


def bold(words, size=20, properties=""):
    return p(f'<w:r><w:rPr><w:b/><w:sz w:val="{size}"/></w:rPr><w:t>{words}</w:t></w:r>', properties=properties)


def host_like(merged, body):
    """The merged file, as if edited in Word."""
    document = f"<w:document {NAMESPACES}><w:body>{body}{setup()}</w:body></w:document>"
    merged.path.write_bytes(archive(merged.parts | {"word/document.xml": document.encode()}))
    return merged.path


def body_of(merged):
    return "".join(etree.tostring(block, encoding="unicode") for block in merged.body[:-1])


@pytest.mark.parametrize("after", ["", NEXT])
@pytest.mark.parametrize(
    ("start", "title"),
    [
        (PAGE + bold("REFERENCES"), "REFERENCES"),
        (p("Bibliography"), "Bibliography"),
        (p(properties=setup(landscape=True)) + bold("Appendix 1: Signatures"), "Appendix 1: Signatures"),
        (p("INVESTIGATOR’S AGREEMENT"), "INVESTIGATOR’S AGREEMENT"),
        (control(bold("Sponsor signature page")), "Sponsor signature page"),
        (p("Annex A", style="heading6") + p("Part", style="heading6"), "Annex A"),
        (p(field("ADDIN EN.REFLIST", "Smith 2020.")), "Smith 2020."),
        (hosts.table(h(1, "Ethics")), "Ethics"),
        (bold("2. Ethics", 28), "2. Ethics"),
        (bold("Ethics", properties='<w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr>'), "Ethics"),
        (bold("Contacts", 28, "<w:pageBreakBefore/>"), "Contacts"),
    ],
)
def test_a_part_that_plainly_starts_is_kept_in_every_run(host, start, title, after):
    first = Merged(host(OLD + start + KEPT + after, traits=LARGE), LISTED)
    second = Merged(first.path, LISTED)
    assert [line for line in first.lines if line.startswith("Old")] == []
    assert first.lines.index("Cox 1972.") < first.lines.index(title) < first.lines.index("Kept.")
    assert (second.lines, second.pages(), second.notes) == (first.lines, first.pages(), first.notes)
    assert len(first.find("//w:br")) == len(second.find("//w:br")) == start.count("<w:br ")
    assert any(f'end before "{title}' in note for note in first.notes)


@pytest.mark.parametrize(
    ("doubt", "after"),
    [
        (PAGE + p("Doubt: I have read this protocol."), ""),
        (p(properties=setup()) + hosts.table(p("Doubt")), ""),
        (p("Doubt: ____________"), ""),
        (bold("Doubt"), ""),
        (PAGE + bold("Doubt"), NEXT),
        (bold("Doubt", 28), NEXT),
        (bold("2 Doubt"), NEXT),
        (bold("Doubt signatures") + h(2, "More"), NEXT),
        (h(2, "Doubt signatures"), ""),
    ],
)
def test_an_unclear_end_is_refused_until_a_bookmark_settles_it(host, doubt, after):
    with pytest.raises(InputError, match=r'not clear where .* ends: "(2 )?Doubt.*bookmark named reportgen_end'):
        Merged(host(OLD + doubt + KEPT + after, traits=LARGE))
    end = p("Old end.", mark("reportgen_end"))
    for body, stays in ((OLD + end + doubt + KEPT, True), (OLD + doubt + KEPT + end, False)):
        first = Merged(host(body + after, traits=LARGE))
        assert ("Kept." in first.lines, any("Doubt" in line for line in first.lines)) == (stays, stays)
        assert "Old end." not in first.lines
        assert Merged(first.path).lines == first.lines


@pytest.mark.parametrize(
    ("old", "after"),
    [
        (bold("Old title") + p("Old."), NEXT),
        (PAGE + p("Old."), NEXT),
        (h(2, "References") + p("Old."), NEXT),
        (bold("Old title") + h(2, "Old part") + p("Old."), ""),
        (PAGE + bold("1.2 Old title") + p("Old."), ""),
        (PAGE + caption("_Ref9", "1", "Old") + hosts.table(bold("References")), ""),
        (p("Appendix 2 has more of the Old."), ""),
    ],
)
def test_what_belongs_to_the_old_section_goes(host, old, after):
    merged = Merged(host(OLD + old + after, traits=LARGE))
    assert not any("Old" in line for line in merged.lines)
    assert not any("taken to end" in note for note in merged.notes)


def test_what_is_added_after_an_earlier_build_is_kept(host):
    first = Merged(host(OLD), LISTED)
    second = Merged(host_like(first, body_of(first) + KEPT), LISTED.replace("872", "900"))
    assert second.lines == [line.replace("872", "900") for line in first.lines] + ["Kept."]


def test_our_lists_go_if_the_hidden_bookmark_was_deleted_and_a_moved_one_costs_nothing(host):
    first = Merged(host(OLD), LISTED)
    unmarked = body_of(first).replace("_reportgen_end", "other")
    assert Merged(host_like(first, unmarked), LISTED).lines == first.lines
    moved = Merged(host_like(first, unmarked + bold("References") + KEPT + p(mark("_reportgen_end"))), LISTED)
    assert moved.lines == [*first.lines, "References", "Kept.", ""]


def test_a_bookmark_outside_the_section_is_refused(host):
    with pytest.raises(InputError, match="reportgen_end is not in the statistical section"):
        Merged(host(OLD + NEXT + p(mark("reportgen_end"))))
