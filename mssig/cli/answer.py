"""A command's result, printed in one of the four formats."""

import io
import json
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from mssig.cli.options import Format, Output
from mssig.io.results.export import csv_text, latex_table
from mssig.rationals import exact_text
from mssig.tabular import Table, one_line
from mssig.verdict import Verdict

__all__ = ["Answer", "by_key"]


@dataclass(frozen=True)
class Answer:
    """`data` is for JSON, `tables` for CSV and LaTeX, and `display` (the tables by default) for people.

    Text in `display` is a paragraph, or a list of lines.
    """

    data: Mapping[str, Any]
    tables: Sequence[Table]
    display: Sequence[Table | str | list[str]] = ()

    def show(self, output: Output) -> None:
        """Print the whole at once, so that a failure leaves no part of it."""
        if output.format is Format.json:
            text = json.dumps(_plain(self.data, output.decimals), allow_nan=False) + "\n"
        elif output.format is Format.table:
            text = "\n\n".join(_block(part, output.decimals) for part in self.display or self.tables if part) + "\n"
        else:
            write = csv_text if output.format is Format.csv else latex_table
            text = "\n".join(write(_rounded(table) if output.decimals else table) for table in self.tables)
        if output.format is not Format.table and isinstance(sys.stdout, io.TextIOWrapper):
            # Only a table is for the terminal. The other formats are read by programs, whatever the locale.
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        sys.stdout.write(text)
        sys.stdout.flush()


def by_key(items: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The data of one system as they are. Of several, each key has a list, with None for a system that lacks it."""
    if len(items) == 1:
        return items[0]
    keys = dict.fromkeys(key for item in items for key in item)
    return {key: [item.get(key) for item in items] for key in keys}


def _block(part: Table | str | list[str], decimals: bool) -> str:
    if isinstance(part, Table):
        return (_rounded(part) if decimals else part).text()
    return "\n".join(map(one_line, [part] if isinstance(part, str) else part))


def _rounded(table: Table) -> Table:
    return replace(table, rows=[[_decimal(x) if isinstance(x, Fraction) else x for x in row] for row in table.rows])


def _decimal(number: Fraction) -> float | int:
    return number.numerator if number.denominator == 1 else float(number)


def _plain(value: Any, decimals: bool) -> Any:
    """What JSON can hold: fractions as text, arrays as nested lists, and null for a number that is not finite."""
    if isinstance(value, Fraction):
        return _decimal(value) if decimals else exact_text(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, int) and abs(value) > 2**53:  # Many readers of JSON would round it.
        return exact_text(value)
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        return [_plain(item, decimals) for item in value]
    if isinstance(value, Verdict):
        value = {"holds": bool(value), "exact": value.exact, "reason": value.reason, "witness": value.witness}
    if isinstance(value, Mapping):
        return {str(key): _plain(item, decimals) for key, item in value.items()}
    if hasattr(value, "dtype"):
        return _plain(getattr(value, "values", value).tolist(), decimals)
    return str(value)
