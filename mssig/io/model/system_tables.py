"""From a system to a table of plain data that describes it, in the form that is closest to its own."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import Any

from mssig import limits
from mssig.diagrams.compiler import compile_together
from mssig.diagrams.formula import Formula, Gate
from mssig.diagrams.source import Dual, Source
from mssig.io.files import label_from_text, trimmed
from mssig.labels import Label, natural_key
from mssig.systems.expression import spell_label
from mssig.systems.multistate import MultistateSystem, as_system, of_structure, structure_of
from mssig.systems.networks.connectivity import Connectivity
from mssig.systems.networks.flow import Flow
from mssig.systems.networks.graph import Network, node_label
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.states.arithmetic import OfPerformances
from mssig.systems.states.derived import Renamed, Restated
from mssig.systems.states.flow import OfFlow
from mssig.systems.states.levels import IndicatorSystem
from mssig.systems.system import System, source_of
from mssig.systems.threshold import Threshold

__all__ = ["keyed_value", "labels_value", "number_value", "system_to_table"]

_LISTED = 8  # components; a function of so few is easier to read as its minimal paths than as a diagram
_INLINED = 80  # characters; a longer part of an expression becomes a gate with a name
_BYTES_PER_NODE = 200


def system_to_table(system: System | MultistateSystem | ProbabilisticSystem) -> dict[str, Any]:
    """Data for JSON or TOML, naming no file, from which `system_from_table` gives an equal system."""
    if isinstance(system, ProbabilisticSystem):
        links = {label: number_value(chance) for label, chance in system.links.items()}
        return system_to_table(system.system) | {"links": keyed_value(links)}
    if isinstance(system, IndicatorSystem):
        return system_to_table(of_structure(system.structure)) | {"level": system.level}
    if isinstance(system, MultistateSystem):
        return {"components": labels_value(system.components)} | _multistate(system)
    table = _described(source_of(as_system(system)))
    return {"components": labels_value(system.components)} | table


def labels_value(labels: Sequence[Label]) -> int | list[Label]:
    """The labels as a list, or as n if they are 1..n."""
    return len(labels) if list(labels) == list(range(1, len(labels) + 1)) else list(labels)


def number_value(number: Fraction | int | float) -> Any:
    """A number in the form that reads back as the same number of the same kind."""
    if isinstance(number, float):
        return {"float": float(number)}
    return int(number) if number.denominator == 1 and abs(number.numerator) < 2**53 else str(number)


def keyed_value(values: Mapping[Label, Any]) -> Any:
    """Values by label as a table, or as pairs if the text of a label does not tell which label it is."""
    if all(label_from_text(str(label)) == label for label in values):
        return {str(label): value for label, value in values.items()}
    return [[label, value] for label, value in values.items()]


def _multistate(system: MultistateSystem) -> dict[str, Any]:
    structure = structure_of(system)
    while isinstance(structure, Restated) and structure.performances == structure.original.performances:
        structure = structure.original  # the key 'components' says the rest
    demands: dict[str, Any] = (
        {} if structure.demands is None else {"demands": list(map(number_value, structure.demands))}
    )
    flow, names = (structure.original, structure.names) if isinstance(structure, Renamed) else (structure, {})
    if isinstance(flow, OfFlow):
        network = replace(flow.network, link_labels=tuple(names.get(c, c) for c in flow.network.link_labels))
        capacities = {names.get(c, c): values for c, values in flow.by_state.items()}
        table = _flow_network(network, flow.ends, _amounts(capacities))
        return table | (demands or {"demands": "all"})
    if isinstance(structure, OfPerformances):
        amounts = keyed_value(_amounts(structure.by_state))
        if structure.text is None:
            return {"capacities": amounts} | demands
        return {"expression": structure.text, "performances": amounts} | demands
    if structure.is_binary:
        table = {"levels": [_described(source_of(level)) for level in system.decompose()]}
    else:
        by_level = (system.minimal_path_vectors(level) for level in range(1, system.m + 1))
        vectors = [[list(vector.values()) for vector in of_level] for of_level in by_level]
        table = {"states": list(system.states.values()), "path_vectors": vectors}
    if system.performances != tuple(range(system.m + 1)):
        table["state_performances"] = list(map(number_value, system.performances))
    return table


def _amounts(by_state: Mapping[Label, Sequence[Any]]) -> dict[Label, Any]:
    """A list for each component; or one number for each, if all are binary and give nothing when they have failed."""
    lists = {label: ["inf" if x == inf else number_value(x) for x in values] for label, values in by_state.items()}
    if all(values[:-1] == [0] for values in lists.values()):
        return {label: values[1] for label, values in lists.items()}
    return lists


def _described(source: Source) -> dict[str, Any]:
    if isinstance(source, Dual):
        original = _described(source.original)
        return original | {"dual": not original.get("dual")}
    if isinstance(source, Formula):
        return _sets(source.gates) or _gates(source)
    if isinstance(source, Threshold):
        if set(source.weights.values()) == {1}:
            return {"family": "k_out_of_n", "k": source.threshold, "n": list(source.variables)}
        weights = keyed_value({label: number_value(weight) for label, weight in source.weights.items()})
        return {"family": "weighted", "weights": weights, "threshold": number_value(source.threshold)}
    if isinstance(source, Connectivity):
        return _connection(source)
    if isinstance(source, Flow):
        return _flow(source)
    if len(source.variables) <= _LISTED:
        paths = [sorted(path, key=natural_key) for path in System(source).minimal_paths()]
        return {"paths": sorted(paths, key=lambda path: (len(path), list(map(natural_key, path))))}
    diagram = compile_together([source], source.variables)[0]
    limits.check_memory(_BYTES_PER_NODE * diagram.size, "Writing the decision diagram", None)
    layers = zip(diagram.variables, (layer[:, 2:].tolist() for layer in diagram.layers), strict=True)
    return {"diagram": [{"component": label, "failed": low, "working": high} for label, (low, high) in layers]}


def _sets(gates: Sequence[Gate]) -> dict[str, Any] | None:
    """Paths or cuts, if the formula is a plain list of them."""
    top = gates[-1]
    if top.kind != "atleast" or not top.inputs or top.value not in (1, len(top.inputs)):
        return None
    sets = []
    for gate in (gates[i] for i in top.inputs):
        plain = gate.kind == "atleast" and gate.inputs and gate.value == (len(gate.inputs) if top.value == 1 else 1)
        members = [gates[i] for i in gate.inputs] if plain else [gate]
        if any(member.kind != "variable" for member in members):
            return None
        sets.append(sorted((member.value for member in members), key=natural_key))
    return {"paths" if top.value == 1 else "cuts": sets}


def _gates(formula: Formula) -> dict[str, Any]:
    gates = formula.gates
    named: dict[str, Any] = {}
    uses = Counter(i for gate in gates for i in gate.inputs)
    # An operand of NOT or XOR must be a name, not an expression.
    needs_name = {i for gate in gates if gate.kind != "atleast" for i in gate.inputs}
    stems = {trimmed(str(label)).rstrip("0123456789") for label in formula.variables}
    prefix = "g"
    while prefix in stems:
        prefix += "_"
    labels: dict[int, Label] = {}
    texts: list[str] = []
    for number, (kind, value, inputs) in enumerate(gates):
        parts = [texts[i] for i in inputs]
        definition: Any
        if kind == "variable":
            labels[number] = value
            texts.append(spell_label(value))
            continue
        if kind == "source":
            definition = _described(value)
        elif kind != "atleast":
            definition = {kind: labels[inputs[0]] if kind == "not" else [labels[i] for i in inputs]}
        elif not inputs:
            definition = value == 0
        elif value in (1, len(inputs)):
            definition = (" | " if value == 1 else " & ").join(parts)
        else:
            definition = f"atleast({value}, {', '.join(parts)})"
        short = isinstance(definition, str) and len(definition) <= _INLINED
        if isinstance(definition, str) and not uses[number]:
            texts.append(definition)
        elif short and uses[number] == 1 and number not in needs_name:
            texts.append(f"({definition})" if value in (1, len(inputs)) else definition)
        else:
            name = f"{prefix}{len(named) + 1}"
            labels[number] = name
            named[name] = definition
            texts.append(name)
    return {"expression": texts[-1]} | ({"gates": named} if named else {})


def _node_names(network: Network, failing: Sequence[Label | None]) -> list[Label]:
    """A node that fails is named by its label. Any other keeps its text, unless that is taken."""
    taken = set(failing)
    names = []
    for node, label in zip(network.nodes, failing, strict=True):
        name = node_label(node)
        while label is None and name in taken:
            name = f"{name}'"
        taken.add(name)
        names.append(name)
    return names


def _connection(source: Connectivity) -> dict[str, Any]:
    network = source.network
    names = _node_names(source.network, source.vertex_labels)
    links = zip(network.links, source.link_labels, strict=True)
    table: dict[str, Any] = {"directed": True} if network.directed else {}
    table["nodes"] = names
    table["edges"] = [[names[u], names[v]] if label is None else [names[u], names[v], label] for (u, v), label in links]
    if source.sources:
        table["sources"] = [names[vertex] for vertex in source.terminals[: source.sources]]
    table["terminals"] = [names[vertex] for vertex in source.terminals[source.sources :]]
    if any(label is not None for label in source.vertex_labels):
        table["failing"] = "nodes" if None in source.link_labels else "both"
        table["perfect"] = [name for name, label in zip(names, source.vertex_labels, strict=True) if label is None]
        named = zip(names, source.vertex_labels, strict=True)
        stated = [[name, label] for name, label in named if label is not None]
        edge_labels = set(map(str, source.link_labels))
        if any(name != label or str(label) in edge_labels for name, label in stated):
            table["node_components"] = stated
    return table


def _flow(source: Flow) -> dict[str, Any]:
    capacities = dict(zip(source.network.link_labels, map(number_value, source.capacities), strict=True))
    return _flow_network(source.network, source.ends, capacities) | {"demand": number_value(source.demand)}


def _flow_network(network: Network, ends: tuple[int, int], capacities: Mapping[Label, Any]) -> dict[str, Any]:
    names = _node_names(network, [None] * len(network.nodes))
    edges = [
        {"from": names[u], "to": names[v], "component": label, "capacity": capacities[label]}
        for (u, v), label in zip(network.links, network.link_labels, strict=True)
    ]
    source, sink = (names[end] for end in ends)
    return {"directed": network.directed, "nodes": names, "edges": edges, "source": source, "sink": sink}
