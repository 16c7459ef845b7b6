import codecs
import datetime
import hashlib
import json
import math
import subprocess
import sys

import pytest

from reportgen.errors import Fault, InputError
from reportgen.spec import from_dict, load, to_dict, validate
from reportgen.spec.models.assumptions import CurveSpec


def refused(loaded, content):
    with pytest.raises(InputError) as caught:
        loaded(content)
    return caught.value.faults


def test_a_source_records_its_file(loaded, text, tmp_path):
    content = text.replace("\n", "\r\n").encode()
    source = loaded(content)
    assert (source.name, source.path, source.text) == ("trial.toml", tmp_path / "trial.toml", text)
    assert source.sha256 == hashlib.sha256(content).hexdigest()
    assert source.spec.endpoints[0].control == CurveSpec(distribution="exponential", median=12)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(loaded, text, encoding):
    assert loaded(text.encode(encoding)).spec == loaded(text).spec


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Исследование", "cp1251"), ("临床试验", "gbk"), ("ガギ", "cp932"), ("Białystok", "cp1250")],
)
def test_other_code_pages_are_not_guessed(loaded, text, title, encoding):
    (fault,) = refused(loaded, text.replace("Zürich", title).encode(encoding))
    assert "UTF-8" in fault.remedy


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ('"Standard"', "“Standard”"),
        ('"Standard"', "‘Standard’"),
        ('"Standard"', '"Standard”'),
        ('"exponential"', "“Exponential”"),
        ('"Zürich trial"', '" Zu\u0308rich\u00a0trial "'),
        ("power = 0.9", "power\u00a0=\u00a00.9\u200b"),
        ("0.9", '"90%"'),
        ("0.9", "90%"),
        ("0.9", '"0,9"'),
        ("0.025", ".025"),
        ("0.025", '"2.5 %"'),
        ("0.025", "2.5e\u22122"),
        ("= 24", '= "24"'),
        ("= 24", '= "2 years"'),
        ("= 24", '= "730.5 days"'),
        ("non-inferiority", "Non Inferiority"),
        ("non-inferiority", "noninferiority"),
        ("months", "Month"),
        ("[[endpoints]]", "[endpoints]"),
        ("[[endpoints]]", "[[endpoints]]\nthen_superiority = FALSE"),
    ],
)
def test_spellings_give_the_clean_spec(loaded, text, clean, typed):
    assert loaded(text.replace(clean, typed)).spec == loaded(text).spec


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ('"The “best” arm – 5\u2212FU, 90% # 1"', "The “best” arm – 5\u2212FU, 90% # 1"),
        ("“Crohn’s disease, “severe” form”", "Crohn’s disease, “severe” form"),
        (r'"C:\data\new"', r"C:\data\new"),
        (r'"A \"B\" \u00e9"', 'A "B" é'),
        ("1.10", "1.10"),
        ("3", "3"),
    ],
)
def test_text_is_kept_as_meant(loaded, text, typed, title):
    assert loaded(text.replace('"Zürich trial"', typed)).spec.study.title == title


def test_repeated_single_brackets_make_a_list(loaded, text):
    second = '[endpoints]\nname = "Response"\nrole = "secondary"\nobjective = "superiority"\n'
    assert len(loaded(text.replace("[[endpoints]]", "[endpoints]") + second).spec.endpoints) == 2


@pytest.mark.parametrize(
    "typed", [r"With $\theta$ = 1.3, $\tau$ and $\rho$.", r"\beta \times \nu", r"See C:\temp\new."]
)
def test_backslashes_that_look_like_escapes_are_kept(loaded, text, typed):
    assert loaded(f'{text}\n[text]\ngeneral = "{typed}"').spec.text.general == typed


def test_true_escapes_are_still_read(loaded, text):
    general = loaded(text + "\n[text]\n" + r'general = "Arm A:\n\nusual care,\tthen $\\theta$"').spec.text.general
    assert general == "Arm A:\n\nusual care,\tthen $\\theta$"


def test_backslashes_in_a_path(loaded, text, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "trial.csv").write_text("time,event,arm\n1,1,New\n2,0,Standard\n")
    source = loaded(text + r'observed = { file = "data\trial.csv" }')
    assert source.data_files[0].name == r"data\trial.csv"
    assert source.subjects[0, 0].time.tolist() == [1, 2]


@pytest.mark.parametrize(
    "typed",
    ["2025-03-31", "31 March 2025", "Mar 31st, 2025", "31MAR2025", "31/03/2025", "3/31/2025", "2025/3/31",
     "31.03.2025", 20250331, datetime.datetime(2025, 3, 31, 9)],
)  # fmt: skip
def test_dates(data, typed):
    assert validate(data({"study.date": typed})).study.date == datetime.date(2025, 3, 31)


@pytest.mark.parametrize(
    ("clean", "typed", "line", "words"),
    [
        ('"months"', "months", 5, 'time_unit = "months"'),
        ("= 24", "= 2 years", 16, 'duration = "2 years"'),
        ("0.9", "0,9", 13, "point for decimals"),
        ("power =", "power <-", 13, "joined by ="),
        ("follow_up", "follow up", 17, "cannot hold spaces"),
        ("0.9", "c(0.8, 0.9)", 13, "square brackets"),
        ("0.9", "", 13, "no value"),
        ("0.9", "0.9\npower = 0.8", 14, "second time"),
        ('"New"', '"New', 9, "closing quote"),
        ('"New"', '"""New', 9, "closing quote"),
        ("[design]", "[design", 11, "heading"),
        ("[accrual]", "[design]", 15, "second time"),
        ("{ hazard_ratio = 1.3 }", "{\n hazard_ratio = 1.3\n}", 23, "one line"),
        ("0.9", "[" * 5000, 13, "nested"),
        ("power", "a." * 5000 + "b", 13, "nested"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_syntax_errors(loaded, text, clean, typed, line, words):
    (fault,) = refused(loaded, text.replace(clean, typed))
    assert fault.line == line
    assert words in str(fault)


def test_syntax_errors_are_listed_together_up_to_an_open_bracket(loaded, text):
    slips = {'"months"': "months", "power =": "power <-", "= 24": "= 24;", '", median': '",\nmedian', "1.3 }": "1.3 };"}
    for clean, typed in slips.items():
        text = text.replace(clean, typed)
    assert [fault.line for fault in refused(loaded, text)] == [5, 13, 16, 22]


def test_all_faults_at_once_with_their_lines(loaded, text, tmp_path):
    broken = (
        text.replace("0.9", "90").replace("follow_up", "folow_up").replace("median = 12", "median = 12, hazard = 0.1")
        + 'observed = { file = "absent.csv" }\n\n[[endpoints]]\nname = "Other"\nrole = "secondary"\n'
        + 'objective = "equivalence"\n[endpoints.margin]\nhazard_ratio = 1\n'
    )
    found = refused(loaded, broken)
    assert {fault.file for fault in found} == {str(tmp_path / "trial.toml")}
    assert [(fault.line, fault.key[-1]) for fault in found] == [
        (13, "power"),
        (17, "folow_up"),
        (22, "median"),
        (24, "file"),
        (31, "hazard_ratio"),
    ]


def test_locate_finds_the_nearest_key_present(loaded, text):
    more = '[[sensitivity]]\ntitle = """a\nb = 1"""\nvary.design.power = [\n  0.8,\n  0.9,\n]\n'
    keys = [
        ("design", "power"),
        ("endpoints", 0, "effect", "hazard_ratio"),
        ("sensitivity", 0, "vary", "design.power", 1),
    ]
    error = loaded(text + more).locate(Fault("Bad.", "Mend.", key) for key in keys)
    assert [fault.line for fault in error.faults] == [13, 19, 29]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"#" * 1_000_001, "1 MB"),
        (b"PK\x03\x04\x00\x00\xc3\xa9\xff" * 9, "not plain text"),
        (codecs.BOM_UTF8 + b"a\n\xe9", "line 2"),
        (b"format = " + b"1" * 5000, "digits"),
        (b"".join(b"key%d = 1\n" % index for index in range(5000)), "stopped after"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files(loaded, content, words):
    assert words in "".join(map(str, refused(loaded, content)))


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        load(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="folder"):
        load(tmp_path)


def test_data_and_text_round_trip(data, loaded):
    settings = {
        "study.date": "1 May 2025",
        "accrual.follow_up": "unlimited",
        "text.safety": 'Two\nlines, a \\ and "quotes"',
        "simulation": {},
        "sensitivity": {"vary": {"control": {"median": {"from": 6, "to": "1 year", "by": 3}}}},
    }
    source = from_dict(data(settings))
    plain = json.loads(json.dumps(to_dict(source.spec), allow_nan=False))
    assert source.spec.accrual.follow_up == math.inf
    assert plain["sensitivity"] == [{"vary": {"control.median": {"from": 6, "to": 12, "by": 3}}}]
    assert "document" not in plain
    assert validate(plain) == loaded(source.text).spec == source.spec


def test_models_built_directly_keep_their_ranges():
    with pytest.raises(ValueError, match="out of range"):
        CurveSpec(distribution="exponential", median=-1)


def test_importing_does_not_load_the_workbook_reader():
    code = "import sys, reportgen.spec; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
