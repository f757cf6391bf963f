"""Signatures of one system: grids, fault trees, and the cost of a small problem."""

import json
import random
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from math import comb, isclose
from pathlib import Path
from typing import Any

import mssig as ms
from benchmarks import peers
from benchmarks.inputs import grid_edges, probability, warm_up
from benchmarks.measure import GB, Clock, Measured, Row, measure, time_command
from benchmarks.release import measure_both, same_as_release, share_of_release, time_both_commands

__all__ = ["command", "fault_trees", "grid", "large_grid", "largest_grid", "node_grid", "small_systems"]

_ROUNDS = 2000


def grid(inputs: Path) -> Iterator[Row]:
    graphillion = measure(peers.graphillion, 10)
    for shuffled in (False, True):
        ours, peer = measure_both(_grid_tail, 10, shuffled), measure(peers.repyability, 10, shuffled)
        half = probability(ours.value, Fraction(1, 2))
        ratios = ours.seconds / peer.seconds, ours.seconds / graphillion.seconds
        yield Row(
            "Signature, 10×10 grid" + ", shuffled" * shuffled,
            ours,
            isclose(half, peer.value, rel_tol=1e-9) and isclose(half, graphillion.value, rel_tol=1e-9),
            "0.5×; 0.25×; 1 GB",
            ratios[0] <= 0.5 and ratios[1] <= 0.25 and ours.peak <= GB,
            f"{ratios[0]:.2f}× RePyability; {ratios[1]:.3f}× Graphillion",
        )


def large_grid(inputs: Path) -> Iterator[Row]:
    yield _checked_grid(12, measure_both(_grid_tail, 12, False))


def largest_grid(inputs: Path) -> Iterator[Row]:
    yield _checked_grid(13, measure(_grid_tail, 13, False))


def node_grid(inputs: Path) -> Iterator[Row]:
    for side in (10, 12):
        ours = measure_both(_node_grid, side)
        table, untyped = ours.value
        by_size = [0] * len(untyped)
        for odd, row in enumerate(table):
            for even, count in enumerate(row):
                by_size[odd + even] += count
        staircases = by_size[2 * side - 1] == comb(2 * side - 2, side - 1)
        yield Row(
            f"Two-type survival signature, {side}×{side} node grid",
            ours,
            staircases and by_size == untyped and same_as_release(ours),
            "1.5× the release; 3 GB",
            share_of_release(ours) <= 1.5 and ours.peak <= 3 * GB,
        )


def fault_trees(inputs: Path) -> Iterator[Row]:
    known = json.loads((inputs / "expected/fault-trees.json").read_text())
    paths = [inputs / f"fault-trees/{name}.xml" for name in known]
    by_scram = [peers.scram(path) for path in paths]
    ours = measure_both(_tree_tails, paths)
    agrees = True
    for tail, expected, peer in zip(ours.value, known.values(), by_scram, strict=True):
        counts = [share * comb(len(tail) - 1, k) for k, share in enumerate(tail)][::-1]
        agrees &= list(map(str, counts)) == expected["path_counts"]
        agrees &= isclose(1 - probability(tail, Fraction(99, 100)), peer.value, rel_tol=1e-5)
    ratio = ours.seconds / sum(peer.seconds for peer in by_scram)
    met = ratio <= 1 and ours.peak <= 2 * GB
    yield Row(f"Signatures of {len(paths)} fault trees", ours, agrees, "1×; 2 GB", met, f"{ratio:.2f}× SCRAM")


def command(inputs: Path) -> Iterator[Row]:
    model = Path(__file__).parents[1] / "data/bridge.toml"
    arguments = ["signature", model, "--format", "json"]
    with tempfile.TemporaryDirectory() as folder:

        def cold_cache() -> dict[str, str]:
            return {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}

        ours = time_both_commands(lambda _: arguments, cold_cache)
    ratio = ours.seconds / time_command([sys.executable, "-c", "import xarray"]).seconds
    agrees = json.loads(ours.value)["signature"] == ["0", "1/5", "3/5", "1/5", "0"]
    yield Row("`mssig signature`, bridge, cold cache", ours, agrees, "2×", ratio <= 2, f"{ratio:.2f}× `import xarray`")


def small_systems(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_small_signatures, _ROUNDS)
    ratio = ours.seconds / measure(peers.small_array, _ROUNDS).seconds
    work = f"{_ROUNDS:,} six-component systems and signatures"
    yield Row(work, ours, ours.value, "5×", ratio <= 5, f"{ratio:.2f}× creating a `DataArray`")


def _checked_grid(side: int, ours: Measured) -> Row:
    n = 2 * side * (side - 1)
    steps = 2 * (side - 1)
    # The smallest paths are the staircases, and the smallest cuts isolate a corner.
    paths_agree = ours.value[n - steps] * comb(n, steps) == comb(steps, side - 1)
    cuts_agree = ours.value[2] == 1 - Fraction(2, comb(n, 2))
    descends = ours.value == sorted(ours.value, reverse=True)  # which a wrong remainder would spoil
    agrees = paths_agree and cuts_agree and descends and (ours.release is None or same_as_release(ours))
    return Row(f"Signature, {side}×{side} grid", ours, agrees, "8 GB", ours.peak <= 8 * GB)


def _grid_tail(clock: Clock, side: int, shuffled: bool) -> list[Fraction]:
    import networkx as nx

    warm_up()
    edges, *corners = grid_edges(side, shuffled)
    with clock:
        signature = ms.signature(ms.System.from_graph(nx.Graph(edges), corners))
    return ms.tail_from_signature(signature).values.tolist()


def _node_grid(clock: Clock, side: int) -> tuple[Any, Any]:
    import networkx as nx
    import numpy as np

    warm_up()
    (edges, *corners), n = grid_edges(side), side * side
    with clock:
        system = ms.System.from_graph(nx.Graph(edges), corners, failing="nodes", perfect=())
        table = ms.survival_signature(system, types={"odd": range(1, n + 1, 2), "even": range(2, n + 1, 2)})
    states = np.array([comb(n // 2, i) for i in range(n // 2 + 1)], dtype=object)
    return (table.values * np.outer(states, states)).tolist(), ms.path_counts(system).values.tolist()


def _tree_tails(clock: Clock, paths: list[Path]) -> list[list[Fraction]]:
    warm_up()
    with clock:
        signatures = [ms.signature(ms.read_fault_tree(path)) for path in paths]
    return [ms.tail_from_signature(signature).values.tolist() for signature in signatures]


def _small_signatures(clock: Clock, rounds: int) -> bool:
    """Whether the first failure is fatal as often as a component lies on every path, in every round."""
    warm_up()
    draw = random.Random(0)
    lists = [[draw.sample(range(1, 7), draw.randint(2, 4)) for _ in range(4)] for _ in range(rounds)]
    with clock:
        signatures = [ms.signature(ms.System.from_paths(paths, components=6)) for paths in lists]
    vital = [len(set(paths[0]).intersection(*paths)) for paths in lists]
    return [6 * signature.values[0] for signature in signatures] == vital
