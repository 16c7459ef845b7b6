"""What the sponsor supplies: statements, text that must stay plain, and templates of their own."""

import csv
import io
import shutil
import subprocess

import docx
import lxml.etree
import pytest

import reportgen
from reportgen.render.html import dom
from tests.designs import EVENTS_ALONE, source
from tests.documents.matrix import TRIALS, another, documents, drafted, exponential, pooled, seen, text


def test_each_missing_statement_is_a_visible_gap():
    draft = documents("95-95")
    assert {gap.key[2:] or gap.key for gap in draft.gaps} == {
        ("estimand", "population"),
        ("estimand", "variable"),
        ("estimand", "intercurrent_events"),
        ("margin", "justification"),
        ("margin", "constancy"),
        ("margin", "assay_sensitivity"),
        ("margin", "historical", "source"),
        ("control", "source"),
        ("effect", "source"),
        ("accrual", "source"),
    }
    assert len(draft.section.xpath("//*[@class='gap']")) == len(draft.gaps)


def test_a_final_document_is_refused_with_every_gap():
    with pytest.raises(reportgen.InputError) as refused:
        drafted(source({"study.status": "final"}))
    assert {fault.key for fault in refused.value.faults} == {gap.key for gap in documents("plain").gaps}
    assert 'set status = "draft"' in str(refused.value)


def test_a_final_document_with_no_gap_is_not_marked_as_a_draft():
    complete = {"study.status": "final", "document.layout": "sample-size", "margin.justification": "It is small."}
    given = source(EVENTS_ALONE, complete, {"effect": {"hazard_ratio": 1, "source": "The drug is the same."}})
    assert b"DRAFT" not in reportgen.documents(given, formats=["html"])["section.html"]


def test_a_folder_of_templates_replaces_a_partial_and_the_style_sheet(tmp_path):
    (tmp_path / "section").mkdir()
    (tmp_path / "section/safety.html").write_text("<p>Safety of {{ spec.arms.treatment }}.</p>")
    (tmp_path / "style.css").write_text('{% include "builtin/style.css" %} h1 { color: teal }')
    section = drafted(source(EVENTS_ALONE), tmp_path).section
    assert "10.7 Safety Analyses\nSafety of New therapy.\n10.8" in text(section)
    assert all(rule in section.findtext(".//style") for rule in ("h1 { color: teal }", "p.caution"))


@pytest.mark.parametrize("broken", ["{% if %}", "{{ spec.nothing }}", '{% include "nowhere.html" %}'])
def test_a_broken_template_is_named_with_its_line(tmp_path, broken):
    (tmp_path / "section").mkdir()
    (tmp_path / "section/baseline.html").write_text(f"<p>\n{broken}</p>")
    with pytest.raises(reportgen.InputError, match=r"baseline\.html:2: The template cannot be rendered"):
        drafted(source(EVENTS_ALONE), tmp_path)


AWKWARD = "<b>&amp;{{7}}$1$"


class Labels(list):
    """Each call gives a new label that would be markup, a template, maths or a spreadsheet's formula."""

    def __call__(self):
        self.append(f"={len(self)}{AWKWARD}")
        return self[-1]


@pytest.fixture(scope="module")
def awkward():
    say = Labels()

    def keys(names):
        return {name: say() for name in names.split()}

    history = {**pooled("fixed", [{**trial, "name": say()} for trial in TRIALS[:2]]), **keys("comparator source")}
    strata = [{"name": say(), "share": 0.5, "control": {**exponential(n), "source": say()}} for n in (10, 14)]
    given = source(
        keys("study.title study.protocol_id study.version study.sponsor study.phase study.indication"),
        keys("arms.control arms.treatment accrual.source dropout.source name effect.source prior.source"),
        keys("margin.justification margin.constancy margin.assay_sensitivity"),
        {
            "dropout.hazard": 0.01,
            "effect.hazard_ratio": 0.9,
            "prior.log_hazard_ratio": 0,
            "prior.standard_deviation": 0.1,
        },
        {
            "control": None,
            "strata": strata,
            "margin.historical": history,
            "covariates": [say()],
            "stratify_by": [say()],
        },
        {"observed": [seen(1, 0.9, 1.111, name=say())], "estimand": keys("population treatments variable")},
        {"estimand.intercurrent_events": [{"strategy": "composite", **keys("event handling")}]},
        {"endpoints.0.text": keys("missing_data sensitivity_analysis supplementary_analysis")},
        another("secondary", name=say(), control=None, text=keys("data_handling")),
        {
            "text": keys(
                "general analysis_sets baseline exploratory safety other_analyses interim multiplicity sample_size"
            )
        },
        {
            "sensitivity": [
                {"vary": {"arms.allocation.control": [1, 2], "arms.allocation.treatment": [1, 2]}, "title": say()}
            ]
        },
        {"waivers": [{"code": "assumes-benefit", "reason": "It is private."}]},
    )
    return say, reportgen.documents(given)


def require_plain(labels, found):
    """Wherever a label starts it is whole, and each appears. Lines may break anywhere."""
    found = "".join(found.split())
    assert [label for label in labels if label not in found] == []
    assert found.count(AWKWARD) == found.count("$1$") > 0


def test_users_text_stays_plain_in_html(awkward):
    labels, files = awkward
    trees = [dom.parse(files[f"{name}.html"].decode()) for name in ("section", "appendix")]
    assert not [tree for tree in trees if tree.xpath("//b")]
    require_plain(labels, "".join(tree.body.text_content() for tree in trees))
    require_plain([], "".join(found for tree in trees for found in tree.xpath("//figure/img/@alt | //title/text()")))


def test_users_text_stays_plain_in_word(awkward):
    labels, files = awkward
    bodies = [docx.Document(io.BytesIO(files[f"{name}.docx"])).element for name in ("section", "appendix")]
    require_plain(labels, "".join(run for body in bodies for run in body.xpath("//w:t/text()")))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_users_text_stays_plain_in_pdf(awkward):
    labels, files = awkward
    pages = [
        subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=files[f"{name}.pdf"])
        for name in ("section", "appendix")
    ]
    require_plain(labels, b"".join(pages).decode())


def test_users_text_stays_plain_in_figures(awkward):
    figures = [lxml.etree.fromstring(content) for name, content in awkward[1].items() if name.endswith(".svg")]
    require_plain([], "".join(part for figure in figures for part in figure.itertext()))


def test_users_text_is_no_formula_in_csv(awkward):
    tables = [content.decode("utf-8-sig") for name, content in awkward[1].items() if name.endswith(".csv")]
    cells = [cell for table in tables for row in csv.reader(io.StringIO(table)) for cell in row]
    require_plain([], "".join(cells))
    assert any(cell.startswith("'=") for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)


def test_an_arm_named_by_an_adjective_gets_a_noun():
    found = text(drafted(source({"arms.control": "Reference", "arms.treatment": "Experimental"})).section)
    assert "the experimental treatment is non-inferior to the reference treatment" in found
