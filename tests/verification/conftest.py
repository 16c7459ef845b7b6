"""One R process runs all of a worker's scripts, as loading the packages takes longer than most checks do."""

import re
import shutil
import subprocess
from typing import NamedTuple

import pytest

import reportgen
from reportgen.render.files import render_script
from tests import designs

PACKAGES = ("rpact", "survival", "metafor", "cmprsk", "haven", "readxl", "jsonlite")
ONE_CELL = {"sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
END = "<end of script>"
# Each script starts with no package attached, so one that it forgets to ask for is missed. A warning is a failure.
SERVER = f"""
input <- file("stdin", "r")
attached <- search()
while (length(script <- readLines(input, 1))) {{
  outcome <- tryCatch({{ source(script, local = new.env()); "" }}, error = conditionMessage, warning = conditionMessage)
  for (name in setdiff(search(), attached)) detach(name, character.only = TRUE, force = TRUE)
  cat("\\n{END}", gsub("\\n", " ", outcome), "\\n")
  flush(stdout())
}}
"""


class Run(NamedTuple):
    output: str
    error: str

    @property
    def compared(self):
        """The verdict on each figure, by its label."""
        return dict(re.findall(r"^  (\S.*?) +\S+ +\S+  \w+ +(ok|DIFFERS)$", self.output, re.MULTILINE))

    @property
    def unchecked(self):
        """The reasons, without the last line, which every script has."""
        return re.findall(r"^- (.*)", self.output.partition("Not checked:")[2], re.MULTILINE)[:-1]


@pytest.fixture(scope="session")
def rscript():
    program = shutil.which("Rscript")
    probe = f"quit(status = any(sapply(c{PACKAGES}, function(name) system.file(package = name)) == ''))"
    if program is None or subprocess.run([program, "-e", probe], check=False).returncode:
        pytest.skip(f"needs R with {', '.join(PACKAGES)}")
    return program


@pytest.fixture(scope="session")
def run_file(rscript, tmp_path_factory):
    server = tmp_path_factory.mktemp("r") / "server.R"
    server.write_text(SERVER)
    pipe = subprocess.PIPE
    with subprocess.Popen([rscript, server], stdin=pipe, stdout=pipe, encoding="utf-8", cwd=server.parent) as process:

        def run(path):
            print(path, file=process.stdin, flush=True)
            lines = []
            for line in process.stdout:
                if line.startswith(END):
                    return Run("".join(lines), line.removeprefix(END).strip())
                lines.append(line)
            raise AssertionError("R ended early:\n" + "".join(lines))

        yield run


@pytest.fixture
def run(run_file, tmp_path):
    """Writes a source's script, and runs it."""

    def run(source, results=None):
        path = tmp_path / "check.R"
        path.write_bytes(render_script(source, results or reportgen.calculate(source), None, tmp_path))
        done = run_file(path)
        print(done.output, done.error)
        return done

    return run


@pytest.fixture
def design(tmp_path):
    """The plain design with changes, and with the least of grids."""
    return lambda *changes, folder=tmp_path: designs.source(ONE_CELL, *changes, folder=folder)
