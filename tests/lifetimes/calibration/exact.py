"""A lifetime in mpmath, from its survival function or from its density."""

from bisect import bisect
from functools import cache, cached_property
from itertools import pairwise

import mpmath as mp

DIGITS = 90  # 1 - S keeps 60 of them at 1e-30, and a difference quotient 40
QUADRATURE_DIGITS = 18


class Exact:
    """`kinks` are the points inside the support at which the function is not smooth."""

    def __init__(self, lowest, highest, *, sf=None, pdf=None, kinks=(), heavy=False):
        self.lowest, self.highest = mp.mpf(lowest), mp.mpf(highest)
        self._sf, self._pdf = sf, pdf
        self.kinks = list(kinks)
        self.heavy = heavy  # so that the mean is infinite

    def at(self, times):
        """The five quantities at ascending times, of which the middle one is in the bulk."""
        with mp.workdps(DIGITS):
            times = [mp.mpf(t) for t in times]
            middle = len(times) // 2
            if self._sf:
                survival = [self.sf(t) for t in times]
                failure = [1 - s for s in survival]
                integrals = self._beyond(self.sf, times)
                before = self._before(lambda x: 1 - self.sf(x), times[middle])
            else:
                survival = self._beyond(self.pdf, times)
                failure = [
                    self._before(self.pdf, t) if s > 0.5 else 1 - s for t, s in zip(times, survival, strict=True)
                ]
                integrals = [
                    self._beyond(lambda x, t=t: (x - t) * self.pdf(x), times[i:])[0] for i, t in enumerate(times)
                ]
                before = self._before(lambda x: (times[middle] - x) * self.pdf(x), times[middle])
            if self.heavy and self.highest == mp.inf:
                integrals = [mp.inf] * len(times)
            elif self.heavy:
                before = mp.inf
            return {
                "survival": survival,
                "failure": failure,
                "hazard": [self.pdf(t) / s for t, s in zip(times, survival, strict=True)],
                "residual_life": [integral / s for integral, s in zip(integrals, survival, strict=True)],
                "mean": [times[middle] + integrals[middle] - before],
            }

    def sf(self, x):
        if not self.lowest < x < self.highest:
            return mp.mpf(x <= self.lowest)
        value = self._sf(x)
        return value if value > mp.mpf(10) ** (5 - DIGITS) else mp.mpf(0)

    def surviving(self, x):
        """Roughly, if it takes an integral."""
        return self.sf(x) if self._sf else self._rough_tail(x, 1)

    def failed(self, x):
        return 1 - self.sf(x) if self._sf else self._rough_tail(x, -1)

    def _rough_tail(self, x, sign):
        """The mass on one side, from a table of the density at points that crowd towards the ends."""
        points, masses = self._table
        place = bisect(points, x)
        return sum(masses[place:] if sign > 0 else masses[:place])

    @cached_property
    def _table(self):
        steps = [mp.exp(mp.mpf(k) / 8) for k in range(-600, 600)]
        if self.highest == mp.inf:
            points = [self.lowest + step for step in steps]
        else:
            points = [self.lowest + (self.highest - self.lowest) * step / (1 + step) for step in steps]
        return points, [float(self.pdf(a) * (b - a)) for a, b in pairwise([*points, points[-1]])]

    def pdf(self, x):
        if not self.lowest < x < self.highest:
            return mp.mpf(0)
        if self._pdf:
            return self._pdf(x)
        step = min(x - self.lowest, self.highest - x, 1 + abs(x)) * mp.mpf(10) ** -20
        return (self._sf(x - step) - self._sf(x + step)) / (2 * step)

    def _beyond(self, function, times):
        """The integral from each time to the end of the support."""
        points = sorted({*times, *(mp.mpf(k) for k in self.kinks if k > times[0]), self.highest})
        if self.heavy and self.highest == mp.inf and self._sf:
            return None
        totals = {self.highest: 0}
        for start, end in reversed(list(pairwise(points))):
            totals[start] = totals[end] + _outwards(function, start, end)
        return [totals[t] for t in times]

    def _before(self, function, time):
        if self.heavy and self.lowest == -mp.inf:
            return None
        points = sorted({time, *(mp.mpf(k) for k in self.kinks if k < time), self.lowest}, reverse=True)
        return sum(_outwards(function, start, end) for start, end in pairwise(points))


@cache
def _gauss_rule(degree):
    """That on [0, 1] with 3 · 2^(degree - 1) nodes."""
    return mp.calculus.quadrature.GaussLegendre(mp.mp).get_nodes(0, 1, degree, 100)


def _outwards(function, start, end):
    """The integral between two points, in the variable v of x = start ± scale (e^v - 1)."""
    sign = mp.sign(end - start)
    scale = min(abs(end - start), 1 + abs(start))
    while function(start + sign * scale / 2) < function(start) / 100:
        scale /= 4
    size = max(function(start + sign * scale * share) for share in (0.1, 0.5)) * scale
    if not size:
        return size
    last = mp.log1p(abs(end - start) / scale)

    def piece(low, high):
        def integrand(share):
            with mp.workdps(DIGITS):
                v = low + (high - low) * share
                return function(start + sign * scale * mp.expm1(v)) * scale * mp.exp(v) * (high - low) / size

        # Doubling the nodes of Gauss's rule squares its error. A singular end needs the tanh-sinh rule.
        rough, fine = (mp.fsum(weight * integrand(node) for node, weight in _gauss_rule(degree)) for degree in (3, 4))
        if abs(fine - rough) < 1e-12 * (total + fine):
            return fine
        with mp.workdps(QUADRATURE_DIGITS):
            return mp.quad(integrand, [0, 1])

    total = low = mp.mpf(0)
    while low < last:
        high = min(1.5 * low + 1, last)
        part = piece(low, high)
        total += part
        size, total, part = size * total, mp.mpf(1), part / total
        if part < 1e-19:
            break
        low = high
    return size
