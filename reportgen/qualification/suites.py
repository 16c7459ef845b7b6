"""The reference cases, read from the files under ``cases``, whose folders group them by subject.

A file has a ``title``, a ``source``, a ``basis`` ("published", "software" or "derived"), a base ``[spec]``
and ``[[tables]]``. A table has a ``title``, may ``set`` inputs for all of its cases, and holds one of:

``rows``
    Each row is a name, a value for each path in ``inputs``, and then, for each of the ``columns``, a value
    for each path in ``results``, which gives the tolerances. Each pair of a row and a column is a case.
``cases``
    Each has a ``name``, may ``set`` and ``unset`` inputs, and has values to ``expect``, or words that the
    message must hold when the spec is refused (``refuse``).

An expected value may be ``[value, tolerance]``. In a path, the keys of the endpoint need no prefix.
"""

import copy
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from ..spec.models.paths import is_endpoint_key

CASES = Path(__file__).parent / "cases"
DATA = Path(__file__).parent / "data"

# In the order of the report. They are named here so that a missing file cannot pass for a shorter list.
SUITES = (
    "hsueh-power",
    "hsueh-size",
    "hsueh-simulated",
    "rothmann",
    "martinez-simulated",
    "pass-708",
    "published",
    "rpact",
    "sequential",
    "monitoring",
    "testing",
    "treatments",
    "meta-analysis",
    "observed",
    "data-files",
    "martinez-power",
    "nam-power",
    "restricted-mean",
    "one-arm",
    "estimands",
    "real-trials",
    "corrections",
    "refusals",
)


@dataclass(frozen=True)
class ExpectedValue:
    path: str
    value: float | bool
    tolerance: float


@dataclass(frozen=True)
class Case:
    """A spec, with the results that it must give or the words with which it must be refused."""

    table: str
    name: str
    spec: Mapping[str, Any]
    expectations: tuple[ExpectedValue, ...] = ()
    refusal: tuple[str, ...] = ()


@dataclass(frozen=True)
class Suite:
    name: str
    title: str
    basis: str
    source: str
    cases: tuple[Case, ...]


def read_suite(name: str) -> Suite:
    file = next(CASES.rglob(f"{name}.toml"), CASES / f"{name}.toml")
    data = tomllib.loads(file.read_text(encoding="utf-8"))
    cases = (
        case
        for table in data["tables"]
        for case in (_grid_cases if "rows" in table else _listed_cases)(data["spec"], table)
    )
    return Suite(name, data["title"], data["basis"], data["source"], tuple(cases))


def _grid_cases(base: Mapping[str, Any], table: Mapping[str, Any]) -> Iterator[Case]:
    columns, inputs, results = table.get("columns", [{}]), table["inputs"], table["results"]
    for name, *cells in table["rows"]:
        given = dict(zip(inputs, cells, strict=False))
        values = dict(zip(product(range(len(columns)), results), cells[len(inputs) :], strict=True))
        for index, column in enumerate(columns):
            yield Case(
                table["title"],
                f"{name}, {column['name']}" if column else name,
                _changed(base, table.get("set", {}) | column.get("set", {}) | given),
                tuple(_expectation(path, values[index, path], results[path]) for path in results),
            )


def _listed_cases(base: Mapping[str, Any], table: Mapping[str, Any]) -> Iterator[Case]:
    for case in table["cases"]:
        yield Case(
            table["title"],
            case["name"],
            _changed(base, table.get("set", {}) | case.get("set", {}) | dict.fromkeys(case.get("unset", ()))),
            tuple(_expectation(path, cell, 0) for path, cell in case.get("expect", {}).items()),
            tuple(case.get("refuse", ())),
        )


def _expectation(path: str, cell: Any, tolerance: float) -> ExpectedValue:
    return ExpectedValue(path, *cell) if isinstance(cell, list) else ExpectedValue(path, cell, tolerance)


def _changed(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The spec with each path set to its value, or removed for None. Some are meant to be faulty."""
    spec = copy.deepcopy(dict(base))
    for path, value in changes.items():
        *parents, last = keys = path.split(".")
        table = spec["endpoints"][0] if is_endpoint_key(keys[0]) else spec
        for key in parents:
            table = table[int(key)] if isinstance(table, list) else table.setdefault(key, {})
        if value is None:
            del table[last]
        else:
            table[last] = copy.deepcopy(value)
    return spec
