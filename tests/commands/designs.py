"""A small spec to change, and ways to run the commands on it."""

import subprocess
import sys
from pathlib import Path

from reportgen.cli import main

SPEC = """\
format = 1

[study]
title = "Oral against infusional therapy"
time_unit = "months"

[arms]
control = "Infusional therapy"
treatment = "Oral therapy"

[design]
one_sided_alpha = 0.025
power = 0.9

[accrual]
duration = 24
follow_up = 12

[dropout]
probability = 0.05
at = 12

[[endpoints]]
name = "Overall survival"
objective = "non-inferiority"
control = { distribution = "exponential", median = 12 }
margin = { hazard_ratio = 1.3 }
"""

NO_PANGO = """\
import cffi, sys
def missing(*arguments): raise OSError("cannot load library")
cffi.FFI.dlopen = missing
"""


def write_spec(path: Path, *changes: tuple[str, str], more: str = "") -> Path:
    text = SPEC
    for old, new in changes:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((text + more).encode())
    return path


def run(*arguments: object) -> int:
    return main([str(argument) for argument in arguments])


def run_after(code: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    """Run a command in a new interpreter, once this code has run there."""
    script = f"{code}\nimport sys\nfrom reportgen.cli import main\nsys.exit(main())"
    return subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True)


def snapshot(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
