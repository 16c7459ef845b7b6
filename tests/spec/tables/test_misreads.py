"""Tables that could be read as something that they are not."""

import io
import math
import random
import re
import tomllib
import zipfile

import openpyxl
import pytest

from reportgen.errors import InputError
from reportgen.spec import from_dict, to_dict, validate

HISTORY = {"e.margin.historical": {"compares": "control/placebo", "pooling": "fixed", "file": "table.csv"}}
OBSERVED = {"e.observed": {"file": "table.csv"}}
CURVE = {"distribution": "exponential", "median": 12}
ROWS = [["time", "event", "arm", "site"], [1, 1, "New", "A"], [2, 0, "Standard", "B"], [3, 1, "Standard", "A"]]
FLAGGED = """time,event,arm,ITTFL,PPROTFL,site
1,1,New,Y,Y,1
2,0,Standard,Y,Y,2
3,1,New,Y,N,3
4,1,Standard,N,,1
5,1,Standard,Y,N,1
"""


def workbook(rows, hidden=(), edit=lambda name, xml: xml):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data & more")
    for row in rows:
        sheet.append(row)
    for row in hidden:
        sheet.row_dimensions[row].hidden = True
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(content := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(name, source.read(name).decode()))
    return content.getvalue()


def where(**conditions):
    return {"e.observed": {"file": "table.csv", "where": conditions}}


def strata(*names):
    layers = [{"name": name, "share": 1 / len(names), "control": CURVE} for name in names]
    return OBSERVED | {"e.control": None, "e.strata": layers}


def stored(value, calculated):
    """Give every formula a stored value, as Excel does if ``calculated``, and else as XlsxWriter does."""

    def edit(name, xml):
        xml = re.sub(r"<v ?/>|<v></v>", f"<v>{value}</v>", xml)
        return xml.replace('fullCalcOnLoad="1"', "") if calculated else xml

    return edit


@pytest.mark.parametrize(
    "content",
    [
        "name,HR,lower,upper,CI level\nA,0.5,0.25,1,90%\n",
        "name,HR,lower,upper,conf.level\nA,0.5,0.25,1,0.9\n",
        "name,HR,lower,upper,Level\nA,0.5,0.25,1,90\n",
        "name,HR,lower,upper,CI (%)\nA,0.5,0.25,1,90\n",
        "name,HR,lower,upper,confidence\nA,0.5,0.25,1,90% CI\n",
        "name,HR,lower90,upper90\nA,0.5,0.25,1\n",
        "name,HR,lower .90,upper .90\nA,0.5,0.25,1\n",
        "name,HR,lower 5%,upper 95%\nA,0.5,0.25,1\n",
        "name,HR,CI90\nA,0.5,0.25-1\n",
        "Hazard ratios with 90% confidence intervals\nname,HR,lower,upper\nA,0.5,0.25,1\n",
    ],
)
def test_a_confidence_level_is_read_wherever_it_stands(with_table, content):
    assert with_table(content, HISTORY).spec.endpoints[0].margin.historical.trials[0].confidence == 0.9


@pytest.mark.parametrize(
    "content",
    [
        "name,HR,lower,upper,Level,power\nA,0.5,0.25,1,1b,0.9\n",
        "name,HR,lower 2.5%,upper 97.5%,Dose level\nA,0.5,0.25,1,20\n",
        "name,HR,lower,upper,Dose level\nA,0.5,0.25,1,80\n",
        "Trials with 80% power\nname,HR,lower,upper\nA,0.5,0.25,1\n",
    ],
)
def test_other_figures_are_no_confidence_level(with_table, content):
    assert with_table(content, HISTORY).spec.endpoints[0].margin.historical.trials[0].confidence == 0.95


@pytest.mark.parametrize("figures", [(0.32, 0.19, 5.4), (0.39, 0.017, 0.89), (0.79, 0.68, 0.82), (0.97, 0.68, 0.98)])
@pytest.mark.parametrize("key", ["e.observed", "e.prior"])
def test_a_mistyped_interval_is_refused(faults, key, figures):
    (message,) = faults({key: dict(zip(("hazard_ratio", "lower", "upper"), figures, strict=True))}).values()
    assert "far from the centre" in message


def test_rounded_and_exact_intervals_are_accepted(data):
    rng = random.Random(1)
    # R's poisson.test(c(1, 10)) gives the first.
    intervals = [(0.1, 0.0023, 0.7028)]
    for _ in range(300):
        centre, half, places = rng.uniform(-1.5, 1), rng.uniform(0.02, 1.5), rng.choice([1, 2, 2, 3])
        intervals.append(tuple(round(math.exp(centre + side * half), places) for side in (0, -1, 1)))
    given = [{"hazard_ratio": r, "lower": low, "upper": high} for r, low, high in intervals if 0 < low < r < high]
    assert len(validate(data({"e.observed": given})).endpoints[0].observed) == len(given) > 250


def named(name):
    trials = [{"name": each, "log_hazard_ratio": 0.3, "standard_error": 0.1} for each in ("A", name)]
    return {"e.margin.historical": {"compares": "placebo/control", "pooling": "fixed", "trials": trials}}


@pytest.mark.parametrize(
    "name",
    ["Total (95% CI)", "RE Model", "Common effect model", "Fixed-effects", "Meta-analysis", "All 6 trials", "Summary:",
     "Overall (I-squared = 0%)", "Pooled HR", "Subtotal"],
)  # fmt: skip
def test_a_summary_is_refused_by_its_name(faults, name):
    (message,) = faults(named(name)).values()
    assert f'"{name}" looks like a summary' in message


@pytest.mark.parametrize(
    "name", ["TOTAL 2015", "COMBINE AF", "SUMMIT", "Trial 2", "RE-LY", "Pooled EINSTEIN", "ALL 97"]
)
def test_a_trial_may_have_a_name_like_that(data, name):
    assert validate(data(named(name))).endpoints[0].margin.historical.trials[1].name == name


def test_hidden_rows_are_used_and_named(with_table):
    trials = [["name", "HR", "lower", "upper"], ["A", 0.5, 0.25, 1], ["B (excluded)", 1, 0.5, 2]]
    source = with_table(workbook(trials, hidden=[3]), HISTORY)
    assert len(source.spec.endpoints[0].margin.historical.trials) == 2
    assert source.cautions[0].problem == 'table.csv: Row 3 ("B (excluded)") is hidden, and pooled all the same.'
    assert "Rows 3 and 4 are hidden" in with_table(workbook(ROWS, hidden=[3, 4, 9]), OBSERVED).cautions[0].problem
    assert with_table(workbook(ROWS, hidden=[3]), where(site="A")).cautions == ()


@pytest.mark.parametrize("edit", [lambda name, xml: xml, stored(0, calculated=False)], ids=["nothing", "zero"])
def test_formulas_without_their_values_are_refused(with_table, edit):
    with pytest.raises(InputError, match=r'Row 5, column "time": The cell holds a formula.*recalculate'):
        with_table(workbook([*ROWS, ["=2+2", "=1", '="New"']], edit=edit), OBSERVED)


def test_formulas_with_their_values_or_in_other_columns_are_no_fault(with_table):
    content = workbook([*ROWS, [4, "=1-1", "New"]], edit=stored(0, calculated=True))
    assert with_table(content, OBSERVED).subjects[0, 0].event.tolist() == [True, False, True, False]
    assert len(with_table(workbook([*ROWS, [4, 1, "New", "=A1"]]), OBSERVED).subjects[0, 0].time) == 4


@pytest.mark.parametrize("error", ["#VALUE!", "#DIV/0!", "#NAME?", "#REF!", "#WERT!", "#¡VALOR!", "#####", "Err:502"])
@pytest.mark.parametrize(
    "use", [{"e.stratify_by": "site"}, {"e.covariates": "site"}, where(site="A"), strata("A", "B")]
)
def test_a_spreadsheets_error_is_no_value(with_table, error, use):
    with pytest.raises(InputError, match=r"Row 5, column \"site\": .* is a spreadsheet's error"):
        with_table("\n".join(",".join(map(str, row)) for row in [*ROWS, [4, 1, "New", error]]), OBSERVED | use)


def test_an_error_is_no_trials_name(with_table):
    with pytest.raises(InputError, match="spreadsheet's error"):
        with_table(workbook([["name", "HR", "lower", "upper"], ["#REF!", 0.5, 0.25, 1]]), HISTORY)


@pytest.mark.parametrize("header", ["id", "SUBJID", "Patient ID", "subject", "patient_no"])
def test_a_repeated_subject_is_refused_once(with_table, header):
    with pytest.raises(InputError, match=r"already in row 2\. In all, 2 rows") as caught:
        with_table(f"{header},time,event,arm\n" + "1,1,1,New\n2,2,1,Standard\n" * 2, OBSERVED)
    assert len(caught.value.faults) == 1


@pytest.mark.parametrize(("other", "settings"), [("site", {}), ("eye", {"e.stratify_by": "id"})])
def test_an_identifier_may_repeat_across_sites_or_within_a_matched_pair(with_table, other, settings):
    content = f"id,{other},time,event,arm\n1,a,1,1,New\n1,b,2,1,Standard\n"
    assert len(with_table(content, OBSERVED | settings).subjects[0, 0].time) == 2


@pytest.mark.parametrize(
    ("conditions", "times"),
    [
        ({"ITTFL": "y"}, [1, 2, 3, 5]),
        ({"ittfl": "Y", "site": [1, "2.0"]}, [1, 2, 5]),
        ({"PPROTFL": ["N", ""]}, [3, 4, 5]),
    ],
)
def test_where_chooses_the_rows(with_table, tmp_path, conditions, times):
    source = with_table(FLAGGED, where(**conditions))
    assert (source.subjects[0, 0].time.tolist(), source.cautions) == (times, ())
    for again in (to_dict(source.spec), tomllib.loads(source.text)):
        assert from_dict(again, folder=tmp_path).spec == source.spec


def test_rows_that_are_left_out_need_not_be_sound(with_table):
    assert len(with_table(FLAGGED + "NA,,Screen failure,N,N,1\n", where(ITTFL="Y")).subjects[0, 0].time) == 4


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (where(ITTFL="Maybe"), 'column "ITTFL": No row has "Maybe". In `where`, choose among "N" or "Y"'),
        (where(site=[1, 4]), 'No row has "4"'),
        (where(FASFL="Y"), 'no column "FASFL" among "time"'),
        (where(ITTFL="N", PPROTFL="Y"), "together"),
        (where(ITTFL=[]), "empty"),
        (where(), "at least one column"),
        ({"e.observed": {"file": "table.csv", "where": "ITTFL == 'Y'"}}, 'where = { ITTFL = "Y" }'),
        ({"e.observed": {"log_hazard_ratio": 0, "standard_error": 1, "where": {"a": 1}}}, "only to a table"),
    ],
)
def test_bad_conditions(with_table, settings, words):
    with pytest.raises(InputError, match=re.escape(words)):
        with_table(FLAGGED, settings)


@pytest.mark.parametrize(
    ("header", "inside", "outside"),
    [("ITTFL", "Y", "N"), ("FASFL", "Y", ""), ("ITTFN", "1", "0"), ("per protocol", "yes", "no"), ("exclude", "", "x")],
)
def test_a_population_flag_is_noticed_and_its_remedy_works(with_table, header, inside, outside):
    content = f"time,event,arm,{header}\n1,1,New,{inside}\n2,1,Standard,{inside}\n3,1,New,{outside}\n"
    (caution,) = with_table(content, OBSERVED).cautions
    assert f"{header} leaves out 1" in caution.problem
    mended = with_table(content, where(**tomllib.loads(re.search(r"where = \{.*\}", caution.remedy)[0])["where"]))
    assert (mended.subjects[0, 0].time.tolist(), mended.cautions) == ([1, 2], ())


def test_a_flag_is_noticed_beside_other_conditions_and_in_every_row(with_table):
    (caution,) = with_table(FLAGGED.replace("PPROTFL", "ANL01FL"), where(ANL01FL=["Y", ""])).cautions
    assert 'add ITTFL = "Y" or ANL01FL = "Y" to where' in caution.remedy
    (caution,) = with_table(FLAGGED.replace("Y", "N"), OBSERVED).cautions
    assert "ITTFL leaves out 5" in caution.problem


def test_a_subset_of_a_whole_full_set_is_no_cause_for_caution(with_table):
    assert with_table(FLAGGED.replace("Standard,N", "Standard,Y"), OBSERVED).cautions == ()


def test_strata_are_found_by_their_names(with_table):
    assert with_table(FLAGGED, strata("1", "2", "3")).subjects[0, 0].strata.tolist() == [0, 1, 2, 0, 0]
    some = with_table(FLAGGED, strata("1", "2", "3") | where(PPROTFL="Y") | {"e.covariates": "site"}).subjects[0, 0]
    assert (some.strata.tolist(), some.covariate_names) == ([0, 1], ())


@pytest.mark.parametrize(("names", "words"), [("YN", "each hold"), ("12", "No column"), ("01", "No column")])
def test_strata_are_never_guessed(with_table, names, words):
    with pytest.raises(InputError, match=f"{words}.*`stratify_by`"):
        with_table(FLAGGED, strata(*names))
    assert with_table(FLAGGED, strata(*names) | {"e.stratify_by": "ITTFL"}).subjects[0, 0].strata.max() == 1


def test_a_level_without_events_is_named_for_the_proportional_odds_model(with_table):
    with pytest.raises(InputError, match='column "site": No subject with "B" had the event'):
        with_table(workbook(ROWS), OBSERVED | {"e.covariates": "site", "e.test": "proportional-odds"})


def test_unknown_headers_are_quoted(with_table):
    with pytest.raises(InputError, match=r'Row 2 holds "months", "status" and "trt".*time, event, arm'):
        with_table("Study 12\nmonths,status,trt\n1,1,A\n", OBSERVED)
