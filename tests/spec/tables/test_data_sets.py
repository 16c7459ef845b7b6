"""SAS files and Dataset-JSON: the same table gives the same result, and a damaged one is refused."""

import json
import random
import subprocess
import sys

import pytest

import reportgen
from reportgen.errors import InputError
from reportgen.spec.models import maxima
from reportgen.spec.tables.data_sets import read_data_set, sas, sas_process
from reportgen.spec.text.spelling import Misfit
from tests.spec.tables.formats import WRITERS, as_json, as_sas7bdat, as_transport, as_transport_8, described, rows_of

OBSERVED = {"e.observed": {"file": "table.csv"}}
SMALL = {"AVAL": [1.125, 20.0, 3.5] * 9, "CNSR": [0, 1, 0] * 9, "TRTP": ["Standard", "New", "New"] * 9}


def adtte():
    rng = random.Random(1)
    rows = [
        {
            "USUBJID": f"S-{subject}",
            "PARAMCD": code,
            "PARAM": f"{code} (days)",
            "AVAL": round(rng.expovariate(1 / 400), rng.choice([0, 3, 9])),
            "CNSR": rng.choice([0, 0, 1, 2]),
            "TRTP": ("Standard", "New", "Other")[subject % 3],
            "ITTFL": "N" if subject % 17 == 0 else "Y",
            "PPROTFL": rng.choice(["Y", "Y", "Y", ""]),
            "SITE": rng.choice([7, 101, 2050]),
            "CITY": rng.choice(["Zürich", "Malmö"]),
            "BMI": None if subject % 17 == 0 else round(rng.uniform(18, 35), 3),
        }
        for subject in range(1, 91)
        for code in ("OS", "PFS")
    ]
    return {name: [row[name] for row in rows] for name in rows[0]}


@pytest.mark.slow
@pytest.mark.parametrize("form", [name for name in WRITERS if name != "csv"])
def test_the_same_table_gives_the_same_result_in_each_format(with_table, form):
    observed = {"file": "table.csv", "parameter": "OS", "control_value": "Standard", "treatment_value": "New"}
    observed |= {"where": {"ITTFL": "Y"}, "per_protocol_where": {"PPROTFL": "Y"}, "factors": ["SITE"]}
    settings = {"e.observed": observed, "e.covariates": ["SITE", "CITY", "BMI"]}
    plain, own = (reportgen.calculate(with_table(WRITERS[name](adtte()), settings)) for name in ("csv", form))
    assert own.endpoints[0].observed == plain.endpoints[0].observed
    assert own.endpoints[0].observed.account.rows_analysed == 60 - 3


@pytest.mark.parametrize("form", WRITERS)
def test_columns_of_other_names_give_the_same_model(with_table, form):
    def read(covariates, strata, **keys):
        observed = {"file": "table.csv", "parameter": "OS", "control_value": "Standard", "treatment_value": "New"}
        observed |= {"where": {"ITTFL": "Y"}, **keys}
        settings = {"e.observed": observed, "e.covariates": covariates, "e.stratify_by": strata}
        return with_table(WRITERS[form](adtte()), settings).subjects[0, 0]

    plain = read(["SITE", "BMI"], ["CITY"], factors=["SITE"])
    columns = {"Study centre": "site", "body mass index": "BMI", "town": "CITY"}
    named = read(["study centre", "body mass index"], ["town"], columns=columns, factors=["SITE"])
    assert named.covariate_names == ("study centre: 101", "study centre: 2050", "body mass index")
    assert (named.covariates == plain.covariates).all() and (named.strata == plain.strata).all()


def cells(content):
    return [row for _, row in read_data_set(content, "table").sheets[""]]


def test_missing_values_and_padding():
    content = as_transport({"A": [None, None, None, 0.0], "B": ["x", "", "longer", "x"]})
    missing = b"." + bytes(7)
    content = content.replace(missing, b"A" + bytes(7), 1).replace(missing, b"_" + bytes(7), 1)
    assert cells(content)[1:] == [["", "x"], ["", ""], ["", "longer"], ["0", "x"]]


@pytest.mark.parametrize("write", [as_transport, as_sas7bdat])
@pytest.mark.parametrize(
    ("stored", "read"), [("Café—".encode("cp1252"), "Café—"), ("Zürich é".encode()[:-1], "Zürich")], ids=["1252", "cut"]
)
def test_encodings(write, stored, read):
    content = write({"A": [1.0, 2.0], "B": ["#" * len(stored), "x"]}).replace(b"#" * len(stored), stored)
    assert cells(content)[1][1].strip() == read


def test_an_unknown_encoding_matters_only_where_it_is_used(with_table):
    content = as_transport(SMALL | {"CITY": ["######", "x", "x"] * 9}).replace(b"######", "Москва".encode("cp1251"))
    assert len(with_table(content, OBSERVED).subjects[0, 0].time) == 27
    with pytest.raises(InputError, match=r'Rows 1, 4, .*column "CITY": .*encoding is unknown') as caught:
        with_table(content, OBSERVED | {"e.covariates": ["CITY"]})
    assert caught.value.faults[0].line is None


def test_text_that_is_na_is_a_value_in_a_data_set(with_table):
    source = with_table(as_json(SMALL | {"REGION": ["NA", "EU", "EU"] * 9}), OBSERVED | {"e.covariates": ["REGION"]})
    assert source.subjects[0, 0].covariate_names == ("REGION: NA",)


def test_a_fault_of_a_column_names_no_row(with_table):
    with pytest.raises(InputError, match=r'table.csv: There is no column "time" among "A" and "B"'):
        with_table(as_json({"A": [1], "B": ["time"]}), OBSERVED)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_decimals_and_flags_in_dataset_json(encoding):
    columns = [{"name": "A", "dataType": "decimal"}, {"name": "B", "dataType": "boolean"}]
    content = as_json({"A": ["1.125", None], "B": [True, False]}, columns=columns)
    assert cells(content.decode().encode(encoding))[1:] == [["1.1250", "True"], ["", "False"]]


def test_a_transport_file_that_is_cut_anywhere_is_refused():
    """Version 5 does not count its rows, so a cut at the end of both a row and a record cannot be seen."""
    for write, unseen in ((as_transport, 240), (as_transport_8, None)):
        content = write(SMALL)
        start = content.index(b"HEADER RECORD*******OBS") + 80
        for length in range(20, len(content)):
            if not (unseen and length >= start and (length - start) % unseen == 0):
                with pytest.raises(Misfit, match="damaged SAS transport file"):
                    read_data_set(content[:length], "table")


def erased(content):
    return content[:-160] + bytes(160)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: as_transport(SMALL) + as_transport(SMALL)[240:], "2 data sets"),
        (lambda: erased(as_transport(SMALL)), "zero bytes"),
        (lambda: as_transport(SMALL).replace(b"0000000003", b"0000000009"), "its variables"),
        (lambda: b"**COMPRESSED** " * 6, "CPORT"),
        (lambda: as_sas7bdat(SMALL)[:-9], "damaged SAS data set"),
        (lambda: as_json(SMALL)[:-20], "breaks off"),
        (lambda: as_json(SMALL) * 2, "more follows"),
        (lambda: as_json(SMALL, records=28), "`records` is 28, but it has 27"),
        (lambda: as_json(SMALL, rows=[*rows_of(SMALL)[1:], [1, 0]]), "row 27 does not"),
        (lambda: as_json(SMALL, rows=[[[1], 0, "New"]], records=1), "holds a list"),
        (lambda: as_json(SMALL, rows=7), "not a list"),
        (lambda: as_json(SMALL, columns=[1]), "does not name"),
        (lambda: as_json(SMALL, rows=[], records=0), "no rows"),
        (lambda: as_json(SMALL, datasetJSONVersion="1.0.0"), "only 1.1"),
        (lambda: json.dumps({"time": [1]}), "not CDISC"),
        (lambda: '{"a":' + "[" * 100_000, "no table has"),
    ],
)
def test_damage_is_named(with_table, make, words):
    with pytest.raises(InputError, match=words):
        with_table(make(), OBSERVED)


@pytest.mark.parametrize("script", ["import os; os._exit(139)", "import time; time.sleep(60)"], ids=["crash", "stall"])
def test_a_reader_that_crashes_or_stalls_gives_a_refusal(monkeypatch, tmp_path, script):
    (tmp_path / "reader.py").write_text(script)
    monkeypatch.setattr(sas_process, "__file__", str(tmp_path / "reader.py"))
    monkeypatch.setattr(sas, "_LEAST_SECONDS", 0.2)
    with pytest.raises(Misfit, match="damaged"):
        read_data_set(as_transport(SMALL), "table")


@pytest.mark.parametrize("form", ["xpt-5", "sas7bdat", "json", "ndjson"])
def test_the_row_limit(monkeypatch, form):
    content = WRITERS[form](SMALL)
    monkeypatch.setattr(maxima, "TABLE_ROWS", 27)
    assert len(cells(content)) == 28
    monkeypatch.setattr(maxima, "TABLE_ROWS", 26)
    with pytest.raises(Misfit, match="over 26 rows"):
        cells(content)


def test_limits_come_before_the_rows_are_read(monkeypatch):
    with pytest.raises(Misfit, match="over 1,000,000 rows"):
        cells(json.dumps(described(SMALL) | {"records": 1_000_001}).encode()[:-1] + b', "rows": [[unread')
    monkeypatch.setattr(maxima, "TABLE_BYTES", 100)
    with pytest.raises(Misfit, match="too large once unpacked"):
        cells(as_sas7bdat(SMALL, row_compress=True))


def test_the_library_is_not_imported_with_the_package():
    code = "import sys, reportgen.spec; sys.exit('pyreadstat' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
