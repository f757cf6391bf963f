"""Joint signatures."""

from collections.abc import Iterator
from math import comb, log
from pathlib import Path
from typing import Any

import numpy as np

import mssig as ms
from benchmarks import peers
from benchmarks.inputs import grid_edges, run_free_tail, spanning_trees, warm_up
from benchmarks.measure import GB, Clock, Row, measure
from benchmarks.release import measure_both, same_as_release, share_of_release

__all__ = ["joint_flow", "joint_grid", "joint_pair", "joint_triple", "joint_voting"]


def joint_pair(inputs: Path) -> Iterator[Row]:
    ours, peer = measure_both(_consecutive, (2, 3), 18), measure(peers.nested_subsets, 18)
    agrees, gain = np.allclose(ours.value[1], peer.value, rtol=0, atol=1e-12), peer.seconds / ours.seconds
    work = "Joint signature, consecutive-2 and -3, n = {}"
    yield Row(work.format(18), ours, agrees, "100× faster", gain >= 100, f"{gain:.0f}× faster than nested subsets")
    small, large = measure(_consecutive, (2, 3), 50), measure_both(_consecutive, (2, 3), 500)
    power = log(large.seconds / small.seconds, 10)
    met, growth = power <= 4 and large.peak <= 2 * GB, f"grows as n^{power:.1f} from n = 50"
    yield Row(work.format(500), large, small.value[0] and large.value[0], "n^4; 2 GB", met, growth)


def joint_triple(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_consecutive, (2, 3, 4), 60)
    yield Row("Joint signature, consecutive-2, -3 and -4, n = 60", ours, ours.value[0], "2 GB", ours.peak <= 2 * GB)


def joint_grid(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_grid, 6)
    yield Row("Joint signature, 6×6 grid, corners and all nodes", ours, ours.value, "4 GB", ours.peak <= 4 * GB)


def joint_flow(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_flow, 6)
    met = share_of_release(ours) <= 1 / 3 and ours.peak <= 2 * GB
    work = "Joint signature, flow on the 6×6 grid, demands 1 and 3"
    yield Row(work, ours, same_as_release(ours), "0.33× the release; 2 GB", met)


def joint_voting(inputs: Path) -> Iterator[Row]:
    work = "Joint signature, 500- and 400-out-of-1000"
    ours = measure_both(_voting, 0)
    yield Row(work, ours, ours.value == "right", "0.1× the release's refusal", share_of_release(ours) <= 0.1)
    ours = measure(_voting, 5)._replace(release=ours.release)
    met = share_of_release(ours) <= 0.1
    yield Row(work + ", 995 components shared", ours, ours.value == "refused", "the same", met, ours.value)


def _flow(clock: Clock, side: int) -> list[Any]:
    import networkx as nx

    warm_up()
    graph = nx.grid_2d_graph(side, side)
    for i, edge in enumerate(graph.edges):
        graph.edges[edge]["capacity"] = 1 + i % 3
    with clock:
        joint = ms.joint_signature(ms.MultistateSystem.from_flow(graph, (0, 1), (side - 1, side - 2), demands=[1, 3]))
    return joint.values.tolist()


def _voting(clock: Clock, unshared: int) -> str:
    """On the same components, the two systems fail at the 501st and the 601st failure."""
    warm_up()
    try:
        with clock:
            second = ms.k_out_of_n(400, range(1 + unshared, 1001 + unshared))
            joint = ms.joint_signature(ms.k_out_of_n(500, 1000), second)
    except ms.TooLargeError:
        return "refused"
    return "right" if joint.values[500, 600] == 1 and np.count_nonzero(joint.values) == 1 else "wrong"


def _consecutive(clock: Clock, runs: tuple[int, ...], n: int) -> tuple[bool, Any]:
    """Whether the marginals are those of the closed form, and the joint tail in floats if it is small."""
    warm_up()
    ms.joint_signature(ms.bridge(), ms.series(2))
    with clock:
        joint = ms.joint_signature(*(ms.consecutive(k, n) for k in runs))
    marginals = [ms.tail_from_signature(ms.marginal_signature(joint, j + 1)).values.tolist() for j in range(len(runs))]
    tail = ms.tail_from_signature(joint).values.astype(float) if joint.size < 1000 else None
    return marginals == [run_free_tail(k, n) for k in runs], tail


def _grid(clock: Clock, side: int) -> bool:
    """Whether the marginals have as many smallest paths as there are staircases and spanning trees."""
    import networkx as nx

    warm_up()
    edges, *corners = grid_edges(side)
    with clock:
        graph = nx.Graph(edges)
        joint = ms.joint_signature(ms.System.from_graph(graph, corners), ms.System.from_graph(graph))
    n, steps, tree = len(edges), 2 * (side - 1), side * side - 1
    first, second = (ms.tail_from_signature(ms.marginal_signature(joint, j)).values for j in (1, 2))
    counted = first[n - steps] * comb(n, steps), second[n - tree] * comb(n, tree)
    return counted == (comb(steps, side - 1), spanning_trees(graph))
