"""Numbers and lists as a report writes them."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor, isinf, isnan, log10
from numbers import Integral, Rational
from typing import Any

from mssig.labels import Label
from mssig.rationals import show_number

__all__ = ["chance", "counted", "is_short", "leaders", "listed", "named", "number", "ranked"]

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SHORT = 7  # digits of a fraction that is read more easily than its decimal
_MOST_DECIMALS = 10


def is_short(value: Any) -> bool:
    """Whether it is a fraction that is best shown as one."""
    return isinstance(value, Rational) and "." not in show_number(Fraction(value), _SHORT) and abs(value) < 10**_SHORT


def number(value: Any, digits: int = 3) -> str:
    """A whole number in full, and anything else to so many digits: ``12,400``, ``0.0557`` or ``3.1×10⁻⁷``."""
    if isinstance(value, Integral) and abs(int(value)) < 10**12:
        return f"{int(value):,}"
    if not isinstance(value, Rational) and (isnan(value) or isinf(value)):
        return "–" if isnan(value) else "∞"
    mantissa, _, power = show_number(value, 0, 17).partition("e")  # A fraction may be past the range of floats.
    if not float(mantissa):
        return "0"
    mantissa, _, shift = f"{float(mantissa):.{digits - 1}e}".partition("e")
    exponent = int(power or 0) + int(shift)
    if -4 <= exponent < 7:
        text = f"{float(mantissa) * 10.0**exponent:,.{max(0, digits - 1 - exponent)}f}"
    else:
        text = f"{mantissa}×10{str(exponent).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "−")


def chance(value: float, complement: float) -> str:
    """A probability, with enough digits to tell it from 1. Its `complement` holds those that the float has lost."""
    if not complement:
        return "1"
    if complement > 0.1:
        return number(value)
    decimals = 1 - floor(log10(complement))
    return f"{1 - complement:.{decimals}f}" if decimals <= _MOST_DECIMALS else f"1 − {number(complement)}"


def counted(count: int, noun: str) -> str:
    """``1 level`` or ``3 levels``."""
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """``a, b and c``, or ``a, b and 40 more``."""
    texts = list(map(str, items))
    if len(texts) > most:
        texts[most - 1 :] = [f"{len(texts) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def named(name: str) -> str:
    """The name of a system within a sentence. A user's own stands in quotes, since it may read as anything."""
    return name if re.fullmatch(r"level \d+", name) else f"“{name}”"


def ranked(scores: Mapping[Label, Any]) -> list[Label]:
    """The largest first. Scores that agree to 9 digits keep their order."""
    return sorted(scores, key=lambda label: -_rounded(scores[label]))


def leaders(scores: Mapping[Label, Any]) -> list[Label]:
    """All that share the largest score, if that is above 0."""
    highest = max(map(_rounded, scores.values()))
    return [label for label, score in scores.items() if _rounded(score) == highest > 0]


def _rounded(score: Any) -> float:
    return 0.0 if isnan(score) else float(f"{float(score):.9g}")
