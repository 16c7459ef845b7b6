"""A Word file that holds one document: its styles, pages, header, footer and properties."""

from collections.abc import Mapping
from copy import deepcopy
from html import escape

from lxml import etree

from ..charts import Chart
from ..html.dom import PAGE_MARGIN, Element, PageSetup, page_setup
from ..seal import seal_of_docx
from . import markup
from .headings import number_of, own_headings
from .lists import Lists
from .markup import field, paragraph, parse, run, setting, twips
from .own_styles import new_sheet
from .package import DECLARATION, PACKAGE, TYPES, Package, archive, word_type
from .pages import Pages
from .reference import Reference
from .sponsor.look import Look
from .sponsor.outline import Outline
from .sponsor.results import refresh
from .styles import Styles
from .writing.body import BodyWriter
from .writing.bookmarks import Bookmarks
from .writing.pictures import Pictures
from .writing.target import Target

_MAIN = "word/document.xml"
_SETTINGS = (
    '<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word"'
    ' w:val="15"/></w:compat><m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/></m:mathPr>'
)


def assemble(root: Element, name: str, charts: Mapping[str, Chart], reference: Reference | None, origin: str) -> bytes:
    package, page = Package(), page_setup(root)
    package.link("", package.add(_MAIN, b"", word_type("document.main")), "officeDocument")
    sheet = reference.styles if reference else new_sheet(root.get("lang") or "en-GB")
    numbering = reference.numbering if reference else parse("", "w:numbering")
    look = reference.look if reference else Look()
    styles, lists = Styles(sheet, look), Lists(numbering)
    styles.add_all()
    for kind, part in (("styles", sheet), ("numbering", numbering), ("settings", parse(_SETTINGS, "w:settings"))):
        package.link(_MAIN, package.add(f"word/{kind}.xml", part, word_type(kind)), kind)
    if reference and (theme := reference.copy_theme(package)):
        package.link(_MAIN, theme, "theme")

    margins = _margin_parts(package, page, styles, reference)
    setup = parse(_paper(page), "w:sectPr")
    if reference and reference.paper:
        setup[:] = map(deepcopy, reference.paper)
    for place, (kind, part) in enumerate(margins.items()):
        identity = package.link(_MAIN, part, kind)
        setup.insert(place, parse(f'<w:{kind}Reference w:type="default" r:id="{identity}"/>')[0])

    stories = [package.tree(part) for part in margins.values()]
    # An appendix's tables are no part of the protocol's sequence.
    captions = {} if any(number_of(heading)[:1].isalpha() for heading in root.iter("h1")) else look.captions
    pictures = Pictures(package, _MAIN, charts, *stories)
    target = Target(styles, lists, Pages(setup), pictures, Bookmarks(*stories), captions)
    headings = own_headings(root, styles, lists, Outline(parse(""), sheet, numbering))
    document = parse(f"<w:body>{BodyWriter(root, name, target, headings).document(root.body)}</w:body>", "w:document")
    if captions:
        refresh([document[0]], Outline(document[0], sheet, numbering), {})
    package.parts[_MAIN] = DECLARATION + etree.tostring(document, encoding="unicode").encode()

    core = package.add("docProps/core.xml", b"", f"{TYPES}package.core-properties+xml")
    package.link("", core, "metadata/core-properties", f"{PACKAGE}/relationships")
    files = package.files()
    properties = _properties(root.findtext("head/title", ""), page, seal_of_docx(files, origin))
    return archive(files | {core: DECLARATION + properties.encode()})


def _paper(page: PageSetup) -> str:
    margins = " ".join(f'w:{side}="{twips(PAGE_MARGIN)}"' for side in ("top", "right", "bottom", "left"))
    return (
        f'<w:pgSz w:w="{twips(page.width)}" w:h="{twips(page.height)}"/>'
        f'<w:pgMar {margins} w:header="720" w:footer="720" w:gutter="0"/>'
    )


def _margin_parts(package: Package, page: PageSetup, styles: Styles, reference: Reference | None) -> dict[str, str]:
    """Add the header and the footer, each a sponsor's if there is one, and return their names."""
    draft = run("DRAFT" * page.draft, "<w:b/>")
    pages = run("Page ") + field("PAGE", "1") + run(" of ") + field("NUMPAGES", "1")
    names = {}
    for kind, tag, left, right in (("header", "w:hdr", page.running, draft), ("footer", "w:ftr", page.stamp, pages)):
        if reference and (name := reference.copy_margin_part(kind, package)):
            if kind == "header" and draft:
                package.tree(name).extend(parse(paragraph(styles[kind], draft, setting("jc", "right"))))
        else:
            line = parse(_margin_line(page, styles, kind, left, right), tag)
            name = package.add(f"word/{kind}.xml", line, word_type(kind))
        names[kind] = name
    return names


def _margin_line(page: PageSetup, styles: Styles, style: str, left: str, right: str) -> str:
    """Text at both ends of a header or footer. Unlike tab stops, a table also fits a turned page."""
    cells = [
        (0.75 * page.text_width(), paragraph(styles[style], run(left), setting("jc", "left"))),
        (0.25 * page.text_width(), paragraph(styles[style], right, setting("jc", "right"))),
    ]
    return markup.layout_row(cells, "top") + paragraph(styles["Table End"])


def _properties(title: str, page: PageSetup, seal: str) -> str:
    dates = "".join(
        f'<dcterms:{name} xsi:type="dcterms:W3CDTF">{page.dated}T00:00:00Z</dcterms:{name}>'
        for name in ("created", "modified")
        if page.dated
    )
    return (
        f'<cp:coreProperties xmlns:cp="{PACKAGE}/metadata/core-properties"'
        ' xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"'
        f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><dc:title>{escape(title)}</dc:title>'
        f"<dc:creator>{escape(page.stamp)}</dc:creator><dc:identifier>{seal}</dc:identifier>"
        f"{dates}</cp:coreProperties>"
    )
