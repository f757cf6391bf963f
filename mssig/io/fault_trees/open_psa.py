"""The events that Open-PSA files define, and the event that each reference means."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mssig import limits
from mssig.errors import InputError, one_of, suggestion
from mssig.io.fault_trees.formats import read_definitions
from mssig.io.files import beside, located, trimmed
from mssig.io.xml_tree import Element
from mssig.labels import show_set

__all__ = ["REFERENCES", "Event", "Events", "contents"]

_KINDS = ("gate", "basic-event", "house-event")
REFERENCES = ("event", *_KINDS)

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
# These bear on probabilities alone, which a structure does not have.
_NUMERICAL = ("define-parameter", "define-extern-library", "define-extern-function")
_NOT_MODELLED = {
    "define-ccf-group": "common-cause groups (their members are read as ordinary basic events)",
    "define-substitution": "substitutions",
    "define-event-tree": "event trees",
    "define-initiating-event": "initiating events",
    "define-initiating-event-group": "groups of initiating events",
    "define-consequence": "consequences",
    "define-consequence-group": "groups of consequences",
    "define-rule": "rules",
    "define-alignment": "alignments (house events keep their own values in every phase)",
}
_DEFINITIONS = (*_CONTAINERS, *_NUMERICAL, *_NOT_MODELLED, *(f"define-{kind}" for kind in _KINDS), "include")


@dataclass(eq=False, slots=True)
class Event:
    """`name` is unique: the full path of a private event. `scope` is the path of its container."""

    kind: str
    name: str
    scope: str
    element: Element


class Events:
    """The events of a model, which may be split over several files."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.by_name: dict[str, Event] = {}
        self._by_path: dict[str, Event] = {}
        self._read: set[Path] = set()
        self._left_out: dict[str, list[Element]] = defaultdict(list)
        for path in paths:
            self._collect(path)
        self._declares_basic_events = any(event.kind == "basic-event" for event in self.by_name.values())
        self._undeclared: list[Element] = []

    def find(self, name: str, scope: str = "") -> Event | None:
        """The event that a name means within a container: its own first, then a public one, then an outer one."""
        found = self._by_path.get(f"{scope}.{name}") or self.by_name.get(name) or self._by_path.get(name)
        while not found and (scope := scope.rpartition(".")[0]):
            found = self._by_path.get(f"{scope}.{name}")
        return found

    def resolve(self, reference: Element, scope: str) -> Event:
        """The event of a reference. One that is defined nowhere is a basic event, unless its type says otherwise."""
        name = trimmed(reference.required("name"))
        kind = reference.tag
        if kind == "event" and "type" in reference.attributes:
            with located(reference.where):
                kind = one_of(reference.attributes["type"], _KINDS, "The type of an event")
        if event := self.find(name, scope):
            if kind not in ("event", event.kind):
                raise InputError(
                    f"{reference.where}: {name!r} is used as a {kind}, but it is a {event.kind} "
                    f"({event.element.where})."
                )
            return event
        hidden = self._private_names.get(name)
        if hidden or kind in ("gate", "house-event"):
            advice = f" It is private to its container; write {hidden!r}." if hidden else suggestion(name, self.by_name)
            raise InputError(
                f"{reference.where}: the {kind} {name!r} is not defined."
                f"{advice or ' If the model is split over several files, give them all.'}"
            )
        if kind == "event" or self._declares_basic_events:
            self._undeclared.append(reference)
        return self.by_name.setdefault(name, Event("basic-event", name, "", reference))

    def omissions(self) -> Iterator[str]:
        """Sentences on what the files hold that the structure leaves out, and on events that may be misspelt."""
        for tag, elements in self._left_out.items():
            names = show_set({element.attributes.get("name", "") for element in elements}, 12)
            yield f"{elements[0].where}: {_NOT_MODELLED[tag]} are not modelled. Left out: {names}."
        if self._undeclared:
            names = show_set({element.required("name") for element in self._undeclared}, 12)
            yield (
                f"{self._undeclared[0].where}: the events {names} are defined nowhere and were read as basic "
                "events. Check their spelling, and that every file of the model is given."
            )

    @cached_property
    def _private_names(self) -> dict[str, str]:
        return {name.rpartition(".")[2]: name for name, event in self._by_path.items() if name == event.name}

    def _collect(self, path: Path) -> None:
        waiting = [(element, "", False) for element in reversed(self._top_level(path))]
        while waiting:
            element, scope, private = waiting.pop()
            if element.tag not in _DEFINITIONS:
                raise InputError(
                    f"{element.where}: <{element.tag}> is not an Open-PSA definition."
                    f"{suggestion(element.tag, _DEFINITIONS)}"
                )
            if "role" in element.attributes:
                with located(element.where):
                    private = one_of(element.attributes["role"], ("private", "public"), "role") == "private"
            inner: list[Element] = []
            if element.tag == "include":
                inner = self._included(element)
            elif element.tag in _CONTAINERS:
                inner = contents(element)
                if element.tag != "model-data":
                    scope = f"{scope}.{trimmed(element.required('name'))}".removeprefix(".")
                    limits.check_memory(len(scope) * (len(inner) + scope.count(".")), f"Reading {path}", None)
            elif element.tag in _NOT_MODELLED:
                self._left_out[element.tag].append(element)
                for member in (m for part in element.children if part.tag == "members" for m in part.children):
                    if not self.find(trimmed(member.required("name")), scope):
                        self._define("basic-event", member, scope, private)
            elif element.tag not in _NUMERICAL:
                self._define(element.tag.removeprefix("define-"), element, scope, private)
            waiting += [(child, scope, private) for child in reversed(inner)]

    def _top_level(self, path: Path) -> list[Element]:
        """The definitions in a file, or none if it has been read before."""
        if (real := Path(os.path.realpath(path))) in self._read:
            return []
        self._read.add(real)
        return contents(read_definitions(path))

    def _included(self, element: Element) -> list[Element]:
        name = element.attributes.get("href") or element.required("file")
        with located(element.where):
            if "://" in name or element.attributes.get("xpointer", "xpointer(/opsa-mef/*)") != "xpointer(/opsa-mef/*)":
                raise InputError("only whole local files can be included.")
            return self._top_level(beside(element.path.parent, name))

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> None:
        name = trimmed(element.required("name"))
        full = f"{scope}.{name}" if scope else name
        event = Event(kind, full if private else name, scope, element)
        if earlier := self.by_name.get(event.name) or self._by_path.get(full):
            if not kind == earlier.kind == "basic-event":  # Saying twice that an event is basic changes nothing.
                raise InputError(f"{element.where}: {name!r} is already defined ({earlier.element.where}).")
            event = earlier
        self.by_name[event.name] = event
        if scope:
            self._by_path[full] = event


def contents(element: Element) -> list[Element]:
    """The children that are more than description."""
    return [child for child in element.children if child.tag not in ("label", "attributes")]
