"""Joint signatures of components with different laws: the sweep over two times beside the walk over all sets."""

import json
from collections.abc import Iterator, Sequence
from math import inf, log
from pathlib import Path
from typing import Any

import mssig as ms
from benchmarks.inputs import warm_up
from benchmarks.measure import GB, Clock, Measured, Row, measure, only_when_named
from mssig.lifetimes.failure_orders import plans

__all__ = ["unequal_cogentco", "unequal_real_size", "unequal_walk"]

_WORK = "Joint tail, consecutive-2 and -3, {} Weibull laws"


@only_when_named
def unequal_walk(inputs: Path) -> Iterator[Row]:
    ours, walk = measure(_consecutive, 18), measure(_walk, 18)
    agrees = abs(ours.value - walk.value).max() < 1e-9
    gain = walk.seconds / ours.seconds
    met = gain >= 300 and ours.peak <= 2 * GB
    yield Row(_WORK.format(18), ours, agrees, "300× faster; 2 GB", met, f"{gain:.0f}× faster than the walk")


def unequal_real_size(inputs: Path) -> Iterator[Row]:
    expected = json.loads((inputs / "expected/unequal-laws.json").read_text())
    walk = measure(_walk, 16)
    hundred = measure(_consecutive, 100)
    yield _beside_the_walk(_WORK.format(100), hundred, walk, expected["consecutive"])
    geant = measure(_network, inputs / "networks/Geant2012.graphml", ["PT", "FI"])
    yield _beside_the_walk("Joint tail, GEANT, 61 Weibull laws", geant, walk, expected["Geant2012"])

    small, large = measure(_consecutive, 50), measure(_consecutive, 200)
    # The first pair fails no later than the second, so Pr(K1 > k, K2 > k) is the tail of the first alone.
    alone = ms.tail_signature(ms.consecutive(2, 200), lifetimes=_weibull(range(1, 201)))
    agrees = abs(large.value.diagonal() - alone.values).max() < 1e-8
    growth = f"grows as n^{log(large.seconds / small.seconds, 4):.1f} from n = 50"
    yield Row(_WORK.format(200), large, agrees, "2 GB", large.peak <= 2 * GB, growth)


def unequal_cogentco(inputs: Path) -> Iterator[Row]:
    """An attempt under the default limits. A refusal is reported as one."""
    path = inputs / "networks/Cogentco.graphml"
    ours = measure(_network, path, ["Bucharest", "Los Angeles"])
    work = "Joint tail, Cogentco, 245 Weibull laws"
    if isinstance(ours.value, str):
        yield Row(work, ours, True, beside=f"refused: {ours.value}")
        return
    whole = ms.System.from_graph(ms.read_graph(path))
    alone = ms.tail_signature(whole, lifetimes=_weibull(sorted(whole.components)))
    yield Row(work, ours, abs(ours.value.diagonal() - alone.values).max() < 1e-8, "2 GB", ours.peak <= 2 * GB)


def _beside_the_walk(work: str, ours: Measured, walk: Measured, entries: dict[str, float]) -> Row:
    agrees = all(abs(ours.value[tuple(map(int, key.split(",")))] - value) < 5e-8 for key, value in entries.items())
    met = ours.seconds < walk.seconds and ours.peak <= 2 * GB
    return Row(work, ours, agrees, "quicker; 2 GB", met, f"the walk at n = 16: {walk.seconds:.3g} s")


def _weibull(labels: Sequence[Any]) -> ms.Independent:
    from scipy import stats

    dists = (stats.weibull_min(0.8 + (3 * i % 11) / 5, scale=1 + (2 * i % 7) / 3) for i in range(len(labels)))
    return ms.Independent(dict(zip(labels, dists, strict=True)))


def _consecutive(clock: Clock, n: int) -> Any:
    _load_the_sweep()
    return _timed_tail(clock, n)


def _walk(clock: Clock, n: int) -> Any:
    warm_up()
    plans._START_OF_NUMBA = inf  # so that the sweep never pays
    return _timed_tail(clock, n)


def _timed_tail(clock: Clock, n: int) -> Any:
    law = _weibull(range(1, n + 1))
    with clock:
        return ms.joint_tail_signature(ms.consecutive(2, n), ms.consecutive(3, n), lifetimes=law).values


def _network(clock: Clock, path: Path, terminals: list[str]) -> Any:
    """The joint tail of all nodes connected and two of them, or the reason for a refusal."""
    _load_the_sweep()
    graph = ms.read_graph(path)
    pair = ms.System.from_graph(graph), ms.System.from_graph(graph, terminals)
    law = _weibull(sorted(pair[0].components))
    try:
        with clock:
            return ms.joint_tail_signature(*pair, lifetimes=law).values
    except ms.TooLargeError as error:
        return str(error).partition(". ")[0]


def _load_the_sweep() -> None:
    warm_up()
    ms.joint_signature(ms.series(30), ms.k_out_of_n(29, 30), lifetimes=ms.Exponential(range(1, 31)))
