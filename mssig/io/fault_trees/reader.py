"""Fault trees in the Open-PSA Model Exchange Format, as systems."""

from collections.abc import Iterable, Iterator, Sequence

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

_CONNECTIVES = ("and", "or", "atleast", "not", "nand", "nor", "xor", "iff", "imply", "cardinality")
_ARGUMENTS = {"not": 1, "imply": 2}

#: An event, or a formula with the scope in which its names are read.
_Node = Event | tuple[Element, str]


def read_fault_tree(*paths: FilePath, top: str | None = None) -> System:
    """The system of an Open-PSA fault tree: it works while the top event has not occurred.

    Its components are the basic events under the top gate, and one works while its event has not occurred.
    Probabilities in the files are not read. Common-cause groups, substitutions and event trees are left out,
    with a warning that names them.

    Parameters
    ----------
    paths
        The XML files of one model.
    top
        The name of any gate. It may be left out if only one gate is used by no other.

    Raises
    ------
    InputError
        If the gates form a cycle, or the tree is constant or not monotone. NOT and XOR gates are accepted as
        long as the whole function is monotone; only then does reading build the decision diagram.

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
    gates = {name: tree.gate(name) for name in [str(top) for top in tops or ()] or [tree.only_top()]}
    for omission in tree.events.omissions():
        warn(omission)
    return {name: tree.system(gate) for name, gate in gates.items()}


class _Tree:
    """Every gate of a model, in one circuit whose variables say that an event has occurred."""

    def __init__(self, events: Events, where: str) -> None:
        self.events, self._where, self._circuit = events, where, Circuit()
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
            if (always := failure.evaluate(set())) or not failure.evaluate(set(failure.variables)):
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
                formulas, scope = [] if node.kind == "basic-event" else contents(node.element), node.scope
                if len(formulas) > 1 or (node.kind == "gate" and not formulas):
                    raise InputError(
                        f"{node.element.where}: the {node.kind} {node.name!r} needs one formula, not {len(formulas)}."
                    )
            else:
                formulas, scope = contents(node[0]), node[1]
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
    tag, n = formula.tag, len(inputs)

    def bound(name: str, least: int, most: int | None) -> int:
        value = label_from_text(formula.attributes.get(name, ""))
        return as_whole(value, f"The attribute {name!r} of an <{tag}> with {n} arguments", least, most)

    if tag in ("constant", "bool"):
        value = one_of(formula.attributes.get("value"), ("true", "false", "1", "0"), "The value of a constant")
        return circuit.constant(value in ("true", "1"))
    if tag not in _CONNECTIVES:
        raise InputError(f"<{tag}> is not a Boolean formula.{suggestion(tag, _CONNECTIVES + REFERENCES)}")
    if not n or n != _ARGUMENTS.get(tag, n):
        raise InputError(f"<{tag}> has {n} arguments, and needs {_ARGUMENTS.get(tag, 'at least one')}.")
    if tag == "atleast":
        return circuit.at_least(bound("min", 0, n), inputs)
    if tag == "cardinality":
        least = bound("min", 0, n)
        too_many = circuit.at_least(bound("max", least, None) + 1, inputs)
        return circuit.all_of([circuit.at_least(least, inputs), circuit.negation(too_many)])
    if tag == "imply":
        return circuit.any_of([circuit.negation(inputs[0]), inputs[1]])
    gate = (circuit.parity if tag in ("xor", "iff") else circuit.all_of if "and" in tag else circuit.any_of)(inputs)
    # A chain of equivalences holds when an even number of its arguments are false.
    return circuit.negation(gate) if tag in ("not", "nand", "nor") or (tag == "iff" and n % 2 == 0) else gate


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
