"""From the command's arguments to the systems, types and law that they name."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

from mssig.cli.event_data import Use, use_of
from mssig.cli.options import Inputs, Laws
from mssig.cli.tables import GRAPH_OPTIONS, input_options, lifetimes_options, listing_of, sense_of_sets
from mssig.errors import InputError, suggestion
from mssig.io.fault_trees.formats import FAULT_TREE_FORMATS
from mssig.io.files import as_path, keyword, located
from mssig.io.formats import Format, by_suffix, listed_suffixes
from mssig.io.graphs.reader import GRAPH_FORMATS, nodes_named
from mssig.io.model.failure_data import Reading, tree_reading
from mssig.io.model.reader import MODEL_FORMATS, model_reading
from mssig.io.spreadsheets.options import TABLE_OPTIONS
from mssig.io.spreadsheets.sets import understood_sets
from mssig.labels import Label, natural_key, show_set, union_of
from mssig.spelling import typed_in
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.networks.graph import links_of, node_label
from mssig.systems.networks.notation import graph_of_line, is_line, line_defaults
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem
from mssig.systems.system import Failing, System

__all__ = ["KINDS", "Study", "graph_of", "kind_of", "load_study", "with_law"]


@dataclass(frozen=True)
class Study:
    """Named systems, with whatever else the input says about them."""

    title: str
    systems: dict[str, AnySystem]
    types: Mapping[str, Any] | None = None
    law: Any = None
    graph: Any = None
    failure_probabilities: Mapping[Label, Any] | None = None
    state_probabilities: Mapping[Label, Any] | None = None
    mission_time: float | None = None
    without_law: Mapping[Label, str] = field(default_factory=dict)  # what each component has in place of a law
    sets: Sequence[frozenset[Label]] = ()
    account: Sequence[tuple[str, str]] = ()  # how a table was read

    @property
    def dependent(self) -> bool:
        """Whether the law may change the signatures."""
        return self.law is not None and not self.law.exchangeable

    @property
    def components(self) -> tuple[Label, ...]:
        """Those of all the systems, and of a law whose other components' failures count."""
        groups = [system.components for system in self.systems.values()]
        if self.dependent:
            groups.append(self.law.components)
        return union_of(groups)

    def levels(self) -> dict[str, System]:
        """The binary systems by name, all on the same components."""
        named: dict[str, System] = {}
        components = self.components
        for name, system in self.systems.items():
            with located(f"{self.title}, system {name!r}"):
                levels = binary_systems([system])
            prefix = "" if len(self.systems) == 1 else f"{name}, "
            names = [name]
            if isinstance(system, MultistateSystem):
                names = [f"{prefix}level {j}" for j in range(1, len(levels) + 1)]
            for level_name, level in zip(names, levels, strict=True):
                named[_unused(level_name, named)] = level.with_components(components)
        return named


def kind_of(name: str) -> str:
    """Which of `KINDS` a file is."""
    if _is_one_line(name):
        return "graph"
    path = as_path(name)
    fitting = {kind: found for kind, entry in _INPUTS.items() if (found := by_suffix(entry.formats, path))}
    marked = [kind for kind, found in fitting.items() if found.is_marked_in(path)]
    by_name_alone = [kind for kind, found in fitting.items() if not found.mark]
    if kinds := marked or by_name_alone:
        return kinds[0]
    *others, last = (f"a {kind} ({listed_suffixes(entry.formats)})" for kind, entry in _INPUTS.items())
    raise InputError(f"{path}: the format is unknown; expected {', '.join(others)} or {last}.")


def _is_one_line(name: str) -> bool:
    return is_line(str(name)) and not os.path.exists(name)


def load_study(
    source: Inputs, laws: Laws, type_attribute: str | None = None, *, with_data: bool = False, time: float | None = None
) -> Study:
    """Read the input. An option that does not go with it is an error, so that none is ignored."""
    paths = [as_path(name) for name in source.inputs]
    kinds = {kind_of(name) for name in source.inputs}
    if len(paths) > 1 and kinds != {"fault tree"}:
        raise InputError("Give one input. Only a fault tree may be split over several files.")
    (kind,) = kinds
    for other, options in KINDS.items():
        if other != kind and (given := [option for option in options if getattr(source, option) is not None]):
            raise InputError(f"--{given[0]} goes with a {other}, and {paths[0]} is a {kind}.")
    if type_attribute is not None and kind != "graph":
        raise InputError(
            f"--types names an attribute of a graph, and {paths[0]} is a {kind}. A model lists its [types]."
        )
    study = _INPUTS[kind].load(paths, source, use_of(laws, always=with_data, time=time))
    if laws.iid or laws.lifetimes is not None:
        study = replace(study, failure_probabilities=None, state_probabilities=None, mission_time=None, without_law={})
    if type_attribute is not None:
        with located(paths[0]):
            study = replace(study, types=_types(study, type_attribute))
    if source.level is not None:
        study = replace(study, systems=_at_level(study.systems, source.level))
    return with_law(study, laws)


def with_law(study: Study, laws: Laws) -> Study:
    """The study under the law that the options choose."""
    if laws.lifetimes is None:
        if laws.ties != "error":
            raise InputError("--ties goes with --lifetimes. In a model, write ties in [lifetimes].")
        if laws.lifetimes_option:
            raise InputError("--lifetimes-option goes with --lifetimes.")
        return replace(study, law=None) if laws.iid else study
    if laws.iid:
        raise InputError("Give --lifetimes or --iid, not both.")
    from mssig.io.spreadsheets.lifetimes import read_lifetimes

    components = replace(study, law=None).components
    ties = cast(Literal["error", "random"], laws.ties)  # The reader refuses any other.
    with typed_in(laws.spelling):
        law = read_lifetimes(laws.lifetimes, components=components, ties=ties, **lifetimes_options(laws).given())
    return replace(study, law=law)


def _unused(name: str, taken: Mapping[str, Any]) -> str:
    while name in taken:
        name += "'"
    return name


def _study_of(reading: Reading, path: Path, use: Use) -> Study:
    use.check(reading, path)
    model = reading.model
    return Study(
        path.name,
        dict(model.systems),
        model.types,
        model.lifetimes,
        failure_probabilities=model.failure_probabilities,
        state_probabilities=model.state_probabilities,
        mission_time=model.mission_time,
        without_law=reading.without_law,
    )


def _of_model(paths: list[Path], source: Inputs, use: Use) -> Study:
    (path,) = paths
    model = _study_of(model_reading(path, use.time, event_data=use.is_read), path, use)
    systems: dict[str, AnySystem] = {}
    for name in source.system or model.systems:
        if name not in model.systems:
            known = show_set(model.systems)
            raise InputError(f"{path} has no system {name!r}.{suggestion(name, model.systems)} It has {known}.")
        systems[_unused(name, systems)] = model.systems[name]
    return replace(model, systems=systems)


def _of_fault_tree(paths: list[Path], source: Inputs, use: Use) -> Study:
    return _study_of(tree_reading(paths, source.top, use.tree_time), paths[0], use)


def _of_graph(paths: list[Path], source: Inputs, use: Use) -> Study:
    (path,) = paths
    if use.needs_law:
        raise InputError(f"--event-data goes with a fault tree, and {path} is a graph.")
    if sense := sense_of_sets(path, source):
        sets, account = understood_sets(path, input_options(source))
        system = System.from_cuts(sets) if sense == "cuts" else System.from_paths(sets)
        return Study(path.name, {path.stem: system}, sets=sets, account=[*account, ("read as", sense)])
    graph, account = graph_of(source.inputs[0], source)
    usual_terminals, usual_failing = line_defaults(graph) if _is_one_line(source.inputs[0]) else (None, "edges")
    systems: dict[str, AnySystem] = {}
    with located(path):
        failing = cast(Failing, source.failing or usual_failing)  # `from_graph` refuses any other.
        perfect = _perfect_nodes(graph, source.perfect)
        sources = None if source.sources is None else nodes_named(graph, source.sources) or list(graph)
        given = [nodes_named(graph, text) for text in source.terminals or []]
        for terminals in given or [None if sources else usual_terminals]:
            name = _unused("all nodes" if terminals is None else "–".join(map(str, terminals)), systems)
            systems[name] = System.from_graph(graph, terminals, failing=failing, perfect=perfect, sources=sources)
    return Study(path.name, systems, graph=graph, account=account)


def graph_of(name: str, source: Inputs) -> tuple[Any, list[tuple[str, str]]]:
    """The graph of a file or of a line, and how it was read."""
    if not _is_one_line(name):
        listing = listing_of(as_path(name), source)
        return listing.graph(source.directed, name), listing.account
    if source.directed is not None or input_options(source).given():
        raise InputError("A network in one line writes an arc as '-+', and takes no option of a file.")
    return graph_of_line(name), []


class _Input(NamedTuple):
    """A kind of input: its formats by suffix, the options that go with it, and how it becomes a study."""

    formats: Mapping[str, Format[Any]]
    options: tuple[str, ...]
    load: Callable[[list[Path], Inputs, Use], Study]


_INPUTS = {
    "model": _Input(MODEL_FORMATS, ("system",), _of_model),
    "fault tree": _Input(FAULT_TREE_FORMATS, ("top",), _of_fault_tree),
    "graph": _Input(GRAPH_FORMATS, (*GRAPH_OPTIONS, "sets", *TABLE_OPTIONS), _of_graph),
}
#: The options that go with each kind of input.
KINDS = {kind: entry.options for kind, entry in _INPUTS.items()}


def _perfect_nodes(graph: Any, text: str | None) -> list[Any] | None:
    """The nodes that ``--perfect`` names: a list, ``all`` or ``none``."""
    if text is None:
        return None
    if keyword(text) in ("none", ""):
        return []
    return nodes_named(graph, text) or list(graph)


def _types(study: Study, attribute: str) -> dict[str, list[Label]]:
    """The components by their value of a node or edge attribute."""
    if study.graph is None:
        raise InputError("--types names an attribute of a graph, and this table holds sets.")
    parts: dict[Label, Any] = {}
    for node, attributes in study.graph.nodes(data=True):
        for label in (attributes.get("component", node_label(node)), f"node {node_label(node)}"):
            parts[label] = attributes
    edges = {label: attributes for label, (_, _, attributes) in links_of(study.graph)}
    if edges.keys() <= set(study.components):
        parts |= edges
    values = {}
    for label in study.components:
        spelled = {keyword(str(key)): value for key, value in parts[label].items()}
        values[label] = parts[label].get(attribute, spelled.get(keyword(attribute)))
    if missing := [label for label, value in values.items() if value in (None, "")]:
        known = {key for label in values for key in parts[label]}
        advice = "" if len(missing) < len(values) else f"{suggestion(attribute, known)} They have {show_set(known)}."
        raise InputError(f"the components {show_set(missing, 12)} have no attribute {attribute!r}.{advice}")
    names = sorted({str(value) for value in values.values()}, key=natural_key)
    return {name: [label for label, value in values.items() if str(value) == name] for name in names}


def _at_level(systems: dict[str, AnySystem], level: int) -> dict[str, AnySystem]:
    if all(isinstance(system, System | ProbabilisticSystem) for system in systems.values()):
        raise InputError("--level goes with a multistate system, and the input has none.")
    chosen: dict[str, AnySystem] = {}
    for name, system in systems.items():
        if not isinstance(system, MultistateSystem):
            chosen[name] = system
        elif level > system.m:
            raise InputError(f"The system {name!r} has the levels 1 to {system.m}, and no level {level}.")
        else:
            chosen[f"{name}, level {level}"] = system.decompose()[level - 1]
    return chosen
