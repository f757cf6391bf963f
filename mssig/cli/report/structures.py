"""The section on what the systems are: their drawings, their paths and cuts, and the data of their components."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

import mssig as ms
from mssig.analysis.reliability.paths import minimal_path_count
from mssig.cli.loading import Study
from mssig.cli.report.page import OPEN_ROWS, Page
from mssig.cli.report.subject import DRAWN, Subject
from mssig.cli.report.wording import counted, listed, named
from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.lifetimes.law import in_words
from mssig.systems.display import shortest_first
from mssig.systems.networks.connectivity import Connectivity
from mssig.systems.system import diagram_of, source_of
from mssig.tabular import Table

__all__ = ["components_table", "fewest", "structures_section"]

_LISTED_PATHS = 12  # minimal paths, up to which they are written out
_COUNTED_NODES = 200_000  # nodes of a diagram, up to which its minimal paths are counted
_DESCRIBED = 3  # systems on one network, up to which the summary gives the task of each
_HEADER = ["system", "relevant components", "smallest path", "smallest cut", "minimal paths", "which are"]


def structures_section(page: Page, subject: Subject) -> None:
    page.finding("System", _what_it_is(subject))
    levels = subject.levels
    for (a, lower), (b, upper) in pairwise(levels.items()):
        if len(subject.study.systems) > 1 and (upper <= lower or lower <= upper):
            later, sooner = (a, b) if upper <= lower else (b, a)
            page.text(f"{later!r} works whenever {sooner!r} does, so they are the levels of a multistate system.")
    rows = [_row(name, level) for name, level in levels.items()]
    width = len(_HEADER) - all(row[-1] is None for row in rows)
    file = page.file("systems", Table("", _HEADER[:width], [row[:width] for row in rows]))
    if len(levels) > 1:
        with page.side_by_side():
            _drawings(page, subject)
    with page.side_by_side():
        if len(levels) == 1:
            _drawings(page, subject)
        with page.column():
            page.table(_sizes(rows), file)
            with page.folded("The minimal paths", printed=True):
                page.items((f"{row[0]}:", row[-1]) for row in rows if row[-1])
            if subject.n > OPEN_ROWS:
                components_table(page, subject.study, {})
        if subject.n <= OPEN_ROWS:
            components_table(page, subject.study, {})


def _drawings(page: Page, subject: Subject) -> None:
    for j, (name, level) in enumerate(list(subject.levels.items())[:DRAWN], 1):
        page.figure(f"system-{j}", name, partial(_drawing, level, subject.study.graph), columns=2)


def _drawing(level: ms.System, graph: Any) -> Any:
    """A network lies where its file places the nodes, if those places can be read."""
    with suppress(InputError):
        return ms.plot.system(level, pos=graph)
    return ms.plot.system(level)


def components_table(
    page: Page, study: Study, further: Mapping[str, Mapping[Label, Any]], name: str = "components"
) -> None:
    """What the input says of each component, if that is anything."""
    columns = dict(further)
    if study.types:
        columns["type"] = {label: kind for kind, labels in study.types.items() for label in labels}
    if study.law is not None:
        columns["law"] = in_words(study.law).by_component
    if study.law is None or not study.law.has_times:
        columns["failure probability"] = study.failure_probabilities or {}
    if columns := {heading: column for heading, column in columns.items() if column}:
        labels = dict.fromkeys(label for system in study.systems.values() for label in system.components)
        rows = [[str(label), *(column.get(label) for column in columns.values())] for label in labels]
        table = Table("The components", ["component", *columns], rows)
        page.table(table, page.file(name, table))


def _what_it_is(subject: Subject) -> str:
    systems = subject.study.systems
    sources = {name: source_of(subject.levels[name]) for name in systems if name in subject.levels}
    networks = {name: source for name, source in sources.items() if isinstance(source, Connectivity)}
    size = counted(subject.n, "component")
    layouts = {(_parts(source), _links(source)) for source in networks.values()}
    if len(networks) == len(systems) <= _DESCRIBED and len(layouts) == 1:
        tasks = [f"{named(name) if len(systems) > 1 else 'It'} works while {_task(x)}." for name, x in networks.items()]
        return " ".join([_parts(next(iter(networks.values()))), *tasks])
    multistate = {name: x for name, x in systems.items() if isinstance(x, ms.MultistateSystem)}
    levels = " Level j works while the state is j or more." if multistate else ""
    if len(systems) > 1:
        return f"There are {len(systems)} systems on {size}: {listed(map(named, systems))}.{levels}"
    states = "".join(f" and the states 0 to {system.m}" for system in multistate.values())
    return f"{named(next(iter(systems)))} has {size}{states}.{levels}"


def _parts(source: Connectivity) -> str:
    parts = {"nodes": source.vertex_labels, "links": source.link_labels}
    failing = " and ".join(name for name, labels in parts.items() if set(labels) - {None})
    size = f"{counted(len(source.network.nodes), 'node')} and {counted(len(source.network.links), 'link')}"
    return f"A network of {size}, whose {failing} can fail."


def _links(source: Connectivity) -> frozenset[Any]:
    """What tells two networks of one size apart."""
    network = source.network
    ends = tuple if network.directed else frozenset
    return frozenset(ends(network.nodes[vertex] for vertex in link) for link in network.links)


def _task(source: Connectivity) -> str:
    network = source.network
    ends = [network.nodes[vertex] for vertex in source.terminals]
    if senders := source.sources or int(network.directed):
        start = f"one of {listed(ends[:senders])}" if senders > 1 else ends[0]
        return f"{listed(ends[senders:])} can be reached from {start}"
    return f"{'all nodes' if len(ends) == len(network.nodes) > 2 else listed(ends)} are connected"


def _row(name: str, level: ms.System) -> list[Any]:
    diagram = diagram_of(level)
    count = minimal_path_count(level) if diagram.size <= _COUNTED_NODES else None
    few = count is not None and count <= _LISTED_PATHS
    paths = " ".join(map(show_set, shortest_first(level.minimal_paths()))) if few else None
    return [name, len(diagram.support()), fewest(level, 1), fewest(level, 0), count, paths]


def fewest(level: ms.System, state: int) -> int:
    """The fewest components in the `state`, 0 or 1, that put the system in it: a shortest path through its diagram."""
    diagram = diagram_of(level)
    needed = np.full(2, level.n + 1)
    needed[state] = 0
    for children in reversed(diagram.layers):
        needed = np.minimum(needed[children[1 - state]], needed[children[state]] + 1)
    return int(needed[diagram.root])


def _sizes(rows: list[list[Any]]) -> Table:
    if len(rows) > DRAWN:
        return Table("Paths and cuts", _HEADER[:-1], [row[:-1] for row in rows])
    names, *by_measure = zip(*(row[:-1] for row in rows), strict=True)
    measures = zip(_HEADER[1:-1], by_measure, strict=True)
    shown = [[measure, *cells] for measure, cells in measures if set(cells) != {None}]
    return Table("Paths and cuts", ["", *names], shown)
