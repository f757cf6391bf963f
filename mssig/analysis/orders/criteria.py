"""What the exact verdicts on orders and ageing share: their polynomials, their witnesses and their levels."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import xarray as xr

from mssig.analysis.orders.root_isolation import negative_ranges, stretches
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.signatures.notation import show_beside
from mssig.systems.multistate import MultistateSystem
from mssig.verdict import Verdict

__all__ = ["Ranges", "breach", "density", "level_by_level", "ratio_falls", "show_ranges", "show_witness"]

Ranges = tuple[tuple[Fraction, Fraction], ...]


def density(paths: Any, n: int) -> Any:
    """From the path polynomial of order n, ``h'(p) (1 + x)^(n - 1)`` in the odds x."""
    slope = paths.derivative()
    return slope + slope.left_shift(1) - n * paths


def ratio_falls(above: Any, below: Any) -> Any:
    """A polynomial that is positive where ``above / below`` decreases, and negative where it increases."""
    return above * below.derivative() - above.derivative() * below


def breach(polynomial: Any, points: int) -> tuple[tuple[Fraction, ...], Ranges] | None:
    """The simplest one or two reliabilities of a stretch where the polynomial is negative, and all such ranges."""
    found = stretches(polynomial)
    witnesses = [(one.simplest,) if points == 1 else one.simplest_pair() for one in found if one.sign < 0]
    if not witnesses:
        return None
    return min(witnesses, key=lambda witness: max(p.denominator for p in witness)), negative_ranges(found)


def show_witness(witness: Sequence[Fraction | float], variable: str = "p") -> str:
    """``at p = 1/2``, or ``from p = 1/3 to p = 1/2``."""
    if len(witness) == 1:
        return f"at {variable} = {show_beside(witness[0], 0)}"
    low, high = _apart(*witness)
    return f"from {variable} = {low} to {variable} = {high}"


def show_ranges(ranges: Ranges, most: int = 3) -> str:
    """``0 < p < 1/2 and 0.75 < p < 1``."""
    shown = [" < p < ".join(_apart(*ends)) for ends in ranges[:most]]
    return " and ".join(shown + [f"{len(ranges) - most} more"] * (len(ranges) > most))


def level_by_level(decide: Callable[..., Verdict], *systems: Any) -> Verdict:
    """The verdict on binary systems, or on multistate ones whether it holds at every level."""
    split = [_levels(system) for system in systems]
    if all(levels is None for levels in split):
        return decide(*systems)
    columns = [levels or [system] for levels, system in zip(split, systems, strict=True)]
    if len(set(map(len, columns))) > 1:
        raise InputError(
            f"The systems have {' and '.join(str(len(levels)) for levels in columns)} levels, so they cannot be "
            "compared level by level. Choose the levels to compare from .decompose()."
        )
    verdicts = tuple(decide(*level) for level in zip(*columns, strict=True))
    exact, details = all(verdict.exact for verdict in verdicts), {"levels": verdicts}
    failing = [j for j, verdict in enumerate(verdicts, 1) if not verdict]
    shown = verdicts[failing[0] - 1 if failing else 0]
    reason = shown.reason[0].lower() + shown.reason[1:]
    if not failing:
        return Verdict(True, f"At every level, {reason}", exact=exact, details=details)
    others = f" It also fails at level{'s' * (len(failing) > 2)} {show_set(failing[1:], 8)[1:-1]}."
    reason = f"At level {failing[0]}, {reason}{others if failing[1:] else ''}"
    return Verdict(False, reason, witness=shown.witness, exact=exact, details=details)


def _levels(system: Any) -> Sequence[Any] | None:
    if isinstance(system, xr.DataArray) and "level" in system.dims:
        return list(system.transpose("level", ...))
    return system.decompose() if isinstance(system, MultistateSystem) else None


def _apart(low: Fraction | float, high: Fraction | float) -> tuple[str, str]:
    return show_beside(low, high), show_beside(high, low)
