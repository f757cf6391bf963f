"""The ways to divide a sheet into a header, an index and a body, each with its doubt."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from statistics import median_high
from typing import NamedTuple

from mssig.errors import InputError, suggestion
from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row, Sheet, is_digits, is_number
from mssig.io.spreadsheets.delimited import Quoted
from mssig.io.spreadsheets.looks import (
    NUMBERS,
    counts_rows,
    is_generated,
    is_quantity,
    is_serial,
    is_value,
    look_alike,
    mostly_decimals,
    recurs_below,
    shape,
)
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.titles import first_filled, is_out_of_line, is_title, is_units, spans_columns
from mssig.labels import show_set
from mssig.spelling import spelled

__all__ = ["CLEAR", "OUT", "UNLIKELY", "Expected", "Frame", "frames_of"]


#: Points of doubt. A rival that is less than UNLIKELY behind is as likely, and one that is CLEAR behind is not worth
#: a warning. A reading that is OUT is impossible.
UNLIKELY, CLEAR, OUT = 2, 4, 20

_TITLE_ROWS = 20  # the most that are looked through for the header
_SAMPLE = 200  # rows that are looked at to judge a column
_CODE = re.compile(r"[A-Z0-9]*[0-9_-][A-Z0-9_-]*")  # such as MOV-101
_INDEX = re.compile(r"|unnamed:_0|index|row_?names?|\.\.\.1")


class Expected(NamedTuple):
    """What the search for a header must know of a `Kind` of table."""

    name: str
    is_header: Callable[[Row, list[Row]], bool]
    ragged: bool


@dataclass
class Frame:
    """`rows` are those below the header. With `index`, the first column only names the rows.

    `question` says what is in doubt, for a refusal. `titles` are the rows above, which are left out.
    """

    sheet: Sheet
    options: TableOptions
    header: Row | None
    rows: list[Row]
    index: bool
    doubt: int
    question: str
    titles: list[Row]

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in [*self.rows, self.header] if row)

    @property
    def columns(self) -> range:
        """Those beside the index."""
        return range(int(self.index), self.width)

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def sample(self, column: int) -> list[str]:
        """The first cells of a column."""
        return [row.cell(column) for row in self.rows[:_SAMPLE]]

    def asked(self) -> list[int] | None:
        """The columns that the user names, if any."""
        if self.options.columns is None:
            return None
        return [self._column(name) for name in self.options.columns]

    def names(self, columns: Iterable[int]) -> list[str | int]:
        """The columns as the user can name them: by heading if each has its own, and else by number."""
        listed = list(columns)
        headings = [self.heading(column) for column in listed]
        every = [keyword(self.heading(column)) for column in range(self.width)]
        if all(h and not is_number(h) and "," not in h and every.count(keyword(h)) == 1 for h in headings):
            return list(map(str, headings))
        return [self.sheet.margin + column + 1 for column in listed]

    def _column(self, name: str | int) -> int:
        if isinstance(name, int):
            if not 0 <= (column := name - 1 - self.sheet.margin) < self.width:
                raise InputError(f"{self.sheet.path}: the column {name} is empty. Columns are counted from 1.")
            return column
        headings = self.header.cells if self.header else []
        found = [i for i, heading in enumerate(headings) if heading == name]
        found = found or [i for i, heading in enumerate(headings) if keyword(heading) == keyword(name)]
        if len(found) != 1:
            raise InputError(
                f"{self.sheet.path}: {'several columns are' if found else 'no column is'} headed {name!r}."
                f"{'' if found else suggestion(name, headings)} The headings are {show_set(headings)}. "
                "A column may also be given by its number."
            )
        return found[0]


def frames_of(sheet: Sheet, options: TableOptions, kind: Expected) -> Iterator[Frame]:
    """With and without a header, and with and without an index, as far as the options allow."""
    start, marked = _start(sheet, options, kind)
    first, *below = sheet.rows[start:]
    titles = sheet.rows[:start]
    choices: list[tuple[Row | None, list[Row], int, str]] = []
    if comment := _commented_header(sheet, options, first):
        choices.append((comment, [first, *below], 0, ""))
    elif options.header is False:
        choices.append((None, [first, *below], 0, ""))
    else:
        as_header, as_data, doubt_about = (0, OUT, "") if marked else _header_doubts(sheet, first, below, kind.ragged)
        question = f"{sheet.where(first)}: {doubt_about}." if doubt_about else ""
        header = Row(first.line, ["", *first.cells]) if _lacks_corner(first, below) else first
        # Pasted tables repeat their header. A row of numbers may recur by chance.
        body = [row for row in below if row.cells != first.cells or all(map(is_number, row.cells))]
        if marked and len(body) > 1 and is_units(body[0]) and not any(map(is_units, body[1:3])):
            del body[0]
        if body:
            choices.append((header, body, as_header, question))
        elif marked:
            raise InputError(f"{sheet.path}: the table has a header but no {kind.name}.")
        if not marked:
            choices.append((None, [first, *below], as_data, question))
    for heads, rows, doubt, question in choices:
        for index, more in _index_doubts(heads, rows, options).items():
            yield Frame(sheet, options, heads, rows, index, doubt + more, question, titles)


def _start(sheet: Sheet, options: TableOptions, kind: Expected) -> tuple[int, bool]:
    """The first row below the titles, and whether the options or its words make it the header."""
    rows = sheet.rows
    if not isinstance(options.header, bool | None) and options.header not in sheet.comments:
        if (start := next((i for i, row in enumerate(rows) if row.line == options.header), None)) is None:
            raise InputError(f"{sheet.path}: {spelled(header=options.header)} names a line that is empty.")
        return start, True
    named = {keyword(name) for name in options.columns or () if isinstance(name, str)}
    usual = median_high(row.filled for row in rows[len(rows) // 2 :][-_SAMPLE:])
    start = 0
    for i, row in enumerate(rows[:_TITLE_ROWS]):
        below = rows[i + 1 : i + _SAMPLE]
        headed = named <= set(map(keyword, row.cells)) if named else kind.is_header(row, below)
        if not kind.ragged and i == 0 and row.cells == [str(len(rows) - 1)] and below and below[0].filled == usual > 1:
            start = 1  # the number of the rows, as programs in C and Fortran expect it
            continue
        title = is_title(sheet, row, below) or (not kind.ragged and is_out_of_line(sheet, row, below, usual))
        if headed and options.header is not False and not (title and sheet.delimiter == " " and not named):
            return i, True
        if title and below and start == i and not is_number(first_filled(row)):
            start += 1
        elif row.filled > 1 and not row.cells[0].endswith(":") and not spans_columns(row, below):
            break  # No header comes after a row of data.
    return start, options.header is True or bool(named)


def _commented_header(sheet: Sheet, options: TableOptions, first: Row) -> Row | None:
    """numpy writes the header as a comment, and so do some collections of networks."""
    if not sheet.comments or options.header is False or first is not sheet.rows[0]:
        return None
    stated = not isinstance(options.header, bool | None)
    if (line := options.header if stated else max(sheet.comments)) not in sheet.comments:
        return None
    text = sheet.comments[line]
    cells = [cell.strip() for cell in re.split("[\t,;]" if re.search("[\t,;]", text) else " +", text)]
    fits = len(cells) == len(first.cells) > 1 and not any(" " in cell or ":" in cell for cell in cells)
    above_data = any(map(is_number, first.cells)) and not text.startswith("GMT ")
    named = any(isinstance(name, str) and name in cells for name in options.columns or ())
    return Row(line, cells) if stated or named or (fits and above_data) else None


def _header_doubts(sheet: Sheet, first: Row, below: list[Row], ragged: bool) -> tuple[int, int, str]:
    """The doubt that the first row is a header, the doubt that it is data, and the question if they are close."""
    sample = below[:_SAMPLE]
    cells = [cell for cell in first.cells if cell]
    filled_up = ragged and not is_value(cells[-1])
    if not below or filled_up or len(set(cells)) < len(cells) == sum(map(is_number, cells)):
        return OUT, 0, ""
    question = f"this row may be a header, or the first row of data: {', '.join(cells[:8])}"
    full = len(first.cells) >= max(len(row.cells) for row in sample)
    corner = not first.cells[0] and all(row.cells[0] for row in sample)
    if corner or _lacks_corner(first, below) or (full and is_generated(cells) and not look_alike(cells, sample)):
        return 0, OUT, ""
    lone = len(cells) == 1 and not is_number(cells[0])
    if cells[-1][0] == "{" or (lone and (NUMBERS.fullmatch(cells[0]) or cells[0][-1] in "]}")):
        return OUT, 0, ""
    if ragged and lone and len(cells[0]) == 1 and not full:
        return OUT, 0, ""
    columns = [[row.cell(i) for row in sample if is_value(row.cell(i))] for i in range(len(first.cells))]
    numeric = [bool(column) and all(map(is_quantity, column)) for column in columns]
    if all(map(is_number, cells)):
        if not ragged and sheet.delimiter != " " and full and first.cells[:3] == ["0", "1", "2"]:
            return 0, CLEAR if mostly_decimals(sample) else 0, question
        return _numbered_header_doubts(sheet, first, sample, full, question)
    heads_numbers = any(
        n and is_value(cell) and not is_quantity(cell) for cell, n in zip(first.cells, numeric, strict=True)
    )
    seen_below = recurs_below(Row(0, [cell for cell in cells if not is_number(cell)]), below)
    if heads_numbers and not seen_below:
        # Above numbers, a word is a heading. Beside other numbers it may as well be a label such as "s".
        if not any(map(is_number, cells)):
            return 0, UNLIKELY if ragged and sheet.delimiter == " " and not all(numeric) else CLEAR, ""
        numbers = [cell for cell in cells if is_number(cell)]
        if all(map(is_digits, numbers)) and (mostly_decimals(sample) or 2 * len(numbers) < len(cells)):
            return 0, CLEAR, ""
        if counts_rows(numbers):
            return 0, CLEAR if cells[0] == "0" and not ragged else 0, question  # pandas' columns, and one more
    if any(map(is_number, cells)) or seen_below or "AND" in cells:
        return OUT, 0, ""
    if all(row.cells[-1][0] in "([{" or row.cells[-1].endswith("})") for row in sample):
        return (OUT, 0, "") if cells[-1][-1] in ")]}" else (0, CLEAR, "")
    if not ragged:
        return 0, 0, question
    # The first of several sets may well share nothing with the others, so only its looks can give a header away.
    if len(cells) == 1 and re.search("[ *+]", cells[0]):
        if all(row.filled == 1 for row in sample) or any(" " in cell for row in sample for cell in row.cells):
            return OUT, 0, ""
        return 0, 0, f"{cells[0]!r} may be a title, or a set of one component"
    labels = [cell for row in sample for cell in row.cells if is_value(cell)]
    if not (full or (len(cells) == 1 and sheet.delimiter == " ")) or look_alike(cells, sample):
        return OUT, 0, ""
    if all(map(_CODE.fullmatch, cells)) and not any(map(str.islower, "".join(labels))):
        return OUT, 0, ""
    odd = not {shape(cell) for cell in cells} & {shape(label) for label in labels}
    too_wide = len(first.cells) > max(len(row.cells) for row in sample)
    if not too_wide and (odd or (len(set(labels)) < len(labels) and len(cells) > 1)):
        return 0, 0, question
    return UNLIKELY if len(cells) > 1 and (len(sample) > 1 or odd) else CLEAR, 0, ""


def _numbered_header_doubts(
    sheet: Sheet, first: Row, sample: list[Row], full: bool, question: str
) -> tuple[int, int, str]:
    """The same for a first row of numbers. pandas heads columns 0, 1, ..., and people 1, 2, ..."""
    if not full or not all(is_digits(cell) for cell in first.cells):
        return OUT, 0, ""
    numbers = sorted(map(int, first.cells))
    from_zero = first.cells == [str(i) for i in range(len(numbers))]
    counting = from_zero or (len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1)))
    values = [cell for row in sample for cell in row.cells if is_value(cell)]
    if mostly_decimals(sample):
        return 0, CLEAR if counting else UNLIKELY, ""
    if counting and not any(map(is_number, values)):
        return 0, CLEAR if from_zero else 0, question
    if all(isinstance(cell, Quoted) for cell in first.cells) and not isinstance(sample[0].cells[-1], Quoted):
        return 0, CLEAR, ""
    if (
        not from_zero
        or not counting
        or sheet.delimiter == " "
        or counts_rows([row.cells[0] for row in [first, *sample]])
    ):
        return 2 * CLEAR, 0, question
    stands_apart = len(numbers) > 1 and ("0" not in values or any(not is_digits(cell) for cell in values))
    repeated = any(set(row.cells[:2]) == set(first.cells[:2]) for row in sample)
    return 0 if stands_apart or repeated else UNLIKELY, 0, question


def _index_doubts(header: Row | None, rows: list[Row], options: TableOptions) -> dict[bool, int]:
    """The doubt that the first column only names the rows (True), and that it is data (False)."""
    if options.index is not None:
        return {options.index: 0}
    cells = [row.cells[0] for row in rows]
    if options.columns is not None or max(len(row.cells) for row in rows) < 2:
        return {False: 0}
    if header and _INDEX.fullmatch(keyword(header.cells[0])) and all(cells):
        return {True: 0}
    if len(set(cells)) < len(cells) or (header and _in_sequence(header.cell(0), header.cell(1))):
        return {False: 0}
    others = [cell for row in rows[:_SAMPLE] for cell in row.cells[1:] if is_number(cell)]
    quoted = all(isinstance(cell, Quoted) and is_digits(cell) for cell in cells)
    if quoted and others and not any(isinstance(cell, Quoted) for cell in others):
        return {True: 0, False: CLEAR}  # R quotes its row names, and no other number.
    if counts_rows(cells):
        return {False: 0, True: UNLIKELY if header and len(cells) == 2 else 0}  # Two rows count by chance.
    return {False: 0, True: UNLIKELY if is_serial(cells) else 2 * CLEAR}


def _in_sequence(first: str, second: str) -> bool:
    """Whether two headings are like ``a`` and ``b``, or ``T1`` and ``T2``, and so head columns of one kind."""
    return bool(first and second) and first[:-1] == second[:-1] and ord(second[-1]) == ord(first[-1]) + 1


def _lacks_corner(first: Row, below: list[Row]) -> bool:
    """R's write.table leaves out the heading of the row names."""
    sample = below[:_SAMPLE]
    if not sample or any(len(row.cells) != len(first.cells) + 1 for row in sample):
        return False
    names = [row.cells[0] for row in sample]
    quoted = all(isinstance(cell, Quoted) for cell in [*first.cells, *names]) and all(map(is_digits, names))
    binary = all(cell in ("0", "1") for row in sample for cell in row.cells[1:])
    counted = counts_rows(names) and (binary or mostly_decimals(sample) or not any(map(is_number, first.cells)))
    # A lone heading, or one such as "id" above the numbers, may stand above rows that simply run on.
    heads_them = len(first.cells) == 1 or re.fullmatch(r"#|id|no\.?|nr\.?|.*(set|path|cut)", keyword(first.cells[0]))
    if heads_them and (
        is_number(first.cells[0]) or not counts_rows([cell for cell, _ in groupby(row.cells[1] for row in sample)])
    ):
        counted = False
    return len(set(names)) == len(names) and (quoted or counted or set(names) == set(first.cells))
