"""From the table that describes a system in a model to the system."""

from collections.abc import Callable, Iterator, Mapping
from inspect import Parameter, signature
from typing import Any, cast

from mssig.errors import TooLargeError
from mssig.io.model.entries import Entry, Names, placed_faults
from mssig.io.model.gates import diagram_source, gate_source
from mssig.io.model.networks import network_keys, network_system
from mssig.io.model.states import of_capacities, of_expression, of_vectors, on_components, with_performances
from mssig.io.model.table_keys import TABLE_KEYS, table_options
from mssig.io.model.trees import tree_system
from mssig.io.spreadsheets.sets import read_sets
from mssig.labels import Label
from mssig.spelling import typed_in
from mssig.systems.families.classical import bridge, k_out_of_n, parallel, series, weighted
from mssig.systems.families.consecutive import consecutive, m_consecutive, n_f_k, within_consecutive
from mssig.systems.multistate import MultistateSystem, as_system, of_structure
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem
from mssig.systems.states.levels import IndicatorSystem
from mssig.systems.system import System, source_of

__all__ = ["references", "system_from_entry", "system_from_table"]


_FAMILIES: dict[str, Callable[..., System]] = {
    family.__name__: family
    for family in (
        series,
        parallel,
        k_out_of_n,
        bridge,
        weighted,
        consecutive,
        n_f_k,
        m_consecutive,
        within_consecutive,
    )
}
# Each way to give a structure, with the keys that always may go with it.
_FORMS = {
    "paths": TABLE_KEYS,
    "cuts": TABLE_KEYS,
    "expression": ("gates",),
    "family": (),
    "edges": (),
    "graph": (),
    "fault_tree": ("top",),
    "diagram": (),
    "system": (),
    "levels": ("state_performances",),
    "capacities": ("demands",),
    "path_vectors": ("states", "state_performances"),
}
_COMMON = ("components", "level", "dual", "links", "description")
_DEEPEST = 100  # keys from the top of a model to a system within systems


def system_from_table(table: dict[str, Any]) -> AnySystem:
    """The system of a table that names no file and no other system, such as `system_to_table` gives."""
    with placed_faults():
        return system_from_entry(Entry(table), Names(), {})


def references(table: Entry) -> Iterator[Entry]:
    """The names of other systems that a system's table holds, at any depth."""
    waiting = [table]
    while waiting:
        entry = waiting.pop()
        if isinstance(entry.value, str):
            yield entry
        elif isinstance(entry.value, dict):
            if (other := entry.get("system")) and isinstance(other.value, str):
                yield other
            if levels := entry.get("levels"):
                waiting += reversed(_levels(levels))
            if gates := entry.get("gates"):
                waiting += [gate for gate in gates.named().values() if isinstance(gate.value, dict)]


def system_from_entry(table: Entry, names: Names, others: Mapping[Any, AnySystem]) -> AnySystem:
    """`names` has the components that the surroundings declare, and `others` the systems that can be named."""
    if isinstance(table.value, str):
        return others[table.value if table.value in others else Names(list(others), "system").one(table)]
    if len(table.keys) > _DEEPEST:
        raise TooLargeError("Systems nest too deeply within systems. Give the inner ones names of their own.")
    form, given = _form(table)
    if "components" in given:
        names = Names(given["components"].components())
    with table.blamed():
        system = _structure(form, table, given, names, others)
        if names.declared is not None:
            system = _on_components(system, tuple(names.declared))
        if performances := given.get("state_performances"):
            system = with_performances(cast(MultistateSystem, system), performances)
        if level := given.get("level"):
            system = _level(system, level)
        if "dual" in given and given["dual"].flag():
            system = as_system(system, "A system with a dual").dual()
    if links := given.get("links"):
        with links.blamed():
            system = as_system(system, "A system with links")
            if not isinstance(links.value, dict | list):
                return ProbabilisticSystem(system, links.number())
            chances = Names(system.components).keyed(links)
            return ProbabilisticSystem(system, {label: entry.real() for label, entry in chances.items()})
    return system


def _form(table: Entry) -> tuple[str, dict[str, Entry]]:
    """Which form the table has, and its keys, all of which belong to that form."""
    form = table.one_key_of(_FORMS)
    form_keys: tuple[str, ...] = _FORMS[form]
    if form in ("edges", "graph"):
        form_keys = network_keys(table, form == "edges")
    elif form == "family" and (family := table.get("family")):
        form_keys = tuple(signature(_FAMILIES[family.choice(_FAMILIES)]).parameters)
    elif form == "expression" and table.get("performances"):
        form_keys = ("performances", "demands")
    return form, table.table((form, *form_keys, *_COMMON), ["states"] if form == "path_vectors" else ())


def _structure(
    form: str, table: Entry, given: dict[str, Entry], names: Names, others: Mapping[Any, AnySystem]
) -> AnySystem:
    main = given[form]

    def binary(entry: Entry) -> System:
        with entry.blamed():
            return as_system(system_from_entry(entry, names, others))

    def level_of(entry: Entry) -> System:
        with entry.blamed():
            level = system_from_entry(entry, names, others)
            return level if isinstance(level, IndicatorSystem) else as_system(level)

    if form in ("edges", "graph"):
        return network_system(table, given, names)
    if form == "family":
        return _family(table, given, names)
    if form == "capacities":
        return of_capacities(given, names)
    if form == "path_vectors":
        return of_vectors(given, names)
    if "performances" in given:
        return of_expression(given, names)
    with main.blamed():
        if form in ("paths", "cuts"):
            options = table_options(given, main)
            if isinstance(main.value, str):
                with typed_in("model"):
                    written = read_sets(main.file(), **options)
                sets = [[names.find(label, main) for label in members] for members in written]
            else:
                sets = [names.many(members) for members in main.listed("a list of sets, or the name of a file")]
            return System.from_paths(sets) if form == "paths" else System.from_cuts(sets)
        if form == "expression":
            return System(gate_source(main, given.get("gates"), names, lambda entry: source_of(binary(entry))))
        if form == "diagram":
            return System(diagram_source(main, names))
        if form == "fault_tree":
            return tree_system(main, given.get("top"))
        if form == "system":
            return system_from_entry(Entry(main.text(), main.keys), names, others)
        return MultistateSystem.from_levels([level_of(level) for level in _levels(main)])


def _level(system: AnySystem, level: Entry) -> System:
    if not isinstance(system, MultistateSystem):
        raise level.fault("this key takes one level of a multistate system, and this system is binary.")
    if not 1 <= level.whole() <= system.m:
        raise level.fault(f"the system has the levels 1 to {system.m}.")
    return system.decompose()[level.whole() - 1]


def _levels(levels: Entry) -> list[Entry]:
    """Level 1 first, from a list or from a table with the keys 1, 2, ..."""
    if not isinstance(levels.value, dict):
        return levels.listed("a list of systems, level 1 first")
    numbered = Names(range(1, len(levels.value) + 1), "level").keyed(levels)
    return [numbered[j] for j in range(1, len(numbered) + 1)]


def _family(table: Entry, given: dict[str, Entry], names: Names) -> System:
    family = _FAMILIES[given["family"].choice(_FAMILIES)]
    readers: dict[str, Callable[[Entry], Any]] = {
        "n": lambda entry: names.many(entry) if isinstance(entry.value, list) else entry.whole(),
        "weights": lambda entry: {label: weight.number() for label, weight in names.keyed(entry).items()},
        "threshold": Entry.number,
        "circular": Entry.flag,
        "kind": Entry.text,
    }
    arguments = {}
    for name, parameter in signature(family).parameters.items():
        if name in given:
            arguments[name] = readers.get(name, Entry.whole)(given[name])
        if name == "n" and names.declared and arguments.get("n", len(names.declared)) == len(names.declared):
            arguments["n"] = names.declared
        if name not in arguments and parameter.default is Parameter.empty:
            raise table.fault(f"the family {family.__name__} needs the key {name!r}.")
    return family(**arguments)


def _on_components(system: AnySystem, components: tuple[Label, ...]) -> AnySystem:
    if system.components == components:
        return system
    if isinstance(system, IndicatorSystem):
        return on_components(of_structure(system.structure), components).decompose()[system.level - 1]
    if isinstance(system, MultistateSystem):
        return on_components(system, components)
    return as_system(system, "A system that is given other components").with_components(components)
