import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from reportgen.resources import TEMPLATES
from tests.commands.designs import NO_PANGO, run, run_after, snapshot, write_spec

SHORT_PAGE = """{% extends "page.html" %}
{% set title, running, paper, status, date = "Size", "Size", "a4", "draft", none %}
{% block main %}<p>There are {{ results.subjects.total }} participants.</p>{% endblock %}"""


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """A current folder that holds templates for documents of one line, which are quick to print."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short").mkdir()
    (tmp_path / "short/style.css").write_bytes((TEMPLATES / "style.css").read_bytes())
    for name in ("section", "appendix"):
        (tmp_path / f"short/{name}.html").write_text(SHORT_PAGE)


def build(*arguments):
    return run("build", "--templates", "short", *arguments)


def documents_in(folder):
    return sorted(path.name for path in folder.glob("*.*") if path.stem in ("section", "appendix"))


@pytest.mark.pdf
def test_formats_forgive_case_and_spaces_and_findings_are_printed(tmp_path, capsys):
    assert build(write_spec(tmp_path / "a.toml"), "--format", " DOCX, Pdf ") == 0
    assert documents_in(tmp_path / "output/a") == [
        "appendix.docx",
        "appendix.pdf",
        "section.docx",
        "section.pdf",
    ]
    printed = capsys.readouterr()
    assert printed.out.split() == [f"output{os.sep}a"]
    assert "[margin-unjustified]" in printed.err


@pytest.mark.parametrize("formats", ["html,word", " , "])
def test_a_bad_format_is_refused_before_any_spec_is_read(formats, capsys):
    with pytest.raises(SystemExit, match="2"):
        build("absent.toml", "--format", formats)
    assert "choose among html, pdf, docx" in capsys.readouterr().err


def test_two_specs_with_one_stem_are_refused_before_any_work(tmp_path, capsys):
    specs = [write_spec(tmp_path / name) for name in ("first.toml", "x/trial.toml", "y/Trial.toml")]
    assert build(*specs) == 2
    assert f"{specs[2]}: Its output would replace that of {specs[1]}." in capsys.readouterr().err
    assert not (tmp_path / "output").exists()


@pytest.mark.slow
def test_a_spec_named_twice_is_built_once(tmp_path, capsys):
    assert build(write_spec(tmp_path / "specs/a.toml"), "specs", "--format", "html") == 0
    assert len(capsys.readouterr().out.splitlines()) == 1


@pytest.mark.slow
def test_processes_give_the_same_files_and_messages_and_a_bad_spec_stops_no_other(tmp_path, capsys):
    write_spec(tmp_path / "specs/a.toml")
    write_spec(tmp_path / "specs/b.toml", ("power = 0.9", "power = 9"))
    write_spec(tmp_path / "specs/c.toml", ("median = 12", "median = 14"))
    messages = []
    for jobs in (1, 2):
        assert build("specs", "--format", "html,docx", "--jobs", jobs, "-o", jobs) == 2
        messages.append(capsys.readouterr().err)
    assert messages[0] == messages[1]
    assert "b.toml:13: design.power" in messages[0]
    assert snapshot(tmp_path / "1") == snapshot(tmp_path / "2")
    assert sorted(path.name for path in (tmp_path / "2").iterdir()) == ["a", "c"]


def test_a_failed_build_leaves_earlier_output_whole(tmp_path, capsys):
    assert build(write_spec(tmp_path / "a.toml"), "--format", "html") == 0
    before = snapshot(tmp_path / "output")
    (tmp_path / "short/appendix.html").write_text("{{ no_such_name }}")
    assert build(write_spec(tmp_path / "a.toml", ("median = 12", "median = 14")), "--format", "html") == 2
    assert "no_such_name" in capsys.readouterr().err
    assert snapshot(tmp_path / "output") == before


@pytest.mark.pdf
def test_a_document_left_behind_is_called_stale_for_as_long_as_it_is(tmp_path, capsys):
    spec = write_spec(tmp_path / "a.toml")
    build(spec)
    build(spec, "--format", "html")
    assert "stale" not in capsys.readouterr().err
    write_spec(spec, ("median = 12", "median = 14"))
    for _ in range(2):
        assert build(spec, "--format", "docx") == 0
        stale = [line.split(": ")[0] for line in capsys.readouterr().err.splitlines() if ": stale: " in line]
        assert [Path(name).name for name in stale] == [
            "section.html",
            "section.pdf",
            "appendix.html",
            "appendix.pdf",
            "synopsis.html",
        ]
    assert len(documents_in(tmp_path / "output/a")) == 6


@pytest.mark.slow
def test_without_pango_the_other_formats_are_written(tmp_path):
    result = run_after(NO_PANGO, "build", write_spec(tmp_path / "a.toml"), "--templates", "short")
    assert result.returncode == 3
    assert result.stderr.count("apt install") == 1
    assert documents_in(tmp_path / "output/a") == [
        "appendix.docx",
        "appendix.html",
        "section.docx",
        "section.html",
    ]


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
@pytest.mark.slow
def test_an_interrupt_stops_the_workers_and_leaves_earlier_output_whole(tmp_path):
    write_spec(tmp_path / "specs/a.toml")
    build(write_spec(tmp_path / "specs/b.toml"), "--format", "html")
    before = snapshot(tmp_path / "output/b")
    write_spec(tmp_path / "specs/b.toml", more="[simulation]\nreplicates = 5_000_000")
    script = "import signal, sys; signal.signal(2, signal.default_int_handler); from reportgen.cli import main"
    command = [sys.executable, "-c", f"{script}; sys.exit(main())", "build", "specs", "--jobs", "2"]
    command += ["--templates", "short", "--format", "html"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        # The pipes close only when the workers too have ended.
        messages = process.communicate()[1]
    assert process.returncode == 130
    assert "Traceback" not in messages
    assert snapshot(tmp_path / "output/b") == before
    assert json.loads((tmp_path / "output/a/results.json").read_bytes())["subjects"]["total"] == 872
