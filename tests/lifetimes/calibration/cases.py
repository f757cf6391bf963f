"""The cases: one component of each family, and small systems under each kind of law."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import mpmath as mp
import numpy as np
from scipy import stats

import mssig as ms
from mssig.lifetimes.tails.integrated import RESOLUTIONS
from tests.lifetimes.calibration.exact import Exact
from tests.lifetimes.calibration.families import DENSITIES, HEAVY, KINKS, SURVIVALS

ONE = ms.series([1])
COPULAS = {
    "clayton": lambda theta, u: max(mp.fsum(x**-theta - 1 for x in u) + 1, 0) ** (-1 / theta),
    "gumbel": lambda theta, u: mp.exp(-(mp.fsum((-mp.log(x)) ** theta for x in u) ** (1 / theta))),
    "frank": lambda theta, u: (
        -mp.log1p(mp.fprod(mp.expm1(-theta * x) for x in u) / mp.expm1(-theta) ** (len(u) - 1)) / theta
    ),
    "fgm": lambda theta, u: mp.fprod(u) * (1 + theta * mp.fprod(1 - x for x in u)),
}
#: Light, steep and heavy, with rates from 1e-9 on.
MARGINS = [("weibull_min", (2,), 1e9), ("gamma", (3,), 2e8), ("lomax", (2.5,), 1e9)]
STRUCTURES = {
    "series": ms.series,
    "parallel": ms.parallel,
    "two fail": lambda n: ms.k_out_of_n(n - 1, n),
}


class Case(NamedTuple):
    system: ms.System
    law: ms.Law
    exact: Exact
    #: The survival probability below which a formula of the user's has no digits.
    resolution: float = 0


class GammaByDensity(stats.rv_continuous):
    def _pdf(self, x):
        return x * np.exp(-x)


class GammaByCdf(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - (1 + x) * np.exp(-x)


class LomaxByDensity(stats.rv_continuous):
    def _pdf(self, x):
        return 2.5e-4 * (1 + x / 1e4) ** -3.5


class LomaxByCdf(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - (1 + x / 1e4) ** -2.5


def exact_margin(name, shapes, scale=1, loc=0):
    dist = getattr(stats, name)(*shapes, loc=loc, scale=scale)
    lowest, highest = (loc + scale * mp.mpf(float(end)) for end in dist.dist.support(*shapes))
    parameters = [mp.mpf(shape) for shape in shapes]
    kinks = [loc + scale * kink for kink in KINKS[name](*parameters)] if name in KINKS else []
    is_density = name in DENSITIES
    formula = (DENSITIES if is_density else SURVIVALS)[name][0]

    def function(t):
        return formula((t - loc) / scale, *parameters) / (scale if is_density else 1)

    given = {"pdf" if is_density else "sf": function}
    return dist, Exact(lowest, highest, kinks=kinks, heavy=(name, shapes) in HEAVY, **given)


def one_component(name, shapes, scale=1, loc=0, *, instead=None, resolution=0):
    dist, exact = exact_margin(name, shapes, scale, loc)
    if name in RESOLUTIONS:
        resolution = RESOLUTIONS[name](*shapes)
    return Case(ONE, ms.IID(instead() if instead else dist, 1), exact, resolution)


def series_coefficients(system, n):
    """The Möbius transform of the structure, from its definition."""
    sets = [frozenset(members) for size in range(n + 1) for members in combinations(range(n), size)]
    works = {members: int(system({i + 1 for i in members})) for members in sets}
    coefficients = {a: sum((-1) ** len(a - b) * works[b] for b in sets if b <= a) for a in sets}
    return {members: count for members, count in coefficients.items() if count}


def coupled(family, theta, structure, margins):
    n = len(margins)
    system = STRUCTURES[structure](n)
    dists, exacts = zip(*(exact_margin(*margin) for margin in margins), strict=True)
    law = ms.Copula(family, theta, dists) if family else ms.Independent(dists)
    # Sets with the same margins share one term.
    terms = {}
    for members, count in series_coefficients(system, n).items():
        kinds = tuple(sorted(margins.index(margins[i]) for i in members))
        terms[kinds] = terms.get(kinds, 0) + count

    def sf(t):
        u = {i: exacts[i].sf(t) for i in set().union(*terms)}
        joined = partial(COPULAS[family], mp.mpf(theta)) if family else mp.fprod
        padded = {kinds: [u[i] for i in kinds] + [mp.mpf(1)] * (n - len(kinds)) for kinds in terms}
        return mp.fsum(count * joined(padded[kinds]) for kinds, count in terms.items() if all(padded[kinds]))

    ends = [end for exact in exacts for end in (exact.lowest, *exact.kinks, exact.highest) if 0 < end < mp.inf]
    return Case(system, law, Exact(0, mp.inf, sf=sf, kinks=ends))


def gaussian_pair(correlation, structure):
    """The logarithm of the lesser or greater of two such lognormal lifetimes is skew normal."""
    slant = mp.sqrt((1 - mp.mpf(correlation)) / (1 + mp.mpf(correlation))) * (-1 if structure == "series" else 1)
    exact = Exact(0, mp.inf, pdf=lambda t: 2 * mp.npdf(mp.log(t)) * mp.ncdf(slant * mp.log(t)) / t)
    return Case(STRUCTURES[structure](2), ms.Copula("gaussian", correlation, [stats.lognorm(1)] * 2), exact)


def load_sharing(rates, structure):
    """Each working set has the probability ``sum_j c_j exp(-exit_j t)``, as all the rates of leaving differ."""
    n = len(rates)
    system = STRUCTURES[structure](n)
    laws = {}
    with mp.workdps(150):
        for size in range(n, 0, -1):
            for members in map(frozenset, combinations(range(n), size)):
                leaving = mp.fsum(rates[i][n - size] for i in members)
                terms = [
                    (weight * rates[i][n - size - 1] / (leaving - rate), rate)
                    for i in set(range(n)) - members
                    for weight, rate in laws[members | {i}]
                ]
                laws[members] = [*terms, ((size == n) - mp.fsum(weight for weight, _ in terms), leaving)]
    terms = [term for members, law in laws.items() if system({i + 1 for i in members}) for term in law]
    scales = [mp.mpf(10) ** k for k in range(-1, 10)]  # each rate leaves its mark on one of them
    exact = Exact(0, mp.inf, sf=lambda t: mp.fsum(weight * mp.exp(-rate * t) for weight, rate in terms), kinks=scales)
    return Case(system, ms.LoadSharing(rates), exact)


def _margin_cases():
    for name, (_, *all_shapes) in (SURVIVALS | DENSITIES).items():
        for shapes in all_shapes if hasattr(stats, name) else ():
            yield f"margin {name}{shapes}", partial(one_component, name, shapes)
    for name, shapes in [("weibull_min", (0.3,)), ("triang", (0.5,)), ("fisk", (10,)), ("uniform", ()), ("expon", ())]:
        yield f"shifted {name}{shapes}", partial(one_component, name, shapes, 730, 8760)
    gamma = partial(one_component, "gamma", (2,))
    lomax = partial(one_component, "lomax", (2.5,), 1e4)
    yield "own gamma by density", partial(gamma, instead=GammaByDensity(a=0))
    yield "own gamma by cdf", partial(gamma, instead=GammaByCdf(a=0), resolution=1e-15)
    yield "own lomax by density", partial(lomax, instead=LomaxByDensity(a=0))
    yield "own lomax by cdf", partial(lomax, instead=LomaxByCdf(a=0), resolution=1e-15)
    if hasattr(stats, "make_distribution"):
        yield "new-style gamma", partial(gamma, instead=lambda: stats.make_distribution(stats.gamma)(a=2))
        fisk = partial(one_component, "fisk", (10,), 8)
        yield "new-style fisk", partial(fisk, instead=lambda: 8 * stats.make_distribution(stats.fisk)(c=10))
        yield "new-style lognorm", partial(one_component, "lognorm", (1,), instead=lambda: stats.exp(stats.Normal()))
        yield "new-style uniform", partial(one_component, "uniform", (), 2, 1, instead=lambda: stats.Uniform(a=1, b=3))


def _system_cases():
    bounded = [("uniform", (), 2, 1), ("triang", (0.5,), 4), ("expon", (), 1, 0.5)]
    for structure in STRUCTURES:
        yield f"system independent, {structure}", partial(coupled, None, 0, structure, MARGINS)
        yield f"system bounded, {structure}", partial(coupled, None, 0, structure, bounded)
        for family, theta in [("clayton", 2), ("gumbel", 1.5), ("frank", 6), ("fgm", -1), ("fgm", 1)]:
            yield f"system {family} {theta}, {structure}", partial(coupled, family, theta, structure, MARGINS)
        for family, theta in [("clayton", 0.7), ("gumbel", 3), ("frank", 2)]:
            seven = [("expon", (), 1e7)] * 6 + [("weibull_min", (2,), 1e7)]
            yield f"system {family} {theta}, {structure} of 7", partial(coupled, family, theta, structure, seven)
        for rates in (
            [[1, 2.5, 7], [0.3, 1.7, 4], [2.1, 2.2, 9]],
            [[1e-2, 3e-2, 1], [1e-8, 3e-8, 5e-8], [2e-9, 7e-9, 1e-7]],
        ):
            yield f"system load sharing {rates[0][0]}, {structure}", partial(load_sharing, rates, structure)
    for structure in ("series", "parallel"):
        yield f"system frank -5, {structure}", partial(coupled, "frank", -5, structure, MARGINS[::2])
        for correlation in (0.5, 0.95, -0.7):
            yield f"system gaussian {correlation}, {structure}", partial(gaussian_pair, correlation, structure)
        yield f"system clayton -0.9, {structure}", partial(negative_clayton, -0.9, structure, 2)
    yield "system clayton -0.4, parallel of 3", partial(negative_clayton, -0.4, "parallel", 3)


def negative_clayton(theta, structure, n):
    """With unit exponential margins, k components cannot all outlive the time at which k (1 - e^θt) = 1."""
    case = coupled("clayton", theta, structure, [("expon", ())] * n)
    with mp.workdps(100):
        case.exact.kinks = [mp.log(1 - mp.mpf(1) / k) / theta for k in range(2, n + 1)]
    return case


CASES: dict[str, Callable[[], Case]] = dict([*_margin_cases(), *_system_cases()])
