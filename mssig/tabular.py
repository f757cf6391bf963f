"""Results laid out as tables, and shown as plain text or as HTML."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import product
from math import prod
from numbers import Real
from typing import Any

from mssig import limits
from mssig.errors import InputError
from mssig.rationals import show_number

__all__ = ["Table", "is_number", "method_note", "one_line", "table_of"]


@dataclass(frozen=True)
class Table:
    """Cells are numbers, or anything else, which counts as text. None is an empty cell.

    A long fraction is shown as a decimal, and if the table is `uniform`, so is the rest of its column.
    """

    title: str
    header: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    uniform: bool = True

    def text(self, most: int | None = None) -> str:
        """Aligned columns. Past `most` rows, those in the middle are left out."""
        cells, numeric = [list(map(one_line, row)) for row in self._shown(most)], self.numeric()
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = [
            "  ".join(
                " " * (width - _width(cell)) + cell if right else cell + " " * (width - _width(cell))
                for cell, width, right in zip(row, widths, numeric, strict=True)
            ).rstrip()
            for row in cells
        ]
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
        cut = most is not None and len(self.rows) > most
        rows = [*self.rows[: most - most // 3], *self.rows[-(most // 3) :]] if most and cut else self.rows
        columns = []
        for cells in zip(*rows, strict=True):
            texts = list(map(_shown, cells))
            if self.uniform and any(type(x) is Fraction and "." in text for x, text in zip(cells, texts, strict=True)):
                texts = [
                    show_number(x, 0) if "/" in text and is_number(x) else text
                    for x, text in zip(cells, texts, strict=True)
                ]
            columns.append(texts)
        body = list(map(list, zip(*columns, strict=True)))
        if most and cut:
            body.insert(most - most // 3, ["..."] * len(self.header))
        return [list(map(_shown, self.header)), *body]


def table_of(result: Any, title: str = "", *, long: bool = False) -> Table:
    """The table of a DataArray or a Dataset.

    One array of two dimensions is a matrix, unless `long`. Otherwise there is a row for each entry, with a
    column for each dimension and each variable.
    """
    import xarray as xr

    if not isinstance(result, xr.DataArray | xr.Dataset):
        raise InputError(f"A table is made from a DataArray or a Dataset, not from {type(result).__name__}.")
    named = dict(result.data_vars) if isinstance(result, xr.Dataset) else {result.name or "value": result}
    dims, note = list(result.dims), method_note(result.attrs)
    entries = len(named) * prod(result.sizes.values())
    limits.check("tensor_entries", entries, "The table has {} cells", "select a part of the result")
    limits.check_memory(entries * (160 + 16 * len(dims)), "The table", "select a part of the result")
    names = [list(result.indexes[dim].names) if dim in result.indexes else [dim] for dim in dims]
    labels = [
        [x if len(own) > 1 else (x,) for x in result[dim].values.tolist()] for dim, own in zip(dims, names, strict=True)
    ]
    arrays = [array.variable.set_dims(dict(result.sizes)).transpose(*dims).values for array in named.values()]
    if not long and len(arrays) == 1 and list(map(len, names)) == [1, 1]:
        header = [f"{dims[0]} \\ {dims[1]}", *(label for (label,) in labels[1])]
        return Table(title, header, [[*x, *row] for x, row in zip(labels[0], arrays[0].tolist(), strict=True)], note)
    columns = [array.ravel().tolist() for array in arrays]
    rows = [[*sum(place, ()), *values] for place, *values in zip(product(*labels), *columns, strict=True)]
    return Table(title, [*(name for own in names for name in own), *named], rows, note)


def method_note(attrs: Mapping[Any, Any]) -> str:
    """A sentence on how far the values can be trusted; empty if they are exact."""
    if "samples" in attrs:
        bound = f"; standard error up to {float(attrs['standard_error']):.2g}" if "standard_error" in attrs else ""
        return f"Estimated from {attrs['samples']:,} samples{bound}."
    return f"Numerical ({attrs.get('method', 'floats')}); error up to {attrs['error']:.1g}." if "error" in attrs else ""


def is_number(cell: object) -> bool:
    """Whether the cell is a number, and not a truth value."""
    return isinstance(cell, Real) and not isinstance(cell, bool)


def one_line(text: str) -> str:
    """The text with line breaks and terminal controls spelled out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _shown(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return show_number(cell) if is_number(cell) else "" if cell is None else str(cell)


def _inert(text: str) -> str:
    """Notebooks would typeset what stands between two dollar signs in one element."""
    return escape(text).replace("$", "<span>$</span>")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
