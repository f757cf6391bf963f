"""The answer of the command reliability."""

from dataclasses import dataclass, replace
from heapq import nlargest
from itertools import islice
from math import isnan, prod
from typing import Any

import numpy as np

import mssig as ms
from mssig.accuracy import Measured
from mssig.analysis.reliability.given import through_links
from mssig.analysis.reliability.risk_importance import MEASURES, importance_of
from mssig.cli.answer import Answer, by_key
from mssig.cli.loading import Study
from mssig.cli.states import fixed_time, goes_by_state, states_answer
from mssig.diagrams.diagram import Array
from mssig.errors import InputError, TooLargeError, warn
from mssig.io.model.contents import mission_time_of, probabilities_from_law
from mssig.labels import Label, show_set
from mssig.lifetimes.law import diagrams_on
from mssig.rationals import show_number
from mssig.systems.display import shortest_first
from mssig.systems.minimal_sets import likeliest_first
from mssig.systems.probabilistic import without_links
from mssig.systems.probability import as_probabilities
from mssig.tabular import Table, method_note

__all__ = ["reliability_answer", "smallest_cuts"]

_SHOWN_COMPONENTS = 20  # rows of the table for people; the other formats have them all
_COUNTED_SIZES = 4  # sizes whose numbers of cuts are told to people
_SORTED_CUTS = 500  # the likeliest of one size, among which equally likely ones are put in natural order
_CUT_BUDGET = 2**21  # nodes for the Fussell–Vesely importance of all the components, which take a few seconds to build


@dataclass(frozen=True)
class _Level:
    """A binary system, with the links of the system that it stands for."""

    name: str
    system: ms.System
    linked: Any


@dataclass(frozen=True)
class _Result:
    """What is said of one level: `data` in JSON, and the rest to people."""

    data: dict[str, Any]
    tables: list[Table]
    notes: list[str]


def reliability_answer(study: Study, time: float | None, probability: str | None, cuts: int) -> Answer:
    """For several systems or levels, each value is a list with an item for each."""
    if goes_by_state(study):
        return states_answer(study, time, probability)
    if study.law is not None and not study.law.has_times:
        study = replace(study, law=None)
    time = _time_used(study, time)
    levels = _levels(study)
    if study.law is None or study.law.process().independent_margins:
        chances = _chances(study, time, probability)
        results = [_independent(level, chances, cuts) for level in levels]
    elif probability is None:
        if (study.failure_probabilities or {}) != probabilities_from_law(study.law, time or 0.0):
            warn(f"The failure probabilities in {study.title} are not used, since its law is not independent.")
        results = [_under_law(level, study.law, time, cuts) for level in levels]
    else:
        raise InputError("--probability is for components without data, and the law covers all. Add --iid to drop it.")
    at = "" if time is None else f" at time {time:g}"
    items, rows = [], []
    shown: list[Any] = []
    for level, result in zip(levels, results, strict=True):
        unreliability = result.data["unreliability"]
        items.append({"components": level.system.components} | result.data)
        rows.append([level.name, time, unreliability])
        heading = f"{level.name}: {level.system.n} components"
        shown.append([heading, f"Probability of failure{at}: {show_number(unreliability)}", *result.notes])
        shown += map(_shortened, result.tables)
    names = [level.name for level in levels]
    data = by_key(items)
    summary = Table("", ["system", "time", "unreliability"], rows)
    merged = [_merged(names, list(alike)) for alike in zip(*(result.tables for result in results), strict=True)]
    return Answer({"systems": names, "time": time} | data, [summary, *merged], shown)


def _time_used(study: Study, asked: float | None) -> float | None:
    """The mission time, or None if nothing depends on it."""
    if study.law is not None:
        return mission_time_of(asked, study.mission_time)
    return fixed_time(study, asked)


def _levels(study: Study) -> list[_Level]:
    """Each system keeps its own components."""
    levels = []
    for name, system in study.systems.items():
        alone = replace(study, systems={name: without_links(system)}, law=None).levels()
        for level_name, level in alone.items():
            is_prefixed = len(study.systems) > 1 and level_name != name
            levels.append(_Level(f"{name}, {level_name}" if is_prefixed else level_name, level, system))
    return levels


def _chances(study: Study, time: float | None, probability: str | None) -> dict[Label, Any]:
    """The failure probability of every component."""
    chances = {} if time is None else probabilities_from_law(study.law, time)
    chances |= study.failure_probabilities or {}
    missing = [label for label in replace(study, law=None).components if label not in chances]
    if probability is None and missing:
        raise InputError(
            f"{study.title} gives no failure probability for the components {show_set(missing, 12)}. Give one for "
            "them all, such as --probability 0.01, or write [failure_probabilities] or [lifetimes] in a model."
        )
    if probability is None:
        return chances
    if not missing:
        raise InputError(
            f"--probability is for components without data, and {study.title} has data for all. "
            "Add --iid to set those aside."
        )
    common = as_probabilities(probability, "--probability").item()
    return chances | dict.fromkeys(missing, common if "/" in probability else float(common))


def _independent(level: _Level, chances: dict[Label, Any], cuts: int) -> _Result:
    system = level.system
    given = as_probabilities([chances[label] for label in system.components], "A failure probability")
    q, _ = through_links(level.linked, given, 1 - given)
    chance = dict(zip(system.components, q.tolist(), strict=True))
    measures = importance_of(system, q, _CUT_BUDGET)
    ranked = sorted(range(system.n), key=lambda i: (-_rounded(measures["criticality"][i]), -measures["birnbaum"][i]))
    rows = [[system.components[i], q[i], *(_cell(measures[name][i]) for name in MEASURES)] for i in ranked]
    table = Table("Importance, the most critical first", ["component", "probability", *MEASURES], rows)
    listed, cut_table = smallest_cuts(system, chance, cuts)
    notes = []
    if isinstance(level.linked, ms.ProbabilisticSystem):
        notes.append("A component counts as failed when it or its link has.")
    item = {"unreliability": ms.unreliability(system, chance), "exact": q.dtype == object, "failure_probabilities": q}
    return _Result(item | {"importance": measures} | listed, [table, cut_table], notes)


def _under_law(level: _Level, law: Any, time: float | None, cuts: int) -> _Result:
    """Dependent components, for which the measures of importance are not defined."""
    links = getattr(level.linked, "links", {})
    works: Array = np.array([float(links.get(label, 1)) for label in law.components])
    (diagram,) = diagrams_on(law, [level.system])
    failure: Measured = law.process().failure(diagram, np.array([time]), works)
    listed, table = smallest_cuts(level.system, None, cuts)
    note = f"Under the {type(law).__name__} law. {method_note(failure)} Importance needs independent components."
    item = {"unreliability": float(failure.values[0]), **failure.attrs, "importance": None}
    return _Result(item | listed, [table], [note])


def smallest_cuts(system: ms.System, chance: dict[Label, Any] | None, most: int) -> tuple[dict[str, Any], Table]:
    """The minimal cuts by size, and within a size the likeliest first."""
    header = ["size", "probability", "cut"]
    chances = chance or dict.fromkeys(system.components, 1)

    def likelihood(cut: list[Label]) -> Any:
        return prod(chances[label] for label in cut)

    chosen: list[list[Label]] = []
    try:
        cuts = system.minimal_cuts()
        counts = cuts.count_by_size()
        for size in counts:
            if len(chosen) == most:
                break
            candidates = shortest_first(islice(likeliest_first(cuts, size, chances), max(most, _SORTED_CUTS)))
            chosen += nlargest(most - len(chosen), candidates, key=lambda cut: _rounded(likelihood(cut)))
    except TooLargeError as error:
        warn(f"The minimal cuts are left out. {error}")
        return {"cut_counts": None, "smallest_cuts": None}, Table("Smallest minimal cuts", header, [])
    sizes = [f"{count:,} of size {size}" for size, count in islice(counts.items(), _COUNTED_SIZES)]
    note = f"There are {', '.join(sizes)}{', and larger ones' if len(sizes) < len(counts) else ''}."
    title = f"Smallest minimal cuts: {len(chosen):,} of {sum(counts.values()):,}"
    rows = [[len(cut), likelihood(cut) if chance else None, show_set(cut, len(cut))] for cut in chosen]
    return {"cut_counts": counts, "smallest_cuts": chosen}, Table(title, header, rows, note)


def _rounded(value: Any) -> float:
    """For sorting: values that agree to 12 digits keep their order."""
    return 0.0 if isnan(value) else float(f"{float(value):.12g}")


def _cell(value: Any) -> Any:
    return None if isinstance(value, float) and isnan(value) else value


def _shortened(table: Table) -> Table:
    if table.header[0] != "component" or len(table.rows) <= _SHOWN_COMPONENTS:
        return table
    note = f"The first {_SHOWN_COMPONENTS} of {len(table.rows):,}. --format csv or json gives all."
    return replace(table, rows=table.rows[:_SHOWN_COMPONENTS], note=note)


def _merged(names: list[str], tables: list[Table]) -> Table:
    """Tables of one kind as one, with a column for the system if there are several."""
    if len(tables) == 1:
        return tables[0]
    rows = [[name, *row] for name, table in zip(names, tables, strict=True) for row in table.rows]
    return Table("", ["system", *tables[0].header], rows)
