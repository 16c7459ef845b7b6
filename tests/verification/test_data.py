"""The script reads data files as they are given, and repeats the planned test on them."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import reportgen.qualification

pytestmark = pytest.mark.slow

DATA = Path(reportgen.qualification.__file__).with_name("data")
STATISTIC, ESTIMATE = "Statistic against the margin", "Estimate, log hazard ratio"
HEADER = ["time", "event", "arm", "age", "site", "sex", "end", "PP"]
EVIDENCE = {"retention": 0.5, "method": "95-95", "historical": {"compares": "control/placebo", "pooling": "reml"}}
DEATH = {
    "competing": {"event": "Death", "hazard": 0.005},
    "control": {"distribution": "exponential", "risk": 0.2, "at": 12},
}
ENDINGS = {"event_column": "end", "event_value": "Relapse", "competing_value": "Death"}


def subjects():
    """Times in half months, so that many are tied."""
    random = np.random.default_rng(16)
    for number in range(240):
        time, end = (
            np.ceil(2 * random.exponential(14)) / 2,
            str(random.choice(["Relapse", "Death", "Lost"], p=[0.7, 0.15, 0.15])),
        )
        arm, site = ("Standard therapy", "New therapy")[number % 2], 101 + number % 3
        yield [
            float(time),
            int(end == "Relapse"),
            arm,
            int(random.integers(40, 80)),
            site,
            "FM"[number % 5 < 2],
            end,
            "YN"[number % 7 == 0],
        ]


@pytest.fixture
def table(tmp_path):
    def write(rows, name="data.csv", encoding="utf-8", **dialect):
        with (tmp_path / name).open("w", newline="", encoding=encoding) as file:
            csv.writer(file, **dialect).writerows(rows)

    write([HEADER, *subjects()])
    return write


def observed(**keys):
    return {"observed": {"file": "data.csv", **keys}}


ANALYSES = {
    "Cox": {"covariates": ["age", "site"], "stratify_by": ["sex"], "ties": "breslow"} | observed(factors=["site"]),
    "columns of other names": {"covariates": ["site", "age at entry"], "stratify_by": ["gender"]}
    | observed(columns={"site": "PP", "age at entry": "age", "gender": "sex"}, where={"site": ["101", "102"]}),
    "two sets": {"stratify_by": ["sex", "site"], "margin.estimate_limit": 1.2}
    | observed(per_protocol_where={"PP": "Y"}),
    "log-rank": {"test": "log-rank", "stratify_by": ["site"]} | observed(where={"sex": "f"}, time_unit="weeks"),
    "score": {"test": "log-rank", "covariates": ["age", "sex"], "event_is": "beneficial"} | observed(),
    "Breslow's score": {"test": "log-rank", "ties": "breslow"} | observed(),
    "Wellek": {"test": "wellek", "objective": "equivalence"} | observed(),
    "two of three arms": observed(arm_column="site", control_value="101", treatment_value="103"),
    "restricted mean": {"test": "rmst", "horizon": 18, "margin": {"rmst_difference": 2}, "stratify_by": ["sex"]}
    | observed(),
    "milestone": {
        "test": "milestone",
        "horizon": 12,
        "objective": "equivalence",
        "margin": {"survival_difference": 0.15, "lower": -0.1},
    }
    | observed(),
    "Fine-Gray": DEATH | {"test": "fine-gray", "covariates": ["age", "sex"]} | observed(**ENDINGS),
    "two risks": DEATH
    | {"test": "farrington-manning", "horizon": 12, "margin": {"survival_difference": 0.1}}
    | observed(**ENDINGS),
    "one arm": {"test": "log-rank", "arms.historical_control": True} | observed(where={"arm": "New therapy"}),
    "at an interim analysis": {
        "interim": {"information": [0.3], "efficacy": "pocock", "events_reached": [sum(row[1] for row in subjects())]}
    }
    | observed(),
    "a summary": {"observed": {"hazard_ratio": 1.02, "lower": 0.85, "upper": 1.22, "confidence": 0.9}},
}


@pytest.mark.parametrize("name", ANALYSES)
def test_the_planned_test_agrees(run, design, table, name):
    done = run(design(ANALYSES[name]))
    assert done.error == ""
    assert done.compared["Its standard error"] == done.compared[STATISTIC] == done.compared["Test succeeds"] == "ok"


@pytest.mark.parametrize(
    ("changes", "reason", "figure"),
    [
        ({"test": "exponential-f"} | observed(), "this statistic", ESTIMATE),
        (DEATH | {"test": "fine-gray", "dropout.control.hazard": 0.01} | observed(**ENDINGS), "cengroup", ESTIMATE),
        ({"test": "proportional-odds"} | observed(), "do not have the test", "Events, treatment"),
        (
            DEATH | {"test": "fine-gray", "stratify_by": ["sex"]} | observed(**ENDINGS),
            "no stratified",
            "Events, control",
        ),
    ],
)
def test_an_analysis_that_r_lacks_is_named(run, design, table, changes, reason, figure):
    done = run(design(changes))
    assert (done.error, done.compared[figure]) == ("", "ok")
    assert STATISTIC not in done.compared
    assert any(reason in line for line in done.unchecked)


@pytest.mark.parametrize("name", ["adtte.xpt", "adtte.sas7bdat", "adtte.json", "lines.json"])
def test_a_data_set_is_read(run, design, tmp_path, name):
    shutil.copytree(DATA / "delivered", tmp_path, dirs_exist_ok=True)
    about = json.loads((tmp_path / "adtte.json").read_text(encoding="utf-8"))
    rows = about.pop("rows")
    (tmp_path / "lines.json").write_text("\n".join(map(json.dumps, [about, *rows])))
    keys = {"file": name, "parameter": rows[0][2], "per_protocol_where": {"PPROTFL": "Y"}}
    done = run(design({"arms": {"control": "Standard", "treatment": "New"}, "observed": keys}))
    assert (done.error, done.unchecked, done.output.count(STATISTIC)) == ("", [], 2)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_table_from_a_european_spreadsheet_is_read(run, design, table, encoding):
    spellings = {0: ["nein", "nein"], 1: ["Rückfall", " rückfall"]}
    rows = [
        [f"{row[0]}".replace(".", ","), spellings[row[1]][row[3] % 2], row[2].upper(), 'a;"b"\nc'] for row in subjects()
    ]
    table(
        [["Data cut 2"], [], ["Time", "Event ", "Arm", "Note"], *rows, ["", "", "", ""]],
        encoding=encoding,
        delimiter=";",
    )
    done = run(design(observed(event_value="Rückfall")))
    assert (done.error, done.unchecked, done.compared[STATISTIC]) == ("", [], "ok")


def test_a_workbook_is_read(run, design, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Données")
    for row in [
        ["Data cut 2"],
        [],
        [None, *HEADER],
        *([None, row[0] * 2.25, bool(row[1]), *row[2:]] for row in subjects()),
    ]:
        sheet.append(row)
    book.save(tmp_path / "data.xlsx")
    done = run(design({"covariates": ["age"]}, observed(file="data.xlsx", where={"site": ["101", "102"]})))
    assert (done.error, done.unchecked, done.compared[STATISTIC]) == ("", [], "ok")


@pytest.mark.parametrize(
    ("column", "cell", "reason"),
    [(0, "3 months", "plain numbers"), (5, "f", "several ways"), (7, '5 ft 7" tall', "quotes")],
)
def test_a_table_that_r_would_misread_is_named_and_not_compared(run, design, table, column, cell, reason):
    rows = list(subjects())
    rows[3][column] = cell
    table([HEADER, *rows], quotechar="'")
    done = run(design({"stratify_by": ["sex"]}, observed()))
    assert done.error == ""
    assert ESTIMATE not in done.compared
    assert [reason in line for line in done.unchecked] == [True]


@pytest.mark.parametrize("name", ["metafor.csv", "o-minus-e.csv", "revman.csv"])
def test_a_table_of_trials_is_read(run, design, tmp_path, name):
    evidence = {"margin": EVIDENCE, "margin.historical.file": name, "margin.retention": None, "margin.method": None}
    done = run(design(evidence, {"margin.hazard_ratio": 1.1}, folder=DATA / "delivered"))
    assert (done.error, done.unchecked, done.compared["Pooled log hazard ratio"]) == ("", [], "ok")
    assert f'/{name}", md5' in (tmp_path / "check.R").read_text()


def test_trials_that_r_cannot_read_are_pooled_as_we_read_them_and_that_is_said(run, design, table):
    table([["name", "HR (95% CI)"], ["A", "0.50 (0.40-0.63)"], ["B", "0.62 (0.45-0.85)"]], "trials.csv")
    done = run(design({"margin": EVIDENCE, "margin.historical.file": "trials.csv"}))
    assert (done.error, done.compared["Pooled log hazard ratio"]) == ("", "ok")
    assert ["the reading of trials.csv" in line for line in done.unchecked] == [True]
