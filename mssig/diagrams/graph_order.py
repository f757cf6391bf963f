"""Orders of a graph's vertices that keep the frontier narrow.

The frontier is the set of placed vertices that have a neighbour still to be placed. A diagram's layer has
about a constant to the power of its size in nodes, so that sum is what the search lowers.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from heapq import nsmallest
from itertools import accumulate
from typing import Any

from mssig.progress import Progress

__all__ = ["edge_order", "frontier_sizes", "low_width_order"]

_GROWTH = 3.5  # nodes of a layer, for each further vertex of the frontier
# Until the first terminal is placed, a state need not tell how the frontier is joined to it. On grids, a sweep
# that meets the terminals halfway has from 1.2 to 10 times fewer nodes than one that starts at a terminal.
_AFTER_A_TERMINAL = 2
_WIDEST = 500  # a higher power of the growth would be near overflow
_HOPELESS = 1e16  # no search will bring this cost within reach
_COST_OF_A_TRIAL = 40  # one placement tried by the search takes as long as this much diagram cost
_MOST_TRIALS = 6_000_000


def low_width_order(
    count: int, links: Iterable[tuple[int, int]], *, terminals: Iterable[int] = (), thorough: bool = True
) -> tuple[int, ...]:
    """An order of the vertices 0..count-1. A `thorough` search goes on while it is cheaper than the diagram."""
    distinct = frozenset((min(link), max(link)) for link in links if link[0] != link[1])
    return _search(count, distinct, frozenset(terminals), thorough)


def edge_order(vertices: Sequence[int], links: Sequence[tuple[int, int]]) -> list[int]:
    """The links, by number, each when its later end is placed: first those whose earlier end is done soonest."""
    place = {vertex: i for i, vertex in enumerate(vertices)}
    spans = [sorted((place[u], place[v])) for u, v in links]
    last = list(range(len(vertices)))
    for early, late in spans:
        last[early] = max(last[early], late)
    return sorted(range(len(links)), key=lambda e: (spans[e][1], last[spans[e][0]], spans[e][0]))


def frontier_sizes(order: Sequence[int], neighbours: Sequence[list[int]] | Mapping[int, list[int]]) -> list[int]:
    """The size of the frontier after each vertex is placed."""
    place = {vertex: i for i, vertex in enumerate(order)}
    change = [1] * len(order)
    for leaves_at, vertex in enumerate(order):
        for other in neighbours[vertex]:
            if place[other] > leaves_at:
                leaves_at = place[other]
        change[leaves_at] -= 1
    return list(accumulate(change))


@lru_cache(maxsize=16)
def _search(
    count: int, links: frozenset[tuple[int, int]], terminals: frozenset[int], thorough: bool
) -> tuple[int, ...]:
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for u, v in sorted(links):
        neighbours[u].append(v)
        neighbours[v].append(u)
    order: list[int] = []
    placed: set[int] = set()
    for vertex in range(count):
        if vertex not in placed:
            part = sorted(_breadth_first(vertex, neighbours))
            placed.update(part)
            local = {v: i for i, v in enumerate(part)}
            within = [[local[other] for other in neighbours[v]] for v in part]
            terminals_within = {local[v] for v in part if v in terminals}
            order += (part[i] for i in _connected_order(within, terminals_within, thorough))
    return tuple(order)


def _connected_order(neighbours: list[list[int]], terminals: set[int], thorough: bool) -> Sequence[int]:
    if len(neighbours) <= 2:
        return list(range(len(neighbours)))

    @cache
    def cost(order: tuple[int, ...]) -> float:
        widths = [_GROWTH ** min(size, _WIDEST) for size in frontier_sizes(order, neighbours)]
        first_terminal = next((i for i, vertex in enumerate(order) if vertex in terminals), 0)
        return sum(widths[:first_terminal]) / _AFTER_A_TERMINAL + sum(widths[first_terminal:])

    def best_of(orders: Iterable[Sequence[int]]) -> tuple[int, ...]:
        return min((tuple(way) for order in orders for way in (order, order[::-1])), key=cost)

    def opposite(vertex: int) -> int:
        return _breadth_first(vertex, neighbours)[-1]

    one_end = opposite(opposite(0))
    ends = [one_end, opposite(one_end)]
    if 0 < len(terminals) < len(neighbours):
        ends.append(opposite(opposite(_farthest_from(terminals, neighbours))))
    ends = list(dict.fromkeys(ends))
    best = best_of(walk(end, neighbours) for end in ends for walk in (_breadth_first, _depth_first))
    # Sets of vertices are integers, whose operations slow down as the graph grows.
    trials = sum(frontier_sizes(best, neighbours)) * (1 + len(neighbours) // 1000)
    beam = 1
    while _COST_OF_A_TRIAL * trials * beam < cost(best) and 2 * trials * beam < _MOST_TRIALS:
        best = best_of([best, *(_beam_search(end, neighbours, beam) for end in ends)])
        if not thorough or cost(best) > _HOPELESS:
            break
        beam *= 4
    return best


def _farthest_from(vertices: set[int], neighbours: Sequence[Sequence[int]]) -> int:
    """Of the vertices that lie farthest from all these, one with the fewest neighbours."""
    seen = set(vertices)
    ring = vertices
    while beyond := {other for vertex in ring for other in neighbours[vertex]} - seen:
        seen |= beyond
        ring = beyond
    return min(ring, key=lambda vertex: (len(neighbours[vertex]), vertex))


def _breadth_first(start: int, neighbours: Sequence[Sequence[int]]) -> list[int]:
    order = [start]
    seen = {start}
    for vertex in order:
        fresh = sorted((v for v in neighbours[vertex] if v not in seen), key=lambda v: len(neighbours[v]))
        seen.update(fresh)
        order += fresh
    return order


def _depth_first(start: int, neighbours: Sequence[Sequence[int]]) -> list[int]:
    """Preorder of a spanning tree, small branches first: on a tree the frontier is then logarithmic."""
    branches: dict[int, list[int]] = {}
    stack = [(start, start)]
    while stack:
        vertex, parent = stack.pop()
        if vertex not in branches:
            branches[vertex] = []
            if vertex != parent:
                branches[parent].append(vertex)
            stack += ((other, vertex) for other in neighbours[vertex])
    size: dict[int, int] = {}
    for vertex in reversed(branches):
        size[vertex] = 1 + sum(size[child] for child in branches[vertex])
    order = []
    waiting = [start]
    while waiting:
        order.append(waiting.pop())
        waiting += sorted(branches[order[-1]], key=size.__getitem__, reverse=True)
    return order


def _beam_search(start: int, neighbours: list[list[int]], beam: int) -> list[int]:
    """Grow the placed set one vertex at a time, and keep the `beam` most promising sets of each size."""
    around = [sum(1 << other for other in row) for row in neighbours]
    with_itself = [mask | 1 << vertex for vertex, mask in enumerate(around)]
    everything = (1 << len(neighbours)) - 1
    # A state: its rank, its cost so far, the unplaced vertices, those of them that touch a placed one,
    # the size of the frontier, and the order as a linked list.
    states: list[tuple[Any, ...]] = [(0.0, 0.0, everything, 1 << start, 0, None)]
    with Progress("Choosing an order", len(neighbours)) as progress:
        for _ in neighbours:
            grown: dict[int, tuple[Any, ...]] = {}
            for _, cost, unplaced, border, size, chain in states:
                moves = []
                for vertex in _members(border):
                    rest = unplaced ^ (1 << vertex)
                    new_size = size + 1 if around[vertex] & rest else size
                    for other in neighbours[vertex]:
                        if not with_itself[other] & rest:  # placed, with all its neighbours
                            new_size -= 1
                    move = (vertex, rest, new_size)
                    if new_size <= size:  # a move that does not widen the frontier is never regretted
                        moves = [move]
                        break
                    moves.append(move)
                for vertex, rest, new_size in moves:
                    total = cost + _GROWTH ** min(new_size, _WIDEST)
                    if rest not in grown or total < grown[rest][1]:
                        new_border = (border | around[vertex]) & rest
                        rank = (new_size + new_border.bit_count(), total)
                        grown[rest] = (rank, total, rest, new_border, new_size, (vertex, chain))
            states = nsmallest(beam, grown.values(), key=lambda state: state[0])
            progress.advance()
    order = []
    chain = states[0][-1]
    while chain:
        vertex, chain = chain
        order.append(vertex)
    return order[::-1]


def _members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
