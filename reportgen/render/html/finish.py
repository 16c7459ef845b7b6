"""From what the templates wrote to the finished HTML, which the PDF and Word files are made from."""

from base64 import b64encode

from ...errors import Fault, InputError
from ..maths.equations import Typeset, aligned_lines, typeset
from ..maths.inline import as_runs, unbroken
from ..maths.latex import as_text
from . import dom, numbering, table_layout, whitespace
from .dom import Element, PageSetup, make
from .inline_maths import hold_relations, hold_symbols, write_runs

# In characters: a formula that is kept on one line.
_SHORT_FORMULA = 28
# In points: kept clear beside a formula, half on each side, so that it does not touch its number.
_NUMBER_GAP = 16.0


def finish(html: str) -> str:
    """Number, cross-refer, typeset and lay out a rendered template. The result needs no other file."""
    root = dom.parse(html)
    page = dom.page_setup(root)
    whitespace.collapse(root)
    _typeset_maths(root, page)
    hold_relations(root)
    hold_symbols(root)
    numbering.number(root)
    numbering.fill_contents(root)
    for table in list(root.iter("table")):
        table_layout.lay_out(table, page)
    _add_page_rules(root, page)
    if page.draft:
        root.body.insert(0, make("p", "DRAFT", "draft-mark"))
    _one_block_a_line(root)
    return dom.serialise(root)


def _typeset_maths(root: Element, page: PageSetup) -> None:
    faults: list[Fault] = []
    for element in dom.with_class(root, "span", "math") + dom.with_class(root, "div", "equation"):
        source = " ".join(element.text_content().split())
        element.text, element[:] = None, []
        element.set("data-latex", source)
        try:
            if element.tag == "span":
                _set_inline(element, source)
            else:
                _set_display(element, source, (page.text_width() - dom.NUMBER_ROOM - _NUMBER_GAP) / dom.TEXT_SIZE)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(dict.fromkeys(faults))


def _set_inline(span: Element, source: str) -> None:
    span.set("data-text", as_text(source))
    if runs := as_runs(source):
        if sum(len(run.text) for run in runs) <= _SHORT_FORMULA:
            span.classes.add("unbroken")
            runs = unbroken(runs)
        write_runs(span, runs)
    else:
        formula = typeset(source)
        span.append(_image(formula, f";vertical-align:{-formula.depth:.3f}em"))
        _hold_punctuation(span)


def _set_display(equation: Element, source: str, width: float) -> None:
    lines = make("span", css_class="lines")
    for formula, shift in aligned_lines(source, width):
        lines.append(_image(formula, f";--width:{formula.width:.3f}em" + f";--shift:{shift:z.3f}em" * bool(shift)))
    equation.append(lines)


def _image(formula: Typeset, style: str = "") -> Element:
    return make(
        "img",
        src=f"data:image/svg+xml;base64,{b64encode(formula.svg).decode()}",
        alt=formula.latex,
        style=f"width:{formula.width:.3f}em{style}",
        data_width=f"{formula.width:.2f}",
    )


def _hold_punctuation(span: Element) -> None:
    """A line may break on either side of an image, so tie a formula to the punctuation that touches it."""
    previous = span.getprevious()
    slot = (span.getparent(), "text") if previous is None else (previous, "tail")
    before, after = getattr(*slot) or "", span.tail or ""
    opening = before[len(before.rstrip("([“‘")) :]
    closing = after[: len(after) - len(after.lstrip(",.;:)]”’%"))]
    if opening or closing:
        setattr(*slot, before.removesuffix(opening))
        holder = dom.wrap(span, make("span", opening, "unbroken"))
        span.tail, holder.tail = closing, after.removeprefix(closing)


def _add_page_rules(root: Element, page: PageSetup) -> None:
    """The paper and the text of its margins, ahead of the style sheet so that it can restyle them."""
    rules = (
        f"@page{{size:{page.paper};margin:{dom.PAGE_MARGIN:g}pt;"
        f"@top-left{{content:{dom.css_string(page.running)}}}"
        f"@top-right{{content:{dom.css_string('DRAFT' if page.draft else '')}}}"
        f"@bottom-left{{content:{dom.css_string(page.stamp)}}}"
        '@bottom-right{content:"Page " counter(page) " of " counter(pages)}}'
        f"@page turned{{size:{page.paper} landscape}}"
    )
    sheet = root.head.find("style")
    root.head.insert(len(root.head) if sheet is None else root.head.index(sheet), make("style", rules))


def _one_block_a_line(root: Element) -> None:
    """Line breaks between blocks, so that two versions of the file can be compared."""
    for element in root.body.iter(*dom.BLOCKS - {"td", "th", "col", "body"}):
        if not element.tail and element.getparent().tag not in ("li", "td", "th", "pre"):
            element.tail = "\n"
