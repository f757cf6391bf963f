"""Path sets or cut sets in a table: the layouts, and how well each fits."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, permutations
from pathlib import Path
from typing import Literal, TypeAlias

from mssig.errors import InputError, warn
from mssig.io.files import FilePath, as_path, keyword
from mssig.io.spreadsheets.cells import Row, is_number, read_sheet, whole_number
from mssig.io.spreadsheets.members import MISSING, PROBABILITY, is_bare_sum, sets_in_rows
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.table import (
    CLEAR,
    UNLIKELY,
    Frame,
    Kind,
    Reading,
    Understood,
    chosen,
    counts_rows,
    is_decimal,
    is_generated,
    shape,
)
from mssig.labels import Label, in_natural_order, show_set
from mssig.spelling import spelled

__all__ = ["SET_LAYOUTS", "names_set_columns", "read_sets", "understood_sets"]

_Sets: TypeAlias = list[frozenset[Label]]

SET_LAYOUTS = ("rows", "padded", "formula", "long", "incidence", "columns")

_SET = re.compile(r"(minimal_|min_)?((path|cut)_?(set)?|set|mcs|mps)s?(_?(id|no\.?|number|name|#))?")
_NUMBERED_SET = re.compile(r"(minimal_|min_)?((path|cut)_?(set)?|set|mcs|mps|cs)_?[0-9]+")
_MEMBER = re.compile(r"((basic_)?event|component|comp|member|element)s?(_?[0-9]*|_name)")
_KEY = re.compile(r"#|id|no\.?|nr\.?|number|index|name")
_OTHER = re.compile(
    r"order|size|length|rank|notes?|comments?|remarks?|(.*_)?(desc|prob|freq|importance|contribution|unavail).*|.*%.*"
)
_MARKS = {"1": True, "x": True, "true": True, "0": False, "": False, "false": False}
_COMPARED = 100  # sets, of which each is compared with each other


def read_sets(
    path: FilePath,
    *,
    columns: Sequence[str | int] | None = None,
    layout: Literal["rows", "padded", "formula", "long", "incidence", "columns"] | None = None,
    header: bool | int | None = None,
    index: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> list[frozenset[Label]]:
    """The sets in a CSV, TSV or xlsx file, for `System.from_paths` or `System.from_cuts`.

    Usually each row is a set, with one component in each cell or all of them in one, as in ``{1, 2}`` or
    ``A AND B``. Under a header, columns such as ``id``, ``order`` and ``probability`` are left out.

    Parameters
    ----------
    path : str or path-like
        The table. Whatever the options leave open is found from its contents.
    columns : sequence of str or int, optional
        The columns of the components, by heading or by number from 1. In the long layout: the set's, and then
        the component's.
    layout : {"rows", "padded", "formula", "long", "incidence", "columns"}, optional
        A set to a row; the same, filled up with 0 or -1; a sum of products; a component to a row, beside the name
        of its set; a row of 0s and 1s for each set; or a set to a column.
    header : bool or int, optional
        Whether the table has a header, or the number of its line.
    index : bool, optional
        Whether the first column only names the rows.
    delimiter, decimal, encoding : str, optional
        What separates the cells of a text file, its decimal mark, and its encoding.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.

    Returns
    -------
    list of frozenset
        The sets, in the file's order. A label such as ``7`` is an integer.

    Raises
    ------
    InputError
        Naming the line of an empty set, a negated event or a missing value. If the table has several readings,
        the message shows them with the options that choose each.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Shafranovich, Y. (2005). Common format and MIME type for comma-separated values (CSV) files. RFC 4180.
    doi:10.17487/RFC4180

    Examples
    --------
    >>> ms.System.from_cuts(ms.read_sets("data/cuts.csv"))
    ms.System.from_paths([['pump_a', 'valve'], ['pump_b', 'valve']])
    """
    options = TableOptions(columns, layout, header, index, delimiter, decimal, encoding, sheet)
    return understood_sets(as_path(path), options).result


def understood_sets(path: Path, options: TableOptions) -> Understood[_Sets]:
    """The sets, and how the table was read."""
    sheet = read_sheet(path, options)
    top = keyword(" ".join(sheet.rows[0].cells))
    if sheet.delimiter == " " and not options.delimiter and _MEMBER.fullmatch(top) and not top.endswith("s"):
        sheet = read_sheet(path, replace(options, delimiter=","))  # one component to a row, spaces and all
    for row in sheet.rows:
        while row.filled > 1 and row.cells[-1] in MISSING:
            row.cells.pop()
    kind = Kind("sets", SET_LAYOUTS, names_set_columns, _readings, _unfit, _shown, list, ragged=True)
    understood = chosen(sheet, options, kind)
    labels = in_natural_order(set().union(*understood.result))
    sheet.check_spelling(labels)
    words_among_numbers = [label for label in labels if isinstance(label, str)]
    if 0 < len(words_among_numbers) < len(labels) / 2:
        warn(f"{path}: most labels are numbers, but {show_set(words_among_numbers, 6)} were read as labels too.")
    return understood


def names_set_columns(row: Row, below: list[Row]) -> bool:
    """Whether the row has the words of a header, and the rows below have no labels like them."""
    headings = [keyword(cell) for cell in row.cells]
    if not any(_SET.fullmatch(word) or _MEMBER.fullmatch(word) for word in headings):
        return False
    cells = {cell for other in below if other.cells != row.cells for cell in other.cells}
    if row.cells[0] and row.cells[0] in cells:
        return False
    return not any(_MEMBER.fullmatch(keyword(cell)) for cell in cells) or not any(map(_MEMBER.fullmatch, headings[:1]))


def _shown(sets: _Sets) -> str:
    first = ", ".join(show_set(members, 8) for members in sets[:3])
    return f"the sets {first}, ..." if len(sets) > 3 else f"the sets {first}"


def _unfit(frame: Frame) -> str:
    return (
        f"{frame.sheet.path}: the table does not fit the layout {frame.options.layout or 'rows'!r}. "
        f"Name its columns, as in {spelled(columns=frame.names(frame.columns[-2:]))}."
    )


def _readings(frame: Frame) -> Iterator[Reading[_Sets]]:
    columns, named = _member_columns(frame)
    totals = [row for row in frame.rows if columns and columns[0] and keyword(row.cells[0]) in ("total", "sum")]
    if totals and len(totals) < len(frame.rows):
        note = f"{frame.sheet.where(totals[0])}: the row {totals[0].cells[0]!r} is no set, and was left out."
        for reading in _readings(replace(frame, rows=[row for row in frame.rows if row not in totals])):
            yield replace(reading, notes=[note])
        return
    if columns and not (
        frame.index and frame.doubt == 0 and not frame.header and min(r.filled for r in frame.rows) < 2
    ):
        yield from _matrix_readings(frame, columns)
        yield from _long_readings(frame, columns, named)
        yield from _row_readings(frame, columns, named)


def _member_columns(frame: Frame) -> tuple[list[int], bool]:
    """The columns that may hold components, and whether the options or the headings say that they do."""
    if asked := frame.asked():
        return asked, True
    headings = {i: keyword(frame.heading(i)) for i in frame.columns}
    columns = [i for i, word in headings.items() if not _OTHER.fullmatch(word) and not _KEY.fullmatch(word)]
    if members := [i for i in columns if _MEMBER.fullmatch(headings[i])]:
        # Cells without a heading continue the column before them. Spaces split a heading such as "event 1".
        return [i for i in columns if i in members or (i > members[0] and (headings[i] or "0").isdigit())], True
    decimals = [i for i in columns if _holds_decimals(frame.sample(i))]
    if frame.header and len(decimals) < len(columns):
        columns = [i for i in columns if i not in decimals]
    named = [i for i in columns if _SET.fullmatch(headings[i])]
    whole = [i for i in named if headings[i].endswith(("path", "cut", "set", "s"))]
    rest = [i for i in columns if headings[i] and i not in named]
    if whole and len(rest) < 2 and not (rest and counts_rows(_runs(frame.sample(whole[0])))):
        return [i for i in columns if i in whole or (i > whole[0] and not headings[i])], True
    return [i for i in columns if i not in named], False


def _holds_decimals(cells: list[str]) -> bool:
    filled = [cell.rstrip("% ") for cell in cells if cell]
    return all(map(is_number, filled)) and any(
        is_decimal(cell) and "," not in cell.removeprefix("0,") for cell in filled
    )


def _runs(cells: list[str]) -> list[str]:
    """The numbers in names such as MCS1, MCS1, MCS2, once for each run of equal names."""
    return [re.sub(r"^[^\W\d]+[ _-]?", "", cell) for cell, _ in groupby(filter(None, cells))]


def _row_readings(frame: Frame, columns: list[int], named: bool) -> Iterator[Reading[_Sets]]:
    """A set to a row."""
    sample = frame.rows[:_COMPARED]
    rows = [[row.cell(i) for i in columns if row.cell(i)] for row in sample]
    labels = [[cell if (number := whole_number(cell)) is None else number for cell in row] for row in rows]
    doubt = frame.doubt + _index_doubt(frame, rows)
    repeats = _repeats(labels)

    def reading(layout: str, taken: list[int], more: int) -> Reading[_Sets]:
        return Reading(frame, layout, taken, doubt + more, partial(_by_rows, frame, taken, layout))

    plain = reading("rows", columns, repeats)
    stray = ((row, i) for row in frame.rows for i in columns[: len(row.cells)] if PROBABILITY.fullmatch(row.cell(i)))
    if len(columns) > 1 and (found := next(stray, None)):
        row, i = found
        plain.guess = f"{frame.sheet.where(row, i)}: {row.cells[i]!r} looks like a probability, not a component."
    elif is_bare_sum([" ".join(row) for row in rows if len(row) == 1 or frame.sheet.delimiter == " "]):
        plain.guess = f"{frame.sheet.where(sample[0])}: '+' may join the components of a set, or separate sets."
    elif frame.header and not named:
        headings = frame.header.cells[frame.index :]
        if not is_generated(headings) and not all(map(is_number, headings)):
            plain.remark = f"{frame.sheet.where(frame.header)}: {show_set(frame.header.cells)} was read as a header."
            plain.needs = "header"
    yield plain
    if "'+'" in plain.guess or frame.options.layout == "formula":
        yield reading("formula", columns, repeats)
    if _may_be_padded(rows) or frame.options.layout == "padded":
        unpadded = [[label for label in row if label not in (0, -1)] for row in labels]
        yield reading("padded", columns, _repeats(unpadded))
    if not named and len(columns) > 1:
        for odd in _odd_columns(frame, columns):
            rival = reading("rows", [i for i in columns if i != odd], 0)
            rival.guess = f"{frame.sheet.where(sample[0], odd)}: this column may hold components, or describe the sets."
            rival.needs = "columns"
            yield rival


def _repeats(rows: list[list[Label]]) -> int:
    """Nobody lists a component twice in one set."""
    return CLEAR if any(len(set(row)) < len(row) for row in rows) else 0


def _index_doubt(frame: Frame, rows: list[list[str]]) -> int:
    """Sets that are sorted often begin with 1, 2, ..., so that a counting column proves less than it does elsewhere."""
    first = frame.sample(0)
    if frame.options.index is not None or frame.options.columns or not counts_rows(first):
        return 0
    numbers = [[whole_number(cell) for cell in row.cells if cell] for row in frame.rows[:_COMPARED]]
    if any(row.cells[1:] for row in frame.rows) and all(n is None for row in numbers for n in row[1:]):
        return 0 if frame.index else UNLIKELY
    if frame.index and _MEMBER.fullmatch(keyword(frame.heading(0))):
        return 2 * CLEAR
    if frame.heading(1) or not frame.index or frame.doubt:
        return 0
    if all(row == [(row[0] or 0) + i for i in range(len(row))] for row in numbers):
        return CLEAR  # consecutive components
    return UNLIKELY if first[0] == "1" else 0  # pandas counts from 0, and R quotes its numbers


def _may_be_padded(rows: list[list[str]]) -> bool:
    """Whether 0 or -1 occurs, and only at the ends of rows that are equally long."""
    fillers = [[whole_number(cell) in (0, -1) for cell in row] for row in rows]
    at_the_ends = all(row and not row[0] and row == sorted(row) for row in fillers)
    return at_the_ends and len(set(map(len, rows))) == 1 and any(map(any, fillers))


def _odd_columns(frame: Frame, columns: list[int]) -> Iterator[int]:
    """Columns that look like the names of the sets, their sizes or their descriptions."""
    rows = frame.rows[:_COMPARED]
    for column in columns[:3] + columns[3:][-1:]:
        cells = frame.sample(column)[:_COMPARED]
        others = [[row.cell(i) for i in columns if i != column and row.cell(i)] for row in rows]
        sizes = [len(re.findall(r"[^\s,;]+", " ".join(row))) for row in others]
        unlike = not set(map(shape, cells)) & {shape(cell) for row in others for cell in row}
        names = column == columns[0] and len(set(cells)) == len(cells) > 1 and unlike and not is_number(cells[0])
        numbered = counts_rows(_runs(cells)) and not counts_rows(_runs([row[0] for row in others if row]))
        prose = all(" " in cell for cell in cells) and not any(" " in cell for row in others for cell in row)
        counted = list(map(whole_number, cells)) == sizes and len(set(sizes)) > 1
        if (names and (numbered or frame.header)) or (frame.header and (prose or counted)):
            yield column


def _by_rows(frame: Frame, columns: list[int], layout: str, notes: list[str]) -> _Sets:
    return [members for sets in sets_in_rows(frame, columns, layout) for members in sets]


def _long_readings(frame: Frame, columns: list[int], named: bool) -> Iterator[Reading[_Sets]]:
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
        known = bool(_KEY.fullmatch(heading) or _SET.fullmatch(heading))
        continued = bool(cells[0]) and not all(cells) and not re.match("note|comment|remark|desc", heading)
        runs = _runs(cells)
        grouped = 1 < len(runs) == len(set(runs)) < len(cells) and not _OTHER.fullmatch(heading)
        repeated = len(set(cells)) < len(cells)
        build = partial(_by_keys, frame, key, member)
        if (known and (repeated or stated)) or continued or (stated and len(keys) == 1):
            doubt = -CLEAR if known or stated else -UNLIKELY
        elif grouped and not any(map(is_decimal, cells)) and (frame.header or counts_rows(runs)):
            lists: dict[str, set[str]] = {}
            for name, cell in zip(cells, members, strict=True):
                lists.setdefault(name, set()).add(cell)
            minimal = not any(a <= b for a, b in permutations(list(lists.values())[:_COMPARED], 2))
            mixed = all(map(is_number, cells)) and not any(map(is_number, members))
            doubt = 0 if minimal or mixed or frame.header else CLEAR
            if any(map(str.__eq__, cells, members)):
                doubt = UNLIKELY  # The rows are no sets either.
        else:
            continue
        yield Reading(frame, "long", [key, member], frame.doubt + doubt, build)
        return


def _by_keys(frame: Frame, key: int, member: int, notes: list[str]) -> _Sets:
    sets: dict[object, set[Label]] = {}
    name: object = None
    numbered = not _holds_decimals(frame.sample(key))  # Two sets may have one probability.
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
    number = whole_number(cell)
    return _MARKS.get(cell.lower() if number is None else str(number))


def _matrix_readings(frame: Frame, columns: list[int]) -> Iterator[Reading[_Sets]]:
    """An incidence matrix, either way round; or a list of components in each column."""
    if not frame.options.columns:
        headings = {i: keyword(frame.heading(i)) for i in frame.columns}
        described = [i for i, word in headings.items() if any(p.fullmatch(word) for p in (_KEY, _OTHER, _SET))]
        columns = [i for i in frame.columns if i not in described and not _holds_decimals(frame.sample(i))]
    cells = (row.cells[i] for row in frame.rows for i in columns[: len(row.cells)] if i < len(row.cells))
    marked = bool(columns) and all(_mark(cell) is not None for cell in cells)
    sets_above = bool(columns) and all(_NUMBERED_SET.fullmatch(keyword(frame.heading(i))) for i in columns)
    if (sets_above and len(columns) > 1) or frame.options.layout == "columns":
        build = partial(_by_columns, frame, columns, marked)
        yield Reading(frame, "columns", columns, (0 if marked else frame.doubt) - 3 * CLEAR + (not frame.index), build)
    if marked and len(columns) > 1:
        rows = [[_mark(row.cell(i)) for i in columns if row.cell(i)] for row in frame.rows[:_COMPARED]]
        # No list of labels repeats one. What is not a mark proves a header or an index.
        telling = any(len(set(row)) < len(row) for row in rows) or (frame.header and len(rows) > 1)
        proven_header = not frame.header or any(_mark(frame.heading(i)) is None for i in columns)
        proven_index = not frame.index or any(_mark(cell) is None for cell in frame.sample(0))
        doubt = 0 if proven_header and proven_index and (frame.header or frame.index) else frame.doubt
        doubt += -2 * CLEAR if telling else CLEAR
        yield Reading(frame, "incidence", columns, doubt, partial(_by_marks, frame, columns))
        lettered = all(re.fullmatch("(?i)[pck][0-9]+", frame.heading(i)) for i in columns)
        if frame.index and lettered and not counts_rows(_runs(frame.sample(0))):  # P1, P2, ... may be the sets
            yield Reading(frame, "columns", columns, doubt, partial(_by_columns, frame, columns, True))


def _by_marks(frame: Frame, columns: list[int], notes: list[str]) -> _Sets:
    sheet = frame.sheet
    sheet.check_grid(16)
    header = frame.header
    names = [sheet.label(header, i) if header else number for number, i in enumerate(columns, 1)]
    if len(set(names) - {""}) < len(names):
        raise InputError(f"{sheet.path}: each column of the incidence matrix needs the name of another component.")
    sets = [frozenset(n for n, i in zip(names, columns, strict=True) if _mark(row.cell(i))) for row in frame.rows]
    if not all(sets):
        raise InputError(f"{sheet.where(frame.rows[sets.index(frozenset())])}: this set has no components.")
    return sets


def _by_columns(frame: Frame, columns: list[int], marked: bool, notes: list[str]) -> _Sets:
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
