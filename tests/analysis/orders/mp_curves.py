"""Orders and ageing from their definitions, in mpmath, for survival functions given as functions of time."""

from itertools import pairwise

import mpmath as mp

from tests import oracle

DIGITS = 120
TINY = mp.mpf(10) ** -60


def series_terms(system):
    """The sets A and coefficients c in Pr(T > t) = sum c Pr(all of A work), by Möbius inversion."""
    truth = oracle.truth(system)
    terms = {a: sum((-1) ** len(a - b) * int(truth[b]) for b in oracle.subsets(a)) for a in truth}
    return {a: c for a, c in terms.items() if c}


def exactly(number):
    return mp.mpf(number.numerator) / number.denominator


class Life:
    """A survival function, and for the mean residual life its integral from t on."""

    def __init__(self, survival, integral=None):
        self.survival, self.integral = survival, integral

    def density(self, t):
        step = t * mp.mpf(10) ** -40
        return (self.survival(t - step) - self.survival(t + step)) / (2 * step)

    def residual(self, t):
        return self.integral(t) / self.survival(t)


def of_exponentials(system, rates):
    terms = [(c, mp.mpf(sum(rates[i] for i in a))) for a, c in series_terms(system).items()]
    return Life(
        lambda t: sum(c * mp.exp(-rate * t) for c, rate in terms),
        lambda t: sum(c * mp.exp(-rate * t) / rate for c, rate in terms),
    )


def under_copula(system, copula):
    """With unit exponential margins, from the whole copula."""
    by_size = {}
    for a, c in series_terms(system).items():
        by_size[len(a)] = by_size.get(len(a), 0) + c
    return Life(lambda t: sum(c * copula([mp.exp(-t)] * k + [mp.mpf(1)] * (system.n - k)) for k, c in by_size.items()))


#: What must never fall with time.
RISING = {
    "hr": lambda a, b, t: b.survival(t) / a.survival(t),
    "rh": lambda a, b, t: (1 - b.survival(t)) / (1 - a.survival(t)),
    "lr": lambda a, b, t: b.density(t) / a.density(t),
    "IFR": lambda a, t: a.density(t) / a.survival(t),
    "DFR": lambda a, t: -a.density(t) / a.survival(t),
    "IFRA": lambda a, t: -mp.log(a.survival(t)) / t,
    "DMRL": lambda a, t: -a.residual(t),
    "DRHR": lambda a, t: -a.density(t) / (1 - a.survival(t)),
}


def breaks(name, lives, times):
    """Whether the definition fails at these ascending times."""
    with mp.workdps(DIGITS):
        times = [mp.mpf(t) for t in times]
        if name in ("st", "mrl"):
            first, second = (life.survival if name == "st" else life.residual for life in lives)
            return any(first(t) > second(t) * (1 + TINY) for t in times)
        if name == "ILR":
            points = [(t, mp.log(lives[0].density(t))) for t in times]
            values = [-(g - f) / (t - s) for (s, f), (t, g) in pairwise(points)]
        else:
            values = [RISING[name](*lives, t) for t in times]
        return any(later < earlier - TINY * (1 + abs(earlier)) for earlier, later in pairwise(values))
