"""What must hold of the documents of every design."""

import copy
import math
import re

import pytest

from reportgen.render.maths import latex
from tests.documents import calculator
from tests.documents.matrix import DESIGNS, documents, lines, text

every_design = pytest.mark.parametrize("name", DESIGNS)

FORMULAS = "//*[@class='math' or @class='equation']"
BLEMISHES = {
    "a value of Python's": r"\b(nan|inf|Undefined)\b|(?<!Interim analyses \| )\bNone\b|\de[-+]\d",
    "a key": r"\b[a-z]{2,}_[a-z]{2,}\b|\b(design|accrual|effect|margin|control|dropout)\.[a-z]",
    "a plural of one": r"(?<![\d.,])(?<!to )1 (days|weeks|months|years|events|participants|percentage points)",
    "a raw float": r"\.\d{10}",
    "a missing value in a sentence": r"(?<!\|) – (?!\|)",
    "stray punctuation": r" [,.;](?!\d)|,,|\.\.|\(\)|\( | \)|[a-z]\.[A-Z][a-z]",
    "a doubled word": r"\b([a-z]+) \1\b",
    "the wrong word for participants": r"\bsubjects?\b",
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
    for found in map(prose, both(name)):
        for blemish, pattern in BLEMISHES.items():
            match = re.search(pattern, found)
            assert not match, f"{blemish}: {found[max(match.start() - 60, 0) : match.end() + 30]}"


@every_design
def test_every_table_figure_and_equation_is_referred_to(name):
    for tree in both(name):
        numbered = set(tree.xpath("//table[caption]/@id | //figure/@id | //div[@class='equation']/@id"))
        assert numbered <= {link[1:] for link in tree.xpath("//a[@class='ref']/@href")}
        assert all(link.text for link in tree.xpath("//a[@class='ref']"))


def worked(tree):
    """Each substitution in the displayed equations, with the F distribution that the text before it names."""
    for equation in tree.xpath("//div[@class='equation']"):
        before = " ".join(equation.getprevious().text_content().split())
        events = re.search(r"dT = ([\d.,]*\d) and dC = ([\d.,]*\d)", before)
        freedom = events and [2 * number(count) for count in events.groups()]
        yield from calculator.substitutions(" ".join(equation.text.split()), freedom)


def number(printed):
    return float(printed.replace(",", ""))


@every_design
def test_the_printed_numbers_give_the_printed_results(name):
    for tree in both(name):
        steps = list(worked(tree))
        assert steps or "simulated trials of this design (seed 1)" in " ".join(tree.text_content().split())
        for computed, relation, printed in steps:
            # A power is rounded down, so it can be a whole last place out, and each input has six digits.
            slack = 10 ** -len(printed.partition(".")[2]) * ("." in printed) + 3e-5 * abs(computed) + 1e-9
            assert abs(computed - float(printed)) <= slack if relation == "=" else computed <= 0


@every_design
def test_the_participants_follow_from_the_events(name):
    for line in lines(documents(name).section):
        if found := re.search(r"d/P = ([\d.,]+)/([\d.]+) = ([\d.,]+)\. The total of ([\d,]+)", line):
            events, chance, unrounded, total = map(number, found.groups())
            assert events / chance == pytest.approx(unrounded, abs=0.006, rel=1e-6)
            assert total >= unrounded - 3


@pytest.mark.parametrize("name", ["plain", "one-arm", "by-time", "follow-up-solved"])
def test_the_probability_of_an_event_follows_from_the_printed_inputs(name):
    """The closed form for exponential times and uniform entry (Lachin and Foulkes 1986)."""
    found = text(documents(name).appendix)
    end, accrual, hazard, loss, chance = (
        number(re.search(rf"{symbol} = ([\d.]*\d)", found)[1]) for symbol in ("at T", "over R", ", λ", "and η", "so P")
    )
    rate = hazard + loss
    expected = hazard / rate * (1 - (math.exp(-rate * (end - accrual)) - math.exp(-rate * end)) / (rate * accrual))
    assert chance == pytest.approx(expected, abs=2e-6)


def test_every_kind_of_formula_is_valid_latex():
    sources = [node.text for name in DESIGNS for tree in both(name) for node in tree.xpath(FORMULAS)]
    kinds = {re.sub(r"[\d.,{}\s()<>+-]|\\[lg]e\b", "", source): " ".join(source.split()) for source in sources}
    for source in kinds.values():
        assert latex.as_text(source)


def test_the_calculator_reads_latex():
    assert calculator.value(r"\frac{(1 + 2 \sqrt{4})^2}{ 0.5 \times (0 - (-1{,}000))}") == pytest.approx(0.05)
    assert calculator.value(r"\Phi\left(1.959964\right) - 1") == pytest.approx(-0.025)
    assert list(calculator.substitutions(r"d = \frac{a}{b} = 6/4 = 1.5")) == [(1.5, "=", "1.5")]
