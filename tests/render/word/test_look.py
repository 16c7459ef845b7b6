"""What a sponsor's running text carries must not spoil tables, figures, equations and lists."""

from base64 import b64encode

import pytest

from reportgen.render.html.finish import finish
from reportgen.render.word import to_docx
from tests.render import sample
from tests.render.word import hosts, validity
from tests.render.word.hosts import TITLE, caption, h, heading, mark, p, setup, table
from tests.render.word.merged import Merged, Written

PICTURE = f'<img alt="Chart" src="data:image/png;base64,{b64encode(hosts.LOGO).decode()}">'
SECTION = (
    heading(1, "10", "Statistical Considerations")
    + "<p>Running.</p><ul><li>Item<p>More.</p></li></ul>"
    + hosts.TABLE
    + '<p class="note">Note.</p><div class="equation" id="e">x = 1</div>'
    + f'<figure id="f">{PICTURE}<figcaption>Chart</figcaption></figure>'
    + '<p class="list-title">Works</p><ol class="references"><li>Cox.</li></ol>'
)
LONG = "The sponsor writes its protocol in sentences of this length, which are far longer than any label. "
BODY = h(1, "Design") + p(LONG) + TITLE + p("Old.") + h(1, "End")
CELLS = ("Arm", "Both")
# The equation is found by its bracket, and the figure by its drawing.
APART = (*CELLS, "Note.", "(", "drawing", ". Size of 872")
BOX = '<w:pBdr><w:left w:val="single"/></w:pBdr>'
# The property, the setting that it makes, its harmless values, and the paragraphs that must have one of those.
TRAITS = [
    ('<w:ind w:left="1080"/>', "ind/@w:left", {"0"}, APART),
    ('<w:ind w:right="1080"/>', "ind/@w:right", {"0"}, APART),
    ('<w:ind w:firstLine="720"/>', "ind/@w:firstLine", {"0"}, (*APART, "More.", "Works")),
    ('<w:ind w:firstLineChars="200"/>', "ind/@w:firstLineChars", {"0"}, (*APART, "Item", "More.", "Cox.")),
    ('<w:ind w:hanging="720"/>', "ind/@*[local-name()='hanging' or local-name()='firstLine']", {"0"}, APART),
    ('<w:jc w:val="both"/>', "jc", {"left", "center", "right"}, APART),
    ('<w:spacing w:line="480" w:lineRule="auto"/>', "spacing/@w:line", {"240"}, APART),
    ('<w:spacing w:line="240" w:lineRule="exact"/>', "spacing/@w:lineRule", {"auto"}, APART[2:]),
    ('<w:spacing w:line="400" w:lineRule="exact"/>', "spacing/@w:line", {"240"}, APART),
    ('<w:spacing w:before="480"/>', "spacing/@w:before", {"40"}, CELLS),
    ('<w:spacing w:after="480"/>', "spacing/@w:after", {"40"}, CELLS),
    ('<w:spacing w:afterAutospacing="1"/>', "spacing/@w:afterAutospacing", {"0"}, APART),
    ('<w:numPr><w:numId w:val="2"/></w:numPr>', "numPr/w:numId", {"0"}, (*APART, "More.", "Works", "Cox.")),
    ('<w:keepNext w:val="1"/>', "keepNext", {"0"}, ("Note.", "(", "Item", "Cox.")),
    (BOX, "pBdr/w:left", {"nil"}, (*APART, "Item", "Cox.")),
    ('<w:shd w:val="clear" w:fill="EEEEEE"/>', "shd/@w:fill", {"auto"}, APART),
]


@pytest.mark.parametrize("carrier", ["Prose", "Normal", "defaults"])
@pytest.mark.parametrize(("trait", "path", "harmless", "places"), TRAITS, ids=[each[1] for each in TRAITS])
def test_a_trait_of_the_running_text_stays_there(host, carrier, trait, path, harmless, places):
    given = host(BODY, traits={carrier: (trait, "")})
    first, styled = Merged(given, SECTION), to_docx(finish(sample.page(SECTION)), {}, given)
    assert validity.faults(styled) == []
    for file in (first, Written(styled)):
        assert file.setting("Running.", path) not in {*harmless, None}
        assert {file.setting(words, path) for words in places} <= harmless
    assert Merged(first.path, SECTION).parts["word/styles.xml"] == first.parts["word/styles.xml"]


@pytest.mark.parametrize("trait", ['<w:ind w:left="720"/>', '<w:numPr><w:numId w:val="2"/></w:numPr>'])
def test_lists_start_from_the_margin_of_the_running_text(host, trait):
    merged = Merged(host(BODY, traits={"Prose": (trait, "")}), SECTION)
    # A list is indented by 24 points, and a reference hangs by 18.
    assert [merged.setting(words, "ind/@w:left") for words in ("More.", "Works", "Cox.")] == ["1200", "720", "1080"]
    assert b'<w:ind w:left="1200" w:hanging="380"/>' in merged.parts["word/numbering.xml"]


def test_a_formula_in_a_line_of_exact_height_makes_room(host):
    traits = {"Prose": ('<w:spacing w:line="240" w:lineRule="exact"/>', "")}
    merged = Merged(host(BODY, traits=traits), SECTION + f"<p>With {PICTURE}</p>")
    assert [merged.setting(words, "spacing/@w:lineRule") for words in ("Running.", "With ")] == ["exact", "atLeast"]


@pytest.mark.parametrize(("size", "in_cells"), [("32", "20"), ("18", "18")])
def test_cells_are_not_set_as_large_as_the_text_nor_larger(host, size, in_cells):
    merged = Merged(host(BODY, traits={"Normal": ("", f'<w:sz w:val="{size}"/>')}), SECTION)
    assert [merged.setting(words, "sz") for words in ("Running.", "Both", "Note.")] == [size, in_cells, "18"]


def test_a_hosts_own_cell_styles_lose_what_would_spoil_our_tables(host):
    large = '<w:sz w:val="28"/>'
    traits = {"Cell": ('<w:ind w:left="432"/>', large), "Top": ("", '<w:color w:val="FFFFFF"/>' + large)}
    first = Merged(host(table(p("Visit", style="Top"), p("Day", style="Cell")) + BODY, traits=traits), SECTION)
    for merged in (first, Merged(first.path, SECTION)):
        assert [merged.ancestry(merged.style(words))[1] for words in CELLS] == ["Top", "Cell"]
        assert [merged.setting(words, "sz") for words in CELLS] == ["20", "20"]
        assert (merged.setting("Arm", "color"), merged.setting("Both", "ind/@w:left")) == ("auto", "0")


def by_hand(words, *more):
    font = '<w:rPr><w:rFonts w:ascii="Verdana"/></w:rPr>'
    return p(f"<w:r>{font}<w:t>{words}</w:t></w:r>", *more, style="Normal", properties='<w:jc w:val="both"/>')


def test_text_that_is_formatted_by_hand_is_matched(host):
    summary = table(by_hand("Design"), p(mark("reportgen_synopsis"), style="Normal"))
    section = SECTION + heading(2, "10.3", "Sample Size")
    first = Merged(host(summary + TITLE + h(1, "End") + by_hand(LONG)), section)
    for merged in (first, Merged(first.path, section)):
        fonts = {merged.setting(words, "rFonts/@w:ascii") for words in ("Running.", "Item", "Both", "Size", " says.")}
        assert fonts == {"Verdana"}
        assert [merged.setting(words, "jc") for words in ("Running.", " says.", "Note.")] == ["both", "both", "left"]


def test_a_style_that_numbers_every_paragraph_is_the_running_text(host):
    traits = {"Advice": ('<w:numPr><w:numId w:val="2"/></w:numPr>', "")}
    first = Merged(host(h(1, "Design") + p(LONG, style="Advice") + TITLE, traits=traits), SECTION)
    assert first.style("Running.") == Merged(first.path, SECTION).style("Running.") == "Advice"


def test_cells_leave_a_grid_of_lines(host):
    merged = Merged(host(BODY, last=setup(more='<w:docGrid w:type="lines" w:linePitch="360"/>')), SECTION)
    assert [merged.setting(words, "snapToGrid") for words in ("Running.", "Both")] == [None, "0"]


def test_tables_fit_a_narrow_column(host):
    wordy = f"<table><tr><th>Randomisation</th><td>{LONG * 4}</td></tr></table>"
    merged = Merged(host(BODY, last=setup(more='<w:cols w:num="2" w:space="720"/>')), SECTION + wordy)
    first, second = (int(width) / 20 for width in merged.find("(//w:tbl)[last()]//w:gridCol/@w:w"))
    # 450 points of text, less the gap, make two columns of 207. The word is 65 points wide in Times Bold of 10.
    assert first + second == pytest.approx(207, abs=0.1)
    assert first > 65 + 8


def test_a_wide_font_gets_room_for_its_words(host):
    wordy = f"<table><tr><th>Randomisation</th><td>{LONG * 4}</td></tr></table>"
    merged = Merged(host(BODY, traits={"Normal": ("", '<w:rFonts w:ascii="DejaVu Sans"/>')}), SECTION + wordy)
    # The word is just under 85 points wide in DejaVu Sans Bold of 10, and the cell's margins take 8.
    assert int(merged.find("(//w:tbl)[last()]//w:gridCol/@w:w")[0]) / 20 > 85 + 8


def test_a_heading_stays_with_its_text_though_its_style_does_not_say_so(host):
    assert Merged(host(BODY)).find("//w:p[.//w:t='Analysis Sets']/w:pPr/w:keepNext")


def test_captions_that_are_typed_are_counted_on_and_later_ones_are_reported(host):
    def typed(number):
        return p(f"Table {number}: Visits", style="Legend") + table(p("Day"))

    first = Merged(host(typed(1) + p("Table 9 shows more.") + BODY + typed(2)), SECTION)
    for merged in (first, Merged(first.path, SECTION)):
        assert {"Table 2: Size of 872", "Figure 1: Chart"} <= set(merged.lines)
        assert merged.style(": Size of 872") == "Legend"
        assert "ends with Table 2: renumber them from Table 2 on" in merged.notes[0]
    assert not any("renumber" in note for note in Merged(host(typed(1) + BODY + typed(3)), SECTION).notes)


def test_a_caption_style_that_numbers_itself_does_not_number_ours_twice(host):
    traits = {"Legend": ('<w:numPr><w:numId w:val="2"/></w:numPr>', "")}
    merged = Merged(host(caption("_Ref2", "1", "Visits") + BODY, traits=traits), SECTION)
    assert merged.setting(": Size of 872", "numPr/w:numId") == "0"


def test_another_run_leaves_no_more_lists_behind(host):
    first = Merged(host(BODY), SECTION)
    assert Merged(first.path, SECTION).parts["word/numbering.xml"] == first.parts["word/numbering.xml"]
