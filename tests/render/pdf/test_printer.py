from concurrent.futures import ThreadPoolExecutor

import pytest

import reportgen
from reportgen.render.files import render_sources
from reportgen.render.pdf import document, printer
from tests.commands.designs import write_spec


def test_an_expected_page_is_printed_once_and_a_later_one_replaces_it(monkeypatch):
    printed = []
    monkeypatch.setattr(document, "require_pango", lambda: None)
    monkeypatch.setattr(document, "to_pdf", lambda page: printed.append(page) or page.encode())
    with ThreadPoolExecutor(1) as pool:
        elsewhere = printer._Elsewhere(pool)
        elsewhere.expect("section.pdf", "abandoned")
        elsewhere.expect("section.pdf", "section")
        elsewhere.expect("synopsis.pdf", "has no PDF")
        assert elsewhere.start("section.pdf", "section")() == b"section"
        assert elsewhere.start("appendix.pdf", "unexpected")() == b"unexpected"
    assert printed == ["abandoned", "section", "unexpected"]


@pytest.mark.pdf
def test_a_page_prints_the_same_before_it_has_its_figures_for_phones(tmp_path):
    source, expected, listener = reportgen.load(write_spec(tmp_path / "a.toml")), {}, printer.Printer()
    listener.expect = expected.__setitem__
    written = render_sources(source, reportgen.calculate(source), None, printer=listener)[0]["section.html"].decode()
    assert written != expected["section.pdf"]
    assert document.to_pdf(written) == document.to_pdf(expected["section.pdf"])
