"""The span of time over which a system's life is worth showing."""

from collections.abc import Callable

import numpy as np

from mssig.analysis.lifetime.by_state import ChainsInTime
from mssig.analysis.lifetime.designs import in_time
from mssig.analysis.lifetime.type_laws import LifetimesByType
from mssig.diagrams.diagram import Array
from mssig.signatures.printed import AnyDesign
from mssig.systems.probabilistic import without_links

__all__ = ["horizon", "horizon_of"]

# A curve that has fallen to 2% of its axis looks finished.
_LAST_SURVIVAL = 0.02
# One window of the search: three decades about its middle, in steps of a fifth or so.
_WINDOW = np.logspace(-1.5, 1.5, 37)
_WINDOW_SPAN = 1000
# So many windows reach 1e270 or 1e-270, which is within the range of floats.
_MOST_WINDOWS = 90


def horizon(system: AnyDesign, lifetimes: LifetimesByType) -> float:
    """A round time by which every level of the system has nearly surely failed, or its states have settled."""
    design = in_time(without_links(system), lifetimes)  # type: ignore[arg-type]

    def remaining(times: Array) -> Array:
        if isinstance(design, ChainsInTime):
            return design.distance_from_limit(times)
        return design.survival(times).values[0]  # level 1 fails last

    return horizon_of(remaining)


def horizon_of(remaining: Callable[[Array], Array]) -> float:
    """A round time by which this function of time has nearly fallen to 0."""
    middle = 1.0
    # The table of a system with links may start below 1.
    at_start = remaining(np.zeros(1))[0]
    if not at_start:
        return middle
    for _ in range(_MOST_WINDOWS):
        times = middle * _WINDOW
        alive = remaining(times) > _LAST_SURVIVAL * at_start
        if not alive[0]:
            middle /= _WINDOW_SPAN
        elif alive[-1]:
            middle *= _WINDOW_SPAN
        else:
            return _rounded(times[~alive][0])
    return _rounded(middle)


def _rounded(time: float) -> float:
    return float(f"{time:.2g}")
