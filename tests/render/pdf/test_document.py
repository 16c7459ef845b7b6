import hashlib
import io
import os
import subprocess
import sys
from pathlib import Path

import pikepdf
import pytest
from pikepdf import pdfa

from reportgen.errors import InputError, MachineError
from reportgen.render.html.finish import finish
from reportgen.render.pdf.document import to_pdf
from reportgen.render.word import to_docx
from tests.render import sample
from tests.render.pdf.pages import needs_poppler, page_texts

pytestmark = pytest.mark.pdf

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="module")
def printed():
    return to_pdf(finish(sample.document(sample.charts())))


def python(code, **options):
    options["env"] = {**os.environ, "PYTHONPATH": str(ROOT), **options.get("env", {})}
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


def titles(items):
    return [title for item in items for title in (item.title, *titles(item.children))]


def test_it_is_valid_pdfa(printed):
    report = pdfa.validate_written(io.BytesIO(printed), "2b")
    assert report.verdict == "pass", report.findings


def test_it_is_linearised_and_opens_at_its_bookmarks(printed):
    with pikepdf.open(io.BytesIO(printed)) as pdf:
        assert pdf.is_linearized
        assert pdf.Root.PageMode == "/UseOutlines"
        assert str(pdf.docinfo.CreationDate).startswith("D:20260301")
        bookmarks = titles(pdf.open_outline().root)
    assert bookmarks[:2] == ["10 Statistical Considerations", "10.1 General Considerations"]
    assert {"Table 1. Size by true hazard ratio", "Figure 2. The forest chart"} <= set(bookmarks)


def test_only_the_wide_table_is_on_a_turned_page(printed):
    with pikepdf.open(io.BytesIO(printed)) as pdf:
        widths = [round(page.mediabox[2]) for page in pdf.pages]
    assert widths == [595] * (len(widths) - 2) + [842, 595]


@needs_poppler
def test_every_page_is_identified(printed):
    pages = page_texts(printed)
    for number, text in enumerate(pages, start=1):
        assert "ONC-301, version 1.0" in text
        assert "DRAFT" in text
        assert f"Page {number} of {len(pages)}" in text


@needs_poppler
def test_the_contents_give_pages_and_figures_can_be_searched(printed):
    pages = page_texts(printed, "-layout")
    (entry,) = (line for line in pages[0].splitlines() if line.strip().startswith("References"))
    assert entry.endswith(str(len(pages)))
    assert "Chosen design" in "".join(pages)


@needs_poppler
def test_nothing_runs_into_the_margin():
    word = "Q" * 150
    main = (
        f'<h1 id="a">{word}</h1><p>{word}</p><pre class="spec">{word}</pre>'
        f"<table><caption>{word}</caption><tr><th>{word}</th><td class='number'>{word}</td></tr></table>"
    )
    pdf = to_pdf(finish(sample.page(main, paper="letter", status="final")))
    text = "".join(page_texts(pdf, "-x", "70", "-y", "70", "-W", "472", "-H", "652"))
    assert text.count("Q") == 7 * len(word)
    assert sample.DIGEST in "".join(text.split())
    assert "DRAFT" not in "".join(page_texts(pdf))
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        assert list(opened.pages[0].mediabox) == [0, 0, 612, 792]


@needs_poppler
def test_a_caption_stays_with_its_table():
    main = "".join(
        f'<div style="break-before: page; height: {height}pt"></div>{sample.grid(f"t{height}", 1, 17)}'
        for height in range(625, 680, 9)
    )
    pages = page_texts(to_pdf(finish(sample.page(main))))
    assert all("1,000.5" in text for text in pages if "grid" in text)


def test_web_links_and_attachments_are_left_out(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("secret")
    main = f'<p><a href="notes.html">a</a> <a rel="attachment" href="{secret.as_uri()}">b</a></p>'
    pdf = to_pdf(finish(sample.page(main)))
    assert b"/URI" not in pdf
    assert b"/EmbeddedFile" not in pdf


def test_files_are_not_read(tmp_path):
    (picture := tmp_path / "chart.png").write_bytes(sample.charts()["forest"].png())
    with pytest.raises(InputError, match="not inside the document"):
        to_pdf(finish(sample.page(f'<img src="{picture.as_uri()}">')))
    assert b"/Image" not in to_pdf(finish(sample.page(f'<p style="background: url({picture.as_uri()})">a</p>')))


def test_a_character_in_no_font_fails_clearly():
    with pytest.raises(MachineError, match=r"U\+10FFFD"):
        to_pdf(finish(sample.page("<p>\U0010fffd</p>")))


@needs_poppler
def test_chinese_is_printed_where_there_is_a_font():
    try:
        pdf = to_pdf(finish(sample.page("<p>临床试验</p>")))
    except MachineError:
        pytest.skip("needs a Chinese font")
    assert "临床试验" in page_texts(pdf)[0]
    assert pdfa.validate_written(io.BytesIO(pdf), "2b").verdict == "pass"


def test_without_pango_the_error_says_what_to_install():
    result = python(
        "import cffi\n"
        "def missing(*arguments): raise OSError('cannot load library')\n"
        "cffi.FFI.dlopen = missing\n"
        "from reportgen.render.pdf.document import to_pdf\n"
        "to_pdf('<p>a</p>')"
    )
    assert result.stdout == ""
    assert all(word in result.stderr for word in ("MachineError", "apt install", "brew install", "MSYS2"))


def test_the_bytes_do_not_depend_on_the_surroundings(printed, tmp_path):
    result = python(
        "from hashlib import sha256\n"
        "from tests.render import sample\n"
        "from reportgen.render import word\n"
        "from reportgen.render.html import finish\n"
        "from reportgen.render.pdf import document as pdf\n"
        "html = finish.finish(sample.document(charts := sample.charts()))\n"
        "for content in pdf.to_pdf(html), word.to_docx(html, charts): print(sha256(content).hexdigest())",
        cwd=tmp_path,
        env={"TZ": "Pacific/Kiritimati", "LC_ALL": "C", "LANGUAGE": "ja", "PYTHONHASHSEED": "7"},
    )
    charts = sample.charts()
    expected = printed, to_docx(finish(sample.document(charts)), charts)
    assert result.stdout.split() == [hashlib.sha256(content).hexdigest() for content in expected], result.stderr
