"""The probabilities that a user gives for independent components: reading them, and labelling results over them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import ByComponent, Label, by_component
from mssig.rationals import Number
from mssig.signatures.printed import by_type
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import ModelProbabilities, ModelStateProbabilities, as_probabilities

__all__ = ["GivenProbabilities", "Probabilities", "swept", "through_links"]

_Common: TypeAlias = Number | np.number | Iterable[Any]
#: One probability or an array of them, for all components or for each.
Probabilities: TypeAlias = _Common | ByComponent[_Common]

_STATE_OF = {"q": 0, "p": 1}  # the state whose probability an argument is


@dataclass(frozen=True)
class GivenProbabilities:
    """A probability for each component, in each of several cases. Fractions if all were written exactly.

    Attributes
    ----------
    by_component
        Over the components, and then the axes of the cases.
    common
        Over the cases, if all components have the same probability; otherwise None.
    dims, coords
        The labels of the cases.
    """

    by_component: Array
    common: Array | None
    dims: list[Hashable]
    coords: dict[Any, Any]

    @classmethod
    def read(cls, given: Any, components: tuple[Label, ...], name: str) -> "GivenProbabilities":
        """The argument called `name`, as `reliability` reads it."""
        what = f"The probability {name}"
        if isinstance(given, ModelStateProbabilities):  # its lists run over the states, and are no cases
            given = given.of_binary(components, _STATE_OF[name])
        if _is_by_component(given, len(components)):
            rows = _rows(given, components, what)
            return cls(rows, None, _unnamed(rows.ndim - 1), {})
        common = as_probabilities(given, what)
        rows = np.broadcast_to(common, (len(components), *common.shape))
        if isinstance(given, xr.DataArray):
            return cls(rows, common, list(given.dims), dict(given.coords))
        if common.ndim == 1:
            return cls(rows, common, [name], {name: common})
        return cls(rows, common, _unnamed(common.ndim), {})

    @classmethod
    def read_by_type(cls, given: Any, sizes: Mapping[str, int], name: str) -> "GivenProbabilities":
        """The same for a table, whose types stand where a system's components do. Empty types are left out."""
        types = tuple(label for label, size in sizes.items() if size)
        n = sum(sizes.values())
        if hasattr(given, "keys"):
            chances = by_type(given, sizes, f"{name} must give a probability")
            given = {key: as_probabilities(x, f"The probability {name} of type {key!r}") for key, x in chances.items()}
        elif n != len(types) and _is_by_component(given, n):
            raise InputError(
                f"{name} has a value for each component, and a signature does not tell the components apart. Give one "
                "probability for all or for each type, or several common ones as a numpy array."
            )
        return cls.read(given, types, name)


def through_links(system: object, failed: Array, working: Array) -> tuple[Array, Array]:
    """The probabilities that each component does not count, and that it does, along the first axis.

    With unreliable links a component counts with probability ``a p`` (Khanjari Sadegh, 2024). Its complement is
    written ``q + p (1 - a)``, so that it keeps its digits when it is small.
    """
    if not isinstance(system, ProbabilisticSystem):
        return failed, working
    links = as_probabilities(list(system.links.values()), "A link")
    link_works = np.expand_dims(links, tuple(range(1, working.ndim)))
    link_fails = 1 - link_works
    if links.dtype != object or working.dtype != object:  # one float makes them all floats
        failed, working, link_works, link_fails = (x.astype(float) for x in (failed, working, link_works, link_fails))
    return failed + working * link_fails, working * link_works


def swept(values: Array, roundings: int | None) -> Measured:
    """Probabilities from a sweep of the diagram. In floats they are off by so many roundings, if that is known."""
    if values.dtype == object:
        return Measured(values, None, "diagram sweep")
    error = None if roundings is None else roundings * EPSILON
    return Measured(values, error, "diagram sweep in floats")


def _is_by_component(given: object, n: int) -> bool:
    if isinstance(given, xr.DataArray):
        return "component" in given.dims
    if isinstance(given, list | tuple):
        return len(given) == n
    return hasattr(given, "keys")


def _rows(given: Any, components: tuple[Label, ...], what: str) -> Array:
    if isinstance(given, xr.DataArray):
        table = given.transpose("component", ...)
        given = dict(zip(table["component"].values.tolist(), table.values, strict=True))
    elif isinstance(given, ModelProbabilities):
        given = given.of(components)
    listed = zip(components, by_component(given, components, what), strict=True)
    rows = [as_probabilities(value, f"{what} of component {label!r}") for label, value in listed]
    try:
        stacked = np.stack(np.broadcast_arrays(*rows))
    except ValueError:
        raise InputError(f"{what}: the components have arrays of different lengths.") from None
    exact = all(row.dtype == object for row in rows)
    return stacked if exact else stacked.astype(float)


def _unnamed(count: int) -> list[Hashable]:
    return [f"dim_{i}" for i in range(count)]
