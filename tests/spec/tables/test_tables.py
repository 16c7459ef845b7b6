import hashlib
import io

import openpyxl
import pytest

from reportgen import progress
from reportgen.errors import InputError
from reportgen.spec import to_dict
from reportgen.spec.models import maxima
from reportgen.spec.tables import workbooks

HISTORY = {"e.margin.historical": {"compares": "control/placebo", "pooling": "fixed", "file": "table.csv"}}
OBSERVED = {"e.observed": {"file": "table.csv"}}
TRIALS = "name,hazard_ratio,lower,upper\nMüller,0.79,0.68,0.92\nSmith,1.125,0.9,1.4\n"
SUBJECTS = "time,event,arm\n1.5,1,Standard\n1203,0,New\n3.125,1,New\n"
ADAM = """USUBJID,PARAMCD,AVAL,AVALU,CNSR,TRTP,ARM
01,OS,365.25,DAYS,0,Standard,Sequence 1
02,OS,2,YEARS,2,New,Sequence 2
01,PFS,100,DAYS,0,Standard,Sequence 1
"""


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def short(value):
    return repr(value)[:30] if isinstance(value, str) else type(value).__name__


def trials_of(source):
    return to_dict(source.spec)["endpoints"][0]["margin"]["historical"]["trials"]


@pytest.mark.parametrize(
    "content",
    [
        TRIALS,
        TRIALS.replace(",", ";").replace(".", ",").encode("cp1252"),
        TRIALS.replace(",", "\t").encode("utf-16"),
        "sep=;\n" + TRIALS.replace(",", ";"),
        "Table 1: trials, by year; all doses\n\n" + TRIALS.replace("\n", "\r\n,,,\r\n"),
        TRIALS.replace("name,hazard_ratio,lower,upper", " Study , Hazard Ratio ,Lower 95% CI,UPPER"),
        "Trial,HR (95% CI),Year\nMüller,0.79 (0.68-0.92),1999\nSmith,1.125 [0.9 to 1.4],2001\n",
        "name;hazard_ratio\nMüller;0,79 (0,68–0,92)\nSmith;1,125 (95% CI: 0,9 - 1,4)\n",
        'name,hr,95% CI\nMüller,0.79,"(0.68, 0.92)"\nSmith,1.125,0.9 - 1.4\n',
        workbook(
            [["Notes"]],
            [["Trials"], [], ["Name", "HR", "lower", "upper"], ["Müller", 0.79, "0.68", 0.92],
             ["Smith", 1.125, 0.9, 1.4]],
        ),
    ],
    ids=short,
)  # fmt: skip
def test_trials_as_they_are_saved(with_table, content):
    assert trials_of(with_table(content, HISTORY)) == [
        {"name": "Müller", "hazard_ratio": 0.79, "lower": 0.68, "upper": 0.92},
        {"name": "Smith", "hazard_ratio": 1.125, "lower": 0.9, "upper": 1.4},
    ]


def test_the_file_is_recorded_and_no_longer_needed(with_table):
    source = with_table(TRIALS, HISTORY)
    assert source.spec.endpoints[0].margin.historical.file is None
    assert [(file.name, file.sha256) for file in source.data_files] == [
        ("table.csv", hashlib.sha256(TRIALS.encode()).hexdigest())
    ]


def test_rows_of_different_forms_and_a_level_in_the_header(with_table):
    content = "name,HR (90% CI),events,p,favors\nA,0.8 (0.7-0.9),NA,,\nB,,120,0.03,Control\n"
    assert trials_of(with_table(content, HISTORY)) == [
        {"name": "A", "hazard_ratio": 0.8, "lower": 0.7, "upper": 0.9, "confidence": 0.9},
        {"name": "B", "events": 120, "p_value": 0.03, "favours": "control"},
    ]


def test_trials_from_a_file_need_pooling(with_table):
    with pytest.raises(InputError, match="pooling"):
        with_table(TRIALS, {"e.margin.historical": {"compares": "control/placebo", "file": "table.csv"}})


@pytest.mark.parametrize(
    "content",
    [
        SUBJECTS,
        "time;event;arm\n1,5;yes; standard \n1.203;No;NEW\n3,125;TRUE;New\n",
        '"","Time","Event","Arm"\n"1",1.5,T,"Standard"\n"2","1,203",F,"New"\n"3",3.125,1.0,"New"\n',
        "AVAL|CNSR|TRT01P\n1.5|0|Standard\n1203|3|New\n3.125|0|New",
        workbook([["time", "event", "arm"], [1.5, True, "Standard"], [1203, False, "New"], [3.125, 1, "New"]]),
    ],
    ids=short,
)
def test_subjects_as_they_are_saved(with_table, content):
    subjects = with_table(content, OBSERVED).subjects[0, 0]
    assert subjects.time.tolist() == [1.5, 1203, 3.125]
    assert subjects.event.tolist() == [True, False, True]
    assert subjects.treated.tolist() == [False, True, True]
    assert (subjects.covariates.shape, subjects.strata) == ((3, 0), None)


def test_adam(with_table):
    subjects = with_table(ADAM, {"e.observed": {"file": "table.csv", "parameter": "os"}}).subjects[0, 0]
    assert subjects.time.tolist() == [12, 24]
    assert subjects.event.tolist() == [True, False]
    assert subjects.treated.tolist() == [False, True]


def test_times_in_another_unit(with_table):
    content = "AVAL,CNSR,TRTP\n365.25,0,Standard\n2 years,1,New\n"
    source = with_table(content, {"e.observed": {"file": "table.csv", "time_unit": "Days"}})
    assert source.subjects[0, 0].time.tolist() == [12, 24]


def test_a_fault_that_rows_share_is_listed_once(with_table):
    with pytest.raises(InputError) as caught:
        with_table(SUBJECTS + "1,1,Old\n" * 80 + "x,1,New\n", OBSERVED)
    shared, other = caught.value.faults
    assert shared.problem.startswith("Rows 5, 6, 7, ")
    assert '24 and 60 more, column "arm"' in shared.problem
    assert other.line == 85


def test_covariates_and_strata(with_table):
    content = "time,event,group,Age,stage,site\n1,1,New,60,II,b\n2,1,Standard,7.5,I,a\n3,0,New,1,III,B\n"
    settings = {
        "e.observed": {"file": "table.csv", "arm_column": "group"},
        "e.covariates": ["age", "stage"],
        "e.stratify_by": "site",
    }
    subjects = with_table(content, settings).subjects[0, 0]
    assert subjects.covariate_names == ("age", "stage: II", "stage: III")
    assert subjects.covariates.tolist() == [[60, 1, 0], [7.5, 0, 0], [1, 0, 1]]
    assert subjects.strata.tolist() == [1, 0, 1]


def test_the_arms_may_be_coded(with_table):
    settings = {"e.observed": {"file": "table.csv", "control_value": 0, "treatment_value": 1}}
    subjects = with_table("time,event,arm\n1,1,1\n2,1,0\n3,0,1.0\n", settings).subjects[0, 0]
    assert subjects.treated.tolist() == [True, False, True]


def test_one_arm_needs_no_arm_column(with_table):
    source = with_table("time,event\n1,1\n2,0\n", OBSERVED | {"arms.historical_control": True})
    assert source.subjects[0, 0].treated.all()


def test_every_bad_row_is_named(with_table, tmp_path):
    with pytest.raises(InputError) as caught:
        with_table("Title\n\n" + SUBJECTS + "-1,1,New\n\n2,2,Old\n,1,New\n", OBSERVED)
    assert {fault.file for fault in caught.value.faults} == {str(tmp_path / "table.csv")}
    assert [fault.problem.split(":")[0] for fault in caught.value.faults] == [
        'Row 7, column "time"',
        'Row 9, column "event"',
        'Row 9, column "arm"',
        'Row 10, column "time"',
    ]


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        (TRIALS + "Total,0.9,0.8,1.0\n", HISTORY, "count them twice"),
        (TRIALS + "smith,0.9,0.8,1.0\n", HISTORY, "already in row 3"),
        (TRIALS + "Jones,0.9,0.8\n", HISTORY, "Row 4.*`upper`"),
        (TRIALS + "Jones,0,9,0,8,1\n", HISTORY, "more cells"),
        (TRIALS + '"Jones,0.9,0.8,1\n', HISTORY, "quote on line 4"),
        (TRIALS.replace("lower", "lowr"), HISTORY, "Did you mean `lower`"),
        ("name,events,p_value,favours\nA,90,<0.001,control\n", HISTORY, "a bound"),
        ("", HISTORY, "No header"),
        (b"\xd0\xcf\x11\xe0", HISTORY, "xlsx"),
        (b"PK\x03\x04 cut short", HISTORY, "not a readable"),
        (workbook(*[[["name", "HR"], ["A", 1]]] * 2), HISTORY, "each hold"),
        ("time,event,arm\n", OBSERVED, "no rows"),
        ("time,event,arm\n1,1,New\n", OBSERVED, "No subject is in"),
        ("time,event,arm,TIME\n1,1,New,2\n", OBSERVED, "2 columns"),
        ('time,event,arm\n"1,203",1,New\n', OBSERVED, "ambiguous"),
        ("time;event;arm\n1.203;1;New\n", OBSERVED, "ambiguous"),
        ('time,event,arm,visits\n1.203,1,New,"1,2"\n', OBSERVED, "ambiguous"),
        ("time,status,arm\n1,1,New\n", OBSERVED, 'no column "event"'),
        ("time,event,arm\n" + "".join(f"x{row},1,New\n" for row in range(80)), OBSERVED, "30 more faults"),
        (ADAM, {"e.observed": {"file": "table.csv", "parameter": "PFS", "time_unit": "weeks"}}, "are in days"),
        (bytes(12) + b"\xc2\xea\x81\x60", OBSERVED, "SAS data set"),
        (ADAM, OBSERVED, '"OS" or "PFS"'),
        (ADAM.replace("PFS", "OS"), OBSERVED, "already in row 2"),
        (SUBJECTS, OBSERVED | {"e.covariates": ["age"]}, 'no column "age"'),
        (SUBJECTS, OBSERVED | {"arms.historical_control": True}, "no controls"),
        (
            "time,event,arm,age\n1,1,New,60\n1,1,New,6O\n1,1,Standard,7\n",
            OBSERVED | {"e.covariates": ["age"]},
            'Row 3, column "age"',
        ),
    ],
    ids=short,
)
def test_bad_tables(with_table, content, settings, words):
    with pytest.raises(InputError, match=words):
        with_table(content, settings)


def test_the_row_limit(with_table, monkeypatch):
    monkeypatch.setattr(maxima, "TABLE_ROWS", 3)
    assert len(with_table(SUBJECTS, OBSERVED).subjects[0, 0].time) == 3
    with pytest.raises(InputError, match="over 3 rows"):
        with_table(SUBJECTS + "1,1,New\n", OBSERVED)


@pytest.mark.parametrize("as_workbook", [False, True])
def test_a_long_table_reports_its_progress_and_loses_no_row(with_table, monkeypatch, as_workbook):
    monkeypatch.setattr(progress, "_ROWS_A_REPORT", 10)
    monkeypatch.setattr(workbooks, "_BYTES_A_REPORT", 1000)
    rows = [["id", "time", "event", "arm"], *([n, n, 1, ("Standard", "New")[n % 2]] for n in range(1, 26))]
    content = workbook(rows) if as_workbook else "".join(",".join(map(str, row)) + "\n" for row in rows)
    told = {}
    with progress.watched_by(lambda activity, *step: told.setdefault(activity, []).append(step)):
        (subjects,) = with_table(content, OBSERVED).subjects.values()
    assert subjects.time.tolist() == list(range(1, 26))
    assert told["Reading a table"] == [(0, 26), (10, 26), (20, 26), (26, 26)]
    assert told["Checking the subjects"] == told["Reading column 2"] == [(0, 25), (10, 25), (20, 25), (25, 25)]
    assert ("Opening a workbook" in told) == as_workbook
    assert all(steps[-1][0] == steps[-1][1] for steps in told.values())
