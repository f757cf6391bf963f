"""Brute force for dependent lifetimes, written from the definitions."""

from fractions import Fraction
from itertools import permutations, product

import numpy as np

import mssig as ms


def rate(law, component, working):
    if isinstance(law, ms.Exponential):
        return law.rates[component]
    if callable(law.rate):
        return law.rate(component, working)
    return law.rate[component][law.n - len(working)] if component in law.rate else law.rate[component, working]


def orders(law):
    """The probability of every failure order, in fractions."""
    if isinstance(law, ms.FailureOrder):
        return dict(law.orders)
    chances = {}
    for order in permutations(law.components):
        chances[order] = Fraction(1)
        for k, component in enumerate(order):
            working = frozenset(order[k:])
            chances[order] *= Fraction(rate(law, component, working)) / sum(rate(law, c, working) for c in working)
    return chances


def copula(family, theta, u):
    u = np.asarray(u, dtype=float)
    if not u.all():
        return 0.0
    if family == "clayton":
        return max((u**-theta).sum() - len(u) + 1, 0) ** (-1 / theta)
    if family == "gumbel":
        return np.exp(-(((-np.log(u)) ** theta).sum() ** (1 / theta)))
    if family == "frank":
        return -np.log1p(np.expm1(-theta * u).prod() / np.expm1(-theta) ** (len(u) - 1)) / theta
    return u.prod() * (1 + theta * (1 - u).prod())


def joint_survival(law, at):
    """Pr(every component outlives its own time)."""
    u = [law.dists[c].sf(t) for c, t in zip(law.components, at, strict=True)]
    return copula(law.family, law.parameter, u) if isinstance(law, ms.Copula) else np.prod(u)


def all_work(law, systems, times):
    """The joint reliability, as a sum over the boxes in which the lifetimes can lie."""
    edges = [0, *sorted(times), np.inf]
    corners = np.empty((len(edges),) * law.n)
    for index in np.ndindex(corners.shape):
        corners[index] = joint_survival(law, [edges[i] for i in index])
    for axis in range(law.n):
        corners = -np.diff(corners, axis=axis)
    total = 0.0
    for box in product(range(len(edges) - 1), repeat=law.n):
        alive = [{c for c, i in zip(law.components, box, strict=True) if edges[i] >= t} for t in times]
        total += corners[box] * all(s(on & set(s.components)) for s, on in zip(systems, alive, strict=True))
    return total


def lifetimes_of(system, sample):
    """The system's lifetime in each row of a labelled sample."""
    return np.max([sample.sel(component=list(path)).min("component") for path in system.minimal_paths()], axis=0)
