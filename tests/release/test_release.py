"""What was made with release 0.1.0 keeps working.

``specs/``, ``results/`` and ``templates/`` are that release's own files. They are never edited.
"""

import json
import shutil
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import jinja2
import lxml.html
import pytest

import reportgen
from reportgen.check.numbers import adopted
from reportgen.cli import main
from reportgen.errors import InputError
from reportgen.resources import TEMPLATES
from tests.documents.matrix import ESTIMANDS, drafted, source_of, text

HERE = Path(__file__).parent
RELEASED = HERE / "templates"
EXAMPLES = sorted(path.stem for path in (HERE / "specs").glob("*.toml"))
FILES = sorted(path.relative_to(RELEASED).as_posix() for path in RELEASED.rglob("*.*"))

# The results that the release had wrong, as (example, key): the reason. A * stands for any text, and lists count
# from 0: ("interim", "endpoints.0.looks.*.time").
CORRECTED: dict[tuple[str, str], str] = {}


@cache
def calculated(example):
    source = reportgen.load(HERE / "specs" / f"{example}.toml")
    return source, reportgen.calculate(source)


def stored(example):
    return json.loads((HERE / "results" / f"{example}.json").read_bytes())


def lost(old, new, key=()):
    """Each released value that is gone or has changed, with its key. A later release may add keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old:
            yield from lost(old[name], new.get(name, "no such key"), (*key, name))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost(*pair, (*key, str(index)))
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield ".".join(key), (old, new)


def identities(findings):
    """A finding's sentences may be improved, and new findings may be raised."""
    return {tuple(finding[key] for key in ("code", "severity", "endpoint", "key", "waiver")) for finding in findings}


def test_the_fixtures_are_all_there():
    assert len(EXAMPLES) == 10 and {stored(example)["version"] for example in EXAMPLES} == {"0.1.0"}
    assert {"section.html", "macros/words.html", "figures/curves.html", "style.css"} < set(FILES)


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_released_spec_gives_the_released_results(example):
    old = stored(example)
    # Machines differ in their last digits, by as much as `build --check` allows.
    new = adopted(calculated(example)[1], old).to_dict()
    raised = identities(new["findings"])
    changed = {f"findings.{finding[0]}": "gone" for finding in identities(old.pop("findings")) - raised}
    changed |= lost(old | {"version": reportgen.__version__}, new)
    for name, pattern in CORRECTED:
        if name == example:
            excused = [key for key in changed if fnmatchcase(key, pattern)]
            assert excused, f"{pattern} is listed as corrected, but is as released"
            changed = {key: change for key, change in changed.items() if key not in excused}
    assert changed == {}


@pytest.mark.parametrize("example", EXAMPLES)
def test_diff_opens_the_released_results(example, capsys):
    calculated(example)
    assert main(["diff", str(HERE / "results" / f"{example}.json"), str(HERE / "specs" / f"{example}.toml")]) == 0
    assert f"{example}.toml" in capsys.readouterr().out


def rendered(example, templates):
    """The section's text, and the names of the files that were read from ``templates``."""
    read, get_source = set(), jinja2.FileSystemLoader.get_source

    def noting(loader, environment, name):
        found = get_source(loader, environment, name)
        if Path(found[1]).is_relative_to(templates):
            read.add(name)
        return found

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jinja2.FileSystemLoader, "get_source", noting)
        files = reportgen.documents(*calculated(example), formats=["html"], templates=templates)
    return lxml.html.fromstring(files["section.html"]).body.text_content(), read


@cache
def with_all_released(example):
    return rendered(example, RELEASED)


def assert_states_the_size(text, example):
    results = calculated(example)[1]
    size = results.subjects.total if results.subjects else results.endpoints[results.lead].events.required
    assert f"{size:,}" in text


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_released_templates_render_as_a_whole_folder(example):
    text, read = with_all_released(example)
    assert_states_the_size(text, example)
    assert {"section.html", "appendix.html", "macros/words.html"} < read


def test_the_released_templates_render_an_amendment(capsys):
    old, new = (str(HERE / "results" / f"{example}.json") for example in ("oncology", "interim"))
    assert main(["diff", old, new, "--templates", str(RELEASED)]) == 0
    assert f"{stored('interim')['subjects']['total']:,}" in capsys.readouterr().out


@pytest.mark.parametrize("name", ESTIMANDS)
def test_the_released_templates_are_refused_for_a_design_that_they_cannot_describe(name):
    with pytest.raises(InputError, match=r"written for reportgen 0\.1\.0 .* cannot describe"):
        drafted(source_of(*ESTIMANDS[name]), RELEASED)


def test_so_is_one_released_part_but_not_a_style_sheet_or_an_addition(tmp_path):
    design, part = source_of(*ESTIMANDS["superiority-margin"]), tmp_path / "section" / "sample_size.html"
    part.parent.mkdir()
    shutil.copyfile(RELEASED / "style.css", tmp_path / "style.css")
    part.write_text('{% include "builtin/section/sample_size.html" %}<p>In all, {{ results.subjects.total }}.</p>')
    assert "In all, " in text(drafted(design, tmp_path).section)
    shutil.copyfile(RELEASED / "section" / "sample_size.html", part)
    with pytest.raises(InputError, match=r"\(section/sample_size.html\) and cannot describe superiority by a margin"):
        drafted(design, tmp_path)


def rewritten(name):
    return not (TEMPLATES / name).is_file() or (TEMPLATES / name).read_bytes() != (RELEASED / name).read_bytes()


# A file that is still as it was released overrides nothing, so one of each kind stands for those.
ALONE = sorted({"macros/words.html", "section/sample_size.html", "figures/curves.html", *filter(rewritten, FILES)})


@pytest.mark.parametrize("name", ALONE)
def test_one_released_file_alone_still_overrides_and_renders(name, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    shutil.copyfile(RELEASED / name, tmp_path / name)
    example = next((example for example in EXAMPLES if name in with_all_released(example)[1]), None)
    text, read = rendered(example or "oncology", tmp_path)
    assert_states_the_size(text, example or "oncology")
    assert name in read or example is None
