import json
import tomllib
from pathlib import Path

import jsonschema
import pytest

from reportgen import load
from reportgen.cli import main
from reportgen.resources import EXAMPLES

NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml"))
SCHEMA = Path("reportgen.schema.json")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def with_table():
    """The name of an example that has a table, and that table's path beside a starter."""
    sources = (load(EXAMPLES / f"{name}.toml") for name in NAMES)
    source = next(source for source in sources if source.data_files)
    return source.path.stem, Path(source.data_files[0].name)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.slow
def test_the_default_starter_builds_with_the_command_that_is_suggested(capsys):
    assert main(["init"]) == 0
    printed = capsys.readouterr()
    assert set(map(Path, printed.out.splitlines())) == set(files())
    assert load("trial.toml").spec.design == load(EXAMPLES / "oncology.toml").spec.design
    assert "reportgen build trial.toml" in printed.err
    assert main(["build", "trial.toml", "--format", "html"]) == 0
    assert Path("output/trial/section.html").is_file()


@pytest.mark.parametrize("name", NAMES)
def test_every_example_is_copied_whole_and_meets_the_schema_that_it_points_at(name):
    assert main(["init", "new/study.toml", "--example", name]) == 0
    starter, example = load("new/study.toml"), load(EXAMPLES / f"{name}.toml")
    directive, _, rest = starter.text.partition("\n")
    assert rest.replace("[SAMPLE] ", "") == example.text
    assert [table.sha256 for table in starter.data_files] == [table.sha256 for table in example.data_files]
    assert all(table.path.resolve().is_relative_to(Path("new").resolve()) for table in starter.data_files)
    schema = json.loads(Path("new", directive.removeprefix("#:schema ")).read_text())
    jsonschema.validate(json.loads(json.dumps(tomllib.loads(starter.text), default=str)), schema)


@pytest.mark.slow
def test_a_final_document_cannot_keep_a_sample_statement(capsys):
    main(["init", "--example", "hazard-difference"])
    starter = Path("trial.toml")
    text = starter.read_text(encoding="utf-8").replace("[study]", '[study]\nstatus = "final"')
    starter.write_text(text, encoding="utf-8")
    assert main(["build", "trial.toml", "--format", "html"]) == 2
    refused = capsys.readouterr().err
    assert refused.count("cannot keep a starter's sample text") == text.count("[SAMPLE]")
    assert all(f"{key}: " in refused for key in ("study.title", "margin.justification", "control.source"))
    starter.write_text(text.replace("[SAMPLE] ", ""), encoding="utf-8")
    assert main(["build", "trial.toml", "--format", "html"]) == 0


@pytest.mark.parametrize(("file", "is_pointed"), [("graph", True), ("oncology", False), ("mine", False)])
def test_a_file_that_is_named_like_another_example_gets_a_pointer_to_it(file, is_pointed, capsys):
    assert main(["init", file]) == 0
    assert (f"--example {file}" in capsys.readouterr().err) == is_pointed


def test_the_list_describes_each_example_and_writes_nothing(capsys):
    assert main(["init", "--list"]) == 0
    listed = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert list(listed) == NAMES
    for name, description in listed.items():
        assert (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8").startswith(f"# {description}\n")
    assert not files()


@pytest.mark.parametrize(
    ("given", "written"),
    [("study", "study.toml"), ("study 1.2", "study 1.2.toml"), ("A.TOML", "A.TOML"), (".", "trial.toml")],
)
def test_the_starter_is_always_a_toml_file(given, written):
    assert main(["init", given]) == 0
    assert Path(written) in files()


def test_a_name_with_a_space_is_quoted_in_the_next_steps(capsys):
    main(["init", "my trial.toml"])
    assert 'reportgen build "my trial.toml"' in capsys.readouterr().err


def test_an_example_is_found_in_any_case_and_a_near_miss_is_named(capsys):
    assert main(["init", "--example", "oncolgy"]) == 2
    assert 'Did you mean "oncology"?' in capsys.readouterr().err
    assert main(["init", "--example", "zzz"]) == 2
    assert NAMES[0] in capsys.readouterr().err
    assert not files()
    assert main(["init", "--example", "Oncology.toml"]) == 0


@pytest.mark.parametrize("which", ["spec", "schema", "table"])
def test_nothing_is_written_if_any_file_is_in_the_way(which, with_table, capsys):
    name, table = with_table
    path = {"spec": Path("trial.toml"), "schema": SCHEMA, "table": table}[which]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"mine")
    assert main(["init", "--example", name]) == 2
    assert capsys.readouterr().err.startswith(f"{path}: ")
    assert files() == {path: b"mine"}


def test_a_second_starter_shares_the_schema_and_the_table(with_table, capsys):
    name, _ = with_table
    main(["init", "--example", name])
    SCHEMA.write_bytes(SCHEMA.read_bytes().replace(b"\n", b"\r\n"))
    before = files()
    assert main(["init", "--example", name]) == 2
    capsys.readouterr()
    assert main(["init", "second.toml", "--example", name]) == 0
    assert capsys.readouterr().out == "second.toml\n"
    assert files() == before | {Path("second.toml"): before[Path("trial.toml")]}


def test_a_failure_to_write_leaves_no_file(monkeypatch, capsys):
    real_replace = Path.replace

    def full_disk(draft, path):
        if path == SCHEMA:
            raise OSError(28, "No space left on device")
        return real_replace(draft, path)

    monkeypatch.setattr(Path, "replace", full_disk)
    assert main(["init"]) == 3
    assert "No space left on device" in capsys.readouterr().err
    assert not files()
