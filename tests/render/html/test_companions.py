import pytest
from markupsafe import Markup

import reportgen
from reportgen.render.html import dom
from reportgen.render.html.companions import joined
from reportgen.render.views.terms import Term, Terms
from reportgen.spec.models.endpoints import STANDARD_ABBREVIATIONS
from tests.designs import source

TERMS, SURVIVAL = Terms(), Term("overall survival", "OS")
LIST = "<div data-abbreviations><h1>List</h1><table><tbody></tbody></table></div>"


def defined(body):
    body = Markup(body).format(hr=TERMS.hr, ci=TERMS.ci, os=SURVIVAL)
    page = joined({"section": f"<main>{body}</main>"}, TERMS.meanings(), {"OS": "overall survival"})["section"]
    return dom.plain_text(dom.parse(page).body)


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("<p>A {hr}. A {hr} and a {hr}.</p>", "A hazard ratio (HR). An HR and an HR."),
        ("<p>{ci.plural}, a {ci}</p>", "confidence intervals (CIs), a CI"),
        ("<p>1.2 (95% {ci} 1 to 2), {ci}</p>", "1.2 (95% confidence interval [CI] 1 to 2), CI"),
        ("<p>The {hr}, once.</p>", "The hazard ratio, once."),
        ("<p>{os.opening} in arm A {os}</p>", "Overall survival (OS) in arm A OS"),
        ("<h2>{os}</h2><p>{os}, {os}</p><h2>{os}</h2>", "overall survival overall survival (OS), OS overall survival"),
        ("<table><tr><td>{hr}</td></tr></table><p>{hr} {hr}</p>", "hazard ratio hazard ratio (HR) HR"),
        ("<p>{os}. The sponsor’s OS.</p>", "overall survival (OS). The sponsor’s OS."),
    ],
)
def test_a_term_is_defined_at_its_first_use_in_running_text(written, printed):
    assert defined(written) == printed


def test_the_list_holds_what_is_used_and_is_dropped_if_nothing_is():
    found = defined("<p>{os} {os} {hr}, men OR women</p><table><tr><th>95% CI</th></tr></table>" + LIST)
    assert found.endswith("List CI confidence interval OS overall survival")
    assert defined("<p>{hr}</p>" + LIST) == "hazard ratio"


def test_an_abbreviation_has_one_meaning():
    assert set(TERMS.meanings()) == set(STANDARD_ABBREVIATIONS)
    for clash in ({"abbreviation": "HR"}, {"abbreviation": "ST", "arms.abbreviation.control": "ST"}):
        with pytest.raises(reportgen.InputError, match="for something else"):
            source(clash)


def test_one_document_names_a_heading_of_another():
    pages = {"appendix": '<h1 id="margin"><span class="number">A2</span> Margin</h1>'}
    link = '<p><span data-document="appendix" data-heading="{}"></span>.</p>'
    assert ">Section\u00a0A2</span>.</p>" in joined(pages | {"section": link.format("margin")}, {}, {})["section"]
    with pytest.raises(reportgen.InputError, match="none of that id"):
        joined(pages | {"section": link.format("size")}, {}, {})
