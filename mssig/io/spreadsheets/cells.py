"""CSV, TSV and xlsx files as rows of trimmed text, with the numbers in them as the file writes numbers."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from mssig import limits
from mssig.errors import InputError, warn
from mssig.io.files import decode, label_from_text, read_bytes, trimmed
from mssig.io.spreadsheets.workbook import Number, column_letters, sheet_rows
from mssig.labels import Label

__all__ = ["TABLE_SUFFIXES", "TITLE_ROWS", "Row", "Sheet", "is_number", "read_table"]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
#: The most rows that are looked through for the header.
TITLE_ROWS = 20

_BYTES_PER_BYTE, _BYTES_PER_CELL, _BYTES_PER_ROW = 10, 200, 1200  # of memory, for all that a reader builds
_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
_STYLES = {  # by decimal mark
    mark: re.compile(
        rf"[-+−]?(([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)([{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"([eE][-+−]?[0-9]{1,4})?"
    )
    for mark, group in (".,", ",.")
}
_WHOLE_FLOAT = re.compile(r"(0|[1-9][0-9]{0,14})[.,]0+|[1-9]([.,][0-9]+)?[eE]\+0[0-9]")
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

    `comment` is the last one above the rows, without its mark: that is where numpy writes a header.
    """

    path: Path
    rows: list[Row]
    delimiter: str
    margin: int
    comment: Row | None

    def split_at_spaces(self) -> None:
        """Let spaces separate the cells, if nothing else does."""
        if self.delimiter and all(len(row.cells) == 1 for row in self.rows):
            self.rows = [Row(line, cells[0].split()) for line, cells in self.rows]
            self.delimiter = " "
            if self.comment:
                self.comment = Row(self.comment.line, " ".join(self.comment.cells).split())

    def where(self, row: Row, column: int | None = None) -> str:
        """The place of a row or a cell, for a message."""
        place = f"{self.path}, {'line' if self.delimiter else 'row'} {row.line}"
        return place if column is None else f"{place}, column {column_letters(self.margin + column)}"

    def label(self, row: Row, column: int) -> Label:
        """The label in a cell. Programs that hold a column with gaps as floats write 3 as 3.0 or 3E+00."""
        cell = row.cell(column)
        if _ERROR_VALUE.fullmatch(cell):
            raise InputError(f"{self.where(row, column)}: the cell holds the spreadsheet error {cell}, not a label.")
        if _WHOLE_FLOAT.fullmatch(cell) and not self._has_fractions:
            number = float(cell.replace(",", "."))
            return int(number) if number.is_integer() else str(cell)
        return label_from_text(cell)

    def check_grid(self, bytes_per_cell: int) -> None:
        """Check the memory for every cell of the rectangle, which ragged rows can make far larger than the file."""
        cells = len(self.rows) * max(len(row.cells) for row in self.rows)
        limits.check_memory(bytes_per_cell * cells, f"Reading {self.path} as a grid", None)

    def check_spelling(self, labels: Iterable[Label]) -> None:
        """Warn of labels that are kept apart although they may be one, spelt two ways."""
        seen: dict[str, Label] = {}
        for label in labels:
            if (other := seen.setdefault(normalize("NFKC", str(label)).casefold().rstrip("."), label)) != label:
                warn(f"{self.path}: {other!r} and {label!r} were read as different labels. Check their spelling.")
                return

    def number(self, row: Row, column: int) -> str | None:
        """The number in a cell as Python writes it, or None if the cell holds none."""
        cell = row.cell(column)
        if isinstance(cell, Number) or (self._decimal_mark == "." and _PLAIN.fullmatch(cell)):
            return cell
        readings = _readings(cell)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if self._decimal_mark is None:
            raise InputError(
                f"{self.where(row, column)}: {cell!r} may mean {' or '.join(readings.values())}. "
                "Save the table with one decimal mark and no thousands separators."
            )
        return readings[self._decimal_mark]

    @cached_property
    def _has_fractions(self) -> bool:
        return any(re.fullmatch(r"[0-9]+[.,][0-9]*[1-9]0*", cell) for row in self.rows for cell in row.cells[:2])

    @cached_property
    def _decimal_mark(self) -> str | None:
        """What settles a cell such as 1,234: the other cells, or failing them the delimiter."""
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


def read_table(path: Path) -> Sheet:
    """The rows of a workbook or of delimited text. Empty rows and ``# comments`` are dropped."""
    data = read_bytes(path, _BYTES_PER_BYTE)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        delimiter = ""
        records = sheet_rows(data, path)
    else:
        delimiter, records = _records(decode(data, path), path)
    rows: list[Row] = []
    comment = None
    for line, cells in records:
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith(("# ", "```")) and cells != ["#"]:
            rows.append(Row(line, [cell if cell.isascii() else _plain_digits(cell) for cell in cells]))
        elif cells and not rows:
            comment = Row(line, [cells[0].lstrip("# "), *cells[1:]])
    if not rows:
        raise InputError(f"{path}: the table is empty.")
    if margin := min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows):
        rows = [Row(line, cells[margin:]) for line, cells in rows]
    return Sheet(path, rows, delimiter, margin, comment)


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return any(style.fullmatch(cell) for style in _STYLES.values())


def _plain_digits(cell: str) -> str:
    """East Asian keyboards type numbers in full-width forms."""
    return plain if re.search("[０-９]", cell) and is_number(plain := normalize("NFKC", cell)) else cell


def _readings(cell: str) -> dict[str, str]:
    return {mark: cell.translate(_UNGROUP[mark]) for mark, style in _STYLES.items() if style.fullmatch(cell)}


def _records(text: str, path: Path) -> tuple[str, list[tuple[int, list[str]]]]:
    if hint := re.match(r'"?sep=(.)"?[ ,;]*(?=\n)', text, re.IGNORECASE):  # Excel's way to name the delimiter
        delimiter = hint[1]
        text = text[hint.end() :]
    else:
        delimiter = _delimiter(text)
    needed = _BYTES_PER_CELL * text.count(delimiter) + _BYTES_PER_ROW * text.count("\n")
    limits.check_memory(needed, f"Reading {path}", None)
    if delimiter in '"\n':
        raise InputError(f"{path}, line 1: {delimiter!r} cannot separate cells.")
    # The csv module allows no space after a closing quote.
    text = re.sub(rf'"[^\S\n\t]+(?=[{re.escape(delimiter)}\n]|\Z)', '"', text) if delimiter != " " else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    records = []
    line = 1
    try:
        for cells in reader:
            records.append((line, [trimmed(cell) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: a quoted cell is not closed properly, or too long ({error}).") from None
    return delimiter, records


def _delimiter(text: str) -> str:
    """Each line votes, so that neither a title nor decimal commas decide."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:100_000]).split("\n") if not line.startswith("#")]
    votes: Counter[str] = Counter()
    for line in lines:
        counts = {mark: line.strip().count(mark) for mark in "\t;,"}
        if counts["\t"] or counts[";"]:
            counts[","] = len(re.findall(r",(?!\s)(?!(?<=[0-9],)[0-9])", line))
        if any(counts.values()):
            votes[max(counts, key=counts.__getitem__)] += 1
    if votes:
        return max("\t;,", key=votes.__getitem__)
    return "|" if sum("|" in line for line in lines) > 1 else ","
