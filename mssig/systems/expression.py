"""The parser for structure expressions such as ``a & (b | c)``. It never recurses and never evaluates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mssig import limits
from mssig.diagrams.formula import Circuit, Formula
from mssig.errors import InputError, suggestion
from mssig.labels import Label

__all__ = ["parse_expression", "spell_label"]

_NAME = r"""[^\s&|(),"'!~^=<>+*/\\;:\[\]{}\-][^\s&|(),"'!~^=<>+*/\\;:\[\]{}]*"""
_TOKEN = re.compile(
    rf"""\s*(?:(?P<quoted>"(?:[^"]|"")*"|'(?:[^']|'')*')|(?P<number>-?[0-9]{{1,100}}(?=[\s&|(),]|$))"""
    rf"""|(?P<name>{_NAME})(?P<call>\s*\()?|(?P<sign>&&?|\|\|?|\S))"""
)
_WORDS = {"and": "&", "or": "|", "not": "!"}
_FUNCTIONS = ("min", "max", "atleast")


@dataclass
class _Group:
    """An open bracket: its finished arguments, the finished terms of this one, and the current factors."""

    function: str
    position: int
    k: int = 0
    arguments: list[int] = field(default_factory=list)
    terms: list[int] = field(default_factory=list)
    factors: list[int] = field(default_factory=list)

    def end_term(self, circuit: Circuit) -> None:
        self.terms.append(circuit.all_of(self.factors))
        self.factors = []

    def end_argument(self, circuit: Circuit) -> None:
        self.end_term(circuit)
        self.arguments.append(circuit.any_of(self.terms))
        self.terms = []

    def close(self, circuit: Circuit) -> int:
        self.end_argument(circuit)
        k = {"min": len(self.arguments), "atleast": self.k}.get(self.function, 1)
        return circuit.at_least(k, self.arguments)


def parse_expression(text: str) -> Formula:
    """The formula of an expression. ``&`` binds more tightly than ``|``."""
    if not isinstance(text, str):
        raise InputError(f"An expression must be text, such as 'a & (b | c)', not {text!r}.")

    def fault(position: int, problem: str) -> InputError:
        excerpt = text[max(0, position - 20) : position + 20].strip()
        return InputError(f"In the expression, at character {position + 1} (near {excerpt!r}): {problem}.")

    circuit = Circuit()
    groups = [_Group("", 0)]
    wants_operand = True
    tokens = _tokens(text)
    for position, kind, value in tokens:
        group = groups[-1]
        if kind in ("!", "~", "^"):
            raise fault(position, "negation has no place in a monotone structure")
        if wants_operand and kind == "label":
            group.factors.append(circuit.variable(value))
            wants_operand = False
        elif wants_operand and kind == "(":
            if value and value not in _FUNCTIONS:
                advice = f"{suggestion(value, _FUNCTIONS)} The functions are min, max and atleast"
                raise fault(position, f"unknown function {value!r}.{advice}")
            groups.append(_Group(str(value), position))
            limits.check("nesting_depth", len(groups) - 1, "The expression nests {} brackets", None)
            if value == "atleast":
                _, _, k = next(tokens)
                _, comma, _ = next(tokens, (0, "end", ""))
                if not isinstance(k, int) or comma != ",":
                    raise fault(position, "atleast starts with a number, as in atleast(2, a, b, c)")
                groups[-1].k = k
        elif wants_operand:
            found = "the end" if kind == "end" else repr(kind)
            raise fault(position, f"expected a component or '(', found {found}")
        elif kind == "&":
            wants_operand = True
        elif kind == "|":
            group.end_term(circuit)
            wants_operand = True
        elif kind == "," and group.function:
            group.end_argument(circuit)
            wants_operand = True
        elif kind == ")" and len(groups) > 1:
            groups.pop()
            groups[-1].factors.append(group.close(circuit))
            if group.function == "atleast" and not 1 <= group.k <= len(group.arguments):
                raise fault(group.position, f"atleast asks for {group.k} of {len(group.arguments)} arguments")
        elif kind != "end":
            found = repr(value if kind == "label" else kind)
            raise fault(position, f"expected '&' or '|', found {found}. Quote a label that has spaces or signs")
    if len(groups) > 1:
        raise fault(groups[-1].position, "this bracket is never closed")
    return circuit.formula(groups[0].close(circuit))


def spell_label(label: Label) -> str:
    """The text that an expression reads as this label."""
    plain = [token[1:] for token in _tokens(str(label))] == [("label", label), ("end", "")]
    return str(label) if plain else '"' + str(label).replace('"', '""') + '"'


def _tokens(text: str) -> Iterator[tuple[int, str, Label]]:
    """(position, kind, value), where the kind is "label", "end" or the sign itself."""
    for match in _TOKEN.finditer(text.rstrip()):
        position = match.end() - len(match[0].lstrip())
        name = match["name"]
        if quoted := match["quoted"]:
            yield position, "label", quoted[1:-1].replace(2 * quoted[0], quoted[0])
        elif match["number"]:  # A leading zero marks a code, such as 007, which stays text.
            number = int(match["number"])
            yield position, "label", number if str(number) == match["number"] else match["number"]
        elif name and name.lower() in _WORDS:
            yield position, _WORDS[name.lower()], ""
            if match["call"]:
                yield match.end() - 1, "(", ""
        elif match["call"]:
            yield position, "(", name.lower()
        elif name:
            yield position, "label", name
        else:
            yield position, match["sign"][0], ""
    yield len(text), "end", ""
