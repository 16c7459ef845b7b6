"""``build --into``, from the command and from Python."""

from pathlib import Path

import docx
import pytest

import reportgen
from reportgen.commands import build as command
from tests.commands.designs import run, snapshot, write_spec
from tests.render.word import hosts

PAGE = """{% extends "page.html" %}
{% set title, running, paper, status, date = "Size", "Size", "a4", "draft", none %}
{% block main %}<h1 id="top"><span class="number">2</span> Statistical Considerations</h1>
<p>There are {{ results.subjects.total }} participants.</p>{% endblock %}"""
FOLDER = Path("output/a")
PROTOCOL, SECOND = FOLDER / "protocol.docx", FOLDER / "protocol-new.docx"
BODY = hosts.h(1, "Summary") + hosts.TITLE + hosts.p("Old") + hosts.h(1, "Oversight")
LONGER = ("median = 12", "median = 15")


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("short").mkdir()
    for name in ("section", "appendix"):
        Path(f"short/{name}.html").write_text(PAGE)
    write_spec(Path("a.toml"))
    hosts.write(Path("host.docx"), BODY)


def build(*arguments):
    return run("build", "a.toml", "--templates", "short", "--format", "html", *arguments)


def says_the_size(content):
    sentence = f"There are {reportgen.calculate('a.toml').subjects.total} participants."
    return sentence.encode() in hosts.parts(content)["word/document.xml"]


def test_a_rebuild_is_skipped_until_the_protocol_changes(monkeypatch):
    assert build("--into", "host.docx") == 0
    assert says_the_size(PROTOCOL.read_bytes())
    with monkeypatch.context() as patch:
        patch.setattr(command, "prepare", lambda *arguments: pytest.fail("built again"))
        assert build("--into", "host.docx") == 0
    hosts.write(Path("host.docx"), BODY + hosts.p("Added"))
    assert build("--into", "host.docx") == 0
    assert b"Added" in hosts.parts(PROTOCOL.read_bytes())["word/document.xml"]
    assert build("--into", "host.docx", "--into-heading", "Oversight") == 0
    assert b"Added" not in hosts.parts(PROTOCOL.read_bytes())["word/document.xml"]
    assert not (FOLDER / "replaced").exists()


def test_the_check_covers_the_protocol(capsys):
    assert build() == 0
    assert build("--check", "--into", "host.docx") == 1
    assert "protocol.docx:\n  It does not exist." in capsys.readouterr().out
    assert build("--into", "host.docx") == 0
    assert build("--check", "--into", "host.docx") == build("--check") == build("--check", "--into", PROTOCOL) == 0
    hosts.write(Path("host.docx"), BODY + hosts.p("Added"))
    assert (build("--check", "--into", "host.docx"), build("--check")) == (1, 0)
    assert build("--check", "--into", "absent.docx") == 2
    write_spec(Path("a.toml"), LONGER)
    assert build() == 0
    assert "protocol.docx: stale" in capsys.readouterr().err
    assert build("--check") == build("--check", "--into", PROTOCOL) == 1


def test_the_folders_own_protocol_is_an_input_like_any_other(capsys):
    assert build("--into", "host.docx") == 0
    given = hosts.write(PROTOCOL, BODY + hosts.p("Edited in Word")).read_bytes()
    write_spec(Path("a.toml"), LONGER)
    assert build("--into", PROTOCOL) == 0
    assert "protocol-new.docx: it has this name because protocol.docx is the input" in capsys.readouterr().err
    assert PROTOCOL.read_bytes() == given
    assert says_the_size(SECOND.read_bytes())
    assert b"Edited in Word" in hosts.parts(SECOND.read_bytes())["word/document.xml"]
    assert build("--check", "--into", PROTOCOL) == 0
    assert build("--into", "host.docx") == 0
    assert [path.read_bytes() for path in FOLDER.glob("replaced/*/protocol.docx")] == [given]


def test_the_synopsis_refers_to_the_section_by_the_protocols_number():
    line = '<p>See {{ heading_in("section", "top") }}.</p>'
    synopsis = '{% extends "section.html" %}{% block main %}{% from "macros/blocks.html" import heading_in %}'
    Path("short/synopsis.html").write_text(synopsis + line + "{% endblock %}")
    hosts.write(Path("host.docx"), hosts.h(1, "Aims") + hosts.p(hosts.mark("reportgen_synopsis")) + BODY)
    assert build("--into", "host.docx") == 0
    assert docx.Document(PROTOCOL).paragraphs[1].text == "See Section\u00a03."


def test_a_refusal_leaves_the_output_as_it_was(capsys):
    assert build("--into", "host.docx") == 0
    before = snapshot(FOLDER)
    write_spec(Path("a.toml"), LONGER)
    assert build("--into", "host.docx", "--into-heading", "Statistics") == 2
    assert 'host.docx: The protocol has no heading "Statistics"' in capsys.readouterr().err
    assert build("--into-heading", "Statistics") == 2
    assert snapshot(FOLDER) == before


def test_a_file_of_that_name_that_no_build_made_is_ignored():
    assert build() == 0
    hosts.write(PROTOCOL)
    assert build("--check") == 0


def test_from_python():
    options = {"formats": [], "templates": "short", "into": "host.docx"}
    made = reportgen.documents("a.toml", **options)["protocol.docx"]
    assert says_the_size(made)
    assert (reportgen.build("a.toml", **options) / "protocol.docx").read_bytes() == made
    with pytest.warns(UserWarning, match="first_section = 1"):
        reportgen.documents("a.toml", **options, into_heading="Summary")
    for wrong in ({"into": 1}, {"into_heading": "Summary"}, {"into": "host.docx", "into_heading": 10}):
        with pytest.raises(reportgen.InputError, match="The argument into"):
            reportgen.documents("a.toml", **wrong)
