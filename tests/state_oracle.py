"""Systems of multistate components beside their definitions, and results by enumeration of the state vectors."""

from fractions import Fraction
from itertools import combinations, product
from math import prod
from typing import Any, NamedTuple

import networkx as nx
from hypothesis import assume
from hypothesis import strategies as st

import mssig as ms

Multistate = ms.MultistateSystem


class Case(NamedTuple):
    """`table` holds the state at each tuple of component states, worked out from the definition."""

    system: Any
    states: dict
    table: dict
    performances: list

    def named(self, values):
        return dict(zip(self.states, values, strict=True))


def vectors(states):
    return product(*(range(top + 1) for top in states.values()))


def case_of(make, states, performance, demands=None):
    values = {x: performance(dict(zip(states, x, strict=True))) for x in vectors(states)}
    performances = sorted(set(values.values())) if demands is None else [0, *demands]
    table = {x: sum(value >= step for step in performances[1:]) for x, value in values.items()}
    return Case(make(demands), states, table, performances)


def distribution(case, p):
    shares = [0] * len(case.performances)
    for x, state in case.table.items():
        shares[state] += prod(p[label][s] for label, s in zip(case.states, x, strict=True))
    return shares


def extreme_vectors(case, level, step):
    """With step -1 the minimal vectors at the level, and with +1 the maximal ones below it."""
    inside = {x for x, state in case.table.items() if (state >= level) == (step < 0)}
    return sorted(x for x in inside if not any((*x[:i], x[i] + step, *x[i + 1 :]) in inside for i in range(len(x))))


def least_cut(graph, amounts, x):
    inner = [node for node in graph if node not in ("s", "t")]
    sides = ({"s", *more} for size in range(len(inner) + 1) for more in combinations(inner, size))

    def crosses(u, v, side):
        return u in side and v not in side if graph.is_directed() else (u in side) != (v in side)

    edges = list(graph.edges(data="component"))
    return min(sum(amounts[c][x[c]] for u, v, c in edges if crosses(u, v, side)) for side in sides)


@st.composite
def expressions(draw, amounts, depth=3):
    """Text, and the function that it spells."""
    if not depth or draw(st.integers(0, 5)) == 5:
        label = draw(st.sampled_from(list(amounts)))
        return label, lambda x: amounts[label][x[label]]
    texts, parts = zip(*draw(st.lists(expressions(amounts, depth - 1), min_size=2, max_size=3)), strict=True)
    operation = draw(st.sampled_from([sum, min, max]))
    text = f"({' + '.join(texts)})" if operation is sum else f"{operation.__name__}({', '.join(texts)})"
    return text, lambda x: operation(part(x) for part in parts)


@st.composite
def cases(draw, kind=None, most=6, highest=3):
    """Up to `most` components, with states up to `highest`."""
    kind = kind or draw(st.sampled_from(KINDS))
    n = draw(st.sampled_from(range(most, 0, -1)))
    states = {label: draw(st.sampled_from(range(highest, 0, -1))) for label in "abcdef"[:n]}
    values = st.sampled_from([1, 0, 2, Fraction(1, 2), 3, 0, 5])
    amounts = {c: sorted(draw(st.lists(values, min_size=top + 1, max_size=top + 1))) for c, top in states.items()}
    if draw(st.booleans()):
        amounts = {label: [0, *listed[1:]] for label, listed in amounts.items()}
    text, performance = draw(expressions(amounts))

    def make(demands):
        return Multistate.from_expression(text, amounts, demands=demands)

    if kind == "capacities":

        def performance(x):
            return sum(amounts[label][x[label]] for label in x)

        def make(demands):
            return Multistate.from_capacities(amounts, demands)

    elif kind == "flow":
        graph = draw(st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]))()
        graph.add_nodes_from("st")
        for label in states:
            ends = draw(st.sampled_from(["su", "ut", "uv", "vt", "sv", "vu", "st", "tu", "uu", "vw", "wt", "us"]))
            graph.add_edge(*ends, component=label, capacity=amounts[label])

        def performance(x):
            return least_cut(graph, amounts, x)

        def make(demands):
            return Multistate.from_flow(graph, "s", "t", demands)

    lowest, best = performance(dict.fromkeys(states, 0)), performance(states)
    assume(lowest < best)
    if kind == "function":

        def state(x):
            return int(2 * (performance(x) - lowest)) * 4 // int(2 * (best - lowest))

        return case_of(lambda _: Multistate.from_function(state, states, states=states), states, state, [1, 2, 3, 4])
    shares = draw(st.none() | st.sets(st.integers(1, 6), min_size=1, max_size=3))
    demands = shares and [lowest + (best - lowest) * Fraction(share, 6) for share in sorted(shares)]
    return case_of(make, states, performance, demands)


KINDS = ["expression", "capacities", "flow", "function"]


def uneven(states):
    """Exact probabilities that differ by component and state."""
    weights = {label: [1 + (i + 2 * s) % 5 for s in range(top + 1)] for i, (label, top) in enumerate(states.items())}
    return {label: [Fraction(w, sum(listed)) for w in listed] for label, listed in weights.items()}
