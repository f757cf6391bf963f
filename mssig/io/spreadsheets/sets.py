"""Path sets or cut sets in a table, and the layouts with a set to a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from mssig.errors import warn
from mssig.io.files import FilePath, as_path, keyword, label_from_text
from mssig.io.spreadsheets.cells import Row, is_number, read_sheet, whole_number
from mssig.io.spreadsheets.frames import CLEAR, UNLIKELY, Frame
from mssig.io.spreadsheets.looks import counts_rows, is_generated
from mssig.io.spreadsheets.members import MISSING, PROBABILITY, is_bare_sum, sets_in_rows, split_phrases
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.set_columns import (
    COMPARED,
    MEMBER_HEADING,
    Sets,
    member_columns,
    names_set_columns,
    odd_columns,
)
from mssig.io.spreadsheets.set_grids import incidence_readings, long_readings
from mssig.io.spreadsheets.table import Kind, Reading, Understood, chosen
from mssig.labels import Label, in_natural_order, show_set
from mssig.spelling import spelled

__all__ = ["SET_LAYOUTS", "read_sets", "understood_sets"]


SET_LAYOUTS = ("rows", "padded", "names", "formula", "long", "incidence", "columns")
_CHAIN = re.compile(r"(\w[0-9]?-){2,}\w[0-9]?")  # a path such as 1-3-5
_PHRASE = re.compile(r"([^\W\d_]{2,} )+([A-Z]|[0-9]+[A-Za-z]?)|[A-Z][^\WA-Z\d_]+( [^\WA-Z\d_]{2,})+")
_REMARK_WORD = re.compile("sets|order|size|length|total")  # a quick first test
_REMARK = re.compile(
    r"(?i)[\w .#]*\b(cut|path) ?sets\b[\w .]*:? ?[0-9]*|(order|size|length) [0-9]+:?|total:? [0-9][0-9.,e+-]*"
)


def read_sets(
    path: FilePath,
    *,
    columns: Sequence[str | int] | None = None,
    layout: Literal["rows", "padded", "names", "formula", "long", "incidence", "columns"] | None = None,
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
    layout : {"rows", "padded", "names", "formula", "long", "incidence", "columns"}, optional
        A set to a row; the same, filled up with 0 or -1; the same, with spaces inside names and never between
        them; a sum of products; a component to a row, beside the name of its set; a row of 0s and 1s for each set;
        or a set to a column.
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


def understood_sets(path: Path, options: TableOptions) -> Understood[Sets]:
    """The sets, and how the table was read."""
    sheet = read_sheet(path, options)
    top = keyword(" ".join(sheet.rows[0].cells))
    if sheet.delimiter == " " and not options.delimiter and MEMBER_HEADING.fullmatch(top) and not top.endswith("s"):
        sheet = read_sheet(path, replace(options, delimiter=","))  # one component to a row, spaces and all
    kind = Kind("sets", SET_LAYOUTS, names_set_columns, _readings, _unfit, _shown, list, ragged=True)
    understood = chosen(sheet, options, kind)
    labels = in_natural_order(set().union(*understood.result))
    sheet.check_spelling(labels)
    for caution in _cautions(understood.result, labels):
        warn(f"{path}: {caution}")
    return understood


def _cautions(sets: Sets, labels: Sequence[Label]) -> Iterator[str]:
    """Labels that may be something other than one component."""
    words = [label for label in labels if isinstance(label, str)]
    if 0 < len(words) < len(labels) / 2:
        yield f"most labels are numbers, but {show_set(words, 6)} were read as labels too."
    for primed in [word for word in words if word.endswith(("'", "′", "’"))][:20]:
        plain = label_from_text(primed[:-1])
        if plain in labels and not any({plain, primed} <= members for members in sets):
            yield f"{primed!r} was read as a component of its own. If the prime negates {plain!r}, remove that event."
            break
    if all(len(members) == 1 for members in sets) and (chain := next(filter(_CHAIN.fullmatch, words), None)):
        yield f"{chain!r} was read as one component. If it is a set, give {spelled(delimiter='-')}."


def _text(row: Row) -> str:
    return " ".join(row.cells).strip()


def _is_remark(row: Row, has_keys: bool) -> bool:
    """Whether the row is a total, or a heading between the sets such as ``Order 2``."""
    if has_keys and row.cells[0].lower() in ("total", "sum"):
        return True
    text = _text(row)
    return bool(_REMARK_WORD.search(text.lower()) and _REMARK.fullmatch(text))


def _shown(sets: Sets) -> str:
    first = ", ".join(show_set(members, 8) for members in sets[:3])
    return f"the sets {first}, ..." if len(sets) > 3 else f"the sets {first}"


def _unfit(frame: Frame) -> str:
    return (
        f"{frame.sheet.path}: the table does not fit the layout {frame.options.layout or 'rows'!r}. "
        f"Name its columns, as in {spelled(columns=frame.names(frame.columns[-2:]))}."
    )


def _readings(frame: Frame) -> Iterator[Reading[Sets]]:
    for row in frame.rows:  # The fillers have shown the width of the table to the search for its header.
        while row.cells[-1] in MISSING and row.filled > 1:
            row.cells.pop()
    columns, named = member_columns(frame)
    remarks = [row for row in frame.rows if _is_remark(row, bool(columns and columns[0]))]
    if remarks and len(remarks) < len(frame.rows):
        lines = {row.line for row in remarks}
        notes = [
            f"{frame.sheet.where(row)}: the row {_text(row)[:40]!r} is no set, and was left out." for row in remarks
        ]
        for reading in _readings(replace(frame, rows=[row for row in frame.rows if row.line not in lines])):
            yield replace(reading, notes=notes[:10])
        return
    if columns and not (
        frame.index and frame.doubt == 0 and not frame.header and min(r.filled for r in frame.rows) < 2
    ):
        yield from incidence_readings(frame, columns)
        yield from long_readings(frame, columns, named)
        yield from _row_readings(frame, columns, named)


def _row_readings(frame: Frame, columns: list[int], named: bool) -> Iterator[Reading[Sets]]:
    """A set to a row."""
    sample = frame.rows[:COMPARED]
    rows = [[row.cell(i) for i in columns if row.cell(i)] for row in sample]
    labels = [[cell if (number := whole_number(cell)) is None else number for cell in row] for row in rows]
    doubt = frame.doubt + _index_doubt(frame, rows)
    repeats = _repeats(labels)

    def reading(layout: str, taken: list[int], more: int) -> Reading[Sets]:
        return Reading(frame, layout, taken, doubt + more, partial(_by_rows, frame, taken, layout))

    plain = reading("rows", columns, repeats)
    marked = (row for row in frame.rows if not "".join(row.cells).isalnum())
    strays = ((row, i) for row in marked for i in columns[: len(row.cells)] if PROBABILITY.fullmatch(row.cell(i)))
    if len(columns) > 1 and (found := next(strays, None)):
        row, i = found
        plain.guess = f"{frame.sheet.where(row, i)}: {row.cells[i]!r} looks like a probability, not a component."
        if columns[0] < i < columns[-1] and not named:  # A rank and an order may stand before it.
            after = reading("rows", [j for j in columns if j > i], 0)
            yield replace(after, guess=plain.guess, needs="columns")
    elif is_bare_sum([" ".join(row) for row in rows if len(row) == 1 or frame.sheet.delimiter == " "]):
        plain.guess = f"{frame.sheet.where(sample[0])}: '+' may join the components of a set, or separate sets."
    elif frame.header and not named:
        headings = frame.header.cells[frame.index :]
        if not is_generated(headings) and not all(map(is_number, headings)):
            plain.remark = f"{frame.sheet.where(frame.header)}: {show_set(frame.header.cells)} was read as a header."
            plain.needs = "header"
    if repeats and frame.sheet.delimiter != " " and not (plain.guess or plain.remark):
        plain.remark = f"{frame.sheet.path}: a row lists a component twice."
    yield plain
    if (spaced := _doubt_of_names(split_phrases(frame, columns))) < CLEAR or frame.options.layout == "names":
        names = reading("names", columns, spaced)
        names.question = plain.question = f"{frame.sheet.path}: a space may separate components, or be part of a name."
        yield names
    if "'+'" in plain.guess or frame.options.layout == "formula":
        yield reading("formula", columns, repeats)
    if _may_be_padded(rows) or frame.options.layout == "padded":
        unpadded = [[label for label in row if label not in (0, -1)] for row in labels]
        yield reading("padded", columns, _repeats(unpadded))
    if not named and len(columns) > 1:
        for odd in odd_columns(frame, columns):
            rival = reading("rows", [i for i in columns if i != odd], 0)
            rival.guess = f"{frame.sheet.where(sample[0], odd)}: this column may hold components, or describe the sets."
            rival.needs = "columns"
            yield rival


def _doubt_of_names(rows: list[list[str]]) -> int:
    """The doubt that each row is one name: ``Pump A`` and ``Main valve`` are, while the words of a list look alike."""
    phrases = [words for words in rows if len(words) > 1]
    later = {word for words in phrases for word in words[1:]}
    if not phrases or any(words[0] in later for words in rows):
        return CLEAR
    like_names = [bool(_PHRASE.fullmatch(" ".join(words))) for words in phrases]
    if all(like_names):
        return 0
    in_title_case = all(re.fullmatch("[A-Z][a-z]+", word) for words in phrases for word in words)
    return UNLIKELY if in_title_case or 2 * sum(like_names) >= len(phrases) else CLEAR


def _repeats(rows: list[list[Label]]) -> int:
    """Nobody lists a component twice in one set."""
    return CLEAR if any(len(set(row)) < len(row) for row in rows) else 0


def _index_doubt(frame: Frame, rows: list[list[str]]) -> int:
    """Sets that are sorted often begin with 1, 2, ..., so that a counting column proves less than it does elsewhere."""
    first = frame.sample(0)
    if frame.options.index is not None or frame.options.columns or not counts_rows(first):
        return 0
    numbers = [[whole_number(cell) for cell in row.cells if cell] for row in frame.rows[:COMPARED]]
    if any(row.cells[1:] for row in frame.rows) and all(n is None for row in numbers for n in row[1:]):
        return 0 if frame.index else UNLIKELY
    if frame.index and MEMBER_HEADING.fullmatch(keyword(frame.heading(0))):
        return 2 * CLEAR
    if frame.heading(1) or not frame.index or frame.doubt:
        return 0
    if all(row == [(row[0] or 0) + i for i in range(len(row))] for row in numbers):
        return CLEAR  # consecutive components
    repeated = len(set(map(tuple, rows))) < len(rows)
    return UNLIKELY if first[0] == "1" or repeated else 0  # pandas counts from 0, and R quotes its numbers


def _may_be_padded(rows: list[list[str]]) -> bool:
    """Whether 0 or -1 occurs, and only at the ends of rows that are equally long."""
    fillers = [[whole_number(cell) in (0, -1) for cell in row] for row in rows]
    at_the_ends = all(row and not row[0] and row == sorted(row) for row in fillers)
    return at_the_ends and len(set(map(len, rows))) == 1 and any(map(any, fillers))


def _by_rows(frame: Frame, columns: list[int], layout: str, notes: list[str]) -> Sets:
    return [members for sets in sets_in_rows(frame, columns, layout) for members in sets]
