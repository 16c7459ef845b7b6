"""Where the templates and the example specs are, inside a wheel or beside a checkout, and where the cache is."""

import os
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _folder(name: str) -> Path:
    packaged = _PACKAGE / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


TEMPLATES = _folder("templates")
EXAMPLES = _folder("specs")


def default_cache() -> Path:
    """``REPORTGEN_CACHE``, or else the platform's folder for a user's caches."""
    if chosen := os.environ.get("REPORTGEN_CACHE"):
        return Path(chosen)
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        base = "~/Library/Caches"
    else:
        base = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    # Path.expanduser raises for an account without a home folder.
    return Path(os.path.expanduser(base)) / "reportgen"  # noqa: PTH111
