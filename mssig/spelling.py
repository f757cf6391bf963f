"""Options in messages, spelled as they are typed in Python, in a model file or on the command line."""

import json
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

__all__ = ["at_the_command", "spelled", "typed_in"]


def _in_python(name: str, value: Any) -> str:
    return f"{name}={value!r}"


def _in_a_model(name: str, value: Any) -> str:
    return f"{name} = {json.dumps(value, ensure_ascii=False)}"


def _as_word(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ",".join(map(str, value)) or "none"
    return str(value)


def _in_the_command(name: str, value: Any) -> str:
    if name == "directed":
        return "--directed" if value else "--undirected"
    return f"--{name} {shlex.quote(_as_word(value))}"


def _for_a_second_table(name: str, value: Any) -> str:
    if name == "ties":  # It has an option of its own.
        return _in_the_command(name, value)
    return f"--lifetimes-option {shlex.quote(f'{name}={_as_word(value)}')}"


_INTERFACES: dict[str, tuple[Callable[[str, Any], str], str]] = {  # one option, and what stands between two
    "python": (_in_python, ", "),
    "model": (_in_a_model, ", "),
    "command": (_in_the_command, " "),
    "second table": (_for_a_second_table, " "),
}
_interface: ContextVar[str] = ContextVar("interface", default="python")


@contextmanager
def typed_in(interface: str) -> Iterator[None]:
    """Within the block, messages spell options for this interface."""
    token = _interface.set(interface)
    try:
        yield
    finally:
        _interface.reset(token)


def at_the_command() -> bool:
    """Whether the user is typing commands, so that a message should name those and not functions."""
    return _interface.get() == "command"


def spelled(**options: Any) -> str:
    """The options with their values, as the user must type them."""
    spell, between = _INTERFACES[_interface.get()]
    return between.join(spell(name, value) for name, value in options.items())
