"""The reason for a fault of syntax comes from the text, whatever words the parser has for it."""

import re
import tomllib

import pytest

from reportgen.spec.text.diagnosis import explained


@pytest.mark.parametrize(
    ("toml", "line", "words"),
    [
        ("[design]\npower = 0.9\n[design]\n", 3, "table is given a second time"),
        ("power = 0.9\npower = 0.8\n", 2, "key on this line is given a second time"),
        ("control = { median = 1, median = 2 }\n", 1, "key on this line is given a second time"),
        ('title = "A trial\npower = 0.9\n', 1, "no closing quote"),
        ('power = 0.9\ntitle = """A trial\nof a drug\n', 2, "no closing quote"),
        ("date = 2025-02-30\n", 1, "date does not exist"),
        ("pow\x01er = 0.9\n", 1, "control character"),
        ("[design\n", 1, "heading is not closed"),
        ("information = [0.5, 0.75\npower = 0.9\n", 2, "list is not closed"),
        ("control = { median 12 }\n", 1, "table in { } cannot be read"),
        ('title = "A" "trial"\n', 1, "Something follows"),
        ("power\n", 1, "is not a key with its value"),
    ],
)
def test_a_fault_is_explained_from_its_place_alone(toml, line, words):
    with pytest.raises(tomllib.TOMLDecodeError) as raised:
        tomllib.loads(toml)
    raised.value.args = (re.sub(r"^.*(?= \(at )", "Other words", str(raised.value)),)
    fault = explained(raised.value, toml)
    assert fault.line == line
    assert words in fault.problem
