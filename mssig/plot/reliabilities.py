"""Reliability curves, with the points at which they cross."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from mssig.analysis.lifetime.survival import hazard_rate, survival_function
from mssig.analysis.lifetime.times import Times
from mssig.analysis.orders.arguments import Vector
from mssig.analysis.orders.iid import crossings, is_smaller
from mssig.analysis.orders.under_law import common_margin, times_at
from mssig.analysis.reliability.at_probabilities import reliability as reliability_at
from mssig.analysis.reliability.polynomial import ReliabilityPolynomial, polynomial_of
from mssig.errors import InputError
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import Named, Several, by_name, is_result, no_options, with_dims
from mssig.plot.canvas.curves import RELIABILITIES, Curve, Marks, draw_curves, pairs_of, seen_crossings, times_for
from mssig.plot.canvas.layout import panel_on
from mssig.signatures.mixed import as_signature, tail
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem
from mssig.systems.system import System

__all__ = ["is_curve", "over_time", "reliability"]

_OF_TIME: dict[str, Callable[..., Any]] = {"survival_function": survival_function, "hazard_rate": hazard_rate}


def reliability(
    *systems: Several[AnySystem | Vector | ReliabilityPolynomial | xr.Dataset],
    lifetimes: Lifetimes | None = None,
    t: Times | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Reliability h(p) against that of a component or, with `lifetimes`, the survival function against time.

    Crossings are marked among up to six curves. Two curves that cross also get the witnesses that neither is
    smaller in the usual stochastic order. The marks are exact for i.i.d. components, and otherwise are read
    from the points drawn. A result of `predict_reliability` is drawn in steps, with a band between its bounds.

    Parameters
    ----------
    *systems
        Systems, signatures, reliability polynomials, or results over `p` or `t`; or a mapping of them by name.
    lifetimes
        The law, for a figure against time.
    t
        The times. By default they run until the systems have nearly surely failed.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing*. Holt, Rinehart and
    Winston.

    Examples
    --------
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> ax = ms.plot.reliability({"bridge": ms.bridge(), "vote": ms.k_out_of_n(2, 3)}, ax=ax)
    >>> [text.get_text() for text in ax.get_legend().texts]
    ['bridge', 'vote', 'crossing, $p$ = 1/2', 'witnesses, $p$ = 1/3, 2/3']
    """
    named = by_name(systems)
    timed = lifetimes is not None or t is not None or any(is_result(x) and "t" in x.dims for _, x in named)
    if timed:
        curves = over_time(named, t, lifetimes, "survival_function")
    else:
        curves = [_over_p(name, given) for name, given in named]
    by_state = isinstance(lifetimes, Law) and lifetimes.state_process() is not None
    marks = Marks()
    for (one, a), (two, b) in pairs_of([(curve, given) for curve, (_, given) in zip(curves, named, strict=True)]):
        if one.band is not None or two.band is not None:  # test data witness nothing
            continue
        exact = not any(is_curve(x) or isinstance(x, ProbabilisticSystem | ReliabilityPolynomial) for x in (a, b))
        margin = common_margin(lifetimes, a, b) if exact and timed and not by_state else None
        if exact and (not timed or margin is not None):
            found, witnesses = _exact_marks(a, b, partial(_place, margin), len(curves) == 2)
        else:
            found = seen_crossings(one, two)
            gap = one.y - two.at(one.x)
            witnesses = [(x, curve.at(x)) for x in one.x[[gap.argmin(), gap.argmax()]] for curve in (one, two)]
        marks.crossings += found
        if found and len(curves) == 2:
            marks.witnesses += witnesses
    with panel_on(ax) as panel:
        if timed:
            panel.label("Time $t$", r"Reliability $\Pr(T > t)$")
        else:
            panel.label("Component reliability $p$", "Reliability $h(p)$")
        draw_curves(panel, curves, marks, "t" if timed else "p")
        panel.ax.set_ylim(-0.02, 1.02)
        return panel.ax


def is_curve(given: Any) -> bool:
    """Whether this is a computed curve, and not a system or a signature."""
    return is_result(given) and "k" not in given.dims


def over_time(
    named: Named, t: Any, lifetimes: Any, quantity: Literal["survival_function", "hazard_rate"]
) -> list[Curve]:
    """The quantity for each system. Results over time are taken as they are."""
    compute = _OF_TIME[quantity]
    systems = [(name, given) for name, given in named if not is_curve(given)]
    if not systems:
        no_options(lifetimes=lifetimes, t=t)
    times = times_for(systems, t, lifetimes) if systems else None
    results = [(name, given if is_curve(given) else compute(given, times, lifetimes)) for name, given in named]
    for _, result in results:
        if getattr(result, "name", None) in _OF_TIME.keys() - {quantity}:
            raise InputError(f"This figure shows a {quantity}, not a {result.name}.")
    return [_over_t(name, result, quantity) for name, result in results]


def _over_t(name: str, result: Any, quantity: str) -> Curve:
    if not isinstance(result, xr.Dataset):
        return Curve.of(name, with_dims(result, "a result over t", ("t",)))
    if quantity != "survival_function":
        raise InputError(f"This figure shows a {quantity}, not a Dataset.")
    return Curve.predicted(name, result)


def _over_p(name: str, given: Any) -> Curve:
    if isinstance(given, xr.Dataset):
        raise InputError("A Dataset is drawn only if it is a prediction over several times.")
    if is_curve(given):
        return Curve.of(name, with_dims(given, "a result over p or t", ("p",)))
    return Curve(name, RELIABILITIES, _function_of(given)(RELIABILITIES))


def _function_of(given: Any) -> Callable[[Any], Any]:
    if isinstance(given, System | ProbabilisticSystem):
        return lambda p: np.asarray(reliability_at(given, p))
    if isinstance(given, ReliabilityPolynomial):
        return given
    return polynomial_of(tail(as_signature(given))[::-1])


def _place(margin: Any, p: Any) -> Any:
    """Where on the axis a component has this reliability."""
    return p if margin is None else times_at(margin, (p,))[0]


def _exact_marks(a: Any, b: Any, place: Callable[[Any], Any], witnessed: bool) -> tuple[list[Any], list[Any]]:
    first, second = _function_of(a), _function_of(b)
    found = [x.lower if x.lower == x.upper else float(x) for x in crossings(a, b)]
    witnesses = [is_smaller(*pair).witness[0] for pair in ((a, b), (b, a))] if found and witnessed else []
    return (
        [(place(p), float(first(float(p)))) for p in found],
        [(place(p), float(h(float(p)))) for p in witnesses for h in (first, second)],
    )
