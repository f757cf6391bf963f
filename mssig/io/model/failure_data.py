"""A model's law and the probabilities of its components, from its own tables or from its fault trees."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NamedTuple

from mssig.errors import warn
from mssig.io.fault_trees.event_data import law_of, why_no_law
from mssig.io.fault_trees.quantities import Quantity
from mssig.io.fault_trees.reader import read_trees
from mssig.io.files import FilePath
from mssig.io.model.contents import Model, probabilities_from_law
from mssig.io.model.entries import Entry, Names
from mssig.labels import Label, show_set, union_of
from mssig.systems.multistate import real_components, structure_of
from mssig.systems.probabilistic import AnySystem, without_links
from mssig.systems.probability import state_row
from mssig.systems.states.structure import joint_states

__all__ = ["Reading", "probabilities_from_entry", "state_probabilities_from_entry", "tree_reading", "with_data"]


class Reading(NamedTuple):
    """A model, and what the command says about the numbers of its fault trees."""

    model: Model
    has_event_data: bool = False  # whether its trees hold numbers that the model's own law does not replace
    without_law: Mapping[Label, str] = MappingProxyType({})  # what each event has that keeps those from making a law
    has_mission_time: bool = False  # whether the caller or the model file named one


def tree_reading(
    paths: Sequence[FilePath], tops: Sequence[str] | None, time: float | None, *, every_top: bool = False
) -> Reading:
    """The model of fault-tree files. With no time it is the structure alone."""
    trees = read_trees(paths, tops, time, every_top=every_top)
    reading = Reading(Model(trees.systems), trees.has_data)
    return reading if time is None else with_data(reading, trees.probabilities, {}, time, paths[0])


def with_data(
    reading: Reading, of_events: Mapping[Label, Quantity], stated: Mapping[Label, Any], time: float, where: object
) -> Reading:
    """The model with its numbers at this time. A `stated` probability comes before that of a law or of an event."""
    model = reading.model
    components = union_of([real_components(system) for system in model.systems.values()])
    of_events = {label: of_events[label] for label in components if label in of_events and label not in stated}
    law = model.lifetimes
    if law is None and of_events:
        law = law_of(of_events, components)
    probabilities = {label: quantity.value for label, quantity in of_events.items()}
    probabilities |= probabilities_from_law(law, time) | dict(stated)
    if of_events and (missing := [label for label in components if label not in probabilities]):
        warn(f"{where}: the events {show_set(missing, 12)} have no probability, though others do.")
    varies = law is not None or any(quantity.varies for quantity in of_events.values())
    model = replace(
        model,
        lifetimes=law,
        failure_probabilities=probabilities or None,
        mission_time=time if varies else model.mission_time,
    )
    if law is not None or not probabilities:
        return reading._replace(model=model)
    reasons = {c: why_no_law(Quantity(stated[c]) if c in stated else of_events.get(c)) for c in components}
    return reading._replace(model=model, without_law={label: why for label, why in reasons.items() if why})


def probabilities_from_entry(table: Entry, components: tuple[Label, ...]) -> dict[Label, Any]:
    """The table ``failure_probabilities``: by component, for all or for some."""
    return {label: _probability(entry) for label, entry in Names(components).keyed(table).items()}


def state_probabilities_from_entry(document: Entry, systems: Iterable[AnySystem]) -> dict[Label, Any] | None:
    """The table ``state_probabilities`` of a model, if it has one. It covers every component, and stands alone."""
    table = document.get("state_probabilities")
    if table is None:
        return None
    for other in ("lifetimes", "failure_probabilities"):
        if document.get(other):
            raise table.fault(f"these and the model's {other!r} both say how its components fail. Give one of them.")
    with table.blamed():
        states = joint_states([structure_of(without_links(system)) for system in systems])
    rows: dict[Label, Any] = {}
    for label, entry in Names(tuple(states)).keyed(table, of_lists=None).items():
        is_list = isinstance(entry.value, list)
        rows[label] = list(map(_probability, entry.listed())) if is_list else _probability(entry)
        with entry.blamed():
            state_row(rows[label], label, states[label])
    if missing := [label for label in states if label not in rows]:
        raise table.fault(f"the components {show_set(missing, 12)} have no probabilities. Give those of every one.")
    return rows


def _probability(entry: Entry) -> Fraction | float:
    probability = entry.real()
    if not 0 <= probability <= 1:
        raise entry.expected("a probability between 0 and 1")
    return probability
