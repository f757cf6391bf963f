"""Reliability economics: the design that best trades performance against cost (Dugas and Samaniego, 2007)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import accumulate
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.analysis.design.catalogue_table import catalogue_signatures
from mssig.analysis.design.trade_off import TradeOff
from mssig.errors import InputError, one_of
from mssig.labels import as_components
from mssig.rationals import as_fraction, as_whole, show_number
from mssig.signatures.arrays import indexed
from mssig.signatures.notation import show_vector
from mssig.systems.families.catalogue import catalogue_paths
from mssig.systems.families.classical import k_out_of_n
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

__all__ = ["Design", "design_criterion", "expected_order_statistics", "optimal_design", "salvage_cost"]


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
    criterion = TradeOff(performance, cost, r)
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
    criterion = TradeOff(performance, cost, r)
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


def expected_order_statistics(n: int, lifetimes: Any = None) -> xr.DataArray:
    """The mean time of the k-th of n component failures, for k = 1..n.

    As the performance vector, it makes ``sum a_k s_k`` the mean lifetime under an exchangeable law. `lifetimes` is
    a law of n components or a distribution. Without it they are unit exponentials, and the means are exact.

    Examples
    --------
    >>> [str(x) for x in ms.expected_order_statistics(3).values]
    ['1/3', '5/6', '11/6']
    """
    components, name = as_components(n := as_whole(n, "n")), "expected_order_statistics"
    if lifetimes is None:
        limits.check_memory(n * n // 2, "The exact means", "give a distribution")
        means = list(accumulate(Fraction(1, working) for working in range(n, 0, -1)))
        return indexed(np.array(means, dtype=object), ["k"], 1, name, method="exponential spacings", exact=True)
    from mssig.analysis.lifetime.means import mean_lifetime

    if len(components := getattr(lifetimes, "components", components)) != n:
        raise InputError(f"The lifetimes are those of {len(components)} components, but n is {n}.")
    counter = MultistateSystem.from_capacities(dict.fromkeys(components, 1), range(1, n + 1))
    found = mean_lifetime(counter, lifetimes)
    return indexed(found.values[::-1], ["k"], 1, name, **found.attrs)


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
