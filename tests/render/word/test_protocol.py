"""The section put into a sponsor's protocol. The expected numbers are counted from the hosts' headings."""

import random
import re
import shutil
import subprocess

import pytest
from lxml import etree

from reportgen.errors import InputError
from tests.render import sample
from tests.render.word import hosts
from tests.render.word.hosts import AFTER, BEFORE, OLD, SECTION, TITLE, caption, control, field, h, mark, p, run, setup
from tests.render.word.merged import SYNOPSIS, Merged, text

UNENDED = '<w:bookmarkStart w:id="5" w:name="reportgen_synopsis"/>'
WIDE = SECTION.replace(hosts.TABLE, sample.grid("size", 14))


def test_the_section_is_replaced_in_the_hosts_styles(host):
    merged = Merged(host())
    start, end = merged.lines.index("STATISTICAL considerations "), merged.lines.index("Oversight")
    assert list(filter(None, merged.lines[start + 1 : end])) == [
        "Analysis Sets",
        "All are analysed.",
        "Full set",
        "Analyses of the Primary Objective",
        "Primary Objective: Survival",
        "See Section 2.3 and Table 2 in Section 2.",
        "Sample Size",
        "Table 2: Size of 872",
        *("Arm", "N", "Both", "872"),
        "References",
        "Cox 1972.",
    ]
    words = ("Analysis Sets", "Primary Objective: Survival", "All are analysed.", ": Size of 872", "872", "References")
    assert [merged.style(each) for each in words] == ["Own2", "Own3", "Prose", "Legend", "Cell", "Own2"]
    assert merged.find("//w:tblStyle/@w:val") == ["Boxed", "Boxed"]
    assert merged.find("//w:p[w:pPr/w:numPr/w:numId/@w:val='0']//w:t/text()") == ["References"]
    # The host's List Bullet is in another font than its text.
    assert merged.style("Full set") == "ListBulletX"
    assert any("first_section = 2" in note for note in merged.notes)


def test_all_else_is_kept(host):
    path = host(
        BEFORE.replace("_Ref1 ", "_Ref20 ")
        + TITLE
        + p(mark("_Toc1", run("Old")))
        + h(1, "Oversight")
        + p(hosts.note(3))
    )
    given = path.read_bytes()
    merged, before = Merged(path), hosts.parts(given)
    changed = {name for name in before if merged.parts[name] != before[name]}
    assert changed == {"word/document.xml", "word/styles.xml", "word/numbering.xml"}
    old, new = (
        [etree.tostring(block, method="c14n") for block in body]
        for body in (etree.fromstring(before["word/document.xml"])[0], merged.body)
    )
    assert (new[:7], new[-3:]) == (old[:7], old[-3:])
    for name in ("word/styles.xml", "word/numbering.xml"):
        old, new = ({etree.tostring(each) for each in etree.fromstring(file[name])} for file in (before, merged.parts))
        assert old < new
    assert path.read_bytes() == given


def test_references_from_elsewhere_follow_their_targets(host):
    merged = Merged(host())
    assert merged.marked("_Ref1") == merged.marked("_Toc1") == "Sample Size"
    assert merged.marked("_Ref400") == "Primary Objective: Survival"
    assert {"Size: Section 2.3, Sample Size.", "Table 3: Committees", "See Table 3 and 2.2.1."} <= set(merged.lines)


def test_the_old_texts_notes_and_pictures_go_and_others_stay(host):
    merged = Merged(host())
    assert re.findall(rb"Note \d", merged.parts["word/footnotes.xml"]) == [b"Note 1", b"Note 3"]
    assert hosts.OLD_PICTURE not in merged.parts.values()
    assert merged.parts["word/media/picture1.png"] == hosts.LOGO


def test_its_own_output_gives_the_same_file_and_takes_a_change(host):
    charts = {"power": sample.charts()["power"]}
    section = WIDE + sample.figure("power", charts["power"]) + '<div class="equation" id="e">x = 1</div>'
    first = Merged(host(BEFORE + p(mark("reportgen_synopsis")) + TITLE + OLD + AFTER), section, charts=charts)
    second = Merged(first.path, section, charts=charts)
    assert (second.lines, second.pages(), second.parts.keys()) == (first.lines, first.pages(), first.parts.keys())
    for name in ("word/styles.xml", "word/numbering.xml"):
        assert second.parts[name] == first.parts[name]
    changed = Merged(second.path, SECTION.replace("872", "900"), synopsis=SYNOPSIS.replace("872", "900"))
    assert not any("872" in line for line in changed.lines)
    assert not [name for name in changed.parts if name.endswith(".svg")]
    assert changed.pages() == [("", "", True), ("", "", False)]


def test_a_reference_that_a_user_added_to_our_text_survives_new_numbers(host):
    first = Merged(host())
    (name,) = first.find("//w:p[.//w:t='Analysis Sets']/w:bookmarkStart/@w:name")
    blocks = "".join(etree.tostring(block, encoding="unicode") for block in first.body[:-1])
    ours = re.sub(r"<w:numPr>.*?</w:numPr>|<w:pStyle w:val=\"(ListB|Table)\w+\"/>", "", blocks)
    path = host(ours + p("Sets: ", field(f"REF {name} \\r", "2.1")))
    moved = hosts.heading(1, "10", "Statistical Considerations") + hosts.heading(2, "10.1", "General")
    assert "Sets: 2.2" in Merged(path, moved + hosts.heading(2, "10.2", "Analysis Sets")).lines


def test_a_reference_to_a_heading_that_goes_leads_to_the_one_above_with_a_note(host):
    old = h(2, "Analysis Sets") + h(3, mark("_Ref7", run("Completers")))
    merged = Merged(host(p("In ", field("REF _Ref7 \\r", "1.1.1")) + TITLE + old + h(1, "End")))
    assert "In 1.1" in merged.lines
    assert 'into "1.1.1 Completers" has lost its target, and now leads to "1.1 Analysis Sets"' in merged.notes[0]


def test_a_reference_to_a_table_follows_its_title_or_is_refused(host):
    start = p("In ", field("REF _Ref7 \\h", "Table 2")) + TITLE + caption("_Ref8", "1", "Other")
    assert "In Table 1" in Merged(host(start + caption("_Ref7", "2", "Size of 500"))).lines
    with pytest.raises(InputError, match=r'leads to "Table 2" \(bookmark _Ref7\)'):
        Merged(host(start + caption("_Ref7", "2", "Doses")))


def test_captions_that_count_within_chapters(host):
    label = run("Tab. ") + field("STYLEREF 1 \\s", "1") + run("-") + field("SEQ Tabelle \\* ARABIC \\s 1", "1")
    merged = Merged(host(h(1, "Summary") + p(label, " – Visits", style="Legend") + TITLE + h(1, "End")))
    assert {"Tab. 2-1 – Size of 872", "See Section 2.3 and Tab. 2-1 in Section 2."} <= set(merged.lines)


def test_a_section_at_a_lower_level_under_another_name(host):
    body = h(1, "Methods") + h(2, "Design") + h(2, "Statistics") + h(3, "Old") + h(2, "Ethics")
    merged = Merged(host(body), heading="statistics")
    assert [merged.style(each) for each in ("Analysis Sets", "Primary Objective: Survival")] == ["Own3", "Own4"]
    assert "See Section 1.2.3 and Table 1 in Section 1.2." in merged.lines
    assert "Old" not in merged.lines
    assert merged.lines[-1] == "Ethics"


def test_numbering_that_is_on_the_paragraphs_and_not_their_styles(host):
    def numbered(depth, title):
        properties = f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="1"/></w:numPr>'
        return p(title, style=f"heading{depth + 1}", properties=properties)

    merged = Merged(host(numbered(0, "One") + numbered(1, "Part") + numbered(0, "Statistical Considerations")))
    assert merged.find("//w:p[.//w:t='Sample Size']/w:pPr//@w:val") == ["heading2", "1", "1"]
    assert "See Section 2.3 and Table 1 in Section 2." in merged.lines
    assert any("everything after its heading" in note for note in merged.notes)


def test_a_host_with_typed_numbers_or_none(host):
    typed = Merged(host(h(1, "7.", "<w:r><w:tab/></w:r>", "Statistical Considerations"), numbered=False))
    assert {"7.3\tSample Size", "See Section 7.3 and Table 1 in Section 7."} <= set(typed.lines)
    bare = Merged(host(TITLE, numbered=False))
    assert "See Section “Sample Size” and Table 1 in Section “Statistical Considerations”." in bare.lines


@pytest.mark.parametrize("seed", range(12))
def test_content_controls_may_wrap_any_run_of_blocks(host, seed):
    blocks = [h(1, "One"), p("Kept"), TITLE, p("Old"), h(2, "Old"), p("Old"), h(1, "Three"), p("Kept too")]
    expected = Merged(host("".join(blocks))).lines
    draw = random.Random(seed)
    for _ in range(3):
        start, end = sorted(draw.sample(range(len(blocks) + 1), 2))
        blocks[start:end] = [control("".join(blocks[start:end]))]
    assert Merged(host("".join(blocks))).lines == expected


def test_a_bookmark_that_is_only_partly_in_the_section_keeps_both_ends(host):
    start, end = mark("Wide", "|").split("|")
    merged = Merged(host(start + h(1, "One") + TITLE + p("Old", end) + mark("Next") + h(1, "Three")))
    assert merged.find("w:bookmarkStart/@w:name") == ["Wide", "Next"]


RESTART = '<w:pgNumType w:start="5"/>'


def test_a_turned_table_does_not_restart_the_page_numbers(host):
    first = Merged(host(TITLE + h(1, "End"), last=setup(header=True, more=RESTART)), WIDE)
    assert first.pages() == [("", "5", True), ("landscape", "", True), ("", "", True)]
    assert Merged(first.path).pages() == [("", "5", True)]


def test_the_chapters_around_keep_their_pages_when_section_breaks_go(host):
    old = p(properties=setup(more=RESTART)) + p("Old", properties=setup(header=True, landscape=True))
    first = Merged(host(h(1, "One") + TITLE + old + h(1, "Schedule"), last=setup(landscape=True)))
    assert first.pages() == Merged(first.path).pages() == [("", "5", False), ("landscape", "", True)]
    assert text(first.find("//w:p[w:pPr/w:sectPr]/following-sibling::w:p")[0]) == "Schedule"


def test_a_page_break_before_the_next_chapter_stays(host):
    first = Merged(host(TITLE + p("Old") + p('<w:r><w:br w:type="page"/></w:r>') + h(1, "End")))
    for merged in (first, Merged(first.path)):
        assert [text(each) for each in merged.find("//w:p[.//w:br]/following-sibling::w:p")] == ["End"]


@pytest.mark.parametrize(
    ("place", "kept"),
    [
        (p(mark("reportgen_synopsis")), []),
        (p(mark("Reportgen_Synopsis", run("To come"))), []),
        (mark("reportgen_synopsis", p("To") + p("come")), []),
        # As LibreOffice saves it.
        (p(UNENDED, "To") + p(mark("reportgen_synopsis", run("come"))), []),
        (p("Statistics:", mark("reportgen_synopsis")), ["Statistics:"]),
        (hosts.table(p("Design", style="Cell"), p(mark("reportgen_synopsis"), style="Cell")), ["Design"]),
    ],
)
def test_a_bookmark_marks_the_place_of_the_synopsis(host, place, kept):
    first = Merged(host(h(1, "Summary") + place + p("Next") + TITLE + h(1, "End")))
    for merged in (first, Merged(first.path)):
        assert merged.lines[: len(kept) + 4] == ["Summary", *kept, "Size", "872, as Section 2.3 says.", "Next"]
        assert merged.style(" says.") == ("Cell" if "Design" in kept else "Prose")


CHANGE = f'<w:ins w:id="9" w:author="A">{run("New")}</w:ins>'


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (TITLE + p("Some ", CHANGE), r'"1 STATISTICAL considerations" has tracked changes, the first at "Some New"'),
        (TITLE + p("A", properties='<w:pPrChange w:id="9"><w:pPr/></w:pPrChange>'), "has tracked changes"),
        (TITLE + hosts.table(p("A", '<w:r><w:commentReference w:id="1"/></w:r>')), "has comments"),
        (
            h(1, "Aims") + p("Statistical Considerations"),
            r'no heading "Statistical Considerations".*"1 Aims".*--into-h',
        ),
        (TITLE + h(2, "Statistical considerations"), r'2 headings .*"1 STATISTICAL considerations", "1.1 Stat'),
        (TITLE + p(mark("reportgen_synopsis")), "inside the statistical section"),
        (p("Keep ", mark("reportgen_synopsis", run("this"))) + TITLE, "only part of a paragraph"),
        (p(UNENDED, "Old") + TITLE, "has no end"),
        (mark("reportgen_synopsis", h(1, "Summary")) + TITLE, "covers a heading"),
        (p(mark("reportgen_synopsis", CHANGE)) + TITLE, "The synopsis has tracked changes"),
        (TITLE + p('<w:r><w:fldChar w:fldCharType="begin"/></w:r>'), "A field crosses"),
    ],
)
def test_what_would_lose_work_or_is_unclear_is_refused(host, body, message):
    with pytest.raises(InputError, match=rf"host\.docx: .*{message}"):
        Merged(host(body))


def test_changes_elsewhere_are_kept_and_a_number_picks_among_headings(host):
    body = h(1, "Summary") + h(2, "Statistical Considerations") + p(CHANGE) + TITLE
    assert Merged(host(body), heading="2 Statistical Considerations").find("//w:ins//w:t/text()") == ["New"]


OLE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "cannot be read"),
        (lambda path: path.write_bytes(path.read_bytes()[:-300]), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"Old text", b"Odd text")), "is damaged"),
        (lambda path: hosts.write(path, "<w:p>"), "is damaged"),
        (lambda path: path.write_bytes(OLE + "WordDocument".encode("utf-16-le")), r"Word 97-2003 \(\.doc\)"),
        (lambda path: path.write_bytes(OLE + "EncryptedPackage".encode("utf-16-le")), "is encrypted"),
        (lambda path: hosts.write(path, kind="application/vnd.ms-word.document.macroEnabled.main+xml"), "macros"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(host, spoil, message):
    spoil(path := host())
    with pytest.raises(InputError, match=rf"host\.docx: The protocol .*{message}"):
        Merged(path)


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice")
def test_libreoffice_counts_as_we_do(host, tmp_path):
    path = Merged(host()).path
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", path], cwd=tmp_path, check=True)
    shown = "".join(subprocess.check_output(["pdftotext", "-layout", path.with_suffix(".pdf"), "-"], text=True).split())
    for words in ("2.3 Sample Size", "See Section 2.3 and Table 2", "3 Oversight", "Table 3: Committees", "Note 3"):
        assert words.replace(" ", "") in shown
