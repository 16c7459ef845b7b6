import csv

import pytest

from reportgen.render.csv_tables import tables_as_csv, write_rows
from reportgen.render.html.finish import finish
from tests.render import sample


def read(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(content.decode("utf-8-sig").splitlines()))


def test_numbers_are_machine_readable_and_text_stays_text():
    files = tables_as_csv(finish(sample.page(sample.SIZES + "<table><tr><td>No id</td></tr></table>")))
    assert list(files) == ["sizes.csv"]
    assert read(files["sizes.csv"]) == [
        ["Scenario", "Events", "log θ_1", "Power", "Hazard ratio (95% CI)"],
        ["'=1+1", "1234", "-0.20", "90.0%", "0.79 (0.68 to 0.92)"],
        ["As planned", "611", "0.025", "5.5%", ""],
        ["Total", "12", "<0.0001", "100%", "10.5 (8.1 to 12.0)"],
    ]


def test_a_split_table_is_whole_again():
    heading, first, *_ = read(tables_as_csv(finish(sample.page(sample.grid("wide", 40))))["wide.csv"])
    assert heading == ["Case", *(f"Events: C{column}" for column in range(40))]
    assert first == ["Row 1", *(str(1000.5 + column) for column in range(40))]


def test_an_id_cannot_name_another_folder():
    assert list(tables_as_csv(finish(sample.page(sample.grid("../a", 1))))) == ["---a.csv"]


@pytest.mark.parametrize("text", ["=A1", "+1+1", "-1+1", "@SUM(A1)", " =A1", "\t=A1"])
def test_formulas_are_kept_as_text(text):
    assert read(write_rows([[text]])) == [[f"'{text}"]]


def test_values():
    row = [-0.25, 3, None, float("nan"), 'a, "b"', "试验"]
    assert read(write_rows([row])) == [["-0.25", "3", "", "", 'a, "b"', "试验"]]
