"""Reliability economics: the design that best trades performance against cost (Dugas and Samaniego, 2007)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.analysis.catalogue_table import catalogue_signatures
from mssig.errors import InputError, one_of
from mssig.rationals import as_fraction, as_whole, is_exact, show_number
from mssig.signatures.arrays import indexed
from mssig.signatures.mixed import Signature, as_signature, listed
from mssig.signatures.notation import show_vector
from mssig.systems.catalogue import catalogue_paths
from mssig.systems.families import k_out_of_n
from mssig.systems.system import System

__all__ = ["Design", "design_criterion", "optimal_design", "salvage_cost"]

_SMALL_POWER = 100  # up to this numerator and denominator of r, two values are compared in exact arithmetic


@dataclass(frozen=True, repr=False, eq=False)
class Design:
    """The best design under a criterion.

    Attributes
    ----------
    signature
        Its signature, in fractions.
    value
        Its criterion: a fraction, or a float if the performance or the cost holds floats or r is not whole.
    systems
        The one or two k-out-of-n systems that a mixed design draws from. Otherwise, every candidate that has
        this signature.
    weights
        The probability of drawing each of `systems` in a mixed design, and otherwise empty.
    """

    signature: xr.DataArray
    value: Fraction | float
    systems: tuple[Any, ...]
    weights: tuple[Fraction, ...] = ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return NotImplemented
        same = (self.value, self.systems, self.weights) == (other.value, other.systems, other.weights)
        return same and self.signature.equals(other.signature)

    def __repr__(self) -> str:
        masses = self.signature.values.tolist()
        lines = [f"Optimal design, of value {show_number(self.value)} and signature {show_vector(masses)}"]
        if self.weights:
            votes = ((len(masses) - i, mass) for i, mass in enumerate(masses) if mass)
            lines += [f"{k}-out-of-{len(masses)}:G with probability {show_number(mass)}" for k, mass in votes]
        else:
            lines += [repr(one) if isinstance(one, System) else show_vector(one) for one in self.systems[:3]]
            lines += [f"and {len(self.systems) - 3} more"] * (len(self.systems) > 3)
        return "\n  ".join(lines)

    def _repr_html_(self) -> str:
        heading, *systems = map(escape, repr(self).split("\n  "))
        return f"<p>{heading}</p><ul>{''.join(f'<li>{system}</li>' for system in systems)}</ul>"


def design_criterion(system: Any, performance: Any, cost: Any, *, r: Any = 1) -> Fraction | float:
    """The criterion ``m_r = sum a_k s_k / (sum c_k s_k)^r`` of a system or a signature s.

    The other parameters, and the type of the value, are as in `optimal_design`.

    Examples
    --------
    >>> ms.design_criterion(ms.bridge(), [1, 2, 3, 4, 5], [6, 7, 8, 9, 10])
    Fraction(3, 8)
    """
    criterion = _Criterion(performance, cost, r)
    return criterion.value(criterion.candidate(system, "The system"))


def optimal_design(performance: Any, cost: Any, *, r: Any = 1, among: Any = "mixed") -> Design:
    """The design of order n with the largest ``sum a_k s_k / (sum c_k s_k)^r``.

    Parameters
    ----------
    performance, cost
        The vectors a and c: the worth, at least 0, and the cost, above 0, of a system that fails at the k-th
        component failure, for k = 1..n. See `expected_order_statistics` and `salvage_cost`.
    r
        The weight of cost, above 0.
    among
        ``"mixed"`` for all mixed systems, of which the best mixes at most two k-out-of-n systems; ``"coherent"``
        for the catalogue, up to order 6; or a list of systems or signatures of order n. A tie goes to the first.

    Examples
    --------
    >>> ms.optimal_design([1, 4, 5], [4, 5, 12], r="1/3")
    Optimal design, of value 2.33921 and signature (0, 1, 0)
      2-out-of-3:G with probability 1
    """
    criterion = _Criterion(performance, cost, r)
    n = len(criterion.cost)
    weights: tuple[Fraction, ...] = ()
    if not isinstance(among, str):
        given = list(among.values() if isinstance(among, Mapping) else among) if isinstance(among, Iterable) else []
        if not given:
            raise InputError("among must be 'mixed', 'coherent' or a list of one or more systems.")
        signatures = [criterion.candidate(one, f"Candidate {j}") for j, one in enumerate(given, 1)]
        best = max(signatures, key=criterion.rank)
        pairs = zip(given, signatures, strict=True)
        systems = [one if isinstance(one, System) else own for one, own in pairs if own == best]
    elif one_of(among, ("mixed", "coherent"), "among") == "coherent":
        signatures, rows = catalogue_signatures(n)
        best = max((signatures[row] for row in dict.fromkeys(rows.tolist())), key=criterion.rank)
        paths = catalogue_paths(n)
        systems = [System.from_paths(paths[j]) for j in np.flatnonzero(rows == signatures.index(best))]
    else:
        mixture = max(criterion.mixtures(), key=criterion.rank)
        best = tuple(mixture.get(i, Fraction(0)) for i in range(n))
        systems, weights = [k_out_of_n(n - i, n) for i in sorted(mixture)], tuple(filter(None, best))
    array = indexed(np.array(best, dtype=object), ["k"], 1, "signature", method="optimal design", exact=True)
    return Design(array, criterion.value(best), tuple(systems), weights)


def salvage_cost(n: int, fixed: Any, component: Any, salvage: Any) -> xr.DataArray:
    """The cost of a system that fails at the k-th failure, if its n - k working components are sold.

    ``c_k = fixed + n component - (n - k) salvage``, where `component` is the price of one component and `salvage`
    the part of it that a used one fetches.

    Examples
    --------
    >>> [str(x) for x in ms.salvage_cost(3, fixed=10, component=2, salvage=0.5).values]
    ['15', '31/2', '16']
    """
    limits.check("components", n := as_whole(n, "n"), "The system has {} components", None)
    base, price = as_fraction(fixed, "The fixed cost"), as_fraction(component, "The price of a component")
    if base < 0 or not 0 <= (back := as_fraction(salvage, "The salvage value")) <= price:
        raise InputError(
            f"The fixed cost ({fixed}) must be at least 0, and the salvage value ({salvage}) between 0 and the "
            f"price of a component ({component})."
        )
    costs = np.array([base + n * price - (n - k) * back for k in range(1, n + 1)], dtype=object)
    return indexed(costs, ["k"], 1, "cost", method="salvage model", exact=True)


class _Criterion:
    """m_r for fixed a, c and r. A design is its signature, or just the non-zero entries by place."""

    def __init__(self, performance: Any, cost: Any, r: Any) -> None:
        named = {"performance": performance, "cost": cost}
        given = {name: listed(vector, f"The {name} must be a list of numbers") for name, vector in named.items()}
        self.performance, self.cost = (
            [as_fraction(entry, f"The {name} at k = {k}") for k, entry in enumerate(vector, 1)]
            for name, vector in given.items()
        )
        if len(self.performance) != len(self.cost):
            raise InputError(f"The performance has {len(self.performance)} entries but the cost has {len(self.cost)}.")
        for k, (a, c) in enumerate(zip(self.performance, self.cost, strict=True), 1):
            if a < 0 or c <= 0:
                raise InputError(
                    f"At k = {k} the performance is {show_number(a)} and the cost {show_number(c)}. A performance "
                    "must be at least 0 and a cost above 0."
                )
        self.r = as_fraction(r, "The exponent r")
        if not 0 < self.r <= 1000:
            raise InputError(f"The exponent r must be above 0 and at most 1000, not {r}.")
        self.exact = self.r.denominator == 1 and all(is_exact(entry) for vector in given.values() for entry in vector)

    def candidate(self, system: Any, what: str) -> Signature:
        if len(signature := as_signature(system, what)) != len(self.cost):
            raise InputError(
                f"{what} has {len(signature)} components, but the performance and the cost are for "
                f"{len(self.cost)}. Add irrelevant components to a smaller one with ms.equivalent_signature."
            )
        return signature

    def value(self, design: Signature) -> Fraction | float:
        a, c = self._means(design)
        return a / c**self.r.numerator if self.exact else float(self._decimal(a, c))

    def rank(self, design: Signature | dict[int, Fraction]) -> Fraction | Decimal:
        """A number that rises with the value."""
        (a, c), (p, q) = self._means(design), self.r.as_integer_ratio()
        return a**q / c**p if max(p, q) <= _SMALL_POWER else self._decimal(a, c)

    def mixtures(self) -> Iterator[dict[int, Fraction]]:
        """The only mixed systems that can be best: the pure ones, and the stationary points of the frontier."""
        yield from ({i: Fraction(1)} for i in range(len(self.cost)))
        for i, j in pairwise(_upper_hull(self.cost, self.performance)):
            if self.r != 1 and (rise := self.performance[j] - self.performance[i]) > 0:
                # The derivative of (a + w rise) / (c + w run)^r vanishes at this weight w.
                run = self.cost[j] - self.cost[i]
                w = (self.r * self.performance[i] / rise - self.cost[i] / run) / (1 - self.r)
                if 0 < w < 1:
                    yield {i: 1 - w, j: w}

    def _means(self, design: Signature | dict[int, Fraction]) -> tuple[Fraction, Fraction]:
        masses = design.items() if isinstance(design, dict) else list(enumerate(design))
        a, c = (sum((vector[i] * mass for i, mass in masses), Fraction(0)) for vector in (self.performance, self.cost))
        return a, c

    def _decimal(self, a: Fraction, c: Fraction) -> Decimal:
        with localcontext(prec=60, Emin=MIN_EMIN, Emax=MAX_EMAX):
            above, below, r = (Decimal(x.numerator) / x.denominator for x in (a, c, self.r))
            return above / below**r


def _upper_hull(x: Sequence[Fraction], y: Sequence[Fraction]) -> list[int]:
    """The corners of the upper convex hull of some points, from left to right."""
    hull: list[int] = []
    highest = {x[i]: i for i in sorted(range(len(x)), key=y.__getitem__)}
    for _, k in sorted(highest.items()):
        while len(hull) > 1:
            i, j = hull[-2:]
            if (y[j] - y[i]) * (x[k] - x[i]) > (y[k] - y[i]) * (x[j] - x[i]):
                break
            hull.pop()
        hull.append(k)
    return hull
