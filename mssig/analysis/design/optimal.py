"""Reliability economics: the design that best trades performance against cost (Dugas and Samaniego, 2007)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import xarray as xr

from mssig import limits
from mssig.analysis.design.catalogue_table import catalogue_signatures
from mssig.analysis.design.trade_off import TradeOff
from mssig.analysis.orders.arguments import SystemOrSignature, Vector
from mssig.errors import InputError, one_of
from mssig.labels import as_components
from mssig.rationals import Number, as_fraction, as_whole, show_number
from mssig.signatures.arrays import indexed
from mssig.signatures.mixed import Signature
from mssig.signatures.notation import show_vector
from mssig.systems.families.catalogue import catalogue_paths
from mssig.systems.families.classical import k_out_of_n
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

if TYPE_CHECKING:
    from mssig.lifetimes.laws.given import Lifetimes

__all__ = ["Design", "design_criterion", "expected_order_statistics", "optimal_design", "salvage_cost"]

_SYSTEMS_SHOWN = 3


@dataclass(frozen=True, repr=False, eq=False)
class Design:
    """The best design under a criterion, as `optimal_design` gives it.

    Attributes
    ----------
    signature : xarray.DataArray
        Its signature, in fractions.
    value : Fraction or float
        Its criterion: a fraction, or a float if the performance or the cost holds floats or r is not whole.
    systems : tuple
        The one or two k-out-of-n systems that a mixed design draws from. Otherwise, every candidate that has
        this signature.
    weights : tuple of Fraction
        The probability of drawing each of `systems` in a mixed design, and otherwise empty.

    Examples
    --------
    >>> design = ms.optimal_design([1, 4, 5], [4, 5, 12])
    >>> design.value, design.weights
    (Fraction(4, 5), (Fraction(1, 1),))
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
            shown = self.systems[:_SYSTEMS_SHOWN]
            lines += [repr(one) if isinstance(one, System) else show_vector(one) for one in shown]
            if len(shown) < len(self.systems):
                lines.append(f"and {len(self.systems) - len(shown)} more")
        return "\n  ".join(lines)

    def _repr_html_(self) -> str:
        heading, *systems = map(escape, repr(self).split("\n  "))
        return f"<p>{heading}</p><ul>{''.join(f'<li>{system}</li>' for system in systems)}</ul>"


def design_criterion(
    system: SystemOrSignature, performance: Vector, cost: Vector, *, r: Number = 1
) -> Fraction | float:
    r"""The performance of a design per unit of cost.

    .. math:: m_r = \frac{\sum_k a_k s_k}{\left(\sum_k c_k s_k\right)^r}

    Parameters
    ----------
    system : System or signature
        A binary system of order n, or its signature s.
    performance, cost : sequence of numbers
        The vectors a and c, as in `optimal_design`.
    r : number
        The weight of cost, above 0.

    Returns
    -------
    Fraction or float
        A float if the performance or the cost holds floats, or r is not whole.

    Notes
    -----
    It costs no more than the signature.

    References
    ----------
    Dugas, M. and Samaniego, F. J. (2007). On optimal system design in reliability economics frameworks. *Naval
    Research Logistics* 54, 568–582.

    Examples
    --------
    >>> ms.design_criterion(ms.bridge(), [1, 2, 3, 4, 5], [6, 7, 8, 9, 10])
    Fraction(3, 8)
    """
    criterion = TradeOff(performance, cost, r)
    return criterion.value(criterion.candidate(system, "The system"))


def optimal_design(
    performance: Vector,
    cost: Vector,
    *,
    r: Number = 1,
    among: Literal["mixed", "coherent"] | Iterable[SystemOrSignature] | Mapping[Any, SystemOrSignature] = "mixed",
) -> Design:
    r"""The design of order n with the best performance per unit of cost.

    Its signature s has the largest

    .. math:: m_r = \frac{\sum_k a_k s_k}{\left(\sum_k c_k s_k\right)^r}.

    Parameters
    ----------
    performance, cost : sequence of numbers
        The vectors a and c: the worth, at least 0, and the cost, above 0, of a system that fails at the k-th
        component failure, for k = 1..n. See `expected_order_statistics` and `salvage_cost`.
    r : number
        The weight of cost, above 0.
    among : {"mixed", "coherent"} or sequence
        ``"mixed"`` for all mixed systems, of which the best mixes at most two k-out-of-n systems; ``"coherent"``
        for the catalogue, up to order 6; or a list of systems or signatures of order n. A tie goes to the first.

    Returns
    -------
    Design
        The best signature, its value, and the systems that have it.

    Notes
    -----
    Among mixed systems it costs a convex hull of n points, and fewer than 2n values of the criterion. Otherwise it
    costs the signature of each candidate.

    References
    ----------
    Dugas, M. and Samaniego, F. J. (2007). On optimal system design in reliability economics frameworks. *Naval
    Research Logistics* 54, 568–582.

    Examples
    --------
    >>> ms.optimal_design([1, 4, 5], [4, 5, 12], r="1/3")
    Optimal design, of value 2.33921 and signature (0, 1, 0)
      2-out-of-3:G with probability 1
    """
    criterion = TradeOff(performance, cost, r)
    if isinstance(among, str):
        best = _FAMILIES[one_of(among, _FAMILIES, "among")](criterion)
    else:
        best = _best_listed(criterion, among)
    signature = indexed(np.array(best.masses, dtype=object), ["k"], 1, "signature", method="optimal design", exact=True)
    return Design(signature, criterion.value(best.masses), tuple(best.systems), best.weights)


class _Best(NamedTuple):
    masses: Signature
    systems: list[Any]
    weights: tuple[Fraction, ...] = ()


def _best_listed(criterion: TradeOff, among: object) -> _Best:
    if isinstance(among, Mapping):
        among = among.values()
    candidates = list(among) if isinstance(among, Iterable) else []
    if not candidates:
        raise InputError("among must be 'mixed', 'coherent' or a list of one or more systems.")
    signatures = [criterion.candidate(candidate, f"Candidate {j}") for j, candidate in enumerate(candidates, 1)]
    best = max(signatures, key=criterion.rank)
    winners = [candidate for candidate, signature in zip(candidates, signatures, strict=True) if signature == best]
    return _Best(best, [winner if isinstance(winner, System) else best for winner in winners])


def _best_coherent(criterion: TradeOff) -> _Best:
    signatures, rows = catalogue_signatures(criterion.n)
    in_catalogue_order = dict.fromkeys(rows.tolist())
    best = max(in_catalogue_order, key=lambda row: criterion.rank(signatures[row]))
    paths = catalogue_paths(criterion.n)
    return _Best(signatures[best], [System.from_paths(paths[j]) for j in np.flatnonzero(rows == best)])


def _best_mixed(criterion: TradeOff) -> _Best:
    n = criterion.n
    mixture = max(criterion.mixtures(), key=criterion.rank)
    masses = tuple(mixture.get(i, Fraction(0)) for i in range(n))
    # Place i, from 0, is the system that outlives i failures.
    places = sorted(mixture)
    return _Best(masses, [k_out_of_n(n - i, n) for i in places], tuple(mixture[i] for i in places))


_FAMILIES = {"mixed": _best_mixed, "coherent": _best_coherent}


def expected_order_statistics(n: int, lifetimes: "Lifetimes | None" = None) -> xr.DataArray:
    r"""The mean time of the k-th of n component failures, for k = 1..n.

    As the performance vector, it makes :math:`\sum_k a_k s_k` the mean lifetime under an exchangeable law. For unit
    exponentials it is

    .. math:: E(T_{k:n}) = \sum_{i=0}^{k-1} \frac{1}{n - i}.

    Parameters
    ----------
    n : int
        The number of components.
    lifetimes : Law or distribution, optional
        A law of n components, or their common distribution. Without it they are unit exponentials.

    Returns
    -------
    xarray.DataArray
        Over ``k``. The means are exact without `lifetimes`.

    Notes
    -----
    Under a given law it costs the mean lifetimes of the n k-out-of-n systems.

    References
    ----------
    Dugas, M. and Samaniego, F. J. (2007). On optimal system design in reliability economics frameworks. *Naval
    Research Logistics* 54, 568–582.

    Examples
    --------
    >>> [str(x) for x in ms.expected_order_statistics(3).values]
    ['1/3', '5/6', '11/6']
    """
    n = as_whole(n, "n")
    numbered = as_components(n)
    name = "expected_order_statistics"
    if lifetimes is None:
        limits.check_memory(n * n // 2, "The exact means", "give a distribution")
        means = list(accumulate(Fraction(1, working) for working in range(n, 0, -1)))
        return indexed(np.array(means, dtype=object), ["k"], 1, name, method="exponential spacings", exact=True)
    from mssig.analysis.lifetime.means import mean_by_level

    components = getattr(lifetimes, "components", numbered)
    if len(components) != n:
        raise InputError(f"The lifetimes are those of {len(components)} components, but n is {n}.")
    # Level j of this system holds while j components work, so it ends at failure n - j + 1.
    counter = MultistateSystem.from_capacities(dict.fromkeys(components, 1), range(1, n + 1))
    by_level = mean_by_level(counter, lifetimes).stating_relative_error()
    return indexed(by_level.values[::-1], ["k"], 1, name, **by_level.attrs)


def salvage_cost(n: int, fixed: Number, component: Number, salvage: Number) -> xr.DataArray:
    r"""The cost of a system that fails at the k-th failure, if its n - k working components are sold.

    .. math:: c_k = \text{fixed} + n \cdot \text{component} - (n - k) \cdot \text{salvage}

    Parameters
    ----------
    n : int
        The number of components.
    fixed : number
        The cost of the system without its components, at least 0.
    component : number
        The price of one component.
    salvage : number
        What a used component fetches, from 0 to its price.

    Returns
    -------
    xarray.DataArray
        Over ``k``, in fractions: a cost vector for `optimal_design`.

    References
    ----------
    Dugas, M. and Samaniego, F. J. (2007). On optimal system design in reliability economics frameworks. *Naval
    Research Logistics* 54, 568–582.

    Examples
    --------
    >>> [str(x) for x in ms.salvage_cost(3, fixed=10, component=2, salvage=0.5).values]
    ['15', '31/2', '16']
    """
    n = as_whole(n, "n")
    limits.check("components", n, "The system has {} components", None)
    base = as_fraction(fixed, "The fixed cost")
    price = as_fraction(component, "The price of a component")
    resale = as_fraction(salvage, "The salvage value")
    if base < 0 or not 0 <= resale <= price:
        raise InputError(
            f"The fixed cost ({fixed}) must be at least 0, and the salvage value ({salvage}) between 0 and the "
            f"price of a component ({component})."
        )
    costs = np.array([base + n * price - (n - k) * resale for k in range(1, n + 1)], dtype=object)
    return indexed(costs, ["k"], 1, "cost", method="salvage model", exact=True)
