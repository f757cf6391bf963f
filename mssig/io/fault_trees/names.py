"""Open-PSA's scoping: which definition a name means within a container."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mssig.errors import InputError, suggestion
from mssig.io.dependencies import show_cycle
from mssig.io.files import trimmed
from mssig.io.xml_tree import Element

__all__ = ["Definition", "Namespace", "Placed", "cycle_error"]


class Placed(NamedTuple):
    """An element, the path of its container, and whether what it defines is private."""

    element: Element
    scope: str
    private: bool


@dataclass(eq=False, slots=True)
class Definition:
    """An event or a parameter. `name` is unique: the full path of a private one. `scope` is its container's path."""

    kind: str
    name: str
    scope: str
    element: Element


def cycle_error(kind: str, cycle: Iterable[object]) -> InputError:
    """The error for gates, or parameters, that depend on themselves. The nameless parts between them are left out."""
    definitions = [node for node in cycle if isinstance(node, Definition)]
    names = show_cycle([definition.name for definition in definitions])
    return InputError(
        f"{definitions[0].element.where}: the {kind}s form a cycle, {names}. No {kind} may depend on itself."
    )


class Namespace:
    """The events of a model, or its parameters."""

    def __init__(self) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}

    def define(self, kind: str, element: Element, scope: str, private: bool) -> Definition:
        """Enter a definition. A basic event that is there already stays as it is."""
        name = trimmed(element.required("name"))
        full = f"{scope}.{name}" if scope else name
        definition = Definition(kind, full if private else name, scope, element)
        if earlier := self.by_name.get(definition.name) or self._by_path.get(full):
            if not kind == earlier.kind == "basic-event":
                raise InputError(f"{element.where}: {name!r} is already defined ({earlier.element.where}).")
            definition = earlier
        self.by_name[definition.name] = definition
        if scope:
            self._by_path[full] = definition
        return definition

    def find(self, name: str, scope: str = "", kind: str | None = None) -> Definition | None:
        """The nearest definition of this kind, or failing that of any kind."""
        nearest = self._by_path.get(f"{scope}.{name}") or self.by_name.get(name)
        if nearest and kind in (None, nearest.kind):
            return nearest
        visible = [definition for definition in self._visible(name, scope) if definition]
        fitting = [definition for definition in visible if definition.kind == kind]
        return next(iter(fitting or visible), None)

    def private_path(self, name: str) -> str | None:
        """The full path of a private definition with this name."""
        return self._private_paths.get(name)

    def advice(self, name: str) -> str:
        """A sentence for a name that is not found, with a leading space."""
        if hidden := self.private_path(name):
            return f" It is private to its container; write {hidden!r}."
        return suggestion(name, self.by_name) or " If the model is split over several files, give them all."

    def _visible(self, name: str, scope: str) -> Iterator[Definition | None]:
        """The container's own first, then a public one or a full path, then those of the outer containers."""
        yield self._by_path.get(f"{scope}.{name}")
        yield self.by_name.get(name)
        yield self._by_path.get(name)
        while scope := scope.rpartition(".")[0]:
            yield self._by_path.get(f"{scope}.{name}")

    @cached_property
    def _private_paths(self) -> dict[str, str]:
        return {path.rpartition(".")[2]: path for path, found in self._by_path.items() if path == found.name}
