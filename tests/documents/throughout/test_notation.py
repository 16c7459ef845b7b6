"""The appendix introduces the symbols of its equations, and works nothing twice in a row."""

import re
from itertools import pairwise

import pytest

from tests.documents.matrix import DESIGNS, documents

every_design = pytest.mark.parametrize("name", DESIGNS)

GREEK = "alpha|beta|[gG]amma|[dD]elta|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega|ell"
# The exponential, the differential, the variables of integration and the indices, and M1 and M2, which are words.
UNDERSTOOD = set("edtxijM")


def letters(latex):
    """Without their subscripts."""
    bare = re.sub(r"\\(text|mathrm)\{[^}]*\}|_(\{[^}]*\}|\\[a-zA-Z]+|\w)", " ", latex)
    return {found for found in re.findall(r"\\[a-zA-Z]+|[a-zA-Z]", bare) if re.fullmatch(rf"\\({GREEK})|.", found)}


@every_design
def test_a_symbol_is_in_the_text_before_it_is_in_an_equation(name):
    known, unknown = set(UNDERSTOOD), []
    for node in documents(name).appendix.xpath("//*[@class='math' or @class='equation']"):
        if node.tag != "div":
            known |= letters(node.text)
            continue
        # An equation may define what stands alone on its left.
        for left in re.findall(r"(?:^|\\quad)\s*(\S+) =", node.text):
            known |= letters(left)
        unknown += [(letter, node.text) for letter in letters(node.text) - known]
    assert unknown == []


@every_design
def test_no_equation_repeats_the_one_before_it_in_its_section(name):
    nodes = documents(name).appendix.xpath("//div[@class='equation']")
    equations = [(node.xpath("count(preceding::h1)"), node.text.split()) for node in nodes]
    assert [first for first, second in pairwise(equations) if first == second] == []
