"""Orders of the shocks in which a sweep has little to remember.

A shock that has been read must be remembered until the last of its components is complete. So a good order keeps the
components that share shocks together, and reads once, at the start, the few shocks that reach everywhere.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from mssig.diagrams.graph_order import low_width_order
from mssig.lifetimes.in_time.shocks.shock_set import Shock

__all__ = ["component_orders", "shocks_along"]


def shocks_along(order: Sequence[int], shocks: Collection[Shock]) -> list[Shock]:
    """Each shock at the first of its components, the larger ones first."""
    place = {member: i for i, member in enumerate(order)}

    def key(shock: Shock) -> tuple[int, int, list[int]]:
        places = sorted(place[member] for member in shock)
        return places[0], -len(places), places

    return sorted(shocks, key=key)


def component_orders(given: Sequence[int], shocks: Collection[Shock]) -> Iterator[list[int]]:
    """The order that suits the structure, then a compromise, then one that suits the shocks alone."""
    yield list(given)
    # A shock on more than half of the components spans any order, so it says nothing about neighbours.
    local = [shock for shock in shocks if 1 < len(shock) <= len(given) / 2]
    if local:
        yield _with_companions(given, local)
        yield _of_low_width(given, local)


def _with_companions(given: Sequence[int], shocks: Collection[Shock]) -> list[int]:
    """The given order, with each component followed at once by those that share a shock with it."""
    place = {member: i for i, member in enumerate(given)}
    shocks_of = defaultdict(list)
    for shock in sorted(shocks, key=len):
        for member in shock:
            shocks_of[member].append(shock)
    order: dict[int, None] = {}
    for member in given:
        order[member] = None
        for shock in shocks_of[member]:
            order |= dict.fromkeys(sorted(shock, key=place.__getitem__))
    return list(order)


def _of_low_width(given: Sequence[int], shocks: Collection[Shock]) -> list[int]:
    """An order of low width in the graph that joins each shock to its components."""
    n = len(given)
    place = {member: i for i, member in enumerate(given)}
    links = [(place[member], n + j) for j, shock in enumerate(shocks) for member in shock]
    return [given[vertex] for vertex in low_width_order(n + len(shocks), links, thorough=False) if vertex < n]
