"""A style sheet as matplotlib's settings: checked, and in force only while a chart is drawn."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib.font_manager import FontProperties
from matplotlib.rcsetup import cycler

from ....errors import Fault, InputError
from ..style_sheet import Setting
from .lettering import installed_families

_SMALLEST_TEXT = 9.0
_LARGEST = 36.0
_SIZES = ("font.size", "axes.labelsize", "xtick.labelsize", "ytick.labelsize", "legend.fontsize")
# What keeps text literal and searchable, the bytes the same, and the layout as it was measured.
_FIXED = {
    "text.usetex": False,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "reportgen",
    "path.effects": [],
    "figure.dpi": 72,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "xtick.labeltop": False,
    "ytick.labelright": False,
    # Without a given height, matplotlib measures every tick to place a title that is not there.
    "axes.titley": 1.0,
}
# These concern windows and saved files, and not how a figure looks.
_IGNORED = ("backend", "interactive", "savefig.", "svg.")


@contextmanager
def applied(style: tuple[Setting, ...]) -> Iterator[None]:
    """Draw in this style, whatever the caller's settings are, and then put those back."""
    with warnings.catch_warnings():
        # matplotlib warns of each character that its fonts lack, although a browser has others.
        warnings.simplefilter("ignore")
        with matplotlib.rc_context(_checked(style)):
            yield


@lru_cache(maxsize=8)
def _checked(style: tuple[Setting, ...]) -> Any:
    defaults: Any = matplotlib.rcParamsDefault
    values: Any = matplotlib.RcParams({key: defaults[key] for key in defaults if not key.startswith("backend")})
    faults = [fault for setting in style if (fault := _set(values, setting))]
    values.update(_FIXED)
    given = {setting.key: setting for setting in style}
    if not faults:
        with matplotlib.rc_context(values):
            faults = [*_small_text(given, style), *_missing_font(given, style), *_small_figure(given)]
    if faults:
        raise InputError(dict.fromkeys(faults))
    return values


def _set(values: Any, setting: Setting) -> Fault | None:
    key = setting.key
    if key.startswith(_IGNORED):
        return None
    if key not in values:
        nearest = get_close_matches(key, list(values), 1)
        remedy = f"Did you mean '{nearest[0]}'?" if nearest else "Remove the line."
        return setting.fault(f"matplotlib has no setting '{key}'.", remedy)
    earlier = values[key]
    try:
        values[key] = setting.value
        _require_range(key, values[key])
    except (ValueError, TypeError, RuntimeError) as error:
        reason = " ".join(str(error).removeprefix(f"Key {key}: ").split()).rstrip(".")
        remedy = "Correct the value." if setting.value else "Give a value. Write a colour without its #, as in 003366."
        return setting.fault(f"'{key}' cannot be '{setting.value}': {reason}.", remedy)
    if key == "axes.prop_cycle":
        values[key] = _with_dashes(values[key], earlier)
    return None


def _require_range(key: str, value: object) -> None:
    """matplotlib accepts any number here, and fails only as it draws."""
    if isinstance(value, float):
        if key.endswith("alpha") and not 0 <= value <= 1:
            raise ValueError("it must be from 0 to 1")
        if key.endswith(("width", "size", "length")) and not 0 <= value <= _LARGEST:
            raise ValueError(f"it must be from 0 to {_LARGEST:g}")


def _with_dashes(cycle: Any, earlier: Any) -> Any:
    """A cycle of colours alone keeps the earlier patterns of dashes, so that lines still differ in grey."""
    if cycle.keys & {"linestyle", "dashes"} or "linestyle" not in earlier.keys:
        return cycle
    count = max(len(cycle), len(earlier))
    patterns = cycler(linestyle=(earlier.by_key()["linestyle"] * count)[:count])
    return (cycle * count)[:count] + patterns


def _small_text(given: Mapping[str, Setting], style: tuple[Setting, ...]) -> Iterator[Fault]:
    values: Any = matplotlib.rcParams
    for key in (*_SIZES, "legend.title_fontsize"):
        if (size := FontProperties(size=values[key]).get_size_in_points()) < _SMALLEST_TEXT:
            causes = [key] if isinstance(values[key], float) else [key, "font.size"]
            setting = max((given[cause] for cause in causes if cause in given), key=style.index)
            yield setting.fault(
                f"'{setting.key}: {setting.value}' gives text of {size:.3g} pt.",
                f"Use a size of at least {_SMALLEST_TEXT:g} pt.",
            )


def _missing_font(given: Mapping[str, Setting], style: tuple[Setting, ...]) -> Iterator[Fault]:
    if not installed_families():
        causes = ["font.family", *(f"font.{family}" for family in matplotlib.rcParams["font.family"])]
        setting = max((given[cause] for cause in causes if cause in given), key=style.index)
        yield setting.fault(
            f"matplotlib finds no font '{setting.value}' on this machine.",
            f"Name another, or install it and delete matplotlib's list of fonts in {matplotlib.get_cachedir()}.",
        )


def _small_figure(given: Mapping[str, Setting]) -> Iterator[Fault]:
    width, height = matplotlib.rcParams["figure.figsize"]
    if not (4 <= width < 100 and 1 <= height <= 6):
        yield given["figure.figsize"].fault(
            f"A plotting area of {width:g} by {height:g} inches does not suit the page.",
            "Give a width of at least 4, and a height from 1 to 6.",
        )
