"""Brute force, written from the definitions. Systems are used only through their components and by calling."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product
from math import factorial, prod

import networkx as nx
import numpy as np


def subsets(components):
    components = list(components)
    return [frozenset(chosen) for size in range(len(components) + 1) for chosen in combinations(components, size)]


def truth(system, components=None):
    """The state for every working set, on these components, which may be more than the system's own."""
    own = frozenset(system.components)
    return {working: system(working & own) for working in subsets(components or system.components)}


def path_counts(works, components):
    sizes = Counter(len(working) for working in subsets(components) if works(working))
    return [sizes[size] for size in range(len(components) + 1)]


def minimal_sets(holds, components):
    return {s for s in subsets(components) if holds(s) and not any(holds(s - {c}) for c in s)}


def uniform_orders(components):
    return dict.fromkeys(permutations(components), Fraction(1, factorial(len(components))))


def failure_number(table, order):
    """Which failure, counted from 1, fails the system with this truth table."""
    return next(k for k in range(1, len(order) + 1) if not table[frozenset(order[k:])])


def joint_signature(systems, orders=None):
    """Pr(system j fails at failure k_j for all j), from {failure order: probability}; i.i.d. by default."""
    orders = orders or uniform_orders(list({c for system in systems for c in system.components}))
    components = next(iter(orders))
    tables = [truth(system, components) for system in systems]
    masses = np.full((len(components),) * len(systems), Fraction(0), dtype=object)
    for order, probability in orders.items():
        masses[tuple(failure_number(table, order) - 1 for table in tables)] += probability
    return masses


def tail(masses):
    """Pr(K_j > k_j for all j), for k_j = 0..n."""
    result = np.empty([size + 1 for size in masses.shape], dtype=object)
    for index in product(*map(range, result.shape)):
        result[index] = masses[tuple(slice(k, None) for k in index)].sum()
    return result


def reliability(system, p):
    """The sum over the working states, for reliabilities p by component."""
    states = (working for working in subsets(system.components) if system(working))
    return sum(prod(p[c] if c in working else 1 - p[c] for c in system.components) for working in states)


def connected(graph, terminals, working_nodes, working_edges):
    """Whether the terminals are joined in what is left; edges are known by their attribute 'component'."""
    left = nx.DiGraph() if graph.is_directed() else nx.Graph()
    left.add_nodes_from(working_nodes)
    left.add_edges_from(
        (u, v) for u, v, name in graph.edges(data="component") if name in working_edges and u in left and v in left
    )
    return all(t in left for t in terminals) and all(nx.has_path(left, terminals[0], t) for t in terminals)


def survival_signature(state, types):
    """The mean of `state` over the working sets with each number of components of each type."""
    totals = np.full([len(members) + 1 for members in types.values()], Fraction(0), dtype=object)
    numbers = np.zeros_like(totals)
    for working in subsets(c for members in types.values() for c in members):
        index = tuple(len(working.intersection(members)) for members in types.values())
        totals[index] += state(working)
        numbers[index] += 1
    return totals / numbers


def linked_state(system, links, working):
    """The probability that the system works with these components: the sum over the states of their links."""
    sound = (s for s in subsets(working) if system(s))
    return sum(prod(links[c] if c in s else 1 - links[c] for c in working) for s in sound)
