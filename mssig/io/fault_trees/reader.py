"""Fault trees as systems, with or without the numbers of their events."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from mssig.diagrams.formula import Circuit, Formula, dual_of
from mssig.errors import InputError, suggestion, warn
from mssig.io.dependencies import in_dependency_order
from mssig.io.fault_trees.event_data import EventData
from mssig.io.fault_trees.names import Definition, cycle_error
from mssig.io.fault_trees.open_psa import REFERENCES, Events, contents
from mssig.io.fault_trees.quantities import Quantity
from mssig.io.fault_trees.schema_values import as_boolean, as_integer
from mssig.io.files import FilePath, as_path, label_from_text, located, trimmed
from mssig.io.xml_tree import Element
from mssig.labels import Label, in_natural_order, show_set
from mssig.rationals import as_whole
from mssig.systems.monotone import breach_of, culprit
from mssig.systems.system import System

__all__ = ["Trees", "read_fault_tree", "read_fault_trees", "read_trees"]

_ARGUMENTS = {"not": 1, "imply": 2}

#: An event, or a formula with the scope in which its names are read.
_Node = Definition | tuple[Element, str]


def read_fault_tree(*paths: FilePath, top: str | None = None) -> System:
    r"""The system of a fault tree: it works while the top event has not occurred.

    Its components are the basic events under the top gate, and one works while its event has not occurred. If
    :math:`g(y)` is the top event as a function of the basic events, the structure function is its dual,

    .. math:: \phi(x) = 1 - g(1 - x_1, \dots, 1 - x_n).

    This is the structure alone: `read_model` also gives the events' probabilities and laws, and applies common-cause
    groups. Here those groups, substitutions and event trees are left out, with a warning that names them.

    Parameters
    ----------
    *paths : str or path-like
        The files of one model: Open-PSA XML, or static Galileo trees (``.dft``). Any may be packed with gzip.
    top : str, optional
        The name of any gate. It may be left out if the file names its top, or only one gate is used by no other.

    Returns
    -------
    System
        The system, with its components in natural order.

    Raises
    ------
    InputError
        If the gates form a cycle, or the tree is constant or not monotone. NOT and XOR gates are accepted as
        long as the whole function is monotone; only then does reading build the decision diagram.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Epstein, S. and Rauzy, A. (2008). Open-PSA Model Exchange Format, version 2.0d. The Open-PSA Initiative.

    Examples
    --------
    >>> ms.read_fault_tree("data/cooling.xml", top="no_flow")
    ms.System.from_paths([['pump_a'], ['pump_b']])
    """
    (system,) = read_fault_trees(paths, [] if top is None else [top]).values()
    return system


class Trees(NamedTuple):
    """Gates of one model."""

    systems: dict[str, System]
    probabilities: dict[Label, Quantity]  # of the systems' components, where they were asked for and are given
    has_data: bool  # whether the files hold any numbers, read or not


def read_fault_trees(paths: Sequence[FilePath], tops: Iterable[str] | None = None) -> dict[str, System]:
    """The systems of several gates of one model, by name; with no `tops`, that of its only top gate."""
    return read_trees(paths, tops, None).systems


def read_trees(
    paths: Sequence[FilePath],
    tops: Iterable[str] | None,
    mission_time: float | None,
    *,
    every_top: bool = False,
    shocks: bool = True,
) -> Trees:
    """With a mission time, the numbers are read, and shocks stand in the place of the members of common-cause groups.

    Without `shocks` the members stay, and get no probability. With no `tops` there must be one top gate, unless
    `every_top` is asked for.
    """
    files = [as_path(path) for path in paths]
    if not files:
        raise InputError("Give the path of at least one fault-tree file.")
    where = ", ".join(map(str, files))
    events = Events(files)
    data = None if mission_time is None else EventData(events, mission_time)
    causes = data.causes if data else {}
    tree = _Tree(events, where, causes if shocks else {})
    names = [str(top) for top in tops or ()] or tree.tops()
    if len(names) > 1 and not tops and not every_top:
        raise InputError(
            f"{where}: there are {len(names)} top gates, {show_set(names)}. "
            "Choose one with top= (--top on the command line)."
        )
    gates = {name: tree.gate(name) for name in names}
    for omission in events.omissions(groups_are_read=shocks and data is not None):
        warn(omission)
    systems = {name: tree.system(gate) for name, gate in gates.items()}
    known = data.probabilities if data else {}
    probabilities = {c: known[c] for system in systems.values() for c in system.components if c in known}
    # With their own probabilities alone, the members would pass for independent.
    if not shocks and (members := {label_from_text(member.name) for member in causes} & probabilities.keys()):
        probabilities = {c: probability for c, probability in probabilities.items() if c not in members}
        warn(
            f"{where}: the events {show_set(members, 12)} have common causes, so they get no probability in a model "
            "that names this tree. Give the tree itself to ms.read_model, or the model to mssig reliability."
        )
    return Trees(systems, probabilities, bool(events.with_data or events.groups))


class _Tree:
    """Every gate of a model, in one circuit whose variables say that an event has occurred."""

    def __init__(self, events: Events, where: str, causes: Mapping[Definition, list[Label]]) -> None:
        self.events = events
        self._causes = dict(causes)
        self._where = where
        self._circuit = Circuit()
        self._gates = {name: event for name, event in events.names.by_name.items() if event.kind == "gate"}
        self._inputs: dict[_Node, list[_Node]] = {}
        self._numbers: dict[_Node, int] = {}
        for node in self._below(self._gates.values()):
            self._numbers[node] = self._number(node, [self._numbers[needed] for needed in self._inputs[node]])

    def tops(self) -> list[str]:
        """The top events that the files name, or else the gates that no other uses."""
        used = {node for inputs in self._inputs.values() for node in inputs}
        tops = self.events.tops or [name for name, gate in self._gates.items() if gate not in used]
        if not tops:
            raise InputError(
                f"{self._where}: no gate is defined. Give the file that holds the fault tree as well. "
                f"{' '.join(self.events.omissions())}".rstrip()
            )
        return tops

    def gate(self, name: str) -> Definition:
        event = self.events.names.find(trimmed(name), kind="gate")
        if event is not None and event.kind == "basic-event" and name in self.events.tops:
            self._numbers[event] = self._number(event, [])
        elif event is None or event.kind != "gate":
            raise InputError(
                f"{self._where}: there is no gate {name!r}.{suggestion(name, self._gates)} "
                f"The gates are {show_set(self._gates, 12)}."
            )
        return event

    def system(self, top: Definition) -> System:
        failure = self._circuit.formula(self._numbers[top])
        events = [node for node in self._below([top]) if isinstance(node, Definition) and node.kind == "basic-event"]
        with located(f"{top.element.where}, gate {top.name!r}"):
            _check_monotone(failure)
            always = failure.evaluate(set())
            if always or not failure.evaluate(set(failure.variables)):
                raise InputError(
                    f"the fault tree is constant: its top event {'always' if always else 'never'} occurs, whatever "
                    "the basic events do. Check its house events and constants."
                )
            return System(
                dual_of(failure), in_natural_order(label for event in events for label in self._labels(event))
            )

    def _labels(self, event: Definition) -> list[Label]:
        """The components whose failure makes a basic event occur."""
        if event not in self._causes:
            self._causes[event] = [label_from_text(event.name)]
        return self._causes[event]

    def _below(self, gates: Iterable[_Node]) -> Iterator[_Node]:
        return in_dependency_order(gates, self._needs, partial(cycle_error, "gate"))

    def _needs(self, node: _Node) -> list[_Node]:
        if node not in self._inputs:
            if isinstance(node, Definition):
                formulas = [] if node.kind == "basic-event" else contents(node.element)
                scope = node.scope
                if len(formulas) > 1 or (node.kind == "gate" and not formulas):
                    raise InputError(
                        f"{node.element.where}: the {node.kind} {node.name!r} needs one formula, not {len(formulas)}."
                    )
            else:
                element, scope = node
                formulas = contents(element)
            self._inputs[node] = [
                self.events.resolve(formula, scope) if formula.tag in REFERENCES else (formula, scope)
                for formula in formulas
            ]
        return self._inputs[node]

    def _number(self, node: _Node, inputs: list[int]) -> int:
        if not isinstance(node, Definition):
            formula = node[0]
            try:  # `located` would spell out the place of every gate, sound or not
                if formula.tag in ("atleast", "cardinality") and len(set(self._inputs[node])) < len(inputs):
                    raise InputError(f"<{formula.tag}> lists an event twice, which makes its count ambiguous.")
                return _connective(self._circuit, formula, inputs)
            except InputError as error:
                raise InputError(f"{formula.where}: {error}") from None
        if node.kind == "basic-event":
            causes = [self._circuit.variable(label) for label in self._labels(node)]
            return causes[0] if len(causes) == 1 else self._circuit.any_of(causes)
        return inputs[0] if inputs else self._circuit.constant(False)  # the default of a house event


def _connective(circuit: Circuit, formula: Element, inputs: list[int]) -> int:
    tag = formula.tag
    if tag in ("constant", "bool"):
        return circuit.constant(as_boolean(formula.attributes.get("value")))
    if tag not in _CONNECTIVES:
        raise InputError(f"<{tag}> is not a Boolean formula.{suggestion(tag, [*_CONNECTIVES, *REFERENCES])}")
    if not inputs or len(inputs) != _ARGUMENTS.get(tag, len(inputs)):
        raise InputError(f"<{tag}> has {len(inputs)} arguments, and needs {_ARGUMENTS.get(tag, 'at least one')}.")
    return _CONNECTIVES[tag](circuit, inputs, formula)


def _at_least(circuit: Circuit, inputs: list[int], formula: Element) -> int:
    return circuit.at_least(_bound(formula, len(inputs), "min", 0, len(inputs)), inputs)


def _cardinality(circuit: Circuit, inputs: list[int], formula: Element) -> int:
    least = _bound(formula, len(inputs), "min", 0, len(inputs))
    most = _bound(formula, len(inputs), "max", least, None)
    too_many = circuit.at_least(most + 1, inputs)
    return circuit.all_of([circuit.at_least(least, inputs), circuit.negation(too_many)])


def _equivalence(circuit: Circuit, inputs: list[int], formula: Element) -> int:
    """A chain of equivalences holds when an even number of its arguments are false."""
    odd_number_true = circuit.parity(inputs)
    return odd_number_true if len(inputs) % 2 == 1 else circuit.negation(odd_number_true)


def _bound(formula: Element, arguments: int, name: str, least: int, most: int | None) -> int:
    value = as_integer(trimmed(formula.attributes.get(name, "")))
    return as_whole(value, f"The attribute {name!r} of an <{formula.tag}> with {arguments} arguments", least, most)


_CONNECTIVES: dict[str, Callable[[Circuit, list[int], Element], int]] = {
    "and": lambda circuit, inputs, _: circuit.all_of(inputs),
    "or": lambda circuit, inputs, _: circuit.any_of(inputs),
    "atleast": _at_least,
    "not": lambda circuit, inputs, _: circuit.negation(circuit.any_of(inputs)),
    "nand": lambda circuit, inputs, _: circuit.negation(circuit.all_of(inputs)),
    "nor": lambda circuit, inputs, _: circuit.negation(circuit.any_of(inputs)),
    "xor": lambda circuit, inputs, _: circuit.parity(inputs),
    "iff": _equivalence,
    "imply": lambda circuit, inputs, _: circuit.any_of([circuit.negation(inputs[0]), inputs[1]]),
    "cardinality": _cardinality,
}


def _check_monotone(failure: Formula) -> None:
    """Raise `InputError`, naming a basic event whose occurrence can undo the top event."""
    if pair := breach_of(failure):
        events, event = culprit(failure.evaluate, *pair)
        raise InputError(
            f"the fault tree is not monotone in the basic event {event!r}. The top event occurs with the events "
            f"{show_set(events)}, and no longer does when {event!r} occurs as well. "
            "Signatures are defined only for trees in which no failure repairs the system."
        )
