"""The answer of the command show: what was understood of an input."""

import warnings
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

import numpy as np

from mssig.cli.answer import Answer
from mssig.cli.loading import Study, graph_of, kind_of, load_study
from mssig.cli.options import Inputs, Laws
from mssig.cli.tables import input_options
from mssig.errors import InputError, MssigWarning, warn
from mssig.io.files import as_path
from mssig.io.graphs.reader import is_table
from mssig.io.spreadsheets.lifetime_layouts import LIFETIME_LAYOUTS, understood_lifetimes
from mssig.io.spreadsheets.sets import understood_sets
from mssig.io.spreadsheets.times import Wishes
from mssig.labels import show_set
from mssig.systems.multistate import MultistateSystem, has_multistate_components, structure_of
from mssig.systems.networks.connectivity import Connectivity
from mssig.systems.system import System, source_of
from mssig.tabular import Table

__all__ = ["show_answer"]

_FIRST = 8  # items of each list
_Account = list[tuple[str, str]]


def show_answer(source: Inputs, laws: Laws) -> Answer:
    """A line for each aspect. The readers' warnings, which name what was left out or assumed, come last."""
    with warnings.catch_warnings(record=True, action="always", category=MssigWarning) as caught:
        account = _account(source, laws, caught)
    notes = list(dict.fromkeys(str(warning.message) for warning in caught))
    rows = [*account, *(("left out or assumed", note) for note in notes or ["nothing"])]
    width = max(len(aspect) for aspect, _ in rows)
    lines = [f"{aspect:{width}}  {text}" for aspect, text in rows]
    data = {"understood": [list(pair) for pair in account], "notes": notes}
    return Answer(data, [Table("", ["aspect", "understood"], rows)], [lines])


def _account(source: Inputs, laws: Laws, caught: list[Any]) -> _Account:
    """An input that makes no system may still be a graph, or a table of lifetimes or of sets."""
    name = source.inputs[0]
    kind = kind_of(name)
    if is_table(name) and source.layout in LIFETIME_LAYOUTS and source.sets is None:
        readers = [_lifetimes, _sets]
        refusal = None
    else:
        try:
            study = _loaded(source, laws, kind)
            return [("input", f"{', '.join(source.inputs)}: {'sets' if study.sets else kind}"), *_study(study)]
        except InputError as error:
            if kind != "graph" or source.sets or laws.lifetimes or len(source.inputs) > 1:
                raise
            refusal = error
        readers = [_graph_alone]
        if is_table(name) and " may be a table of sets" in str(refusal):
            readers += [_measured_lifetimes, _sets]
        elif is_table(name):
            readers += [_measured_lifetimes]
    for read in readers:
        caught.clear()
        try:
            return [*read(source), *([("no system", str(refusal))] if read is _graph_alone else [])]
        except InputError as error:
            refusal = refusal or error
    advice = " For a table of lifetimes, give --layout wide or --layout long." if len(readers) > 1 else ""
    raise InputError(f"{refusal}{'' if source.layout else advice}")


def _loaded(source: Inputs, laws: Laws, kind: str) -> Study:
    """The study with its own failure data. If those cannot be used, its structure can still be shown."""
    if kind == "graph" or laws.lifetimes is not None or laws.iid:
        return load_study(source, laws)
    try:
        return load_study(source, laws, with_data=True)
    except InputError as error:
        study = load_study(source, laws)
        warn(f"The failure data cannot be used: {error}")
        return study


def _counted(items: Collection[Any], between: str = ", ") -> str:
    first = between.join(map(str, islice(items, _FIRST)))
    return f"{len(items):,}: {first}{between}..." if len(items) > _FIRST else f"{len(items)}: {first}"


def _study(study: Study) -> Iterator[tuple[str, str]]:
    yield from study.account
    if study.graph is not None:
        yield from _graph(study.graph)
    if study.sets:
        yield "sets", _counted([show_set(members, _FIRST) for members in study.sets])
    for name, system in study.systems.items():
        yield "system", f"{name}, with {system.m} levels" if isinstance(system, MultistateSystem) else name
        yield "  components", _counted(system.components)
        if has_multistate_components(system):
            yield "  states", _counted([f"{c} 0..{top}" for c, top in structure_of(system).states.items()])
        elif isinstance(system, System) and isinstance(network := source_of(system), Connectivity):
            yield from _connection(network, with_parts=study.graph is None)
    for name, members in (study.types or {}).items():
        yield f"type {name}", _counted(members)
    binary = not any(map(has_multistate_components, study.systems.values()))
    without = "none, so the components count as i.i.d." if binary and not study.state_probabilities else "none"
    law = without if study.law is None else repr(study.law)
    yield "law", law if len(law) <= 200 else f"{law[:200]} ..."
    if study.law is not None:  # Its probabilities at a time follow from it.
        return
    if study.failure_probabilities:
        yield "failure probabilities", _counted([f"{c} {float(q):.3g}" for c, q in study.failure_probabilities.items()])
    if study.state_probabilities:
        rows = {c: np.array(row, dtype=float, ndmin=1) for c, row in study.state_probabilities.items()}
        from_zero = {c: row if len(row) > 1 else [1 - row[0], row[0]] for c, row in rows.items()}
        listed = [f"{c} [{', '.join(f'{p:.6g}' for p in row)}]" for c, row in from_zero.items()]
        yield "state probabilities", _counted(listed)
    if study.mission_time is not None:
        yield "mission time", f"{float(study.mission_time):g}"
    if study.without_law:
        yield "without a law", _counted(study.without_law)


def _connection(source: Connectivity, with_parts: bool) -> Iterator[tuple[str, str]]:
    nodes = source.network.nodes
    if with_parts:
        link = "->" if source.network.directed else "--"
        yield "  nodes", _counted(nodes)
        yield "  links", _counted([f"{nodes[u]!r} {link} {nodes[v]!r}" for u, v in source.network.links])
    if source.sources:
        yield "  sources", _counted([repr(nodes[vertex]) for vertex in source.terminals[: source.sources]])
    yield "  terminals", _counted([repr(nodes[vertex]) for vertex in source.terminals[source.sources :]])
    parts = {"nodes": source.vertex_labels, "links": source.link_labels}
    yield "  failing", " and ".join(name for name, labels in parts.items() if set(labels) - {None})


def _graph(graph: Any) -> Iterator[tuple[str, str]]:
    link = "->" if graph.is_directed() else "--"
    yield "direction", "directed" if graph.is_directed() else "undirected"
    yield "nodes", _counted(list(map(repr, graph)))
    yield "links", _counted([f"{u!r} {link} {v!r}" for u, v in graph.edges()])
    parts = {"node": graph.nodes(data=True), "link": graph.edges(data=True)}
    for name, listed in parts.items():
        if attributes := dict.fromkeys(key for part in listed for key in part[-1]):
            yield f"{name} attributes", _counted(attributes)


def _graph_alone(source: Inputs) -> _Account:
    graph, account = graph_of(source.inputs[0], source)
    return [("input", f"{source.inputs[0]}: graph"), *account, *_graph(graph)]


def _sets(source: Inputs) -> _Account:
    sets, account = understood_sets(as_path(source.inputs[0]), input_options(source))
    return [
        ("input", f"{source.inputs[0]}: sets"),
        *account,
        ("sets", _counted([show_set(members, _FIRST) for members in sets])),
        ("components", _counted(sorted(set().union(*sets), key=str))),
        ("no system", "say what the sets are with --sets cuts or --sets paths"),
    ]


def _measured_lifetimes(source: Inputs) -> _Account:
    return _lifetimes(source, only_if_measured=True)


def _lifetimes(source: Inputs, only_if_measured: bool = False) -> _Account:
    path = as_path(source.inputs[0])
    sample, account = understood_lifetimes(path, input_options(source), Wishes(None, complete=False))
    first = np.nan_to_num(sample.times[:, 0])
    is_measured = (first % 1).any() or first.max() > 100  # Labels are small whole numbers.
    if only_if_measured and not (is_measured and first.max() > 0.01):  # Probabilities are smaller.
        raise InputError(f"{path}: these numbers do not look like lifetimes.")
    rows = [", ".join(f"{time:g}" for time in row[:_FIRST]) for row in sample.times[: _FIRST + 1].tolist()]
    return [
        ("input", f"{path}: lifetimes"),
        *account,
        ("components", _counted(sample.labels)),
        ("observations", f"{len(sample.times):,}: {'; '.join(rows[:3])}{'; ...' if len(rows) > 3 else ''}"),
        ("censored times", str(sample.censored.sum())),
        ("missing times", str(np.isnan(sample.times).sum())),
    ]
