import io
import re
import zipfile

import pytest

from reportgen.render.html.finish import finish
from reportgen.render.maths.inline import Run, as_runs
from reportgen.render.word import to_docx
from tests.render import sample


def word_body(page):
    with zipfile.ZipFile(io.BytesIO(to_docx(page, {}))) as archive:
        return archive.read("word/document.xml").decode()


def written(latex):
    """With _{...} and ^{...} for each run in a script."""
    forms = {"sub": "_{%s}", "sup": "^{%s}"}
    text = "".join(forms.get(run.tags[0] if run.tags else "", "%s") % run.text for run in as_runs(latex))
    return text.replace("\u00a0", " ").replace("}_{", "").replace("}^{", "|" if "_" in latex else "")


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\mathrm{HR}_P", "HR_{P}"),
        (r"z_{1-\alpha/2}", "z_{1−α/2}"),
        (r"s_H^2", "s_{H|2}"),
        (r"\hat{r} \le -1{,}234.5", "r\u0302 ≤ −1,234.5"),
        (r"\exp(-At) - 2 \log M", "exp(−At) − 2 log M"),
        (r"(1 - \rho) e^{h - b}", "(1 − ρ)e^{h−b}"),
        (r"|-a| - |b|", "|−a| − |b|"),
        (r"\pm\int u \, dt", "±∫ u dt"),
        (r"S'(t), \left(a + b\right)^2", "S′(t), (a + b)^{2}"),
        (r"2/\sqrt{d} + 1", "2/√d + 1"),
        (r"\sqrt{v/n}", "√(v/n)"),
        (r"\sqrt{d} x", "√(d)x"),
        (r"\sqrt{d}/2", "√(d)/2"),
        (r"\sqrt{r E}", "√(rE)"),
        (r"s/\sqrt{q_P}", "s/√q_{P}"),
        (r"\sqrt{x^2}", "√(x^{2})"),
    ],
)
def test_a_formula_as_text(latex, text):
    assert written(latex) == text


def test_only_variables_are_in_italics():
    assert [run.text for run in as_runs(r"\Phi(\mathrm{HR} + 2 \theta \log x) \%") if "i" in run.tags] == ["θ", "x"]
    assert as_runs("e^x") == [Run("e", ("i",)), Run("x", ("sup", "i"))]


@pytest.mark.parametrize(
    "latex",
    [
        r"\frac{a}{b}",
        "e^{x_1}",
        r"\sqrt[3]{x}",
        r"\overline{ab}",
        r"\sqrt{x}^2",
        "{a^b}^c",
        r"\color{red}{x}",
        r"\mathbf{x}",
    ],
)
def test_what_a_line_of_text_would_misstate_is_left_to_be_typeset(latex):
    assert as_runs(latex) is None


def test_an_accent_is_raised_over_a_tall_letter():
    page = finish(sample.page(r'<p><span class="math">\hat\theta</span></p>'))
    assert re.search(r'<i>θ<span class="raised" style="[^"]*vertical-align[^"]*">ˆ</span></i>', page)
    assert "<m:acc>" in word_body(page)


def test_a_line_does_not_break_inside_brackets():
    text = "".join(run.text for run in as_runs(r"s = \sqrt{1 - p} + (a + b)"))
    assert text.replace("\u00a0", "~") == "s~= √(1~−~p)~+ (a~+~b)"


def test_word_has_text_for_a_symbol_and_an_equation_for_a_fraction():
    main = r'<p>Let <span class="math">\mathrm{HR}_P</span> be <span class="math">\frac{a}{b}</span>.</p>'
    body = word_body(finish(sample.page(main)))
    assert '>HR</w:t></w:r><w:r><w:rPr><w:i/><w:vertAlign w:val="subscript"/></w:rPr><w:t' in body
    assert body.count("<m:oMath>") == body.count("<m:f>") == 1
