"""Remedies are followed as written, and must give a valid spec with the design that was meant."""

import math
import random
import re

import pytest

from reportgen.errors import InputError
from reportgen.spec import Spec, load, to_dict, validate
from reportgen.spec.models.structure import inner_table, table_of, walk
from reportgen.spec.reading.hints import _MOVES, unknown_key
from reportgen.spec.text.foreign import _POINTERS
from reportgen.spec.text.spelling import misspelt

TABLES = {"": table_of(Spec)} | {
    ".".join(path): table for path, slot in walk(table_of(Spec)) if (table := inner_table(slot.structure))
}
KEYS = {key for table in TABLES.values() for key in table.slots}


def remedy_for(table, word):
    return unknown_key(word, TABLES[table], tuple(filter(None, table.split("."))), set(), 0.2)[0].remedy


@pytest.fixture
def remedy(loaded):
    def first(content):
        with pytest.raises(InputError) as caught:
            loaded(content)
        return caught.value.faults[0].remedy

    return first


ALLOCATION = ('treatment = "New"', 'treatment = "New"\nallocation = {}')
LOOKS = ("[accrual]", "[interim]\n{}\n[accrual]")
LONG = "A long, long title " * 6 + "ends"
POCOCK = 'information = [0.5]\nefficacy = "pocock"'

# The place, the slip, the part of it that the remedy replaces, the replacement in the remedy, and what was meant.
SLIPS = [
    *(
        (ALLOCATION, ratio, ratio, r"Write allocation = (\{.*?\})", "{ control = 1, treatment = 2 }")
        for ratio in ("2:1", '"2:1"', "2 : 1", "1:2", "2/1", "2", "[2, 1]", '"2 to 1"')
    ),
    (ALLOCATION, "1:1", "1:1", r"= (\{.*\})", "{ control = 1, treatment = 1 }"),
    (("median = 12", "hazard = {}"), "log(2)/12", "log(2)/12", r"Write ([\d.]+\d)", f"{math.log(2) / 12:.12g}"),
    (("median = 12", "hazard = {}"), "-log(0.5) / 2^2", "-log(0.5) / 2^2", r"Write ([\d.]+\d)", "0.17328679514"),
    (("0.9", "{}"), "1 - 0.2", "1 - 0.2", r"Write ([\d.]+\d)", "0.8"),
    (("= 24", "= {}"), "(1 + 2) * 12", "(1 + 2) * 12", r"Write (\d+)", "36"),
    (("= 24", "= {}"), '"6/12"', '"6/12"', r'Write (".*")', "6"),
    (("power = 0.9", "{}"), "beta = 0.2", "beta = 0.2", r"(power = [\d.]+\d)", "power = 0.8"),
    (("margin = { hazard_ratio = 1.3 }", "{}"), "thetaH0 = 1.25", "thetaH0 = 1.25", r"(margin = \{.*?\})",
     "margin = { hazard_ratio = 1.25 }"),
    *(
        (("median = 12", "{}, at = 12"), slip, slip, r"(risk = [\d.]+\d)", "risk = 0.2")
        for slip in ("pi2 = 0.2", "probability = 0.2", "cumulative_incidence = 0.2")
    ),
    (('treatment = "New"', 'treatment = "New"\n{}'), "ratio = 2", "ratio = 2", r"(allocation = \{.*\})",
     "allocation = { control = 1, treatment = 2 }"),
    (LOOKS, 'information = [0.5]\nefficacy = "asP"', '"asP"', r'Write (".*")', POCOCK),
    (LOOKS, "information = [0.5]\nefficacy = pocock", "efficacy = pocock", r"Write (.*)\.", POCOCK),
    (LOOKS, 'information = 0.5, 0.75\nefficacy = "pocock"', "information = 0.5, 0.75", r"Write (.*)\.",
     POCOCK.replace("0.5", "0.5, 0.75")),
    (("1.3", "{}"), "0.8", "0.8", r"write ([\d.]+\d)", "1.25"),
    (("1.3", "{}"), "0.3", "0.3", r"30%, write ([\d.]+\d)", "1.3"),
    (("median = 12", "cure = 0.6, {}"), "median = 12", "median = 12", r"(survival = [\d.]+ and at = \d+)",
     "survival = 0.8, at = 12"),
    (('"exponential"', "{}"), "exponential", "distribution = exponential", r"Write (.*)\.", '"exponential"'),
    (('title = "Zürich trial"', "{}"), f"title = {LONG}", f"title = {LONG}", r"Write (.*)\.", f'title = "{LONG}"'),
    (("[arms]", "{}\n[arms]"), "protocol_id = 2024/17/3", "protocol_id = 2024/17/3", r"Write (.*)\.",
     'protocol_id = "2024/17/3"'),
    (("margin =", "{}\nmargin ="), "covariates = age, sex", "covariates = age, sex", r"Write (.*)\.",
     'covariates = ["age", "sex"]'),
]  # fmt: skip


@pytest.mark.parametrize(("place", "slip", "part", "pattern", "meant"), SLIPS, ids=[case[1][:30] for case in SLIPS])
def test_a_remedy_gives_what_was_meant(loaded, remedy, text, place, slip, part, pattern, meant):
    typed = text.replace(place[0], place[1].format(slip))
    advised = re.search(pattern, remedy(typed))[1].replace(" and at", ", at")
    assert loaded(
        typed.replace(part, advised) if part != "2" else typed.replace("n = 2\n", f"n = {advised}\n")
    ).spec == (loaded(text.replace(place[0], place[1].format(meant))).spec)


@pytest.mark.parametrize("shares", ["[1/3, 2/3]", '["1/3", "2 / 3"]', "[\n  1/3,\n  2/3,\n]"])
def test_fractions(loaded, text, shares):
    spec = loaded(f'{text}[interim]\nefficacy = "pocock"\ninformation = {shares}').spec
    assert spec.interim.information == (1 / 3, 2 / 3)


@pytest.mark.parametrize("typed", ['"1/0"', "1/0", "9^9^9", "sqrt(-1)", "log(2", "ninety", "12-18"])
def test_quotes_are_not_advised_for_what_would_then_be_refused(remedy, text, typed):
    assert remedy(text.replace("0.9", typed)) == "Give a number above 0 and below 1."


def test_an_implied_item_is_left_out_and_not_nudged(faults):
    found = faults(
        {
            "interim": {"information": [0.5, 1], "efficacy": "pocock"},
            "e.effect": {"hazard_ratios": [1, 0.8], "breaks": [0, 6]},
        }
    )
    assert "Leave it out" in found["interim.information[2]"]
    assert "Leave it out" in found["endpoints[1].effect.breaks[1]"]


@pytest.mark.parametrize(
    ("table", "word", "harmful"),
    [
        ("interim.futility", "hazard_ratio", "effect"),
        ("interim.futility", "power", "design"),
        ("interim", "events", "design"),
        ("endpoints.control", "probability", "dropout"),
        ("endpoints.control", "mean", "`median`"),
        ("endpoints.control", "share", "Did you mean"),
        ("endpoints.control", "time_unit", "move it"),
        ("endpoints.treatment", "hazard_ratio", "Did you mean"),
        ("endpoints.treatment", "median2", "Did you mean"),
        ("endpoints.effect", "log_hazard_ratio", "Did you mean"),
        ("endpoints.margin", "risk_difference", "Did you mean"),
        ("endpoints.margin", "rate_ratio", "Did you mean"),
        ("endpoints.strata", "effect", "move it"),
        ("endpoints", "hazard_ratio", "move it"),
        ("endpoints", "power", "move it"),
        ("accrual", "min_follow_up", "max_follow_up"),
        ("dropout", "rate", "Did you mean"),
        ("dropout", "median", "control` if"),
        ("study", "duration", "move it"),
        ("arms", "subjects", "move it"),
    ],
)
def test_a_name_alone_sends_no_key_to_another_meaning(table, word, harmful):
    assert harmful not in remedy_for(table, word)


@pytest.mark.slow
def test_no_key_of_the_spec_is_taken_for_a_misspelling_of_another():
    for path, table in TABLES.items():
        for word in KEYS - table.slots.keys():
            assert "Did you mean" not in remedy_for(path, word), (path, word)


def test_every_move_and_pointer_leads_to_keys_that_exist():
    for strays, home, names in _MOVES:
        assert set(strays) <= TABLES.keys()
        assert set(names.split()) <= TABLES[home].slots.keys()
    for names, tables, text, meant in _POINTERS:
        assert set(tables) <= TABLES.keys()
        named = {*re.findall(r"`(\w+)`", text), *re.findall(r"(\w+) = ", text), meant or "format"}
        assert named - KEYS <= {*names.split(), "eventTime"}, text


def test_a_stray_key_that_is_moved_gives_the_spec_it_came_from(data, faults):
    strays = {"design.power": "accrual.power", "accrual.follow_up": "design.follow_up", "e.margin": "design.margin"}
    clean = data()
    for home, stray in strays.items():
        table, name = home.split(".")
        value = (clean["endpoints"][0] if table == "e" else clean[table])[name]
        told = re.search(r"belongs in `(\w+)`: move", faults({home: None, stray: value})[stray])[1]
        assert validate(data({home: None, f"{told.replace('endpoints', 'e')}.{name}": value})) == validate(clean)


def test_a_slip_of_the_finger_is_traced_to_its_own_key_or_to_none():
    rng, traced = random.Random(1), 0
    for table in TABLES.values():
        for key in (key for key in table.slots if len(key) > 4):
            at = rng.randrange(len(key) - 1)
            typed = rng.choice([key[:at] + key[at + 1 :], key[:at] + key[at + 1] + key[at] + key[at + 2 :]])
            if typed.replace("_", "") not in {other.replace("_", "") for other in table.slots}:
                assert misspelt(typed, table.slots) in (key, None)
                traced += misspelt(typed, table.slots) == key
    assert traced > 100


@pytest.mark.parametrize(
    ("table", "word", "words"),
    [
        ("design", "hr0", "margin = { hazard_ratio = 0.2 }"),
        ("accrual", "accrualTime", "`duration`"),
        ("design", "minfup", "`follow_up`"),
        ("interim", "informationRates", "leaving out the final 1"),
        ("endpoints", "pi1", "`treatment` curve, write risk = 0.2"),
        ("endpoints", "h1", "`control` curve"),
        ("endpoints.competing", "name", "as `event`"),
        ("endpoints.margin", "subdistribution_hazard_ratio", 'test = "fine-gray", `hazard_ratio`'),
        ("endpoints.effect", "csHR", "`hazard_ratio` is cause-specific"),
    ],
)
def test_other_programs_names_get_a_pointer(table, word, words):
    assert words in remedy_for(table, word)


def test_a_classical_boundary_is_not_passed_off_as_its_spending_function(faults):
    assert "delta = 0 }" in faults({"interim": {"information": [0.5], "efficacy": "OF"}})["interim.efficacy.family"]
    assert "not available" in faults({"interim": {"information": [0.5], "futility": "OF"}})["interim.futility.family"]


@pytest.mark.parametrize(
    ("path", "offered"),
    [
        ("endpoints.0.control.medain", ["endpoints.0.control.median"]),
        ("endpoints.0.cure", ["endpoints.0.control.cure", "endpoints.0.treatment.cure"]),
        ("odds_ratio", ["effect.odds_ratio", "margin.odds_ratio"]),
        ("control.mean", []),
    ],
)
def test_a_grid_is_offered_every_input_that_it_could_mean(data, faults, path, offered):
    (message,) = faults({"sensitivity": {"vary": {path: [0.2]}}}).values()
    assert re.findall(r'"([\w.]+)"', message.partition("Did you mean")[2]) == offered
    for each in offered:
        assert to_dict(validate(data({"sensitivity": {"vary": {each: [0.2]}}})))["sensitivity"]


def test_a_file_with_a_hidden_extension_is_pointed_out(tmp_path, text):
    (tmp_path / "trial.toml.txt").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load(tmp_path / "trial.toml")
    assert load(tmp_path / re.search('"(.*)"', caught.value.faults[0].remedy)[1]).spec.study.title == "Zürich trial"


def test_a_long_file_name_is_given_whole(loaded, text):
    name = "data/" + "a-folder-with-a-long-name/" * 4 + "adtte-final.csv"
    with pytest.raises(InputError, match=name):
        loaded(f'{text}observed = {{ file = "{name}" }}')


def test_the_limits_on_strata_endpoints_and_cells(data, faults):
    (endpoint,) = data()["endpoints"]

    def spec(strata, endpoints, grids):
        layers = [{"name": f"S{n}", "share": f"1/{strata}", "control": endpoint["control"]} for n in range(strata)]
        more = [endpoint | {"name": f"E{n}", "role": "secondary"} for n in range(1, endpoints)]
        grid = {"vary": {"accrual.duration": {"from": 1, "to": 10_000, "by": 1}}}
        return {"endpoints": [endpoint | {"control": None, "strata": layers}, *more], "sensitivity": [grid] * grids}

    assert len(validate(data(spec(200, 100, 10))).endpoints) == 100
    found = faults(spec(201, 101, 11))
    assert list(found) == ["endpoints[1].strata", "endpoints", "sensitivity"]
    assert all("the limit is" in message for message in found.values())
