"""The one reader of tables: where the header and the index may be, and the rule that chooses among the readings.

A `Frame` is one way to divide a sheet into a header, an index and a body. Each layout offers a `Reading` for the
frames that it fits. Frames and readings collect *doubt*, one or more points for each thing that speaks against them,
and `chosen` compares the totals.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from statistics import median_high
from typing import Any, Generic, NamedTuple, TypeVar

from mssig.errors import InputError, one_of, suggestion, warn
from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row, Sheet, is_number, whole_number
from mssig.io.spreadsheets.delimited import Quoted
from mssig.io.spreadsheets.options import TableOptions
from mssig.labels import show_set
from mssig.spelling import spelled

__all__ = [
    "CLEAR",
    "OUT",
    "UNLIKELY",
    "Frame",
    "Kind",
    "Reading",
    "Understood",
    "chosen",
    "counts_rows",
    "is_decimal",
    "is_generated",
    "is_serial",
    "shape",
    "words",
]

_Result = TypeVar("_Result")

#: Points of doubt. A rival that is less than UNLIKELY behind is as likely, and one that is CLEAR behind is not worth
#: a warning. A reading that is OUT is impossible.
UNLIKELY, CLEAR, OUT = 2, 4, 20

_TITLE_ROWS = 20  # the most that are looked through for the header
_SAMPLE = 200  # rows that are looked at to judge a column
_INDEX = re.compile(r"|unnamed:_0|index|row_?names?|\.\.\.1")
_GENERATED = re.compile(r"(V|X|Var|Column ?|Col ?)([0-9]+)")  # the headings that R, MATLAB and Excel make up
_PROSE = re.compile(r"(?i)\b(of|the|for|minimal)\b")
_ABOUT_SETS = re.compile(r"(?i)\b(paths?|cuts?|(path|cut)?sets?)\b")
_NUMBERS = re.compile(r"[0-9]+([ ,;]+[0-9]+)+")  # a set in one cell
_TIME_SPAN = re.compile(r"[0-9]+(:[0-9]+|\s+days?\b).*")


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


@dataclass
class Reading(Generic[_Result]):
    """One way to understand a frame. `doubt` includes the frame's. `notes` are warnings, which `build` may add to.

    A reading with a `guess` is never taken unless the option that it `needs` is given. `remark` says why a reading
    is announced even if it has no rival, and `question` what sets it apart from its rivals.
    """

    frame: Frame
    layout: str
    columns: Sequence[int]
    doubt: int
    build: Callable[[list[str]], _Result]
    guess: str = ""
    needs: str = "layout"
    remark: str = ""
    question: str = ""
    takes_columns: bool = True
    notes: list[str] = field(default_factory=list)

    def settings(self) -> dict[str, Any]:
        """The options that lead to this reading alone."""
        frame = self.frame
        return {
            "layout": self.layout,
            "columns": list(self.columns),
            "header": frame.header is not None,
            "index": frame.index,
        }


class Kind(NamedTuple, Generic[_Result]):
    """A kind of table: edges, sets or lifetimes.

    `is_header` knows a header by its words, given the rows below. `readings` gives those of a frame. `unfit` says
    why a frame has none. `shown` gives the first items of a result. Results with one `essence` are the same.
    In a `ragged` table, rows differ in length.
    """

    name: str
    layouts: tuple[str, ...]
    is_header: Callable[[Row, list[Row]], bool]
    readings: Callable[[Frame], Iterable[Reading[_Result]]]
    unfit: Callable[[Frame], str]
    shown: Callable[[_Result], str]
    essence: Callable[[_Result], object]
    ragged: bool = False


class Understood(NamedTuple, Generic[_Result]):
    """What a table holds, and how it was read, as pairs of an aspect and its text."""

    result: _Result
    account: list[tuple[str, str]]


def chosen(sheet: Sheet, options: TableOptions, kind: Kind[_Result]) -> Understood[_Result]:
    """The reading with the least doubt: silently if no other is near it, with a warning if another is unlikely.

    If another is as likely and gives another result, or the best is only a guess, the table is refused.
    """
    if options.layout is not None:
        options.layout = one_of(options.layout, kind.layouts, "layout")
    frames = sorted(_frames(sheet, options, kind), key=lambda frame: frame.doubt)
    offered = (reading for frame in frames for reading in kind.readings(frame))
    readings = [reading for reading in offered if reading.doubt < OUT and options.layout in (None, reading.layout)]
    if not readings:
        raise InputError(kind.unfit(frames[0]))
    readings.sort(key=lambda reading: reading.doubt)
    best = readings[0]
    near = [(best, best.build(best.notes))]
    for rival in readings[1:]:
        if rival.doubt < best.doubt + CLEAR:
            try:
                result = rival.build(rival.notes)
            except InputError:
                continue
            if all(kind.essence(result) != kind.essence(other) for _, other in near):
                near.append((rival, result))
    given = options.given()
    guess = "" if best.needs in given else best.guess
    likely = [pair for pair in near if pair[0].doubt < best.doubt + UNLIKELY]
    if guess or len(likely) > 1:
        first = best.frame.header or best.frame.rows[0]
        question = (
            guess
            or best.question
            or _question(likely)
            or f"{sheet.where(first)}: the table can be read in several ways."
        )
        ways = [f"With {_settling(r, readings)} it is {kind.shown(result)}." for r, result in likely[:3]]
        raise InputError(f"{question} {' '.join(ways)}")
    remark = "" if best.needs in given else best.remark
    if len(near) > 1 or remark:
        opening = remark or best.question or f"{sheet.path}: the table may be read in several ways."
        other = f" Another reading is {_settling(near[1][0], readings)}." if len(near) > 1 else ""
        warn(
            f"{opening} Taken: the columns {show_set(best.frame.names(best.columns), 12)}, as "
            f"{kind.shown(near[0][1])}. To confirm it, give {_settling(best, readings)}.{other}"
        )
    for note in best.notes:
        warn(note)
    return Understood(near[0][1], _account(best))


def _question(likely: list[tuple[Reading[Any], Any]]) -> str:
    """What the readings differ in, if it is the header or the index."""
    frames = [reading.frame for reading, _ in likely]
    if len({frame.header is None for frame in frames}) > 1:
        return frames[0].question
    if len({frame.index for frame in frames}) > 1:
        return f"{frames[0].sheet.where(frames[0].rows[0], 0)}: this column may number the rows, or hold data."
    return ""


def _settling(reading: Reading[Any], readings: list[Reading[Any]]) -> str:
    """Few options that leave this reading without a rival."""
    settings = reading.settings()
    rivals = [other.settings() for other in readings if other.doubt < reading.doubt + CLEAR]
    needed = [reading.needs] if reading.guess or reading.remark else []
    order = ["layout", "header", "columns"] if reading.takes_columns else ["layout", "header", "index"]
    while rivals := [rival for rival in rivals if all(rival[name] == settings[name] for name in needed)]:
        if not (differing := [name for name in order if any(rival[name] != settings[name] for rival in rivals)]):
            break
        needed.append(differing[0])
    settings["columns"] = reading.frame.names(reading.columns)
    if "columns" in needed and "header" in needed and isinstance(settings["columns"][0], str):
        needed.remove("header")  # Headings imply it.
    return spelled(**{name: settings[name] for name in needed or ["layout"]})


def _account(reading: Reading[Any]) -> list[tuple[str, str]]:
    frame = reading.frame
    delimiter = frame.sheet.delimiter
    unused = [i for i in frame.columns if i not in reading.columns and any(frame.sample(i))]
    account = {
        "format": f"text, with cells separated by {delimiter!r}" if delimiter else "workbook",
        "layout": reading.layout,
        "header": f"line {frame.header.line}" if frame.header else "none",
        "index": "the first column" if frame.index else "",
        "columns": ", ".join(map(str, frame.names(reading.columns)[:20])),
        "other columns": ", ".join(map(str, frame.names(unused)[:20])),
        "titles left out": "; ".join(" ".join(row.cells).strip() for row in frame.titles),
    }
    return [(aspect, text) for aspect, text in account.items() if text]


def _frames(sheet: Sheet, options: TableOptions, kind: Kind[Any]) -> Iterator[Frame]:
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
        if body:
            choices.append((header, body, as_header, question))
        elif marked:
            raise InputError(f"{sheet.path}: the table has a header but no {kind.name}.")
        if not marked:
            choices.append((None, [first, *below], as_data, question))
    for heads, rows, doubt, question in choices:
        for index, more in _index_doubts(heads, rows, options).items():
            yield Frame(sheet, options, heads, rows, index, doubt + more, question, titles)


def _start(sheet: Sheet, options: TableOptions, kind: Kind[Any]) -> tuple[int, bool]:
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
        title = _is_title(sheet, row, below) or (not kind.ragged and _is_out_of_line(sheet, row, below, usual))
        if headed and options.header is not False and not (title and sheet.delimiter == " " and not named):
            return i, True
        if title and below and start == i and not is_number(_first_filled(row)):
            start += 1
        elif row.filled > 1 and not row.cells[0].endswith(":"):
            break  # No header comes after a row of data.
    return start, options.header is True or bool(named)


def _is_out_of_line(sheet: Sheet, row: Row, below: list[Row], usual: int) -> bool:
    """Whether a row is much shorter than the `usual` ones, or has more words than they have cells."""
    if not below or _recurs(row, below):
        return False
    if sheet.delimiter == " " and row.filled > max(other.filled for other in below) + 1:
        return True
    # Single words right above too many numbers are a header above decimal commas.
    is_header = (
        row.filled > 1 and " " not in "".join(row.cells) + sheet.delimiter and any(map(is_number, below[0].cells))
    )
    return row.filled < max(usual - 1, 2) <= usual and not is_header


def _is_title(sheet: Sheet, row: Row, below: list[Row]) -> bool:
    """Prose above the table: a rule, a remark such as ``Date: ...``, or a phrase that is found nowhere else."""
    if _first_filled(row).endswith(":"):
        return not any(_first_filled(other).endswith(":") for other in below[-1:])
    if not "".join(row.cells).strip("-=_ "):
        return True
    phrase = " ".join(row.cells).strip()
    if _recurs(row, below) or " " not in phrase:
        return False
    if sheet.delimiter == " ":
        return not any(isinstance(cell, Quoted) for cell in row.cells) and bool(_PROSE.search(phrase))
    cells = [cell for other in below if other.filled > 1 for cell in other.cells]
    wordier = phrase.count(" ") > 2 and bool(cells) and not any(" " in cell for cell in cells)
    return row.filled == 1 and (wordier or bool(_ABOUT_SETS.search(phrase)))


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
    if not below or len(set(cells)) < len(cells) == sum(map(is_number, cells)):
        return OUT, 0, ""
    question = f"this row may be a header, or the first row of data: {', '.join(cells[:8])}"
    full = len(first.cells) >= max(len(row.cells) for row in sample)
    corner = not first.cells[0] and all(row.cells[0] for row in sample)
    if corner or _lacks_corner(first, below) or (full and is_generated(cells) and not _alike(cells, sample)):
        return 0, OUT, ""
    if len(cells) == 1 and not is_number(cells[0]) and (_NUMBERS.fullmatch(cells[0]) or cells[0][-1] in "]}"):
        return OUT, 0, ""
    columns = [[row.cell(i) for row in sample if _is_value(row.cell(i))] for i in range(len(first.cells))]
    numeric = [bool(column) and all(map(_is_quantity, column)) for column in columns]
    if all(map(is_number, cells)):
        return _numbered_header_doubts(sheet, first, sample, full, question)
    heads_numbers = any(
        n and _is_value(cell) and not _is_quantity(cell) for cell, n in zip(first.cells, numeric, strict=True)
    )
    recurs = _recurs(Row(0, [cell for cell in cells if not is_number(cell)]), below)
    if heads_numbers and not recurs:
        # Above numbers, a word is a heading. Beside other numbers it may as well be a label such as "s".
        if not any(map(is_number, cells)):
            return 0, CLEAR, ""
        numbers = [cell for cell in cells if is_number(cell)]
        if all(map(str.isdigit, numbers)) and (_mostly_decimals(sample) or 2 * len(numbers) < len(cells)):
            return 0, CLEAR, ""
        if counts_rows(numbers):
            return 0, 0, question
    if any(map(is_number, cells)) or recurs:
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
    labels = [cell for row in sample for cell in row.cells if _is_value(cell)]
    if not (full or (len(cells) == 1 and sheet.delimiter == " ")) or _alike(cells, sample):
        return OUT, 0, ""
    odd = not {shape(cell) for cell in cells} & {shape(label) for label in labels}
    if odd or (len(set(labels)) < len(labels) and len(cells) > 1):
        return 0, 0, question
    return UNLIKELY if len(sample) > 1 < len(cells) else CLEAR, 0, ""


def _numbered_header_doubts(
    sheet: Sheet, first: Row, sample: list[Row], full: bool, question: str
) -> tuple[int, int, str]:
    """The same for a first row of numbers. pandas heads columns 0, 1, ..., and people 1, 2, ..."""
    if not full or not all(cell.isdigit() for cell in first.cells):
        return OUT, 0, ""
    numbers = sorted(map(int, first.cells))
    from_zero = first.cells == [str(i) for i in range(len(numbers))]
    counting = len(numbers) > 1 and (from_zero or numbers == list(range(1, len(numbers) + 1)))
    values = [cell for row in sample for cell in row.cells if _is_value(cell)]
    if _mostly_decimals(sample):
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
    stands_apart = "0" not in values or any(not cell.isdigit() for cell in values)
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
    if len(set(cells)) < len(cells):
        return {False: 0}
    others = [cell for row in rows[:_SAMPLE] for cell in row.cells[1:] if is_number(cell)]
    quoted = all(isinstance(cell, Quoted) and cell.isdigit() for cell in cells)
    if quoted and others and not any(isinstance(cell, Quoted) for cell in others):
        return {True: 0, False: CLEAR}  # R quotes its row names, and no other number.
    if counts_rows(cells):
        return {False: 0, True: 0}
    return {False: 0, True: UNLIKELY if is_serial(cells) else 2 * CLEAR}


def _lacks_corner(first: Row, below: list[Row]) -> bool:
    """R's write.table leaves out the heading of the row names."""
    sample = below[:_SAMPLE]
    if not sample or any(len(row.cells) != len(first.cells) + 1 for row in sample):
        return False
    names = [row.cells[0] for row in sample]
    quoted = all(isinstance(cell, Quoted) for cell in [*first.cells, *names]) and all(map(str.isdigit, names))
    binary = all(cell in ("0", "1") for row in sample for cell in row.cells[1:])
    counted = counts_rows(names) and (binary or _mostly_decimals(sample) or not any(map(is_number, first.cells)))
    # A lone heading, or one such as "id" above the numbers, may stand above rows that simply run on.
    heads_them = len(first.cells) == 1 or re.fullmatch(r"#|id|no\.?|nr\.?|.*(set|path|cut)", keyword(first.cells[0]))
    if heads_them and not counts_rows([cell for cell, _ in groupby(row.cells[1] for row in sample)]):
        counted = False
    return len(set(names)) == len(names) and (quoted or counted or set(names) == set(first.cells))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, ... or 1, 2, ..., perhaps with words such as ``Mean`` below them."""
    numbers = list(map(whole_number, cells))
    while numbers and numbers[-1] is None and not is_number(cells[len(numbers) - 1]):
        numbers.pop()
    return len(numbers) > max(1, len(cells) // 9) and numbers in (
        list(range(len(numbers))),
        list(range(1, len(numbers) + 1)),
    )


def is_serial(cells: Sequence[str]) -> bool:
    """Whether the cells are three or more consecutive whole numbers."""
    numbers = list(map(whole_number, cells))
    return len(numbers) > 2 and numbers == [(numbers[0] or 0) + i for i in range(len(numbers))]


def is_generated(cells: Sequence[str]) -> bool:
    """Whether the cells are V1, V2, ... or the like."""
    found = [_GENERATED.fullmatch(cell) for cell in cells]
    return all(found) and counts_rows([match[2] for match in found if match])


def is_decimal(cell: str) -> bool:
    """Whether the cell is a number but no integer."""
    return is_number(cell) and whole_number(cell) is None


def shape(cell: str) -> str:
    """How a label looks: ``PUMP-A`` and ``DG-B`` are alike, and so are ``c1`` and ``c12``."""
    if stem := re.fullmatch(r"(.*?)[0-9]+", cell):
        return f"{stem[1]}9"
    letters = "".join("A" if c.isupper() else "a" if c.isalpha() else c for c in cell)
    return letters if len(cell) == 1 else re.sub(r"(.)\1*", r"\1\1", letters)


def words(heading: str) -> list[str]:
    """The words and numbers of a heading, in lower case: ``FromBus_1`` has three."""
    return re.findall(r"[^\W\d_]+|[0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def _alike(cells: list[str], rows: list[Row]) -> bool:
    """Whether the cells are single letters or numbered names, like the labels in the rows."""
    shapes = {shape(cell) for row in rows for cell in row.cells}
    return all(shape(cell) in shapes and (len(cell) == 1 or cell[-1].isdigit()) for cell in cells)


def _mostly_decimals(rows: list[Row]) -> bool:
    quantities = [cell for row in rows for cell in row.cells if _is_quantity(cell)]
    cells = sum(row.filled for row in rows)
    return 2 * sum(not cell.isdigit() for cell in quantities) > cells


def _recurs(row: Row, below: list[Row]) -> bool:
    cells = set(row.cells) - {""}
    return any(not cells.isdisjoint(other.cells) for other in below if other.cells != row.cells)


def _first_filled(row: Row) -> str:
    return next(filter(None, row.cells))


def _is_value(cell: str) -> bool:
    return cell.lower() not in ("", "-", "na", "nan", "n/a", "inf", "infinity", "∞")


def _is_quantity(cell: str) -> bool:
    if is_number(cell) or cell.lower() in ("true", "false"):
        return True
    return bool(_TIME_SPAN.fullmatch(cell) or _NUMBERS.fullmatch(cell))
