"""The base spec with dropout, and ways to run the commands on it."""

import subprocess
import sys
from pathlib import Path

from reportgen.cli import main
from tests.designs import edited

SPEC = edited(
    ("Test trial", "Oral against infusional therapy"),
    ("Standard therapy", "Infusional therapy"),
    ("New therapy", "Oral therapy"),
    ("[[endpoints]]", "[dropout]\nprobability = 0.05\nat = 12\n\n[[endpoints]]"),
)

NO_PANGO = """\
import cffi, sys
def missing(*arguments): raise OSError("cannot load library")
cffi.FFI.dlopen = missing
"""


def write_spec(path: Path, *changes: tuple[str, str], more: str = "") -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((edited(*changes, text=SPEC) + more).encode())
    return path


def run(*arguments: object) -> int:
    return main([str(argument) for argument in arguments])


def run_after(code: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    """Run a command in a new interpreter, once this code has run there."""
    script = f"{code}\nimport sys\nfrom reportgen.cli import main\nsys.exit(main())"
    return subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True)


def snapshot(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
