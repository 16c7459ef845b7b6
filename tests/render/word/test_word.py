import io
import re
import shutil
import subprocess
import zipfile

import docx
import pytest
from docx.shared import Pt

from reportgen.errors import InputError
from reportgen.render.html.finish import finish
from reportgen.render.word import to_docx
from tests.render import sample


@pytest.fixture(scope="module")
def written():
    charts = sample.charts()
    return to_docx(finish(sample.document(charts)), charts)


@pytest.fixture(scope="module")
def document(written):
    return docx.Document(io.BytesIO(written))


def converted(main, reference=None, **setup):
    return to_docx(finish(sample.page(main, **setup)), {}, reference)


def part(content, name):
    return zipfile.ZipFile(io.BytesIO(content)).read(f"word/{name}.xml").decode()


def test_paragraphs_have_real_styles(document):
    styles = {" ".join(paragraph.text.split()): paragraph.style.name for paragraph in document.paragraphs}
    assert styles["Statistical considerations"] == "Title"
    assert styles["10.11.1.1 A wide table"] == "Heading 4"
    assert styles["Table 1. Size by true hazard ratio"] == "Caption"
    assert styles["as randomised"] == styles["Per-protocol set"] == "List Bullet"
    assert styles["Second step"] == "List Number"


def test_numbers_and_references_are_fields(document):
    fields = [code.split() for code in document.element.xpath("//w:instrText/text()")]
    assert [code[1] for code in fields if code[0] == "SEQ"].count("Equation") == len(sample.FORMULAS)
    assert ["SEQ", "Table", "\\c"] in fields
    references = [code[1] for code in fields if code[0] == "REF"]
    marks = {
        mark.xpath("string(@*[local-name()='name'])"): mark for mark in document.element.xpath("//w:bookmarkStart")
    }
    assert len(references) == 4
    assert marks[references[-1]].getnext().text == "10.11"
    assert {*references, *document.element.xpath("//w:hyperlink/@w:anchor")} <= set(marks)


def test_headings_of_tables_repeat(document):
    (table,) = (table for table in document.tables if table.rows[0].cells[0].text == "Scenario")
    assert [bool(row._tr.xpath("w:trPr/w:tblHeader")) for row in table.rows] == [True, False, False, False]
    assert [cell.text for cell in table.rows[1].cells][:3] == ["=1+1", "1,234", "−0.20"]


def test_figures_have_alternative_text(document):
    assert document.element.xpath("//wp:docPr/@descr") == ["The power chart", "The forest chart"]
    assert document.inline_shapes[0].width.inches == pytest.approx(6.2)


def test_the_wide_table_has_a_turned_section(document):
    assert [round(section.page_width.pt) for section in document.sections] == [595, 842, 595]


def test_only_a_draft_is_marked(written):
    assert "DRAFT" in part(written, "header")
    assert "DRAFT" not in part(converted("", status="final"), "header")


def test_each_list_counts_afresh():
    document = docx.Document(io.BytesIO(converted("<ol><li>a</li></ol><ol><li>b</li></ol>")))
    assert len(set(document.element.xpath("//w:numId/@w:val"))) == 2


def test_a_sponsors_styles_are_used_and_its_text_is_not(tmp_path):
    sponsor = docx.Document()
    heading = sponsor.styles["Heading 1"]
    heading.font.size, heading.style_id = Pt(31), "berschrift1"
    heading.element.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 1
    sponsor.add_paragraph("Confidential")
    sponsor.sections[0].header.add_paragraph("Confidential")
    sponsor.save(path := tmp_path / "sponsor.docx")

    content = converted('<h1 id="a"><span class="number">10</span> Title</h1><p class="note">b</p>', path)
    document = docx.Document(io.BytesIO(content))
    (written,) = (paragraph for paragraph in document.paragraphs if paragraph.style.name == "Heading 1")
    assert written.style.font.size == Pt(31)
    assert written._p.xpath("w:pPr/w:numPr/w:numId/@w:val") == ["0"]
    assert "Table Note" in {paragraph.style.name for paragraph in document.paragraphs}
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert not any(b"Confidential" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize("content", [None, b"not a zip", b"PK\x05\x06" + bytes(18)])
def test_a_bad_reference_is_an_input_error(tmp_path, content):
    path = tmp_path / "sponsor.docx"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=r"sponsor\.docx: The reference document"):
        converted("", path)


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice")
@pytest.mark.pdf
def test_libreoffice_opens_it_with_its_equations_whole(written, tmp_path):
    (tmp_path / "section.docx").write_bytes(written)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "section.docx"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    text = subprocess.check_output(["pdftotext", tmp_path / "section.pdf", "-"]).decode()
    # LibreOffice prints this mark where it cannot read a formula.
    assert "¿" not in text
    assert "1,234.5" in text
    assert len(re.findall(r"Page \d+ of \d+", text)) == text.count("DRAFT") == text.count("\f")


def test_an_appendix_has_sequences_apart_from_the_protocols():
    content = converted(
        '<h1 id="a"><span class="number">A1</span> Scope</h1>'
        '<table id="t"><caption>Sizes</caption><tr><td>1</td></tr></table><div class="equation" id="e">x = 1</div>'
    )
    body = docx.Document(io.BytesIO(content))
    fields = [code.split()[:2] for code in body.element.xpath("//w:instrText/text()")]
    assert [name for kind, name in fields if kind == "SEQ"] == ["Table_A", "Equation_A"]
    assert "Table\u00a0A1. Sizes" in [paragraph.text for paragraph in body.paragraphs]
