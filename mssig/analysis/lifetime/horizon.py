"""The span of time over which a system's life is worth showing."""

from typing import Any

import numpy as np

from mssig.analysis.lifetime.survival import survival_function
from mssig.systems.probabilistic import AnySystem, without_links

__all__ = ["horizon"]

_LAST_SURVIVAL = 0.02


def horizon(system: AnySystem, lifetimes: Any) -> float:
    """A round time by which every level of the system has nearly surely failed."""
    structure, end = without_links(system), 1.0
    for _ in range(90):  # Each round looks three decades further, and only as far as it must.
        grid = end * np.logspace(-1.5, 1.5, 37)
        alive = survival_function(structure, grid, lifetimes).values.reshape(-1, len(grid))[0] > _LAST_SURVIVAL
        if alive[0] and not alive[-1]:
            end = grid[alive.argmin()]
            break
        end *= 1000 if alive[0] else 1 / 1000
    return float(f"{end:.2g}")
