"""Formulas as they come out on paper."""

import io
import unicodedata

import pikepdf
import pytest

from tests.render.pdf.pages import ink_bands, needs_poppler, page_texts, word_boxes
from tests.render.pdf.test_layout import printed

pytestmark = [pytest.mark.pdf, needs_poppler]


def math(latex):
    return f'<span class="math">{latex}</span>'


@pytest.mark.parametrize("kind", ["text", "note"])
def test_scripts_leave_clear_paper_between_lines(kind):
    lines = [math("z_p"), "Th", math("s_{yi}"), math("s_H^2"), "Th", "gy", math("I^2")]
    bands = ink_bands(printed(f'<p class="{kind}">{"<br>".join(f"Hg {line}" for line in lines)}</p><p>End</p>'), 1)
    end = next(index for index, (_, top, _, bottom) in enumerate(bands) if bottom - top < 2)
    assert end == len(lines) + 1


def test_a_superscript_stands_over_its_subscript_and_both_are_text():
    forms = ("s_{HH}", "s_{HH}^2", "s^{222}", "s_H^{222}")
    pdf = printed("".join(f"<p>{math(form)} end</p>" for form in forms))
    ends = [left for word, left, *_ in word_boxes(pdf, 1) if word == "end"]
    assert ends[1::2] == pytest.approx(ends[::2], abs=1)
    assert (page_texts(pdf)[1].count("H"), "222" in page_texts(pdf)[1]) == (6, True)


def test_an_accented_symbol_is_in_the_font_of_the_others():
    pdf = printed("<p>" + " ".join(math(latex) for latex in (r"\bar{y}", r"\hat{p} q", r"\tilde{x}_i")) + "</p>")
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        names = {str(font.BaseFont) for font in opened.pages[1].Resources.Font.values()}
    assert [name for name in names if "Reportgen-Serif" not in name and "Mono" not in name] == []
    assert "\N{COMBINING MACRON}" in unicodedata.normalize("NFKD", page_texts(pdf)[1])


def test_no_line_ends_beside_an_equals_sign():
    main = "".join(f'<p style="width: {width}pt">The hazard is {math("x")} = 0.0025</p>' for width in range(70, 130, 5))
    lines = page_texts(printed(main), "-raw")[1].splitlines()
    assert ["".join(line.split())[-8:] for line in lines if "=" in line] == ["x=0.0025"] * 12


def test_a_lone_result_is_printed_under_the_first_relation():
    first, second, *_ = ink_bands(printed(f'<div class="equation">n = {" + ".join(["1.2345"] * 8)} = 9.876</div>'), 1)
    # The letter and the space after it are less than an em.
    assert 6 < second[0] - first[0] < 12
