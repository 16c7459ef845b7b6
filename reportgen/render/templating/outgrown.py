"""The designs that templates written for release 0.1.0 would describe falsely."""

from collections.abc import Iterator
from pathlib import Path

import jinja2
from jinja2 import meta

from ...errors import Fault, Key
from ...resources import TEMPLATES
from ...spec import Spec
from ...spec.models.endpoints import EndpointSpec
from ...spec.models.monitoring import InterimSpec
from .released import is_part_of

_RELEASED_RESULTS = frozenset({"e", "lead", "endpoints", "primaries", "secondaries", "grids", "results"})
_RELEASED_FAMILIES = ("obrien-fleming", "pocock", "hwang-shih-decani")
_FRAME = ("page.html", "protocol.html")


def _of_endpoint(endpoint: EndpointSpec) -> Iterator[tuple[Key, str]]:
    margin, events = endpoint.margin, endpoint.estimand.intercurrent_events or ()
    curves = (endpoint.control, endpoint.treatment, *(stratum.control for stratum in endpoint.strata or ()))
    trials = margin.historical.trials if margin and margin.historical else None
    features: dict[tuple[Key, str], object] = {
        (("test",), "this test"): endpoint.test in ("fine-gray", "farrington-manning"),
        (("competing",), "a competing event"): endpoint.competing,
        (("per_protocol",), "success in both analysis sets"): endpoint.per_protocol and endpoint.per_protocol.required,
        (("estimand",), "censoring at intercurrent events"): any(event.censors and event.rate for event in events),
        (("event_probability",), "a size from the probability of an event"): endpoint.event_probability,
        ((), "a curve that is given by `risk`"): any(curve and curve.risk for curve in curves),
        (("margin",), "superiority by a margin"): margin and endpoint.objective == "superiority",
        (("margin", "risk_ratio"), "a margin on the ratio of risks"): margin and margin.risk_ratio,
        (("margin", "estimate_limit"), "a limit on the estimate"): margin and margin.estimate_limit is not None,
        (("margin", "historical"), "a trial that is given by O-E"): any(trial.variance for trial in trials or ()),
        (("margin", "historical"), "historical evidence for equivalence"): (
            margin and margin.historical and endpoint.objective == "equivalence"
        ),
        (("observed",), "per-protocol results"): any(
            data.analysis_set != "full" or data.per_protocol_where for data in endpoint.observed
        ),
        (("observed",), "results of a given analysis"): any(data.look for data in endpoint.observed),
        (("events",), "an endpoint's own events"): endpoint.events,
        (("power",), "an endpoint's own power"): endpoint.power,
        (("interim",), "interim analyses of another endpoint"): endpoint.interim,
    }
    return (feature for feature, is_used in features.items() if is_used)


def _of_interim(interim: InterimSpec, has_results: bool) -> Iterator[tuple[Key, str]]:
    if interim.information is None:
        yield (interim.timed_by,), "interim analyses that are timed in this way"
    if interim.stopped:
        yield ("stopped",), "a stop at an interim analysis"
    for side, boundary in (("efficacy", interim.efficacy), ("futility", interim.futility)):
        if boundary and (boundary.looks or boundary.family not in _RELEASED_FAMILIES):
            yield (side,), "this boundary"
    if interim.final_reached and len(interim.events_reached) <= (interim.count or 0):
        yield ("final_reached",), "an interim analysis that was omitted"
    if (
        has_results
        and interim.futility
        and 0 < len(interim.events_reached) <= (interim.count or 0)
        and not interim.efficacy
    ):
        yield ("events_reached",), "the results of an analysis for futility alone"


def _features(spec: Spec) -> Iterator[tuple[Key, str]]:
    if spec.arms.comparisons:
        yield ("arms", "treatment"), "several treatments"
    if spec.design.solve:
        yield ("design", "solve"), f"a calculated {spec.design.solve}"
    if spec.design.latest:
        yield ("design", "latest"), "a latest date"
    if spec.design.correlation and any(endpoint.role == "co-primary" for endpoint in spec.endpoints):
        yield ("design", "correlation"), "correlated co-primary endpoints"
    if spec.interim and spec.co_primaries:
        yield ("interim",), "interim analyses of co-primary endpoints"
    if spec.hypotheses:
        yield ("hypotheses",), "a list of hypotheses"
    if spec.interim and spec.interim.information and spec.design.analysis_at == "time":
        yield ("design", "analysis_at"), "interim analyses before a final analysis on a date"
    if spec.interim:
        found = _of_interim(spec.interim, bool(spec.endpoints[spec.lead].observed))
        yield from ((("interim", *key), words) for key, words in found)
    for index, endpoint in enumerate(spec.endpoints):
        yield from ((("endpoints", index, *key), words) for key, words in _of_endpoint(endpoint))


def _in_released_terms(jinja: jinja2.Environment, templates: Path) -> Iterator[str]:
    """The overrides that put their own account of the results in place of a released part's."""
    for name in jinja2.FileSystemLoader(templates).list_templates():
        is_part = name.endswith(".html") and name not in _FRAME and is_part_of(name, "section.html")
        if is_part and (TEMPLATES / "released" / name).is_file():
            tree = jinja.parse((templates / name).read_text("utf-8-sig"), name, str(templates / name))
            builds_on = f"builtin/{name}" in meta.find_referenced_templates(tree)
            if not builds_on and any(it.name in _RELEASED_RESULTS for it in tree.find_all(jinja2.nodes.Name)):
                yield name


def faults(spec: Spec, jinja: jinja2.Environment, templates: Path | None, released_first: bool) -> list[Fault]:
    if templates is None or not (features := list(_features(spec))):
        return []
    if not ((names := list(_in_released_terms(jinja, templates))) or released_first):
        return []
    which = f" ({', '.join(names[:3])}{' and others' * (len(names) > 3)})" if names else ""
    return [
        Fault(
            f"The templates in {templates} were written for reportgen 0.1.0{which} and cannot describe {words}, so "
            "the documents would be false.",
            "Make your changes again in copies of the current built-in templates, and remove the old files.",
            key=key,
        )
        for key, words in features
    ]
