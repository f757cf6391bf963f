"""The importance of the components."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mssig.analysis.reliability.barlow_proschan import barlow_proschan
from mssig.analysis.reliability.importance import birnbaum
from mssig.errors import InputError
from mssig.labels import ByComponent, Label
from mssig.plot.canvas.arguments import Several, as_floats, by_name, is_result, named_handles, no_options, with_dims
from mssig.plot.canvas.layout import panel_on
from mssig.plot.canvas.style import bar_style
from mssig.plot.canvas.text import LEADING, fitted, number, width_of
from mssig.rationals import Number, as_whole
from mssig.systems.multistate import has_multistate_components
from mssig.systems.probabilistic import AnySystem

__all__ = ["importance"]

_MEASURES = {
    "birnbaum": "Birnbaum importance",
    "structural_importance": "Structural importance",
    "barlow_proschan": "Barlow–Proschan index",
    "criticality": "Criticality importance",
    "fussell_vesely": "Fussell–Vesely importance",
    "raw": "Risk achievement worth",
    "rrw": "Risk reduction worth",
}
# Those of `mssig.importance` that lie between 0 and 1, and so can share an axis.
_SHARES = ("birnbaum", "criticality", "fussell_vesely")
_EXACT = 100  # components, up to which the index is computed in fractions


def importance(
    *systems: Several[AnySystem | xr.DataArray | xr.Dataset],
    p: Number | ByComponent[Number] | None = None,
    most: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The importance of the components as bars, the largest first. If not all fit, the axis says how many do.

    Parameters
    ----------
    *systems
        Systems, or results over `component`; or a mapping of them by name. Of the Dataset of `mssig.importance`, the
        three measures that lie between 0 and 1 are drawn; select ``raw`` or ``rrw`` to draw it.
    p
        The component reliability, for Birnbaum's measure. Without it a system gets the Barlow–Proschan index.
    most
        Show at most this many components.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Birnbaum, Z. W. (1969). On the importance of different components in a multicomponent system. In *Multivariate
    Analysis II*, Academic Press, 581-592.

    Barlow, R. E. and Proschan, F. (1975). Importance of system components and fault tree events. *Stochastic
    Processes and their Applications* 3, 153-173. doi:10.1016/0304-4149(75)90013-7

    Examples
    --------
    >>> ax = ms.plot.importance(ms.bridge(), ax=ms.plot.figure(pyplot=False)[1])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['1', '2', '4', '5', '3']
    """
    systems = tuple(part for given in systems for part in _drawn_parts(given))
    named = by_name(systems)
    arrays = [with_dims(_measure(given, p), "one value for each component", ("component",)) for _, given in named]
    series = [dict(zip(array["component"].values.tolist(), array.values.tolist(), strict=True)) for array in arrays]
    ranked = _ranked(series)
    measures = {_MEASURES.get(str(array.name), "Importance") for array in arrays}
    if len(measures) == len(systems) == len(named) > 1:  # Different measures are known by their own names.
        named = [(_MEASURES.get(str(array.name), "Importance"), array) for array in arrays]
    wanted = ranked if most is None else ranked[: as_whole(most, "most")]
    legend_inches = 0.3 if len(series) > 1 else 0
    inches = len(wanted) * max(0.135, 0.07 * len(series)) + 0.7 + legend_inches
    with panel_on(ax, height=float(np.clip(inches, 2.2, 9.2))) as panel:
        ax = panel.ax
        thickness = 0.76 / len(series)
        ax.set_yticks([])
        panel.label(measures.pop() if len(measures) == 1 else "Importance", "Component")
        keys = [Patch(**bar_style(j)) for j in range(len(series))]
        room = 0.5 * panel.width  # The legend starts where the labels end, so their room is set aside first.
        panel.margins.left = max(width_of(fitted(label, room, panel.small, 1), panel.small) for label in wanted[:80])
        room = min(room, panel.margins.left + 1)
        panel.legend(named_handles(keys, named))
        shown = wanted[: max(1, int(panel.height / max(1.15 * panel.tiny, 4 * len(series))))]
        if len(shown) < len(ranked):
            ax.set_ylabel(f"Top {len(shown)} of {len(ranked):,}")
        row = panel.height / len(shown)
        size = panel.small if row >= LEADING * panel.small else panel.tiny
        texts = [fitted(label, room, size, min(3, int(row / (LEADING * size)))) for label in shown]
        panel.margins.left = max(width_of(text, size) for text in texts)
        ax.set_yticks(range(len(shown)), texts, size=size, usetex=False, parse_math=True)
        ax.tick_params(axis="y", length=0)
        ax.set_ylim(len(shown) - 0.4, -0.6)
        widest, highest = 0.0, 0.0
        for j, by_label in enumerate(series):
            values = [by_label.get(label, 0) for label in shown]
            places = np.arange(len(shown)) + (j - (len(series) - 1) / 2) * thickness
            lengths = np.nan_to_num(as_floats(values), posinf=0)  # An infinite ratio gets its label and no bar.
            bars = ax.barh(places, lengths, thickness, **bar_style(j))
            highest = max(highest, lengths.max())
            if row * thickness >= 1.15 * panel.tiny:
                written = [
                    number(value) if label in by_label else "" for label, value in zip(shown, values, strict=True)
                ]
                ax.bar_label(bars, written, padding=2, size=panel.tiny)
                widest = max(widest, *(width_of(text, panel.tiny) + 3 for text in written))
        ax.set_xlim(0, (highest or 1) / max(0.3, 0.97 - widest / panel.width))
        panel.plain_ticks(ax.xaxis)
        panel.spaced_ticks()
        return ax


def _drawn_parts(given: Any) -> list[Any]:
    if not isinstance(given, xr.Dataset) or not given.data_vars:
        return [given]
    return [given[name] for name in _SHARES if name in given] or list(given.data_vars.values())


def _ranked(series: list[dict[Label, Any]]) -> list[Label]:
    """The components by their largest value in any series. Values that agree to 12 digits keep their order."""

    def largest(label: Label) -> float:
        return max(0, *(float(f"{float(by_label.get(label, 0)):.12g}") for by_label in series))

    labels = dict.fromkeys(label for by_label in series for label in by_label)
    return sorted(labels, key=largest, reverse=True)


def _measure(given: Any, p: Any) -> Any:
    if is_result(given):
        no_options(p=p)
        return given
    if has_multistate_components(given):
        raise InputError(
            "Components with several states have an importance for each state. Draw one of them, as in "
            "ms.plot.importance(ms.birnbaum(system, p).sel(level=1, state=1))."
        )
    if p is None:
        return barlow_proschan(given, exact=getattr(given, "n", 0) <= _EXACT)
    return birnbaum(given, p)
