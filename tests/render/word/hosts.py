"""Sponsors' protocols with the traits of real templates, and a short section to put into them."""

import io
import zipfile

from PIL import Image

from reportgen.render.word.markup import NAMESPACES

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"


def _png(colour):
    Image.new("RGB", (8, 8), colour).save(output := io.BytesIO(), "PNG")
    return output.getvalue()


LOGO, OLD_PICTURE = _png("red"), _png("blue")


def heading(level, number, title):
    return f'<h{level} id="s{number.replace(".", "-")}"><span class="number">{number}</span> {title}</h{level}>'


TABLE = """<table id="table-size"><caption>Size of 872</caption><thead><tr><th>Arm</th><th>N</th></tr></thead>
<tbody><tr><th>Both</th><td>872</td></tr></tbody></table>"""
SECTION = f"""{heading(1, "10", "Statistical Considerations")}
{heading(2, "10.1", "Analysis Sets")}<p>All are analysed.</p><ul><li>Full set</li></ul>
{heading(2, "10.2", "Analyses of the Primary Objective")}{heading(3, "10.2.1", "Primary Objective: Survival")}
<p>See <a class="ref" href="#s10-3"></a> and <a class="ref" href="#table-size"></a>
in <a class="ref" href="#s10"></a>.</p>
{heading(2, "10.3", "Sample Size")}{TABLE}<h1 id="references">References</h1><p>Cox 1972.</p>"""


def run(text):
    return f'<w:r><w:t xml:space="preserve">{text}</w:t></w:r>'


def p(*content, style="Prose", properties=""):
    runs = "".join(piece if piece.startswith("<") else run(piece) for piece in content)
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def h(level, *content):
    return p(*content, style=f"Own{level}")


def mark(name, content=""):
    number = sum(name.encode())
    return f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{content}<w:bookmarkEnd w:id="{number}"/>'


def field(code, shown):
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    return f'{begin}<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>{separate}{run(shown)}{end}'


def caption(name, number, title):
    return p(mark(name, run("Table ") + field("SEQ Table \\* ARABIC", number)), f": {title}", style="Legend")


def table(*cells):
    rows = "".join(f"<w:tr><w:tc>{cell}</w:tc></w:tr>" for cell in cells)
    grid = '<w:tblGrid><w:gridCol w:w="8000"/></w:tblGrid>'
    return f'<w:tbl><w:tblPr><w:tblStyle w:val="Boxed"/></w:tblPr>{grid}{rows}</w:tbl>'


def control(blocks):
    return f'<w:sdt><w:sdtPr><w:tag w:val="control"/></w:sdtPr><w:sdtContent>{blocks}</w:sdtContent></w:sdt>'


def picture(link, number):
    return (
        f'<w:r><w:drawing><wp:inline><wp:extent cx="99000" cy="99000"/><wp:docPr id="{number}" name="Old"/><a:graphic>'
        '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic><pic:blipFill>'
        f'<a:blip r:embed="{link}"/></pic:blipFill></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>'
    )


def note(number):
    return f'<w:r><w:footnoteReference w:id="{number}"/></w:r>'


def setup(*, header=False, landscape=False, more=""):
    size = 'w:w="15840" w:h="12240" w:orient="landscape"' if landscape else 'w:w="12240" w:h="15840"'
    margins = 'w:top="1440" w:right="1440" w:bottom="1440" w:left="1800" w:header="720" w:footer="720" w:gutter="0"'
    reference = '<w:headerReference w:type="default" r:id="header"/>' * header
    return f"<w:sectPr>{reference}<w:pgSz {size}/><w:pgMar {margins}/>{more}</w:sectPr>"


CONTENTS = control(
    p(field('TOC \\o "1-3" \\h', "Contents"), f'<w:hyperlink w:anchor="_Toc1">{run("Size")}</w:hyperlink>')
)
BEFORE = (
    p("Confidential", properties=setup(header=True))
    + CONTENTS
    + h(1, "Summary")
    + p("An instruction, which is longer than all of the text. " * 9, style="Advice")
    + p("Size: Section ", field("REF _Ref1 \\r \\h", "2.1"), ", ", field("REF _Ref1 \\h", "Sample size"), ".", note(1))
    + caption("_Ref20", "1", "Visits")
    + table(p("Visit", style="Cell"), p("Day 1", style="Cell"))
)
TITLE = h(1, mark("_Toc30", run("STATISTICAL") + run(" considerations ")))
OLD = (
    p("Old text.", note(2), picture("old", 1))
    + h(2, mark("_Toc1", mark("_Ref1", run("Sample size"))))
    + control(p("Old control."))
    + h(2, "Analyses of the Primary Objective(s)")
    + h(3, mark("_Ref400", run("{Primary Objective &lt;#&gt;}")))
)
AFTER = (
    h(1, "Oversight")
    + caption("_Ref5000", "2", "Committees")
    + p("See ", field("REF _Ref5000 \\h", "Table 2"), " and ", field("REF _Ref400 \\r \\h", "2.2.1"), ".", note(3))
    + p(picture("logo", 2))
)


def _style(name, paragraph="", text="", kind="paragraph", more=""):
    own = "" if name.startswith(("heading", "Body")) else ' w:customStyle="1"'
    return (
        f'<w:style w:type="{kind}"{own} w:styleId="{name.replace(" ", "")}"><w:name w:val="{name}"/>{more}'
        f"<w:pPr>{paragraph}</w:pPr><w:rPr>{text}</w:rPr></w:style>"
    )


def _styles(numbered, levels, traits):
    """``traits`` has the paragraph and text properties of some styles, and of the document's "defaults"."""

    def of(name):
        return traits.get(name, ("", ""))

    def level(depth):
        return f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="1"/></w:numPr>' * numbered

    return (
        f"<w:docDefaults><w:rPrDefault><w:rPr>{of('defaults')[1]}</w:rPr></w:rPrDefault>"
        f"<w:pPrDefault><w:pPr>{of('defaults')[0]}</w:pPr></w:pPrDefault></w:docDefaults>"
        '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>'
        f"<w:pPr>{of('Normal')[0]}</w:pPr><w:rPr>{of('Normal')[1]}</w:rPr></w:style>"
        + "".join(_style(f"heading {depth + 1}", f'<w:outlineLvl w:val="{depth}"/>', BLUE) for depth in range(6))
        + "".join(
            _style(
                name := f"Own{depth + 1}",
                f'{of(name)[0]}{level(depth)}<w:outlineLvl w:val="{depth}"/>',
                of(name)[1],
                more='<w:next w:val="Prose"/>',
            )
            for depth in range(levels)
        )
        + "".join(_style(name, text='<w:rFonts w:ascii="Arial"/>') for name in ("Body Text", "List Bullet"))
        + "".join(
            _style(name, *of(name), more='<w:basedOn w:val="Normal"/>')
            for name in ("Prose", "Advice", "Legend", "Cell", "Top")
        )
        + _style("Boxed", kind="table")
    )


BLUE = '<w:color w:val="4F81BD"/>'
DECIMAL = [("decimal", "%1.%2.%3.%4"[: 3 * depth + 2]) for depth in range(4)]


def _numbering(scheme):
    """The first list numbers the headings, and the second is for paragraphs."""
    lists = [
        "".join(
            f'<w:lvl w:ilvl="{depth}"><w:start w:val="1"/><w:numFmt w:val="{kind}"/><w:lvlText w:val="{pattern}"/>'
            '<w:pPr><w:ind w:left="720" w:hanging="720"/></w:pPr></w:lvl>'
            for depth, (kind, pattern) in enumerate(levels)
        )
        for levels in (scheme, [("decimal", "(%1)")])
    ]
    return "".join(
        f'<w:abstractNum w:abstractNumId="{at}">{levels}</w:abstractNum>' for at, levels in enumerate(lists)
    ) + "".join(f'<w:num w:numId="{at + 1}"><w:abstractNumId w:val="{at}"/></w:num>' for at in range(2))


def _links(*links):
    listed = "".join(f'<Relationship Id="{name}" Type="{_OFFICE}/{kind}" Target="{to}"/>' for name, kind, to in links)
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{listed}</Relationships>'
    )


def write(
    path,
    body=BEFORE + TITLE + OLD + AFTER,
    *,
    last=None,
    numbered=True,
    kind=f"{_TYPE}.document.main+xml",
    scheme=DECIMAL,
    traits=None,
):
    levels = sum(form != "none" for form, _ in scheme)
    texts = {
        "styles": ("styles", _styles(numbered, levels, traits or {})),
        "footnotes": ("footnotes", "".join(f'<w:footnote w:id="{n}">{p(f"Note {n}")}</w:footnote>' for n in (1, 2, 3))),
        "header": ("hdr", p("Acme protocol", picture("logo", 3))),
    } | ({"numbering": ("numbering", _numbering(scheme))} if numbered else {})
    files = {
        "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/><Default Extension="png" ContentType="image/png"/>'
        f'<Override PartName="/word/document.xml" ContentType="{kind}"/>'
        + f'<Default Extension="docx" ContentType="{_TYPE}.document"/>'
        + "".join(f'<Override PartName="/word/{name}.xml" ContentType="{_TYPE}.{name}+xml"/>' for name in texts)
        + "</Types>",
        "_rels/.rels": _links(("main", "officeDocument", "word/document.xml")),
        "word/document.xml": f"<w:document {NAMESPACES}><w:body>{body}{last or setup()}</w:body></w:document>",
        "word/_rels/document.xml.rels": _links(
            *((name, name, f"{name}.xml") for name in texts),
            ("old", "image", "media/old.png"),
            ("logo", "image", "media/picture1.png"),
        ),
        "word/_rels/header.xml.rels": _links(("logo", "image", "media/picture1.png")),
        "word/media/old.png": OLD_PICTURE,
        "word/media/picture1.png": LOGO,
        "word/embeddings/form.docx": b"PK, an embedded document",
        "customXml/item1.xml": "<own  kept = 'as typed' />",
    } | {f"word/{name}.xml": f"<w:{tag} {NAMESPACES} >{text}</w:{tag}>" for name, (tag, text) in texts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
