"""Sets that are spread over a table: a component to a row, an incidence matrix, or a set to a column."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress, permutations

from mssig.errors import InputError
from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row, is_number, whole_number
from mssig.io.spreadsheets.frames import CLEAR, UNLIKELY, Frame
from mssig.io.spreadsheets.looks import counts_rows, is_decimal
from mssig.io.spreadsheets.members import MISSING, sets_in_rows
from mssig.io.spreadsheets.set_columns import (
    COMPARED,
    KEY_HEADING,
    OTHER_HEADING,
    SET_HEADING,
    Sets,
    holds_decimals,
    run_numbers,
)
from mssig.io.spreadsheets.table import Reading
from mssig.labels import Label

__all__ = ["incidence_readings", "long_readings"]

_NUMBERED_SET = re.compile(r"(minimal_|min_)?((path|cut)_?(set)?|set|mcs|mps|cs)_?[0-9]+")
_MARKS = dict.fromkeys(("1", "x", "true", "yes", "✓"), True) | dict.fromkeys(("0", "", "false", "no", "-"), False)


def long_readings(frame: Frame, columns: list[int], named: bool) -> Iterator[Reading[Sets]]:
    """A component to a row. The rows of a set share a key, or leave it empty after the first."""
    stated = frame.options.layout == "long"
    if len(columns) == 2 and (stated or not named or frame.options.columns):
        keys = columns[:1]
    elif len(columns) == 1 and frame.header:
        keys = [i for i in range(frame.width) if i != columns[0]]
    else:
        return
    member = columns[-1]
    members = frame.sample(member)
    if not stated and any((re.search(r"[,;*+{(\[]", cell) and whole_number(cell) is None) for cell in members):
        return
    for key in keys:
        cells = frame.sample(key)
        if not all(members) and all(cells) and not stated:
            continue
        heading = keyword(frame.heading(key))
        known = bool(KEY_HEADING.fullmatch(heading) or SET_HEADING.fullmatch(heading))
        continued = bool(cells[0]) and not all(cells) and not re.match("note|comment|remark|desc", heading)
        runs = run_numbers(cells)
        grouped = 1 < len(runs) == len(set(runs)) < len(cells) and not OTHER_HEADING.fullmatch(heading)
        repeated = len(set(cells)) < len(cells)
        build = partial(_by_keys, frame, key, member)
        if (known and (repeated or stated)) or continued or (stated and len(keys) == 1):
            doubt = -CLEAR if known or stated else -UNLIKELY
        elif grouped and not any(map(is_decimal, cells)) and (frame.header or counts_rows(runs)):
            lists: dict[str, set[str]] = {}
            for name, cell in zip(cells, members, strict=True):
                lists.setdefault(name, set()).add(cell)
            minimal = not any(a <= b for a, b in permutations(list(lists.values())[:COMPARED], 2))
            mixed = all(map(is_number, cells)) and not any(map(is_number, members))
            doubt = 0 if minimal or mixed or frame.header else CLEAR
            if any(map(str.__eq__, cells, members)):
                doubt = UNLIKELY  # The rows are no sets either.
        else:
            continue
        yield Reading(frame, "long", [key, member], frame.doubt + doubt, build)
        return


def _by_keys(frame: Frame, key: int, member: int, notes: list[str]) -> Sets:
    sets: dict[object, set[Label]] = {}
    name: object = None
    numbered = not holds_decimals(frame.sample(key))  # Two sets may have one probability.
    # Some programs give each set a row of its own above its events.
    found = sets_in_rows(replace(frame, rows=[row for row in frame.rows if row.cell(member)]), [member], "long")
    first_rows: dict[object, Row] = {}
    for row in frame.rows:
        if row.cell(key):
            name = frame.sheet.label(row, key) if numbered else row.line
        elif name is None:
            raise InputError(
                f"{frame.sheet.where(row, key)}: this cell is empty, and should say which set the row is in."
            )
        first_rows.setdefault(name, row)
        sets.setdefault(name, set()).update(*(next(found) if row.cell(member) else []))
    if empty := [first_rows[name] for name, members in sets.items() if not members]:
        raise InputError(f"{frame.sheet.where(empty[0])}: this set has no components.")
    return [frozenset(members) for members in sets.values()]


def _mark(cell: str) -> bool | None:
    if cell in _MARKS:
        return _MARKS[cell]
    number = whole_number(cell)
    return _MARKS.get(cell.lower() if number is None else str(number))


def _distinct_cells(frame: Frame, columns: list[int]) -> Iterator[str]:
    """Those of the first row come at once, since one is usually enough."""
    is_taken = list(map(set(columns).__contains__, range(frame.width)))
    for rows in (frame.rows[:1], frame.rows):
        taken = (compress(row.cells, is_taken) for row in rows)
        yield from set().union(*taken)


def incidence_readings(frame: Frame, columns: list[int]) -> Iterator[Reading[Sets]]:
    """An incidence matrix, either way round; or a list of components in each column."""
    if not frame.options.columns:
        headings = {i: keyword(frame.heading(i)) for i in frame.columns}
        described = [
            i
            for i, word in headings.items()
            if any(p.fullmatch(word) for p in (KEY_HEADING, OTHER_HEADING, SET_HEADING))
        ]
        columns = [i for i in frame.columns if i not in described and not holds_decimals(frame.sample(i))]
    marked = all(_mark(cell) is not None for cell in _distinct_cells(frame, columns))
    marked = marked and any(map(_mark, _distinct_cells(frame, columns)))
    sets_above = bool(columns) and all(_NUMBERED_SET.fullmatch(keyword(frame.heading(i))) for i in columns)
    if (sets_above and len(columns) > 1) or frame.options.layout == "columns":
        build = partial(_by_columns, frame, columns, marked)
        yield Reading(frame, "columns", columns, (0 if marked else frame.doubt) - 3 * CLEAR + (not frame.index), build)
    if marked and len(columns) > 1:
        rows = [[_mark(row.cell(i)) for i in columns if row.cell(i)] for row in frame.rows[:COMPARED]]
        # No list of labels repeats one. What is not a mark proves a header or an index.
        telling = any(len(set(row)) < len(row) for row in rows) or (frame.header and len(rows) > 1)
        proven_header = not frame.header or any(_mark(frame.heading(i)) is None for i in columns)
        proven_index = not frame.index or any(_mark(cell) is None for cell in frame.sample(0))
        doubt = 0 if proven_header and proven_index and (frame.header or frame.index) else frame.doubt
        doubt += -2 * CLEAR if telling else CLEAR
        yield Reading(frame, "incidence", columns, doubt, partial(_by_marks, frame, columns))
        lettered = all(re.fullmatch("(?i)[pck][0-9]+", frame.heading(i)) for i in columns)
        if frame.index and lettered and not counts_rows(run_numbers(frame.sample(0))):  # P1, P2, ... may be the sets
            yield Reading(frame, "columns", columns, doubt, partial(_by_columns, frame, columns, True))


def _by_marks(frame: Frame, columns: list[int], notes: list[str]) -> Sets:
    sheet = frame.sheet
    sheet.check_grid(16)
    header = frame.header
    names = [sheet.label(header, i) if header else number for number, i in enumerate(columns, 1)]
    if len(set(names) - {""}) < len(names):
        raise InputError(f"{sheet.path}: each column of the incidence matrix needs the name of another component.")
    present = set(filter(_mark, _distinct_cells(frame, columns)))
    named = list(zip(names, columns, strict=True))
    sets = [frozenset([name for name, i in named if row.cell(i) in present]) for row in frame.rows]
    if not all(sets):
        raise InputError(f"{sheet.where(frame.rows[sets.index(frozenset())])}: this set has no components.")
    return sets


def _by_columns(frame: Frame, columns: list[int], marked: bool, notes: list[str]) -> Sets:
    sheet = frame.sheet
    sheet.check_grid(16)
    sets = []
    for i in columns:
        if marked:
            rows = [(number, row) for number, row in enumerate(frame.rows, 1) if _mark(row.cell(i))]
            sets.append(frozenset(sheet.label(row, 0) if columns[0] else number for number, row in rows))
        else:
            sets.append(frozenset(sheet.label(row, i) for row in frame.rows if row.cell(i) not in MISSING))
        if not sets[-1]:
            raise InputError(f"{sheet.where(frame.rows[0], i)}: the set in this column has no components.")
    return sets
