"""What, besides its inputs, decides a simulation's numbers."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np

from ..version import __version__

_SOURCES = ("numeric.py", "margins/**/*.py", "methods/**/*.py", "simulation/**/*.py", "trial/**/*.py")


@cache
def build() -> str:
    """The versions of the product and of NumPy, with a digest of the code for changes between releases."""
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    for pattern in _SOURCES:
        for path in sorted(package.glob(pattern), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"reportgen {__version__} ({digest.hexdigest()[:12]}) with NumPy {np.__version__}"
