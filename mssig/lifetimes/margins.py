"""One component's lifetime: a single face for frozen and new-style scipy.stats distributions."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Protocol, TypeGuard

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["Distribution", "Margin", "is_distribution", "log_complement", "log_densities", "log_survivals"]

_NEW_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}

# Where the logarithm of a survival probability may have lost digits.
_SUBTRACTED = -12.0  # below it, 1 - cdf has fewer than 11 digits
_DENORMAL = (-750.0, -700.0)  # floats lose digits from exp(-708) on, and end at exp(-745)

# The exp-sinh rule: 129 nodes s in [-4, 4], which reach from 1e-19 to 1e18 times the scale of the decay.
_STEP = 1 / 16
_NODES = np.arange(-64, 65) * _STEP
_NUDGE = 1e-4  # the relative step of the difference quotient that finds that scale, which need only be rough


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
        self._subtracts = self._frozen and _lacks_survival_formula(self.dist.dist)
        self._key = _name_and_parameters(self.dist) if self._frozen else id(self.dist)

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
        # Before the median the digits are in F(t), and after it in 1 - F(t).
        failed = self.cdf(t)
        logs = np.array(np.log1p(-np.minimum(failed, 0.5)))
        late = ~(failed < 0.5)  # NaN counts as late
        logs[late] = self._call("logsf", t[late])
        lost = self._has_lost_digits(logs) & np.isfinite(t) & (t > 0)
        logs[np.isnan(logs)] = -np.inf
        if self.highest == np.inf and lost.any():
            logs[lost] = self._log_mass_beyond(t[lost])
        return logs

    def time_at(self, logsf: Array) -> Array:
        """The inverse of `logsf`."""
        times = np.empty(logsf.shape)
        late = logsf < -np.log(2)
        times[late] = self.isf(np.exp(logsf[late]))
        times[~late] = self.ppf(-np.expm1(logsf[~late]))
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

    def _has_lost_digits(self, logsf: Array) -> Array:
        """Where scipy may have taken the logarithm of a number that had cancelled or underflowed."""
        if self._subtracts:
            return ~np.isfinite(logsf) | (logsf < _SUBTRACTED)
        least, most = _DENORMAL
        return ~np.isfinite(logsf) | ((least < logsf) & (logsf < most))

    def _log_mass_beyond(self, t: Array) -> Array:
        """The logarithm of the density's integral from t on, by the exp-sinh rule of Takahasi and Mori (1974).

        One call of the density serves all the times. scipy's `quad_vec` is as accurate but takes 10 times as long,
        and a Gauss–Laguerre rule of this size gets only six digits of a tail that falls like a power.
        """
        from scipy.special import logsumexp

        # ∫ f(t + x) dx over x > 0, with x = scale exp(π/2 sinh s) and so dx = x π/2 cosh s ds.
        # Axes: node, time.
        s = _NODES[:, None]
        with np.errstate(all="ignore"):
            scale = _NUDGE * t / (self.logpdf(t) - self.logpdf(t * (1 + _NUDGE)))  # -f / f'
            x = scale * np.exp(np.pi / 2 * np.sinh(s))
            widths = x * np.pi / 2 * _STEP * np.cosh(s)
            logs = logsumexp(self.logpdf(t + x) + np.log(widths), axis=0)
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
    """``log(1 - p)`` from ``log(p)``. Each of the two forms keeps the digits on its side of p = 1/2."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(logs > -np.log(2), np.log(-np.expm1(logs)), np.log1p(-np.exp(logs)))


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


def _lacks_survival_formula(family: Any) -> bool:
    """Whether the family overrides neither of scipy's hooks for the survival function, which is then 1 - cdf."""
    from scipy.stats import rv_continuous

    return all(getattr(type(family), hook) is getattr(rv_continuous, hook) for hook in ("_sf", "_logsf"))


def _name_and_parameters(frozen: Any) -> Hashable:
    """What fixes a law of one of scipy's families, however it was written. Any other law equals only itself."""
    from scipy import stats

    family = frozen.dist
    if not isinstance(getattr(stats, family.name, None), type(family)):
        return id(frozen)
    shapes = (family.shapes or "").replace(",", " ").split()
    names = [*shapes, "loc", "scale"]
    values = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return (family.name, *(np.asarray(values[name], dtype=float).item() for name in names))
