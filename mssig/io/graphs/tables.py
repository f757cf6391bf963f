"""Graphs in tables: edge lists and adjacency matrices."""

import re
from math import inf
from pathlib import Path
from typing import Any

from mssig.errors import InputError, warn
from mssig.io.files import keyword
from mssig.io.graphs.listing import Edge, Listing
from mssig.io.spreadsheets.cells import TITLE_ROWS, Row, Sheet, is_number, read_table
from mssig.labels import Label, show_set

__all__ = ["read_graph_table"]

_PLAIN_HEADINGS = [("source", "target"), ("from", "to"), ("source", "destination"), ("origin", "destination")]
_PLAIN_HEADINGS += [("src", "dst"), ("src", "dest"), ("von", "nach"), ("1", "2"), ("a", "b")]
# These may just as well be nodes, so they make a header only if they are not.
_DOUBTFUL_HEADINGS = [("u", "v"), ("i", "j"), ("start", "end"), ("source", "sink"), ("tail", "head")]
_FILLER = re.compile(r"node|vertex|site|endpoint|name|id$|_")
_TRUTH = {"directed": True, "undirected": False}
_ADVICE = "Head the two columns of nodes 'source' and 'target'."


def read_graph_table(path: Path, directed: bool | None) -> Listing:
    """The graph of a table, which is told to be an edge list or a matrix by its shape and its header."""
    table = read_table(path)
    table.split_at_spaces()
    rows = table.rows
    table.check_grid(150)
    for i, row in enumerate(rows[:TITLE_ROWS]):
        above = {cell for other in rows[:i] if other.filled > 1 for cell in other.cells}
        if (ends := _end_columns(row, rows[i + 1 :])) and above.isdisjoint(row.cells[end] for end in ends):
            return _edge_list(table, row, rows[i + 1 :], ends)
    for row in rows[: min(len(rows) - 1, TITLE_ROWS)]:
        if len(row.cells) > 1 or is_number(row.cells[0]):
            break
        if " " not in row.cells[0] and any(row.cells[0] in other.cells for other in rows[1:]):
            break  # a node, not a title
        rows = rows[1:]
    if listing := _matrix(table, rows, directed):
        return listing
    if len(rows) > 2 and sum(row.cells.count("0") + row.cells.count("1") > 2 for row in rows) > len(rows) / 2:
        raise InputError(
            f"{table.where(rows[0])}: this looks like an adjacency matrix, but it is not square, or its rows and "
            "columns name different nodes. Put the names above it and on its left. For a list of edges: " + _ADVICE
        )
    return _edge_list(table, *_unknown_header(table, rows), (0, 1))


def _end_columns(row: Row, below: list[Row]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if the row is a header that names them."""
    words = [keyword(cell) for cell in row.cells]
    # Single letters and digits are headings only after a word, as in "Node A".
    stems = [stem if len(stem := _FILLER.sub("", word)) > 1 or stem != word else "" for word in words]
    for pair in _PLAIN_HEADINGS + _DOUBTFUL_HEADINGS:
        found = stems if all(name in stems for name in pair) else words if pair in _DOUBTFUL_HEADINGS else []
        if all(name in found for name in pair):
            source, target = map(found.index, pair)
            if pair in _DOUBTFUL_HEADINGS or len(pair[0]) == 1:
                nodes = {other.cell(column) for other in below for column in (source, target)}
                if not nodes.isdisjoint([row.cells[source], row.cells[target]]):
                    continue
                if len(pair[0]) == 1 and any(_FILLER.match(keyword(node)) for node in nodes):
                    continue
            return source, target
    return None


def _unknown_header(table: Sheet, rows: list[Row]) -> tuple[Row | None, list[Row]]:
    """The header, if the first row is one, and the edges."""
    first, rest = rows[0], rows[1:]
    if not rest or not {cell for row in rest for cell in row.cells[:2]}.isdisjoint(first.cells[:2]):
        return None, rows
    if any(
        cell and not is_number(cell) and all(is_number(row.cell(i)) for row in rest)
        for i, cell in enumerate(first.cells)
    ):
        if len(first.cells) > 2 and all(is_number(row.cell(0)) != is_number(row.cell(1)) for row in rest):
            raise InputError(f"{table.where(first)}: the header does not say which columns hold the nodes. {_ADVICE}")
        return first, rest
    if any(map(is_number, first.cells)):
        return None, rows
    raise InputError(
        f"{table.where(first)}: {show_set(first.cells[:2])} may be a header, or an edge that is disconnected from "
        f"all the others. {_ADVICE}"
    )


def _edge_list(table: Sheet, header: Row | None, rows: list[Row], ends: tuple[int, int]) -> Listing:
    listing = Listing(ordered=True)
    directions: set[bool] = set()
    headings = {i: name for i, name in enumerate(header.cells if header else []) if name and i not in ends}
    for row in rows:
        if header and row.cells == header.cells:
            continue
        if not all(map(row.cell, ends)):
            empty = next(column for column in ends if not row.cell(column))
            raise InputError(f"{table.where(row, empty)}: an edge needs two nodes, and this cell is empty.")
        if header is None and len(row.cells) > 2:
            if len(row.cells) > 3 or not is_number(row.cells[2]):
                raise InputError(
                    f"{table.where(row)}: with more than two nodes and a weight, the table needs a header. {_ADVICE}"
                )
            headings = {2: "weight"}
        elif (
            header
            and len(row.cells) > len(header.cells)
            and table.delimiter == ","
            and len(rows[0].cells) <= len(header.cells)
        ):
            raise InputError(f"{table.where(row)}: the row has more cells than the header. Quote a cell with a comma.")
        attributes = {name: _value(table, row, i, name) for i, name in headings.items() if row.cell(i)}
        for name, value in attributes.items():
            if keyword(name) in ("type", "direction") and keyword(str(value)) in _TRUTH:  # as Gephi writes it
                directions.add(_TRUTH[keyword(value)])
        if len(directions) > 1:
            raise InputError(f"{table.where(row)}: the graph mixes directed and undirected edges. Use one kind.")
        source, target = (table.label(row, column) for column in ends)
        listing.nodes |= {source: {}, target: {}}
        listing.edges.append(Edge(source, target, attributes, table.where(row)))
    if not listing.edges:
        raise InputError(f"{table.path}: the table has a header but no edges.")
    listing.directed = any(directions)
    table.check_spelling(listing.nodes)
    return listing


def _value(table: Sheet, row: Row, column: int, heading: str) -> Any:
    if keyword(heading) == "capacity" and keyword(row.cells[column]) in ("inf", "infinity", "∞"):
        return inf
    if keyword(heading) == "component":
        return table.label(row, column)
    if keyword(heading) == "label" or (number := table.number(row, column)) is None:
        return str(row.cells[column])
    return int(number) if re.fullmatch(r"[-+]?[0-9]{1,100}", number) else float(number)


def _all_binary(rows: list[Row], first: int) -> bool:
    return all(cell in ("0", "1", "") for row in rows for cell in row.cells[first:])


def _matrix(table: Sheet, rows: list[Row], directed: bool | None) -> Listing | None:
    """The graph, if the rows are a square matrix: with names above it, beside it, both or neither."""
    top, body = rows[0], rows[1:]
    beside = [table.label(row, 0) for row in body]
    n = len(body)
    width = max(len(row.cells) for row in rows)
    spelt = {str(label).casefold(): label for label in beside}
    for skip in (1, 0):  # R leaves out the corner cell.
        above = [table.label(top, column) for column in range(skip, min(len(top.cells), skip + n))]
        if set(above) != set(beside):
            above = [spelt.get(str(label).casefold(), label) for label in above]
        if n < 2 or len(set(beside) - {""}) < n or set(above) != set(beside) or not (skip or len(top.cells) < width):
            continue
        if skip and is_number(top.cells[0]):
            if _all_binary(rows, 0):
                break
            raise InputError(
                f"{table.where(top)}: this row may name the columns of a matrix. If so, leave its first cell empty. "
                "If the table lists edges, head its columns 'source' and 'target'."
            )
        entries = [cell for row in body for cell in row.cells[1 : n + 1]]
        if not top.cells[0] or (all(not cell or is_number(cell) for cell in entries) and (n > 2 or "0" in entries)):
            return _adjacency(table, body, beside, above, 1, directed)
    n = len(rows)
    if width == n - 1 > 2 and len(set(top.cells)) == width and "0" in body[0].cells and _square(body, 0):
        names = [table.label(top, column) for column in range(width)]
        return _adjacency(table, body, names, names, 0, directed)
    if width == n + 1 > 3 and len({row.cells[0] for row in rows}) == n and _square(rows, 1):
        names = [table.label(row, 0) for row in rows]
        return _adjacency(table, rows, names, names, 1, directed)
    if width == n > 1 and _square(rows, 0):
        return _adjacency(table, rows, list(range(1, n + 1)), list(range(1, n + 1)), 0, directed)
    return None


def _square(rows: list[Row], first: int) -> bool:
    """Whether the cells are a matrix. A small one must also differ from a list of weighted edges."""
    n = len(rows)
    cells = [[row.cell(first + j) for j in range(n)] for row in rows]
    if not all(not cell or is_number(cell) for row in cells for cell in row):
        return False
    hollow = all(cells[i][i] in ("0", "") and cells[i][j] == cells[j][i] for i in range(n) for j in range(n))
    return n > 3 or hollow or _all_binary(rows, first)


def _adjacency(
    table: Sheet, rows: list[Row], beside: list[Label], above: list[Label], first: int, directed: bool | None
) -> Listing:
    weights: dict[tuple[Label, Label], Any] = {}
    places = {}
    blank = set()
    for u, row in zip(beside, rows, strict=True):
        for column, v in enumerate(above, first):
            if (cell := row.cell(column)) in ("", "-"):
                blank.add((u, v))
            elif cell != "0":
                if isinstance(weight := _value(table, row, column, ""), str):
                    raise InputError(f"{table.where(row, column)}: an adjacency matrix holds numbers, not {cell!r}.")
                if weight:
                    weights[u, v] = weight
                    places[u, v] = table.where(row, column)
    one_way = [(u, v) for u, v in weights if weights.get((v, u)) != weights[u, v] and (v, u) not in blank]
    rank = {node: i for i, node in enumerate(beside)}
    if directed is None:
        halves = {rank[u] < rank[v] for u, v in weights if u != v}
        directed = bool(one_way) or (len(halves) > 1 and any((v, u) not in weights for u, v in weights))
        if directed:
            u, v = next(pair for pair in weights if weights.get(pair[::-1]) != weights[pair])
            warn(
                f"{places[u, v]}: the matrix is not symmetric, since {u!r} to {v!r} differs from {v!r} to {u!r}, "
                "so the graph was read as directed. Say which it is with directed= (--directed or --undirected)."
            )
    weighted = any(weight != 1 for weight in weights.values())
    listing = Listing(bool(directed), nodes={node: {} for node in beside})
    for (u, v), weight in weights.items():
        if not directed and weights.get((v, u), weight) != weight:
            raise InputError(
                f"{places[u, v]}: the edge of {u!r} and {v!r} has two weights, so it cannot be undirected."
            )
        if directed or rank[u] <= rank[v] or (v, u) not in weights:
            listing.edges.append(Edge(u, v, {"weight": weight} if weighted else {}, places[u, v]))
    return listing
