"""The mass in a tail as the integral of the density, in logarithms."""

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.lifetimes.quadrature import integrate_logs
from mssig.lifetimes.tails.side import Side
from mssig.lifetimes.tails.standard import Standard
from mssig.lifetimes.working_sets import blocks

__all__ = ["TailIntegral"]

# In logarithms: floats lose digits from the first on, and end before the second.
_DENORMAL = -700.0
_UNDERFLOW = -750.0
_LEAST_FLOAT = -740.0  # with a factor 100 to spare

_LAST_RUNG = -800.0  # the log mass past which no rung is needed

# A density that has become a power of the distance is continued as one, where floats or its formula end.
_SCAN_STEP = 10.0  # in v
_SCAN_AT_ONCE = 8
_LEAST_START = 1e-250  # leaves room for a scan, though the median of gamma(0.001) is 5e-302
_SAME_POWER = 1e-9
_NEAR_AN_END = 2.0 ** np.array([-30, -34])  # relative distances from an end other than 0, at which its power is read
_CORRECTED = 1e-4  # the relative distance from such an end within which the rounding of x is corrected for
_LARGEST_POWER = 1e4

# The search for peaks of a user's density, which the quadrature could step over.
_PEAK_REACH = 25.0  # in v: eleven powers of ten
_PEAK_POINTS = 256  # between two rungs
_MOST_PEAKS = 32
_PEAK_ZOOMS = 4
_ZOOM = np.linspace(-1, 1, 17)
_LEAST_RISE = 1e-9  # of the log density, above its rounding

_NUDGE = 1e-6  # in v, for the slope of the log density
_NOISE_STEP = 3e-4  # and for its noise: a smooth function's sixth difference is then 1e-21 of its sixth derivative
_CANCELLING = 1e-10  # noise that rounding alone does not explain
_IN_DECAY_LENGTHS = np.array([0, 4, 16, 48])  # the first panels
_FAR_EDGES = np.array([200, 1e3, 1e6])  # in v: the last serves a tail like t^-0.0001
_TOLERANCE = 1e-13
_MOST_PANELS = 120  # that one integral splits in a round: enough for 60 kinks or jumps between two rungs
_SAFETY = 4  # an estimate of an error or of noise can be small by chance
_NUMBERS_PER_POINT = 400


class TailIntegral:
    """The mass beyond each rung of one side is kept, and any other point is integrated up to the next rung.

    Attributes
    ----------
    rungs
        Those of the side, and the peaks of the density between them, as far as there is mass.
    logs, errors
        The log mass beyond each, and its error. A last entry stands for the end of the support.
    """

    def __init__(self, law: Standard, side: Side) -> None:
        self.law = law
        self.side = side
        self._underflows = True  # until a logarithm is seen that no float has
        with np.errstate(all="ignore"):
            self._limit, self._power = self._find_power()
            peaks = self._peaks()
            self._plain_rungs = self._rungs_with_mass(peaks)
            self._noise = self._noise_at(self._plain_rungs)
            self.rungs = side.sign * np.union1d(side.sign * self._plain_rungs, side.sign * peaks)
            pieces, errors = self._up_to_next_rung(self.rungs)
            # The rounding of the points moves a narrow peak, and so some of its mass across the rung on it.
            moved = _SAFETY * EPSILON * abs(self.rungs) * np.exp(self.logpdf(self.rungs) - pieces)
            errors += np.where(np.isin(self.rungs, peaks), 2 * np.nan_to_num(moved, posinf=0), 0)
            logs = np.logaddexp.accumulate(pieces[::-1])[::-1]
            log_errors = np.logaddexp.accumulate((pieces + np.log(errors))[::-1])[::-1]
            self.logs = np.append(logs, -np.inf)
            self.errors = np.append(np.nan_to_num(np.exp(log_errors - logs), nan=0, posinf=np.inf), 0)

    def log_mass(self, x: Array) -> tuple[Array, Array]:
        """The logarithm of the mass beyond each x, and its error."""
        logs = np.empty(len(x))
        errors = np.empty(len(x))
        for part in blocks(len(x), _NUMBERS_PER_POINT):
            rung = self.side.next_rung(x[part], self.rungs)
            piece, piece_error = self._up_to_next_rung(x[part])
            logs[part] = np.logaddexp(piece, self.logs[rung])
            share = np.exp(self.logs[rung] - logs[part])
            errors[part] = (1 - share) * piece_error + share * self.errors[rung]
        return logs, np.where(logs > -np.inf, errors, 0)

    def logpdf(self, x: Array) -> Array:
        """The log density, continued as a power past the limit of its formula."""
        distance = self.side.distance(x)
        beyond = (self.side.growth * (distance - self._limit) > 0) & (distance > 0) & np.isfinite(x)
        logs = self.law.logpdf(np.where(beyond, self.side.at_distance(np.array(self._limit)), x))
        return np.where(beyond, logs + self._power * (np.log(distance) - np.log(self._limit)), logs)

    def density_error(self, x: Array, logpdf: Array) -> Array:
        """The error of `logpdf`: the noise of its formula nearby, and what underflow may have taken."""
        errors = _SAFETY * (self._noise_near(x) + EPSILON * (1 + abs(logpdf))) + self._underflow_error(x, logpdf)
        if np.isfinite(self.side.end):  # x itself is rounded
            errors += np.nan_to_num(2 * EPSILON * abs(x * self._power) / self.side.distance(x), posinf=0)
        has_cancelled = (logpdf == -np.inf) & (self._noise_near(x) > _CANCELLING) & (self.side.distance(x) > 0)
        return np.select([np.isfinite(logpdf), has_cancelled], [errors, np.inf], default=0)

    def _noise_near(self, x: Array) -> Array:
        rung = self.side.next_rung(x, self._plain_rungs)
        nearby = np.clip(rung + np.arange(-2, 1)[:, None], 0, len(self._plain_rungs) - 1)
        return self._noise[nearby].max(axis=0)

    def _underflow_error(self, x: Array, logpdf: Array) -> Array:
        return np.exp(np.minimum(_LEAST_FLOAT - logpdf, 0)) if self._underflows else np.zeros(len(x))

    def _log_integrand(self, start: Array, v: Array) -> Array:
        """``log(f(x) |dx/dv|)``, at v steps beyond the start."""
        side = self.side
        log_distance = np.log(side.distance(start)) + side.growth * v
        beyond = side.growth * (log_distance - np.log(self._limit)) > 0
        x = np.where(beyond, side.at_distance(np.array(self._limit)), side.moved(start, v))
        # The power leads from the float x to the point that was meant.
        actual = side.distance(x)
        inexact = beyond | (np.isfinite(side.end) & (actual < _CORRECTED * abs(side.end)))
        correction = np.where(inexact, self._power * (log_distance - np.log(actual)), 0)
        logs = self.law.logpdf(x) + correction + log_distance
        return np.where(logs < np.inf, logs, -np.inf)

    def _up_to_next_rung(self, x: Array) -> tuple[Array, Array]:
        rung = self.side.next_rung(x, self.rungs)
        is_last = rung == len(self.rungs)
        lengths = np.where(is_last, np.inf, self.side.steps(x, self.rungs[np.where(is_last, 0, rung)]))
        here, further = self._log_integrand(np.tile(x, 2), np.repeat([0, _NUDGE], len(x))).reshape(2, -1)
        decay_length = 1 / np.maximum(np.nan_to_num((here - further) / _NUDGE, posinf=1), 1)
        edges = np.hstack([decay_length[:, None] * _IN_DECAY_LENGTHS, np.tile(_FAR_EDGES, (len(x), 1))])
        noise = self._noise_near(x)
        logs, errors = integrate_logs(
            lambda case, v: self._log_integrand(x[case], v),
            np.minimum(edges, lengths[:, None]),
            tolerance=_TOLERANCE + noise,
            most_panels=_MOST_PANELS,
        )
        logpdf = np.maximum(here, logs) - np.log(self.side.distance(x))  # x itself may lie in a gap of the support
        return logs, _SAFETY * (errors + noise) + self._underflow_error(x, logpdf)

    def _rungs_with_mass(self, peaks: Array) -> Array:
        rungs = self.side.rungs
        has_mass = np.flatnonzero(self._log_integrand(rungs, np.zeros(len(rungs))) > _LAST_RUNG)
        last = max(has_mass.max(initial=0), self.side.next_rung(peaks, rungs).max(initial=0))
        return rungs[: last + 2]

    def _peaks(self) -> Array:
        """The highest local maxima of the density, such as a late mode of a mixture. scipy's families hide none."""
        side = self.side
        rungs = side.steps(side.median, side.rungs)
        rungs = rungs[rungs < _PEAK_REACH]
        if self.law.name or len(rungs) < 2:
            return np.empty(0)
        v = np.linspace(rungs[:-1], rungs[1:], _PEAK_POINTS, endpoint=False).T.ravel()
        logs = self.logpdf(side.moved(side.median, v))
        tops = 1 + np.flatnonzero((logs[1:-1] > logs[:-2] + _LEAST_RISE) & (logs[1:-1] >= logs[2:]))
        tops = tops[np.argsort(-logs[tops])[:_MOST_PEAKS]]
        places = v[tops]
        reach = v[tops + 1] - places
        for _ in range(_PEAK_ZOOMS):
            nearby = places[:, None] + reach[:, None] * _ZOOM
            logs = self.logpdf(side.moved(side.median, nearby.ravel())).reshape(nearby.shape)
            places = nearby[np.arange(len(tops)), logs.argmax(axis=1)]
            reach = reach * (_ZOOM[1] - _ZOOM[0])
        return side.moved(side.median, np.maximum(places, 0))

    def _noise_at(self, x: Array) -> Array:
        """The scatter of the log density, from its sixth differences over steps too short for any true change."""
        v = _NOISE_STEP * min(1.0, float(self.side.steps(self.side.median, self.side.quartile))) * np.arange(9)
        logs = self._log_integrand(np.repeat(x, len(v)), np.tile(v, len(x))).reshape(len(x), -1)
        # Independent errors of size 1 give a sixth difference of size sqrt(924).
        scatter = abs(np.diff(logs, 6)).max(axis=1) / np.sqrt(924)
        noise = np.where(logs[:, 0] > _DENORMAL, np.nan_to_num(scatter, posinf=0), 0)
        # A formula that cancels towards an end gets worse as it falls, even where its values have become level steps.
        cancels = np.flatnonzero((noise > _CANCELLING) & (noise > np.append(0, noise[:-1])))
        if np.isfinite(self.side.end) and len(cancels) > 1:
            last = cancels[-1]
            fallen = self.side.distance(x[last]) / self.side.distance(x[last:])
            noise[last:] = np.maximum(noise[last:], np.minimum(noise[last] * fallen**2, 1))
        return noise

    def _find_power(self) -> tuple[float, float]:
        """The distance beyond which the density is taken to be a power of it, and the exponent."""
        side = self.side
        if np.isfinite(side.end) and side.end != 0:
            x = side.at_distance(min(abs(side.end), float(side.distance(side.median))) * _NEAR_AN_END)
            logs = self.law.logpdf(x)
            self._underflows = not (np.isfinite(logs) & (logs < _UNDERFLOW)).any()
            power = np.diff(logs).item() / np.diff(np.log(side.distance(x))).item() if x[0] != x[1] else 0
            return side.last_distance, power if abs(power) < _LARGEST_POWER else 0.0

        distances, logs = self._scan()
        powers = np.diff(logs) / np.diff(np.log(distances))
        steady = np.flatnonzero(abs(np.diff(powers)) < _SAME_POWER)
        if not len(steady):
            # A density that still has mass where floats end is continued with the power that it has there.
            if len(powers) and abs(np.log(distances[-1] / side.last_distance)) < _SCAN_STEP:
                return side.last_distance, float(powers[-1])
            if np.isfinite(side.end):
                return side.last_distance, 0.0
            # A formula that has given out is not asked further on, where an overflow can bring it back to life.
            given_out = self._underflows and len(distances)
            return distances[-1] * np.exp(2 * _SCAN_STEP) if given_out else side.last_distance, -_LARGEST_POWER
        self._underflows = False
        # The longer the stretch, the better the exponent. Its last point may be on the way to overflow.
        last = steady[-1] + 1
        first = steady[len(steady) // 2] if last - steady[0] == len(steady) else last - 1
        return distances[last], (logs[last] - logs[first]) / (np.log(distances[last]) - np.log(distances[first]))

    def _scan(self) -> tuple[Array, Array]:
        """Distances at even steps outwards, and the log density there, for as long as it is sound and has mass."""
        side = self.side
        log_start = np.log(max(float(side.distance(side.median)), _LEAST_START))
        v = np.arange(0, abs(np.log(side.last_distance) - log_start), _SCAN_STEP)
        distances = np.exp(log_start + side.growth * v)
        logs = np.empty(0)
        for start in range(0, len(v), _SCAN_AT_ONCE):
            logs = np.append(logs, self.law.logpdf(side.at_distance(distances[start : start + _SCAN_AT_ONCE])))
            if not np.isfinite(logs).all() or logs[-1] < -_LARGEST_POWER:
                break
        self._underflows = not (np.isfinite(logs) & (logs < _UNDERFLOW)).any()
        sound = np.isfinite(logs) & (logs > (_DENORMAL if self._underflows else -np.inf))
        count = np.logical_and.accumulate(sound).sum()
        return distances[:count], logs[:count]
