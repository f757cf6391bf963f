"""One component's lifetime: a single face for frozen and new-style scipy.stats distributions."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Protocol, TypeGuard

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["Distribution", "Margin", "is_distribution", "log_complement", "log_densities", "log_survivals"]

_NEW_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
_DENORMAL, _SUBTRACTED = -725.0, -12.0  # logarithms of probabilities that have lost digits


class Distribution(Protocol):
    """A continuous scipy.stats distribution, frozen or new-style."""

    def support(self) -> Any: ...

    def logpdf(self, x: Any, /) -> Any: ...


class Margin:
    """A continuous scipy.stats distribution. Two are equal when they are known to be the same law."""

    def __init__(self, dist: Any, what: str = "The lifetime distribution") -> None:
        from scipy import stats
        from scipy.stats._distribution_infrastructure import DiscreteDistribution

        if not is_distribution(dist):
            raise InputError(f"{what} must be a scipy.stats distribution, such as stats.expon(scale=2), not {dist!r}.")
        if isinstance(getattr(dist, "dist", dist), stats.rv_discrete | DiscreteDistribution):
            raise InputError(f"{what} is discrete, so lifetimes could tie. Give a continuous distribution.")
        if isinstance(dist, stats.rv_continuous):
            if dist.numargs:
                raise InputError(f"{what} lacks its parameters. Write stats.{dist.name}({dist.shapes}).")
            dist = dist()
        self.dist, self._frozen = dist, hasattr(dist, "kwds")
        ends = np.asarray(dist.support(), dtype=float)
        if ends.size != 2:
            raise InputError(f"{what} has arrays as parameters. Give one distribution for each component.")
        self.lowest, self.highest = ends.ravel().tolist()
        if not self.lowest < self.highest:
            raise InputError(f"{what}, {self!r}, has a parameter outside its range.")
        # Without a formula of its own, scipy takes the survival function as 1 - cdf.
        own: Any = type(dist.dist) if self._frozen else None
        self._subtracts = own and own._sf is stats.rv_continuous._sf and own._logsf is stats.rv_continuous._logsf
        self._key: Hashable = id(dist)
        if self._frozen and isinstance(getattr(stats, dist.dist.name, None), own):
            names = [*(dist.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
            values = {"loc": 0, "scale": 1} | dict(zip(names, dist.args, strict=False)) | dist.kwds
            self._key = (dist.dist.name, *(np.asarray(values[name], dtype=float).item() for name in names))

    def cdf(self, t: Any) -> Array:
        return self._call("cdf", t)

    def sf(self, t: Any) -> Array:
        return self._call("sf", t)

    def ppf(self, probability: Any) -> Array:
        return self._call("ppf", probability)

    def isf(self, probability: Any) -> Array:
        return self._call("isf", probability)

    def logpdf(self, t: Any) -> Array:
        logs = self._call("logpdf", t)
        return np.where(np.isnan(logs), -np.inf, logs)  # overflow in a formula, far from the mass

    def logsf(self, t: Any) -> Array:
        """The logarithm of the survival function, with all its digits at both ends."""
        t = np.asarray(t, dtype=float)
        failed = self.cdf(t)
        logs = np.array(np.log1p(-np.minimum(failed, 0.5)))
        late = ~(failed < 0.5)
        logs[late] = self._call("logsf", t[late])
        # Many distributions take the logarithm of a number that has underflowed.
        lost = ~np.isfinite(logs) | (logs < _SUBTRACTED if self._subtracts else abs(logs - _DENORMAL) < 25)
        logs[np.isnan(logs)] = -np.inf
        if self.highest == np.inf and (lost := lost & np.isfinite(t) & (t > 0)).any():
            logs[lost] = self._log_mass_beyond(t[lost])
        return logs

    def time_at(self, logsf: Array) -> Array:
        """The inverse of `logsf`."""
        times, late = np.empty(logsf.shape), logsf < -np.log(2)
        times[late], times[~late] = self.isf(np.exp(logsf[late])), self.ppf(-np.expm1(logsf[~late]))
        return times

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

    def _call(self, name: str, x: Any) -> Array:
        x = np.asarray(x, dtype=float)
        if not x.size:
            return x
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            method = getattr(self.dist, name if self._frozen else _NEW_NAMES.get(name, name))
            return np.asarray(method(x.ravel()), dtype=float).reshape(x.shape)

    def _log_mass_beyond(self, t: Array) -> Array:
        """The density integrated from t on, by the exp-sinh rule on the scale over which it decays."""
        from scipy.special import logsumexp

        with np.errstate(all="ignore"):
            scale = 1e-4 * t / (self.logpdf(t) - self.logpdf(t * (1 + 1e-4)))
            s = np.arange(-64, 65)[:, None] / 16
            offsets = scale * np.exp(np.pi / 2 * np.sinh(s))
            logs = logsumexp(self.logpdf(t + offsets) + np.log(offsets * np.pi / 32 * np.cosh(s)), axis=0)
        return np.where(np.isfinite(logs), logs, -np.inf)


def is_distribution(value: object) -> TypeGuard[Distribution]:
    """Whether the value is a univariate scipy.stats distribution, of either style."""
    styles = (("sf", "isf", "support"), ("ccdf", "iccdf", "support"))
    return not isinstance(value, type) and any(all(hasattr(value, name) for name in names) for names in styles)


def log_survivals(margins: Sequence[Margin], t: Array) -> Array:
    """`Margin.logsf` of every margin, along a new first axis."""
    distinct = {margin: margin.logsf(t) for margin in set(margins)}
    return np.stack([distinct[margin] for margin in margins])


def log_densities(margins: Sequence[Margin], t: Array) -> Array:
    """`Margin.logpdf` of every margin, along a new first axis."""
    distinct = {margin: margin.logpdf(t) for margin in set(margins)}
    return np.stack([distinct[margin] for margin in margins])


def log_complement(logs: Array) -> Array:
    """``log(1 - p)`` from ``log(p)``."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(logs > -np.log(2), np.log(-np.expm1(logs)), np.log1p(-np.exp(logs)))
