"""The parser for expressions such as ``min(a + b, c)``. It never recurses and never evaluates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from mssig import limits
from mssig.errors import InputError
from mssig.labels import Label, check_known
from mssig.systems.states.arithmetic import Gate, Operator

__all__ = ["expression_text", "parse_performance"]

_TOKEN = re.compile(r"""(?P<quoted>"(?:[^"]|"")*"|'(?:[^']|'')*')|(?P<name>[^\s&|(),"'+*/]+)(?P<call>\s*\()?|\S""")
_ALLOWED = "An expression has labels, +, min(...), max(...) and brackets"


@dataclass
class _Bracket:
    """An open bracket: its function, its finished arguments, and the terms of the current one."""

    function: str
    position: int
    arguments: list[int] = field(default_factory=list)
    terms: list[int] = field(default_factory=list)


def parse_performance(text: object, components: tuple[Label, ...]) -> list[Label | Gate]:
    """The labels and gates of the expression. Each gate follows its inputs, and the last item is the whole."""
    if not isinstance(text, str):
        raise InputError(f"The expression must be text, such as 'min(a + b, c)', not {text!r}.")
    # A bare 7 is the integer if that is a component, and else the text.
    spelt = {str(label): label for label in sorted(components, key=lambda label: isinstance(label, int))}
    items: list[Label | Gate] = []

    def fault(position: int, problem: str) -> InputError:
        nearby = text[max(0, position - 20) : position + 20]
        return InputError(f"In the expression, at character {position + 1} (near {nearby!r}): {problem}. {_ALLOWED}.")

    def gate(operator: Operator, inputs: list[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        items.append(Gate(operator, tuple(inputs)))
        return len(items) - 1

    brackets = [_Bracket("", 0)]
    wants_term = True
    for token in _TOKEN.finditer(text):
        inner = brackets[-1]
        if wants_term and (token["call"] or token[0] == "("):
            function = (token["name"] or "").lower()
            if function not in ("", "min", "max"):
                raise fault(token.start(), f"there is no function {token['name']!r}")
            brackets.append(_Bracket(function, token.start()))
            limits.check("nesting_depth", len(brackets) - 1, "The expression nests {} brackets", None)
        elif wants_term and (token["name"] or token["quoted"]):
            quote = token[0][0]
            items.append(token[0][1:-1].replace(2 * quote, quote) if token["quoted"] else spelt.get(token[0], token[0]))
            inner.terms.append(len(items) - 1)
            wants_term = False
        elif wants_term:
            raise fault(token.start(), f"a label is expected, not {token[0]!r}")
        elif token[0] == "+":
            wants_term = True
        elif token[0] == "," and inner.function:
            inner.arguments.append(gate("sum", inner.terms))
            inner.terms = []
            wants_term = True
        elif token[0] == ")" and len(brackets) > 1:
            brackets.pop()
            brackets[-1].terms.append(
                gate(cast(Operator, inner.function), [*inner.arguments, gate("sum", inner.terms)])
            )
        else:
            raise fault(token.start(), f"{token[0]!r} is not expected here")
    if wants_term:
        raise fault(len(text), "a label is expected")
    if len(brackets) > 1:
        raise fault(brackets[-1].position, "this bracket is never closed")
    gate("sum", brackets[0].terms)
    check_known((item for item in items if not isinstance(item, Gate)), components, "The expression")
    return items


def expression_text(items: Sequence[Label | Gate]) -> str:
    """A text of these items that `parse_performance` reads."""
    texts: dict[int, str] = {}
    for number, item in enumerate(items):
        if isinstance(item, Gate):
            inputs = [texts.pop(i) for i in item.inputs]
            texts[number] = " + ".join(inputs) if item.operator == "sum" else f"{item.operator}({', '.join(inputs)})"
        elif isinstance(item, int) or item.isidentifier():
            texts[number] = str(item)
        else:
            texts[number] = '"' + item.replace('"', '""') + '"'
    return texts[len(items) - 1]
