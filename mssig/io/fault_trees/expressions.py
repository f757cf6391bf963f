"""Open-PSA's parameters and numerical expressions, evaluated at a mission time."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TypeAlias

from mssig.errors import InputError, suggestion
from mssig.io.dependencies import in_dependency_order
from mssig.io.fault_trees.names import Definition, Namespace, Placed, cycle_error
from mssig.io.fault_trees.open_psa import contents
from mssig.io.fault_trees.operations import ANY_NUMBER, OPERATIONS, weighted_midpoint
from mssig.io.fault_trees.quantities import Quantity, quantity_of
from mssig.io.fault_trees.schema_values import as_boolean, as_double
from mssig.io.files import trimmed
from mssig.io.xml_tree import Element
from mssig.labels import show_set

__all__ = ["Expressions", "NotEvaluated"]

_MISSION_TIME = ("system-mission-time", "mission-time")  # the standard's tag, and XFTA's
_NOT_EVALUATED = ("extern-function", "test-initiating-event", "test-functional-event")
_OTHER_UNITS = ("years", "years-1", "fit")
_PAIRS = {"switch": "case", "histogram": "bin"}

#: A parameter, or an expression with the scope in which its names are read.
_Node: TypeAlias = Definition | tuple[Element, str]


class NotEvaluated(InputError):
    """A sound expression whose value lies outside the fault tree: in a library, or in an event tree."""


class Expressions:
    """Every parameter is checked at once. A failure is kept as a value, as a branch not taken may fail harmlessly."""

    def __init__(self, parameters: list[Placed], mission_time: float) -> None:
        self._mission_time = mission_time
        self._parameters = Namespace()
        self._inputs: dict[_Node, list[_Node]] = {}
        self._results: dict[_Node, Quantity | InputError] = {}
        self._in_other_units: list[Element] = []
        self._histograms: list[tuple[Element, float, float]] = []
        for placed in parameters:
            self._parameters.define("parameter", *placed)
        self._evaluate(list(self._parameters.by_name.values()))

    def within(self, holder: Element, scope: str) -> Quantity:
        """The value of the one expression in an element."""
        node = (_only_expression(holder), scope)
        self._evaluate([node])
        return self._value(node)

    def doubts(self) -> Iterator[str]:
        """Sentences on numbers that the author of the file may have meant otherwise."""
        if self._in_other_units:
            units = {element.attributes["unit"] for element in self._in_other_units}
            names = {element.attributes.get("name", element.tag) for element in self._in_other_units}
            yield (
                f"{self._in_other_units[0].where}: the units {show_set(units)} of {show_set(names, 12)} are not "
                "converted. Each number is used as it stands, so rates and times must share one unit."
            )
        if self._histograms:
            element, mean, other = self._histograms[0]
            yield (
                f"{element.where}: a bin of a histogram holds a value, as in the Open-PSA standard, which makes this "
                f"mean {mean:.6g}. SCRAM takes it for a weight, and gets {other:.6g}. If that is meant, write the mean."
            )

    def _evaluate(self, roots: list[_Node]) -> None:
        for node in in_dependency_order(roots, self._needs, partial(cycle_error, "parameter")):
            if node not in self._results:
                try:
                    self._results[node] = self._computed(node, self._inputs[node])
                except InputError as error:
                    self._results[node] = error

    def _value(self, node: _Node) -> Quantity:
        result = self._results[node]
        if isinstance(result, InputError):
            raise result.with_traceback(None)
        return result

    def _needs(self, node: _Node) -> list[_Node]:
        if node in self._inputs:
            return [] if node in self._results else self._inputs[node]
        element, scope = (node.element, node.scope) if isinstance(node, Definition) else node
        if element.attributes.get("unit", "").strip().lower() in _OTHER_UNITS:
            self._in_other_units.append(element)
        if isinstance(node, Definition):
            self._inputs[node] = [(_only_expression(element), scope)]
        elif element.tag == "parameter":
            name = trimmed(element.required("name"))
            if not (parameter := self._parameters.find(name, scope)):
                advice = self._parameters.advice(name)
                raise InputError(f"{element.where}: the parameter {name!r} is not defined.{advice}")
            self._inputs[node] = [parameter]
        else:
            self._inputs[node] = [(argument, scope) for argument in _arguments(element)]
        return self._inputs[node]

    def _computed(self, node: _Node, inputs: list[_Node]) -> Quantity:
        if isinstance(node, Definition) or node[0].tag == "parameter":
            return self._value(inputs[0])
        element = node[0]
        if element.tag in _MISSION_TIME:
            return Quantity(self._mission_time, True, slope=1.0)
        if element.tag in _NOT_EVALUATED:
            raise NotEvaluated(f"{element.where}: <{element.tag}> is not evaluated")
        if element.tag in ("ite", "switch"):
            return self._chosen(element, inputs)
        arguments = [self._value(needed) for needed in inputs]
        try:
            result = _applied(element, arguments)
        except InputError as error:
            raise InputError(f"{element.where}: in <{element.tag}>, {error}") from None
        numbers = [argument.value for argument in arguments]
        if element.tag == "histogram" and not math.isclose(result.value, other := weighted_midpoint(*numbers)):
            self._histograms.append((element, result.value, other))
        return result

    def _chosen(self, element: Element, inputs: list[_Node]) -> Quantity:
        """The inputs are a condition and its value, any number of times, and then the value if none holds."""
        if element.tag == "ite" and len(inputs) != 3:
            raise InputError(f"{element.where}: <ite> has {len(inputs)} arguments, and needs 3.")
        chosen = inputs[-1]
        varies = False
        for test, value in zip(inputs[:-1:2], inputs[1::2], strict=True):
            condition = self._value(test)
            varies |= condition.varies
            if condition.value:
                chosen = value
                break
        result = self._value(chosen)
        return Quantity(result.value, True) if varies else result


def _applied(element: Element, arguments: list[Quantity]) -> Quantity:
    tag = element.tag
    if tag in ("float", "int"):
        return Quantity(as_double(element.attributes.get("value", "")))
    if tag in ("bool", "constant"):
        return Quantity(float(as_boolean(element.attributes.get("value"))))
    if tag not in OPERATIONS:
        known = [*OPERATIONS, "float", "parameter", _MISSION_TIME[0]]
        raise InputError(f"the tag is not that of a numerical expression.{suggestion(tag, known)}")
    forms = OPERATIONS[tag]
    function = forms.get(len(arguments)) or (forms.get(ANY_NUMBER) if arguments else None)
    if function is None:
        needed = "at least one" if ANY_NUMBER in forms else " or ".join(map(str, forms))
        raise InputError(f"there are {len(arguments)} arguments, and there must be {needed}.")
    try:
        result = quantity_of(tag, function, arguments)
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        result = Quantity(math.nan)
    if math.isnan(result.value):
        raise InputError(f"the arguments {[argument.value for argument in arguments[:11]]} give no number.")
    return result


def _only_expression(holder: Element) -> Element:
    expressions = [child for child in contents(holder) if child.tag != "unread"]
    if len(expressions) != 1:
        raise InputError(f"{holder.where}: <{holder.tag}> needs one expression, not {len(expressions)}.")
    return expressions[0]


def _arguments(element: Element) -> list[Element]:
    """The expressions in an element, with those of each ``case`` or ``bin`` in its place."""
    children = contents(element)
    if element.tag not in _PAIRS:
        return children
    is_switch = element.tag == "switch"
    pairs, single = (children[:-1], children[-1:]) if is_switch else (children[1:], children[:1])
    tag = _PAIRS[element.tag]
    are_pairs = all(pair.tag == tag and len(pair.children) == 2 for pair in pairs)
    if not single or single[0].tag == tag or not are_pairs or not (pairs or is_switch):
        lone = "and then a default value" if is_switch else "after a lower bound"
        raise InputError(f"{element.where}: <{element.tag}> needs <{tag}> elements of two expressions each, {lone}.")
    paired = [part for pair in pairs for part in pair.children]
    return paired + single if is_switch else single + paired
