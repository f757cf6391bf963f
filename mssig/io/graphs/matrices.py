"""Adjacency matrices in tables, and how well a table fits one."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial

from mssig.errors import InputError
from mssig.io.graphs.listing import Edge, Listing
from mssig.io.spreadsheets.cells import Row, is_number, whole_number
from mssig.io.spreadsheets.frames import CLEAR, UNLIKELY, Frame
from mssig.io.spreadsheets.looks import counts_rows, is_generated
from mssig.io.spreadsheets.table import Reading
from mssig.labels import Label
from mssig.spelling import spelled

__all__ = ["looks_like_matrix", "matrix_readings", "number_in"]

_BLANK = ("", "-")  # in a symmetric matrix, the other half may say what these are
_FOR_NO_LINK = {-1, *(10**digits - less for digits in range(3, 10) for less in (0, 1))}  # in some programs
_NO_LINK = ("0", "false", "inf", "+inf", "infinity", "∞", "nan", "na", "n/a")


def number_in(frame: Frame, row: Row, column: int) -> int | float | None:
    """The number in a cell, as an integer if it is written as one."""
    if (number := frame.sheet.number(row, column)) is None:
        return None
    return int(number) if number.lstrip("-+").isdigit() and len(number) <= 100 else float(number)


def looks_like_matrix(frame: Frame) -> bool:
    """Whether the names above the table recur beside it; or it is nearly square, and mostly 0s and 1s."""
    rows = frame.rows[:200]
    above = {cell for cell in frame.header.cells[1:] if not is_number(cell)} if frame.header else set()
    if len(above.intersection(frame.sample(0))) > 1 and all(map(is_number, filter(None, rows[0].cells[1:]))):
        return True
    binary = sum(sum(_entry(cell) in ("0", "1") for cell in row.cells) > max(2, 0.7 * len(row.cells)) for row in rows)
    return len(rows) > 2 and frame.width > 3 and abs(len(frame.rows) - frame.width) < 3 and binary > len(rows) / 2


@lru_cache(1024)
def _entry(cell: str) -> str:
    """One spelling for no link, for 1, and for other whole numbers."""
    if cell.lower() in _NO_LINK:
        return "0"
    if cell.lower() in ("true", "x"):
        return "1"
    number = whole_number(cell)
    return str(cell if number is None else number)


def matrix_readings(frame: Frame, directed: bool | None) -> Iterator[Reading[Listing]]:
    """The reading as a square matrix, with names above it, beside it, both or neither."""
    n = len(frame.rows)
    first = int(frame.index)
    stated = frame.options.layout == "matrix"
    too_wide = len(frame.columns) > n and not (frame.header and frame.index)  # Names tell notes from the matrix.
    if n < 2 or len(frame.columns) < n or too_wide or (names := _names(frame)) is None:
        return
    beside, above, agree = names
    place = {name: j for j, name in enumerate(above)}
    cells = [[_entry(row.cell(first + place[name])) for name in beside] for row in frame.rows]
    entries = {cell for row in cells for cell in row}
    numeric = all(cell in _BLANK or is_number(cell) for cell in entries)
    hollow = all(cells[i][i] in ("0", *_BLANK) for i in range(n))
    symmetric = all(cells[i][j] == cells[j][i] for i in range(n) for j in range(i))
    binary = entries <= {"0", "1", *_BLANK}
    # The first row and column of a symmetric matrix agree too, and so do pandas' numbers around a few edges.
    corner = frame.heading(0)
    by_chance = is_number(_entry(corner)) or (above == list(range(n)) and n < 4 and not (hollow or symmetric or binary))
    proven = agree and not by_chance and (not corner or (numeric and (n > 2 or "0" in entries)))
    if not (proven or (numeric and len(frame.columns) == n)) or (frame.index and "inf" in corner.lower().split()):
        return
    # Names that are no entries prove a header or an index, whatever they look like.
    sure = binary or (hollow and (symmetric or n > 3)) or (symmetric and n > 3)
    named = bool(frame.header or frame.index)
    guess = ""
    if proven:
        doubt = -3 * CLEAR
    elif sure and (n > 2 or not named):
        doubt = (min(frame.doubt, 1) if hollow or n > 3 else frame.doubt) - 2 * CLEAR + (0 if hollow else UNLIKELY)
    elif stated or hollow or n > 3 or (agree and not corner):
        doubt = frame.doubt + (0 if n > 2 else CLEAR)
        guess = f"{frame.sheet.where(frame.rows[0])}: this may be a matrix, or a list of edges."
    else:
        return
    build = partial(_adjacency, frame, beside, above, directed)
    yield Reading(frame, "matrix", frame.columns[:n], doubt, build, guess, takes_columns=False)


def _names(frame: Frame) -> tuple[list[Label], list[Label], bool] | None:
    """The nodes of the rows and of the columns, and whether the table has both and they agree."""
    n = len(frame.rows)
    sheet = frame.sheet
    headings = [frame.heading(j) for j in frame.columns[:n]]
    above = [sheet.label(frame.header, j) for j in frame.columns[:n]] if frame.header else []
    beside = [sheet.label(row, 0) for row in frame.rows] if frame.index else []
    if any(names and len(set(names) - {""}) < n for names in (above, beside)):
        return None
    if not (above and beside):
        names = beside or ([] if is_generated(headings) else above) or list(range(1, n + 1))
        return names, names, False
    if set(above) != set(beside):  # R turns 1 into X1, and a space into a dot.
        spelt = {re.sub(r"\W", ".", str(name)).casefold(): name for name in beside}
        spelt |= {f"x{name}": name for name in beside if isinstance(name, int)}
        renamed = [spelt.get(re.sub(r"\W", ".", str(name)).casefold(), name) for name in above]
        if set(renamed) == set(beside):
            return beside, renamed, True
        if is_generated(headings) or (counts_rows(headings) and not is_number(str(beside[0]))):
            return beside, beside, False
        return (above, above, False) if counts_rows(frame.sample(0)) else None
    return beside, above, True


def _adjacency(
    frame: Frame, beside: list[Label], above: list[Label], directed: bool | None, notes: list[str]
) -> Listing:
    weights: dict[tuple[Label, Label], int | float] = {}
    places = {}
    blank = set()
    for u, row in zip(beside, frame.rows, strict=True):
        for column, v in enumerate(above, int(frame.index)):
            if (cell := row.cell(column)) in _BLANK:
                blank.add((u, v))
            elif (entry := _entry(cell)) != "0":
                where = frame.sheet.where(row, column)
                if (weight := 1 if entry == "1" and not is_number(cell) else number_in(frame, row, column)) is None:
                    raise InputError(f"{where}: an adjacency matrix holds numbers, not {cell!r}.")
                if weight:
                    weights[u, v] = weight
                    places[u, v] = where
    one_way = [(u, v) for u, v in weights if weights.get((v, u)) != weights[u, v] and (v, u) not in blank]
    rank = {node: i for i, node in enumerate(beside)}
    if directed is None:
        halves = {rank[u] < rank[v] for u, v in weights if u != v}
        directed = bool(one_way) or (len(halves) > 1 and any((v, u) not in weights for u, v in weights))
        if directed:
            u, v = next(pair for pair in weights if weights.get(pair[::-1]) != weights[pair])
            notes.append(
                f"{places[u, v]}: the matrix is not symmetric, since {u!r} to {v!r} differs from {v!r} to {u!r}, so "
                f"the graph was read as directed. Say which it is: "
                f"{spelled(directed=True)} or {spelled(directed=False)}."
            )
    weighted = any(weight != 1 for weight in weights.values())
    complete = sum(u != v for u, v in weights) == len(beside) * (len(beside) - 1)
    if weighted and complete and (len(beside) > 3 or not _FOR_NO_LINK.isdisjoint(weights.values())):
        notes.append(f"{frame.sheet.path}: every two nodes are linked. No link is written 0, inf, NaN or left empty.")
    listing = Listing(bool(directed), nodes={node: {} for node in beside})
    for (u, v), weight in weights.items():
        if not directed and weights.get((v, u), weight) != weight:
            raise InputError(
                f"{places[u, v]}: the edge of {u!r} and {v!r} has two weights, so it cannot be undirected."
            )
        if directed or rank[u] <= rank[v] or (v, u) not in weights:
            listing.edges.append(Edge(u, v, {"weight": weight} if weighted else {}, places[u, v]))
    return listing
