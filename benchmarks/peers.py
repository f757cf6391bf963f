"""The peers, each with its best settings. Each gives one floating-point probability, or one table of floats."""

import re
from math import comb
from pathlib import Path
from typing import Any

from benchmarks.inputs import grid_edges
from benchmarks.measure import Clock, Measured, time_command

__all__ = ["graphillion", "nested_subsets", "repyability", "scram", "small_array"]


def repyability(clock: Clock, side: int, shuffled: bool) -> float:
    from repyability import Network

    Network({"link": (1, 2, 0.5)}, source=1, target=2).sf()
    edges, source, sink = grid_edges(side, shuffled)
    with clock:
        return float(Network({f"e{i}": (*edge, 0.5) for i, edge in enumerate(edges)}, source=source, target=sink).sf())


def graphillion(clock: Clock, side: int) -> float:
    from graphillion import GraphSet, Universe

    edges, source, sink = grid_edges(side)
    with clock:
        Universe.set_universe(edges, traversal="as-is")
        return float(GraphSet.reliability(dict.fromkeys(edges, 0.5), [source, sink]))


def scram(path: Path) -> Measured:
    run = time_command(["scram", "--bdd", "--probability", "true", "-l", "1", path])
    return run._replace(value=float(re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', run.value)[0]))


def nested_subsets(clock: Clock, n: int) -> Any:
    """Theorem 1 of Marichal et al. for consecutive-2 and consecutive-3-out-of-n:F, summed over all 3^n pairs."""
    import numpy as np

    with clock:
        failed = ~np.arange(2**n) & (2**n - 1)
        two, three = failed & failed >> 1 == 0, failed & failed >> 1 & failed >> 2 == 0
        failures, tail = np.bitwise_count(failed), np.zeros((n + 1, n + 1))
        for view, first, second in ((tail, two, three), (tail.T, three, two)):
            counts = np.zeros((n + 1, n + 1))
            for outer in np.flatnonzero(first).tolist():
                inner = np.zeros(1, dtype=np.int32)
                for bit in (1 << i for i in range(n) if outer >> i & 1):
                    inner = np.concatenate([inner, inner | bit])
                counts[failures[outer]] += np.bincount(failures[inner[second[inner]]], minlength=n + 1)
            for k, later in zip(*np.triu_indices(n + 1), strict=True):
                view[k, later] = counts[k, later] / (comb(n, later) * comb(later, k))
    return tail


def small_array(clock: Clock, rounds: int) -> None:
    import numpy as np
    import xarray as xr

    xr.DataArray(np.zeros(6), coords={"k": np.arange(1, 7)}, dims="k")
    with clock:
        for _ in range(rounds):
            xr.DataArray(np.zeros(6), coords={"k": np.arange(1, 7)}, dims="k")
