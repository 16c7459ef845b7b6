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
from tests.render.word import hosts, validity


@pytest.fixture(scope="module")
def written():
    charts = sample.charts()
    return to_docx(finish(sample.document(charts).replace("10.11", "10.2")), charts)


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
    assert styles["A wide table"] == "Heading 4"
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
    assert marks[references[-1]].getnext().text == "Sample Size Determination"
    assert fields[[code[1] for code in fields].index(references[-1])][2:] == ["\\r", "\\h"]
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


def test_the_file_is_valid(written):
    assert validity.faults(written) == []


def test_the_rules_of_validity_pass_a_file_from_word_and_fail_a_wrong_order():
    document = docx.Document()
    document.add_heading("Title").paragraph_format.keep_with_next = True
    document.save(saved := io.BytesIO())
    assert validity.faults(saved.getvalue()) == []
    properties = document.paragraphs[0]._p.pPr
    properties.append(properties[0])
    document.save(saved := io.BytesIO())
    assert validity.faults(saved.getvalue()) == ["word/document.xml: pPr has keepNext, pStyle"]


def test_figures_are_vectors_with_a_picture_to_fall_back_on(document):
    for blip, chart in zip(document.element.xpath("//a:blip"), sample.charts().values(), strict=True):
        picture, vector = (document.part.related_parts[name] for name in blip.xpath(".//@*[local-name()='embed']"))
        assert (picture.content_type, picture.blob) == ("image/png", chart.png())
        assert (vector.content_type, vector.blob) == ("image/svg+xml", chart.svg)


@pytest.mark.parametrize(("chapter", "start", "pattern"), [("10", "10", "%1.%2"), ("A1", "1", "A%1.%2")])
def test_word_numbers_the_headings_through_their_styles(chapter, start, pattern):
    content = converted(hosts.heading(1, chapter, "One") + hosts.heading(2, f"{chapter}.1", "Two") + "<h1>End</h1>")
    document = docx.Document(io.BytesIO(content))
    headings = [paragraph for paragraph in document.paragraphs if paragraph.style.name.startswith("Heading")]
    assert [(each.text, each._p.xpath(".//w:numId/@w:val")) for each in headings] == [
        ("One", []),
        ("Two", []),
        ("End", ["0"]),
    ]
    assert headings[1].style.element.xpath("w:pPr/w:numPr/*/@w:val") == ["1", "1"]
    numbering = document.part.numbering_part.element
    assert numbering.xpath("//w:lvl[w:pStyle/@w:val='Heading1']/w:start/@w:val") == [start]
    assert numbering.xpath("//w:lvl[w:pStyle/@w:val='Heading2']/w:lvlText/@w:val") == [pattern]


def test_numbers_that_word_would_not_count_so_stay_typed():
    content = converted(hosts.heading(1, "10", "One") + hosts.heading(2, "10.7", "Two"))
    assert "10.7\u2002Two" in [paragraph.text for paragraph in docx.Document(io.BytesIO(content)).paragraphs]
    assert "numPr" not in part(content, "styles")


def test_two_documents_share_no_bookmark():
    page = finish(sample.page(hosts.SECTION))
    one, other = (re.findall(r'w:name="(\w+)"', part(to_docx(page, {}, None, name), "document")) for name in "ab")
    assert len(one) == len(other) > 5
    assert not set(one) & set(other)


def test_opening_asks_no_question_and_the_contents_gain_pages_when_updated(written, document):
    assert "updateFields" not in part(written, "settings")
    assert "dirty" not in part(written, "document")
    codes = [code.split() for code in document.element.xpath("//w:instrText/text()")]
    assert "PAGEREF" not in part(written, "document")
    # That switch leaves the page numbers out.
    assert ["\\n" in code for code in codes if code[0] == "TOC"] == [False]


def test_a_row_that_names_a_group_stays_with_the_next():
    rows = "<tr><th>z</th><td>1</td></tr>" * 30
    content = converted(f'<table><tbody>{rows}<tr><th colspan="2">Futility</th></tr>{rows}</tbody></table>')
    held = docx.Document(io.BytesIO(content)).element.xpath("//w:tc[1]/w:p[w:pPr/w:keepNext]//w:t/text()")
    # No page has fewer than three rows of the table, or of the group.
    assert held == ["z", "z", "Futility", "z", "z", "z"]


def test_a_row_that_names_a_group_is_italic():
    content = converted('<table><tbody><tr><th colspan="2">Efficacy</th></tr><tr><th>z</th><td>1</td></tr></table>')
    assert docx.Document(io.BytesIO(content)).element.xpath("//w:r[w:rPr/w:i]/w:t/text()") == ["Efficacy"]


def test_words_own_styles_are_found_in_any_language(tmp_path):
    sponsor = docx.Document()
    heading = sponsor.styles["Heading 1"]
    heading.font.size, heading.style_id = Pt(31), "berschrift1"
    sponsor.save(path := tmp_path / "sponsor.docx")
    content = converted(hosts.heading(1, "10", "Title") + '<p class="note">b</p>', path)
    document = docx.Document(io.BytesIO(content))
    (written,) = (paragraph for paragraph in document.paragraphs if paragraph.style.name == "Heading 1")
    assert written.style.font.size == Pt(31)
    assert "Table Note" in {paragraph.style.name for paragraph in document.paragraphs}
    assert "ONC-301" in document.sections[0].header.tables[0].cell(0, 0).text
    assert validity.faults(content) == []


def test_a_template_lends_the_styles_that_it_uses_and_its_page_but_not_its_text(tmp_path):
    content = converted(hosts.SECTION, hosts.write(tmp_path / "sponsor.docx"))
    document = docx.Document(io.BytesIO(content))
    styles = {paragraph.text: paragraph.style.name for paragraph in document.paragraphs}
    assert [styles[text] for text in ("Statistical Considerations", "Analysis Sets", "All are analysed.")] == [
        "Own1",
        "Own2",
        "Prose",
    ]
    assert document.tables[0].style.name == "Boxed"
    assert document.element.xpath("//w:p[.//w:t='Contents']//w:numId/@w:val") == ["0"]
    (section,) = document.sections
    assert (section.page_width.pt, section.left_margin.pt) == (612, 90)
    assert [paragraph.text for paragraph in section.header.paragraphs] == ["Acme protocol", "DRAFT"]
    assert [each.blob for each in section.header.part.related_parts.values()] == [hosts.LOGO]
    assert not any(b"Confidential" in each for each in hosts.parts(content).values())
    assert validity.faults(content) == []


def test_our_own_file_as_a_reference_does_not_lend_another_studys_header(written, tmp_path):
    (path := tmp_path / "restyled.docx").write_bytes(written)
    content = converted(hosts.SECTION, path, running="CV-2", status="final")
    assert re.findall(r"<w:t[ >][^<]*>([^<]+)", part(content, "header")) == ["CV-2"]
    assert validity.faults(content) == []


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
