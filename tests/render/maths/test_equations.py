import subprocess
import sys
from xml.etree import ElementTree

import pytest

from reportgen.errors import InputError
from reportgen.render.maths.equations import aligned_lines, stacked, typeset, typeset_lines
from reportgen.render.maths.latex import as_text
from reportgen.render.maths.omml import to_omml
from reportgen.render.word.markup import NAMESPACES

MATHS = {"m": "http://schemas.openxmlformats.org/officeDocument/2006/math"}


def omml(latex):
    return ElementTree.fromstring(f"<root {NAMESPACES}>{to_omml(latex)}</root>")


def text_at(latex, path):
    return "".join(omml(latex).find(f".//{path}", MATHS).itertext())


@pytest.mark.parametrize("latex", [r"\fraq{a}{b}", r"\frac{a}", "{a", "a}", r"\left( a", "", r"\text{\foo}"])
@pytest.mark.parametrize("convert", [typeset, to_omml])
def test_bad_latex_is_refused(convert, latex):
    with pytest.raises(InputError, match="cannot be typeset"):
        convert(latex)


def test_depth_is_the_part_below_the_baseline():
    assert typeset("x").depth < 0.05 < 0.2 < typeset("y").depth


def test_a_thousands_separator_is_not_spaced_as_a_comma():
    assert typeset("1{,}234").width == pytest.approx(typeset("1.234").width, abs=0.02)


def test_only_sized_brackets_stretch():
    plain, sized = (typeset(latex, display=True) for latex in (r"(\frac{a}{b})", r"\left(\frac{a}{b}\right)"))
    assert sized.width > plain.width


def test_a_wide_formula_breaks_before_its_relations():
    term = r"\left(\frac{a + b}{c} + 1{,}234.5678\right)"
    lines = typeset_lines(" = ".join([term] * 6), 25)
    assert len(lines) > 1
    assert all(line.width <= 25 for line in lines)
    assert all(line.latex.startswith("=") for line in lines[1:])
    assert sum(line.latex.count(term) for line in lines) == 6


def test_a_relation_inside_brackets_is_no_place_to_break_while_there_is_another():
    width = typeset(r"p = \Pr(F > 1.18956)", display=True).width - 0.1
    lines = typeset_lines(r"p = \Pr(F > 1.18956) = 0.8", width)
    assert [line.latex for line in lines] == ["p", r"= \Pr(F > 1.18956)", "= 0.8"]


def test_a_sum_is_broken_only_beyond_the_widest_line_and_a_sign_keeps_its_number():
    latex = r"1.23456 \times (-2.34567) - 3.45678"
    width = typeset(latex, display=True).width
    assert len(typeset_lines(latex, 1, width)) == 1
    lines = [line.latex for line in typeset_lines(latex, 1)]
    assert lines == ["1.23456", r"\times (-2.34567)", "{}- 3.45678"]
    assert "".join(omml(lines[-1]).itertext()) == "−3.45678"


def equals_signs(line, shift):
    """In ems from the centre of the page: where the outline of the sign is drawn."""
    sign = ElementTree.fromstring(typeset("=", display=True).svg).find(".//{*}path").get("d")
    root = ElementTree.fromstring(line.svg)
    (name,) = (path.get("id") for path in root.iterfind(".//{*}path") if path.get("d") == sign)
    left = float(root.get("viewBox").split()[0])
    places = [float(use.get("transform").split()[4]) for use in root.iterfind(f".//{{*}}use[@href='#{name}']")]
    return [(place - left) / 12 - line.width / 2 + shift for place in places]


@pytest.mark.parametrize("left", ["n", r"\text{power}", "P_E", r"\Pr(Z > c)", r"\frac{a}{b}"])
@pytest.mark.parametrize("width", [16, 19, 24])
def test_continued_lines_meet_at_the_relation_and_stay_within_the_width(left, width):
    lines = aligned_lines(rf"{left} = \Phi(a + b + c) = \Phi(1.2345 + 6.7891) = \Phi(8.0236) = 0.99999", width)
    firsts = [equals_signs(*line)[0] for line in lines]
    assert len(lines) > 1 and firsts == pytest.approx([firsts[0]] * len(lines), abs=0.02)
    assert all(abs(shift) + line.width / 2 <= width / 2 + 1e-9 for line, shift in lines)


def test_a_line_too_long_to_start_under_the_relation_ends_at_the_edge():
    width = typeset("= 1234567890.1234567890", display=True).width + 1
    _, (line, shift) = aligned_lines(r"\text{power} = 1234567890.1234567890", width)
    assert shift + line.width / 2 == pytest.approx(width / 2)


def test_separate_statements_are_each_centred():
    assert [shift for _, shift in aligned_lines(r"a = 1.23456, \qquad bcd = 7.891", 7)] == [0, 0]


def test_stacked_lines_keep_their_own_outlines():
    def drawn(svg):
        root = ElementTree.fromstring(svg)
        outlines = {f"#{path.get('id')}": path.get("d") for path in root.iterfind(".//{*}path")}
        return [outlines[use.get("href")] for use in root.iterfind(".//{*}use")]

    first, second = typeset("a = b"), typeset("= 12")
    assert drawn(stacked([first, second])) == drawn(first.svg) + drawn(second.svg)


def test_plain_text():
    assert as_text(r"z_{1-\alpha} \le \frac{a+b}{2}") == "z_(1−α) ≤ (a+b)/2"


def test_a_script_on_a_bracket_applies_to_the_whole_group():
    assert text_at("(a+b)^2", "m:sSup/m:e/m:d/m:e") == "a+b"


def test_a_sum_holds_its_term_and_no_more():
    assert text_at(r"\sum_i w_i (a+b) + c", "m:nary/m:e") == "wia+b"


def test_a_square_root_hides_its_degree():
    assert omml(r"\sqrt{x}").find(".//m:rad/m:radPr/m:degHide", MATHS) is not None


def test_a_hat_is_an_accent():
    assert text_at(r"\hat\theta_1", "m:sSub/m:e/m:acc/m:e") == "θ"


def test_a_lone_bar_stays_inside_its_brackets():
    assert text_at("P(A|B)", "m:d/m:e") == "A|B"


def test_ziamath_is_loaded_only_for_a_formula_and_warns_of_nothing():
    script = (
        "import sys; from reportgen.render.maths.equations import typeset; "
        "print('ziamath' in sys.modules, typeset('a^b').width > 0)"
    )
    done = subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("False True\n", "")


def test_a_line_that_was_measured_is_not_set_again():
    width = typeset("a = b + c", display=True).width + 0.1
    typeset.cache_clear()
    assert [line.latex for line in typeset_lines("a = b + c = d + e", width)] == ["a = b + c", "= d + e"]
    # The whole and its two lines.
    assert typeset.cache_info().misses == 3
