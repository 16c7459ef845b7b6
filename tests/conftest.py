"""What every test shares. The markers are described in pyproject.toml."""

import gc
import os
from pathlib import Path

import pytest

# Set before NumPy loads. The tests already use every core, and the idle threads of a BLAS spin.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# These make whole documents for many designs.
SLOW_FOLDERS = [Path(__file__).with_name(name) for name in ("documents", "release")]


def pytest_configure():
    """As the command does: most objects are the libraries', so looking often for garbage among them is waste."""
    gc.set_threshold(50_000)


def pytest_itemcollected(item):
    if any(item.path.is_relative_to(folder) for folder in SLOW_FOLDERS):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """One cache serves all of a run's workers, and no test reads or writes the user's own."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REPORTGEN_CACHE", str(shared / "shared-cache"))
        yield
