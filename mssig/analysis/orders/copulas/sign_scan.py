"""The sign of a criterion's margin along 0 < u < 1, for distortions that are analytic but not rational.

At each point of a grid the margin is found from power series in ball arithmetic, so a negative sign is proven,
however small the value. Only what happens between the points is not known.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby
from math import ceil, log, sqrt

import numpy as np

from mssig import limits
from mssig.analysis.orders.copulas.distortion import BALL_BITS, Parts
from mssig.analysis.orders.on_curves import GivenCurve, OnCurves, reliability_at
from mssig.analysis.orders.root_isolation import Root, Stretch, simplest_between
from mssig.progress import Progress
from mssig.rationals import to_flint

__all__ = ["scanned_stretches"]

# The grid is geometric in t = -log u.
_EARLIEST = 1e-30  # and so 1 - u
_EARLY_STEP = 1.0  # in log t, while a margin is near its leading power of t
_SETTLED = 1e-3  # of the quickest time scale, where that ends
_STEP = 0.03  # in log t from then on; less for many components, whose curves are steeper by the root of their number
_STEP_IN_SPREADS = 0.2
_DECAYS = 100  # the last time, in units of the slowest decay: all but the leading term are then below e^-100
_LATEST = 2e4  # a witness then has under 10,000 digits
_BISECTIONS = 24  # take one step of the grid to 8 digits
_TERMS = 3  # of a series: a margin holds second derivatives at most
_TERM_COST = 10**6  # operations charged for one diagonal at one point, at the precision that many components need


def scanned_stretches(criterion: OnCurves, distortions: Sequence[Parts], decay: float) -> list[Stretch]:
    """The stretches on which the margin is seen to be negative, or not, ascending in u. Ends are rounded inwards."""
    times = _times(distortions, decay)
    work = _TERM_COST * len(times) * sum(len(parts.minimal) ** 2 for parts in distortions)
    limits.check("operations", work, "The verdict under this copula takes {} operations", None)

    def is_negative(t: float) -> bool:
        return _is_negative(criterion, distortions, reliability_at(t))

    negative = []
    with Progress("Scanning the reliabilities", len(times)) as progress:
        for t in times:
            negative.append(is_negative(t))
            progress.advance()
    found = []
    for is_breach, group in groupby(range(len(times)), key=negative.__getitem__):
        places = list(group)
        first, last = places[0], places[-1]
        low, high = reliability_at(times[first]), reliability_at(times[last])
        if not is_breach:
            found.append(Stretch(Root(low, low), Root(high, high), low, 1))
            continue
        low = Fraction(0) if first == 0 else _edge(is_negative, times[first], times[first - 1])
        high = Fraction(1) if last == len(times) - 1 else _edge(is_negative, times[last], times[last + 1])
        if low < high:
            found.append(Stretch(Root(low, low), Root(high, high), simplest_between(low, high), -1))
    return found


def _times(distortions: Sequence[Parts], decay: float) -> list[float]:
    """Descending, so that u ascends."""
    n = max(parts.diagonals.n for parts in distortions)
    theta = abs(float(distortions[0].diagonals.theta))
    settled = _SETTLED / (n * max(theta, 1))
    latest = min(_DECAYS / decay, _LATEST)
    earliest = min(_EARLIEST, settled * _SETTLED)
    step = min(_STEP, _STEP_IN_SPREADS / sqrt(n))
    early = np.geomspace(earliest, settled, ceil(log(settled / earliest) / _EARLY_STEP), endpoint=False)
    later = np.geomspace(settled, latest, ceil(log(latest / settled) / step))
    return np.append(early, later)[::-1].tolist()


def _edge(is_negative: Callable[[float], bool], inside: float, outside: float) -> Fraction:
    """The last reliability at which the margin is still negative, between two times."""
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        if is_negative(middle):
            inside = middle
        else:
            outside = middle
    return reliability_at(inside)


def _is_negative(criterion: OnCurves, distortions: Sequence[Parts], u: Fraction) -> bool:
    """Whether balls prove it."""
    from flint import arb, arb_series, ctx

    odds = to_flint(u) / (1 - to_flint(u))
    for bits in BALL_BITS:
        with ctx.workprec(bits):
            x = arb_series([arb(odds), 1], prec=_TERMS)
            curves = []
            for parts in distortions:
                q = parts.in_balls(x / (1 + x))
                density = q.derivative() * (1 + x)  # q'(u) (1 - u), as dx/du = (1 + x)^2
                curves.append(GivenCurve(q, 1 - q, density, x * density))
            margin = criterion.margin(*curves)[0]
            if margin < 0 or margin >= 0:
                return bool(margin < 0)
    return False
