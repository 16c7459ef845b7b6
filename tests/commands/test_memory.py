import errno

import pytest

from reportgen.cli import main
from tests.designs import source


def failing(error):
    def fail(*_):
        raise error

    return fail


@pytest.fixture
def spec(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.toml").write_text(source().text, encoding="utf-8")


@pytest.mark.parametrize(
    "command", ["calc a.toml", "lint a.toml", "build a.toml", "diff a.toml a.toml", "qualify --jobs 1"]
)
@pytest.mark.usefixtures("spec")
def test_every_command_says_when_memory_runs_out(monkeypatch, capsys, command):
    monkeypatch.setattr("reportgen.pipeline.calculate.solve_or_simulate", failing(MemoryError()))
    assert main(command.split()) == 3
    assert "ran out of memory" in capsys.readouterr().err


@pytest.mark.parametrize(
    "error",
    [OSError(errno.ENOMEM, "No memory"), ImportError("lib.so: failed to map segment from shared object")],
)
@pytest.mark.usefixtures("spec")
def test_other_signs_of_it(monkeypatch, error):
    monkeypatch.setattr("reportgen.pipeline.calculate.solve_or_simulate", failing(error))
    assert main(["calc", "a.toml"]) == 3


@pytest.mark.usefixtures("spec")
def test_a_bug_is_not_passed_off_as_it(monkeypatch):
    monkeypatch.setattr("reportgen.pipeline.calculate.solve_or_simulate", failing(RuntimeError("A bug.")))
    with pytest.raises(RuntimeError):
        main(["calc", "a.toml"])
