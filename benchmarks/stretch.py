"""Two inputs that the peers do not solve. They run only when named, and a clear refusal counts as an outcome."""

from collections.abc import Iterator
from pathlib import Path

import mssig as ms
from benchmarks.inputs import spanning_trees, warm_up
from benchmarks.measure import Clock, Row, only_when_named
from benchmarks.release import measure_both

__all__ = ["kdl", "nus9601"]


@only_when_named
def kdl(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_all_terminal, inputs / "networks/Kdl.graphml")
    yield Row("All-terminal signature of Kdl, 899 links", ours, ours.value[0], beside=ours.value[1])


@only_when_named
def nus9601(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_tree, inputs / "fault-trees/nus9601.xml")
    yield Row("Signature of nus9601, 1,567 events", ours, ours.value[0], beside=ours.value[1])


def _all_terminal(clock: Clock, path: Path) -> tuple[bool, str]:
    warm_up()
    try:
        with clock:
            counts = ms.path_counts(ms.System.from_graph(graph := ms.read_graph(path)))
    except ms.TooLargeError as error:
        return True, f"refused: {str(error).split('. Raise')[0]}"
    return counts.values[len(graph) - 1] == spanning_trees(graph), "exact"


def _tree(clock: Clock, path: Path) -> tuple[bool, str]:
    warm_up()
    try:
        with clock:
            signature = ms.signature(tree := ms.read_fault_tree(path), exact=False)
    except ms.TooLargeError as error:
        return True, f"refused: {str(error).split('. Raise')[0]}"
    sampled = ms.estimate_signature(tree, seed=0)
    return bool((abs(sampled.estimate - signature) < 5 * sampled.standard_error).all()), "exact"
