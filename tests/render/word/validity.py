"""What makes Word call a file corrupt: elements out of order, and names or numbers that clash or lead nowhere.

The orders are the sequences of the transitional WordprocessingML schema (ISO/IEC 29500), as Microsoft's Open XML SDK
lists them in its schema data (schemas_openxmlformats_org_wordprocessingml_2006_main.json). Of a choice, only the
members that these tests meet are named. Names that are joined by a bar may come in any order, and repeat.
"""

import io
import posixpath
import zipfile
from collections import Counter

from lxml import etree

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
NAMES = {"w": W, "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships"}
_RANGES = "bookmarkStart|bookmarkEnd|permStart|permEnd|proofErr|commentRangeStart|commentRangeEnd"
_BLOCKS = f"p|tbl|sdt|{_RANGES}"
_INLINE = f"r|hyperlink|fldSimple|sdt|ins|del|oMath|oMathPara|{_RANGES}"
_SIDES = "top left start bottom right end"
_ORDERS = {
    "body": f"{_BLOCKS} sectPr",
    "hdr": _BLOCKS,
    "ftr": _BLOCKS,
    "p": f"pPr {_INLINE}",
    "hyperlink": _INLINE,
    "r": "rPr t|tab|br|fldChar|instrText|drawing|pict|footnoteReference|footnoteRef|separator|continuationSeparator"
    "|lastRenderedPageBreak|noBreakHyphen",
    "pPr": "pStyle keepNext keepLines pageBreakBefore framePr widowControl numPr suppressLineNumbers pBdr shd tabs"
    " suppressAutoHyphens kinsoku wordWrap overflowPunct topLinePunct autoSpaceDE autoSpaceDN bidi adjustRightInd"
    " snapToGrid spacing ind contextualSpacing mirrorIndents suppressOverlap jc textDirection textAlignment"
    " textboxTightWrap outlineLvl divId cnfStyle rPr sectPr pPrChange",
    "rPr": "ins del moveFrom moveTo rStyle rFonts b bCs i iCs caps smallCaps strike dstrike outline shadow emboss"
    " imprint noProof snapToGrid vanish webHidden color spacing w kern position sz szCs highlight u effect bdr shd"
    " fitText vertAlign rtl cs em lang eastAsianLayout specVanish oMath rPrChange",
    "numPr": "ilvl numId numberingChange ins",
    "pBdr": "top left bottom right between bar",
    "sectPr": "headerReference|footerReference footnotePr endnotePr type pgSz pgMar paperSrc pgBorders lnNumType"
    " pgNumType cols formProt vAlign noEndnote titlePg textDirection bidi rtlGutter docGrid"
    " printerSettings sectPrChange",
    "tbl": f"tblPr tblGrid tr|{_RANGES}",
    "tblPr": "tblStyle tblpPr tblOverlap bidiVisual tblStyleRowBandSize tblStyleColBandSize tblW jc tblCellSpacing"
    " tblInd tblBorders shd tblLayout tblCellMar tblLook tblCaption tblDescription tblPrChange",
    "tblBorders": f"{_SIDES} insideH insideV",
    "tblCellMar": _SIDES,
    "tr": f"tblPrEx trPr tc|sdt|{_RANGES}",
    "tc": f"tcPr {_BLOCKS}",
    "tcPr": "cnfStyle tcW gridSpan hMerge vMerge tcBorders shd noWrap tcMar textDirection tcFitText vAlign hideMark"
    " cellIns|cellDel|cellMerge tcPrChange",
    "tcBorders": f"{_SIDES} insideH insideV tl2br tr2bl",
    "styles": "docDefaults latentStyles style|",
    "style": "name aliases basedOn next link autoRedefine hidden uiPriority semiHidden unhideWhenUsed qFormat locked"
    " personal personalCompose personalReply rsid pPr rPr tblPr trPr tcPr tblStylePr|",
    "numbering": "numPicBullet| abstractNum| num| numIdMacAtCleanup",
    "abstractNum": "nsid multiLevelType tmpl name styleLink numStyleLink lvl|",
    "lvl": "start numFmt lvlRestart pStyle isLgl suff lvlText lvlPicBulletId legacy lvlJc pPr rPr",
    "num": "abstractNumId lvlOverride|",
}


def _in_order(names, order):
    groups, place = order.split(), 0
    for name in names:
        place = next((at for at in range(place, len(groups)) if name in groups[at].split("|")), None)
        if place is None:
            return False
        place += "|" not in groups[place]
    return True


def faults(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = archive.namelist()
    trees = {name: etree.fromstring(archive.read(name)) for name in names if name.endswith((".xml", ".rels"))}
    types = trees["[Content_Types].xml"]
    found = [f"no part {name}" for name in types.xpath("*/@PartName") if name[1:] not in names]
    found += [
        f"{name} has no type"
        for name in names
        if not types.xpath("*[@PartName=$n or @Extension=$e]", n=f"/{name}", e=name.rpartition(".")[2])
    ]
    for name, tree in trees.items():
        found += [f"{name}: {fault}" for fault in (*_disorder(tree), *_loose_links(name, trees, names))]
    return found + list(_clashes(trees))


def _disorder(tree):
    for element in tree.iter(*(f"{{{W}}}{tag}" for tag in _ORDERS)):
        tag = etree.QName(element).localname
        children = [etree.QName(child) for child in element.iterchildren(etree.Element)]
        own = [child.localname for child in children if "microsoft" not in child.namespace]
        if not _in_order(own, _ORDERS[tag]):
            yield f"{tag} has {', '.join(own[:12])}"
        if tag == "tc" and [name for name in own if name in ("p", "tbl", "sdt")][-1:] in ([], ["tbl"]):
            yield "a cell does not end with a paragraph"


def _loose_links(name, trees, names):
    folder, base = posixpath.split(name)
    links = trees.get(posixpath.join(folder, "_rels", f"{base}.rels"), [])
    for identity in set(trees[name].xpath("//@r:*", namespaces=NAMES)) - {link.get("Id") for link in links}:
        yield f"no relationship {identity}"
    for link in links:
        target = posixpath.normpath(posixpath.join(folder, link.get("Target")))
        if link.get("TargetMode") != "External" and target not in names:
            yield f"no part {target}"


def _clashes(trees):
    def values(part, path):
        return trees[f"word/{part}.xml"].xpath(path, namespaces=NAMES) if f"word/{part}.xml" in trees else []

    marks, starts = (values("document", f"//w:bookmarkStart/@w:{key}") for key in ("name", "id"))
    styles, lists = values("styles", "w:style/@w:styleId"), values("numbering", "w:num/@w:numId")
    drawings = values("document", "//*[local-name()='docPr']/@id")
    for each in (marks, starts, styles, lists, drawings, values("styles", "w:style/w:name/@w:val")):
        yield from (f"{value} is repeated" for value, count in Counter(each).items() if count > 1)
    if sorted(starts) != sorted(values("document", "//w:bookmarkEnd/@w:id")):
        yield "a bookmark has one end"
    codes = [code.split() for code in values("document", "//w:instrText/text()")]
    targets = [code[1] for code in codes if code[0] in ("REF", "PAGEREF")] + values("document", "//@w:anchor")
    for used, known in (
        (targets, marks),
        (values("document", "(//w:pStyle|//w:rStyle|//w:tblStyle)/@w:val"), styles),
        (values("document", "//w:numId/@w:val"), [*lists, "0"]),
    ):
        yield from (f"{value} is not defined" for value in set(used) - set(known))
