"""CSV, TSV and xlsx files as rows of trimmed text, with the numbers in them as the file writes numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from mssig import limits
from mssig.errors import InputError, warn
from mssig.io.files import decode, label_from_text, read_bytes, trimmed
from mssig.io.spreadsheets.delimited import Quoted, text_rows
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.workbook import Number, column_letters, sheet_rows
from mssig.labels import Label
from mssig.spelling import spelled

__all__ = ["TABLE_SUFFIXES", "Row", "Sheet", "is_digits", "is_number", "read_sheet", "whole_number"]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")

_BYTES_PER_BYTE = 10  # of memory
_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
_STYLES = {  # by decimal mark
    mark: re.compile(
        rf"[-+−]?(([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)([{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"([eE][-+−]?[0-9]{1,4})?"
    )
    for mark, group in (".,", ",.")
}
_WHOLE_FLOAT = re.compile(r"(0|[1-9][0-9]{0,14})[.,]0+|[0-9]([.,][0-9]+)?[eE]\+0[0-9]")
_BARE = re.compile("[!-~]*")  # ASCII without spaces
_ERROR_VALUE = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_UNGROUP = {".": str.maketrans("−", "-", ", '’"), ",": str.maketrans("−,", "-.", ". '’")}


class Row(NamedTuple):
    """A row that is not empty, without the empty cells at its end."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


@dataclass
class Sheet:
    """`delimiter` is empty for a workbook. `margin` counts the empty columns that were dropped on the left.

    `comments` are those above the rows, by line and without their marks. `decimal` is the mark that the user states.
    """

    path: Path
    rows: list[Row]
    delimiter: str
    margin: int
    comments: dict[int, str]
    decimal: str | None

    def where(self, row: Row, column: int | None = None) -> str:
        """The place of a row or a cell, for a message."""
        place = f"{self.path}, {'line' if self.delimiter else 'row'} {row.line}"
        return place if column is None else f"{place}, column {column_letters(self.margin + column)}"

    def label(self, row: Row, column: int) -> Label:
        """The label in a cell. Programs that hold a column with gaps as floats write 3 as 3.0 or 3E+00."""
        cell = row.cell(column)
        if cell.isalnum():
            return label_from_text(cell)
        if _ERROR_VALUE.fullmatch(cell):
            raise InputError(f"{self.where(row, column)}: the cell holds the spreadsheet error {cell}, not a label.")
        if _WHOLE_FLOAT.fullmatch(cell) and not self._has_fractions:
            number = float(cell.replace(",", "."))
            return int(number) if number.is_integer() else str(cell)
        keeps_spaces = isinstance(cell, Quoted) and cell.isprintable() and not is_number(cell)
        return str(cell) if keeps_spaces else label_from_text(cell)

    def check_grid(self, bytes_per_cell: int) -> None:
        """Check the memory for every cell of the rectangle, which ragged rows can make far larger than the file."""
        cells = len(self.rows) * max(len(row.cells) for row in self.rows)
        limits.check_memory(bytes_per_cell * cells, f"Reading {self.path} as a grid", None)

    def check_spelling(self, labels: Iterable[Label]) -> None:
        """Warn of labels that are kept apart although they may be one, spelt two ways."""
        seen: dict[str, Label] = {}
        for label in labels:
            text = str(label)
            spelling = normalize("NFKC", text if text.isalnum() else trimmed(text)).casefold().rstrip(".")
            if (other := seen.setdefault(spelling, label)) != label:
                warn(f"{self.path}: {other!r} and {label!r} were read as different labels. Check their spelling.")
                return

    def number(self, row: Row, column: int) -> str | None:
        """The number in a cell as Python writes it, or None if the cell holds none."""
        cell = row.cell(column)
        if isinstance(cell, Number) or (self._decimal_mark == "." and _PLAIN.fullmatch(cell)):
            return cell
        readings = _readings(cell)
        if self.decimal:
            return readings.get(self.decimal)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if self._decimal_mark is None:
            raise InputError(
                f"{self.where(row, column)}: {cell!r} may mean {' or '.join(readings.values())}. "
                f"Give the decimal mark: {spelled(decimal='.')} or {spelled(decimal=',')}."
            )
        return readings[self._decimal_mark]

    def are_plain_numbers(self, cells: Iterable[str]) -> bool:
        """Whether `float` reads each of the cells as `number` does."""
        return self._decimal_mark == "." and all(map(_PLAIN.fullmatch, cells))

    @cached_property
    def _has_fractions(self) -> bool:
        return any(
            re.fullmatch(r"[0-9]+[.,][0-9]*[1-9]0*", cell) for row in self.rows for cell in row.cells[:2] if cell
        )

    @cached_property
    def _decimal_mark(self) -> str | None:
        """What settles a cell such as 1,234: the other cells, or failing them the delimiter."""
        if self.decimal:
            return self.decimal
        marks: set[str] = set()
        doubtful = set()
        short = False
        for cell in (cell for row in self.rows for cell in row.cells if not isinstance(cell, Number)):
            if "." not in cell and "," not in cell:
                short = short or (len(cell) == 3 and cell.isdigit())
            elif marks != {"."} or "," in cell:
                if len(readings := _readings(cell)) == 1:
                    marks.update(readings)
                elif readings:
                    doubtful.add("." if "." in cell else ",")
        if not marks:
            if doubtful == {","}:
                return "," if self.delimiter == ";" else None
            return None if len(doubtful) > 1 or (doubtful and short and self.delimiter == ";") else "."
        # A thousands separator is believed only where it goes with the delimiter.
        usual = "," if self.delimiter == ";" else "."
        return marks.pop() if len(marks) == 1 and (doubtful <= marks or marks == {usual}) else None


def read_sheet(path: Path, options: TableOptions) -> Sheet:
    """The rows of a workbook or of delimited text. Empty rows and ``# comments`` are dropped."""
    data = read_bytes(path, _BYTES_PER_BYTE)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.")
    is_workbook = data.startswith(b"PK\x03\x04")
    for name, value in options.given().items():
        if name in (("delimiter", "encoding") if is_workbook else ("sheet",)):
            warn(f"{path}: {spelled(**{name: value})} has no effect on {'a workbook' if is_workbook else 'text'}.")
    if is_workbook:
        delimiter = ""
        records = sheet_rows(data, path, options.sheet)
        comments = {line: cells[0][2:] for line, cells in records if cells[0][:2] == "# " and not any(cells[1:])}
        records = [record for record in records if record[0] not in comments]
    else:
        text = decode(data, path, encoding=options.encoding, advice=f", or name it, as in {spelled(encoding='cp1250')}")
        delimiter, records, comments = text_rows(text, path, options.delimiter)
    rows: list[Row] = []
    for line, cells in records:
        if not _BARE.fullmatch("".join(cells)):
            cells = list(map(_tidy, cells))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    if not rows:
        raise InputError(f"{path}: the table is empty.")
    margin = 0
    while not any(row.cells[margin] for row in rows):
        margin += 1
    if margin:
        rows = [Row(line, cells[margin:]) for line, cells in rows]
    above = {line: text for line, text in comments.items() if line < rows[0].line}
    return Sheet(path, rows, delimiter, margin, above, options.decimal)


def whole_number(cell: str) -> int | None:
    """The integer in a cell, also if it is written 3.0 or 3E+00."""
    if is_digits(cell.removeprefix("-")):
        return int(cell)
    if _WHOLE_FLOAT.fullmatch(cell) and (number := float(cell.replace(",", "."))).is_integer():
        return int(number)
    return None


def is_digits(cell: str) -> bool:
    """Whether the cell is a whole number of moderate size, with no sign and no mark."""
    return cell.isascii() and cell.isdigit() and len(cell) <= 18


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return bool(_STYLES["."].fullmatch(cell) or _STYLES[","].fullmatch(cell))


def _tidy(cell: str) -> str:
    """Spaces around a number mean nothing, even in quotes. East Asian keyboards type numbers in full-width forms."""
    if cell.isascii() and cell == cell.strip():
        return cell
    plain = normalize("NFKC", trimmed(cell))
    return plain if not plain or (is_number(plain) and not re.search("[²³¹⁰-₉]", cell)) else cell


def _readings(cell: str) -> dict[str, str]:
    return {mark: cell.translate(_UNGROUP[mark]) for mark, style in _STYLES.items() if style.fullmatch(cell)}
