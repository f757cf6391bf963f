"""Observed lifetimes in a table."""

import re
from collections import Counter
from typing import Literal

import numpy as np

from mssig.errors import InputError, one_of, suggestion, warn
from mssig.io.files import FilePath, as_path, keyword, located
from mssig.io.spreadsheets.cells import TITLE_ROWS, Row, Sheet, is_number, read_table
from mssig.labels import Components, Label, as_components, show_set
from mssig.lifetimes.laws.empirical import Empirical
from mssig.progress import Progress
from mssig.seeds import Seed

__all__ = ["read_lifetimes"]

_NO_COMPONENT = re.compile(
    r"|#|(sample|run|test|trial|unit|system|row|obs|observation|replicate)(_?(id|no\.?|number|#))?|id|no\.?|nr\.?"
    r"|index|unnamed:_0|date|notes?|comments?|remarks?|description"
)
_UNIT = re.compile(r"[\[(]?(in_)?(s|sec|seconds|min|minutes|h|hrs?|hours|d|days|weeks|months|y|years|cycles|km)[\])]?")
_SUMMARY = re.compile(r"(grand_)?(total|sum|mean|average|median):?")


def read_lifetimes(
    path: FilePath, *, components: Components | None = None, ties: Literal["error", "random"] = "error", seed: Seed = 0
) -> Empirical:
    """The `Empirical` law of a CSV, TSV or xlsx table with a row for each observation and a column for each component.

    The header gives the labels; without one they are 1..n. Columns of text, and those with a heading such as
    ``id``, ``run`` or ``notes``, are left out.

    Parameters
    ----------
    path : str or path-like
        The table. Its delimiter, decimal mark and encoding are found from its contents.
    components : int or iterable of labels, optional
        The columns to take, by heading; ``T1`` or ``component 1`` will do for the component 1. For a table without
        a header, the labels of all its columns.
    ties : {"error", "random"}
        Whether equal lifetimes in one row are refused, or put in a random order.
    seed : int, numpy.random.Generator or None
        The seed of that random order.

    Returns
    -------
    Empirical
        The law that gives each row the same probability.

    Raises
    ------
    InputError
        Naming the line and the column of a cell that is empty, negative or no number, or the line of a tie.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Shafranovich, Y. (2005). Common format and MIME type for comma-separated values (CSV) files. RFC 4180.
    doi:10.17487/RFC4180

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "hours.csv")
    ...     _ = path.write_text("run;pump;valve\\n1;3,5;0,25\\n2;1;2\\n")
    ...     ms.read_lifetimes(path)
    ms.Empirical([[3.5, 0.25], [1.0, 2.0]], components=['pump', 'valve'])
    """
    refuse_ties = one_of(ties, ("error", "random"), "ties") == "error"
    wanted = None if components is None else as_components(components)
    table = read_table(as_path(path))
    if " " in (last := table.rows[-1].cells[0]) and not is_number(last):
        table.split_at_spaces()
    table.check_grid(48)
    header, rows = _split(table, wanted)
    columns = _columns(table, header, rows, wanted)
    samples = np.empty((len(rows), len(columns)))
    with Progress("Reading the lifetimes", len(rows)) as progress:
        for values, row in zip(samples, rows, strict=True):
            times = [_lifetime(table, row, column, label) for label, column in columns.items()]
            values[:] = times
            if refuse_ties and len(set(times)) < len(times):
                time = Counter(times).most_common(1)[0][0]
                tied = show_set(label for label, lifetime in zip(columns, times, strict=True) if lifetime == time)
                raise InputError(
                    f"{table.where(row)}: the components {tied} tie at {time}. Signatures need distinct lifetimes; "
                    "break ties at random with ties='random' (--ties random on the command line)."
                )
            progress.advance()
    with located(table.path):
        return Empirical(samples, list(columns), ties=ties, seed=seed)


def _split(table: Sheet, wanted: tuple[Label, ...] | None) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the observations. Titles above them are dropped."""
    first = next((i for i, row in enumerate(table.rows) if any(map(is_number, row.cells))), 0)
    # Above the numbers, dashes are a rule or stand for no unit. Among them they are missing lifetimes.
    rows = [row for i, row in enumerate(table.rows) if i > first or "".join(row.cells).strip("-")] or table.rows
    start = 0
    width = Counter(row.filled for row in rows[-100:]).most_common(1)[0][0]
    while start + 1 < min(len(rows), TITLE_ROWS) and not is_number(next(filter(None, rows[start].cells))):
        row, following = rows[start : start + 2]
        short = row.filled < max(width - 1, 2) <= width and sum(map(is_number, row.cells)) < 2
        if not short and (any(map(is_number, following.cells)) or following.filled < row.filled or _units(following)):
            break
        start += 1
    header, body = rows[start], rows[start + 1 :]
    if not _is_header(table, header, body, wanted):
        if start and table.delimiter == "," and width == 2 and " " not in rows[start - 1].cells[0]:
            raise InputError(f"{table.where(header)}: the row has more cells than the header. Use decimal points.")
        if table.comment and len(table.comment.cells) == width > 1 and " " not in "".join(table.comment.cells):
            return table.comment, rows[start:]
        return None, rows[start:]
    body = [row for row in body if row.cells != header.cells or all(map(is_number, row.cells))]
    if body and len(_units(body[0])) == 1:
        del body[0]
    while body and _SUMMARY.fullmatch(keyword(body[-1].cells[0])):
        summary = body.pop()
        warn(f"{table.where(summary)}: the row {summary.cells[0]!r} is no observation, and was left out.")
    if not body:
        raise InputError(f"{table.path}: the table has a header but no lifetimes.")
    return header, body


def _units(row: Row) -> set[str]:
    """The units of time in a row that has nothing else."""
    words = {keyword(cell) for cell in row.cells if cell.strip("-")}
    return words if all(map(_UNIT.fullmatch, words)) else set()


def _is_header(table: Sheet, first: Row, rest: list[Row], wanted: tuple[Label, ...] | None) -> bool:
    labels = [table.label(first, i) for i in range(len(first.cells))]
    numbers = [label for label in labels if is_number(str(label))]
    whole = all(isinstance(label, int) for label in numbers)
    below = [cell for row in rest[:100] for cell in row.cells if is_number(cell)]
    named = wanted is not None and set(wanted) <= set(labels)
    words = [i for i, cell in enumerate(first.cells) if cell and not is_number(cell)]
    if not numbers or (words and named):
        return True
    if not rest or not (whole or named) or len(set(numbers)) < len(numbers):
        return False
    if any(is_number(rest[0].cell(i)) or _NO_COMPONENT.fullmatch(keyword(first.cells[i])) for i in words):
        return True
    # Whole numbers may be labels or lifetimes.
    counting = named or set(numbers) in ({*range(1, len(numbers) + 1)}, {*range(len(numbers))})
    decimals = sum(not cell.isdigit() for cell in below) > 0.5 * len(below)
    if counting and len(numbers) > 1 and all(set(row.cells) == set(first.cells) for row in rest):
        raise InputError(
            f"{table.where(first)}: this row may be a header or an observation, since all rows hold the same "
            "numbers. Add a first column headed 'run', with the labels beside that heading."
        )
    if counting != decimals:
        warn(f"{table.where(first)}: this row of whole numbers was read as the labels of the components.")
    return counting or decimals


def _columns(table: Sheet, header: Row | None, rows: list[Row], wanted: tuple[Label, ...] | None) -> dict[Label, int]:
    """The column of each component."""
    width = max(len(row.cells) for row in rows)
    numeric = [i for i in range(width) if any(is_number(row.cell(i)) for row in rows)]
    if header is None:
        numeric = list(range(numeric[0], numeric[-1] + 1)) if numeric else []  # Only the outer columns may be text.
        if wanted and len(wanted) != len(numeric):
            raise InputError(
                f"{table.path}: the table has no header and {len(numeric)} columns, for {len(wanted)} components."
            )
        return dict(zip(wanted or range(1, len(numeric) + 1), numeric, strict=True))
    for row in rows:
        if any(map(is_number, row.cells[len(header.cells) :])):
            raise InputError(
                f"{table.where(row)}: the row has more numbers than the header has labels. Give every column a "
                "heading, and use decimal points in a file that is separated by commas."
            )
    headings = {i: table.label(header, i) for i in range(len(header.cells))}
    if wanted:
        columns = {label: _column_of(label, headings, table.where(header)) for label in wanted}
        if len(set(columns.values())) < len(columns):
            raise InputError(f"{table.where(header)}: one column fits several components. Give each its own.")
        return columns
    columns = {}
    for i, label in headings.items():
        if label == "" and i and i in numeric:
            raise InputError(f"{table.where(header, i)}: this column of numbers needs a heading.")
        if _NO_COMPONENT.fullmatch(keyword(str(label))):
            continue
        if i not in numeric and any(row.cell(i) for row in rows):
            warn(f"{table.where(header, i)}: the column {label!r} holds no numbers, and was left out.")
        elif columns.setdefault(label, i) != i:
            raise InputError(f"{table.where(header, i)}: a second column is headed {label!r}.")
    if not columns:
        raise InputError(f"{table.where(header)}: no column holds lifetimes.")
    return columns


def _column_of(label: Label, headings: dict[int, Label], where: str) -> int:
    """The column with exactly this heading, or else in another letter case, or else after a word."""
    found = [i for i, heading in headings.items() if str(heading) == str(label)]
    if not found:
        pattern = (r"([^\W\d]+[ _]?)?" if isinstance(label, int) else "") + re.escape(str(label))
        found = [i for i, heading in headings.items() if re.fullmatch(pattern, str(heading), re.IGNORECASE)]
    if len(found) != 1:
        raise InputError(
            f"{where}: {'several columns are' if found else 'no column is'} headed {label!r}."
            f"{'' if found else suggestion(label, headings.values())} The headings are {show_set(headings.values())}."
        )
    return found[0]


def _lifetime(table: Sheet, row: Row, column: int, label: Label) -> float:
    if (number := table.number(row, column)) is not None and 0 <= (time := float(number)) < np.inf:
        return time
    found = f"is {row.cell(column)!r}" if row.cell(column) else "is empty"
    raise InputError(
        f"{table.where(row, column)}: the lifetime of component {label!r} {found}. Each must be a finite number "
        "that is not negative; censored or missing lifetimes cannot be used."
    )
