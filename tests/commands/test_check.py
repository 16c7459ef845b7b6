import io
import platform
import shutil
import zipfile
from dataclasses import replace

import pikepdf
import pytest

import reportgen
from reportgen.check.contents import figure_differences, table_differences
from reportgen.check.numbers import adopted, value_differences
from reportgen.render.html import finish
from reportgen.resources import TEMPLATES
from tests.commands.designs import NO_PANGO, run, run_after, snapshot, write_spec

pytestmark = pytest.mark.pdf

DOCUMENTS = [f"{name}.{kind}" for name in ("section", "appendix") for kind in ("html", "pdf", "docx")]
DOCUMENTS += ["synopsis.html", "synopsis.docx"]
SIMULATION = "[simulation]\nreplicates = 100"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Output that was built with another version of Python."""
    folder = tmp_path_factory.mktemp("built")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(platform, "python_version", lambda: "3.99.100")
        assert run("build", write_spec(folder / "a.toml"), "-o", folder / "output") == 0
    assert b"3.99.100" in (folder / "output/a/appendix.html").read_bytes()
    return folder


@pytest.fixture
def folder(built, tmp_path, monkeypatch):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "output/a"


@pytest.fixture
def check(capsys):
    """Run the check, and return the differences printed for each file."""

    def differences(*arguments):
        capsys.readouterr()
        status = run("build", "a.toml", "--check", *arguments)
        found = {}
        for line in capsys.readouterr().out.splitlines()[:-1]:
            if not line.startswith(" "):
                name = line.replace("\\", "/").removeprefix("output/a/").removesuffix(":")
            found[name] = found.get(name, "") + line
        assert status == bool(found)
        return found

    return differences


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def test_output_from_another_machine_passes(folder, check):
    for name in ("section.html", "results.json"):
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"\n", b"\r\n"))
    with pikepdf.open(folder / "section.pdf", allow_overwriting_input=True) as pdf:
        pdf.save(compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.generalized)
    assert check() == {}


def test_a_last_digit_that_tips_a_printed_figure_is_no_difference(folder, check):
    source = reportgen.load("a.toml")
    results = reportgen.calculate(source)
    (endpoint,) = results.endpoints
    nudged = replace(endpoint.margin, value=1.3 - 1e-8, hazard_ratio=1.3 - 1e-8)
    elsewhere = replace(results, endpoints=(replace(endpoint, margin=nudged),))
    before = (folder / "section.html").read_bytes()
    shutil.rmtree(folder)
    reportgen.build(source, elsewhere, formats=["html"])
    assert (folder / "section.html").read_bytes() != before
    assert check() == {}
    edit(folder / "results.json", repr(nudged.value).encode(), b"1.30001")
    assert "margin.value: stored 1.30001, now 1.3" in check()["results.json"]


def test_formulas_of_other_widths_are_no_difference(folder, check, monkeypatch):
    """As when another version of latex2mathml spaces a formula differently, and so breaks it elsewhere."""
    typeset, aligned_lines = finish.typeset, finish.aligned_lines
    monkeypatch.setattr(finish, "typeset", lambda latex: replace(made := typeset(latex), width=made.width * 1.05))
    monkeypatch.setattr(finish, "aligned_lines", lambda latex, width: aligned_lines(latex, width / 2))
    elsewhere = reportgen.documents("a.toml", formats="html")["appendix.html"]
    assert elsewhere.count(b"<img") > (folder / "appendix.html").read_bytes().count(b"<img")
    assert check() == {}
    edit(folder / "appendix.html", b'data-latex="', b'data-latex="2')
    assert list(check()) == ["appendix.html"]


def test_the_check_needs_no_pango(folder):
    assert run_after(NO_PANGO, "build", "a.toml", "--check").returncode == 0


def test_a_changed_median_fails_everywhere_and_diff_explains_the_new_size(folder, check, capsys):
    write_spec(folder.parents[1] / "a.toml", ("median = 12", "median = 14"))
    found = check()
    assert "inputs.endpoints[1].control.median: stored 12, now 14" in found["results.json"]
    assert "subjects.total: stored 872, now 942" in found["results.json"]
    assert set(DOCUMENTS) < set(found)
    assert any(name.startswith("tables/") for name in found) and any(name.startswith("figures/") for name in found)
    assert run("diff", folder, "a.toml") == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"Sample size 872 942", "Amended design 611.0 942.0"} < set(lines)
    assert "Time to event in the control arm, median 12 months 14 months" in lines


def test_nothing_is_written_not_even_the_cache(folder, check):
    write_spec(folder.parents[1] / "a.toml", more=SIMULATION)
    before = snapshot(folder.parents[1])
    assert check()
    assert snapshot(folder.parents[1]) == before


def test_only_the_results_must_be_stored(folder, check):
    content = (folder / "results.json").read_bytes()
    shutil.rmtree(folder)
    assert "does not exist" in check()["results.json"]
    folder.mkdir()
    (folder / "results.json").write_bytes(content)
    assert check() == {}


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("style.css", "margin: 0 0 7pt", "margin: 0 0 8pt"), ("page.html", "</main>", "<p>More.</p></main>")],
)
def test_a_changed_template_or_style_sheet_fails_every_document(folder, check, tmp_path, name, old, new):
    (tmp_path / "own").mkdir()
    shutil.copyfile(TEMPLATES / name, tmp_path / "own" / name)
    edit(tmp_path / "own" / name, old.encode(), new.encode())
    found = check("--templates", "own")
    assert sorted(found) == sorted(DOCUMENTS)
    assert new.removeprefix("<p>").removesuffix("</p></main>") in found["section.html"]


def test_other_word_styles_fail_the_word_files(folder, check):
    found = check("--reference-docx", folder / "section.docx")
    assert sorted(found) == ["appendix.docx", "section.docx", "synopsis.docx"]


def test_hand_edits_are_caught_in_every_format(folder, check):
    edit(folder / "section.html", b"611", b"601")
    table, figure = (min(folder.glob(pattern)) for pattern in ("tables/*", "figures/*"))
    table.write_bytes(table.read_bytes() + b"one,more\r\n")
    edit(figure, b"</text>", b"!</text>")
    (folder / "tables/mine.csv").write_text("a")
    with pikepdf.open(folder / "section.pdf", allow_overwriting_input=True) as pdf:
        pdf.pages[1].contents_add(b"1 1 1 rg 72 400 200 20 re f")
        pdf.save()
    with pikepdf.open(folder / "appendix.pdf", allow_overwriting_input=True) as pdf:
        note = pikepdf.Dictionary(Subtype=pikepdf.Name.FreeText, Rect=[0, 0, 90, 90], Contents="601")
        pdf.pages[-1].Annots = [*pdf.pages[-1].get("/Annots", []), note]
        pdf.save()
    with zipfile.ZipFile(io.BytesIO((folder / "section.docx").read_bytes())) as old:  # noqa: SIM117
        with zipfile.ZipFile(folder / "section.docx", "w") as new:
            for name in old.namelist():
                content = old.read(name)
                new.writestr(name, content.replace(b"611", b"601") if name == "word/document.xml" else content)
    found = check()
    generated = [f"tables/{table.name}", f"figures/{figure.name}"]
    assert sorted(found) == sorted(["section.html", "section.pdf", "section.docx", "appendix.pdf", *generated])
    assert "601" in found["section.html"] and "611" in found["section.html"]
    assert all("edited" in found[name] for name in ("section.pdf", "appendix.pdf", "section.docx"))


@pytest.mark.parametrize("damage", [lambda content: b"", lambda content: content[: len(content) // 2] + b"\xff"])
def test_damaged_files_are_differences(folder, check, damage):
    names = {name: content for name, content in snapshot(folder).items() if name != ".reportgen.json"}
    for name, content in names.items():
        (folder / name).write_bytes(damage(content))
    assert sorted(check()) == sorted(names)


def test_simulated_results_may_differ_by_two_trials_and_no_more(tmp_path):
    results = reportgen.calculate(reportgen.load(write_spec(tmp_path / "a.toml", more=SIMULATION)), cache=False)
    (endpoint,) = results.endpoints

    def differing(**changes):
        stored = replace(results, endpoints=(replace(endpoint, simulation=replace(endpoint.simulation, **changes)),))
        return list(value_differences(stored.to_dict(), adopted(results, stored.to_dict()).to_dict()))

    assert differing(power=endpoint.simulation.power - 0.02, failed_fits=2) == []
    assert len(differing(power=endpoint.simulation.power - 0.03, failed_fits=3)) == 2
    assert len(differing(seed=2, calculated_power=endpoint.simulation.calculated_power + 1e-4)) == 2


def test_tables_and_figures_allow_only_for_last_digits():
    assert not table_differences(b"a,0.90000000001\n", b"a,0.9\r\n")
    assert table_differences(b"a,0.9001\n", b"a,0.9\n")
    assert table_differences(b"10000001\n", b"10000000\n")
    line = b'<svg><path d="M1.00 2.00L%s 4.00"/></svg>'
    assert not figure_differences(line % b"3.01", line % b"3.00")
    assert figure_differences(line % b"3.50", line % b"3.00")
