"""Model files: systems, component types and lifetimes in TOML."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mssig.errors import InputError
from mssig.io.dependencies import in_dependency_order, show_cycle
from mssig.io.files import FilePath, as_path, read_text
from mssig.io.formats import Format, by_suffix
from mssig.io.model.entries import Entry, Fault, Names
from mssig.io.model.systems import references, system_from_entry
from mssig.io.model.toml_text import line_of, parse_toml
from mssig.labels import Label, as_components, show_set, union_of
from mssig.signatures.types import assign_type, check_all_typed
from mssig.systems.probabilistic import AnySystem

if TYPE_CHECKING:
    from mssig.lifetimes.law import Law

__all__ = ["FORMAT", "MODEL_FORMATS", "Model", "read_model", "types_from_entry"]

#: The newest version of the format. It rises only when an older release would misread a file.
FORMAT = 1

_KEYS = ("format", "title", "description", "components", "systems", "levels", "types", "lifetimes")
_BYTES_PER_BYTE = 60


@dataclass(frozen=True)
class Model:
    """What a model file holds.

    Parameters
    ----------
    systems : mapping
        The systems by name, in the file's order. Each is a `System`, a `MultistateSystem` or a
        `ProbabilisticSystem`, as the file says.
    types : mapping, optional
        The components of each type.
    lifetimes : Law or scipy.stats distribution, optional
        The law of the component lifetimes.

    See Also
    --------
    read_model, write_model

    Examples
    --------
    >>> ms.Model({"pair": ms.parallel(2)}, types={"pump": (1, 2)})
    Model(systems={'pair': ms.System.from_paths([[1], [2]])}, types={'pump': (1, 2)}, lifetimes=None)
    """

    # The kind of a system, and whether there is a law, are known only once the file is read.
    systems: Mapping[str, Any]
    types: Mapping[str, Sequence[Label]] | None = None
    lifetimes: "Law | Any" = None


def read_model(path: FilePath) -> Model:
    """The systems, types and lifetimes in a TOML model file.

    Decimals are exact, and the files that a model names are found relative to it. The manual's page on model files
    describes the format.

    Parameters
    ----------
    path : str or path-like
        The model file.

    Returns
    -------
    Model
        Its `types` and its `lifetimes` are None if the file gives none.

    Raises
    ------
    InputError
        With the file, the line and the key. An unknown key is an error, never ignored.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Preston-Werner, T., Gedam, P. et al. (2021). TOML, version 1.0.0. https://toml.io/en/v1.0.0

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plant.toml")
    ...     _ = path.write_text('[systems.power]\\nexpression = "1 & (2 | 3)"')
    ...     ms.read_model(path).systems
    {'power': ms.System.from_paths([[1, 2], [1, 3]])}
    """
    file = as_path(path)
    model_format = by_suffix(MODEL_FORMATS, file) or _TOML
    return model_format.read(file)


def _read_toml(file: Path) -> Model:
    text = read_text(file, _BYTES_PER_BYTE)
    try:
        return _model(Entry(parse_toml(text, file), (), file.parent))
    except Fault as fault:
        line = line_of(text + "\n", fault.keys)
        place = f"{file}, line {line}" if line else str(file)
        raise InputError(f"{place}, {fault}" if fault.keys else f"{place}: {fault}") from None


_TOML: Format[Callable[[Path], Model]] = Format(_read_toml)
MODEL_FORMATS: dict[str, Format[Callable[[Path], Model]]] = {".toml": _TOML}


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


def _model(document: Entry) -> Model:
    if (version := document.get("format")) and not 1 <= version.whole() <= FORMAT:
        advice = "Upgrade mssig to read it" if version.whole() > FORMAT else "Formats are numbered from 1"
        raise version.fault(f"the file is in format {version.value}, and this mssig reads up to {FORMAT}. {advice}.")
    given = document.table(_KEYS)
    tables = given["systems"].named() if "systems" in given else {}
    if levels := given.get("levels"):
        if "levels" in tables:
            raise levels.fault("these levels make a system named 'levels', and there is one already.")
        tables["levels"] = Entry({levels.keys[0]: levels.value}, (), document.folder)
    if not tables:
        raise document.fault("the model has no system. Add one, such as [systems.main] with paths = [[1, 2], [3]].")
    systems = _systems(tables, Names(given["components"].components() if "components" in given else None))
    components = union_of([system.components for system in systems.values()])
    if not any(table.get("components") for table in [document, *tables.values()]):
        _check_spelling(document, components)
    types = types_from_entry(given["types"], components) if "types" in given else None
    lifetimes = None
    if "lifetimes" in given:
        from mssig.io.model.laws import law_from_entry

        lifetimes = law_from_entry(given["lifetimes"], components, types)
    return Model(systems, types, lifetimes)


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
