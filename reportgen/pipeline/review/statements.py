"""What a reviewer expects the sponsor to have stated, and the documents cannot state for them."""

import re

from ...errors import Fault, Key, key_text
from ...spec import samples
from ...spec.capitals import has_doubtful_capital
from ...spec.models.endpoints import STANDARD_ABBREVIATIONS
from ...spec.text.spelling import fold, listed
from .concerns import Reviewed, concern

# What the statements of the examples said of themselves before starters were marked.
_INVENTED = re.compile(r"invented for (this|the) example")
_DEATH = re.compile(r"\b(deaths?|dies?|died|dying|fatal|mortality|survival)\b(?<!non-fatal)", re.IGNORECASE)
# A death from one cause leaves the others unhandled.
_ONE_CAUSE = re.compile(r"(?<![\w-])(cardiac|cardiovascular|vascular|coronary) (deaths?|mortality)", re.IGNORECASE)
# Roman numerals are stages, and a word with a number in it is the code of a product.
_CAPITALS = re.compile(r"(?<![\w+-])(?![IVX]+[ABC]?\b)[A-Z]{2,}(?![\w+-])")
# Capitals and digits alone do not make a variable's name: HER2, FEV1 and BMI are words of a protocol.
_VARIABLE = re.compile(
    r"\w*_\w*|[a-z]{2,}(\.[a-z]{2,}\d*)+|[a-z]{3,}([A-Z][a-z]+)+\d*|[A-Z][A-Z\d]{2,}(BL|FL|CD|CAT\d*|GRP|GR\d+)N?"
    r"|(AGE|SEX|RACE|ETHNIC|REGION|COUNTRY|SITE|STAGE|STRATA|STRATUM|WEIGHT|HEIGHT)N?"
    r"|(?i:(age|sex|race|region|site|stage|strat|strata|stratum|ecog)(\d+n?|id|bl|cat\d*|grp|gr\d+n?))"
)
_LATEX = re.compile(r"\$[^$]*\\[A-Za-z][^$]*\$|\\\(.*\\\)|\\(alpha|beta|delta|theta|lambda|tau|rho|times|frac)\b")


def _writes_whole_section(case: Reviewed) -> bool:
    """The sample-size layout has no estimands, censoring rules or account of the allocation."""
    return case.spec.document.layout != "sample-size"


def _others(keys: list[Key]) -> str:
    more = len(keys) - 1
    return f" So does {key_text(keys[1])}." if more == 1 else f" So do {more} more." if more else ""


@concern("sample-text", "advice", "trial")
def _sample_text(case: Reviewed) -> Fault | None:
    """A statement is still that of the starter."""
    keys = [key for key, text in samples.texts(case.spec) if samples.MARK in text or _INVENTED.search(text)]
    if not keys:
        return None
    remedy = f"Write your own statements, without {samples.MARK}, or remove them."
    return Fault(f"This still holds a starter's sample text.{_others(keys)}", remedy, keys[0])


@concern("latex-in-text", "advice", "trial")
def _latex_in_text(case: Reviewed) -> Fault | None:
    """The sponsor's text holds LaTeX, which is printed as typed."""
    keys = [key for key, text in samples.texts(case.spec) if key[-1] != "file" and _LATEX.search(text)]
    if not keys:
        return None
    problem = f"This holds LaTeX, which the documents print as it was typed.{_others(keys)}"
    return Fault(problem, "Type the symbols themselves, such as θ.", keys[0])


@concern("allocation-unstated", "advice", "trial")
def _allocation_unstated(case: Reviewed) -> Fault | None:
    """A randomised trial does not say whether it is blinded, or whether its randomisation is stratified."""
    arms = case.spec.arms
    wanted = {
        "blinding": ("the trial is blinded", "blinding"),
        "randomisation_strata": ("randomisation is stratified", "randomisation_strata ([] if it is not)"),
    }
    missing = [words for name, words in wanted.items() if getattr(arms, name) is None]
    if arms.historical_control or not missing or not _writes_whole_section(case):
        return None
    facts, keys = zip(*missing, strict=True)
    return Fault(
        f"The section cannot say whether {' or whether '.join(facts)}.", f"Give {' and '.join(keys)}.", ("arms",)
    )


@concern("randomisation-in-one-arm", "advice")
def _randomisation_in_one_arm(case: Reviewed) -> Fault | None:
    """A single-arm trial's endpoint is defined from randomisation."""
    variable = case.given.estimand.variable or ""
    if not (case.spec.arms.historical_control and re.search(r"randomi[sz]ation", variable, re.IGNORECASE)):
        return None
    return case.fault(
        "The definition speaks of randomisation, but the trial has one arm and the section measures time from "
        "enrolment.",
        "Define the endpoint from enrolment.",
        "estimand",
        "variable",
    )


@concern("kind-unstated", "advice")
def _kind_unstated(case: Reviewed) -> Fault | None:
    """An endpoint has neither a `kind` nor censoring rules of its own."""
    if case.given.kind or case.given.text.missing_data or not _writes_whole_section(case):
        return None
    return case.fault(
        "The kind of event is not given, so the censoring rule is a general one.",
        'Set kind to "death", "progression", "assessed", "adjudicated" or "recovery".',
        "kind",
    )


@concern("estimand-inherited", "advice")
def _estimand_inherited(case: Reviewed) -> Fault | None:
    """An endpoint leaves attributes of its estimand to be those of the first primary endpoint."""
    lead = case.spec.endpoints[case.spec.lead]
    attributes = ("population", "treatments", "intercurrent_events")
    taken = [name for name in attributes if getattr(lead.estimand, name) and not getattr(case.given.estimand, name)]
    if not taken or not _writes_whole_section(case):
        return None
    return case.fault(
        f'The estimand gives no {listed(taken, "or")}, so the section takes those of "{lead.name}", which may not '
        "suit this endpoint.",
        "Give them in this endpoint's estimand.",
        "estimand",
    )


@concern("intercurrent-event-omitted", "advice")
def _intercurrent_event_omitted(case: Reviewed) -> Fault | None:
    """An endpoint lists its own intercurrent events, without one that the first primary endpoint has."""
    lead, own = case.spec.endpoints[case.spec.lead], case.given.estimand.intercurrent_events
    named = {fold(each.event) for each in own or ()}
    shared = (each for each in lead.estimand.intercurrent_events or () if not lead.competes_with(each))
    omitted = [f'"{each.event}"' for each in shared if fold(each.event) not in named]
    if not (own and omitted) or not _writes_whole_section(case):
        return None
    return case.fault(
        f'The estimand has no strategy for {listed(omitted, "or")}, which that of "{lead.name}" expects.',
        "List each event that can precede this endpoint, under the same name.",
        "estimand",
        "intercurrent_events",
    )


@concern("strategy-unexplained", "advice")
def _strategy_unexplained(case: Reviewed) -> Fault | None:
    """An intercurrent event has no `rationale` for its strategy."""
    bare = [f'"{each.event}"' for each in case.given.estimand.intercurrent_events or () if not each.rationale]
    if not bare or not _writes_whole_section(case):
        return None
    return case.fault(
        f"No reason is given for the strategy for {' or '.join(bare)}.",
        "Give each intercurrent event a rationale.",
        "estimand",
        "intercurrent_events",
    )


@concern("new-therapy-unhandled", "advice")
def _new_therapy_unhandled(case: Reviewed) -> Fault | None:
    """Progression-free survival has no strategy for the start of another anticancer therapy."""
    events = case.given.estimand.intercurrent_events or ()
    if case.given.kind != "progression" or any(each.new_therapy for each in events) or not _writes_whole_section(case):
        return None
    return case.fault(
        "No intercurrent event is marked as the start of another anticancer therapy, which the censoring rules need.",
        "List that event with its strategy, and with new_therapy = true.",
        "estimand",
        "intercurrent_events",
    )


@concern("death-unhandled", "advice")
def _death_unhandled(case: Reviewed) -> Fault | None:
    """Death is not in an endpoint's definition, among its intercurrent events or its competing event."""
    given = case.given
    if given.kind in ("death", "progression") or given.competing or not given.estimand.variable:
        return None
    events = (each.event for each in case.spec.intercurrent_events(case.spec.endpoints.index(given)))
    # Death cannot be part of a recovery, so there it needs a strategy whatever the definition says.
    definition = () if given.kind == "recovery" else (given.name, given.estimand.variable)
    texts = (*(_ONE_CAUSE.sub("", text) for text in definition), *events)
    if any(map(_DEATH.search, texts)) or not _writes_whole_section(case):
        return None
    return case.fault(
        "The estimand has no rule for every death, and the power assumes that nobody dies before the event.",
        "If death from any cause is part of the endpoint, say so in variable. Give any death that is not as the "
        "competing event, or as an intercurrent event.",
        "estimand",
    )


@concern("time-at-risk-open", "advice")
def _time_at_risk_open(case: Reviewed) -> Fault | None:
    """A `while-on-treatment` strategy has no `handling` to say when the time at risk ends."""
    events = case.given.estimand.intercurrent_events or ()
    bare = [f'"{each.event}"' for each in events if each.strategy == "while-on-treatment" and not each.handling]
    if not bare or case.given.text.data_handling or not _writes_whole_section(case):
        return None
    return case.fault(
        f"The section ends the time at risk on the very day of {' or '.join(bare)}, and calls that while on treatment.",
        'Say in handling when it ends, such as 30 days after the last dose. For a death, set strategy = "while-alive".',
        "estimand",
        "intercurrent_events",
    )


@concern("variable-name", "advice")
def _variable_name(case: Reviewed) -> Fault | None:
    """A covariate, stratification factor or subgroup is named like a variable of a data set, as REGION1 is."""
    names = {
        name: key
        for key in ("covariates", "stratify_by", "subgroups")
        for name in getattr(case.given, key)
        if _VARIABLE.fullmatch(name)
    }
    if not names:
        return None
    first, key = next(iter(names.items()))
    remedy = "Write each as the protocol should read."
    if key != "subgroups":
        remedy += f' With data, name its column beside file, as in columns = {{ "its name in words" = "{first}" }}.'
    return case.fault(
        f"The documents print {listed(names, 'and')}, in the style of a data set's variables.", remedy, key
    )


@concern("label-capital", "advice")
def _label_capital(case: Reviewed) -> Fault | None:
    """The label of an endpoint, competing event or intercurrent event keeps its capital, and may not be a name."""
    given = case.given
    labels: list[tuple[Key, str]] = [(("name",), given.name)]
    if given.competing:
        labels.append((("competing", "event"), given.competing.event))
    for number, each in enumerate(given.estimand.intercurrent_events or ()):
        labels.append((("estimand", "intercurrent_events", number, "event"), each.event))
    doubtful = [(key, f'"{label}"') for key, label in labels if has_doubtful_capital(label, case.spec)]
    if not doubtful:
        return None
    return Fault(
        f"The documents print {listed(dict.fromkeys(label for _, label in doubtful), 'and')} with a capital in the "
        "middle of a sentence.",
        "Begin each in lower case: it gets a capital where a sentence starts. If its first word is a name, write that "
        "word with its capital within a sentence of your own, such as the estimand's variable.",
        (*case.key, *doubtful[0][0]),
    )


@concern("abbreviation-undefined", "advice")
def _abbreviation_undefined(case: Reviewed) -> Fault | None:
    """An endpoint's name, estimand or factors hold a word in capitals that the documents do not define."""
    spec, given, estimand = case.spec, case.given, case.given.estimand
    texts = [given.name, estimand.population, estimand.treatments, estimand.variable, *given.subgroups]
    texts += [*given.stratify_by, *given.covariates, *(each.event for each in estimand.intercurrent_events or ())]
    known = {*STANDARD_ABBREVIATIONS, *(each.abbreviation for each in spec.endpoints)}
    known |= {
        *(spec.document.abbreviations or ()),
        spec.arms.control,
        *spec.arms.treatments,
        spec.arms.abbreviation.control,
        *spec.arms.abbreviation.treatments,
    }
    known |= {name for name in (*given.covariates, *given.stratify_by, *given.subgroups) if _VARIABLE.fullmatch(name)}
    known |= {word for _, text in samples.texts(spec) for word in re.findall(r"\((\S+)\)", text)}
    words = dict.fromkeys(_CAPITALS.findall(" ".join(filter(None, texts)).replace(samples.MARK, "")))
    if not (unknown := [word for word in words if word not in known]) or not _writes_whole_section(case):
        return None
    return case.fault(
        f"The section prints {listed(unknown, 'and')} with no definition.",
        "Write each in full, or give its meaning in document.abbreviations, as in "
        f'abbreviations = {{ {unknown[0]} = "its meaning" }} under [document].',
    )


@concern("design-unexplained", "advice", "primary")
def _design_unexplained(case: Reviewed) -> Fault | None:
    """No reason is given for a non-inferiority or equivalence design."""
    if case.given.objective == "superiority" or (case.given.margin and case.given.margin.design_rationale):
        return None
    return case.fault(
        f"No reason is given for testing {case.given.objective}, and not superiority.",
        "Say what the treatment offers in return, in design_rationale.",
        "margin",
    )


@concern("control-unsupported", "advice", "primary")
def _control_unsupported(case: Reviewed) -> Fault | None:
    """A fixed margin has no evidence that the control works, or no statement of assay sensitivity."""
    margin = case.given.margin
    if case.given.objective == "superiority" or (margin and margin.historical):
        return None
    missing = [name for name in ("evidence", "assay_sensitivity") if not getattr(margin, name, None)]
    if not missing:
        return None
    return case.fault(
        f"A conclusion of {case.given.objective} shows efficacy only if the control works and the trial could detect "
        "a loss, and the spec does not support both.",
        f"Give {' and '.join(missing)}. If the control is a placebo, say so there.",
        "margin",
    )
