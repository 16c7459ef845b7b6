"""Which set of built-in templates a sponsor's own are used with, and the spelling of ours."""

import shutil

import pytest

import reportgen
from reportgen.cli import main
from reportgen.render.files import render_pages
from reportgen.render.templating.spelling import respelled
from reportgen.resources import TEMPLATES
from reportgen.spec.export import to_toml
from tests.designs import EVENTS_ALONE, source

CURRENT, RELEASED = "Deviations from the analyses planned here", "summarises the design"


def rendered(folder, files, *changes):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    given = source(EVENTS_ALONE, *changes)
    pages, draft = render_pages(given, reportgen.calculate(given), folder if files else None)
    return pages["section"], draft.notes


def released(name):
    return (TEMPLATES / "released" / name).read_text(encoding="utf-8")


def test_a_part_that_uses_the_released_macros_and_variables_slots_into_the_current_section(tmp_path):
    own = '{% import "macros/words.html" as w %}<p>Own {{ w.name(e) }} of {{ results.one_sided_alpha }}.</p>'
    page, notes = rendered(tmp_path, {"section/missing_data.html": own})
    assert "Own overall survival of 0.025." in page and CURRENT in page
    assert notes == []


@pytest.mark.slow
def test_an_override_of_a_retired_name_keeps_its_effect(tmp_path):
    words = '{% set treatment = "our drug" %}'.join(
        released("macros/words.html").split("{% set treatment = spec.arms.treatment|midsentence %}")
    )
    page, (note,) = rendered(tmp_path, {"macros/words.html": words})
    assert "allocated to our drug" in page and RELEASED in page and CURRENT not in page
    assert "no longer read macros/words.html" in note


def test_a_retired_part_of_the_amendment_leaves_the_section_alone(tmp_path):
    page, notes = rendered(tmp_path, {"amendment_words.html": released("amendment_words.html")})
    assert CURRENT in page and notes == []


def test_a_reference_to_what_only_the_released_section_has_still_builds(tmp_path):
    own = '{% from "macros/blocks.html" import ref %}<p>See {{ ref("section-10-11") }}.</p>'
    page, (note,) = rendered(tmp_path, {"section/safety.html": own})
    assert RELEASED in page and "#section-10-11" in note


def test_a_reference_to_what_neither_set_has_is_an_error(tmp_path):
    with pytest.raises(reportgen.InputError, match="#nowhere"):
        rendered(tmp_path, {"section/safety.html": '<a class="ref" href="#nowhere"></a>'})


def test_every_build_gives_the_note(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TEMPLATES / "released/macros", "house/macros")
    (tmp_path / "a.toml").write_text(to_toml(source(EVENTS_ALONE).spec), encoding="utf-8")
    for _ in range(2):
        assert main(["build", "a.toml", "--templates", "house", "--format", "html"]) == 0
        assert "house: note: These templates were used with the wording of" in capsys.readouterr().err


def test_american_spelling_leaves_the_sponsors_words_and_the_references(tmp_path):
    british = {"text.general": "A randomised centre.", "name": "Tumour growth", "arms.control": "Labelled therapy"}
    own = {"section/safety.html": "<p>Safety will be summarised.</p>"}
    page, _ = rendered(tmp_path, own, {"document.spelling": "american"}, british)
    assert "This is a randomized, parallel-group" in page and 'lang="en-US"' in page
    assert all(words in page for words in (*british.values(), "Safety will be summarised."))


def test_names_in_a_template_are_not_respelled():
    template = (
        '<p id="randomised">{{ trial.randomised }} {{ ref("table-randomised") }} {{ row("Randomised") }} analysed'
    )
    assert respelled(template) == template.replace('"Randomised"', '"Randomized"').replace("analysed", "analyzed")
    kept = "analyses, hypothesis, emphasis, otherwise, precise, controlled, enrolled, four, programmed"
    assert respelled(kept) == kept
