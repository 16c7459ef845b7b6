"""The commands' time and memory, and how they grow with the job: python benchmarks/commands.py"""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import at_most, least_seconds, peak_megabytes, quietly, report

from reportgen.resources import EXAMPLES

REPORTGEN = [sys.executable, "-m", "reportgen"]
IMPORTS = "import numpy, scipy.optimize, pydantic"
EXAMPLE = EXAMPLES / "oncology.toml"
PLAIN = EXAMPLE.read_text(encoding="utf-8").partition("[simulation]")[0]


def example(folder: Path) -> None:
    def build(*options: str) -> list[str]:
        """A command that builds into an empty folder, the first time that it is run."""
        return [*REPORTGEN, "build", str(EXAMPLE), "--output", tempfile.mkdtemp(dir=folder), *options]

    quietly(again := build())
    jobs = {
        "import numpy, scipy.optimize and pydantic": partial(quietly, [sys.executable, "-c", IMPORTS]),
        "calc": partial(quietly, [*REPORTGEN, "calc", str(EXAMPLE)]),
        "calc on a graph": partial(quietly, [*REPORTGEN, "calc", str(EXAMPLES / "graph.toml")]),
        "calc, simulating again": partial(quietly, [*REPORTGEN, "calc", str(EXAMPLE), "--no-cache"]),
        "build both documents as HTML and PDF": lambda: quietly(build("--format", "html,pdf")),
        "build in every format": lambda: quietly(build()),
        "build again with nothing changed": partial(quietly, again),
    }
    seconds = least_seconds(jobs, 5)
    for name, value in seconds.items():
        report(f"seconds to {name}", value)
    imports, calc, on_a_graph, _, html_and_pdf, every_format, unchanged = seconds.values()
    at_most("calc, over importing its libraries", calc / imports, 2)
    at_most("calc on a graph, over importing them", on_a_graph / imports, 4)
    report("build as HTML and PDF, over importing those libraries", html_and_pdf / imports)
    at_most("build in every format, over importing them", every_format / imports, 8)
    at_most("build again with nothing changed, over importing them", unchanged / imports, 3)
    at_most("peak MB of a build in every format, in one process", peak_megabytes(build("--jobs", "1")), 400)


def with_grid(folder: Path, cells: int) -> str:
    medians = np.linspace(8, 20, cells // 10).round(4).tolist()
    vary = f'"control.median" = {medians}, "accrual.duration" = {list(range(20, 30))}'
    return f"{PLAIN}\n[[sensitivity]]\nvary = {{ {vary} }}"


def with_table(folder: Path, rows: int) -> str:
    random = np.random.default_rng(1)
    arms = random.choice(["Oral therapy", "Infusional therapy"], rows)
    lines = zip(random.exponential(17, rows).round(2), random.integers(0, 2, rows), arms, strict=True)
    (folder / f"{rows}.csv").write_text("time,event,arm\n" + "".join(f"{t},{e},{arm}\n" for t, e, arm in lines))
    return f'{PLAIN}\n[endpoints.observed]\nfile = "{rows}.csv"'


def with_replicates(folder: Path, replicates: int) -> str:
    return f"{PLAIN}\n[simulation]\nreplicates = {replicates}"


def with_looks(folder: Path, looks: int) -> str:
    shares = [round(look / looks, 3) for look in range(1, looks)]
    return f'{PLAIN}\n[interim]\ninformation = {shares}\nefficacy = "obrien-fleming"\nfutility = "pocock"'


def growth(folder: Path) -> None:
    jobs = [
        ("grid cells", with_grid, 1000),
        ("table rows", with_table, 100_000),
        ("replicates", with_replicates, 10_000),
        ("looks", with_looks, 2),
    ]
    for name, spec_text, usual in jobs:
        commands = {}
        for size in (usual, 10 * usual):
            path = folder / f"{size}.toml"
            path.write_text(spec_text(folder, size), encoding="utf-8")
            commands[str(size)] = [*REPORTGEN, "calc", "--no-cache", str(path)]
        small, large = least_seconds({k: partial(quietly, c) for k, c in commands.items()}, 2).values()
        peaks = [peak_megabytes(command) for command in commands.values()]
        at_most(f"time at {10 * usual:,} {name}, over {usual:,} ({small:.1f} s)", large / small, 10)
        at_most(f"memory at {10 * usual:,} {name}, over {usual:,} ({peaks[0]:.0f} MB)", peaks[1] / peaks[0], 10)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["REPORTGEN_CACHE"] = str(Path(scratch, "cache"))
        # An installed package has its bytecode.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        example(Path(scratch))
        growth(Path(scratch))


if __name__ == "__main__":
    main()
