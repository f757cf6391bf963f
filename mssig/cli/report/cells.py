"""Tables as the report shows them: few digits, bars behind numbers, and marked verdicts."""

from collections.abc import Sequence
from html import escape
from math import isfinite
from typing import Any, NamedTuple

from mssig.cli.report.wording import is_short, number
from mssig.tabular import Table, is_number
from mssig.verdict import Verdict

__all__ = ["Bar", "Figures", "table_html"]

_UNBROKEN = 8  # characters of a heading that stays on one line


class Bar(NamedTuple):
    """A number, in front of a bar that fills the cell at `full`. It may come with its own `text`."""

    value: Any
    full: Any
    text: str = ""


class Figures(str):
    """A number that is already written out."""


def table_html(table: Table) -> str:
    """Its caption, header, rows and note. A heading of the form (group, name) shares its group with its neighbours."""
    columns = [_column(cells) for cells in zip(*table.rows, strict=True)]
    kinds = [kind for kind, _ in columns] or ["text"] * len(table.header)
    rows = zip(*(cells for _, cells in columns), strict=True)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    caption = f'<p class="title">{escape(table.title)}</p>' if table.title else ""
    note = f'<p class="note">{escape(table.note)}</p>' if table.note else ""
    whole = f"<table><thead>{_header(table.header, kinds)}</thead><tbody>{body}</tbody></table>"
    return f'{caption}<div class="table">{whole}</div>{note}'


def _header(header: Sequence[Any], kinds: list[str]) -> str:
    pairs = [heading if isinstance(heading, tuple) else ("", heading) for heading in header]
    groups: list[list[Any]] = []
    for group, _ in pairs:
        if groups and groups[-1][0] == group:
            groups[-1][1] += 1
        else:
            groups.append([group, 1])
    above = "".join(f'<th colspan="{span}">{escape(str(group))}</th>' for group, span in groups)
    below = ""
    for (_, name), kind in zip(pairs, kinds, strict=True):
        below += f'<th class="{kind}{" whole" if len(str(name)) <= _UNBROKEN else ""}">{escape(str(name))}</th>'
    return (f'<tr class="groups">{above}</tr>' if any(group for group, _ in groups) else "") + f"<tr>{below}</tr>"


def _column(cells: Sequence[Any]) -> tuple[str, list[str]]:
    """The class of a column, and its cells. Fractions are shown only if all in the column are short."""
    values = [cell.value if isinstance(cell, Bar) else cell for cell in cells]
    as_fractions = all(is_short(value) for value in values if is_number(value))
    kind = "number" if any(is_number(value) or isinstance(value, Figures) for value in values) else "text"
    return kind, [_cell(cell, kind, as_fractions) for cell in cells]


def _cell(cell: Any, kind: str, as_fractions: bool) -> str:
    if isinstance(cell, Verdict):
        answer = "yes" if cell else "no"
        return f'<td><span class="{answer}">{answer}</span>{"" if cell.exact else " <small>numerical</small>"}</td>'
    style, written = "", ""
    if isinstance(cell, Bar):
        cell, full, written = cell
        if full and isfinite(share := float(cell / full)):
            kind, style = f"{kind} bar", f' style="--share:{share:.1%}"'
    if written:
        text = written
    elif not is_number(cell):
        text = "" if cell is None else str(cell)
    elif as_fractions and cell.denominator > 1:
        text = str(cell)
    else:
        text = number(int(cell) if as_fractions else cell)
    if is_number(cell) and not cell:
        kind += " zero"
    if is_number(cell) or isinstance(cell, Figures):
        kind += " whole"
    return f'<td class="{kind}"{style}>{escape(text)}</td>'
