"""Two designs, side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from html import escape
from typing import Any, TypeAlias, TypeVar

import xarray as xr

from mssig.analysis.design.comparison_tables import tables_of
from mssig.analysis.design.conclusion import DOMINANCE, UPPER_ORTHANT, Verdicts, conclusion
from mssig.analysis.design.cost_rate import has_ties
from mssig.analysis.design.measures import masses_of, measures_of, structure_of
from mssig.analysis.lifetime.by_type import is_dominated
from mssig.analysis.orders.ageing import preservation
from mssig.analysis.orders.ageing_classes import preservable_classes
from mssig.analysis.orders.arguments import SystemOrSignature
from mssig.analysis.orders.iid import Crossing, by_lifetimes, by_signatures, crossings_of, verdict_by_levels
from mssig.analysis.orders.joint import is_orthant_smaller
from mssig.analysis.orders.precedence import precedence
from mssig.analysis.orders.stochastic_orders import ORDERS, USUAL, Order
from mssig.analysis.orders.under_law import UnderLaw
from mssig.errors import InputError, TooLargeError
from mssig.labels import check_known, union_of
from mssig.lifetimes.laws.given import Lifetimes
from mssig.rationals import Number, as_fraction, show_number
from mssig.signatures.mixed import Signature
from mssig.signatures.survival import survival_signature
from mssig.signatures.types import Types, restricted
from mssig.systems.multistate import MultistateSystem, real_components
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System
from mssig.tabular import one_line
from mssig.verdict import Verdict

__all__ = ["Comparison", "compare"]

#: What can be compared: a system of any kind, or a signature.
Candidate: TypeAlias = SystemOrSignature | ProbabilisticSystem
_T = TypeVar("_T")

_JOINT_ENTRIES = 50_000  # past this, a joint signature would take far longer than all the rest
_SHOWN_ROWS = 24


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """What `compare` finds. Every pair is in the order of `names`.

    Attributes
    ----------
    names : tuple of str
        Those of the two designs.
    better : str or None
        The name of the one that is more reliable under every i.i.d. law, or None.
    summary : str
        Which is better and in what sense, or where the curves cross.
    orders : dict
        By name, the verdicts on "the first is smaller" and on "the second is smaller". ``"st"``, ``"hr"``, ``"rh"``
        and ``"lr"`` hold for all i.i.d. laws; ``"st signature"`` and so on are the conditions on signatures, and
        ``"st law"`` and so on are under the given law. Others are ``"survival signature"`` and ``"upper orthant"``.
    ageing : dict
        The verdicts of `preserves`, for ``"IFR"`` and ``"DFR"``.
    crossings : tuple of Crossing
        The points at which the reliability curves cross.
    measures : dict
        Pairs of results, by the name of the function that gives them, with None where a design has none.
        ``"minimal_paths"`` is their number.
    precedence : xarray.DataArray or None
        The result of `precedence`, for systems that share components.
    levels : tuple of Comparison
        For multistate systems, the comparison of each level, which has the crossings and the measures.
    notes : tuple of str
        The settings, and whatever was left out for its size.

    Examples
    --------
    >>> result = ms.compare(ms.series(2), ms.parallel(2), names=["series", "parallel"])
    >>> result.better, [bool(verdict) for verdict in result.orders["hr"]]
    ('parallel', [True, False])
    """

    names: tuple[str, str]
    better: str | None
    summary: str
    orders: dict[str, tuple[Verdict, Verdict]]
    ageing: dict[str, tuple[Verdict, Verdict]] = field(default_factory=dict)
    crossings: tuple[Crossing, ...] = ()
    measures: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    precedence: xr.DataArray | None = None
    levels: tuple["Comparison", ...] = ()
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        tables = [table.text(_SHOWN_ROWS) for table in tables_of(self)]
        notes = "\n".join(map(one_line, self.notes))
        return "\n\n".join(part for part in (one_line(self.summary), *tables, notes) if part)

    def _repr_html_(self) -> str:
        tables = "".join(table.html(_SHOWN_ROWS) for table in tables_of(self))
        return f"<p><strong>{escape(self.summary)}</strong></p>{tables}<p>{escape(' '.join(self.notes))}</p>"


def compare(
    a: Candidate,
    b: Candidate,
    *,
    names: Sequence[str] = ("first", "second"),
    lifetimes: Lifetimes | None = None,
    types: Types | None = None,
    p: Number = "9/10",
) -> Comparison:
    r"""Two designs side by side: orders, crossings, ageing, signatures, mean life, cost rate and importance.

    With the reliability polynomials of the two, the second is called better when they differ and

    .. math:: h_1(p) \le h_2(p), \qquad 0 < p < 1.

    Parameters
    ----------
    a, b : System, ProbabilisticSystem, MultistateSystem or signature
        Systems of any sizes, with or without unreliable links; signatures; or two multistate systems.
    names : pair of str
        What to call them.
    lifetimes : Law or distribution, optional
        A law for the mean life, the cost rate and the precedence, under which the orders are tested as well.
        Without it the components are unit exponentials, and those results are exact. A design's cost rate counts the
        failures of its own components only.
    types : mapping, optional
        The types of the components of both, for the survival signatures and their dominance.
    p : number
        The component reliability at which to give the reliability and Birnbaum's measure.

    Returns
    -------
    Comparison
        It holds each order by every criterion that suits the designs and the law.

    Notes
    -----
    It costs the functions that it gathers, of which `precedence` and the orders under a law are the dearest. A
    measure that would pass a limit is left out, with a note.

    References
    ----------
    Kochar, S., Mukerjee, H. and Samaniego, F. J. (1999). The signature of a coherent system and its application to
    comparisons among systems. *Naval Research Logistics* 46, 507–523.

    The choice of measures follows the comparison of two communication systems in doi:10.3233/JIFS-234456.

    Examples
    --------
    >>> result = ms.compare(ms.bridge(), ms.k_out_of_n(2, 3), names=["bridge", "vote"])
    >>> print(result.summary)
    Neither is better under every i.i.d. law: the reliability curves cross at p = 1/2, above which 'bridge' is better.
    >>> result.measures["cost_rate"]
    (Fraction(180, 49), Fraction(12, 5))
    """
    pair = () if isinstance(names, str) else tuple(map(str, names))
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError(f"names must be two different names, not {names!r}.")
    reliability = as_fraction(p, "The probability p")
    as_probabilities(reliability, "The probability p")
    if types is not None:
        _check_types(types, a, b)
    settings = _Settings((pair[0], pair[1]), lifetimes, types, reliability)
    if isinstance(a, MultistateSystem) or isinstance(b, MultistateSystem):
        return _of_levels(a, b, settings)
    return _of_binary(a, b, settings)


@dataclass(frozen=True)
class _Settings:
    """The options of `compare`, checked."""

    names: tuple[str, str]
    lifetimes: Lifetimes | None
    types: Types | None
    p: Fraction

    def note(self) -> str:
        law = "unit exponential components" if self.lifetimes is None else "the given law"
        p = show_number(self.p)
        return f"Mean life and cost rate are for {law}; reliability and Birnbaum's measure are at p = {p}."


def _check_types(types: Types, a: Any, b: Any) -> None:
    if not all(hasattr(design, "components") for design in (a, b)):
        raise InputError("A signature has no components to give types to. Compare systems, or leave out types.")
    typed = (component for members in restricted(types, None).values() for component in members)
    check_known(typed, union_of([real_components(a), real_components(b)]), "types")


def _of_binary(a: Any, b: Any, settings: _Settings) -> Comparison:
    notes = [settings.note()]
    masses = masses_of(a, "The first signature"), masses_of(b, "The second signature")
    linked = isinstance(a, ProbabilisticSystem) or isinstance(b, ProbabilisticSystem)

    orders = _orders_of_lifetimes(masses, defective=linked)
    ageing = {}
    if not linked:
        orders |= _orders_of_signatures(masses)
        if settings.lifetimes is not None:
            orders |= _orders_under_law(a, b, settings.lifetimes, notes)
        ageing = _ageing(*masses)

    first = _measures(a, masses[0], settings, notes)
    second = _measures(b, masses[1], settings, notes)
    measures = {name: (first.get(name), second.get(name)) for name in first | second}
    if structure_of(a) and structure_of(b) and (linked or settings.types is not None):
        tables = _survival_signature(a, settings.types), _survival_signature(b, settings.types)
        measures["survival_signature"] = tables
        orders[DOMINANCE] = _both_ways(is_dominated, *tables)

    chances = _precedence(a, b, settings.lifetimes, notes)
    crossings = crossings_of(*masses)
    better, summary = conclusion(settings.names, orders, crossings)
    return Comparison(settings.names, better, summary, orders, ageing, crossings, measures, chances, notes=tuple(notes))


def _of_levels(a: Candidate, b: Candidate, settings: _Settings) -> Comparison:
    if not (isinstance(a, MultistateSystem) and isinstance(b, MultistateSystem) and a.m == b.m):
        raise InputError(
            "A multistate system is compared with one that has as many levels. Choose the levels to compare from "
            ".decompose(), or with --level on the command line."
        )
    pairs = zip(a.decompose(), b.decompose(), strict=True)
    levels = tuple(_of_binary(first, second, settings) for first, second in pairs)
    notes = list(dict.fromkeys(note for level in levels for note in level.notes))

    orders = {
        name: _both_ways(partial(verdict_by_levels, order=order, decide=by_lifetimes), a, b)
        for name, order in ORDERS.items()
        if order.on_curves is not None
    }
    if max(a.n, b.n) ** a.m <= _JOINT_ENTRIES:
        orders[UPPER_ORTHANT] = _both_ways(is_orthant_smaller, a, b)
    else:
        notes.append("Left out the orthant order, which needs large joint signatures; ms.is_orthant_smaller tests it.")

    better, summary = conclusion(settings.names, orders, ())
    if any(orders[USUAL.name]):
        summary = f"At every level: {summary}"
    else:
        summary = " ".join(f"Level {j}: {level.summary}" for j, level in enumerate(levels, 1))
    return Comparison(settings.names, better, summary, orders, _ageing(a, b), levels=levels, notes=tuple(notes))


def _orders_of_lifetimes(masses: tuple[Signature, Signature], *, defective: bool) -> Verdicts:
    return {
        name: _both_ways(partial(by_lifetimes, order=order), *masses)
        for name, order in ORDERS.items()
        if order.on_curves is not None and (order.on_curves.allows_defective or not defective)
    }


def _orders_of_signatures(masses: tuple[Signature, Signature]) -> Verdicts:
    return {
        f"{name} signature": _both_ways(partial(by_signatures, order=order), *masses)
        for name, order in ORDERS.items()
        if order.on_signatures is not None
    }


def _orders_under_law(a: Any, b: Any, lifetimes: Lifetimes, notes: list[str]) -> Verdicts:
    under_law = UnderLaw([a, b], lifetimes)

    def both_ways(order: Order) -> tuple[Verdict, Verdict]:
        return under_law.is_smaller(order), under_law.is_smaller(order, backwards=True)

    found = {}
    for name, order in ORDERS.items():
        if not (order.in_comparison and under_law.can_decide(order)):
            continue
        verdicts = _within_limits(f"the {order.title} under the law", partial(both_ways, order), notes)
        if verdicts is not None:
            found[f"{name} law"] = verdicts
    return found


def _ageing(a: SystemOrSignature, b: SystemOrSignature) -> Verdicts:
    return {name: (preservation(a, ageing), preservation(b, ageing)) for name, ageing in preservable_classes().items()}


def _measures(design: Candidate, masses: Signature, settings: _Settings, notes: list[str]) -> dict[str, Any]:
    ways = measures_of(design, masses, settings.p, settings.lifetimes)
    return {name: _within_limits(name, compute, notes) for name, compute in ways}


def _survival_signature(design: System | ProbabilisticSystem, types: Types | None) -> xr.DataArray:
    return survival_signature(design, types=restricted(types, design.components) if types else types)


def _precedence(a: Candidate, b: Candidate, lifetimes: Lifetimes | None, notes: list[str]) -> xr.DataArray | None:
    if lifetimes is not None and has_ties(lifetimes):
        notes.append("Left out the precedence and the cost rate, which count failures: this law has ties.")
        return None
    if not (isinstance(a, System) and isinstance(b, System)) or set(a.components).isdisjoint(b.components):
        return None
    if len({*a.components, *b.components}) ** 2 > _JOINT_ENTRIES:
        notes.append("Left out the precedence, which needs a large joint signature; ms.precedence computes it.")
        return None
    return _within_limits("the precedence", partial(precedence, a, b, lifetimes=lifetimes), notes)


def _both_ways(decide: Callable[[Any, Any], Verdict], a: Any, b: Any) -> tuple[Verdict, Verdict]:
    return decide(a, b), decide(b, a)


def _within_limits(what: str, compute: Callable[[], _T], notes: list[str]) -> _T | None:
    """The result; or None, with a note, if it would pass a limit."""
    try:
        return compute()
    except TooLargeError as error:
        notes.append(f"Left out {what}. {error}")
        return None
