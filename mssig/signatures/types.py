"""The division of a system's components into types."""

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any, TypeAlias

from mssig import limits
from mssig.errors import InputError
from mssig.labels import Label, as_labels, check_known, show_set

__all__ = ["Types", "assign_type", "check_all_typed", "check_table", "read_types", "restricted"]

#: The components of each type, by the type's name.
Types: TypeAlias = Mapping[Any, Iterable[Label]]

_MOST_TYPES = 30  # numpy broadcasts over at most 32 axes, and a sweep needs two for itself


def read_types(
    types: Types | None, components: Sequence[Label], reserved: Iterable[str] = ()
) -> dict[str, list[Label]]:
    """The members of each type, in component order, by the text of its name. No type may have a `reserved` name."""
    if types is None:
        return {"working": list(components)}
    type_of: dict[Label, str] = {}
    groups: dict[str, list[Label]] = {}
    known = set(components)
    for key, labels in restricted(types, None).items():
        name = str(key)
        if name in reserved or name in groups:
            raise InputError(f"A type cannot be called {name!r} here, since the result uses that name. Rename it.")
        groups[name] = []
        check_known(labels, known, f"The type {name!r}")
        assign_type(type_of, name, labels)
    check_all_typed(type_of, components)
    for label in components:
        groups[type_of[label]].append(label)
    return groups


def assign_type(type_of: dict[Label, str], name: str, labels: Iterable[Label]) -> None:
    """Record that these components are of the type `name`. None may have another already."""
    for label in labels:
        if type_of.setdefault(label, name) != name:
            raise InputError(f"The component {label!r} is in both the types {type_of[label]!r} and {name!r}.")


def check_all_typed(type_of: Mapping[Label, str], components: Iterable[Label]) -> None:
    """Raise `InputError` naming the components that have no type."""
    if missing := [label for label in components if label not in type_of]:
        raise InputError(f"The components {show_set(missing)} have no type. Every component needs exactly one.")


def restricted(types: Types, components: Iterable[Label] | None) -> dict[Any, list[Label]]:
    """The types with only these components in them, or with all of theirs for None."""
    if not isinstance(types, Mapping):
        raise InputError("types must map each type's name to its components, as in {'pumps': [1, 2], 'valves': [3]}.")
    kept = None if components is None else set(components)
    listed = {name: as_labels(members, f"The type {name!r}") for name, members in types.items()}
    return {name: [label for label in labels if kept is None or label in kept] for name, labels in listed.items()}


def check_table(groups: Mapping[str, list[Label]], levels: int, entry_bytes: int) -> None:
    """Raise `TooLargeError` unless a table by the working number of each type fits."""
    entries = levels * prod(len(members) + 1 for members in groups.values())
    instead = "use fewer types"
    limits.check("tensor_entries", entries, "The survival signature has {} entries", instead)
    limits.check_memory(entries * entry_bytes, "The survival signature", instead)
    if len(groups) > _MOST_TYPES:
        raise InputError(
            f"There are {len(groups)} types, and a table can have at most {_MOST_TYPES}. Leave out the empty ones."
        )
