"""The numbers of tables, figures and equations, the references to them, and the contents list."""

import re
from collections import Counter
from urllib.parse import unquote

from ...errors import Fault, InputError
from .dom import HEADINGS, Element, has_class, make, plain_text, with_class

_NO_BREAK = "\u00a0"


def number(root: Element) -> None:
    """Number what is captioned, fill each ``a.ref``, and refuse links that lead nowhere."""
    prefix = _prefix(root)
    names = _number_captions(root, "table", "caption", prefix) | _number_captions(root, "figure", "figcaption", prefix)
    names |= _number_equations(root, prefix) | _heading_names(root)
    ids = Counter(root.xpath("//@id"))
    faults = [
        Fault(
            f"The document has {count} elements with the id '{name}'.",
            "Give each its own id in the template.",
        )
        for name, count in ids.items()
        if count > 1
    ]
    for link in root.xpath("//a[starts-with(@href, '#')]"):
        target = link_target(link)
        if target not in ids:
            problem = f"The document refers to '#{target}', but has nothing with that id."
            faults.append(Fault(problem, "Correct the reference in the template, or remove it."))
        elif has_class(link, "ref") and not link.text and len(link) == 0:
            link.text = names.get(target)
            if link.text is None:
                problem = f"The document refers to '#{target}' by number, but it has none."
                faults.append(Fault(problem, "Give it a caption, or write the text of the link in the template."))
    if faults:
        raise InputError(dict.fromkeys(faults))


def link_target(link: Element) -> str:
    return unquote(link.get("href", "").removeprefix("#"))


def heading_number(heading: Element) -> Element | None:
    """The ``span.number`` that a heading starts with."""
    if len(heading) and not heading.text and has_class(heading[0], "number"):
        return heading[0]
    return None


def _prefix(root: Element) -> str:
    """A document whose first heading is A1 numbers its tables, figures and equations from A1 too."""
    first = root.xpath("string((//h1/span[@class='number'])[1])")
    return first[0] if re.fullmatch(r"[A-Z]\d+", first) else ""


def _number_captions(root: Element, tag: str, caption_tag: str, prefix: str) -> dict[str, str]:
    names = {}
    for count, caption in enumerate(root.xpath(f"//{tag}/{caption_tag}"), start=1):
        name = names[caption.getparent().get("id", "")] = f"{tag.title()}{_NO_BREAK}{prefix}{count}"
        label = make("span", f"{name}.", "label")
        label.tail, caption.text = f" {caption.text or ''}", None
        caption.insert(0, label)
        _bookmark(caption)
    return names


def _number_equations(root: Element, prefix: str) -> dict[str, str]:
    names = {}
    numbered = [equation for equation in with_class(root, "div", "equation") if equation.get("id")]
    for count, equation in enumerate(numbered, start=1):
        names[equation.get("id")] = f"Equation{_NO_BREAK}{prefix}{count}"
        equation.append(make("span", f"({prefix}{count})", "equation-number"))
    return names


def _heading_names(root: Element) -> dict[str, str]:
    names = {}
    for heading in root.iter(*HEADINGS):
        if (span := heading_number(heading)) is None:
            names[heading.get("id", "")] = f"“{plain_text(heading)}”"
        else:
            span.tail = f" {(span.tail or '').lstrip()}"
            label = plain_text(span).rstrip(".")
            names[heading.get("id", "")] = label if " " in label else f"Section{_NO_BREAK}{label}"
        _bookmark(heading)
    return names


def _bookmark(element: Element) -> None:
    element.set("data-bookmark", plain_text(element).replace(_NO_BREAK, " "))


def fill_contents(root: Element) -> None:
    """List the headings of the first three levels in an empty ``nav#contents``."""
    navs = root.xpath("//nav[@id='contents'][not(*)]")
    headings = root.xpath("//h1[@id]|//h2[@id]|//h3[@id]")
    if not navs or not headings:
        return
    entries = make("ol")
    for heading in headings:
        text = plain_text(heading)
        link = make("a", text, href=f"#{heading.get('id')}")
        if (span := heading_number(heading)) is not None:
            label = make("span", plain_text(span), "number")
            label.tail, link.text = text.removeprefix(label.text), None
            link.append(label)
        entries.append(make("li", css_class=f"level-{heading.tag[1]}"))
        entries[-1].append(link)
    navs[0].extend([make("p", navs[0].get("aria-label", "Contents"), "contents-title"), entries])
