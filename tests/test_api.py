"""The public API, called as a user would call it."""

import doctest
import inspect
import json
import pickle
import subprocess
import sys
import tomllib

import lxml.html
import pytest

import reportgen
from tests.designs import edited

SPEC = edited(("Test trial", "Tablets <script>alert(1)</script> & drips"), ("Overall survival", "<b>Survival</b>"))
# Schoenfeld: 4 (1.95996 + 1.28155)² / (log 1.3)² = 610.6.
EVENTS = 611

RENDERING = "formats=('html', 'pdf', 'docx'), templates=None, reference_docx=None, into=None, into_heading=None"
SIGNATURES = {
    "load": "(path)",
    "from_dict": "(data, *, folder='.', name='spec.toml')",
    "calculate": "(source, *, jobs=None, scheduler=None, cache=True, progress=None)",
    "documents": f"(source, results=None, *, {RENDERING})",
    "build": f"(source, results=None, *, output='output', {RENDERING})",
}
CLASSES = {"InputError", "MachineError", "ReportgenError", "Results", "Source"}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    path = tmp_path_factory.mktemp("api") / "trial.toml"
    path.write_text(SPEC)
    return reportgen.load(str(path))


@pytest.fixture(scope="module")
def results(source):
    return reportgen.calculate(source)


def test_the_public_names_are_frozen():
    assert set(reportgen.__all__) == {*SIGNATURES, *CLASSES, "__version__"}
    assert all(getattr(reportgen, name).__doc__ for name in (*SIGNATURES, *CLASSES))


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_signatures_are_frozen(name):
    parameters = inspect.signature(getattr(reportgen, name)).parameters.values()
    bare = inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters])
    assert str(bare) == SIGNATURES[name]


def test_a_file_and_a_dictionary_give_the_same_design(results):
    assert isinstance(results, reportgen.Results)
    assert results.endpoints[0].events.required == EVENTS
    for data in (tomllib.loads(SPEC), results.to_dict()["inputs"]):
        again = reportgen.calculate(reportgen.from_dict(data))
        assert (again.subjects, again.endpoints) == (results.subjects, results.endpoints)


def test_bad_input_raises_an_error_that_lists_every_fault(tmp_path):
    data = tomllib.loads(SPEC.replace("power = 0.9", "power = -1").replace("median = 12", "median = 0"))
    with pytest.raises(reportgen.InputError) as caught:
        reportgen.from_dict(data)
    assert {fault.key[-1] for fault in caught.value.faults} == {"power", "median"}
    with pytest.raises(reportgen.ReportgenError, match="does not exist"):
        reportgen.load(tmp_path / "absent.toml")


def test_a_simulation_reports_progress_and_its_options_change_no_number(tmp_path, monkeypatch):
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path))
    source = reportgen.from_dict(tomllib.loads(SPEC) | {"simulation": {"replicates": 200, "seed": 1}})
    calls = []
    first = reportgen.calculate(source, jobs=1, cache=False, progress=lambda *call: calls.append(call))
    assert calls[-1][0] == calls[-1][1] >= 200
    assert not any(tmp_path.iterdir())
    assert reportgen.calculate(source, jobs=2).to_dict() == first.to_dict()
    assert any(tmp_path.iterdir())


@pytest.mark.slow
def test_build_writes_what_documents_returns(source, results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = reportgen.documents(source, results, formats=["html"])
    assert not any(tmp_path.iterdir())
    assert {name for name in files if "/" not in name} == {
        "section.html",
        "appendix.html",
        "synopsis.html",
        "results.json",
        "check.R",
    }
    assert json.loads(files["results.json"]) == results.to_dict()
    assert source.spec.study.title in lxml.html.fromstring(files["section.html"]).body.text_content()

    folder = reportgen.build(source, output="reports", formats=["html"])
    assert folder.as_posix() == "reports/trial"
    written = (path for path in folder.rglob("*") if path.is_file() and path.name != ".reportgen.json")
    assert {path.relative_to(folder).as_posix(): path.read_bytes() for path in written} == files


def test_documents_refuses_an_unknown_format_and_the_results_of_another_spec(source, results):
    with pytest.raises(reportgen.InputError, match='no format "rtf"'):
        reportgen.documents(source, results, formats=["rtf"])
    other = reportgen.from_dict(tomllib.loads(SPEC.replace("1.3", "1.25")))
    with pytest.raises(reportgen.InputError, match="another spec"):
        reportgen.documents(other, results)


@pytest.mark.parametrize("name", sorted({*SIGNATURES, *CLASSES}))
def test_each_docstring_has_an_example_that_runs_and_names_every_parameter(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trial.toml").write_text(SPEC)
    text = inspect.getdoc(getattr(reportgen, name))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted and not outcome.failed
    if name in SIGNATURES:
        parts = "Returns", "Raises", *inspect.signature(getattr(reportgen, name)).parameters
        assert [part for part in parts if f"{part}:" not in text] == []


def test_a_path_or_a_dictionary_serves_for_a_source_and_a_string_for_formats(source, results):
    assert reportgen.calculate(str(source.path)) == reportgen.calculate(source.path) == results
    assert reportgen.calculate(tomllib.loads(SPEC)).subjects == results.subjects
    assert "section.html" in reportgen.documents(source.path, results, formats="HTML")


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda source, results: reportgen.calculate(results), "source cannot be of the type Results"),
        (lambda source, results: reportgen.calculate("absent.toml"), "does not exist"),
        (lambda source, results: reportgen.calculate(source, jobs="2"), "jobs cannot be '2'"),
        (lambda source, results: reportgen.calculate(source, jobs=-1), "jobs cannot be -1"),
        (lambda source, results: reportgen.calculate(source, progress=True), "progress cannot be True"),
        (lambda source, results: reportgen.calculate(source, scheduler=8786), "scheduler cannot be 8786"),
        (lambda source, results: reportgen.build(source, "reports"), 'output="reports"'),
        (lambda source, results: reportgen.build(results), "source cannot be"),
        (lambda source, results: reportgen.build(source, results, output=None), "output cannot be None"),
        (lambda source, results: reportgen.documents(source, results.to_dict()), "results cannot be"),
        (lambda source, results: reportgen.documents(source, results, formats=None), "formats cannot be None"),
        (lambda source, results: reportgen.documents(source, results, formats="html, word"), 'no format "word"'),
        (lambda source, results: reportgen.documents(source, results, templates=["a"]), "templates cannot be"),
        (lambda source, results: reportgen.load({"format": 1}), "from_dict"),
        (lambda source, results: reportgen.load(None), "path cannot be None"),
        (lambda source, results: reportgen.load(SPEC), "tomllib.loads"),
        (lambda source, results: reportgen.from_dict("trial.toml"), "Use load"),
        (lambda source, results: reportgen.from_dict(results.inputs, folder=None), "folder cannot be None"),
        (lambda source, results: reportgen.from_dict(results.inputs, name=""), "name cannot be ''"),
        (lambda source, results: reportgen.from_dict(results.inputs, name=".."), "name cannot be '..'"),
    ],
)
def test_a_slip_in_a_call_is_explained(source, results, slip, message):
    with pytest.raises(reportgen.InputError, match=message):
        slip(source, results)


def test_sources_results_and_errors_can_be_pickled(source):
    results = reportgen.calculate(source)
    with pytest.raises(reportgen.InputError) as caught:
        reportgen.from_dict({})
    error = caught.value
    other_source, other_results, other_error = pickle.loads(pickle.dumps((source, results, error)))
    assert (other_source, other_results, other_error.faults) == (source, results, error.faults)
    assert other_results.plots() == results.plots()
    assert reportgen.documents(other_source, other_results, formats="html") == reportgen.documents(
        source, results, formats="html"
    )


@pytest.mark.pdf
def test_making_documents_prints_nothing_and_leaves_the_callers_logging_alone(source):
    script = """if True:
        import logging, sys, reportgen, weasyprint.pdf.fonts
        weasyprint.pdf.fonts.harfbuzz_subset = None
        reportgen.documents(sys.argv[1])
        print(logging.root.handlers, logging.root.level)"""
    done = subprocess.run([sys.executable, "-c", script, source.path], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[] 30\n", "")


def test_a_notebook_shows_a_table_with_the_users_text_escaped(source, results):
    table = lxml.html.fromstring(results._repr_html_())
    assert {element.tag for element in table.iter()} == {"table", "tr", "th", "td"}
    assert source.spec.study.title in table.text_content()
    assert "<b>Survival</b>" in table.text_content()
    assert ["Events required", str(EVENTS)] in [[cell.text for cell in row] for row in table]


@pytest.mark.slow
def test_calc_imports_nothing_slow_that_it_does_not_need(source):
    script = "import sys; from reportgen.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script, "calc", source.path], text=True)
    *summary, modules = printed.splitlines()
    assert any(str(EVENTS) in line for line in summary)
    assert not {"matplotlib", "weasyprint", "scipy.stats", "jinja2", "reportgen.preview"} & set(modules.split())
