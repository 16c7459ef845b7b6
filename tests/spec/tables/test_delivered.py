"""Tables as they are delivered: several arms, units in PARAM, codes, and exported meta-analyses."""

import math
import random

import pytest

import reportgen
from reportgen.errors import InputError
from reportgen.pipeline.planning.history import estimate_of
from tests.spec.tables.formats import as_csv, as_json

HISTORY = {"e.margin.historical": {"compares": "control/placebo", "pooling": "fixed", "file": "table.csv"}}
TWO = {"control_value": "Standard", "treatment_value": "New"}


def observed(**keys):
    return {"e.observed": {"file": "table.csv", **keys}}


def arms(**counts):
    return "time,event,arm\n" + "".join(f"1,1,{name}\n" * count for name, count in counts.items())


def test_other_arms_are_left_out_only_when_both_values_are_given(with_table):
    content = arms(Standard=6, New=6, Low=3, LOW=2) + "x,x,Low\n"
    source = with_table(content, observed(**TWO))
    assert [(each.values, each.rows) for each in source.subjects[0, 0].account.left_out] == [(("Low",), 6)]
    assert (len(source.subjects[0, 0].time), source.cautions) == (12, ())
    with pytest.raises(InputError, match=r"not one of the arms.*both `control_value`"):
        with_table(content, observed(control_value="Standard"))


def test_a_slip_in_an_arm_is_not_lost_quietly(with_table):
    (caution,) = with_table(arms(Standard=6, New=6, Nwe=1), observed(**TWO)).cautions
    assert caution.code == "stray-arm" and '"Nwe" (1)' in caution.problem
    with pytest.raises(InputError, match=r"Row 4.*missing"):
        with_table(arms(Standard=1, New=1) + "1,1,\n", observed(**TWO))
    with pytest.raises(InputError, match=r'No subject is in the arm "New".*`treatment_value`.*"High" or "Standard"'):
        with_table(arms(Standard=1, High=1), observed(**TWO))


def test_every_row_is_counted_once(with_table):
    rng = random.Random(2)
    options = {"PARAMCD": ["OS", "PFS"], "ITTFL": "YYN", "SAFFL": "YYN", "arm": ["Standard", "New", "A", "B"]}
    table = {name: rng.choices(values, k=300) for name, values in options.items()}
    rows = list(zip(*table.values(), strict=True))
    settings = observed(parameter="OS", where={"ITTFL": "Y", "SAFFL": "Y"}, **TWO)
    subjects = with_table(as_csv(table | {"time": [1] * 300, "event": [1] * 300}), settings).subjects[0, 0]
    starts = [("PFS",), ("OS", "N"), ("OS", "Y", "N"), ("OS", "Y", "Y", "A"), ("OS", "Y", "Y", "B")]
    counts = [sum(row[: len(start)] == start for row in rows) for start in starts]
    assert [each.rows for each in subjects.account.left_out] == counts
    assert subjects.account.rows_read == sum(counts) + len(subjects.time) == 300


def adam(parameter, unit=""):
    return f'AVAL,CNSR,TRTP,PARAM,AVALU\n365.25,0,Standard,"{parameter}",{unit}\n1,0,New,"{parameter}",{unit}\n'


@pytest.mark.parametrize(
    ("parameter", "months", "origin"),
    [
        ("Overall Survival (days)", 12, "PARAM"),
        ("Time to Death [Years]", 4383, "PARAM"),
        ("Survival (ITT) in Days", 12, "PARAM"),
        ("Death within 30 days", 365.25, "study"),
        ("Survival (1 year)", 365.25, "study"),
        ("Relapse (D)", 365.25, "study"),
    ],
)
def test_the_unit_in_param(with_table, parameter, months, origin):
    subjects = with_table(adam(parameter), observed()).subjects[0, 0]
    assert (subjects.time[0], subjects.account.unit_from) == (months, origin)


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (adam("OS (days)"), {"time_unit": "weeks"}, "are in days, but `time_unit`"),
        (adam("OS (days)", "MONTHS"), {}, "PARAM says days"),
        (adam("OS (days)") + "1,0,New,OS (weeks),\n", {}, "days and weeks"),
    ],
)
def test_units_that_disagree_are_refused(with_table, content, keys, words):
    with pytest.raises(InputError, match=words):
        with_table(content, observed(**keys))


def with_covariate(name, values, write=as_csv, **more):
    table = {"time": [1] * 30, "event": [1] * 30, "arm": ["Standard", "New"] * 15, name: (values * 30)[:30]}
    return write(table | more)


@pytest.mark.parametrize(
    ("name", "values", "options", "warned"),
    [
        ("SITEID", [1, 2, 3], {}, True),
        ("AGEGR1N", [1, 2, 3], {}, True),
        ("STAGEN", [1, 2, 3], {"STAGE": ["I", "II", "III"] * 10}, True),
        ("x", [101, 205, 310], {}, True),
        ("x", ["1", "2", "3"], {"write": as_json}, True),
        ("site", [101, 205], {}, False),
        ("age", list(range(40, 70)), {}, False),
        ("nodes", [0, 1, 2, 3], {}, False),
        ("uric acid", [3, 4, 5], {}, False),
    ],
)
def test_a_code_is_noticed_and_its_remedy_works(with_table, name, values, options, warned):
    content, adjusted = with_covariate(name, values, **options), {"e.covariates": [name]}
    assert [each.code for each in with_table(content, observed() | adjusted).cautions] == ["covariate-code"] * warned
    mended = with_table(content, observed(factors=[name]) | adjusted)
    assert (mended.cautions, mended.subjects[0, 0].covariates.shape[1]) == ((), len(values) - 1)


def test_a_factor_is_a_covariate_whose_lowest_code_is_the_reference(with_table):
    content = with_covariate("site", [10, 9, 200])
    subjects = with_table(content, observed(factors="SITE") | {"e.covariates": "site"}).subjects[0, 0]
    assert subjects.covariate_names == ("site: 10", "site: 200")
    with pytest.raises(InputError, match='"site" is not a covariate'):
        with_table(content, observed(factors="site"))


# Each says that the log hazard ratio is -0.5, with a variance of 0.04.
@pytest.mark.parametrize(
    "content",
    [
        "study,yi,vi\nA,-0.5,0.04",
        "slab,yi,sei\nA,-0.5,0.2",
        "name,log HR,Variance\nA,-0.5,0.04",
        "Study,O–E,V,O/E\nA,-12.5,25,0.8",
        "name,o_minus_e,variance,HR,lower,upper\nA,-12.5,25,0.61,0.41,0.90",
        "name,log HR,SE,events,p,lower\nA,-0.5,0.2,40/200,<0.05,-0.89",
        'Study or Subgroup,log[Hazard Ratio],SE,Weight,"Hazard Ratio IV, Fixed, 95% CI"\n'
        'A,-0.5,0.2,9%,"0.61 [0.41, 0.90]"',
        ",,,,,Hazard Ratio\nStudy or Subgroup;Events;Total;Events;Total;IV, Random, 95% CI;IV, Random, 95% CI\n"
        "A;40;200;60;200;0.60653 [0.40984, 0.89762];",
        "Study,GIV Mean,GIV SE,O-E,Variance,Mean,CI start,CI end\nA,0,0,-12.5,25,0.6065,0.4098,0.8976",
        "Name,O-E,Var,Effect Estimate,SE,CI Start,CI End\nA,0,0,0.60653,0.2,0.40984,0.89762",
    ],
)
def test_exported_trials(with_table, content):
    (trial,) = with_table(content, HISTORY).spec.endpoints[0].margin.historical.trials
    assert estimate_of(trial) == pytest.approx((-0.5, 0.2), abs=1e-4)


def test_each_row_has_its_own_form(with_table):
    content = "name,HR,lower,upper,events,p,favours\nA,0.5,0.25,1,90,<0.001,\nB,0.7,,,120,0.03,control\n"
    first, second = with_table(content, HISTORY).spec.endpoints[0].margin.historical.trials
    assert (first.events, first.hazard_ratio, second.events, second.hazard_ratio) == (None, 0.5, 120, None)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"name,O-E,V,log HR,SE\nA,12.5,25,{math.log(0.6)},0.2", "same way round"),
        ("name,yi,vi,HR,lower,upper\nA,-0.5,0.2,0.61,0.41,0.90", "same estimate"),
        ("study,yi,vi\nA,-0.5,-1", "not above 0"),
        ("Study,O-E,Variance\nA,-12.5,0.04", "quarter of the events"),
        ("Study,O-E,Variance\nA,0,0", "above 0"),
        ("Study,O/E,Variance\nA,0.8,25", "needs `o_minus_e`"),
    ],
)
def test_bad_exports(with_table, content, words):
    with pytest.raises(InputError, match=words):
        with_table(content, HISTORY)


def test_a_total_of_o_minus_e_is_not_pooled_again(with_table):
    content = "Study,O-E,Variance\nA,-12.5,25\nB,-10.1,30.2\nPeto 1995,-22.6,55.2\n"
    settings = HISTORY | {"e.margin.retention": 0.5, "e.margin.method": "95-95"}
    with pytest.raises(InputError, match="equal the pool"):
        reportgen.calculate(with_table(content, settings))
