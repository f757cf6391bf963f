"""The maximum likelihood fit of one scipy.stats family to times that may be censored.

scipy forms the likelihood. Its own search steps in the parameters themselves and stops at an absolute 1e-4, so its
result depends on the unit of time. The search here works in their logarithms, and must find one maximum twice.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import optimize, stats

from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["fitted", "parameter_names"]

_Objective: TypeAlias = Callable[[Array], float]

_SCAN = np.arange(-20, 21)  # logarithms of the scales that are tried for a start, in the unit of the longest time
_SEARCHES = 6
_EVALUATIONS = 600  # in one search, for each parameter; a regular maximum takes under 100
_SIMPLEX = 0.3  # the first steps of a search
_AWAY = np.sqrt(0.2)  # how far from the last maximum it starts: no sum of those steps leads straight back
_RESOLUTION = 1e-8  # values place a maximum only to the square root of their rounding
_AGREEMENT = 1e-4  # within which two searches have found the same maximum
_DIFFERENCE = 1e-5  # the step of central differences: about the cube root of the rounding
_RUNAWAY = 1e7  # a shape beyond it, or below its reciprocal, is on its way to a limit outside the family
_LARGEST_LOG = 700  # of a float


class _Times(NamedTuple):
    """The distinct times, ascending: all of them, and those at which a unit failed."""

    every: Array
    failures: Array


def parameter_names(family: Any) -> list[str]:
    """The parameters of a scipy.stats family, in the order in which it takes them."""
    return [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]


def fitted(family: Any, data: stats.CensoredData, fixed: Mapping[str, float | None]) -> Any:
    """The frozen distribution. `fixed` holds parameters at values; None frees ``loc``, which is otherwise 0.

    A family on the whole line has no start to put at 0, so its ``loc`` is free.
    """
    names = parameter_names(family)
    shapes = names[:-2]
    held = {name: value for name, value in fixed.items() if value is not None}
    start = {name: held.get(name, 1.0) for name in shapes}
    if "loc" not in fixed and family.support(**start)[0] != -np.inf:
        held["loc"] = 0
    free = [name for name in names if name not in held]
    if not free:
        raise InputError(f"every parameter of {family.name} is fixed, so there is nothing to fit.")
    times = _distinct_times(data)
    guesses = {}
    if times is not None:
        _check_enough(times, family, free)
        if "loc" in held:
            _check_start(times, family, start | {name: 1.5 for name in shapes if name in free}, held["loc"])
        guesses = {"loc": 0, "scale": times.every[-1] or 1}

    is_positive = [name == "scale" or (name in shapes and not _allows(family, start | {name: -0.5})) for name in free]
    search = _Search(free, np.array(is_positive), guesses.get("scale"))
    first_shapes = start.values() if _allows(family, start) else ()
    # The method of the base class, since a family's own may solve an equation to an absolute tolerance instead.
    try:
        with np.errstate(all="ignore"):
            keywords = {f"f{name}": value for name, value in held.items()}
            values = stats.rv_continuous.fit(family, data, *first_shapes, optimizer=search, **guesses, **keywords)
    except stats.FitError:
        raise InputError(f"no {family.name} law with these parameters is valid.") from None
    parameters = dict(zip(names, map(float, values), strict=True))
    if parameters["loc"] == 0:
        del parameters["loc"]
    dist = family(**parameters)
    if times is not None:
        _check_covers(times, dist, "loc" in free)
    return dist


class _Search:
    """An optimiser for scipy's ``fit``. Its coordinates are the logarithms of the positive parameters."""

    def __init__(self, free: list[str], is_positive: Array, unit: float | None) -> None:
        self.free = free
        self.is_positive = is_positive
        self.unit = unit

    def __call__(self, function: Callable[..., float], guess: Any, args: tuple[Any, ...] = (), disp: int = 0) -> Array:
        guess = np.asarray(guess, dtype=float)
        is_time = np.isin(self.free, ["loc", "scale"])
        units = np.where(is_time, self.unit or abs(guess[is_time]).max(initial=0) or 1, 1)

        def parameters(point: Array) -> Array:
            return np.asarray(units * np.where(self.is_positive, np.exp(point), point))

        def objective(point: Array) -> float:
            value = function(parameters(point), *args)
            return float(value) if np.isfinite(value) else np.inf

        point = np.where(self.is_positive, np.log(abs(guess / units)), guess / units)
        if "scale" in self.free:  # it comes last
            point = min((np.append(point[:-1], log_scale) for log_scale in _SCAN), key=objective)
        best = _descended(objective, point)
        for attempt in range(_SEARCHES):
            again = _descended(objective, best + _AWAY * (-1) ** attempt)
            agrees = np.allclose(again, best, rtol=_AGREEMENT, atol=_AGREEMENT)
            best = min(best, again, key=objective)
            found = parameters(best)
            sizes = abs(best[self.is_positive & ~is_time])
            if (sizes > np.log(_RUNAWAY)).any() or (abs(np.log(found[self.is_positive])) > _LARGEST_LOG).any():
                break
            if agrees and np.isfinite(objective(best)):
                return parameters(_polished(objective, best))
        reached = ", ".join(f"{name} = {value:.3g}" for name, value in zip(self.free, found, strict=True))
        raise InputError(
            f"the fit does not converge: the likelihood has no single maximum (the search reached {reached}). "
            "Choose another family, or hold a parameter with fixed=."
        )


def _descended(objective: _Objective, start: Array) -> Array:
    """A local minimum, by the method of Nelder and Mead, which also copes with the edge of a support."""
    size = len(start)
    simplex = start + _SIMPLEX * np.vstack([np.zeros(size), np.eye(size)])
    options = {"initial_simplex": simplex, "xatol": _RESOLUTION, "fatol": np.inf, "maxfev": _EVALUATIONS * size}
    return np.asarray(optimize.minimize(objective, start, method="Nelder-Mead", options=options).x)


def _polished(objective: _Objective, point: Array) -> Array:
    """One step of Newton's method, where the minimum is smooth. Slopes place it more closely than values do."""
    steps = _DIFFERENCE * np.eye(len(point))

    def gradient(at: Array) -> Array:
        return np.array([objective(at + step) - objective(at - step) for step in steps]) / (2 * _DIFFERENCE)

    hessian = np.array([gradient(point + step) - gradient(point - step) for step in steps]) / (2 * _DIFFERENCE)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).min() <= 0:
        return point
    moved = point - np.linalg.solve(hessian, gradient(point))
    least = objective(point)
    # At the edge of a support the step leads uphill, by far more than the rounding.
    return moved if objective(moved) <= least + 1e-13 * (1 + abs(least)) else point


def _allows(family: Any, shapes: Mapping[str, float]) -> bool:
    with np.errstate(all="ignore"):
        return not np.isnan(family.support(**shapes)[0])


def _distinct_times(data: stats.CensoredData) -> _Times | None:
    """From the Kaplan–Meier estimate, which falls at each failure. scipy has none for left or interval censoring."""
    if not len(data):
        raise InputError("there are no times.")
    try:
        estimate = stats.ecdf(data).sf
    except NotImplementedError:
        return None
    if estimate.quantiles[0] < 0:
        raise InputError(f"the time {estimate.quantiles[0]:g} is negative.")
    return _Times(estimate.quantiles, estimate.quantiles[np.diff(estimate.probabilities, prepend=1) < 0])


def _check_enough(times: _Times, family: Any, free: list[str]) -> None:
    if not len(times.failures):
        raise InputError("no unit has failed, so the likelihood grows without end as the lifetimes get longer.")
    # Units that outlive the last failure tell as much as one more failure time does.
    distinct = len(times.failures) + int(times.every[-1] > times.failures[-1])
    if distinct < len(free):
        raise InputError(
            f"too few distinct failure times ({len(times.failures)}) for the {len(free)} parameters of {family.name}. "
            "Choose a family with fewer, such as expon, or hold one with fixed=."
        )


def _check_start(times: _Times, family: Any, shapes: Mapping[str, float], loc: float) -> None:
    first = times.failures[0]
    with np.errstate(all="ignore"):
        log_density = family.logpdf(first - loc, **shapes)
    if first <= loc and (np.isinf(log_density) or times.every[-1] <= loc):
        raise InputError(
            f"a unit failed at {first:g}, and the {family.name} law starts at {loc:g}, so the likelihood has no "
            "maximum. Leave out the units that were dead at the start."
        )


def _check_covers(times: _Times, dist: Any, has_free_start: bool) -> None:
    """scipy only penalises a time that the law cannot give, and a free start can climb an infinite density."""
    with np.errstate(all="ignore"):
        impossible = times.failures[~np.isfinite(dist.logpdf(times.failures))]
        lowest, highest = dist.support()
        is_unbounded = has_free_start and dist.logpdf(lowest) == np.inf
    if is_unbounded:
        raise InputError("the likelihood grows without end as loc nears the first failure. Hold loc with fixed=.")
    if len(impossible) or times.every[-1] > highest:
        time = impossible[0] if len(impossible) else times.every[-1]
        raise InputError(f"the best {dist.dist.name} law that was found cannot give the time {time:g}.")
