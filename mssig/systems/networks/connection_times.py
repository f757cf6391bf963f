"""How long a network's terminals stay connected, given how long each part lasts.

Time runs backwards: the links return, longest-lived first, until the terminals are joined.
"""

from collections.abc import Sequence

import numpy as np

from mssig.diagrams.compiled import kernel
from mssig.diagrams.diagram import Array

__all__ = ["connection_lives"]


def connection_lives(
    ends: Sequence[tuple[int, int]],
    directed: bool,
    terminals: Sequence[int],
    vertex_rows: Sequence[int],
    link_rows: Sequence[int],
    lives: Array,
) -> Array:
    """One result for each column of `lives`. The rows say where each part is in it, or are -1 if it never fails."""
    links = np.array(ends, dtype=np.int32).reshape(-1, 2)
    # A link is of use only while both its ends work.
    needs = np.column_stack([np.array(link_rows), np.array(vertex_rows)[links]]).astype(np.int32)
    cases = np.ascontiguousarray(lives.T, dtype=np.int32)
    return _sweep(links, needs, np.array(terminals, dtype=np.int32), len(vertex_rows), directed, cases)


@kernel
def _sweep(links: Array, needs: Array, terminals: Array, vertices: int, directed: bool, cases: Array) -> Array:
    results = np.zeros(len(cases), np.int32)
    lasts = np.empty(len(links), np.int32)
    returning = np.empty(len(links), np.int32)
    for case in range(len(cases)):
        lives = cases[case]
        longest = lives.max()
        starts = np.zeros(longest + 2, np.int32)
        for link in range(len(links)):
            lasts[link] = longest
            for i in range(3):
                if needs[link, i] >= 0:
                    lasts[link] = min(lasts[link], lives[needs[link, i]])
            starts[longest - lasts[link] + 1] += 1
        for i in range(longest):
            starts[i + 1] += starts[i]
        for link in range(len(links)):  # a counting sort
            returning[starts[longest - lasts[link]]] = link
            starts[longest - lasts[link]] += 1
        if directed:
            results[case] = lasts[_opening_link(links, returning, terminals, vertices)]
        else:
            results[case] = lasts[_joining_link(links, returning, terminals, vertices)]
    return results


@kernel
def _joining_link(links: Array, returning: Array, terminals: Array, vertices: int) -> int:
    """The link whose return joins all the terminals, by union-find."""
    parent = np.arange(vertices, dtype=np.int32)
    size = np.ones(vertices, np.int32)
    held = np.zeros(vertices, np.int32)  # the terminals in each block
    held[terminals] = 1
    for link in returning:
        u, v = links[link, 0], links[link, 1]
        while parent[u] != u:
            parent[u] = parent[parent[u]]
            u = parent[u]
        while parent[v] != v:
            parent[v] = parent[parent[v]]
            v = parent[v]
        if u != v:
            if size[u] < size[v]:
                u, v = v, u
            parent[v] = u
            size[u] += size[v]
            held[u] += held[v]
            if held[u] == len(terminals):
                return link
    return returning[-1]


@kernel
def _opening_link(links: Array, returning: Array, terminals: Array, vertices: int) -> int:
    """The arc whose return lets the source reach the sink. Arcs wait at their tails until those are reached."""
    reached = np.zeros(vertices, np.bool_)
    reached[terminals[0]] = True
    first_waiting = np.full(vertices, -1, np.int32)
    next_waiting = np.empty(len(links), np.int32)
    stack = np.empty(len(links), np.int32)
    for link in returning:
        tail = links[link, 0]
        if not reached[tail]:
            next_waiting[link] = first_waiting[tail]
            first_waiting[tail] = link
            continue
        stack[0] = link
        depth = 1
        while depth:
            depth -= 1
            head = links[stack[depth], 1]
            if not reached[head]:
                reached[head] = True
                arc = first_waiting[head]
                while arc >= 0:
                    stack[depth] = arc
                    depth += 1
                    arc = next_waiting[arc]
        if reached[terminals[1]]:
            return link
    return returning[-1]
