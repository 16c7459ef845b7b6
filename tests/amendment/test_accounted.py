"""Every sentence of the section that an edit changes is accounted for. The sections are read here independently."""

import random
import re
from collections import Counter

import pytest

from reportgen.errors import InputError
from reportgen.render.html import dom
from reportgen.render.maths.latex import as_text
from tests.amendment.documents import between, words
from tests.documents.matrix import DESIGNS, another, drafted, interim, source_of

NAMES = [name for name, changes in DESIGNS.items() if "file" not in repr(changes) and "simulat" not in repr(changes)]
EDITS = [
    {"accrual.duration": 40},
    {"accrual.follow_up": 30},
    {"arms.blinding": "double-blind"},
    {"arms.randomisation_strata": ["region"]},
    {"arms.allocation": {"control": 2, "treatment": 3}},
    {"arms.control": "Usual care"},
    {"design.one_sided_alpha": 0.01},
    {"design.power": 0.8},
    {"design.latest": 70},
    {"dropout": {"probability": 0.12, "at": 12}},
    {"document.first_section": 7},
    {"margin.hazard_ratio": 1.45},
    {"horizon": 9},
    {"kind": "progression"},
    {"kind": "death"},
    {"abbreviation": "TTE"},
    {"subgroups": ["sex"]},
    {"covariates": ["age"]},
    {"then_superiority": True},
    {"per_protocol": {"excluded": 0.1, "required": True}},
    {"estimand.intercurrent_events": [{"event": "Rescue therapy", "strategy": "hypothetical"}]},
    {"text.baseline": "Nothing is summarised. *Nothing* is tested."},
    {"margin.constancy": "The populations match."},
    {"interim": None},
    interim(0.4, 0.7, efficacy="pocock"),
    another("secondary"),
    another("co-primary"),
]


def pieces(section):
    """Each sentence or cell, with the numbers of its heading and those above, and its table or figure."""
    for formula in section.xpath("//*[@class='math' or @class='equation']"):
        formula.text, formula[:] = as_text(" ".join(formula.text_content().split())), []
    found, number = [], ""
    for block in section.xpath("//main//*"):
        if block.get("id") in ("references", "abbreviations"):
            break
        if block.tag not in dom.BLOCKS or any(child.tag in dom.BLOCKS for child in block):
            continue
        text = words(block)
        if block.tag in dom.HEADINGS:
            number, _, text = text.partition(" ")
        noted = block.xpath("self::p[@class='note']/preceding-sibling::table[1]")
        holders = noted or block.xpath("ancestor::table|ancestor::figure")
        label = "".join(words(span).rstrip(".") for each in holders for span in each.xpath("*/span[@class='label']"))
        text = text.removeprefix(f"{label}. ") if "caption" in block.tag else text
        found += [(piece.rstrip("."), number, label) for piece in text.split(". ") if piece]
    return found


def plain(piece, sections):
    """Without what the amendment calls editorial."""
    for row in (row for each in sections for row in each.xpath("//table[@id='table-abbreviations']/tbody/tr")):
        short, meaning = map(words, row)
        piece = re.sub(rf"\b{short}(?=s?\b)", meaning, re.sub(rf" [(\[]{short}s?[)\]]", "", piece))
    piece = re.sub(r"(table|figure|section) a?[\d.]*\d", r"\1", piece.lower())
    return re.sub(r"\ban\b", "a", piece.replace("usual care", "standard therapy"))


def masked(piece):
    return re.sub(r"[−<>]?\d[\d.,]*(st|nd|rd|th)?", "", piece)


def unaccounted(filed, sections, side):
    own, other = pieces(sections[side]), pieces(sections[1 - side])
    changed = Counter(piece for piece, *_ in own) - Counter(piece for piece, *_ in other)
    others = {plain(piece, sections) for piece, *_ in other}
    quoted = " ".join(row[1 + side] for row in filed.rows("text"))
    stated = " ".join(row[1 + side] for row in filed.rows("wording"))

    def said_of(number):
        """Of a heading of this side, and whether it or one above it is new or deleted."""
        said = ""
        for name, change in filed.rows("other-text"):
            previously = re.search(r", previously ([\d.]+)", name)
            at = previously[1] if previously and side == 0 else name.split()[0]
            is_whole = ("section is deleted", "section is new")[side] in change
            said += " WHOLE" if is_whole and f"{number}.".startswith(f"{at}.") else change if at == number else ""
        return said

    def is_accounted(piece, number, label):
        said = said_of(number)
        # A table is named by its amended number, which may not be its previous one.
        is_named = label and (label if side else label.split()[0]) in said
        return (
            piece in quoted
            or "WHOLE" in said
            or is_named
            or ("Text and Document Details" in said and piece in stated)
            or ("numbers in the text" in said and masked(plain(piece, sections)) in map(masked, others))
            or ("Editorial changes" in filed.text and plain(piece, sections) in others)
        )

    accounted = Counter(each[0] for each in own if each[0] in changed and is_accounted(*each))
    return list(changed - accounted), len(changed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(EDITS)))
def test_no_changed_sentence_is_unaccounted_for(tmp_path, seed):
    chance, edit = random.Random(seed), EDITS[seed % len(EDITS)]
    for name in chance.sample(NAMES, len(NAMES)):
        try:
            sources = [source_of(*DESIGNS[name]), source_of(*DESIGNS[name], edit)]
            if sources[0].spec == sources[1].spec:
                continue
            chance.shuffle(sources)
            sections = [drafted(each).section for each in sources]
        except InputError:
            continue
        filed = between(tmp_path, *sources)
        missed, counts = zip(*(unaccounted(filed, sections, side) for side in (0, 1)), strict=True)
        assert missed == ([], []), name
        if any(counts):
            return
    pytest.fail("The edit changes no design's section.")
