"""A reviewer's calculator: the value of the numeric side of a printed equation."""

import math
import re
from statistics import NormalDist

from scipy.stats import f as f_distribution
from scipy.stats import gamma

_TOKEN = re.compile(r"\d+(?:\.\d+)?|\\[A-Za-z]+|\S")
_FUNCTIONS = {r"\sqrt": math.sqrt, r"\exp": math.exp, r"\log": math.log, r"\Phi": NormalDist().cdf}


class Symbolic(Exception):
    """The expression has a symbol in it."""


def value(latex, freedom=None):
    """``freedom`` is the degrees of freedom of F in Pr(F > x)."""
    tokens = _TOKEN.findall(re.sub(r"\\left|\\right|\{,\}", "", latex))

    def peek():
        return tokens[0] if tokens else None

    def take():
        if not tokens:
            raise Symbolic
        return tokens.pop(0)

    def total():
        result = 0 if peek() == "-" else product()
        while peek() in ("+", "-"):
            result += product() if take() == "+" else -product()
        return result

    def product():
        result = power()
        while peek() not in (None, "+", "-", ")", "}"):
            sign = take() if peek() in (r"\times", "/") else None
            result = result / power() if sign == "/" else result * power()
        return result

    def power():
        base = atom()
        return base ** atom() if peek() == "^" and take() else base

    def atom():
        token = take()
        if token in "({":
            result = total()
            assert take() == {"(": ")", "{": "}"}[token], latex
            return result
        if token == r"\frac":
            return atom() / atom()
        if token == r"\Pr":
            _, _, relation = take(), take(), take()
            below = f_distribution.cdf(total(), *freedom)
            take()
            return below if relation == "<" else 1 - below
        if token == "F" and peek() == "_" and take():
            shape = atom()
            return gamma.cdf(atom(), shape)
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](atom())
        if token == "e":
            return math.e
        if token[0].isdigit():
            return float(token)
        raise Symbolic

    return total()


def substitutions(latex, freedom=None):
    """For each "numbers = result" in an equation: what the numbers give, the relation, and the printed result."""
    for chain in latex.split(r"\quad"):
        *sides, relation, result = ["", "", *re.split(r"(=|\\le\b)", chain.strip().removesuffix(","))]
        try:
            computed, _ = value(sides[-1], freedom), value(result)
        except Symbolic:
            continue
        yield computed, relation, result.replace("{,}", "").strip()
