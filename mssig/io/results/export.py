"""Tables as CSV and as LaTeX."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Rational
from typing import TYPE_CHECKING, Any

from mssig.io.files import FilePath, atomic_path
from mssig.latex import latex_number, latex_text
from mssig.rationals import exact_text, show_number
from mssig.tabular import Table, gap_to_one, is_number, statement_of, table_of

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["csv_text", "is_nontrivial", "latex_table", "nontrivial_table", "to_csv", "to_latex"]

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n']")
_LONGEST_FRACTION = 24  # digits
_PROSE = 60  # characters; a column with a longer cell is wrapped


def to_csv(result: "xr.DataArray | xr.Dataset", path: FilePath | None = None) -> str:
    """A DataArray or a Dataset as CSV text, which is also written to `path` if there is one.

    One array of two dimensions is a matrix; anything else has a row for each entry. Fractions are written in
    full. A label that a spreadsheet would run as a formula gets an apostrophe in front. Values that rest on a
    sample come with their standard error.

    Parameters
    ----------
    result : xarray.DataArray or xarray.Dataset
        The values, with their labels.
    path : str or path-like, optional
        A file to write, in UTF-8. An earlier one is replaced only once this one is complete.

    Returns
    -------
    str
        The header and the rows, each ending in a line feed.

    Raises
    ------
    InputError
        If the result is of another kind, or the file cannot be written.

    References
    ----------
    Shafranovich, Y. (2005). Common format and MIME type for comma-separated values (CSV) files. RFC 4180.
    doi:10.17487/RFC4180

    Examples
    --------
    >>> print(ms.to_csv(ms.signature(ms.System.from_expression("1 & (2 | 3)"))))
    k,signature
    1,1/3
    2,2/3
    3,0
    """
    stated = statement_of(result)
    table = table_of(result, long=stated.samples is not None)
    if stated.samples is not None and "standard_error" not in table.header:
        columns = {"samples": stated.samples, "largest_standard_error": stated.error}
        table = Table("", [*table.header, *columns], [[*row, *columns.values()] for row in table.rows])
    return _delivered(csv_text(table), path)


def to_latex(result: "xr.DataArray | xr.Dataset", path: FilePath | None = None, *, nontrivial: bool = False) -> str:
    r"""A DataArray or a Dataset as a LaTeX ``tabular``, which is also written to `path` if there is one.

    It needs ``\usepackage{booktabs}``. The layout is that of `to_csv`. Fractions of up to 24 digits are set as
    fractions, and longer ones and floats to six digits.

    Parameters
    ----------
    result : xarray.DataArray or xarray.Dataset
        The values, with their labels.
    path : str or path-like, optional
        A file to write, in UTF-8. An earlier one is replaced only once this one is complete.
    nontrivial : bool, optional
        Print a row for each entry that is neither 0 nor 1, and no others, as papers print a survival signature.
        An entry that would round to 1 is set as 1 less a small number.

    Returns
    -------
    str
        The ``tabular`` environment. Labels are escaped, so that none is read as a command.

    Raises
    ------
    InputError
        If the result is of another kind, or the file cannot be written.

    References
    ----------
    Fear, S. (2020). Publication quality tables in LaTeX. The manual of booktabs. https://ctan.org/pkg/booktabs

    Examples
    --------
    >>> print(ms.to_latex(ms.signature(ms.System.from_expression("1 & (2 | 3)"))))
    \begin{tabular}{rr}
    \toprule
    k & signature \\
    \midrule
    $1$ & $\frac{1}{3}$ \\[2pt]
    $2$ & $\frac{2}{3}$ \\[2pt]
    $3$ & $0$ \\
    \bottomrule
    \end{tabular}
    >>> print(ms.to_latex(ms.survival_signature(ms.bridge()), nontrivial=True))
    \begin{tabular}{rr}
    \toprule
    working & survival\_signature \\
    \midrule
    $2$ & $\frac{1}{5}$ \\[2pt]
    $3$ & $\frac{4}{5}$ \\[2pt]
    \bottomrule
    \end{tabular}
    """
    return _delivered(latex_table(nontrivial_table(result) if nontrivial else table_of(result)), path)


def nontrivial_table(result: "xr.DataArray | xr.Dataset", title: str = "") -> Table:
    """A row for each entry that is neither 0 nor 1. Of a Dataset, the first variable decides."""
    table = table_of(result, title, long=True)
    column = -len(getattr(result, "data_vars", [result]))
    rows = [row for row in table.rows if is_nontrivial(row[column])]
    note = table.note if rows else f"Every entry is 0 or 1. {table.note}".strip()
    return replace(table, rows=rows, note=note, told_from_one=True)


def is_nontrivial(value: Any) -> bool:
    """Whether it is neither 0 nor 1. NaN, which stands for counts that cannot occur, is no entry at all."""
    return value not in (0, 1) and not (isinstance(value, float) and math.isnan(value))


def csv_text(table: Table) -> str:
    """The header and the rows."""
    stream = io.StringIO()
    # The writer quotes what holds a character of its line end, so that has both kinds, and is replaced.
    writer = csv.writer(stream, lineterminator="\r\n")
    for row in [table.header, *table.rows]:
        writer.writerow(map(_csv_cell, row))
        stream.seek(stream.tell() - 2)
        stream.write("\n")
        stream.truncate()
    return stream.getvalue()


def latex_table(table: Table) -> str:
    """A ``tabular`` with the rules of booktabs, and the note below it."""
    prose = [
        any(isinstance(row[i], str) and len(row[i]) > _PROSE for row in table.rows) for i in range(len(table.header))
    ]
    wrapped = rf"p{{{0.6 / max(sum(prose), 1):.2f}\linewidth}}"
    aligned = ["r" if numeric else "l" for numeric in table.numeric()]
    columns = [wrapped if long else alignment for long, alignment in zip(prose, aligned, strict=True)]
    lines = [rf"\begin{{tabular}}{{{''.join(columns)}}}", r"\toprule", _latex_row(table.header), r"\midrule"]
    lines += [_latex_row(row, told_from_one=table.told_from_one) for row in table.rows]
    lines.append(r"\bottomrule")
    if table.note:
        lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {latex_text(table.note)}}}")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _delivered(text: str, path: FilePath | None) -> str:
    if path is not None:
        with atomic_path(path) as temporary:
            temporary.write_bytes(text.encode(errors="replace"))
    return text


def _csv_cell(cell: Any) -> str:
    if is_number(cell):
        return exact_text(cell) if isinstance(cell, int | Fraction) else repr(float(cell))
    text = "" if cell is None else str(cell)
    return f"'{text}" if _FORMULA.match(text) else text


def _latex_row(row: Sequence[Any], *, told_from_one: bool = False) -> str:
    line = " & ".join(_latex_cell(cell, told_from_one) for cell in row)
    if line.startswith("("):  # The bracket would be read as an option of the rule above it.
        line = "{}" + line
    end = r"\\[2pt]" if r"\frac" in line else r"\\"
    return f"{line} {end}"


def _latex_cell(cell: Any, told_from_one: bool) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not is_number(cell):
        return latex_text(cell)
    if not isinstance(cell, Rational) and math.isnan(cell):
        return "--"
    if not isinstance(cell, Rational) and math.isinf(cell):
        return r"$\infty$" if cell > 0 else r"$-\infty$"
    text = show_number(cell, _LONGEST_FRACTION)
    if "/" in text:
        return f"${latex_number(cell)}$"
    if told_from_one and (gap := gap_to_one(cell, text)):
        text = f"1 - {gap}"
    digits, _, exponent = text.partition("e")
    return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
