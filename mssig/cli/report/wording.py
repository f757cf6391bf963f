"""Numbers and lists as a report writes them."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor, isclose, isinf, isnan, log10
from numbers import Integral, Rational
from typing import Any

from mssig.labels import Label
from mssig.rationals import show_number

__all__ = ["chance", "counted", "is_short", "leaders", "listed", "named", "number", "percent", "ranked", "tiers"]

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SHORT = 7  # digits of a fraction that is read more easily than its decimal
_LEAST_IN_DECIMALS = 1e-9  # a complement that ten decimals still show
_ROUNDS_TO_ONE = 0.9995  # at three digits
_ROUNDING = 1e-14  # by which a float may miss 1
_NOISE = 1e-7  # the relative difference that a quadrature may leave between equal numbers


def is_short(value: Any) -> bool:
    """Whether it is a fraction that is best shown as one."""
    return isinstance(value, Rational) and "." not in show_number(Fraction(value), _SHORT) and abs(value) < 10**_SHORT


def number(value: Any, digits: int = 3) -> str:
    """A whole number in full, and anything else to so many digits: ``12,400``, ``0.0557`` or ``3.1×10⁻⁷``."""
    if isinstance(value, Integral) and abs(int(value)) < 10**12:
        return f"{int(value):,}"
    if not isinstance(value, Rational) and (isnan(value) or isinf(value)):
        return "–" if isnan(value) else "∞"
    if _ROUNDS_TO_ONE <= value < 1 - _NOISE:
        return chance(value, 1 - value)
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


def chance(value: Any, complement: Any) -> str:
    """A probability, with enough digits to tell it from 1. Its `complement` holds those that the float has lost."""
    if not complement:
        return "1"
    if complement > 0.1:
        return number(value)
    if complement < _LEAST_IN_DECIMALS:
        return f"1 − {number(complement)}"
    decimals = max(3, 1 - floor(log10(complement)))
    return f"{1 - float(complement):.{decimals}f}"


def percent(share: Any) -> str:
    """``33.3%``. Rounding turns no share into 0% or 100%."""
    if share >= _ROUNDS_TO_ONE:
        rounding = 0 if isinstance(share, Rational) else _ROUNDING
        return "100%" if 1 - share <= rounding else "over 99.9%"
    if 0 < share < _NOISE:
        return "under 0.0001%"
    return f"{number(100 * float(max(share, 0)))}%"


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
    """The largest first. Tied scores keep their order."""
    return [label for tier in tiers(scores) for label in tier]


def leaders(scores: Mapping[Label, Any]) -> list[Label]:
    """All that share the largest score, if that is above 0."""
    first = tiers(scores)[0]
    return first if scores[first[0]] > 0 else []


def tiers(scores: Mapping[Label, Any]) -> list[list[Label]]:
    """The labels in groups of tied scores, the largest first. Within a group they keep their order."""
    values = {label: 0.0 if isnan(score) else float(score) for label, score in scores.items()}
    places = {label: place for place, label in enumerate(scores)}
    groups: list[list[Label]] = []
    for label in sorted(values, key=values.__getitem__, reverse=True):
        if groups and isclose(values[label], values[groups[-1][0]], rel_tol=_NOISE):
            groups[-1].append(label)
        else:
            groups.append([label])
    return [sorted(group, key=places.__getitem__) for group in groups]
