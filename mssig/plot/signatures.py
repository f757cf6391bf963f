"""Signatures and survival signatures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from mssig.accuracy import Measured
from mssig.analysis.orders.arguments import SystemOrSignature
from mssig.errors import InputError, suggestion
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import (
    Result,
    Several,
    by_name,
    estimate_of,
    is_result,
    no_options,
    with_dims,
)
from mssig.plot.canvas.bars import draw_bars
from mssig.plot.canvas.cells import draw_cells
from mssig.plot.canvas.layout import panel_on
from mssig.plot.canvas.text import fitted
from mssig.signatures import single, survival
from mssig.signatures.arrays import structure_result
from mssig.signatures.mixed import as_signature
from mssig.signatures.types import Types
from mssig.systems.probabilistic import AnySystem

__all__ = ["signature", "survival_signature"]

_BARS_IN_A_COLUMN = 40  # more get a figure two columns wide
_SYMBOLS = {
    "tail_signature": r"Tail signature $\overline{S}_k$",
    "minimal_signature": "Minimal signature $a_k$",
    "maximal_signature": "Maximal signature $b_k$",
}


def signature(
    *systems: Several[SystemOrSignature | Result],
    lifetimes: Lifetimes | None = None,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    r"""Signatures as bars, side by side. Of many failure numbers, those with visible mass are in view.

    .. math:: s_k = \Pr(T = T_{k:n})

    Parameters
    ----------
    *systems
        Systems, signatures, other results over `k`, or estimates, which get error bars; or a mapping of them by
        name. A multistate system gives a series for each level.
    lifetimes
        Draw each system's probability signature under this law beside its structure signature.
    log
        Use a logarithmic scale, which shows the small entries.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. *IEEE Transactions on
    Reliability* 34, 69-72.

    Marichal, J.-L. and Mathonet, P. (2011). Extensions of system signatures to dependent lifetimes: explicit
    expressions and interpretations. *Journal of Multivariate Analysis* 102, 931-936.

    Examples
    --------
    >>> ax = ms.plot.signature(ms.bridge(), ax=ms.plot.figure(pyplot=False)[1])
    >>> [text.get_text() for text in ax.texts]
    ['1/5', '3/5', '1/5']
    """
    named = []
    for name, given in by_name(systems):
        if lifetimes is not None:
            no_options(lifetimes=lifetimes if is_result(given) else None)
            dependent = single.signature(given, lifetimes=lifetimes)
            prefix = f"{name}, " if name else ""
            named += [(prefix + "structure", single.signature(given)), (prefix + "probability", dependent)]
        elif is_result(given):
            named.append((name, given))
        else:
            named.append((name, structure_result(as_signature(given), ["k"], 1, "", True)))
    arrays = [with_dims(estimate_of(x)[0], "a signature over k", ("k",), ("k1",), ("k2",), ("k3",)) for _, x in named]
    symbols = {_SYMBOLS.get(str(array.name), "Signature $s_k$") for array in arrays}
    n = max(int(array[array.dims[0]].max()) for array in arrays)
    powers = any(array.name in ("minimal_signature", "maximal_signature") for array in arrays)
    if log and powers:
        raise InputError("Minimal and maximal signatures have negative entries, so leave out log=True.")
    with panel_on(ax, 2 if n * len(named) > _BARS_IN_A_COLUMN else 1) as panel:
        across = "Power $k$" if powers else "Failure number $k$"
        if n > 12 and not powers:  # Not all of them may be in view.
            across += f" (of {n:,})"
        panel.label(across, symbols.pop() if len(symbols) == 1 else "Value")
        draw_bars(panel, named, log=log, crop=not powers)
        return panel.ax


def survival_signature(
    *systems: AnySystem | Result | Mapping[Any, AnySystem | Result],
    types: Types | None = None,
    select: Mapping[str, int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""A survival signature: bars for one type, and a heat map for two.

    .. math:: \Phi(l_1, \dots, l_K) = \Pr(\text{the system works} \mid l_k \text{ of each type } k \text{ work})

    Parameters
    ----------
    *systems
        A system, its survival signature or an estimate of that. With one type there may be several.
    types
        The components of each type, as in `mssig.survival_signature`.
    select
        The number of working components at which to hold each further type, and the `level` to draw.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Coolen, F. P. A. and Coolen-Maturi, T. (2013). Generalizing the signature to systems with multiple types of
    components. In *Complex Systems and Dependability*, Springer, 115-130.
    doi:10.1007/978-3-642-30662-4_8

    Examples
    --------
    >>> types = {"left": [1, 4], "right": [2, 5], "middle": [3]}
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> ms.plot.survival_signature(ms.bridge(), types=types, select={"middle": 0}, ax=ax).texts[4].get_text()
    '1/2'
    """
    tables: dict[str, Any] = {}
    for given in systems:
        entries: dict[Any, Any]
        if isinstance(given, Mapping) and not is_result(given):
            entries = dict(given)
        else:
            entries = {f"system {len(tables) + 1}" if len(systems) > 1 else "": given}
        for name, one in entries.items():
            no_options(types=types if is_result(one) else None)
            table = one if is_result(one) else survival.survival_signature(one, types=types)
            tables[name] = _held(table, select)
    named = by_name([tables])
    first = estimate_of(named[0][1])[0]
    dims = [str(dim) for dim in first.dims]
    if any(estimate_of(table)[0].dims != first.dims for _, table in named):
        raise InputError("Survival signatures in one figure must be over the same type.")
    if not 0 < len(dims) <= 2 or (len(dims) == 2 and len(named) > 1):
        raise InputError(
            f"A figure shows one table over two types, or several over one, not {len(named)} over {dims}. Hold the "
            "other types, or the level, with select=, as in select={'valve': 2, 'level': 1}."
        )
    held = [f"{name} = {value.item()}" for name, value in first.coords.items() if not value.ndim]
    counted = "Number" if all(">=" in dim for dim in dims) else "Working"  # by state, as in pump>=2
    wide = len(dims) == 1 and first.size * len(named) > _BARS_IN_A_COLUMN
    with panel_on(ax, 2 if wide else 1) as panel:
        if len(dims) == 1:
            if dims == ["working"]:
                across = "Working components"
            else:
                across = f"{counted}: {fitted(dims[0], 0.7 * panel.width, panel.em)}"
            panel.label(across, r"Survival signature $\Phi$")
            draw_bars(panel, named)
        else:
            rooms = 0.65 * panel.width, 0.7 * panel.height
            sides = zip(dims, rooms, strict=True)
            panel.label(*(fitted(f"{counted}: {dim}", room, panel.em, 3) for dim, room in sides))
            if samples := Measured.stated_by(first).samples:
                held.append(f"estimated from {samples:,} samples")
        if held:
            panel.note(", ".join(held))
        if len(dims) == 2:
            x, y = (first[dim].values for dim in first.dims)
            draw_cells(panel, x, y, first.values, Normalize(0, 1), r"Survival signature $\Phi$")
            panel.whole_ticks(panel.ax.xaxis, x[0], x[-1])
            panel.whole_ticks(panel.ax.yaxis, y[0], y[-1])
        return panel.ax


def _held(table: xr.DataArray | xr.Dataset, select: Mapping[str, int] | None) -> Any:
    if select is not None and not isinstance(select, Mapping):
        raise InputError(f"Give select as a mapping, such as {{'valve': 2}}, not {select!r}.")
    for name, count in (select or {}).items():
        if name not in table.dims:
            raise InputError(
                f"select names {name!r}, which is not among {list(table.dims)}.{suggestion(name, table.dims)}"
            )
        counts = table[name].values
        if np.ndim(count) or count not in counts.tolist():
            raise InputError(f"select must hold {name!r} at a number from {counts[0]} to {counts[-1]}, not {count!r}.")
    return table.sel(select)
