"""Results laid out as tables, and shown as plain text or as HTML."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from html import escape
from itertools import product
from math import prod
from numbers import Real
from typing import Any

import numpy as np

from mssig import limits
from mssig.accuracy import Measured
from mssig.errors import InputError
from mssig.rationals import show_number

__all__ = ["Table", "gap_to_one", "is_number", "method_note", "one_line", "statement_of", "table_of"]


@dataclass(frozen=True)
class Table:
    """Cells are numbers, or anything else, which counts as text. None is an empty cell.

    A long fraction is shown as a decimal, and if the table is `uniform`, so is the rest of its column.
    If it is `told_from_one`, a decimal that would round up to 1 is shown as ``1 - 3e-09``.
    """

    title: str
    header: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    uniform: bool = True
    told_from_one: bool = False

    def text(self, most: int | None = None) -> str:
        """Aligned columns. Past `most` rows, those in the middle are left out."""
        cells = [list(map(one_line, row)) for row in self._shown(most)]
        numeric = self.numeric()
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["  ".join(map(_padded, row, widths, numeric)).rstrip() for row in cells]
        return "\n".join(filter(None, [one_line(self.title), *lines, self.note]))

    def html(self, most: int | None = None) -> str:
        """One ``<table>``. Past `most` rows, those in the middle are left out."""
        styles = [f' style="text-align:{"right" if right else "left"}"' for right in self.numeric()]

        def line(row: Sequence[Any], tag: str) -> str:
            pairs = zip(row, styles, strict=True)
            return f"<tr>{''.join(f'<{tag}{style}>{_inert(cell)}</{tag}>' for cell, style in pairs)}</tr>"

        header, *rows = self._shown(most)
        caption = f"<caption>{_inert(self.title)}</caption>" if self.title else ""
        note = f'<tfoot><tr><td colspan="{len(header)}">{_inert(self.note)}</td></tr></tfoot>' if self.note else ""
        body = "".join(line(row, "td") for row in rows)
        return f"<table>{caption}<thead>{line(header, 'th')}</thead><tbody>{body}</tbody>{note}</table>"

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers alone."""
        return [all(row[i] is None or is_number(row[i]) for row in self.rows) for i in range(len(self.header))]

    def _shown(self, most: int | None) -> list[list[str]]:
        """The header and the rows as text. Of `most` rows, two thirds come from the top and the rest from the end."""
        header = list(map(_shown, self.header))
        if not most or len(self.rows) <= most:
            return [header, *self._texts(self.rows)]
        from_top = most - most // 3
        body = self._texts([*self.rows[:from_top], *self.rows[len(self.rows) - most // 3 :]])
        return [header, *body[:from_top], ["..."] * len(header), *body[from_top:]]

    def _texts(self, rows: Sequence[Sequence[Any]]) -> list[list[str]]:
        columns = [self._column_texts(cells) for cells in zip(*rows, strict=True)]
        return [list(row) for row in zip(*columns, strict=True)]

    def _column_texts(self, cells: Sequence[Any]) -> list[str]:
        shown = [(cell, _shown(cell)) for cell in cells]
        if self.uniform and any(type(cell) is Fraction and "." in text for cell, text in shown):
            shown = [(cell, show_number(cell, 0) if "/" in text and is_number(cell) else text) for cell, text in shown]
        if self.told_from_one:
            return [f"1 - {gap}" if (gap := gap_to_one(cell, text)) else text for cell, text in shown]
        return [text for _, text in shown]


def table_of(result: Any, title: str = "", *, long: bool = False) -> Table:
    """The table of a DataArray or a Dataset.

    One array of two dimensions is a matrix, unless `long`. Otherwise there is a row for each entry, with a
    column for each dimension and each variable.
    """
    import xarray as xr

    if not isinstance(result, xr.DataArray | xr.Dataset):
        raise InputError(f"A table is made from a DataArray or a Dataset, not from {type(result).__name__}.")
    named = dict(result.data_vars) if isinstance(result, xr.Dataset) else {result.name or "value": result}
    dims = list(result.dims)
    note = method_note(result)
    entries = len(named) * prod(result.sizes.values())
    limits.check("tensor_entries", entries, "The table has {} cells", "select a part of the result")
    limits.check_memory(entries * (160 + 16 * len(dims)), "The table", "select a part of the result")
    # A stacked dimension has several names, and a tuple for each label.
    names = [list(result.indexes[dim].names) if dim in result.indexes else [dim] for dim in dims]
    labels = [
        [label if len(parts) > 1 else (label,) for label in result[dim].values.tolist()]
        for dim, parts in zip(dims, names, strict=True)
    ]
    if "state" in dims and "performance" in result["state"].coords and result["performance"].dims == ("state",):
        axis = dims.index("state")
        names[axis].append("performance")
        labels[axis] = list(zip(result["state"].values.tolist(), result["performance"].values.tolist(), strict=True))
    arrays = [array.variable.set_dims(dict(result.sizes)).transpose(*dims).values for array in named.values()]
    if not long and len(arrays) == 1 and list(map(len, names)) == [1, 1]:
        header = [f"{dims[0]} \\ {dims[1]}", *(label for (label,) in labels[1])]
        return Table(title, header, [[*x, *row] for x, row in zip(labels[0], arrays[0].tolist(), strict=True)], note)
    columns = [array.ravel().tolist() for array in arrays]
    rows = [[*sum(place, ()), *values] for place, *values in zip(product(*labels), *columns, strict=True)]
    return Table(title, [*(name for parts in names for name in parts), *named], rows, note)


def statement_of(result: Any) -> Measured:
    """What a finished result says of its method and error. A plain number says nothing."""
    if isinstance(result, Measured):
        return replace(result, error=None) if result.exact and not result.samples else result
    if not hasattr(result, "attrs"):
        return Measured(np.empty(0), None, None)
    return Measured.stated_by(result)


def method_note(result: object) -> str:
    """A sentence on how far a finished result, or a `Measured`, can be trusted; empty if it is exact."""
    stated = statement_of(result)
    # A single error is shown as it is, even if it is infinite.
    error = stated.error if np.ndim(stated.error) == 0 else stated.largest_error
    if stated.samples:
        bound = "" if error is None else f"; standard error up to {float(error):.2g}"
        return f"Estimated from {stated.samples:,} samples{bound}."
    if error is None:
        return ""
    return f"Numerical ({stated.method or 'floats'}); error up to {float(error):.1g}."


def gap_to_one(cell: Any, text: str) -> str:
    """By how much the cell is below 1, if its `text` reads as 1. Otherwise empty."""
    is_rounded_up = is_number(cell) and cell < 1 and text.rstrip("0") in ("1", "1.")
    return show_number(1 - cell, 0, 3) if is_rounded_up else ""


def is_number(cell: object) -> bool:
    """Whether the cell is a number, and not a truth value."""
    return isinstance(cell, Real) and not isinstance(cell, bool)


def one_line(text: str) -> str:
    """The text with line breaks and terminal controls spelled out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _shown(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if is_number(cell):
        return show_number(cell)
    return "" if cell is None else str(cell)


def _padded(text: str, width: int, on_the_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if on_the_right else text + padding


def _inert(text: str) -> str:
    """Notebooks would typeset what stands between two dollar signs in one element."""
    return escape(text).replace("$", "<span>$</span>")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
