"""Fault trees in the Open-PSA Model Exchange Format, as systems."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from mssig.diagrams.formula import Circuit, Formula, dual_of
from mssig.errors import InputError, one_of, suggestion, warn
from mssig.io.dependencies import in_dependency_order, show_cycle
from mssig.io.fault_trees.open_psa import REFERENCES, Event, Events, contents
from mssig.io.files import FilePath, as_path, label_from_text, located, trimmed
from mssig.io.xml_tree import Element
from mssig.labels import in_natural_order, show_set
from mssig.rationals import as_whole
from mssig.systems.monotone import breach_of, culprit
from mssig.systems.system import System

__all__ = ["read_fault_tree", "read_fault_trees"]

_ARGUMENTS = {"not": 1, "imply": 2}

#: An event, or a formula with the scope in which its names are read.
_Node = Event | tuple[Element, str]


def read_fault_tree(*paths: FilePath, top: str | None = None) -> System:
    r"""The system of an Open-PSA fault tree: it works while the top event has not occurred.

    Its components are the basic events under the top gate, and one works while its event has not occurred. If
    :math:`g(y)` is the top event as a function of the basic events, the structure function is its dual,

    .. math:: \phi(x) = 1 - g(1 - x_1, \dots, 1 - x_n).

    Probabilities in the files are not read. Common-cause groups, substitutions and event trees are left out,
    with a warning that names them.

    Parameters
    ----------
    *paths : str or path-like
        The XML files of one model.
    top : str, optional
        The name of any gate. It may be left out if only one gate is used by no other.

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
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.xml")
    ...     _ = path.write_text('''<opsa-mef><define-fault-tree name="pumps"><define-gate name="dry">
    ...         <and><basic-event name="a"/><basic-event name="b"/></and>
    ...     </define-gate></define-fault-tree></opsa-mef>''')
    ...     ms.read_fault_tree(path)
    ms.System.from_paths([['a'], ['b']])
    """
    (system,) = read_fault_trees(paths, [] if top is None else [top]).values()
    return system


def read_fault_trees(paths: Sequence[FilePath], tops: Iterable[str] | None = None) -> dict[str, System]:
    """The systems of several gates of one model, by name; with no `tops`, that of its only top gate."""
    files = [as_path(path) for path in paths]
    if not files:
        raise InputError("Give the path of at least one Open-PSA file.")
    tree = _Tree(Events(files), ", ".join(map(str, files)))
    names = [str(top) for top in tops or ()] or [tree.only_top()]
    gates = {name: tree.gate(name) for name in names}
    for omission in tree.events.omissions():
        warn(omission)
    return {name: tree.system(gate) for name, gate in gates.items()}


class _Tree:
    """Every gate of a model, in one circuit whose variables say that an event has occurred."""

    def __init__(self, events: Events, where: str) -> None:
        self.events = events
        self._where = where
        self._circuit = Circuit()
        self._gates = {name: event for name, event in events.by_name.items() if event.kind == "gate"}
        self._inputs: dict[_Node, list[_Node]] = {}
        self._numbers: dict[_Node, int] = {}
        for node in self._below(self._gates.values()):
            self._numbers[node] = self._number(node, [self._numbers[needed] for needed in self._inputs[node]])

    def only_top(self) -> str:
        used = {node for inputs in self._inputs.values() for node in inputs}
        tops = [name for name, gate in self._gates.items() if gate not in used]
        if not tops:
            raise InputError(
                f"{self._where}: no gate is defined. Give the file that holds the fault tree as well. "
                f"{' '.join(self.events.omissions())}".rstrip()
            )
        if len(tops) > 1:
            raise InputError(
                f"{self._where}: there are {len(tops)} top gates, {show_set(tops)}. "
                "Choose one with top= (--top on the command line)."
            )
        return tops[0]

    def gate(self, name: str) -> Event:
        event = self.events.find(trimmed(name))
        if event is None or event.kind != "gate":
            raise InputError(
                f"{self._where}: there is no gate {name!r}.{suggestion(name, self._gates)} "
                f"The gates are {show_set(self._gates, 12)}."
            )
        return event

    def system(self, top: Event) -> System:
        failure = self._circuit.formula(self._numbers[top])
        events = [node for node in self._below([top]) if isinstance(node, Event) and node.kind == "basic-event"]
        with located(f"{top.element.where}, gate {top.name!r}"):
            _check_monotone(failure)
            always = failure.evaluate(set())
            if always or not failure.evaluate(set(failure.variables)):
                raise InputError(
                    f"the fault tree is constant: its top event {'always' if always else 'never'} occurs, whatever "
                    "the basic events do. Check its house events and constants."
                )
            return System(dual_of(failure), in_natural_order(label_from_text(event.name) for event in events))

    def _below(self, gates: Iterable[_Node]) -> Iterator[_Node]:
        return in_dependency_order(gates, self._needs, _cycle_error)

    def _needs(self, node: _Node) -> list[_Node]:
        if node not in self._inputs:
            if isinstance(node, Event):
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
        if not isinstance(node, Event):
            with located(node[0].where):
                if node[0].tag in ("atleast", "cardinality") and len(set(self._inputs[node])) < len(inputs):
                    raise InputError(f"<{node[0].tag}> lists an event twice, which makes its count ambiguous.")
                return _connective(self._circuit, node[0], inputs)
        if node.kind == "basic-event":
            return self._circuit.variable(label_from_text(node.name))
        return inputs[0] if inputs else self._circuit.constant(False)  # the default of a house event


def _connective(circuit: Circuit, formula: Element, inputs: list[int]) -> int:
    tag = formula.tag
    if tag in ("constant", "bool"):
        value = one_of(formula.attributes.get("value"), ("true", "false", "1", "0"), "The value of a constant")
        return circuit.constant(value in ("true", "1"))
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
    value = label_from_text(formula.attributes.get(name, ""))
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


def _cycle_error(cycle: list[_Node]) -> InputError:
    gates = [node for node in cycle if isinstance(node, Event)]
    return InputError(
        f"{gates[0].element.where}: the gates form a cycle, {show_cycle([gate.name for gate in gates])}. "
        "No gate may depend on itself."
    )


def _check_monotone(failure: Formula) -> None:
    """Raise `InputError`, naming a basic event whose occurrence can undo the top event."""
    if pair := breach_of(failure):
        events, event = culprit(failure.evaluate, *pair)
        raise InputError(
            f"the fault tree is not monotone in the basic event {event!r}. The top event occurs with the events "
            f"{show_set(events)}, and no longer does when {event!r} occurs as well. "
            "Signatures are defined only for trees in which no failure repairs the system."
        )
