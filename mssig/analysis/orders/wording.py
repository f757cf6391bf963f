"""Witnesses and ranges, as they appear in the reason of a verdict."""

from collections.abc import Sequence
from fractions import Fraction

from mssig.signatures.notation import show_beside

__all__ = ["show_ranges", "show_witness"]

_RANGES_SHOWN = 3


def show_witness(witness: Sequence[Fraction | float], variable: str = "p") -> str:
    """``at p = 1/2``, ``from p = 1/3 to p = 1/2``, or ``at t = 2, between t = 1 and t = 3``."""
    if len(witness) == 1:
        return f"at {variable} = {show_beside(witness[0], 0)}"
    start, end = _told_apart(witness[0], witness[-1])
    if len(witness) == 3:
        middle = show_beside(witness[1], witness[0])
        return f"at {variable} = {middle}, between {variable} = {start} and {variable} = {end}"
    return f"from {variable} = {start} to {variable} = {end}"


def show_ranges(ranges: Sequence[tuple[Fraction, Fraction]]) -> str:
    """``0 < p < 1/2 and 0.75 < p < 1``."""
    shown = [" < p < ".join(_told_apart(*ends)) for ends in ranges[:_RANGES_SHOWN]]
    if len(ranges) > _RANGES_SHOWN:
        shown.append(f"{len(ranges) - _RANGES_SHOWN} more")
    return " and ".join(shown)


def _told_apart(start: Fraction | float, end: Fraction | float) -> tuple[str, str]:
    return show_beside(start, end), show_beside(end, start)
