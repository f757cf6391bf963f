"""Numbers and truth values in every spelling that XML Schema allows."""

import re

from mssig.errors import InputError, one_of

__all__ = ["as_boolean", "as_double", "as_integer"]

_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_DOUBLE = re.compile(r"[+-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?|inf)", re.IGNORECASE)


def as_integer(text: str) -> int | str:
    """The integer, such as ``+2`` or ``02``, or else the text for `as_whole` to refuse."""
    return int(text) if _INTEGER.fullmatch(text.strip()) else text


def as_double(text: str) -> float:
    """A number such as ``.5``, ``+1E-3`` or ``INF``."""
    if not _DOUBLE.fullmatch(text.strip()):
        raise InputError(f"{text[:60]!r} is not a number. Write it like 0.25 or 1.5e-4.")
    return float(text)


def as_boolean(text: str | None) -> bool:
    """``true`` or ``1``, or else ``false`` or ``0``."""
    return one_of(text, ("true", "false", "1", "0"), "The value of a constant") in ("true", "1")
