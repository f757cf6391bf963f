"""The Hasse diagram of a set of systems under a stochastic order."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from math import comb
from typing import Any, TypeAlias

import networkx as nx

from mssig import limits
from mssig.analysis.orders.arguments import SystemOrSignature
from mssig.analysis.orders.on_curves import curves_of
from mssig.analysis.orders.stochastic_orders import CRITERIA, Criterion, Order, OrderName, order_named
from mssig.errors import InputError, one_of
from mssig.progress import Progress
from mssig.signatures.mixed import Signature, as_signature, lifted, tail

__all__ = ["hasse_diagram"]

_IsBelow: TypeAlias = Callable[[Signature, Signature], bool]


def hasse_diagram(
    systems: Mapping[Any, SystemOrSignature] | Iterable[SystemOrSignature],
    order: OrderName = "st",
    *,
    criterion: Criterion = "lifetime",
) -> nx.DiGraph:
    r"""The order among some systems, with an edge from each to those just above it.

    There is an edge from a to b when :math:`T_a < T_b` in the order, and no system c has :math:`T_a < T_c < T_b`.

    Parameters
    ----------
    systems : mapping or sequence
        Binary systems or signatures, of any sizes: a mapping by name, or a sequence, whose places from 0 are
        the names.
    order : {"st", "hr", "rh", "lr"}
        As in `is_smaller`. The graph keeps it as an attribute.
    criterion : {"lifetime", "signature"}
        As in `is_smaller`. The graph keeps it as an attribute.

    Returns
    -------
    networkx.DiGraph
        Systems whose lifetimes have the same law share the node of the first of them. Each node has the
        attributes ``members``, their names, and ``signature``, that of the first. One system is smaller than
        another exactly when a path leads from its node to the other's.

    Notes
    -----
    It costs at most one exact comparison for each pair of distinct signatures, and none for a pair that
    transitivity settles.

    References
    ----------
    Navarro, J. and Rubio, R. (2011). A note on necessary and sufficient conditions for ordering properties of
    coherent systems with exchangeable components. *Naval Research Logistics* 58, 478–489.

    Examples
    --------
    >>> designs = {"series": ms.series(2), "vote": ms.k_out_of_n(2, 3), "bridge": ms.bridge()}
    >>> sorted(ms.hasse_diagram(designs).edges)
    [('series', 'bridge'), ('series', 'vote')]
    """
    record = order_named(order)
    criterion_name = one_of(criterion, CRITERIA, "criterion")
    is_below = _TESTS[criterion_name](record)
    if not record.implies_usual:
        raise record.refusal("is not known to imply the usual order, by which a Hasse diagram ranks. Use is_smaller")
    if isinstance(systems, str) or not isinstance(systems, Iterable):
        raise InputError(f"Give a list of systems or a mapping by name, not this {type(systems).__name__}.")
    named = systems.items() if isinstance(systems, Mapping) else enumerate(systems)
    signatures = {name: as_signature(system, f"The signature {name!r}") for name, system in named}

    # Two lifetimes have the same law exactly when the signatures agree at a common size.
    n = max(map(len, signatures.values()), default=0)
    members: dict[Signature, list[Hashable]] = {}
    for name, signature in signatures.items():
        members.setdefault(lifted(signature, n), []).append(name)

    graph = nx.DiGraph(order=record.name, criterion=criterion_name)
    for names in members.values():
        graph.add_node(names[0], members=tuple(names), signature=signatures[names[0]])
    for lower, upper in _covering_pairs(members, is_below):
        graph.add_edge(members[lower][0], members[upper][0])
    return graph


def _covering_pairs(signatures: Iterable[Signature], is_below: _IsBelow) -> Iterator[tuple[Signature, Signature]]:
    """The pairs of distinct signatures of one size in which the first is just below the second."""
    # The usual order implies a smaller area under the reliability curve, which is the mean of the tail.
    ranked = sorted(signatures, key=lambda signature: sum(tail(signature)))
    pairs = comb(len(ranked), 2)
    limits.check("function_calls", pairs, "The Hasse diagram compares {} pairs of signatures", None)
    # Bit i of below[j] says that signature i is known to be at or below signature j.
    below = [1 << j for j in range(len(ranked))]
    with Progress("Ordering the systems", pairs) as progress:
        for j, upper in enumerate(ranked):
            # Nearest first, so what is not yet known to be below can only be just below.
            for i in reversed(range(j)):
                known = below[j] & (1 << i)
                if not known and is_below(ranked[i], upper):
                    yield ranked[i], upper
                    below[j] |= below[i]
                progress.advance()


def _test_of_lifetimes(order: Order) -> _IsBelow:
    criterion = order.require_on_curves()
    return lambda first, second: criterion.is_met(*curves_of(first, second))


def _test_of_signatures(order: Order) -> _IsBelow:
    condition = order.require_on_signatures()
    return lambda first, second: condition.breach(first, second) is None


_TESTS = {"lifetime": _test_of_lifetimes, "signature": _test_of_signatures}
