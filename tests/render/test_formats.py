"""Each expected text is the decimal number rounded by the rule that its test names."""

import datetime

import pytest

from reportgen.render import formats


@pytest.mark.parametrize(
    ("value", "text"), [(0.7996, "79.9%"), (0.8999999999999, "90.0%"), (1.0, ">99.9%"), (0.0004, "<0.1%"), (0, "0.0%")]
)
def test_power_is_rounded_down_and_is_never_certain(value, text):
    assert formats.power(value) == text


def test_halves_go_up_and_zero_has_no_sign():
    assert [formats.fixed(value, 2) for value in (1.005, -0.001, -1234.5)] == ["1.01", "0.00", "−1,234.50"]


@pytest.mark.parametrize("value", [None, float("nan"), float("inf")])
def test_what_is_no_number_is_a_dash(value):
    assert {show(value) for show in (formats.fixed, formats.significant, formats.trimmed)} == {"–"}


def test_no_number_has_an_exponent():
    assert [formats.trimmed(value) for value in (1.5e-9, 2e9, 0.1 + 0.2)] == ["0.0000000015", "2,000,000,000", "0.3"]


def test_a_limit_is_as_written_or_rounded_the_strict_way():
    assert [formats.limit(1.3, "down"), formats.limit(1 / 1.3, "up")] == ["1.30", "0.7693"]
    assert [formats.points(-0.1), formats.points(-0.094449, "up", 4)] == ["−10", "−9.444"]
    assert formats.trimmed(-0.094449, 4, 0, "up") == "−0.09444"


def test_a_rounded_ratio_keeps_its_last_zero():
    assert [formats.ratio(1.1), formats.ratio(1.1004, "down")] == ["1.10", "1.100"]


def test_a_possible_event_is_never_printed_as_impossible():
    assert [formats.probability(1e-9), formats.percent(1e-9), formats.percent(1 - 1e-9)] == [
        "<0.0001",
        "<0.1%",
        ">99.9%",
    ]


@pytest.mark.parametrize(("number", "unit"), [("1", "month"), ("−1", "month"), ("1.0", "months"), ("11", "months")])
def test_only_one_is_singular(number, unit):
    assert formats.plural(number, "months") == f"{number}\u00a0{unit}"


def test_a_negative_term_is_bracketed():
    assert [formats.term(value) for value in (-0.25, 1234.5, 1e-17)] == ["(-0.25)", "1{,}234.5", "0"]


def test_a_date_is_in_words():
    assert formats.date(datetime.date(2026, 3, 2)) == "2 March 2026"
