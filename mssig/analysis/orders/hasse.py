"""The Hasse diagram of a set of systems under a stochastic order."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from mssig import limits
from mssig.analysis.orders.iid import CRITERIA, ORDERS, lifetime_margin, signature_breach
from mssig.analysis.orders.root_isolation import stretches
from mssig.errors import InputError, one_of
from mssig.progress import Progress
from mssig.signatures.mixed import Signature, as_signature, lifted, tail

__all__ = ["hasse_diagram"]


def hasse_diagram(systems: Any, order: str = "st", *, criterion: str = "lifetime") -> nx.DiGraph:
    """The order among some systems, with an edge from each to those just above it.

    Parameters
    ----------
    systems
        Binary systems or signatures, of any sizes: a mapping by name, or a sequence, whose places from 0 are
        the names.
    order, criterion
        As in `is_smaller`. The graph keeps both as attributes.

    Returns
    -------
    networkx.DiGraph
        Systems whose lifetimes have the same law share the node of the first of them. Each node has the
        attributes `members`, their names, and `signature`, that of the first. One system is smaller than
        another exactly when a path leads from its node to the other's.

    Examples
    --------
    >>> designs = {"series": ms.series(2), "vote": ms.k_out_of_n(2, 3), "bridge": ms.bridge()}
    >>> sorted(ms.hasse_diagram(designs).edges)
    [('series', 'bridge'), ('series', 'vote')]
    """
    order, criterion = one_of(order, ORDERS, "order"), one_of(criterion, CRITERIA, "criterion")
    if isinstance(systems, str) or not isinstance(systems, Iterable):
        raise InputError(f"Give a list of systems or a mapping by name, not this {type(systems).__name__}.")
    named = systems.items() if isinstance(systems, Mapping) else enumerate(systems)
    own = {name: as_signature(system, f"The signature {name!r}") for name, system in named}
    n = max(map(len, own.values()), default=0)
    classes: dict[Signature, list[Hashable]] = {}
    for name, signature in own.items():
        classes.setdefault(lifted(signature, n), []).append(name)
    pairs = len(classes) * (len(classes) - 1) // 2
    limits.check("function_calls", pairs, "The Hasse diagram compares {} pairs of signatures", None)

    graph = nx.DiGraph(order=order, criterion=criterion)
    for members in classes.values():
        graph.add_node(members[0], members=tuple(members), signature=own[members[0]])
    # Every order implies st, and so a smaller area under the reliability curve, which is the mean of the tail.
    ranked = sorted(classes, key=lambda signature: sum(tail(signature)))
    below = [1 << j for j in range(len(ranked))]
    with Progress("Ordering the systems", pairs) as progress:
        for j, upper in enumerate(ranked):
            for i in reversed(range(j)):  # nearest first, so what is not yet known to be below can only be just below
                if not below[j] >> i & 1 and _is_below(ranked[i], upper, order, criterion):
                    graph.add_edge(classes[ranked[i]][0], classes[upper][0])
                    below[j] |= below[i]
                progress.advance()
    return graph


def _is_below(first: Signature, second: Signature, order: str, criterion: str) -> bool:
    if criterion == "signature":
        return signature_breach(first, second, order) is None
    return all(stretch.sign >= 0 for stretch in stretches(lifetime_margin(first, second, order)))
