"""Covariates and stratification factors: the column of each, and a value that is missing."""

import pytest

from reportgen.errors import InputError

TABLE = """time,event,arm,AGE,ECOGBL,REGION1
1,1,Standard,50,0,Asia
2,1,New,61,1,Asia
3,1,Standard,70,1,Europe
4,1,New,64,2,Europe
5,1,New,58,1,Europe
"""
COLUMNS = {"performance status": "ECOGBL", "region": "REGION1"}


def settings(**keys):
    observed = {"file": "table.csv", "columns": COLUMNS} | keys
    return {"e.covariates": ["age", "performance status"], "e.stratify_by": ["region"], "e.observed": observed}


@pytest.mark.parametrize("name", ["performance status", "ECOGBL", "ecogbl"])
def test_a_factor_is_known_by_either_name(with_table, name):
    names = with_table(TABLE, settings(factors=[name])).subjects[0, 0].covariate_names
    assert names == ("age", "performance status: 1", "performance status: 2")


def test_a_covariates_own_name_wins_over_anothers_column(with_table):
    given = settings(columns={"AGE": "ECOGBL", "years": "AGE"}, factors=["AGE"])
    source = with_table(TABLE, given | {"e.covariates": ["AGE", "years"], "e.stratify_by": []})
    assert source.subjects[0, 0].covariate_names == ("AGE: 1", "AGE: 2", "years")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"region": "REGION1"}, 'as in columns = { "performance status" = "COLUMN" }'),
        ({"performance status": "ECOGBL"}, 'as in columns = { "region" = "COLUMN" }'),
        (COLUMNS | {"age": "AAGE"}, 'In `columns`, give "age" one of the table\'s columns'),
        (COLUMNS | {"sex": "SEX"}, '"sex" is not a covariate or a stratification factor'),
        ({"ECOGBL": "performance status"}, "The documents' name comes first"),
        (COLUMNS | {"Region": "AGE"}, "is given a column twice"),
        (COLUMNS | {"region": "age"}, '"age" and "region" would both be read from the column'),
        (COLUMNS | {"age": ["AGE", "ECOGBL"]}, "a line of text"),
        (["ECOGBL"], '{ "geographic region" = "REGION1" }'),
    ],
)
def test_a_wrong_column_is_refused_with_its_remedy(with_table, columns, words):
    with pytest.raises(InputError) as caught:
        with_table(TABLE, settings(columns=columns))
    assert words in str(caught.value)


def test_columns_need_a_file(faults):
    given = settings() | {"e.observed": {"log_hazard_ratio": 0, "standard_error": 0.1, "columns": COLUMNS}}
    assert "applies only to a table of subjects" in faults(given)["endpoints[1].observed[1].columns"]


@pytest.mark.parametrize(
    ("old", "new", "rule", "value"),
    [
        # The middle two of 58, 61, 64 and 70.
        (",50,", ",,", "median over all participants", "that is 62.5."),
        (",50,0", ",50,.", "most frequent category over all participants", 'that is "1".'),
        ("0,Asia", "0,NA", "the stratum used at randomisation", "write it in full"),
    ],
)
def test_a_missing_value_is_refused_with_the_protocols_rule(with_table, old, new, rule, value):
    with pytest.raises(InputError) as caught:
        with_table(TABLE.replace(old, new), settings(factors=["ECOGBL"]))
    assert all(words in str(caught.value) for words in ("Row 2", "Keep the row", rule, value))
