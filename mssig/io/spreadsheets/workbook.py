"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from mssig import limits
from mssig.errors import InputError, TooLargeError, warn
from mssig.io.files import trimmed

__all__ = ["Number", "column_letters", "sheet_rows"]

_LAST_ROW = 2**20
_BYTES_PER_BYTE = 20
_PROSE = re.compile(r"read.?me|notes?|info(rmation)?|about|cover|contents|summary|instructions|legend", re.IGNORECASE)

_Rows = list[tuple[int, list[str]]]


class Number(str):
    """The text of a cell that the workbook holds as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


def column_letters(column: int) -> str:
    """The name that a spreadsheet gives a column: A for 0, AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def sheet_rows(data: bytes, path: Path) -> _Rows:
    """The numbered rows of the first sheet of data. A formula gives its stored value, or else its text."""
    try:
        _check_archive(data, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl reports styles and extensions that it does not keep
            sheets = _sheets(data, path, values=False)
            name, rows = next(iter(sheets.items()), ("", []))
            if any(cell.startswith("=") for _, cells in rows for cell in cells):
                stored = dict(_sheets(data, path, values=True).get(name, []))
                for line, cells in rows:
                    for column, value in enumerate(stored.get(line, [])):
                        cells[column] = value or cells[column]
    except (InputError, TooLargeError):
        raise
    except Exception as error:  # openpyxl and zipfile raise errors of every class on a damaged file
        raise InputError(f"{path}: this is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.") from None
    if len(sheets) > 1:
        warn(f"{path}: only the sheet {name!r} was read. Left out: {', '.join(map(repr, list(sheets)[1:]))}.")
    return rows


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > limits.limit("file_size"):
            raise limits.too_large("file_size", f"{path} unpacks to {size:,} bytes", None)
        limits.check_memory(_BYTES_PER_BYTE * size, f"Reading {path}", None)
        if any(b"<!ENTITY" in archive.read(member).replace(b"\0", b"") for member in archive.infolist()):
            raise InputError(f"{path}: the workbook declares XML entities, which are refused. Save it again.")


def _sheets(data: bytes, path: Path, *, values: bool) -> dict[str, _Rows]:
    from openpyxl import load_workbook

    sheets: dict[str, _Rows] = {}
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    count = 0
    for sheet in sorted(book.worksheets, key=lambda sheet: bool(_PROSE.fullmatch(sheet.title.strip()))):
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # Some programs record a wrong extent.
        for line, cells in zip(range(1, _LAST_ROW + 1), sheet.iter_rows(values_only=True), strict=False):
            count += len(cells)
            if count > limits.limit("file_size") // 8:
                raise limits.too_large("file_size", f"{path} spans {count:,} cells of 8 bytes", None)
            if any(texts := [_text(cell) for cell in cells]):
                sheets.setdefault(sheet.title, []).append((line, texts))
                if len(sheets) > 1:
                    break
    return sheets


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Number(repr(value).removesuffix(".0"))
    return "" if value is None else trimmed(str(getattr(value, "text", value)))
