"""What must hold of the documents of every design."""

import copy
import re

import pytest

from reportgen.render.maths import latex
from tests.documents import calculator
from tests.documents.matrix import DESIGNS, documents, text

every_design = pytest.mark.parametrize("name", DESIGNS)

FORMULAS = "//*[@class='math' or @class='equation']"
BLEMISHES = {
    "a value of Python's": r"\b(nan|inf|Undefined)\b|(?<!Interim analyses \| )\bNone\b|\de[-+]\d",
    "an object of Python's": r"[{}]|[\[(]'|\[\]|\b(True|False)\b(?! [a-zA-Z])|\w\(\w+=| at 0x",
    "a key": r"\b[a-z]{2,}_[a-z]{2,}\b|\b(design|accrual|effect|margin|control|dropout)\.[a-z]",
    "a plural of one": r"(?<![\d.,])(?<!to )1 (days|weeks|months|years|events|participants|percentage points)",
    "a raw float": r"\.\d{10}",
    "a missing value in a sentence": r"(?<!\|) – (?!\|)",
    "stray punctuation": r" [,.;](?!\d)|,,|\.\.|\(\)|\( | \)|[a-z]\.[A-Z][a-z]",
    "a doubled word": r"\b([a-z]+) \1\b",
    "the wrong word for participants": r"\bsubjects?\b(?! to |\.csv)",
    "markup": r"&[a-z#0-9]+;|\{\{|\{%",
}


def prose(tree):
    """The text without its LaTeX."""
    tree = copy.deepcopy(tree)
    for formula in tree.xpath(FORMULAS):
        formula.text = "X " if formula.tag == "div" else "X"
    return text(tree)


def both(name):
    return documents(name).section, documents(name).appendix


@every_design
def test_the_text_needs_no_editing(name):
    for found in map(prose, (*both(name), documents(name).synopsis)):
        for blemish, pattern in BLEMISHES.items():
            match = re.search(pattern, found)
            assert not match, f"{blemish}: {found[max(match.start() - 60, 0) : match.end() + 30]}"


@every_design
def test_every_table_figure_and_equation_is_referred_to(name):
    for tree in both(name):
        numbered = set(tree.xpath("//table[caption]/@id | //figure/@id | //div[@class='equation']/@id"))
        assert numbered <= {link[1:] for link in tree.xpath("//a[@class='ref']/@href")}
        assert all(link.text for link in tree.xpath("//a[@class='ref']"))


def test_every_kind_of_formula_is_valid_latex():
    sources = [node.text for name in DESIGNS for tree in both(name) for node in tree.xpath(FORMULAS)]
    kinds = {re.sub(r"[\d.,{}\s()<>+-]|\\[lg]e\b", "", source): " ".join(source.split()) for source in sources}
    for source in kinds.values():
        assert latex.as_text(source)


def test_the_calculator_reads_latex():
    assert calculator.value(r"\frac{(1 + 2 \sqrt{4})^2}{ 0.5 \times (0 - (-1{,}000))}") == pytest.approx(0.05)
    assert calculator.value(r"\Phi\left(1.959964\right) - 1") == pytest.approx(-0.025)
    assert list(calculator.substitutions(r"d = \frac{a}{b} = 6/4 = 1.5")) == [(1.5, "=", "1.5")]


@every_design
def test_the_r_script_compares_figures_or_says_why_not(name):
    script = documents(name).script
    assert "does not know" not in script
    assert ("\ncheck(" in script and "NOT all checked" not in script) or ", because " in script
