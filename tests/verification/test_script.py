"""The script as a file: what goes into it, and how it behaves wherever it is run."""

import dataclasses
import os
import re
import shutil
import subprocess

import pytest

import reportgen
from reportgen.cli import main
from reportgen.render.files import render_script
from reportgen.render.templating.r_code import literal
from reportgen.render.views.verification import keys
from reportgen.resources import EXAMPLES
from reportgen.spec import Spec
from reportgen.spec.models.structure import inner_table, table_of
from tests import designs

AWKWARD = 'Ölç "\'`{{x}}` \\n %s 生存 😀"); stop("injected'


def script_of(source, results=None):
    return render_script(source, results or reportgen.calculate(source), None, None).decode()


def modelled_slots(table):
    for slot in table.slots.values():
        yield table.model.__name__, slot
        if (inner := inner_table(slot.structure)) and keys.is_among(keys.MODELLED, table.model.__name__, slot.key):
            yield from modelled_slots(inner)


def test_every_key_and_word_is_classified():
    """For a new one: allow for it in render/views/verification/, and then list it in keys.py there."""
    slots = [
        (table, slot) for table, slot in modelled_slots(table_of(Spec)) if not keys.is_beside_the_model(table, slot.key)
    ]
    assert {(table, slot.key) for table, slot in slots} == {
        (table, key) for table, names in keys.MODELLED.items() for key in names.split()
    }
    assert {(slot.key, word) for _, slot in slots for word in keys.words_of(slot)} == {
        (key, word) for key, words in keys.WORDS.items() for word in words.split()
    }


@pytest.mark.parametrize(
    ("listing", "name", "named"),
    [(keys.MODELLED, "CurveSpec", "endpoints.control.median"), (keys.WORDS, "objective", "non-inferiority")],
)
def test_with_an_unknown_key_or_word_nothing_is_compared(monkeypatch, design, listing, name, named):
    monkeypatch.setitem(listing, name, "distribution")
    script = script_of(design())
    assert not re.search(r"^check\(", script, re.MULTILINE)
    assert named in script.partition("Not checked")[2]


def shifted(value):
    if dataclasses.is_dataclass(value):
        names = [
            field.name for field in dataclasses.fields(value) if field.name not in ("inputs", "lead", "plots", "look")
        ]
        return dataclasses.replace(value, **{name: shifted(getattr(value, name)) for name in names})
    if isinstance(value, tuple):
        return tuple(map(shifted, value))
    return value * 1.001 if isinstance(value, float) else value + 1 if type(value) is int else value


@pytest.mark.slow
@pytest.mark.parametrize("name", ["anticoagulant", "interim", "xeloda"])
def test_our_figures_enter_only_the_comparison_and_each_can_fail_it(run, name):
    source = reportgen.load(EXAMPLES / f"{name}.toml")
    source = dataclasses.replace(source, spec=source.spec.model_copy(update={"simulation": None}))
    results = reportgen.calculate(source)
    right, wrong = (
        re.findall(r"^  (\S.*?) +(\S+) +(\S+)  \w+ +(ok|DIFFERS)$", run(source, each).output, re.MULTILINE)
        for each in (results, shifted(results))
    )
    assert [(label, theirs) for label, _, theirs, _ in wrong] == [(label, theirs) for label, _, theirs, _ in right]
    moved = [verdict for (_, before, _, _), (_, after, _, verdict) in zip(right, wrong, strict=True) if before != after]
    assert len(moved) > 10
    assert set(moved) == {"DIFFERS"}


def test_a_script_holds_only_what_its_design_needs(design):
    script = script_of(design())
    assert len(script.splitlines()) < 100
    assert not [word for word in ("metafor", "coxph", "md5", "informationRates", "loose") if word in script]


@pytest.mark.slow
def test_any_text_comes_back_from_r_in_any_locale(rscript, tmp_path):
    texts = [AWKWARD, "a\nb\r\x01\x7f\u2028", "\\", "é" * 6000]
    (tmp_path / "text.R").write_text(f'for (x in {literal(texts)}) cat(utf8ToInt(x), "\\n")', encoding="ascii")
    done = subprocess.run(
        [rscript, tmp_path / "text.R"], capture_output=True, env=os.environ | {"LC_ALL": "C"}, check=True
    )
    assert ["".join(chr(int(point)) for point in line.split()) for line in done.stdout.splitlines()] == texts


@pytest.fixture
def built(tmp_path):
    """A study with a data file, in folders with awkward names. Its test is one that R loads little for."""
    specs = tmp_path / "étude 1"
    specs.mkdir()
    rows = [f"{1 + number % 17},{number % 3 > 0},{'Ärm ' + 'AB'[number % 2]}" for number in range(60)]
    (specs / "données.csv").write_text("\n".join(["time,event,Gruppé", *rows]), encoding="utf-8")
    observed = {"file": str(specs / "données.csv"), "name": AWKWARD, "arm_column": "Gruppé"}
    changes = {
        "name": AWKWARD,
        "arms": {"control": "Ärm A", "treatment": "Ärm B"},
        "formula": "jung",
        "observed": observed,
    }
    source = designs.source(designs.EVENTS_ALONE, changes, folder=specs)
    script = tmp_path / "out put" / "check.R"
    script.parent.mkdir()
    script.write_bytes(render_script(source, reportgen.calculate(source), None, script.parent))
    return script, specs / "données.csv"


def as_a_user(rscript, *arguments, **options):
    done = subprocess.run([rscript, *arguments], capture_output=True, encoding="utf-8", check=False, **options)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.slow
def test_it_runs_from_anywhere_in_any_locale_and_text_stays_text(rscript, built, tmp_path):
    script, _ = built
    assert script.read_text().isascii()
    assert tmp_path.name not in script.read_text()
    status, output, errors = as_a_user(rscript, script, cwd=tmp_path.anchor, env=os.environ | {"LC_ALL": "C"})
    assert (status, errors) == (0, "")
    assert output.count(AWKWARD) == 3


@pytest.mark.slow
def test_a_moved_or_changed_data_file_is_named(rscript, run_file, built, tmp_path):
    script, data = built
    data.parent.rename(tmp_path / "moved")
    assert "données.csv was not found" in run_file(script).error
    with (tmp_path / "moved" / data.name).open("a") as file:
        file.write("\n")
    status, _, errors = as_a_user(rscript, script, tmp_path / "moved")
    assert status == 1
    assert "moved/données.csv has changed since" in errors


@pytest.mark.slow
def test_a_missing_package_is_named(run_file, built):
    script, _ = built
    script.write_text(script.read_text().replace('package in "survival"', 'package in "absent"'))
    assert run_file(script).error == 'This check needs the package absent. Run install.packages("absent").'


@pytest.mark.slow
def test_a_build_writes_it_checks_it_and_keeps_an_edited_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("anticoagulant.toml", "warfarin.csv"):
        shutil.copyfile(EXAMPLES / name, name)
    build, script = ["build", "anticoagulant.toml", "--format", "html"], tmp_path / "output/anticoagulant/check.R"
    assert main(build) == 0
    written = script.read_bytes()
    assert b'found("../../warfarin.csv"' in written
    script.write_bytes(written.replace(b"\n", b"\r\n"))
    assert main([*build, "--check"]) == 0
    script.write_bytes(edited := written.replace(b"alpha <- 0.025", b"alpha <- 0.05"))
    assert main([*build, "--check"]) == 1
    assert "alpha <- 0.05" in "".join(capsys.readouterr())
    assert main(build) == 0
    assert script.read_bytes() == written
    assert [copy.read_bytes() for copy in script.parent.glob("replaced/*/check.R")] == [edited]
