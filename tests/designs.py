"""Specs for tests: the plain design in base.toml, changed as data by dotted paths, or as text."""

import copy
import tomllib
from pathlib import Path

import reportgen
from reportgen.pipeline.planning.plan import plan_of
from reportgen.pipeline.solving.solve import solve

TEXT = Path(__file__).with_name("base.toml").read_text(encoding="utf-8")
BASE = tomllib.loads(TEXT)
SHORT_ARMS = (("Standard therapy", "Standard"), ("New therapy", "New"))


def edited(*edits, text=TEXT):
    """The spec's text with each pair's first words, which must occur once, replaced by its second."""
    for old, new in edits:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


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
