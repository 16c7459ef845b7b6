"""Specs for tests: one plain design, changed by dotted paths."""

import copy

import reportgen
from reportgen.pipeline.planning.plan import plan_of
from reportgen.pipeline.solving.solve import solve

BASE = {
    "format": 1,
    "study": {"title": "Test trial", "time_unit": "months"},
    "arms": {"control": "Standard therapy", "treatment": "New therapy"},
    "design": {"one_sided_alpha": 0.025, "power": 0.9},
    "accrual": {"duration": 24, "follow_up": 12},
    "endpoints": [
        {
            "name": "Overall survival",
            "objective": "non-inferiority",
            "control": {"distribution": "exponential", "median": 12},
            "margin": {"hazard_ratio": 1.3},
        }
    ],
}


def data(*changes):
    """A path that does not start with a top-level table is the first endpoint's. None removes a key."""
    spec = copy.deepcopy(BASE)
    tables = {*reportgen.spec.Spec.model_fields}
    for path, value in (item for change in changes for item in change.items()):
        *parents, last = (path if path.split(".")[0] in tables else f"endpoints.0.{path}").split(".")
        node = spec
        for part in parents:
            node = node[int(part)] if isinstance(node, list) else node.setdefault(part, {})
        if isinstance(node, list):
            node[int(last) : int(last) + 1] = [copy.deepcopy(value)]
        elif value is None:
            node.pop(last, None)
        else:
            node[last] = copy.deepcopy(value)
    return spec


def source(*changes, **options):
    return reportgen.from_dict(data(*changes), **options)


def design(*changes):
    return solve(plan_of(source(*changes).spec))


def results(*changes):
    return reportgen.calculate(source(*changes))


def sized(subjects):
    """The change that gives the subjects and solves for power."""
    return {"design.power": None, "design.subjects": subjects}


EVENTS_ALONE = {"accrual": None, "control": None}
