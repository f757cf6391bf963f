"""Component labels: checking, sorting, naming sets of them, and values given by component."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from numbers import Integral
from typing import Any, Protocol, TypeAlias, TypeVar

from mssig import limits
from mssig.errors import InputError, suggestion

__all__ = [
    "ByComponent",
    "Components",
    "Label",
    "as_components",
    "as_label",
    "as_labels",
    "by_component",
    "check_known",
    "in_natural_order",
    "keyed",
    "natural_key",
    "show_set",
    "union_of",
]

Label: TypeAlias = int | str
Components: TypeAlias = int | Iterable[Label]
_Value = TypeVar("_Value")


class _Array(Protocol):
    """An array of numpy, pandas or xarray."""

    def __array__(self) -> Any: ...

    def __iter__(self) -> Iterator[Any]: ...


#: One value for each component: a mapping by label, or a sequence or array in component order. It is not `Iterable`,
#: as which a mapping of wrong values would pass by its keys.
ByComponent: TypeAlias = Mapping[Any, _Value] | Sequence[_Value] | Iterator[_Value] | ValuesView[_Value] | _Array

_DIGITS = re.compile(r"([0-9]{1,100})")


def as_label(value: object) -> Label:
    """An integer or a string. A tuple, such as a node of a networkx grid, is known by its text."""
    if type(value) is int or type(value) is str:
        return value
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, str | tuple):
        return str(value)
    raise InputError(f"A component label is an integer or a string, not {value!r}.")


def as_labels(values: object, what: str) -> list[Label]:
    """The labels in a collection. A bare string is refused, since it would be read letter by letter."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a collection of component labels, such as [1, 2], not {values!r}.")
    return [as_label(value) for value in values]


def as_components(components: Components) -> tuple[Label, ...]:
    """Distinct labels in the order given, or 1..n for a number n."""
    if isinstance(components, Integral) and not isinstance(components, bool):
        limits.check("components", int(components), "The system has {} components", None)
        labels: Sequence[Label] = range(1, int(components) + 1)
    else:
        labels = as_labels(components, "components")
        limits.check("components", len(labels), "The system has {} components", None)
        if len(set(labels)) < len(labels):
            repeated = [label for label, times in Counter(labels).items() if times > 1]
            raise InputError(f"The components {show_set(repeated)} are listed more than once.")
        if isinstance(components, set | frozenset):
            labels = in_natural_order(labels)
    if not labels:
        raise InputError("There must be at least one component.")
    return tuple(labels)


def natural_key(label: object) -> tuple[Any, ...]:
    """Sort key that puts numbers first, and ``e2`` before ``e10``."""
    if isinstance(label, int):
        return (0, label)
    parts: list[Any] = _DIGITS.split(str(label))
    parts[1::2] = map(int, parts[1::2])
    return (1, parts, str(label))


def in_natural_order(labels: Iterable[Label]) -> tuple[Label, ...]:
    """The distinct labels, sorted by `natural_key`."""
    return tuple(sorted(set(labels), key=natural_key))


def union_of(groups: Sequence[tuple[Label, ...]]) -> tuple[Label, ...]:
    """All the labels: in the order of the first group that has them all, or else in natural order."""
    everything = set().union(*groups)
    return next((g for g in groups if len(g) == len(everything)), None) or in_natural_order(everything)


def show_set(labels: Iterable[object], most: int = 40) -> str:
    """A set as it appears in messages: ``{1, 2, pump}``."""
    names = [str(label) for label in sorted(labels, key=natural_key)]
    if len(names) > most:
        names[most:] = [f"... {len(names) - most} more"]
    return "{" + ", ".join(names) + "}"


def check_known(labels: Iterable[Label], components: Collection[Label], where: str) -> None:
    """Raise `InputError` naming the labels that are not components."""
    known = components if isinstance(components, Set) else set(components)
    if unknown := in_natural_order(label for label in labels if label not in known):
        named = f"component {unknown[0]!r}" if len(unknown) == 1 else f"components {show_set(unknown)}"
        raise InputError(
            f"{where} names the unknown {named}.{suggestion(unknown[0], known)} "
            f"The components are {show_set(known, 12)}."
        )


def by_component(values: object, components: Sequence[Label], what: str) -> list[Any]:
    """One value for each component, from a mapping or from a sequence in component order."""
    if hasattr(values, "items") and hasattr(values, "keys"):
        keyed: Mapping[Label, Any] = {as_label(key): value for key, value in values.items()}
        check_known(keyed, components, what)
        if missing := [label for label in components if label not in keyed]:
            raise InputError(f"{what} has no value for the components {show_set(missing)}.")
        return [keyed[label] for label in components]
    if isinstance(values, str | Set) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a mapping by component or a sequence in component order.")
    listed = list(values)
    if len(listed) != len(components):
        raise InputError(f"{what} has {len(listed)} values for {len(components)} components.")
    return listed


def keyed(values: Any, what: str) -> dict[Label, Any]:
    """Values by component, from a mapping, or from a sequence for the components 1..n."""
    if getattr(values, "dims", None) == ("component",):  # a DataArray
        values = values.to_series()
    if hasattr(values, "keys") and hasattr(values, "items"):
        return dict(zip(as_components(list(values.keys())), (value for _, value in values.items()), strict=True))
    if isinstance(values, str | Set) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(f"{what} must be a mapping by component or a sequence in component order, not {values!r}.")
    listed = list(values)
    return dict(zip(as_components(len(listed)), listed, strict=True))
