import random
import re

import pytest

from reportgen.render.charts import Panel, Series, stacked_chart
from reportgen.render.html.finish import finish
from reportgen.render.pdf.document import to_pdf
from tests.render import sample
from tests.render.pdf.pages import blank_shares, needs_poppler, page_texts, word_boxes

pytestmark = [pytest.mark.pdf, needs_poppler]


def printed(main):
    """The main text starts on page 2."""
    return to_pdf(finish(sample.page(f'<p style="break-after: page">Title</p>{main}')))


def paragraph(name, lines):
    return f"<p>{name}{'<br>text' * (lines - 1)}</p>"


def figure(name, panels=2):
    """With two panels, half a page high."""
    return sample.figure(name, stacked_chart([Panel([Series("", [0, 1], [0, 1])], "y")] * panels, x_label="x"))


def order(pdf, pattern=r"P\d+|Figure \d+|Heading|References"):
    return re.findall(pattern, "".join(page_texts(pdf, "-layout")[1:]))


def test_text_of_the_same_section_fills_the_room_that_a_figure_cannot_use():
    pdf = printed(paragraph("P1", 26) + figure("a", 3) + paragraph("P2", 20) + paragraph("P3", 2))
    assert order(pdf) == ["P1", "P2", "Figure 1", "P3"]
    assert blank_shares(pdf)[1] < 0.1


def test_a_figure_that_ends_its_section_rises_and_stays_out_of_the_references():
    ending = '<h2 id="references">References</h2>' + paragraph("P3", 20)
    pdf = printed(paragraph("P1", 10) + paragraph("P2", 16) + figure("a", 3) + ending)
    assert order(pdf) == ["P1", "Figure 1", "P2", "References", "P3"]
    assert blank_shares(pdf)[1] < 0.1


def test_a_figure_that_lacks_little_shrinks_to_stay_in_its_section():
    pdf = printed(f"<h2>First</h2>{paragraph('P1', 25)}{figure('a')}<h2>Heading</h2>{paragraph('P2', 20)}")
    assert order(pdf) == ["P1", "Figure 1", "Heading", "P2"]
    assert "Figure 1" in page_texts(pdf)[1]


def test_a_figure_does_not_land_among_the_formulas_of_a_later_section():
    working = "".join(
        f'{paragraph(f"P{n}", 6)}<div class="equation">x = {n}</div>{paragraph("Text", 1)}' for n in range(1, 5)
    )
    pdf = printed(
        f"<h2>First</h2>{paragraph('P0', 25)}{figure('a', 3)}<h2>Heading</h2>{working}<h2>Last</h2><p>End</p>"
    )
    assert order(pdf, r"P[0-4]|Figure 1") == ["P0", "P1", "P2", "P3", "P4", "Figure 1"]


def test_a_figure_that_fits_is_not_moved():
    assert order(printed(paragraph("P1", 5) + figure("a") + paragraph("P2", 40))) == ["P1", "Figure 1", "P2"]


def test_text_fills_the_page_before_a_turned_table():
    pdf = printed(paragraph("P1", 5) + sample.grid("wide", 15) + paragraph("P2", 36))
    assert order(pdf, r"P\d|Table 1") == ["P1", "P2", "Table 1"]


@pytest.mark.parametrize("seed", range(4))
def test_no_page_is_a_third_empty_and_nothing_is_lost(seed):
    draw, main = random.Random(seed), ""
    for number in range(5):
        main += f"<h2>Heading</h2>{paragraph(f'P{2 * number}', draw.randint(2, 14))}"
        main += sample.grid(f"t{number}", 2, draw.randint(2, 12)) + figure(f"f{number}", draw.randint(1, 3))
        main += paragraph(f"P{2 * number + 1}", draw.randint(2, 14))
    pdf = printed(main + paragraph("P10", 25))
    assert max(blank_shares(pdf)[1:-1]) < 1 / 3
    assert order(pdf, r"P\d+") == [f"P{number}" for number in range(11)]
    assert order(pdf, r"Figure \d") == [f"Figure {number}" for number in range(1, 6)]
    assert b"unnamed-block" not in pdf


def test_a_table_says_that_it_continues_on_each_later_page_and_no_other():
    pages = page_texts(printed(sample.grid("a", 1, 90) + paragraph("P1", 50) + sample.grid("b", 1, 3)))
    continuing = [",000.5" in text and "grid" not in text.partition(",000.5")[0] for text in pages]
    assert sum(continuing) == 2
    assert ["Table 1 (continued)" in text for text in pages] == continuing
    assert "".join(pages).count("continued") == 2


def test_the_words_that_continue_a_table_are_inside_the_margin_and_above_its_headings():
    pdf = printed(sample.grid("a", 1, 60))
    first, second = ({word: box for word, *box in reversed(word_boxes(pdf, page))} for page in (1, 2))
    _, top, _, bottom = second["(continued)"]
    # The boxes are taller than the letters.
    assert 72 + 3 < (top + bottom) / 2 < 72 + 12 and bottom < second["Events"][1] + 2
    # No room is kept for them where the table starts.
    assert first["Table"][1] < 72 + 12


def test_prose_keeps_clear_of_the_next_column():
    rows = "".join(f"<tr><td>{'i' * count} {'i ' * 120}</td><td>Source {'text ' * 20}</td></tr>" for count in (1, 2))
    words = word_boxes(printed(f"<table>{rows}</table>"), 1)
    source = min(left for word, left, *_ in words if word == "Source")
    assert 16 < source - max(right for word, _, _, right, _ in words if word == "i") < 22


def test_a_heading_and_its_short_introduction_move_with_their_table():
    table = sample.grid("a", 1, 6)
    pdf = printed(in_room(f"<h2>Heading</h2><p>Lead</p>{table}", (0.14, 0.2, 0.26)))
    assert [text.count(",000.5") for text in page_texts(pdf) if "Heading" in text] == [6] * 3
    pdf = printed(in_room(f"<h2>Heading</h2><p>{'Long lead. ' * 36}</p>{table}", [0.2]))
    assert [text.count(",000.5") for text in page_texts(pdf) if "Heading" in text] == [0]


def test_an_introduction_and_its_table_leave_no_third_of_a_page_blank():
    pdf = printed(in_room(f"<h2>Heading</h2><p>Lead</p>{sample.grid('a', 1, 16)}", (0.34, 0.38, 0.42)))
    assert [",000.5" in text for text in page_texts(pdf) if "Top" in text] == [True] * 3


def in_room(table, shares):
    """A copy of a table on each of several pages, of which these shares are left. A page holds 698 pt."""
    return "".join(
        f'<p style="break-before: page; height: {698 * (1 - share)}pt; margin: 0">Top</p>'
        + table.replace('id="table-', f'id="table-{number}')
        for number, share in enumerate(shares)
    )


def rows_by_page(pdf):
    return [count for text in page_texts(pdf) if (count := text.count(",000.5"))]


def grouped(rows, starts):
    table = sample.grid("a", 1, rows)
    for row in starts:
        table = table.replace(f"<tr><th>Row {row}<", f'<tr><th colspan="2">From {row}</th></tr><tr><th>Row {row}<')
    return table


def test_a_table_leaves_no_stub():
    counts = rows_by_page(printed(in_room(sample.grid("a", 1, 26), (0.12, 0.14, 0.17, 0.68, 0.7, 0.72))))
    assert min(counts) == 3 and sum(counts) == 6 * 26


def test_a_table_of_half_a_page_moves_whole_unless_that_leaves_a_third_blank():
    table = sample.grid("a", 1, 16)
    assert rows_by_page(printed(in_room(table, (0.18, 0.24, 0.29)))) == [16] * 3
    pdf = printed(in_room(table, [0.36]))
    assert len(rows_by_page(pdf)) == 2 and blank_shares(pdf)[1] < 0.1


def test_a_page_ends_between_groups_of_rows():
    counts = rows_by_page(printed(in_room(grouped(30, (1, 7, 13, 19, 25)), (0.2, 0.35, 0.5, 0.55))))
    assert len(counts) > 4 and {count % 6 for count in counts} == {0}


def test_a_table_breaks_after_its_first_group_sooner_than_leave_a_third_blank():
    assert rows_by_page(printed(in_room(grouped(14, (1, 6)), [0.36]))) == [5, 9]


def test_a_page_that_opens_inside_a_long_group_names_it():
    text = "".join(page_texts(printed(in_room(grouped(24, (1, 21)), (0.4, 0.64)))))
    assert re.findall(r"\(continued\).*", text) == ["(continued): From 1", "(continued)"]


def test_closing_lines_are_never_alone_on_a_page():
    for lines in (42, 43, 44):
        assert "text" in page_texts(printed(paragraph("P1", lines)))[-1]


@pytest.mark.parametrize("following", ['<a href="#p">Table</a>', '<span class="math">x</span>', "<em>that</em>"])
def test_a_line_is_filled_wherever_the_space_before_an_element_falls(following):
    """The widths pass the end of the words in steps of less than a space."""
    words = "Because the hazards are not proportional"
    main = "".join(f'<p style="width: {width}pt">{words} {following} follows.</p>' for width in range(186, 210, 2))
    lines = page_texts(printed(f'<div id="p">{main}</div>'), "-raw")[1].splitlines()
    firsts = {line[: len(words)] for line in lines if line.startswith("Because")}
    assert firsts == {words, words.removesuffix(" proportional")}


def test_a_short_table_of_abbreviations_is_not_alone_on_the_last_page():
    references = "".join(f"<li>R{number}</li>" for number in range(1, 9))
    table = "<table><thead><tr><th>Term</th></tr></thead><tbody>" + "<tr><td>HR</td></tr>" * 4 + "</tbody></table>"
    pdf = printed(f'{paragraph("P1", 32)}<ol class="references">{references}</ol><div><h2>Heading</h2>{table}</div>')
    assert re.findall(r"P1|R\d|Heading", page_texts(pdf, "-layout")[-1]) == ["R8", "Heading"]


@pytest.mark.parametrize("lines", [6, 7, 8, 9])
def test_two_figures_share_the_shrinking_and_never_leave_a_third_of_a_page_empty(lines):
    first = f"<h2>First</h2>{paragraph('P1', lines + 1)}{figure('a', 1)}{figure('b')}"
    pdf = printed(f"{first}<h2>Heading</h2>{paragraph('P2', 30)}")
    assert max(blank_shares(pdf)[1:-1]) < 1 / 3
    assert lines > 8 or order(pdf) == ["P1", "Figure 1", "Figure 2", "Heading", "P2"]
