"""How reading grows with the file, and how problems that cannot fit end."""

import resource
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import mssig as ms
from benchmarks.inputs import warm_up
from benchmarks.measure import GB, Clock, Row, measure
from benchmarks.release import measure_both, measure_release

__all__ = ["capped", "reading"]


def _tree(n: int) -> str:
    gate = '<define-gate name="g{0}"><{1}><basic-event name="e{0}"/><event name="{2}"/></{1}></define-gate>\n'
    gates = (gate.format(i, ["and", "or"][i % 2], f"g{i + 1}" if i + 1 < n else "e0") for i in range(n))
    return f'<opsa-mef><define-fault-tree name="chain">{"".join(gates)}</define-fault-tree></opsa-mef>'


def _graphml(n: int) -> str:
    parts = (f'<node id="n{i}"/><edge source="n{i}" target="n{(i + 1) % n}"/>\n' for i in range(n))
    return f'<graphml><graph edgedefault="undirected">{"".join(parts)}</graph></graphml>'


def _gml(n: int) -> str:
    parts = (f'node [ id {i} label "n{i}" ] edge [ source {i} target {(i + 1) % n} ]\n' for i in range(n))
    return f"graph [\n{''.join(parts)}]"


def _edges(n: int) -> str:
    return "source,target\n" + "".join(f"n{i},n{i + 1}\n" for i in range(n))


def _model(n: int) -> str:
    return f"[systems.chain]\npaths = {[[i, i + 1, i + 2] for i in range(n)]}"


def _sample(n: int) -> str:
    return "a,b,c\n" + "".join(f"{i}.25,{i}.5,{i}.75\n" for i in range(n))


#: The text for n records, the reader, and the number of records in what it gives.
_FILES: dict[str, tuple[Callable[[int], str], str, Callable[[Any], int]]] = {
    "tree.xml": (_tree, "read_fault_tree", lambda system: system.n),
    "graph.graphml": (_graphml, "read_graph", len),
    "graph.gml": (_gml, "read_graph", len),
    "edges.csv": (_edges, "read_graph", lambda graph: graph.size()),
    "model.toml": (_model, "read_model", lambda model: model.systems["chain"].n - 2),
    "lifetimes.csv": (_sample, "read_lifetimes", lambda law: len(law.samples)),
}


def reading(inputs: Path) -> Iterator[Row]:
    for name in _FILES:
        small, large = measure(_read, name, 2000), measure(_read, name, 20_000)
        time, memory = large.seconds / small.seconds, large.value[1] / small.value[1]
        beside = f"{time:.0f}× the time and {memory:.0f}× the memory of 2,000"
        agrees = (small.value[0], large.value[0]) == (2000, 20_000)
        # The process's own peak would include the cost of tracing.
        traced = large._replace(peak=0, release=measure_release(_read, name, 20_000, False))
        yield Row(f"Reading {name}, 20,000 records", traced, agrees, "20×", max(time, memory) <= 20, beside)


def capped(inputs: Path) -> Iterator[Row]:
    for name in ("nus9601", "complete graph on 40 nodes", "dense q(A,B) of 30 components"):
        ours = measure_both(_capped, name, inputs)
        yield Row(f"Under a 4 GB cap: {name}", ours, True, "60 s", ours.seconds <= 60, ours.value)


def _read(clock: Clock, name: str, n: int, traced: bool = True) -> tuple[int, int]:
    """The number of records, and the peak of Python's allocations in a further reading."""
    warm_up()
    text, reader, records = _FILES[name]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(text(3))
        getattr(ms, reader)(path)
        path.write_text(text(n))
        with clock:
            result = getattr(ms, reader)(path)
        if traced:
            tracemalloc.start()
            getattr(ms, reader)(path)
        return records(result), tracemalloc.get_traced_memory()[1]


def _capped(clock: Clock, name: str, inputs: Path) -> str:
    import networkx as nx

    resource.setrlimit(resource.RLIMIT_AS, (4 * GB, 4 * GB))
    try:
        with clock:
            if name == "nus9601":
                (path := inputs / "fault-trees/nus9601.xml").stat()
                ms.signature(ms.read_fault_tree(path))
            elif name.startswith("complete"):
                ms.signature(ms.System.from_graph(nx.complete_graph(40)))
            else:
                ms.joint_relative_quality(ms.Exponential(range(1, 31)))
    except ms.TooLargeError as error:
        return f"refused: {str(error).split('. Raise')[0]}"
    return "answered"
