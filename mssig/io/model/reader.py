"""Model files: systems, component types, lifetimes and probabilities in TOML."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from mssig.errors import InputError, TooLargeError, warn
from mssig.io.dependencies import in_dependency_order, show_cycle
from mssig.io.fault_trees.formats import FAULT_TREE_FORMATS
from mssig.io.files import FilePath, as_path, first_bytes, read_text
from mssig.io.formats import Format, by_suffix
from mssig.io.model.contents import MISSION_TIME, Model, as_mission_time, mission_time_of
from mssig.io.model.entries import Entry, Fault, Names
from mssig.io.model.failure_data import (
    Reading,
    probabilities_from_entry,
    state_probabilities_from_entry,
    tree_reading,
    with_data,
)
from mssig.io.model.systems import references, system_from_entry
from mssig.io.model.toml_text import line_of, parse_toml
from mssig.io.model.trees import Gathered, gathering
from mssig.labels import Label, as_components, show_set, union_of
from mssig.rationals import Number
from mssig.signatures.types import assign_type, check_all_typed
from mssig.spelling import typed_in
from mssig.systems.multistate import real_components
from mssig.systems.probabilistic import AnySystem

__all__ = ["FORMAT", "MODEL_FORMATS", "Model", "model_reading", "read_model", "types_from_entry"]

#: The newest version of the format. It rises only when an older release would misread a file.
FORMAT = 1

_KEYS = (
    "format",
    "title",
    "description",
    "components",
    "systems",
    "levels",
    "types",
    "lifetimes",
    "failure_probabilities",
    "state_probabilities",
    "mission_time",
)
_TOML_START = re.compile(rb"(\xef\xbb\xbf)?\s*([#\[]|[\w.-]+\s*=)")
_BYTES_PER_BYTE = 60


def read_model(path: FilePath, *, mission_time: Number | None = None) -> Model:
    """The systems, types, lifetimes and probabilities in a TOML model file or a fault-tree file.

    In a model file, decimals are exact, and the files that it names are found relative to it. A fault tree gives a
    system for each top gate, in which the members of a common-cause group are replaced by its shocks. A model file
    that names such a tree keeps the members, and gives them no probability. The manual's pages on model files and on
    fault trees describe the formats.

    Parameters
    ----------
    path : str or path-like
        A model file, or a fault tree (``.xml``, ``.opsa`` or ``.dft``, perhaps with ``.gz``).
    mission_time : number, optional
        The time of the failure probabilities: that of the model file, or else 8760, a year in hours.

    Returns
    -------
    Model
        Its `types`, `lifetimes`, `failure_probabilities` and `state_probabilities` are None if the file gives none.
        The events of a fault tree give `lifetimes` only if every one has a law; a probability alone, or a repair, is
        none. A model file that names the tree takes this law only with a mission time, given here or in the file.

    Raises
    ------
    InputError
        With the file, the line and the key. An unknown key is an error, never ignored.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Preston-Werner, T., Gedam, P. et al. (2021). TOML, version 1.0.0. https://toml.io/en/v1.0.0

    Epstein, S. and Rauzy, A. (2008). Open-PSA Model Exchange Format, version 2.0d. The Open-PSA Initiative.

    Examples
    --------
    >>> model = ms.read_model("data/cooling.xml", mission_time=1000)
    >>> model.lifetimes
    ms.Exponential({'pump_a': 2e-05, 'pump_b': 4e-05, 'tank': 1e-06})
    >>> round(ms.unreliability(model.systems["overheats"], model.failure_probabilities), 6)
    0.001775
    """
    file = as_path(path)
    time = None if mission_time is None else as_mission_time(mission_time)
    if by_suffix(FAULT_TREE_FORMATS, file) and not _is_toml(file):
        return tree_reading([file], None, MISSION_TIME if time is None else time, every_top=True).model
    reading = model_reading(file, time, event_data=True, shocks=False)
    if reading.has_event_data and not reading.has_mission_time:
        # Programs pass on ``lifetimes=model.lifetimes``, and a model without [lifetimes] stands for i.i.d. components.
        return replace(reading.model, lifetimes=None)
    return reading.model


def model_reading(file: Path, time: float | None, *, event_data: bool, shocks: bool = True) -> Reading:
    """A model file. Without `event_data`, its fault trees give their structure alone.

    With it, `shocks` lets their common-cause groups change that structure.
    """
    model_format = by_suffix(MODEL_FORMATS, file) or _TOML
    return model_format.read(file, time, event_data, shocks)


def _is_toml(file: Path) -> bool:
    """Whether a file with the suffix of a fault tree is a model file all the same."""
    return bool(_TOML_START.match(first_bytes(file, 4096)))


def _read_toml(file: Path, time: float | None, event_data: bool, shocks: bool) -> Reading:
    text = read_text(file, _BYTES_PER_BYTE)
    with typed_in("model"), gathering(shocks=shocks) as gathered:
        try:
            return _reading(Entry(parse_toml(text, file), (), file.parent), file, time, gathered, event_data)
        except Fault as fault:
            line = line_of(text + "\n", fault.keys)
            place = f"{file}, line {line}" if line else str(file)
            error: Exception = InputError(f"{place}, {fault}" if fault.keys else f"{place}: {fault}")
        except TooLargeError as too_large:
            error = too_large
    if not gathered.was_asked:
        raise error
    # The numbers of a tree may be the cause. The structures do not need them, so the model stays readable.
    reading = _read_toml(file, time, event_data=False, shocks=False)
    warn(f"The numbers of the fault trees are left unread. {error}")
    return reading


_Reader: TypeAlias = Callable[[Path, float | None, bool, bool], Reading]
_TOML: Format[_Reader] = Format(_read_toml)
MODEL_FORMATS: dict[str, Format[_Reader]] = {".toml": _TOML}


def types_from_entry(table: Entry, components: tuple[Label, ...]) -> dict[str, tuple[Label, ...]]:
    """Types that take each of the components exactly once."""
    names = Names(components)
    types = {}
    type_of: dict[Label, str] = {}
    for name, entry in table.named().items():
        members = names.many(entry)
        if not members:
            raise entry.fault("this type has no components.")
        with entry.blamed():
            types[name] = as_components(members)
            assign_type(type_of, name, members)
    with table.blamed():
        check_all_typed(type_of, components)
    return types


def _reading(document: Entry, file: Path, asked: float | None, gathered: Gathered, event_data: bool) -> Reading:
    if (version := document.get("format")) and not 1 <= version.whole() <= FORMAT:
        advice = "Upgrade mssig to read it" if version.whole() > FORMAT else "Formats are numbered from 1"
        raise version.fault(f"the file is in format {version.value}, and this mssig reads up to {FORMAT}. {advice}.")
    given = document.table(_KEYS)
    written_time = _written_time(given, asked)
    time = mission_time_of(asked, written_time)
    replaces_event_data = "lifetimes" in given or "state_probabilities" in given
    if event_data and not replaces_event_data:
        gathered.mission_time = time
    model = replace(_model(document, given), mission_time=None if written_time is None else time)
    stated = {}
    if table := given.get("failure_probabilities"):
        groups = [real_components(system) for system in model.systems.values()]
        stated = probabilities_from_entry(table, union_of([*groups, getattr(model.lifetimes, "components", ())]))
    has_time = asked is not None or written_time is not None
    reading = Reading(model, gathered.has_data and not replaces_event_data, has_mission_time=has_time)
    return with_data(reading, gathered.probabilities, stated, time, file)


def _written_time(given: dict[str, Entry], asked: float | None) -> float | None:
    """The file's own mission time. Probabilities that stand beside it hold at no other."""
    if "mission_time" not in given:
        return None
    entry = given["mission_time"]
    with entry.blamed():
        time = as_mission_time(entry.real())
    for kind in ("failure", "state"):
        if f"{kind}_probabilities" in given and asked not in (None, time):
            raise entry.fault(
                f"the {kind} probabilities hold at the time {time:g}, not at {asked:g}. "
                "If they hold at all times, remove this key."
            )
    return time


def _model(document: Entry, given: dict[str, Entry]) -> Model:
    tables = given["systems"].named() if "systems" in given else {}
    if levels := given.get("levels"):
        if "levels" in tables:
            raise levels.fault("these levels make a system named 'levels', and there is one already.")
        tables["levels"] = Entry({levels.keys[0]: levels.value}, (), document.folder)
    if not tables:
        raise document.fault("the model has no system. Add one, such as [systems.main] with paths = [[1, 2], [3]].")
    systems = _systems(tables, Names(given["components"].components() if "components" in given else None))
    components = union_of([real_components(system) for system in systems.values()])
    if not any(table.get("components") for table in [document, *tables.values()]):
        _check_spelling(document, components)
    types = types_from_entry(given["types"], components) if "types" in given else None
    state_probabilities = state_probabilities_from_entry(document, systems.values())
    lifetimes = None
    if "lifetimes" in given:
        from mssig.io.model.laws import law_from_entry

        lifetimes = law_from_entry(given["lifetimes"], components, types)
    return Model(systems, types, lifetimes, state_probabilities=state_probabilities)


def _systems(tables: dict[str, Entry], components: Names) -> dict[str, AnySystem]:
    names = Names(list(tables), "system")

    def needs(name: str) -> Iterator[str]:
        tables[name].named()  # Only within a system does bare text name another.
        return (str(names.one(entry)) for entry in references(tables[name]))

    def cycle_error(cycle: list[str]) -> Exception:
        return tables[cycle[0]].fault(f"the systems name one another in a cycle, {show_cycle(cycle)}.")

    built: dict[str, AnySystem] = {}
    for name in in_dependency_order(tables, needs, cycle_error):
        built[name] = system_from_entry(tables[name], components, built)
    return {name: built[name] for name in tables}


def _check_spelling(document: Entry, components: tuple[Label, ...]) -> None:
    numbers = {str(label) for label in components if isinstance(label, int)}
    if twice := numbers.intersection(components):
        raise document.fault(
            f"the components {show_set(twice)} are written both with and without quotes, which would make two of "
            "each. Write them one way, or list the 'components'."
        )
