"""Over the whole matrix, the documents use the terms of a protocol, and no sentence outlives its premise."""

import re

import pytest

from reportgen.render.wording import american
from tests.documents.matrix import DESIGNS, documents, drafted, source_of, text

every_design = pytest.mark.parametrize("name", DESIGNS)

# What the code and the manual say, and what a protocol says instead.
BANNED = {
    r"(?<!sample )(?<!sample-)\bsizes?\b": "sample size",
    r"\bshares?\b": "proportion or fraction",
    r"\bbounds?\b": "boundary",
    r"\bobey": "follow",
    r"\bcurves? on\b": "distribution in an arm",
    r"\bon the margin\b": "under the null hypothesis",
    r"\bsucceed|meets? the criterion": "reject the null hypothesis",
    r"\bcautious": "conservative",
    r"pulls? the arms|look alike": "bias towards no difference",
    r"says nothing about": "non-informative censoring",
    r"free of it\b": "alive, or event-free",
    r"\brivals?\b": "alternative tests",
    r"\bcutoffs?\b": "non-inferiority threshold",
    r"can be relied on": "M1",
    r"event is (harmful|beneficial)": "the direction of the ratio",
    r"splits exactly": "rounded up to a multiple of the allocation ratio",
    r"not evaluable": "with no follow-up data",
    r"unless (it is|they are) varied|\\mp|nature of the event": "only the case that arises",
    r"\bsubjects?\b(?! to |\.csv)": "participants",
    r"\bwaive|\blint\b|\bspec\b": "nothing: it is internal",
    r"\(s\)": "the singular or the plural",
    r"not applicable": "what is not planned",
}


def written(name):
    return {key: text(tree) for key, tree in vars(documents(name)).items() if hasattr(tree, "xpath")}


def around(pattern, found):
    return [found[max(each.start() - 50, 0) : each.end() + 30] for each in re.finditer(pattern, found, re.IGNORECASE)]


@every_design
def test_no_document_has_a_word_that_protocols_lack(name):
    for document, found in written(name).items():
        assert {(document, better): uses for word, better in BANNED.items() if (uses := around(word, found))} == {}


@every_design
def test_no_sentence_outlives_its_premise(name):
    results = documents(name).results
    inputs, endpoints = results.inputs, results.endpoints
    interim = {key for table in (inputs, *inputs["endpoints"]) for key in table.get("interim", {})}
    premises = {
        r"randomis|the arms\b|each arm|treatment arm|per arm|\bCox\b": not inputs["arms"].get("historical_control"),
        r"reference distribution|single-arm": inputs["arms"].get("historical_control"),
        r"non-inferior": any(each.objective == "non-inferiority" for each in endpoints),
        r"\bequivalence\b": any(each.objective == "equivalence" for each in endpoints),
        r"\bmargins?\b": any(each.margin for each in endpoints),
        r"\bM1\b|\bhistorical (effect|estimate)": any(each.retention for each in endpoints),
        r"efficacy boundar|futility": interim,
        r"(?<!no )futility boundar": "futility" in interim,
        r"graphical procedure|reallocated to": "hypotheses" in inputs,
        r"latest time|time limit": "latest" in inputs["design"],
        r"\bconditional power": interim,
        r"co-primary": results.co_primary,
        r"treatment policy|hypothetical strategy|while-on-treatment": any(it.intercurrent_events for it in endpoints),
        r"competing|cause-specific|subdistribution": any(each.competing for each in endpoints),
        # No design of the matrix has these strategies, a blinding or a kind of endpoint.
        r"composite strategy|principal stratum": False,
        r"double-blind|open-label|known to be alive|adjudicat|\d deaths": False,
    }
    for document, found in written(name).items():
        unfounded = [use for words, holds in premises.items() if not holds for use in around(words, found)]
        assert (document, unfounded) == (document, [])


@every_design
def test_the_section_holds_no_hash_and_defines_no_abbreviation_twice(name):
    assert "SHA-256" not in documents(name).section.body.text_content()
    for found in written(name).values():
        definitions = re.findall(r"[a-z] [(\[](CI|HR|OR|RMST|SAP|TEAE|DMC)s?[)\]]", found)
        assert len(definitions) == len(set(definitions))


@pytest.mark.parametrize("name", ["secondary", "binding", "one-arm", "95-95", "non-adherence", "rates"])
def test_an_american_document_has_no_british_spelling(name):
    both = drafted(source_of(*DESIGNS[name], {"document.spelling": "american"}))
    for tree in vars(both).values():
        if hasattr(tree, "xpath"):
            found = text(tree)
            assert [word for word in found.split() if american(word) != word] == []
            assert around(r"\w{3}(?<!prec)(?<!rev)is(ed|ing|ation)\b(?<!comprised)|\w{3}our(s|ed|able)?\b", found) == []
