"""One component's lifetime: a single face for frozen and new-style scipy.stats distributions."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Protocol, TypeGuard

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.quadrature import log_complement
from mssig.lifetimes.tails.by_formula import Tails
from mssig.lifetimes.tails.checked import CheckedTails
from mssig.lifetimes.tails.histogram import HistogramTails
from mssig.lifetimes.tails.integrated import RESOLUTIONS, IntegratedTails
from mssig.lifetimes.tails.normal import NormalTails
from mssig.lifetimes.tails.standard import Standard
from mssig.lifetimes.tails.weibull import WeibullTails

__all__ = [
    "Distribution",
    "Margin",
    "MarginValues",
    "is_distribution",
    "log_complement",
    "log_survivals",
    "margin_values",
]

_WEIBULL = ("expon", "weibull_min")
_NORMAL = ("lognorm", "norm")
_REMEMBERED = 512  # standard laws, whose checks take some milliseconds each
_TIME_ROUNDING = 2 * EPSILON  # relative, of (t - loc) / scale and of the first operations on it


class MarginValues(NamedTuple):
    """The log survival and the log hazard rate, each with its absolute error. The rate is 0 unless asked for.

    `unresolved` is the survival probability that may remain where a formula that subtracts has given 0.
    """

    logsf: Array
    logsf_error: Array
    log_hazard: Array
    log_hazard_error: Array
    unresolved: Array


class Distribution(Protocol):
    """A continuous scipy.stats distribution, frozen or new-style."""

    def support(self) -> Any: ...

    def logpdf(self, x: Any, /) -> Any: ...


class Margin:
    """A continuous scipy.stats distribution. Two are equal when they are known to be the same law.

    Its methods take arrays of any shape and raise no warning. `lowest` and `highest` are the ends of its support.
    """

    def __init__(self, dist: Any, what: str = "The lifetime distribution") -> None:
        self.dist = _continuous(dist, what)
        self._frozen = hasattr(self.dist, "kwds")
        ends = np.asarray(self.dist.support(), dtype=float)
        if ends.size != 2:
            raise InputError(f"{what} has arrays as parameters. Give one distribution for each component.")
        self.lowest, self.highest = ends.ravel().tolist()
        if not self.lowest < self.highest:
            raise InputError(f"{what}, {self!r}, has a parameter outside its range.")
        self._standard = Standard(self.dist)
        law = self._standard
        # One of scipy's families is fixed by its parameters, however they were written. Any other equals only itself.
        self._key = (law.name, *law.shapes, law.loc, law.scale) if law.name else id(self.dist)

    @property
    def quartiles(self) -> Array:
        """The three of them, roughly."""
        return self._standard.loc + self._standard.scale * self._tails.law.quartiles

    def cdf(self, t: Any) -> Array:
        return -np.expm1(self.logsf(t))

    def sf(self, t: Any) -> Array:
        return np.exp(self.logsf(t))

    def ppf(self, probability: Any) -> Array:
        with np.errstate(divide="ignore"):
            return self.time_at(np.log1p(-np.asarray(probability, dtype=float)))

    def isf(self, probability: Any) -> Array:
        with np.errstate(divide="ignore"):
            return self.time_at(np.log(np.asarray(probability, dtype=float)))

    def logpdf(self, t: Any) -> Array:
        with np.errstate(all="ignore"):
            logs = self._tails.logpdf(self._standardised(t)) - np.log(self._standard.scale)
        return logs.reshape(np.shape(t))

    def logsf(self, t: Any) -> Array:
        """The logarithm of the survival function, with all its digits at both ends."""
        with np.errstate(all="ignore"):
            logs, _ = self._tails.logsf(self._standardised(t))
        return logs.reshape(np.shape(t))

    def at(self, t: Any, *, hazard: bool = False) -> MarginValues:
        """`logsf`, and the hazard rate if it is asked for, with their errors."""
        tails = self._tails
        with np.errstate(all="ignore"):
            x = self._standardised(t)
            logsf, errors = tails.logsf(x)
            errors = errors + _TIME_ROUNDING * tails.sensitivity(x, logsf)
            log_rates, rate_errors = tails.log_hazard(x, logsf, errors) if hazard else np.zeros((2, len(x)))
            unresolved = np.where((logsf == -np.inf) & (x < self._standard.highest), tails.resolution, 0)
        flat = logsf, errors, log_rates - np.log(self._standard.scale), rate_errors, unresolved
        return MarginValues(*(values.reshape(np.shape(t)) for values in flat))

    def time_at(self, logsf: Array) -> Array:
        """The inverse of `logsf`."""
        logsf = np.asarray(logsf)
        x = np.empty(logsf.shape)
        late = logsf < -np.log(2)
        with np.errstate(all="ignore"):
            x[late] = self._tails.quantile(logsf[late], upper=True)
            x[~late] = self._tails.quantile(log_complement(logsf[~late]), upper=False)
            return np.asarray(self._standard.loc + self._standard.scale * x)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        return self.dist.rvs(size=size, random_state=rng) if self._frozen else self.dist.sample(size, rng=rng)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Margin) and (self.dist is other.dist or self._key == other._key)

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        if not self._frozen:
            return f"stats.{self.dist}"
        shown = [repr(np.asarray(value).tolist()) for value in self.dist.args]
        shown += [f"{name}={np.asarray(value).tolist()!r}" for name, value in self.dist.kwds.items()]
        return f"stats.{self.dist.dist.name}({', '.join(shown)})"

    @cached_property
    def _tails(self) -> Tails:
        return _remembered_tails(self._standard) if self._standard.name else _tails_of(self._standard)

    def _standardised(self, t: Any) -> Array:
        """``(t - loc) / scale`` as a flat array, in which the ends of the support stay its ends."""
        law = self._standard
        t = np.asarray(t, dtype=float).ravel()
        x = (t - law.loc) / law.scale
        x[t == self.lowest] = law.lowest
        x[t == self.highest] = law.highest
        return x


def is_distribution(value: object) -> TypeGuard[Distribution]:
    """Whether the value is a univariate scipy.stats distribution, of either style."""
    styles = (("sf", "isf", "support"), ("ccdf", "iccdf", "support"))
    return not isinstance(value, type) and any(all(hasattr(value, name) for name in names) for names in styles)


def log_survivals(margins: Sequence[Margin], t: Array) -> Array:
    """`Margin.logsf` of every margin, along a new first axis."""
    distinct = {margin: margin.logsf(t) for margin in set(margins)}
    return np.stack([distinct[margin] for margin in margins])


def margin_values(margins: Sequence[Margin], t: Array, *, hazard: bool = False) -> MarginValues:
    """`Margin.at` of every margin, along a new first axis."""
    place = {margin: i for i, margin in enumerate(dict.fromkeys(margins))}
    distinct = np.array([margin.at(t, hazard=hazard) for margin in place])  # margin, field, time
    return MarginValues(*distinct.swapaxes(0, 1)[:, [place[margin] for margin in margins]])


def _continuous(dist: Any, what: str) -> Any:
    """The distribution, if it is continuous and has its parameters. A family that needs none is frozen."""
    from scipy import stats

    if not is_distribution(dist):
        raise InputError(f"{what} must be a scipy.stats distribution, such as stats.expon(scale=2), not {dist!r}.")
    # scipy exports no base class for its new-style discrete distributions, so that one is known by its name.
    ancestors = {ancestor.__name__ for ancestor in type(dist).__mro__}
    if isinstance(getattr(dist, "dist", dist), stats.rv_discrete) or "DiscreteDistribution" in ancestors:
        raise InputError(f"{what} is discrete, so lifetimes could tie. Give a continuous distribution.")
    if not isinstance(dist, stats.rv_continuous):
        return dist
    if dist.numargs:
        raise InputError(f"{what} lacks its parameters. Write stats.{dist.name}({dist.shapes}).")
    return dist()


def _tails_of(law: Standard) -> Tails:
    from scipy import stats

    if law.name in _WEIBULL:
        return WeibullTails(law)
    if law.name in _NORMAL:
        return NormalTails(law)
    if law.name in RESOLUTIONS:
        return IntegratedTails(law)
    if type(law.family) is stats.rv_histogram:
        return HistogramTails(law)
    if law.name == "uniform" or not law.has_density:  # 1 - x loses no digit, and without a density nothing checks
        return Tails(law)
    return CheckedTails(law)


_remembered_tails = lru_cache(_REMEMBERED)(_tails_of)
