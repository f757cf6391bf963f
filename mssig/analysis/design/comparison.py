"""Two designs, side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from html import escape
from typing import Any

import xarray as xr

from mssig.analysis.design.comparison_tables import tables_of
from mssig.analysis.design.measures import masses_of, measures_of, structure_of
from mssig.analysis.lifetime.by_type import is_dominated
from mssig.analysis.orders.ageing import preserves
from mssig.analysis.orders.iid import ORDERS, Crossing, by_lifetimes, crossings_of, is_smaller
from mssig.analysis.orders.joint import is_orthant_smaller, precedence
from mssig.errors import InputError, TooLargeError
from mssig.labels import check_known, union_of
from mssig.lifetimes.laws.empirical import Empirical
from mssig.rationals import as_fraction, show_number
from mssig.signatures.notation import show_beside
from mssig.signatures.survival import survival_signature
from mssig.signatures.types import Types, restricted
from mssig.systems.multistate import MultistateSystem
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System
from mssig.tabular import one_line
from mssig.verdict import Verdict

__all__ = ["Comparison", "compare"]

_JOINT_ENTRIES = 50_000  # past this, a joint signature would take far longer than all the rest
_SHOWN_ROWS = 24


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """What `compare` finds. Every pair is in the order of `names`.

    Attributes
    ----------
    names
        Those of the two designs.
    better
        The name of the one that is more reliable under every i.i.d. law, or None.
    summary
        Which is better and in what sense, or where the curves cross.
    orders
        By name, the verdicts on "the first is smaller" and on "the second is smaller". ``"st"``, ``"hr"``, ``"rh"``
        and ``"lr"`` hold for all i.i.d. laws; ``"st signature"`` and so on are the conditions on signatures, and
        ``"st law"`` and so on are under the given law. Others are ``"survival signature"`` and ``"upper orthant"``.
    ageing
        The verdicts of `preserves`, for ``"IFR"`` and ``"DFR"``.
    crossings
        The points at which the reliability curves cross.
    measures
        Pairs of results, by the name of the function that gives them, with None where a design has none.
        ``"minimal_paths"`` is their number.
    precedence
        The result of `precedence`, for systems that share components.
    levels
        For multistate systems, the comparison of each level, which has the crossings and the measures.
    notes
        The settings, and whatever was left out for its size.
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
        return "\n\n".join(filter(None, [one_line(self.summary), *tables, "\n".join(map(one_line, self.notes))]))

    def _repr_html_(self) -> str:
        tables = "".join(table.html(_SHOWN_ROWS) for table in tables_of(self))
        return f"<p><strong>{escape(self.summary)}</strong></p>{tables}<p>{escape(' '.join(self.notes))}</p>"


def compare(
    a: Any,
    b: Any,
    *,
    names: Sequence[str] = ("first", "second"),
    lifetimes: Any = None,
    types: Types | None = None,
    p: Any = "9/10",
) -> Comparison:
    """Two designs side by side: orders, crossings, ageing, signatures, mean life, cost rate and importance.

    Parameters
    ----------
    a, b
        Systems of any sizes, with or without unreliable links; signatures; or two multistate systems.
    names
        What to call them.
    lifetimes
        A law for the mean life, the cost rate and the precedence, under which the orders are tested as well.
        Without it the components are unit exponentials, and those results are exact.
    types
        The types of the components of both, for the survival signatures and their dominance.
    p
        The component reliability at which to give the reliability and Birnbaum's measure.

    Examples
    --------
    >>> result = ms.compare(ms.bridge(), ms.k_out_of_n(2, 3), names=["bridge", "vote"])
    >>> print(result.summary)
    Neither is better under every i.i.d. law: the reliability curves cross at p = 1/2, above which 'bridge' is better.
    >>> result.measures["cost_rate"]
    (Fraction(180, 49), Fraction(12, 5))
    """
    if isinstance(names, str) or len(pair := tuple(map(str, names))) != 2 or pair[0] == pair[1]:
        raise InputError(f"names must be two different names, not {names!r}.")
    chance = as_fraction(p, "The probability p")
    as_probabilities(chance, "The probability p")
    if types is not None:
        if not all(hasattr(design, "components") for design in (a, b)):
            raise InputError("A signature has no components to give types to. Compare systems, or leave out types.")
        everything = union_of([a.components, b.components])
        check_known((c for members in restricted(types, None).values() for c in members), everything, "types")
    how = _of_levels if isinstance(a, MultistateSystem) or isinstance(b, MultistateSystem) else _of_binary
    return how(a, b, (pair[0], pair[1]), lifetimes, types, chance)


def _both(decide: Callable[[Any, Any], Verdict], a: Any, b: Any) -> tuple[Verdict, Verdict]:
    return decide(a, b), decide(b, a)


def _of_binary(a: Any, b: Any, names: tuple[str, str], lifetimes: Any, types: Types | None, p: Fraction) -> Comparison:
    law = "unit exponential components" if lifetimes is None else "the given law"
    notes = [f"Mean life and cost rate are for {law}; reliability and Birnbaum's measure are at p = {show_number(p)}."]

    def within_limits(name: str, compute: Callable[[], Any]) -> Any:
        try:
            return compute()
        except TooLargeError as error:
            notes.append(f"Left out {name}. {error}")
            return None

    masses = masses_of(a, "The first signature"), masses_of(b, "The second signature")
    linked = isinstance(a, ProbabilisticSystem) or isinstance(b, ProbabilisticSystem)
    orders = {order: _both(partial(by_lifetimes, order=order), *masses) for order in (["st"] if linked else ORDERS)}
    ageing = {}
    if not linked:
        for order in ORDERS:
            orders[f"{order} signature"] = _both(partial(is_smaller, order=order, criterion="signature"), *masses)
        # A table of lifetimes has no density, which lr compares.
        for order in () if lifetimes is None else ["st", "hr", "rh"] if isinstance(lifetimes, Empirical) else ORDERS:
            decide = partial(is_smaller, order=order, lifetimes=lifetimes)
            if verdicts := within_limits(f"the {ORDERS[order]} under the law", partial(_both, decide, a, b)):
                orders[f"{order} law"] = verdicts
        ageing = {kind: (preserves(masses[0], kind), preserves(masses[1], kind)) for kind in ("IFR", "DFR")}
    first, second = (
        {name: within_limits(name, compute) for name, compute in measures_of(design, own, p, lifetimes)}
        for design, own in zip((a, b), masses, strict=True)
    )
    measures = {name: (first.get(name), second.get(name)) for name in first | second}
    if structure_of(a) and structure_of(b) and (linked or types is not None):
        tables = [survival_signature(x, types=types and restricted(types, x.components)) for x in (a, b)]
        measures["survival_signature"], orders["survival signature"] = (
            (tables[0], tables[1]),
            _both(is_dominated, *tables),
        )
    chances = None
    if isinstance(a, System) and isinstance(b, System) and not set(a.components).isdisjoint(b.components):
        if len({*a.components, *b.components}) ** 2 <= _JOINT_ENTRIES:
            chances = within_limits("the precedence", partial(precedence, a, b, lifetimes=lifetimes))
        else:
            notes.append("Left out the precedence, which needs a large joint signature; ms.precedence computes it.")
    found = crossings_of(*masses)
    better, summary = _conclusion(names, orders, found)
    return Comparison(names, better, summary, orders, ageing, found, measures, chances, (), tuple(notes))


def _of_levels(a: Any, b: Any, names: tuple[str, str], lifetimes: Any, types: Types | None, p: Fraction) -> Comparison:
    if not (isinstance(a, MultistateSystem) and isinstance(b, MultistateSystem) and a.m == b.m):
        raise InputError(
            "A multistate system is compared with one that has as many levels. Choose the levels to compare from "
            ".decompose(), or with --level on the command line."
        )
    pairs = zip(a.decompose(), b.decompose(), strict=True)
    levels = tuple(_of_binary(first, second, names, lifetimes, types, p) for first, second in pairs)
    orders = {order: _both(partial(is_smaller, order=order), a, b) for order in ORDERS}
    notes = list(dict.fromkeys(note for level in levels for note in level.notes))
    if max(a.n, b.n) ** a.m <= _JOINT_ENTRIES:
        orders["upper orthant"] = _both(is_orthant_smaller, a, b)
    else:
        notes.append("Left out the orthant order, which needs large joint signatures; ms.is_orthant_smaller tests it.")
    better, summary = _conclusion(names, orders, ())
    if any(orders["st"]):
        summary = f"At every level: {summary}"
    else:
        summary = " ".join(f"Level {j}: {level.summary}" for j, level in enumerate(levels, 1))
    ageing = {kind: (preserves(a, kind), preserves(b, kind)) for kind in ("IFR", "DFR")}
    return Comparison(names, better, summary, orders, ageing, levels=levels, notes=tuple(notes))


def _conclusion(
    names: tuple[str, str], orders: dict[str, tuple[Verdict, Verdict]], found: tuple[Crossing, ...]
) -> tuple[str | None, str]:
    """The better design under all i.i.d. laws, and the sentences that say so."""
    better = None
    if all(orders["st"]):
        text = "The two are equally reliable under every i.i.d. law."
    elif any(orders["st"]):
        worse = int(bool(orders["st"][1]))
        better, senses = names[1 - worse], [o for o in ORDERS if o in orders and orders[o][worse]]
        listed = " and ".join(filter(None, [", ".join(senses[:-1]), senses[-1]]))
        text = f"{better!r} is better under every i.i.d. law: its lifetime is larger in {listed}."
    else:
        points = [
            f"at p = {show_beside(point.lower, 0)}, above which {names[point.better_above == 'second']!r} is better"
            for point in found
        ]
        text = f"Neither is better under every i.i.d. law: the reliability curves cross {'; and '.join(points)}."
    for key, opening, sense in [
        ("st law", "Under the given law", "is more reliable at all times"),
        ("survival signature", "By the survival signatures", "is more reliable whatever the laws of the types"),
    ]:
        if key in orders:
            held = [names[1 - i] for i, verdict in enumerate(orders[key]) if verdict]
            who = "they are equal" if len(held) == 2 else f"{held[0]!r} {sense}" if held else "neither dominates"
            text += f" {opening}, {who}."
    return better, text
