"""Rows that are neither header nor data: titles, remarks, rules and units."""

import re

from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row, Sheet, is_number
from mssig.io.spreadsheets.delimited import Quoted
from mssig.io.spreadsheets.looks import recurs_below

__all__ = ["first_filled", "is_out_of_line", "is_title", "is_units", "spans_columns"]

_PROSE = re.compile(r"(?i)\b(of|the|for|minimal)\b")
_ABOUT_SETS = re.compile(r"(?i)\b(paths?|cuts?|(path|cut)?sets?)\b")
_UNIT = re.compile(r"[\[(][^,]{1,12}[\])]|(in_)?(seconds|minutes|hrs?|hours|days|years|cycles|km)")


def spans_columns(row: Row, below: list[Row]) -> bool:
    """Whether the row may be the upper one of two headers, with one heading over several columns."""
    return (
        bool(below)
        and row.filled < below[0].filled
        and not any(map(is_number, row.cells))
        and not recurs_below(row, below)
    )


def is_units(row: Row) -> bool:
    """Whether the row is a rule, or has one unit such as ``[h]`` and nothing else."""
    units = {keyword(cell) for cell in row.cells if cell.strip("-")}
    return len(units) < 2 and not row.cells[0].strip("-") and all(map(_UNIT.fullmatch, units))


def is_out_of_line(sheet: Sheet, row: Row, below: list[Row], usual: int) -> bool:
    """Whether a row is much shorter than the `usual` ones, or has more words than they have cells."""
    if not below or recurs_below(row, below):
        return False
    if sheet.delimiter == " " and row.filled > max(other.filled for other in below) + 1:
        return True
    # Single words right above too many numbers are a header above decimal commas.
    is_header = (
        row.filled > 1 and " " not in "".join(row.cells) + sheet.delimiter and any(map(is_number, below[0].cells))
    )
    return row.filled < max(usual - 1, 2) <= usual and not is_header


def is_title(sheet: Sheet, row: Row, below: list[Row]) -> bool:
    """Prose above the table: a rule, a remark such as ``Date: ...``, or a phrase that is found nowhere else."""
    if first_filled(row).endswith(":"):
        return not any(first_filled(other).endswith(":") for other in below[-1:])
    if not "".join(row.cells).strip("-=_ "):
        return True
    phrase = " ".join(row.cells).strip()
    if recurs_below(row, below) or " " not in phrase:
        return False
    if sheet.delimiter == " ":
        return not any(isinstance(cell, Quoted) for cell in row.cells) and bool(_PROSE.search(phrase))
    cells = [cell for other in below if other.filled > 1 for cell in other.cells]
    wordier = phrase.count(" ") > 2 and bool(cells) and not any(" " in cell for cell in cells)
    return row.filled == 1 and (wordier or bool(_ABOUT_SETS.search(phrase)))


def first_filled(row: Row) -> str:
    return next(filter(None, row.cells))
