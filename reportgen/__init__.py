"""Protocol sections and regulatory appendices for time-to-event non-inferiority and equivalence trials.

The names in ``__all__`` are the whole public API. Every other module may change between releases.
"""

from .api import build, calculate, documents, from_dict, load
from .errors import InputError, MachineError, ReportgenError
from .results.design import Results
from .spec import Source
from .version import __version__

__all__ = [
    "InputError",
    "MachineError",
    "ReportgenError",
    "Results",
    "Source",
    "__version__",
    "build",
    "calculate",
    "documents",
    "from_dict",
    "load",
]
