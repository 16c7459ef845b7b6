"""What needs all of a design's documents, or the whole of one: references between them, and abbreviations."""

from collections.abc import Mapping

from ...errors import Fault, InputError
from . import abbreviations, dom
from .numbering import heading_number


def joined(pages: Mapping[str, str], standard: Mapping[str, str], declared: Mapping[str, str]) -> dict[str, str]:
    """The pages with each ``span[data-heading]`` filled, and their abbreviations defined."""
    roots = {name: dom.parse(page) for name, page in pages.items()}
    numbers = {
        (name, heading.get("id")): dom.plain_text(number)
        for name, root in roots.items()
        for heading in root.iter(*dom.HEADINGS)
        if (number := heading_number(heading)) is not None
    }
    for root in roots.values():
        for span in root.xpath("//span[@data-heading]"):
            document, heading = span.get("data-document"), span.get("data-heading")
            if (document, heading) not in numbers:
                problem = f"A document refers to the heading '{heading}' of the {document}, which has none of that id."
                raise InputError([Fault(problem, "Correct the reference in the template, or remove it.")])
            span.text = f"Section\u00a0{numbers[document, heading]}"
        abbreviations.define(root, standard, declared)
    return {name: dom.serialise(root) for name, root in roots.items()}
