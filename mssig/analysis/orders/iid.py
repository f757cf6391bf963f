"""Stochastic orders between the lifetimes of two systems, and the points at which their reliabilities cross."""

from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import pairwise
from typing import Any

from mssig.analysis.orders.criteria import breach, density, level_by_level, ratio_falls, show_ranges, show_witness
from mssig.analysis.orders.root_isolation import stretches
from mssig.errors import InputError, one_of
from mssig.signatures.mixed import Signature, as_signature, lifted, path_polynomial, tail
from mssig.signatures.notation import show_beside
from mssig.verdict import Verdict

__all__ = [
    "CRITERIA",
    "ORDERS",
    "Crossing",
    "by_lifetimes",
    "crossings",
    "crossings_of",
    "is_smaller",
    "lifetime_margin",
    "signature_breach",
]

ORDERS = {
    "st": "usual stochastic order",
    "hr": "hazard rate order",
    "rh": "reversed hazard rate order",
    "lr": "likelihood ratio order",
}
CRITERIA = ("lifetime", "signature")

_RATIOS = {"hr": "h2/h1", "rh": "(1 - h2)/(1 - h1)", "lr": "h2'/h1'"}
_FUNCTIONS = {"hr": "survival functions", "rh": "distribution functions", "lr": "densities"}
_SEQUENCES = {"hr": "tail signatures", "rh": "cumulative signatures", "lr": "signatures"}


@dataclass(frozen=True, repr=False)
class Crossing:
    """A component reliability at which two reliability curves cross. ``float(crossing)`` gives its value.

    Attributes
    ----------
    lower, upper
        An interval that holds this point, and no other at which the curves meet. They agree to 12 digits, and
        are equal when the point is a short fraction.
    better_above
        The system that is more reliable just above the point: ``"first"`` or ``"second"``.
    """

    lower: Fraction
    upper: Fraction
    better_above: str

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __repr__(self) -> str:
        return f"<Crossing at p = {show_beside(self.lower, 0)}: the {self.better_above} is more reliable above it>"

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self)[1:-1])}.</p>"


def is_smaller(a: Any, b: Any, order: str = "st", *, criterion: str = "lifetime", lifetimes: Any = None) -> Verdict:
    """Whether the lifetime of `a` is smaller than that of `b` in a stochastic order.

    With i.i.d. components of reliability p, and h1, h2 the two reliability polynomials, the order holds for
    every component law exactly when ``h1 <= h2`` (st), or when ``h2/h1`` (hr), ``(1 - h2)/(1 - h1)`` (rh) or
    ``h2'/h1'`` (lr) never rises with p. Exact root isolation decides this (Triantafyllou, Proposition 4).

    Parameters
    ----------
    a, b
        Systems or signatures, of any sizes. Multistate systems are compared level by level, and
        ``details["levels"]`` holds the verdict of each.
    order
        ``"st"``, ``"hr"``, ``"rh"`` or ``"lr"``.
    criterion
        ``"signature"`` tests the same order between the signatures, at the larger of the two sizes. That is
        sufficient but not necessary (Proposition 3), and its witness holds one or two failure numbers k.
    lifetimes
        Ask about this one law instead, which must be exchangeable if a signature is given. The verdict is then
        numerical, and its witness holds one or two times.

    Returns
    -------
    Verdict
        The witness of a "no" is ``(p,)`` with ``h1(p) > h2(p)``, or two reliabilities between which the ratio
        rises. ``details["ranges"]`` holds every range of p on which the order breaks.

    Examples
    --------
    >>> bool(ms.is_smaller(ms.series(3), ms.bridge(), "lr"))
    True
    >>> ms.is_smaller(ms.bridge(), ms.k_out_of_n(2, 3)).witness
    (Fraction(2, 3),)
    """
    order, criterion = one_of(order, ORDERS, "order"), one_of(criterion, CRITERIA, "criterion")
    if lifetimes is not None:
        if criterion == "signature":
            raise InputError("The condition on signatures depends on no law. Leave out criterion= or lifetimes=.")
        return level_by_level(lambda first, second: _under_law(first, second, order, lifetimes), a, b)
    decide = by_lifetimes if criterion == "lifetime" else _by_signatures
    return level_by_level(lambda first, second: decide(*_signatures(first, second), order), a, b)


def crossings(a: Any, b: Any) -> tuple[Crossing, ...]:
    """The component reliabilities in (0, 1) at which the reliability curves of two systems cross, ascending.

    `a` and `b` are binary systems or signatures. A point where the curves only touch is not a crossing.

    Examples
    --------
    >>> ms.crossings(ms.bridge(), ms.k_out_of_n(2, 3))
    (<Crossing at p = 1/2: the first is more reliable above it>,)
    """
    return crossings_of(*_signatures(a, b))


def crossings_of(first: Signature, second: Signature) -> tuple[Crossing, ...]:
    """`crossings` for masses that are already checked."""
    found = []
    for below, above in pairwise(stretches(lifetime_margin(first, second, "st"))):
        if below.sign != above.sign:
            below.end.sharpen(below.simplest, above.simplest)
            found.append(Crossing(below.end.lower, below.end.upper, "second" if above.sign > 0 else "first"))
    return tuple(found)


def lifetime_margin(first: Signature, second: Signature, order: str) -> Any:
    """The polynomial in the odds that is negative exactly where the order between the lifetimes breaks."""
    n = max(len(first), len(second))
    one, two = path_polynomial(first, n), path_polynomial(second, n)
    if order == "st":
        return two - one
    if order == "rh":
        everything = type(one)([1, 1]) ** n
        one, two = everything - one, everything - two
    elif order == "lr":
        one, two = density(one, n), density(two, n)
    return ratio_falls(two, one)


def signature_breach(first: Signature, second: Signature, order: str) -> tuple[int, ...] | None:
    """The one or two failure numbers at which the order between the signatures breaks, or None."""
    n = max(len(first), len(second))
    first, second = lifted(first, n), lifted(second, n)
    rows = list(enumerate(zip(first, second, strict=True), 1))
    if order != "lr":
        tails = enumerate(zip(tail(first), tail(second), strict=True))
        rows = [(k, (1 - one, 1 - two) if order == "rh" else (one, two)) for k, (one, two) in tails]
    if order == "st":
        return next(((k,) for k, (one, two) in rows if one > two), None)
    # Once every 0/0 is left out, the ratios rise throughout if they do from each to the next.
    neighbours = pairwise(row for row in rows if any(row[1]))
    return next(((i, j) for (i, (a, b)), (j, (c, d)) in neighbours if a * d < c * b), None)


def _signatures(a: Any, b: Any) -> tuple[Signature, Signature]:
    return as_signature(a, "The first signature"), as_signature(b, "The second signature")


def by_lifetimes(first: Signature, second: Signature, order: str) -> Verdict:
    """The exact verdict for all i.i.d. laws. In st, the masses may sum to less than 1."""
    margin, name = lifetime_margin(first, second, order), ORDERS[order]
    if (found := breach(margin, 1 if order == "st" else 2)) is None:
        why = "it is never more reliable" if order == "st" else f"{_RATIOS[order]} never rises with p"
        reason = f"The first is smaller in the {name} for every i.i.d. law: {why}."
        return Verdict(True, reason, details={"ranges": ()})
    witness, ranges = found
    why = "it is more reliable" if order == "st" else f"{_RATIOS[order]} rises"
    reason = (
        f"The first is not smaller in the {name}: {why} for component reliabilities {show_ranges(ranges)}, "
        f"such as {show_witness(witness)}."
    )
    return Verdict(False, reason, witness=witness, details={"ranges": ranges})


def _by_signatures(first: Signature, second: Signature, order: str) -> Verdict:
    name = ORDERS[order]
    if (witness := signature_breach(first, second, order)) is None:
        return Verdict(True, f"The first signature is smaller in the {name}, and so is the lifetime for i.i.d. laws.")
    why = "its tail is larger" if order == "st" else f"the ratio of the {_SEQUENCES[order]}, second over first, falls"
    reason = (
        f"The first signature is not smaller in the {name}: {why} {show_witness(witness, 'k')}. "
        "The lifetimes may still be ordered."
    )
    return Verdict(False, reason, witness=witness)


def _under_law(a: Any, b: Any, order: str, lifetimes: Any) -> Verdict:
    from mssig.analysis.orders.under_law import breach_in_time, common_margin, times_at

    # A continuous lifetime passes through every reliability, so one i.i.d. law is as good as all of them.
    if (margin := common_margin(lifetimes, a, b)) is not None:
        found = by_lifetimes(*_signatures(a, b), order)
        witness, grounds = None if found else times_at(margin, found.witness), "as under every i.i.d. law"
    else:
        witness, count = breach_in_time(a, b, order, lifetimes)
        grounds = f"at all {count:,} times checked"
    if witness is None:
        return Verdict(True, f"Under this law the first is smaller in the {ORDERS[order]}, {grounds}.", exact=False)
    why = "it is more reliable" if order == "st" else f"the ratio of the {_FUNCTIONS[order]}, second over first, falls"
    reason = f"Under this law the first is not smaller in the {ORDERS[order]}: {why} {show_witness(witness, 't')}."
    return Verdict(False, reason, witness=witness, exact=False)
