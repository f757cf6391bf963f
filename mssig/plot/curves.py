"""Reliability, hazard rates and state probabilities as curves, with crossings and witnesses marked."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from math import log
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from mpl_toolkits.axes_grid1 import make_axes_locatable
from scipy.special import logsumexp
from scipy.stats import binom

from mssig.analysis import states, survival
from mssig.analysis.ageing import preserves
from mssig.analysis.horizon import horizon
from mssig.analysis.measures import masses_of
from mssig.analysis.orders import by_lifetimes, crossings_of
from mssig.analysis.times import as_times
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.plot.heat_maps import colour_bar
from mssig.plot.journal import SHADES, canvas, colour, line
from mssig.plot.lettering import legend, literal, named
from mssig.signatures.mixed import Signature, as_signature, tail
from mssig.signatures.single import binomials
from mssig.systems.multistate import MultistateSystem

__all__ = ["hazard", "reliability", "samaniego", "state_probabilities"]

_POINTS = 201
_ALL_PAIRS = 4  # curves, up to which crossings are marked
_CROSSING: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "markeredgecolor": "black", "markersize": 5}
_WITNESS: dict[str, Any] = {"marker": "D", "color": "black", "markersize": 3}


def reliability(*systems: Any, lifetimes: Any = None, t: Any = None, ax: Axes | None = None) -> Axes:
    """Reliability curves h(p), with their crossings. With `lifetimes`, survival functions over the times `t`.

    Each is a system or, without `lifetimes`, a signature; one mapping gives several their names. Where two curves
    h(p) cross, the witnesses against either stochastic order are marked as well.
    """
    designs = _designs(systems, lifetimes, t)
    if lifetimes is not None:
        return _in_time(survival.survival_function, designs, lifetimes, t, r"$\Pr(T > t)$", ax)
    masses = [masses_of(design, "The signature") for design in designs.values()]
    with canvas(ax) as ax:
        p = np.linspace(0, 1, 2 * _POINTS)
        entries = _lines(ax, designs, [(p, _reliability(own, p)) for own in masses])
        pairs = combinations(masses, 2) if len(masses) <= _ALL_PAIRS else ()
        met = [(float(point), a) for a, b in pairs for point in crossings_of(a, b)]
        entries += _marks(ax, met, _reliability, "crossing", _CROSSING)
        if len(masses) == 2 and met:
            witnesses = [by_lifetimes(*ordered, "st").witness[0] for ordered in (masses, masses[::-1])]
            entries += _marks(ax, [(x, own) for x in witnesses for own in masses], _reliability, "witness", _WITNESS)
        ax.set(xlabel="component reliability $p$", ylabel="system reliability $h(p)$", xlim=(0, 1), ylim=(-0.02, 1.02))
        legend(ax, entries)
    return ax


def hazard(*systems: Any, lifetimes: Any = None, t: Any = None, ax: Axes | None = None) -> Axes:
    """Each system's hazard rate over a component's, against p. With `lifetimes`, hazard rates over the times `t`.

    The arguments are as in `reliability`. Time runs towards p = 0, so IFR is lost where a curve rises with p. That
    stretch is thickened, and its witness marked.
    """
    designs = _designs(systems, lifetimes, t)
    if lifetimes is not None:
        return _in_time(survival.hazard_rate, designs, lifetimes, t, "hazard rate", ax)
    with canvas(ax) as ax:
        _hazard_ratios(ax, designs, np.linspace(0, 1, 2 * _POINTS).clip(1e-9, 1 - 1e-9), lambda p: p)
        ax.set(xlabel="component reliability $p$", ylabel="relative hazard rate $p\\,h'(p)/h(p)$", xlim=(0, 1))
    return ax


def samaniego(*systems: Any, ax: Axes | None = None) -> Axes:
    """Samaniego's h(x), against the odds x that a component has failed. IFR is lost where it falls.

    That stretch is thickened, and its witness marked. The arguments are as in `reliability`.
    """
    designs = _designs(systems, None, None)
    witnesses = [p for design in designs.values() for p in preserves(as_signature(design)).witness or ()]
    decades = [np.log10(float((1 - p) / p)) for p in witnesses]
    odds = np.logspace(min(-2, min(decades, default=0) - 1), max(2, max(decades, default=0) + 1.5), 2 * _POINTS)
    with canvas(ax) as ax:
        _hazard_ratios(ax, designs, (1 / (1 + odds)).clip(max=1 - 1e-15), lambda p: (1 - p) / p)
        ax.set(xscale="log", xlabel="odds of failure $x = (1 - p)/p$", ylabel="$h(x)$", xlim=odds[[0, -1]])
    return ax


def state_probabilities(system: Any, *, lifetimes: Any = None, t: Any = None, ax: Axes | None = None) -> Axes:
    """The probability of each state over time, stacked with the best at the bottom.

    `system` is a result of `state_probabilities`, or a system with its `lifetimes` and, if you like, the times `t`.
    """
    table = system
    if not isinstance(table, xr.DataArray):
        table = states.state_probabilities(system, _times([system], lifetimes, t), lifetimes)
    if set(table.dims) != {"state", "t"}:
        raise InputError(f"State probabilities to draw have the dimensions 'state' and 't', not {table.dims}.")
    table = table.transpose("state", "t").sortby("t")
    scale = Normalize(0, top := table.sizes["state"] - 1)
    with canvas(ax) as ax:
        shades = SHADES(scale(np.arange(top, -1, -1)))
        bands = ax.stackplot(table["t"], table.values[::-1], colors=shades, edgecolor="white", linewidth=0.3)
        ax.set(xlabel="time $t$", ylabel="probability", xlim=table["t"].values[[0, -1]], ylim=(0, 1))
        ax.locator_params(axis="x", nbins=5)
        if top < 6:
            legend(ax, [(band, f"state {j}") for j, band in enumerate(bands[::-1])], above=True)
        else:
            colour_bar(make_axes_locatable(ax), ScalarMappable(scale, SHADES), "state")
    return ax


def _designs(systems: Sequence[Any], lifetimes: Any, t: Any) -> dict[str, Any]:
    if t is not None and lifetimes is None:
        raise InputError("Times need a law: pass lifetimes= as well as t=.")
    designs = {}
    for name, design in named(systems, "system").items():
        if isinstance(design, MultistateSystem):
            designs |= {f"{name} level {j}".strip(): level for j, level in enumerate(design.decompose(), 1)}
        else:
            designs[name] = design
    return designs


def _times(systems: Sequence[Any], lifetimes: Any, t: Any) -> Array:
    if t is None:
        return np.linspace(0, max(horizon(system, lifetimes) for system in systems), _POINTS)
    if len(times := np.unique(as_times(t, finite=True))) < 2:
        raise InputError("A curve needs at least two times in t.")
    return times


def _lines(ax: Axes, designs: dict[str, Any], curves: Sequence[tuple[Array, Array]]) -> list[tuple[Any, str]]:
    return [(ax.plot(*curve, **line(i))[0], literal(name)) for i, (name, curve) in enumerate(zip(designs, curves, strict=True))]


def _marks(
    ax: Axes,
    points: Sequence[tuple[Any, Signature]],
    curve: Callable[[Signature, Array], Array],
    label: str,
    look: dict[str, Any],
    across: Callable[[Any], Any] = float,
) -> list[tuple[Any, str]]:
    """Mark each reliability on the curve of its signature."""
    if not points:
        return []
    heights = [curve(masses, np.array([float(p)]))[0] for p, masses in points]
    return [(ax.plot([float(across(p)) for p, _ in points], heights, linestyle="none", zorder=4, **look)[0], label)]


def _in_time(function: Any, designs: dict[str, Any], lifetimes: Any, t: Any, label: str, ax: Axes | None) -> Axes:
    times = _times(list(designs.values()), lifetimes, t)
    curves = [function(design, times, lifetimes).values for design in designs.values()]
    met = []
    for a, b in combinations(curves, 2) if len(curves) <= _ALL_PAIRS else ():
        with np.errstate(invalid="ignore"):
            apart = np.flatnonzero(abs(a - b) > 1e-9 * (a + b))
        for i, j in zip(apart, apart[1:], strict=False):
            if (a[i] > b[i]) != (a[j] > b[j]):
                share = (a[i] - b[i]) / (a[i] - b[i] - a[j] + b[j])
                met.append((times[i] + share * (times[j] - times[i]), a[i] + share * (a[j] - a[i])))
    with canvas(ax) as ax:
        entries = _lines(ax, designs, [(times, curve) for curve in curves])
        if met:
            entries.append((ax.plot(*np.transpose(met), linestyle="none", **_CROSSING)[0], "crossing"))
        ax.set(xlabel="time $t$", ylabel=label, xlim=times[[0, -1]])
        ax.set_ylim(bottom=0)
        ax.locator_params(axis="x", nbins=5)
        legend(ax, entries)
    return ax


def _hazard_ratios(ax: Axes, designs: dict[str, Any], p: Array, across: Callable[[Any], Any]) -> None:
    masses = [as_signature(design) for design in designs.values()]
    entries = _lines(ax, designs, [(across(p), _hazard_ratio(own, p)) for own in masses])
    witnesses, stretches = [], []
    for i, own in enumerate(masses):
        verdict = preserves(own)
        witnesses += [(x, own) for x in verdict.witness or ()]
        for ends in verdict.details["ranges"]:
            low, high = np.clip(np.array(ends, dtype=float), p.min(), p.max())
            within = np.unique([low, high, *p[(p > low) & (p < high)]])
            look: dict[str, Any] = {"color": colour(i), "linestyle": "-", "linewidth": 6, "alpha": 0.3}
            stretches += ax.plot(across(within), _hazard_ratio(own, within), solid_capstyle="butt", **look)
    entries += [(stretch, "IFR is lost") for stretch in stretches[:1]]
    entries += _marks(ax, witnesses, _hazard_ratio, "witness", _WITNESS, across)
    if len(masses) == 2:
        ends = {x for order in (masses, masses[::-1]) for own in by_lifetimes(*order, "hr").details["ranges"] for x in own}
        met = {round(float(x), 9) for x in ends} - {0, 1}
        entries += _marks(ax, [(x, masses[0]) for x in sorted(met)], _hazard_ratio, "crossing", _CROSSING, across)
    ax.set_ylim(bottom=0)
    legend(ax, entries)


def _reliability(masses: Signature, p: Array) -> Array:
    return np.array(tail(masses), dtype=float) @ binom.pmf(np.arange(len(masses) + 1)[:, None], len(masses), 1 - p)


def _hazard_ratio(masses: Signature, p: Array) -> Array:
    """``sum k s_k C(n, k) x^(k-1) / sum S_k C(n, k) x^k`` in logarithms, since both sums leave the range of floats."""
    log_odds, sets = np.log1p(-p) - np.log(p), binomials(len(masses))

    def log_sum(terms: list[Fraction]) -> Array:
        logs = [log(c.numerator) - log(c.denominator) + k * log_odds for k, c in enumerate(terms) if c]
        return logsumexp(logs, axis=0)

    above = [k * mass * sets[k] for k, mass in enumerate(masses, 1)]
    return np.exp(log_sum(above) - log_sum([share * count for share, count in zip(tail(masses), sets, strict=True)]))
