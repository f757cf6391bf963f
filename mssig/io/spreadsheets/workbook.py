"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from mssig import limits
from mssig.errors import InputError, TooLargeError, suggestion, warn
from mssig.io.files import trimmed
from mssig.spelling import spelled

__all__ = ["Formula", "Number", "column_letters", "sheet_rows"]

_LAST_ROW = 2**20
_BYTES_PER_BYTE = 20
_PROSE = re.compile(r"read.?me|notes?|info(rmation)?|about|cover|contents|summary|instructions|legend", re.IGNORECASE)

_Rows = list[tuple[int, list[str]]]


class Number(str):
    """The text of a cell that the workbook holds as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


class Formula(str):
    """The text of a formula whose result the workbook does not hold."""

    __slots__ = ()


def column_letters(column: int) -> str:
    """The name that a spreadsheet gives a column: A for 0, AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def sheet_rows(data: bytes, path: Path, sheet: str | int | None) -> _Rows:
    """The numbered rows of a sheet, by default the first with data. A formula gives its stored value if it has one."""
    try:
        _check_archive(data, path)
        with _openpyxl_silenced():
            sheets = _sheets(data, path, sheet, values=False)
            name, rows = next(iter(sheets.items()), ("", []))
            if any(isinstance(cell, Formula) and cell for _, cells in rows for cell in cells):
                stored = dict(_sheets(data, path, name, values=True).get(name, []))
                for line, cells in rows:
                    for column, value in enumerate(stored.get(line, [])):
                        if isinstance(cells[column], Formula) and not isinstance(value, Formula):
                            cells[column] = value
    except (InputError, TooLargeError):
        raise
    except Exception as error:  # openpyxl and zipfile raise errors of every class on a damaged file
        raise InputError(f"{path}: this is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.") from None
    if len(sheets) > 1:
        others = list(sheets)[1:]
        warn(
            f"{path}: only the sheet {name!r} was read. Left out: {', '.join(map(repr, others))}. "
            f"Choose one as in {spelled(sheet=others[0])}."
        )
    return rows


@contextmanager
def _openpyxl_silenced() -> Iterator[None]:
    """openpyxl reports the styles and extensions that it does not keep.

    `warnings.catch_warnings` swaps the whole list of filters, which threads undo for each other. Adding one entry
    and removing it is safe in any order.
    """
    filters: Any = warnings.filters
    entry = ("ignore", None, Warning, re.compile("openpyxl"), 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        if entry in filters:
            filters.remove(entry)


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > limits.limit("file_size"):
            raise limits.too_large("file_size", f"{path} unpacks to {size:,} bytes", None)
        limits.check_memory(_BYTES_PER_BYTE * size, f"Reading {path}", None)
        if any(b"<!ENTITY" in archive.read(member).replace(b"\0", b"") for member in archive.infolist()):
            raise InputError(f"{path}: the workbook declares XML entities, which are refused. Save it again.")


def _sheets(data: bytes, path: Path, wanted: str | int | None, *, values: bool) -> dict[str, _Rows]:
    from openpyxl import load_workbook

    sheets: dict[str, _Rows] = {}
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    count = 0
    for sheet in _candidates(book.worksheets, wanted, path):
        sheet.reset_dimensions()  # Some programs record a wrong extent.
        for line, cells in zip(range(1, _LAST_ROW + 1), sheet.iter_rows(), strict=False):
            count += len(cells)
            if count > limits.limit("file_size") // 8:
                raise limits.too_large("file_size", f"{path} spans {count:,} cells of 8 bytes", None)
            texts = [_text(cell) for cell in cells]
            if values or any(texts):
                sheets.setdefault(sheet.title, []).append((line, texts))
                if len(sheets) > 1:
                    break
    return sheets


def _candidates(sheets: list[Any], wanted: str | int | None, path: Path) -> list[Any]:
    """The sheet that is wanted, or else all that are visible, with those that are named like prose last."""
    if wanted is None:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        return sorted(shown, key=lambda sheet: bool(_PROSE.fullmatch(sheet.title.strip())))
    names = [sheet.title for sheet in sheets]
    found = [sheet for sheet in sheets if sheet.title.strip().casefold() == str(wanted).strip().casefold()]
    if not found and isinstance(wanted, int):
        found = sheets[wanted - 1 : wanted]
    if not found:
        listed = ", ".join(map(repr, names))
        raise InputError(f"{path}: there is no sheet {wanted!r}.{suggestion(wanted, names)} The sheets are {listed}.")
    return found[:1]


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return Formula(trimmed(str(getattr(value, "text", value))))
    if value is None:  # A formula whose result is empty text has the type "str". One never computed has none.
        return "" if cell.data_type == "str" else Formula("")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Number(repr(value).removesuffix(".0"))
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    return trimmed(str(value))
