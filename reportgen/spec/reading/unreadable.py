"""A stand-in for a value that was refused, so that the rest of a spec can still be checked.

It is not None, so a rule sees that the key was given. Any other use of it raises ``Undecidable``,
which ends that rule silently: the value's own fault has already been reported.
"""

from typing import Any, NoReturn


class Undecidable(Exception):
    """A rule needed a value that could not be read."""


class _Unreadable:
    def _refuse(self, *_: object) -> NoReturn:
        raise Undecidable

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("_") else Undecidable

    __bool__ = __float__ = __abs__ = __neg__ = __format__ = __str__ = __hash__ = _refuse
    __len__ = __iter__ = __getitem__ = __contains__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse


UNREADABLE: Any = _Unreadable()
