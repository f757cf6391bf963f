"""Times that are counted from the latest start of a support, and panels of such times.

Weibull(0.1, loc=8760) has 6% of its mass between 8760 and the next float. So a time is kept as an *origin* and an
*offset* from it, and the offset alone has digits to spare.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.margins import Margin

__all__ = ["Panels", "Timeline"]

_LEFT_OUT = 1e-17  # the mass of a margin beyond each end of the panels: below the rounding error of 1
_LARGEST = 1e300  # a time whose sums and reciprocal stay within floats
_LONG_PANEL = 0.5  # in log |t|; in a shorter one, t and log |t| are nearly proportional
_TOWARDS_ORIGIN = 1e-3  # the share that stays with the origin, where a density may be infinite, in one split


class Panels(NamedTuple):
    """Intervals from ``origin + low`` to ``origin + high``.

    Each has its own variable, from 0 to 1. It is linear in log |offset| if the panel is long and does not touch its
    origin, and else in the offset.
    """

    origin: Array
    low: Array
    high: Array

    @property
    def size(self) -> int:
        """The number of panels."""
        return len(self.low)

    def take(self, which: Array | slice) -> "Panels":
        """Some of the panels."""
        return Panels(self.origin[which], self.low[which], self.high[which])

    def joined(self, other: "Panels") -> "Panels":
        """These and the others, in the order of time."""
        both = Panels(*map(np.concatenate, zip(self, other, strict=True)))
        return both.take(np.lexsort([both.low, both.origin]))

    def offsets_at(self, nodes: Array) -> Array:
        """The offsets over (panel, node), at these values of the panels' variable."""
        low, high = self.low[:, None], self.high[:, None]
        with np.errstate(all="ignore"):
            log_low, log_high = np.log(abs(low)), np.log(abs(high))
            logarithmic = np.sign(low) * np.exp(log_low + (log_high - log_low) * nodes)
            offsets = np.where(self._logarithmic[:, None], logarithmic, low + (high - low) * nodes)
        # Neighbouring panels share their ends to the last bit, so that no mass lies between them.
        return np.where(nodes == 0, low, np.where(nodes == 1, high, offsets))

    def variable_at(self, offsets: Array) -> Array:
        """The inverse of `offsets_at`, for one offset in each panel."""
        with np.errstate(all="ignore"):
            log_low = np.log(abs(self.low))
            logarithmic = (np.log(abs(offsets)) - log_low) / (np.log(abs(self.high)) - log_low)
            return np.where(self._logarithmic, logarithmic, (offsets - self.low) / (self.high - self.low))

    @property
    def divisible(self) -> Array:
        """Whether floats leave room to split each panel."""
        cuts = self._cuts
        return (self.low < cuts) & (cuts < self.high) & (abs(cuts) > 1 / _LARGEST)

    def split(self) -> "Panels":
        """Each panel in two, as far as it is divisible."""
        divisible = self.divisible
        parents = self.take(divisible)
        halves = parents._replace(high=parents._cuts).joined(parents._replace(low=parents._cuts))
        return halves.joined(self.take(~divisible))

    @property
    def _cuts(self) -> Array:
        at_origin = (self.low == 0) | (self.high == 0)
        return np.where(at_origin, _TOWARDS_ORIGIN * (self.low + self.high), self.offsets_at(np.array([0.5]))[:, 0])

    @property
    def _logarithmic(self) -> Array:
        with np.errstate(all="ignore"):
            long = abs(np.log(abs(self.high)) - np.log(abs(self.low))) > _LONG_PANEL
        return long & (np.sign(self.low) * np.sign(self.high) > 0)


class Timeline:
    """The margins of a law, as functions of an origin and an offset."""

    def __init__(self, margins: Sequence[Margin]) -> None:
        self.margins = margins
        self._unshifted = {margin: _without_shift(margin) for margin in dict.fromkeys(margins)}

    def log_survivals(self, origins: Array, offsets: Array) -> Array:
        """log(1 - F) over (component, panel, point), for offsets over (panel, point)."""
        distinct = {
            margin: unshifted.logsf((origins - shift)[:, None] + offsets)
            for margin, (unshifted, shift) in self._unshifted.items()
        }
        return np.stack([distinct[margin] for margin in self.margins])

    def graininess(self, panels: Panels) -> Array:
        """The spacing of the floats at which a margin is read, as a share of the panel, over (component, panel)."""
        shifts = np.array([self._unshifted[margin][1] for margin in self.margins])[:, None]
        reach = np.maximum(abs(panels.low), abs(panels.high))
        return np.spacing(abs(panels.origin - shifts) + reach) / (panels.high - panels.low)

    def first_panels(self) -> Panels:
        """Panels that hold all the mass. They end wherever a margin may have a kink or all of its mass."""
        distinct = list(self._unshifted)
        supports = np.array([[margin.lowest, margin.highest] for margin in distinct])
        quantiles = np.array([_outer_quantiles(margin) for margin in distinct])
        ends = np.where(np.isnan(quantiles), supports, quantiles)
        first, last = np.clip([ends[:, 0].min(), ends[:, 1].max()], -_LARGEST, _LARGEST)
        # Medians, a few of them, keep a narrow law from hiding between the points of a wide panel.
        medians = np.quantile([margin.isf(0.5) for margin in distinct], [0, 0.5, 1])

        # A support without a start counts from 0, and the offsets before the first origin are negative.
        origins = np.unique(np.where(np.isfinite(supports[:, 0]), supports[:, 0], 0.0))
        edges = np.unique(np.clip(np.concatenate([supports.ravel(), origins, medians, [first, last]]), first, last))
        origin = origins[np.maximum(np.searchsorted(origins, edges[:-1], side="right") - 1, 0)]
        panels = Panels(origin, edges[:-1] - origin, edges[1:] - origin)
        return panels.take(panels.low < panels.high)


def _outer_quantiles(margin: Margin) -> tuple[float, float]:
    """The start of the support if it has one, and the times that leave out nothing that counts."""
    first = margin.lowest if np.isfinite(margin.lowest) else margin.ppf(_LEFT_OUT)
    # The quantile is rounded to a float, and all the mass may lie within that rounding.
    last = np.minimum(np.nextafter(margin.isf(_LEFT_OUT), np.inf), margin.highest)
    return float(first), float(last)


def _without_shift(margin: Margin) -> tuple[Margin, float]:
    """The margin of ``T - loc``, and `loc`. Only a frozen scipy distribution tells its `loc`."""
    frozen = margin.dist
    if not hasattr(frozen, "kwds"):
        return margin, 0.0
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    parameters = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    shift = np.asarray(parameters.pop("loc", 0), dtype=float).item()
    return (Margin(frozen.dist(**parameters)) if shift else margin), shift
