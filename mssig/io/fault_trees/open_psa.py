"""What Open-PSA files define, and the event that each reference means."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from mssig import limits
from mssig.errors import InputError, one_of, suggestion
from mssig.io.fault_trees.formats import read_definitions
from mssig.io.fault_trees.names import Definition, Namespace, Placed
from mssig.io.files import beside, located, trimmed
from mssig.io.xml_tree import Element
from mssig.labels import show_set

__all__ = ["REFERENCES", "Events", "contents"]

_KINDS = ("gate", "basic-event", "house-event")
REFERENCES = ("event", *_KINDS)

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
# These bear on probabilities alone. An event that calls such a function is named when its numbers are read.
_EXTERNAL = ("define-extern-library", "define-extern-function")
_GROUP = "define-ccf-group"
_NOT_MODELLED = {
    _GROUP: "common-cause groups (their members are read as ordinary basic events)",
    "define-substitution": "substitutions",
    "define-event-tree": "event trees",
    "define-initiating-event": "initiating events",
    "define-initiating-event-group": "groups of initiating events",
    "define-consequence": "consequences",
    "define-consequence-group": "groups of consequences",
    "define-rule": "rules",
    "define-alignment": "alignments (house events keep their own values in every phase)",
}
_DEFINITIONS = (
    *_CONTAINERS,
    *_EXTERNAL,
    *_NOT_MODELLED,
    *(f"define-{kind}" for kind in (*_KINDS, "parameter")),
    "include",
)
_WHOLE_FILE = (None, "xpointer(/opsa-mef/*)", "xpointer(/open-psa/*)", "xpointer(/*/*)")


class Events:
    """The events of a model, which may be split over several files.

    Attributes
    ----------
    names
        The events.
    tops
        The top events that the files name.
    parameters, with_data
        The definitions of the parameters, and those of basic events that hold more than a name. Neither is checked.
    groups
        Each common-cause group, with its members.
    """

    def __init__(self, paths: Iterable[Path]) -> None:
        self.names = Namespace()
        self.tops: list[str] = []
        self.parameters: list[Placed] = []
        self.with_data: list[tuple[Definition, Placed]] = []
        self._read: set[Path] = set()
        self._left_out: dict[str, list[Placed]] = defaultdict(list)
        for path in paths:
            self._collect(path)
        # Members are looked up last, and the private ones first among them, so that no order of definitions matters.
        groups = sorted(self._left_out.get(_GROUP, []), key=lambda group: not group.private)
        self.groups = [(group, self._members(group)) for group in groups]
        self._declares_basic_events = any(event.kind == "basic-event" for event in self.names.by_name.values())
        self._undeclared: list[Element] = []

    def resolve(self, reference: Element, scope: str) -> Definition:
        """The event of a reference. One that is defined nowhere is a basic event, unless its type says otherwise."""
        name = trimmed(reference.required("name"))
        kind = reference.tag
        if kind == "event" and "type" in reference.attributes:
            with located(reference.where):
                kind = one_of(reference.attributes["type"], _KINDS, "The type of an event")
        if event := self.names.find(name, scope, None if kind == "event" else kind):
            if kind not in ("event", event.kind):
                raise InputError(
                    f"{reference.where}: {name!r} is used as a {kind}, but it is a {event.kind} "
                    f"({event.element.where})."
                )
            return event
        if self.names.private_path(name) or kind in ("gate", "house-event"):
            raise InputError(f"{reference.where}: the {kind} {name!r} is not defined.{self.names.advice(name)}")
        if kind == "event" or self._declares_basic_events:
            self._undeclared.append(reference)
        return self.names.define("basic-event", reference, "", private=False)

    def omissions(self, *, groups_are_read: bool = False) -> Iterator[str]:
        """Sentences on what the files hold that the structure leaves out, and on events that may be misspelt."""
        for tag, placed in self._left_out.items():
            if tag != _GROUP or not groups_are_read:
                names = show_set({element.attributes.get("name", "") for element, _, _ in placed}, 12)
                yield f"{placed[0].element.where}: {_NOT_MODELLED[tag]} are not modelled. Left out: {names}."
        if self._undeclared:
            names = show_set({element.required("name") for element in self._undeclared}, 12)
            yield (
                f"{self._undeclared[0].where}: the events {names} are defined nowhere and were read as basic "
                "events. Check their spelling, and that every file of the model is given."
            )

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
                self._left_out[element.tag].append(Placed(element, scope, private))
            elif element.tag == "define-parameter":
                self.parameters.append(Placed(element, scope, private))
            elif element.tag not in _EXTERNAL:
                event = self.names.define(element.tag.removeprefix("define-"), element, scope, private)
                if event.kind == "basic-event" and contents(element):
                    self.with_data.append((event, Placed(element, scope, private)))
            waiting += [(child, scope, private) for child in reversed(inner)]

    def _members(self, group: Placed) -> list[Definition]:
        """A group defines its members. Only a public group, or a path, can mean an event of another container."""
        members = []
        for element in (member for part in group.element.children if part.tag == "members" for member in part.children):
            name = trimmed(element.required("name"))
            found = self.names.find(name, group.scope, "basic-event") if "." in name or not group.private else None
            members.append(found or self.names.define("basic-event", element, group.scope, group.private))
        return members

    def _top_level(self, path: Path) -> list[Element]:
        """The definitions in a file, or none if it has been read before."""
        if (real := Path(os.path.realpath(path))) in self._read:
            return []
        self._read.add(real)
        root = read_definitions(path)
        if "toplevel" in root.attributes:
            self.tops.append(root.attributes["toplevel"])
        return contents(root)

    def _included(self, element: Element) -> list[Element]:
        name = element.attributes.get("href") or element.required("file")
        with located(element.where):
            if "://" in name or element.attributes.get("xpointer") not in _WHOLE_FILE:
                raise InputError("only whole local files can be included.")
            path = beside(element.path.parent, name)
            if "href" in element.attributes and not os.path.exists(path):  # An address writes a space as %20.
                path = beside(element.path.parent, unquote(name))
            return self._top_level(path)


def contents(element: Element) -> list[Element]:
    """The children that are more than description."""
    return [child for child in element.children if child.tag not in ("label", "attributes")]
