"""Building into a folder that holds output already."""

import platform
import shutil
from dataclasses import replace
from pathlib import Path

import pikepdf
import pytest

import reportgen
from reportgen.commands import build as command
from reportgen.render import word
from reportgen.render.pdf import document
from tests.commands.designs import run, run_after, snapshot, write_spec

PAGE = """{% extends "page.html" %}
{% set title, running, paper, status, date = "Size", "Size", "a4", "draft", none %}
{% block main %}<p>There are {{ results.subjects.total }} participants.</p>
<p class="environment">{{ software.Python }}</p>{% endblock %}"""
GRID = '[[sensitivity]]\nvary = { "control.median" = [10, 14] }\n'
FOLDER = Path("output/a")
TABLE = FOLDER / "tables/sensitivity-3-all.csv"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("short").mkdir()
    for name in ("section", "appendix"):
        Path(f"short/{name}.html").write_text(PAGE)
    write_spec(Path("a.toml"), more=3 * GRID)


def build(*arguments, spec="a.toml", formats="html"):
    return run("build", spec, "--templates", "short", "--format", formats, *arguments)


def stamps():
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in FOLDER.rglob("*") if path.is_file()}


def forbid(monkeypatch, module, name):
    monkeypatch.setattr(module, name, lambda *arguments: pytest.fail(f"{name} was called"))


@pytest.mark.pdf
def test_current_files_from_another_machine_are_neither_made_again_nor_rewritten(monkeypatch, tmp_path):
    source = reportgen.load("a.toml")
    results = reportgen.calculate(source)
    with monkeypatch.context() as patch:
        patch.setattr(platform, "python_version", lambda: "3.99.100")
        reportgen.build(source, replace(results, power=results.power + 1e-10), templates="short")
    with pikepdf.open(FOLDER / "section.pdf", allow_overwriting_input=True) as other:
        other.save(compress_streams=False)
    for path in (FOLDER / "results.json", FOLDER / "section.html", FOLDER / ".reportgen.json"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "empty-cache"))
    before = stamps()
    forbid(monkeypatch, document, "to_pdf")
    forbid(monkeypatch, word, "to_docx")
    assert build(formats="html,pdf,docx") == 0
    reportgen.build(source, templates="short")
    assert stamps() == before


@pytest.mark.pdf
def test_a_rebuild_with_nothing_changed_loads_no_library_and_still_prints_the_findings():
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    first, again = (run_after(script, "build", "a.toml", "--templates", "short", "--jobs", 2) for _ in range(2))
    assert first.returncode == again.returncode == 0
    assert again.stderr == first.stderr and "[margin-unjustified]" in again.stderr
    assert all(line.startswith("a.toml:") for line in first.stderr.splitlines())
    assert not {"scipy", "jinja2", "matplotlib", "weasyprint", "pikepdf"} & set(again.stdout.split())
    # Those PDFs were printed by another process.
    here = reportgen.documents("a.toml", templates="short")
    assert here == {name: content for name, content in snapshot(FOLDER).items() if name != ".reportgen.json"}


def append(path, text):
    Path(path).write_text(Path(path).read_text() + text)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda: append("a.toml", "# A comment"),
        lambda: Path("short/section.html").write_text(PAGE.replace("There are", "We plan")),
        lambda: Path("short/style.css").write_text("p { color: red }"),
        lambda: append(TABLE, "1,2\n"),
        lambda: (FOLDER / "section.html").unlink(),
        lambda: (FOLDER / "tables" / f".reportgen-{'0' * 32}.tmp").touch(),
    ],
)
def test_no_change_is_missed_by_the_shortcut(change):
    build()
    change()
    assert build() == build("-o", "afresh") == 0
    made = {name: content for name, content in snapshot(FOLDER).items() if not name.startswith("replaced/")}
    assert made == snapshot(Path("afresh/a"))


@pytest.mark.slow
def test_another_format_other_styles_a_new_library_or_no_cache_builds_again(monkeypatch, tmp_path):
    build(formats="docx")
    shutil.copyfile(FOLDER / "section.docx", "house.docx")
    real, calls = command.prepare, []
    monkeypatch.setattr(command, "prepare", lambda *arguments: calls.append(1) or real(*arguments))

    def is_built(*arguments):
        calls.clear()
        assert build(*arguments, formats="html,docx") == 0
        return bool(calls)

    assert [is_built(), is_built(), is_built("--no-cache")] == [True, False, True]
    (tmp_path / "site/numpy-99.dist-info").mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert [is_built(), is_built("--reference-docx", "house.docx")] == [True, True]


def test_an_edited_word_file_is_kept_by_the_command_and_by_the_api(capsys):
    build(formats="docx")
    (FOLDER / "section.docx").write_bytes(b"my edits")
    assert build(formats="docx") == 0
    (copy,) = FOLDER.glob("replaced/*/section.docx")
    assert copy.read_bytes() == b"my edits" and str(copy) in capsys.readouterr().err
    (FOLDER / "section.docx").write_bytes(b"more edits")
    with pytest.warns(UserWarning, match="a copy is kept as"):
        reportgen.build("a.toml", formats="docx", templates="short")
    assert sorted(snapshot(FOLDER / "replaced").values()) == [b"more edits", b"my edits"]


def test_an_amended_spec_is_the_same_study_and_a_namesake_is_not(capsys):
    build()
    write_spec(Path("a.toml"), ("Oral against", "Tablets against"))
    assert build("--check") == 1
    assert f"{TABLE}:\n  It is no longer part of the output." in capsys.readouterr().out
    assert build() == build("--check") == 0
    assert not TABLE.exists() and not (FOLDER / "replaced").exists()
    first = (FOLDER / "results.json").read_bytes()
    assert build(spec=write_spec(Path("other/a.toml"))) == 0
    assert "another spec" in capsys.readouterr().err
    assert [path.read_bytes() for path in FOLDER.glob("replaced/*/results.json")] == [first]


@pytest.mark.parametrize(("name", "status"), [("subjects.csv", 0), (TABLE.name, 2)])
def test_the_specs_own_table_survives_in_the_output_folder(name, status):
    rows = "time,event,arm\n" + "".join(f"{t},1,{'Oral' if t % 2 else 'Infusional'} therapy\n" for t in range(1, 30))
    TABLE.parent.mkdir(parents=True)
    TABLE.with_name(name).write_text(rows)
    write_spec(Path("a.toml"), more=f'[endpoints.observed]\nfile = "{TABLE.with_name(name).as_posix()}"\n{3 * GRID}')
    assert build() == status
    assert TABLE.with_name(name).read_text() == rows
    assert status or build("--check") == 0


def test_the_reference_document_is_not_replaced(capsys):
    build(formats="docx")
    before = stamps()
    assert build("--reference-docx", FOLDER / "section.docx", formats="docx") == 2
    assert "place of an input" in capsys.readouterr().err
    assert stamps() == before


def test_diff_keeps_a_copy_of_an_edited_amendment(capsys):
    arguments = "diff", "a.toml", write_spec(Path("b.toml"), ("median = 12", "median = 14")), "--format", "html"
    run(*arguments)
    Path("output/amendment.html").write_text("mine")
    assert run(*arguments) == 0
    assert "a copy is kept" in capsys.readouterr().err
    assert list(snapshot(Path("output/replaced")).values()) == [b"mine"]


@pytest.mark.pdf
def test_a_failure_in_a_printing_process_is_reported_and_leaves_no_file(monkeypatch, tmp_path):
    Path("scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    Path("short/section.html").write_text(PAGE.replace("<p>", '<p><img alt="Logo" src="data:image/png;base64,AAAA">'))
    done = run_after("", "build", "a.toml", "--templates", "short", "--format", "pdf", "--jobs", 2)
    assert done.returncode == 2 and done.stderr.startswith("a.toml: The image 'Logo' is damaged")
    assert not Path("output").exists() and not any(Path("scratch").iterdir())
