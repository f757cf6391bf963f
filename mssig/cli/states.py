"""What the commands and the report say of components that have several states, or are repaired."""

from typing import Any

import numpy as np

import mssig as ms
from mssig.cli.answer import Answer
from mssig.cli.loading import Study
from mssig.errors import InputError
from mssig.io.model.contents import MISSION_TIME
from mssig.systems.multistate import has_multistate_components, structure_of
from mssig.tabular import Table, method_note

__all__ = ["goes_by_state", "states_answer"]


def goes_by_state(study: Study) -> bool:
    """Whether some component has no single lifetime, in a system or in the law."""
    if study.law is not None and study.law.state_process() is not None:
        return True
    return any(map(has_multistate_components, study.systems.values()))


def states_answer(study: Study, time: float | None, probability: str | None) -> Answer:
    """The probability of each state at one time. For several systems, each value is a list with an item for each."""
    chains = None if study.law is None else study.law.state_process()
    if chains is None:
        raise InputError(
            f"{study.title} has components with several states, which no one probability or lifetime describes. Write "
            "their rates as degradation in [lifetimes], or use ms.state_distribution in Python."
        )
    if probability is not None:
        raise InputError(f"--probability is for components without data, and the law in {study.title} covers all.")
    time = next(time for time in (time, study.mission_time, MISSION_TIME) if time is not None)
    header = ["state", "performance", "probability", "at least this state"]
    items: list[dict[str, Any]] = []
    tables = []
    for name, system in study.systems.items():
        shares = ms.state_probabilities(system, time, study.law)
        structure = structure_of(system)
        at_least = np.minimum(shares.values[::-1].cumsum()[::-1], 1)
        below = np.minimum(shares.values.cumsum()[:-1], 1)
        columns = range(structure.m + 1), structure.performances, shares.values.tolist(), at_least.tolist()
        title = f"{name}: its states at time {time:g}"
        tables.append(Table(title, header, list(zip(*columns, strict=True)), method_note(shares)))
        about = {"components": list(structure.states), "performances": structure.performances}
        # With repair, being below a level at this time is not the same as having failed by it.
        key = "unavailability" if chains.repaired(structure.order) else "unreliability"
        items.append(about | {"state_probabilities": shares, key: below} | shares.attrs)
    keys = dict.fromkeys(key for item in items for key in item)
    data = items[0] if len(items) == 1 else {key: [item.get(key) for item in items] for key in keys}
    rows = [[name, time, *row] for name, table in zip(study.systems, tables, strict=True) for row in table.rows]
    whole = Table("", ["system", "time", *header], rows)
    return Answer({"systems": list(study.systems), "time": time} | data, [whole], tables)
