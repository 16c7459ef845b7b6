"""The parts of a .docx file, its headers and footers, and a zip archive of them that never varies."""

import io
import zipfile
from collections.abc import Sequence
from html import escape

from lxml import etree

from ..html.dom import PAGE_MARGIN, Element, PageSetup, page_setup
from ..seal import seal_of_docx
from . import markup
from .markup import NAMESPACES, RELATIONSHIPS, field, paragraph, run, setting, twips
from .styles import Styles

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_TYPES = "application/vnd.openxmlformats-"


def section(page: PageSetup, *, turned: bool) -> str:
    """The paper, margins, header and footer of the pages up to here."""
    width, height = (page.height, page.width) if turned else (page.width, page.height)
    orientation = ' w:orient="landscape"' * turned
    margins = " ".join(f'w:{side}="{twips(PAGE_MARGIN)}"' for side in ("top", "right", "bottom", "left"))
    return (
        '<w:sectPr><w:headerReference w:type="default" r:id="header"/>'
        '<w:footerReference w:type="default" r:id="footer"/>'
        f'<w:pgSz w:w="{twips(width)}" w:h="{twips(height)}"{orientation}/>'
        f'<w:pgMar {margins} w:header="720" w:footer="720" w:gutter="0"/></w:sectPr>'
    )


def assemble(root: Element, body: str, styles: Styles, pictures: Sequence[bytes], origin: str) -> bytes:
    page = page_setup(root)
    pages = run("Page ") + field("PAGE", "1") + run(" of ") + field("NUMPAGES", "1")
    draft = run("DRAFT" * page.draft, "<w:b/>")
    # Each of these is a part, a kind of relationship and a content type, all of one name.
    parts = {
        "styles": etree.tostring(styles.sheet, encoding="unicode"),
        "numbering": etree.tostring(styles.numbering, encoding="unicode"),
        "settings": _settings(has_contents=bool(root.xpath("//nav[@id='contents']/ol"))),
        "header": f"<w:hdr {NAMESPACES}>{_margin_line(page, styles, 'header', page.running, draft)}</w:hdr>",
        "footer": f"<w:ftr {NAMESPACES}>{_margin_line(page, styles, 'footer', page.stamp, pages)}</w:ftr>",
    }
    if styles.theme is not None:
        parts["theme"] = etree.tostring(styles.theme, encoding="unicode")
    media = {f"picture{count}": png for count, png in enumerate(pictures, start=1)}
    links = [(name, f"{RELATIONSHIPS}/{name}", f"{name}.xml") for name in parts]
    links += [(name, f"{RELATIONSHIPS}/image", f"media/{name}.png") for name in media]
    texts = {
        "[Content_Types].xml": _content_types(list(parts)),
        "_rels/.rels": _relationships(
            [
                ("document", f"{RELATIONSHIPS}/officeDocument", "word/document.xml"),
                ("core", f"{_PACKAGE}/relationships/metadata/core-properties", "docProps/core.xml"),
            ]
        ),
        "word/document.xml": f"<w:document {NAMESPACES}><w:body>{body}</w:body></w:document>",
        "word/_rels/document.xml.rels": _relationships(links),
        **{f"word/{name}.xml": text for name, text in parts.items()},
    }
    files = {name: (_DECLARATION + text).encode() for name, text in texts.items()}
    files |= {f"word/media/{name}.png": png for name, png in media.items()}
    properties = _properties(root.findtext("head/title", ""), page, seal_of_docx(files, origin))
    return _archive(files | {"docProps/core.xml": (_DECLARATION + properties).encode()})


def _margin_line(page: PageSetup, styles: Styles, style: str, left: str, right: str) -> str:
    """Text at both ends of a header or footer. Unlike tab stops, a table also fits a turned page."""
    cells = [
        (0.75 * page.text_width(), paragraph(styles[style], run(left), setting("jc", "left"))),
        (0.25 * page.text_width(), paragraph(styles[style], right, setting("jc", "right"))),
    ]
    return markup.layout_row(cells, "top") + paragraph(styles["Table End"])


def _settings(*, has_contents: bool) -> str:
    return (
        f"<w:settings {NAMESPACES}>{setting('updateFields', 'true') * has_contents}<w:compat>"
        '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word"'
        ' w:val="15"/></w:compat><m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/></m:mathPr>'
        "</w:settings>"
    )


def _properties(title: str, page: PageSetup, seal: str) -> str:
    dates = "".join(
        f'<dcterms:{name} xsi:type="dcterms:W3CDTF">{page.dated}T00:00:00Z</dcterms:{name}>'
        for name in ("created", "modified")
        if page.dated
    )
    return (
        f'<cp:coreProperties xmlns:cp="{_PACKAGE}/metadata/core-properties"'
        ' xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"'
        f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><dc:title>{escape(title)}</dc:title>'
        f"<dc:creator>{escape(page.stamp)}</dc:creator><dc:identifier>{seal}</dc:identifier>"
        f"{dates}</cp:coreProperties>"
    )


def _content_types(parts: Sequence[str]) -> str:
    types = {f"word/{name}": f"officedocument.wordprocessingml.{name}" for name in parts}
    types["word/document"] = "officedocument.wordprocessingml.document.main"
    types["docProps/core"] = "package.core-properties"
    if "theme" in parts:
        types["word/theme"] = "officedocument.theme"
    return (
        f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="png" ContentType="image/png"/>'
        f'<Default Extension="rels" ContentType="{_TYPES}package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        + "".join(
            f'<Override PartName="/{name}.xml" ContentType="{_TYPES}{kind}+xml"/>' for name, kind in types.items()
        )
        + "</Types>"
    )


def _relationships(links: Sequence[tuple[str, str, str]]) -> str:
    listed = "".join(f'<Relationship Id="{name}" Type="{kind}" Target="{target}"/>' for name, kind, target in links)
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{listed}</Relationships>'


def _archive(files: dict[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system = 0
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()
