"""Lifetimes in the long layout: a row for each time."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import permutations

import numpy as np

from mssig import limits
from mssig.errors import InputError
from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row
from mssig.io.spreadsheets.frames import CLEAR, Frame
from mssig.io.spreadsheets.looks import is_decimal
from mssig.io.spreadsheets.table import Reading
from mssig.io.spreadsheets.times import Flag, Sample, Wishes, is_time, time_in
from mssig.io.spreadsheets.wide_times import OBSERVATION_HEADING, check_units, headed_by
from mssig.labels import Label, show_set
from mssig.spelling import spelled

__all__ = ["long_readings"]

_COMPONENT = re.compile(r"(component|comp|part|item|variable|type)(_?(id|name|no\.?|number))?")
_TIME = re.compile(r"(.*_)?(time|lifetime|life|ttf|hours|age|duration|value|cycles)s?(_.*)?|t")
_COUNT = re.compile(r"n|count|qty|quantity|freq|frequency|weight|(number|no\.?|num)_(of|in)_.*")


def long_readings(
    frame: Frame, wishes: Wishes, asked: list[int] | None, others: list[int], flags: list[Flag]
) -> Iterator[Reading[Sample]]:
    """A row for each time, with its component and perhaps its observation."""
    stated = frame.options.layout == "long"

    def reading(columns: list[int], doubt: int, guess: bool) -> Reading[Sample]:
        found = Reading(frame, "long", columns, frame.doubt + doubt, partial(_by_rows, frame, wishes, columns, flags))
        if guess:
            found.guess = (
                f"{frame.sheet.where(frame.rows[0])}: this looks like a long table, with one time in each row."
            )
            found.needs = "columns"
        return found

    if asked:
        if len(asked) in (2, 3) and (
            stated or _is_grid(frame, asked[:-1]) or not is_time(frame.rows[0].cell(asked[-2]))
        ):
            yield reading(asked, -CLEAR, False)
        return
    timed = [i for i in others if any(map(is_time, frame.sample(i)))]
    headed = [
        [i for i in others if p.fullmatch(keyword(frame.heading(i)))] for p in (OBSERVATION_HEADING, _COMPONENT, _TIME)
    ]
    units, parts, times = headed
    units = units or ([0] if frame.index and len(set(frame.sample(0))) < len(frame.sample(0)) else [])
    times = [i for i in times if i in timed] or [i for i in timed if i not in units + parts]
    if len(parts) == len(times) == 1:
        units = [i for i in units or others if i not in parts + times and _is_grid(frame, [i, *parts])] or units
        if not wishes.complete:
            units = []
        yield reading([*units[:1], *parts, *times], -2 * CLEAR, wishes.complete and not units)
        return
    keys = [i for i in others[:6] if not any(map(is_decimal, frame.sample(i)))]
    grids = [list(pair) for pair in permutations(keys, 2) if _is_grid(frame, list(pair))]
    grids = [pair for pair in grids if pair[0] in units] or grids
    repeating = [[i] for i in keys if i not in units and _is_grid(frame, [i])]
    for found in grids or repeating:
        values = [i for i in timed if i not in found and i not in units]
        by_text = not any(map(is_time, frame.sample(found[-1])))
        measured = any(is_decimal(cell) or len(cell) > 2 for i in values for cell in frame.sample(i))
        if len(values) == 1 and (stated or by_text or measured or (grids and len(frame.rows) > 3)):
            yield reading([*found, *values], -1 if by_text or grids else 0, True)


def _is_grid(frame: Frame, keys: list[int]) -> bool:
    """Whether each key repeats its values, and two keys together name each row once, in most combinations."""
    counts = [Counter(row.cell(i) for row in frame.rows) for i in keys]
    if not all(1 < len(count) <= 0.6 * len(frame.rows) for count in counts):
        return False
    if len(keys) == 1:
        return min(counts[0].values()) > 1
    pairs = {(row.cell(keys[0]), row.cell(keys[1])) for row in frame.rows}
    return len(pairs) == len(frame.rows) > 0.7 * len(counts[0]) * len(counts[1])


def _left_out(frame: Frame, columns: list[int], flags: list[Flag]) -> Iterator[str]:
    """A fit is wrong without a column that counts the units, or that marks the censored ones in words of its own."""
    settling = spelled(columns=frame.names(columns))
    for i in sorted(set(frame.columns) - {*columns, *(flag.column for flag in flags)}):
        heading = keyword(frame.heading(i))
        values = {row.cell(i) for row in frame.rows}
        where = frame.sheet.where(frame.rows[0], i)
        if _COUNT.fullmatch(heading) and values != {"1"}:
            raise InputError(
                f"{where}: this column seems to count the units of each row. Give each unit a row of its own, or "
                f"leave the column out with {settling}."
            )
        if not flags and len(values) > 1 and not OBSERVATION_HEADING.fullmatch(heading):
            yield (
                f"{where}: this column of {show_set(values, 4)} was left out. If one of its values marks a censored "
                f"time, give that as censored=. Otherwise give {settling}."
            )


def _by_rows(frame: Frame, wishes: Wishes, columns: list[int], flags: list[Flag], notes: list[str]) -> Sample:
    """Without a column of observations, the k-th time of each component belongs to the k-th."""
    *unit, part, time = columns
    sheet = frame.sheet
    if not wishes.complete and not frame.options.columns:
        notes += _left_out(frame, columns, flags)
    flags = [flag for flag in flags if flag.censored is not None or not wishes.complete]
    if len(flags) > 1:
        raise InputError(
            f"{sheet.path}: the columns {frame.names(f.column for f in flags)} all look like censoring flags."
        )
    observations: dict[object, dict[Label, tuple[float, bool]]] = {}
    first_rows: dict[object, Row] = {}
    seen: Counter[Label] = Counter()
    for row in frame.rows:
        if (label := sheet.label(row, part)) == "":
            raise InputError(f"{sheet.where(row, part)}: this cell is empty, and should name a component.")
        seen[label] += 1
        key = sheet.label(row, unit[0]) if unit else seen[label]
        first_rows.setdefault(key, row)
        if label in observations.setdefault(key, {}):
            raise InputError(f"{sheet.where(row)}: the observation {key!r} has a second time for {label!r}.")
        observations[key][label] = time_in(frame, row, time, label, flags[0] if flags else None, wishes)
    names = dict(enumerate(seen))
    written = {}
    for label in wishes.components or seen:
        if len(fitting := headed_by(label, names)) != 1:
            raise InputError(
                f"{sheet.path}: the table names {show_set(seen)}, and not exactly one of them is {label!r}."
            )
        written[label] = names[fitting[0]]
    limits.check_memory(100 * len(observations) * len(written), f"Reading {sheet.path}", None)
    for name, found in observations.items():
        if wishes.complete and (missing := set(written.values()) - found.keys()):
            raise InputError(f"{sheet.where(first_rows[name])}: this observation has no time for {show_set(missing)}.")
    # Axes: observation, component, then the time and its flag.
    table = np.array(
        [[found.get(name, (np.nan, False)) for name in written.values()] for found in observations.values()]
    )
    places = list(first_rows.values())
    check_units(frame, [time], notes)
    return Sample(list(written), table[..., 0], table[..., 1] > 0, lambda r: sheet.where(places[r]))
