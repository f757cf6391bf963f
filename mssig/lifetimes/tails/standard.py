"""A scipy.stats distribution at location 0 and scale 1, and what its own formulas give."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["Standard"]

#: The hooks by which a subclass of `rv_continuous` gives its formulas, as scipy documents.
_HOOKS = {"pdf": "_pdf", "cdf": "_cdf", "sf": "_sf"}
_NEW_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf"}
_QUARTILES = np.array([0.25, 0.5, 0.75])

# The search for the mass of a bare density: distances from 1e-26 to 1e26, each 0.6% beyond the last.
_SEARCHED = np.exp(np.linspace(-60, 60, 20_001))
_ZOOMS = 3
_ZOOM_POINTS = 1001


class Standard:
    """The law of ``x = (t - loc) / scale``, in which a time just past `loc` keeps its digits.

    A new-style distribution does not tell its location and scale, and is taken as it is.

    Attributes
    ----------
    name
        That of one of scipy's own families, or None.
    """

    def __init__(self, dist: Any) -> None:
        from scipy import stats

        self.name: str | None = None
        self.shapes: tuple[float, ...] = ()
        self.loc = 0.0
        self.scale = 1.0
        self.frozen = hasattr(dist, "kwds")
        self.family: Any = dist.dist if self.frozen else dist
        if self.frozen:
            names = [*(self.family.shapes or "").replace(",", " ").split(), "loc", "scale"]
            given = {"loc": 0, "scale": 1} | dict(zip(names, dist.args, strict=False)) | dist.kwds
            *shapes, self.loc, self.scale = (np.asarray(given[name], dtype=float).item() for name in names)
            self.shapes = tuple(shapes)
            name = self.family.name
            if type(getattr(stats, name, None)) is type(self.family):
                self.name = name
        self.lowest, self.highest = np.ravel(self.family.support(*self.shapes)).astype(float).tolist()

    @cached_property
    def formulas(self) -> frozenset[str]:
        """Which of "pdf", "cdf" and "sf" the family defines. One with none may still answer `logpdf`.

        scipy fills in the others by subtracting, differencing or quadrature, with few digits and with warnings that no
        thread can safely silence. Those are never called in a tail.
        """
        if self.frozen:
            return frozenset([name for name in _HOOKS if _overrides(type(self.family), name)] or ["pdf"])
        return frozenset(name for name in _HOOKS if _has_formula(self.family, name))

    @property
    def has_density(self) -> bool:
        return "pdf" in self.formulas

    @property
    def has_probabilities(self) -> bool:
        return bool(self.formulas & {"cdf", "sf"})

    def call(self, name: str, x: Array) -> Array:
        """One of scipy's methods, at a flat array. It is NaN where the formula fails."""
        if not x.size:
            return np.empty(0)
        method = getattr(self._completed, name if self.frozen else _NEW_NAMES.get(name, name))
        try:
            with np.errstate(all="ignore"):
                return np.array(method(x, *self.shapes), dtype=float).reshape(x.shape)
        except RecursionError:  # scipy derives the density and the distribution function from each other
            raise InputError(f"The distribution {self.family.name!r} needs a method _pdf, _cdf or _sf.") from None
        except ArithmeticError:  # as Boost and the math module raise on overflow, for the whole array
            if len(x) == 1:
                return np.full(1, np.nan)
            return np.concatenate([self.call(name, half) for half in np.array_split(x, 2)])

    def logpdf(self, x: Array) -> Array:
        logs = self.call("logpdf", x)
        return np.where(np.isnan(logs), -np.inf, logs)  # overflow in a formula, far from the mass

    def log_tail(self, x: Array, *, upper: bool) -> Array:
        """log Pr(X > x) or log Pr(X <= x), by the most direct formula that the family has."""
        wanted, other = ("sf", "cdf") if upper else ("cdf", "sf")
        if not self.frozen:
            return self.call(f"log{wanted}", x)
        with np.errstate(all="ignore"):
            if wanted in self.formulas:
                return np.log(np.maximum(self.call(wanted, x), 0))
            return np.log1p(-np.minimum(self.call(other, x), 1))

    @cached_property
    def quartiles(self) -> Array:
        """They place the two tails, and need only be rough."""
        if self.has_probabilities or not self.frozen:
            return self.call("ppf", _QUARTILES)
        ends = [end for end in (self.lowest, self.highest) if np.isfinite(end)]
        x = np.unique([origin + sign * _SEARCHED for origin in (0, *ends) for sign in (-1, 1)])
        x = x[(self.lowest < x) & (x < self.highest)]
        for _ in range(_ZOOMS):
            density = np.nan_to_num(np.exp(self.logpdf(x)), posinf=0)
            masses = np.append(0, np.diff(x) * np.minimum(density[1:], density[:-1])).cumsum()
            if not masses[-1] > 0:
                raise InputError(f"No mass was found in the density of {self.family.name!r}. Give it a method _cdf.")
            places = np.searchsorted(masses, _QUARTILES * masses[-1])
            quartiles = x[places]
            x = np.union1d(x, np.linspace(x[places[0] - 1], x[min(places[-1] + 1, len(x) - 1)], _ZOOM_POINTS))
        return quartiles

    @cached_property
    def _completed(self) -> Any:
        """The family, or a copy of a user's own on which scipy's methods work, and take arrays."""
        if self.name or not self.frozen:
            return self.family
        family = copy(self.family)
        for name in self.formulas:
            try:
                with np.errstate(all="ignore"):
                    getattr(family, name)(_inside(self.lowest, self.highest), *self.shapes)
            except (TypeError, ValueError):  # it is written with `math` or with `if`
                setattr(family, _HOOKS[name], _pointwise(getattr(family, _HOOKS[name])))
            except (ArithmeticError, RecursionError):  # which `call` deals with
                continue
        if "sf" in self.formulas and "cdf" not in self.formulas:
            setattr(family, _HOOKS["cdf"], lambda x, *shapes: 1 - family.sf(x, *shapes))
        return family

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Standard) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> Hashable:
        return self.name or id(self.family), self.shapes, self.lowest, self.highest


def _overrides(family: type, name: str) -> bool:
    """Whether the class overrides a method, or the hook for it."""
    from scipy.stats import rv_continuous

    return any(getattr(family, method) is not getattr(rv_continuous, method) for method in (name, _HOOKS[name]))


def _has_formula(dist: Any, name: str) -> bool:
    """Whether a new-style distribution has one for a method or its logarithm. A mixture has those of all its parts."""
    if hasattr(dist, "components"):
        return all(_has_formula(part, name) for part in dist.components)
    name = _NEW_NAMES.get(name, name)
    if name == "pdf":
        return True  # scipy requires it
    x = _inside(*dist.support())
    for method in (name, f"log{name}"):
        with suppress(NotImplementedError), np.errstate(all="ignore"):
            getattr(dist, method)(x, method="formula")
            return True
    return False


def _inside(lowest: float, highest: float) -> Array:
    """Two points of a support."""
    start = lowest if np.isfinite(lowest) else min(highest - 1, 0)
    return start + min(highest - start, 1) * np.array([0.3, 0.6])


def _pointwise(formula: Callable[..., float]) -> Callable[..., Array]:
    """A formula for one number, made to take arrays. It is NaN where numpy would overflow or leave the domain."""

    def at_point(*arguments: float) -> float:
        try:
            return formula(*arguments)
        except (ArithmeticError, ValueError):
            return np.nan

    return np.vectorize(at_point, otypes=[float])
