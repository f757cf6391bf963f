"""Systems and models, written as model files."""

from collections.abc import Mapping
from typing import Any

from mssig import limits
from mssig.errors import InputError
from mssig.io.files import FilePath, atomic_path, located
from mssig.io.model.contents import MISSION_TIME, Model, as_mission_time, stated_probabilities
from mssig.io.model.entries import Entry, placed_faults
from mssig.io.model.failure_data import probabilities_from_entry, state_probabilities_from_entry
from mssig.io.model.reader import FORMAT, types_from_entry
from mssig.io.model.system_tables import keyed_value, number_value, system_to_table
from mssig.io.model.toml_text import toml_text
from mssig.labels import Label, as_label, as_labels, union_of
from mssig.rationals import as_number
from mssig.systems.multistate import real_components
from mssig.systems.probabilistic import AnySystem

__all__ = ["write_model"]


def write_model(model: Model | AnySystem | Mapping[str, AnySystem], path: FilePath) -> None:
    """Write a model file from which `read_model` gives equal systems, with their components in order.

    The file stands alone, and replaces an earlier one only when it is complete. Sets, expressions, fault trees,
    networks and thresholds are written as they were described, so even one too large to solve can be kept. A
    function or an automaton is written as its decision diagram. Failure probabilities that do not follow from a
    law are written as numbers, with their mission time if they depend on it.

    Parameters
    ----------
    model : Model, mapping or system
        A `Model`, a mapping of systems by name, or one system, which gets the name ``"system"``.
    path : str or path-like
        The file to write.

    Raises
    ------
    InputError
        If the file cannot be written, or the model could not be read back, as when a component has no type.
    TooLargeError
        If the file would be past the limit ``file_size``.

    References
    ----------
    Preston-Werner, T., Gedam, P. et al. (2021). TOML, version 1.0.0. https://toml.io/en/v1.0.0

    Examples
    --------
    >>> from pathlib import Path
    >>> ms.write_model({"bridge": ms.bridge()}, "bridge.toml")
    >>> print(Path("bridge.toml").read_text())
    format = 1
    <BLANKLINE>
    [systems.bridge]
    components = 5
    paths = [[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]]
    """
    if not isinstance(model, Model):
        model = Model(dict(model) if isinstance(model, Mapping) else {"system": model})
    data = toml_text(_document(model)).encode()
    limits.check("file_size", len(data), "The model file would have {} bytes", None)
    with atomic_path(path) as temporary:
        temporary.write_bytes(data)


def _document(model: Model) -> dict[str, Any]:
    if not model.systems:
        raise InputError("A model needs at least one system.")
    document: dict[str, Any] = {"format": FORMAT, "systems": {}}
    for name, system in _by_name(model.systems, "system").items():
        with located(f"Cannot write {name!r}"):
            document["systems"][name] = system_to_table(system)
    components = union_of([real_components(system) for system in model.systems.values()])
    with placed_faults():  # What could not be read back is refused now.
        if model.types is not None:
            types = _by_name(model.types, "type").items()
            document["types"] = {name: as_labels(members, f"The type {name!r}") for name, members in types}
            types_from_entry(Entry(document["types"], ("types",)), components)
        if model.lifetimes is not None:
            from mssig.io.model.law_tables import law_to_table
            from mssig.lifetimes.laws.given import as_law

            document["lifetimes"] = law_to_table(as_law(model.lifetimes, components))
        document |= _failure_data(model, union_of([components, getattr(model.lifetimes, "components", ())]))
        if model.state_probabilities is not None:
            document["state_probabilities"] = _state_table(model.state_probabilities)
            state_probabilities_from_entry(Entry(document), model.systems.values())
    return document


def _failure_data(model: Model, components: tuple[Label, ...]) -> dict[str, Any]:
    """The mission time and the failure probabilities, as far as the default and the law do not give them."""
    if not isinstance(model.failure_probabilities, Mapping | None):
        raise InputError("The failure probabilities of a model must be a mapping by component.")
    time = None if model.mission_time is None else as_mission_time(model.mission_time)
    stated = stated_probabilities(model)
    data: dict[str, Any] = {}
    if time is not None and (stated or time != MISSION_TIME or model.lifetimes is None):
        data["mission_time"] = time
    if stated:
        numbers = {as_label(c): as_number(q, f"The failure probability of {c!r}") for c, q in stated.items()}
        table = keyed_value({label: number_value(number) for label, number in numbers.items()})
        probabilities_from_entry(Entry(table, ("failure_probabilities",)), components)
        data["failure_probabilities"] = table
    return data


def _state_table(rows: Mapping[Label, Any]) -> Any:
    def written(row: Any) -> Any:
        return list(map(number_value, row)) if isinstance(row, list) else number_value(row)

    return keyed_value({label: written(row) for label, row in rows.items()})


def _by_name(values: Any, kind: str) -> dict[str, Any]:
    named = {str(key): value for key, value in values.items()} if isinstance(values, Mapping) else None
    if named is None or len(named) < len(values):
        raise InputError(f"The {kind}s of a model must be a mapping in which each has a name of its own.")
    return named
