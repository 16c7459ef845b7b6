import copy
import json
import zipfile

import pytest
from lxml import etree, html
from markdown_it import MarkdownIt

import reportgen
from reportgen.resources import TEMPLATES
from tests.commands.designs import run, write_spec

AWKWARD = "=1+1 <b>x</b> {{ 7*7 }} *a* _b_ $5 | $6 [c](d) `e` \\ &amp; ~~f~~ @g #12 www.h.example"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    write_spec(tmp_path / "old.toml")


@pytest.fixture
def stored():
    return reportgen.calculate(reportgen.load("old.toml")).to_dict()


def lines(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_specs_and_stored_results_give_the_same_account(tmp_path, stored, capsys):
    write_spec(tmp_path / "new.toml", ("hazard_ratio = 1.3", "hazard_ratio = 1.25"))
    (tmp_path / "kept").write_text(json.dumps(stored), encoding="utf-16")
    assert run("diff", "old.toml", "new.toml") == 0
    from_spec = lines(capsys)
    # Schoenfeld's formula gives 610.59 events for 1.3, and 844.09 for 1.25.
    assert {"Margin, hazard ratio 1.30 1.25", "Events required 611 845"} < set(from_spec)
    assert any(line.startswith("Margin, hazard ratio +233.5 ") for line in from_spec)
    assert run("diff", "kept", "new.toml") == 0
    assert lines(capsys) == from_spec
    assert from_spec[0].startswith("This amendment changes the margin. The sample size increases from 872 to ")


def test_no_change_is_said_in_words(capsys):
    assert run("diff", "old.toml", "old.toml") == 0
    assert lines(capsys)[0] == "The design, the planned analyses and the text are unchanged."


def test_the_design_review_is_for_the_authors_alone(tmp_path, capsys):
    waiver = '\n[[waivers]]\ncode = "margin-unjustified"\nreason = "Agreed in private."\n'
    write_spec(tmp_path / "new.toml", more=waiver)
    assert run("diff", "old.toml", "new.toml", "--format", "text,html", "-o", "out") == 0
    printed, filed = capsys.readouterr().out, (tmp_path / "out/amendment.html").read_text(encoding="utf-8")
    assert all(words in printed and words not in filed for words in ("margin-unjustified", "private", "waiver"))


def test_an_override_of_the_released_words_still_applies(tmp_path, capsys):
    (tmp_path / "house").mkdir()
    words = (TEMPLATES / "released/amendment_words.html").read_text(encoding="utf-8")
    (tmp_path / "house/amendment_words.html").write_text(words.replace("target power", "aim"), encoding="utf-8")
    write_spec(tmp_path / "new.toml", ("power = 0.9", "power = 0.8"))
    assert run("diff", "old.toml", "new.toml", "--templates", "house") == 0
    printed = capsys.readouterr()
    assert "Aim" in printed.out and "amendment_words.html" in printed.err


@pytest.mark.pdf
def test_users_text_stays_text_in_every_format(tmp_path, capsys):
    write_spec(
        tmp_path / "new.toml",
        ('"Oral therapy"', f"'{AWKWARD}'"),
        ("Oral against infusional therapy", "T"),
        ("Infusional therapy", "I"),
    )
    write_spec(
        tmp_path / "old.toml",
        ('"Oral therapy"', '"O"'),
        ("Oral against infusional therapy", "T"),
        ("Infusional therapy", "I"),
    )
    run("diff", "old.toml", "new.toml")
    assert AWKWARD in " ".join(lines(capsys))
    assert run("diff", "old.toml", "new.toml", "--format", "markdown,html,pdf,docx", "-o", "out") == 0
    markdown = capsys.readouterr().out
    assert "@g" not in markdown and "#12" not in markdown and "amendment.pdf" not in markdown
    rendered = MarkdownIt().enable(["table", "strikethrough"]).render(markdown).replace("\u2060", "")
    for page in (rendered, (tmp_path / "out/amendment.html").read_text(encoding="utf-8")):
        assert AWKWARD in [cell.text for cell in html.fromstring(page).iter("td")]
    with zipfile.ZipFile(tmp_path / "out/amendment.docx") as archive:
        assert AWKWARD in "".join(etree.fromstring(archive.read("word/document.xml")).itertext())
    assert (tmp_path / "out/amendment.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda results: json.dumps(results | {"format": 2}), "Upgrade reportgen"),
        (lambda results: json.dumps(results)[:500], "not valid JSON"),
        (lambda results: "[1]", "not a results file"),
        (lambda results: json.dumps(results | {"subjects": {"total": "many"}}), "subjects.total"),
        (
            lambda results: json.dumps(results | {"inputs": results["inputs"] | {"design": 3}}),
            "inputs.design",
        ),
    ],
)
def test_unusable_results_are_refused_along_with_the_other_side(tmp_path, stored, capsys, change, words):
    (tmp_path / "results.json").write_text(change(stored))
    assert run("diff", "results.json", "absent.toml") == 2
    message = capsys.readouterr().err
    assert message.startswith("results.json: ") and words in message and "absent.toml" in message


def test_no_damage_to_stored_results_gives_a_traceback(tmp_path, stored):
    places = [(key,) for key in stored] + [("endpoints", 0, key) for key in ("events", "margin", "scale", "looks")]
    for (*parents, last), value in zip(places * 2, [None] * len(places) + [[{}]] * len(places), strict=True):
        node = damaged = copy.deepcopy(stored)
        for key in parents:
            node = node[key]
        node[last] = value
        (tmp_path / "results.json").write_text(json.dumps(damaged))
        assert run("diff", "results.json", "results.json") in (0, 2)


@pytest.mark.parametrize(("version", "is_remarked"), [("1.0", True), ("2.0", False)])
def test_an_unchanged_version_is_remarked_and_a_source_says_whose_it_is(tmp_path, capsys, version, is_remarked):
    write_spec(tmp_path / "old.toml", ("[study]", '[study]\nversion = "1.0"'))
    changes = ("[study]", f'[study]\nversion = "{version}"'), ("[accrual]", '[accrual]\nsource = "A survey."')
    write_spec(tmp_path / "new.toml", *changes)
    run("diff", "old.toml", "new.toml")
    printed = " ".join(lines(capsys))
    assert ("The version number is unchanged" in printed) == is_remarked
    assert ", source Not specified A survey." in printed


def test_a_declared_abbreviation_changes_only_the_wording(tmp_path, capsys):
    write_spec(tmp_path / "new.toml", more='\n[document]\nabbreviations = { BMI = "body mass index" }\n')
    run("diff", "old.toml", "new.toml")
    printed = " ".join(lines(capsys))
    assert "the abbreviations" in printed and "No calculation is affected" in printed
    assert "BMI (body mass index)" in printed


@pytest.mark.slow
def test_the_text_of_the_section_is_printed_under_its_headings(tmp_path, capsys):
    write_spec(tmp_path / "new.toml", ("duration = 24", "duration = 40"))
    run("diff", "old.toml", "new.toml", "--format", "text,markdown")
    printed = lines(capsys)
    assert printed[printed.index("[10.4.1.5 Supplementary Analysis]") + 1].count("The difference in restricted") == 2
    previous, amended = printed[printed.index("| **10.4.1.5 Supplementary Analysis** | |") + 1].split(" | ")
    assert "at 24 months" in previous and "at 30 months" in amended
