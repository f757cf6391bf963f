"""What the user says about a table. The names are the same in Python, in model files and in the command."""

import codecs
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from mssig.errors import InputError
from mssig.spelling import spelled

__all__ = ["TABLE_OPTIONS", "TableOptions", "options_from_words"]

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}
_TRUTH = {"yes": True, "true": True, "no": False, "false": False, "none": False}


@dataclass
class TableOptions:
    """None leaves a matter to the reader. Columns, sheets and lines are counted from 1."""

    columns: Sequence[str | int] | None = None
    layout: str | None = None
    header: bool | int | None = None
    index: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.columns, str):
            self.columns = [_number_or_text(piece) for piece in self.columns.split(",")]
        if self.columns is not None:
            listed = list(self.columns) if isinstance(self.columns, Iterable) else []
            _require(bool(listed) and all(map(_is_place, listed)), "headings, or numbers from 1", columns=self.columns)
            _require(len(set(listed)) == len(listed), "each column once", columns=listed)
            self.columns = [column if isinstance(column, str) else int(column) for column in listed]
        if not isinstance(self.header, bool | None):
            is_line = isinstance(self.header, int) and self.header > 0
            _require(is_line, "yes or no, or the number of its line, counted from 1", header=self.header)
        _require(isinstance(self.index, bool | None), "yes or no", index=self.index)
        _require(self.sheet is None or _is_place(self.sheet), "a name, or a number from 1", sheet=self.sheet)
        if self.delimiter is not None:
            self.delimiter = _DELIMITERS.get(str(self.delimiter).lower(), str(self.delimiter))
            usable = len(self.delimiter) == 1 and self.delimiter not in '"\n'
            _require(usable, "one character, 'tab' or 'space'", delimiter=self.delimiter)
        if self.decimal is not None:
            _require(str(self.decimal) in _DECIMALS, "'.' or ','", decimal=self.decimal)
            self.decimal = _DECIMALS[self.decimal]
        if self.encoding is not None:
            _require(_is_encoding(self.encoding), "a name such as utf-8 or cp1252", encoding=self.encoding)

    def given(self) -> dict[str, Any]:
        """The options that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}


TABLE_OPTIONS = tuple(field.name for field in fields(TableOptions))


def options_from_words(words: dict[str, str]) -> dict[str, Any]:
    """The options that were typed on a command line, as Python takes them."""
    options: dict[str, Any] = dict(words)
    for name in words.keys() & {"header", "index"}:
        options[name] = _TRUTH.get(words[name].strip().lower(), _number_or_text(words[name]))
    if "sheet" in words:
        options["sheet"] = _number_or_text(words["sheet"])
    return options


def _number_or_text(word: str) -> str | int:
    word = word.strip()
    return int(word) if word.isdecimal() and len(word) < 10 else word


def _is_place(value: object) -> bool:
    return isinstance(value, str) or (isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0)


def _is_encoding(name: object) -> bool:
    try:
        return isinstance(name, str) and isinstance(codecs.encode("a", name), bytes)
    except (LookupError, ValueError, TypeError):
        return False


def _require(holds: bool, wanted: str, **option: Any) -> None:
    if not holds:
        ((name, value),) = option.items()
        shown = spelled(**option) if isinstance(value, str | int) else f"{name} {value!r}"
        raise InputError(f"{shown} cannot be used: give {wanted}.")
