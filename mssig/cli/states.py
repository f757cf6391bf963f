"""What the commands and the report say of components that have several states, or are repaired."""

from typing import Any

import numpy as np
import xarray as xr

import mssig as ms
from mssig.analysis.reliability.of_states import mean_gains
from mssig.cli.answer import Answer, by_key
from mssig.cli.loading import Study
from mssig.errors import InputError, TooLargeError, warn
from mssig.io.model.contents import mission_time_of
from mssig.rationals import show_number
from mssig.systems.multistate import has_multistate_components, structure_of
from mssig.systems.probabilistic import without_links
from mssig.systems.states.structure import Structure
from mssig.tabular import Table, method_note

__all__ = ["fixed_time", "goes_by_state", "states_answer"]

_STATES = ["state", "performance", "probability", "at least this state"]
_GAINS = ["component", "state", "gain"]
_GAIN_NOTE = (
    "The gain is how much higher the mean performance is with the component in this state than in the one below. "
    "For a binary system, or with --level, that is Birnbaum's importance."
)


def goes_by_state(study: Study) -> bool:
    """Whether the input gives the probabilities of states, or some component has no single lifetime."""
    if study.state_probabilities is not None:
        return True
    if study.law is not None and study.law.state_process() is not None:
        return True
    return any(map(has_multistate_components, study.systems.values()))


def fixed_time(study: Study, asked: float | None) -> float | None:
    """The time at which probabilities that follow from no law hold, if the input names one."""
    if study.mission_time is None and asked is not None:
        warn(f"--time has no effect, since no probability in {study.title} depends on time.")
    return study.mission_time


def states_answer(study: Study, time: float | None, probability: str | None) -> Answer:
    """The probability of each state at one time. For several systems, each value is a list with an item for each."""
    chains = None if study.law is None else study.law.state_process()
    if chains is None and study.state_probabilities is None:
        raise InputError(
            f"{study.title} has components with several states, which no one probability or lifetime describes. Write "
            "the probability of each state in [state_probabilities], or their rates as degradation in [lifetimes]."
        )
    if probability is not None:
        data = "table [state_probabilities]" if chains is None else "law"
        raise InputError(f"--probability is for components without data, and the {data} in {study.title} covers all.")
    if chains is None:
        return _at_fixed_probabilities(study, fixed_time(study, time))
    time = mission_time_of(time, study.mission_time)
    items = []
    tables = []
    for name, system in study.systems.items():
        structure = structure_of(system)
        # With repair, being below a level at this time is not the same as having failed by it.
        key = "unavailability" if chains.repaired(structure.order) else "unreliability"
        item, table = _states(name, time, structure, ms.state_probabilities(system, time, study.law), key)
        items.append(item)
        tables.append(table)
    return Answer(_data(study, time, items), [_all_states(study, time, tables)], tables)


def _at_fixed_probabilities(study: Study, time: float | None) -> Answer:
    """The distribution, the mean performance and the importance. They are exact if the probabilities are."""
    items, tables, means, gain_rows = [], [], [], []
    shown: list[Table | str] = []
    p: Any = study.state_probabilities
    for name, system in study.systems.items():
        structure = structure_of(without_links(system))
        item, table = _states(name, time, structure, ms.state_distribution(system, p), "unreliability")
        mean = ms.expected_performance(system, p)
        try:
            gains = mean_gains(system, p)
        except TooLargeError as error:
            warn(f"The importance is left out. {error}")
            gains = {}
        rows = [[label, state, gain] for label, steps in gains.items() for state, gain in enumerate(steps.tolist(), 1)]
        items.append(item | {"expected_performance": mean, "importance": list(gains.values()) or None})
        tables.append(table)
        means.append([name, mean])
        gain_rows += [[name, *row] for row in rows]
        shown += [table, f"Expected performance: {show_number(mean)}"]
        if rows:
            shown.append(Table("Importance", _GAINS, rows, _GAIN_NOTE))
    for_programs = [
        _all_states(study, time, tables),
        Table("", ["system", "expected performance"], means),
        Table("", ["system", *_GAINS], gain_rows),
    ]
    return Answer(_data(study, time, items), for_programs, shown)


def _states(
    name: str, time: float | None, structure: Structure, shares: xr.DataArray, below_key: str
) -> tuple[dict[str, Any], Table]:
    """One system's distribution, for JSON and for people."""
    at_least = np.minimum(shares.values[::-1].cumsum()[::-1], 1)
    below = np.minimum(shares.values.cumsum()[:-1], 1)
    columns = range(structure.m + 1), structure.performances, shares.values.tolist(), at_least.tolist()
    title = f"{name}: its states" if time is None else f"{name}: its states at time {time:g}"
    table = Table(title, _STATES, list(zip(*columns, strict=True)), method_note(shares))
    about = {"components": list(structure.states), "performances": structure.performances}
    return about | {"state_probabilities": shares, below_key: below} | shares.attrs, table


def _data(study: Study, time: float | None, items: list[dict[str, Any]]) -> dict[str, Any]:
    return {"systems": list(study.systems), "time": time} | by_key(items)


def _all_states(study: Study, time: float | None, tables: list[Table]) -> Table:
    rows = [[name, time, *row] for name, table in zip(study.systems, tables, strict=True) for row in table.rows]
    return Table("", ["system", "time", *_STATES], rows)
