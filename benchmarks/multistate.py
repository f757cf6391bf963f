"""Components with several states."""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from operator import add
from pathlib import Path
from typing import Any

import numpy as np

import mssig as ms
from benchmarks.measure import GB, Clock, Row, measure

__all__ = ["multistate_flow", "multistate_stages"]

_PROBABILITIES = [0.05, 0.1, 0.25, 0.6]
_DEMAND = 50
_LINK = [Fraction(1, 10), Fraction(3, 10), Fraction(6, 10)]


def multistate_stages(inputs: Path) -> Iterator[Row]:
    work = "State distribution, {} stages of {} four-state components"
    ours, peer = measure(_stages, 20, 10), measure(_relibmss, 20, 10)
    agrees = abs(ours.value[_DEMAND] - peer.value) < 1e-12 and _agrees_with_convolution(ours.value, 20, 10)
    gain = peer.seconds / ours.seconds
    yield Row(
        work.format(20, 10), ours, agrees, "4× faster", gain >= 4, f"{gain:.0f}× faster than one level in relibmss"
    )
    ours = measure(_stages, 40, 12)
    yield Row(work.format(40, 12), ours, _agrees_with_convolution(ours.value, 40, 12), "2 GB", ours.peak <= 2 * GB)


def multistate_flow(inputs: Path) -> Iterator[Row]:
    for side in (4, 6):
        ours = measure(_grid, side)
        work = f"Exact distribution of the flow, {side}×{side} grid of three-state links"
        yield Row(work, ours, ours.value, "2 GB", ours.peak <= 2 * GB)


def _gain(stage: int, unit: int) -> int:
    """The performance of a component is its state times this."""
    return 1 + (stage + unit) % 5


def _stages(clock: Clock, stages: int, units: int) -> dict[int, float]:
    """The probability of at least each performance."""
    ms.state_distribution(ms.MultistateSystem.from_expression("1 + 2", [1, 1]), 0.5)
    with clock:
        performances = {f"c{s}_{u}": [k * _gain(s, u) for k in range(4)] for s in range(stages) for u in range(units)}
        sums = (" + ".join(f"c{s}_{u}" for u in range(units)) for s in range(stages))
        system = ms.MultistateSystem.from_expression(f"min({', '.join(sums)})", performances)
        shares = ms.state_distribution(system, _PROBABILITIES)
    return dict(zip(shares["performance"].values.tolist(), shares.values[::-1].cumsum()[::-1].tolist(), strict=True))


def _agrees_with_convolution(at_least: dict[int, float], stages: int, units: int) -> bool:
    """The stages are independent, so the tail of their minimum is the product of their tails."""
    tails = []
    for stage in range(stages):
        masses = np.ones(1)
        for unit in range(units):
            spread = np.zeros(3 * _gain(stage, unit) + 1)
            spread[:: _gain(stage, unit)] = _PROBABILITIES
            masses = np.convolve(masses, spread)
        tails.append(masses[::-1].cumsum()[::-1])
    return all(abs(found / np.prod([tail[w] for tail in tails]) - 1) < 1e-10 for w, found in at_least.items())


def _relibmss(clock: Clock, stages: int, units: int) -> float:
    import relibmss

    with clock:
        model = relibmss.MSS()
        names = [[f"c{s}_{u}" for u in range(units)] for s in range(stages)]
        sums = [
            reduce(add, (model.defvar(name, 4) * _gain(s, u) for u, name in enumerate(stage)))
            for s, stage in enumerate(names)
        ]
        chances = {name: _PROBABILITIES for stage in names for name in stage}
        return float(model.getmdd(model.Min(sums) >= _DEMAND).prob(chances, [True]))


def _grid(clock: Clock, side: int) -> bool:
    """Whether the probabilities sum to 1, and no flow is exactly as likely as no connection."""
    import networkx as nx

    graph = nx.grid_2d_graph(side, side)
    corners: list[Any] = [(0, 0), (side - 1, side - 1)]
    nx.set_edge_attributes(graph, {edge: [0, 1, 2] for edge in graph.edges}, "capacity")
    with clock:
        shares = ms.state_distribution(ms.MultistateSystem.from_flow(graph, *corners), _LINK).values
    return bool(shares.sum() == 1 and shares[0] == ms.unreliability(ms.System.from_graph(graph, corners), _LINK[0]))
