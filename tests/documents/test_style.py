"""The built-in templates choose among whole sentences: Python decides, and they say."""

import re
from collections import Counter

import pytest
from jinja2 import nodes

from reportgen.render.templating.environment import environment
from reportgen.resources import TEMPLATES

# The building blocks hold no sentences, and the validation report is no document of a trial.
EXEMPT = ("released/", "macros/blocks.html", "validation.html")
NAMES = sorted(path.relative_to(TEMPLATES).as_posix() for path in TEMPLATES.rglob("*.html"))
LIVE = [name for name in NAMES if not name.startswith(EXEMPT)]

RELEASED_VARIABLES = {"spec", "spec_text", "results", "endpoints", "lead", "primaries", "secondaries", "grids"}
FILTERS = {"first", "last", "markdown", "markdown_inline", "opening", "striptags", "trim"}
ARITHMETIC = (nodes.Add, nodes.Sub, nodes.Mul, nodes.Div, nodes.FloorDiv, nodes.Mod, nodes.Pow)


def breaches(source):
    tree = environment().parse(source)
    for number, line in enumerate(source.splitlines(), 1):
        if len(line) > 120:
            yield number, "a line over 120 columns"
    for node in tree.find_all(nodes.CondExpr):
        yield node.lineno, "an inline conditional"
    for node in tree.find_all(ARITHMETIC):
        yield node.lineno, "arithmetic"
    for node in tree.find_all((nodes.Concat, nodes.Slice)):
        yield node.lineno, "string surgery"
    for node in tree.find_all(nodes.Filter):
        if node.name not in FILTERS:
            yield node.lineno, f"the filter {node.name}"
    for node in tree.find_all(nodes.Compare):
        if any(isinstance(each.value, int | float) for each in node.find_all(nodes.Const)):
            yield node.lineno, "a threshold"
    own = {node.name for node in tree.find_all(nodes.Name) if node.ctx != "load"}
    for node in tree.find_all(nodes.Name):
        # `e` is set for sponsors' overrides, and never read.
        if node.ctx == "load" and (len(node.name) == 1 or node.name in RELEASED_VARIABLES - own):
            yield node.lineno, f"the name {node.name}"
    for node in tree.find_all(nodes.Getattr):
        if isinstance(node.node, nodes.Name) and re.fullmatch(
            r"trial\.(spec|results)|endpoint\.(given|result)", f"{node.node.name}.{node.attr}"
        ):
            yield node.lineno, "what is behind a view"
    for node in tree.find_all((nodes.Include, nodes.Import, nodes.FromImport, nodes.Extends)):
        if isinstance(node.template, nodes.Const) and not (TEMPLATES / node.template.value).is_file():
            yield node.lineno, f"the released {node.template.value}"


@pytest.mark.parametrize("name", LIVE)
def test_a_live_template_keeps_to_the_style(name):
    assert list(breaches((TEMPLATES / name).read_text(encoding="utf-8"))) == []


@pytest.mark.parametrize("path", sorted(TEMPLATES.rglob("*.R")), ids=lambda path: path.name)
def test_a_template_of_the_script_leaves_numbers_to_python_or_r(path):
    found = breaches(path.read_text(encoding="utf-8"))
    assert [(line, what) for line, what in found if what in ("arithmetic", "a threshold")] == []


def test_the_released_style_would_not_pass():
    found = {what for _, what in breaches((TEMPLATES / "released/section/general.html").read_text(encoding="utf-8"))}
    assert {"an inline conditional", "the name w", "the name lead", "the released macros/words.html"} < found


def test_no_live_folder_has_much_over_a_dozen_files():
    """A part that was released cannot move, as sponsors override it by its name."""
    folders = Counter((TEMPLATES / name).parent for name in LIVE if f"released/{name}" not in NAMES)
    assert [folder.name for folder, count in folders.items() if count > 15] == []
