"""The edges in the rows of a table, once the columns of their ends are known."""

import re
from math import inf
from typing import Any

from mssig.errors import InputError
from mssig.io.files import keyword
from mssig.io.graphs.listing import Edge, Listing, without_opposites
from mssig.io.graphs.matrices import number_in
from mssig.io.spreadsheets.cells import Row, is_number
from mssig.io.spreadsheets.frames import Frame

__all__ = ["edge_list"]

_INFINITE = ("inf", "infinity", "∞")
_GEPHI = {"directed": True, "undirected": False}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DIRECTIONS = {"type": _GEPHI, "direction": _GEPHI, "directed": _TRUTH}  # by heading
# Attributes that look as if they changed the network. By heading: the values that do, and what they were taken for.
_UNHEEDED = [
    ("status|br_status|in_service", ("0", "false", "closed"), "a link. If it is out of service, delete its row"),
    ("weight|distance|length|cost", _INFINITE, "a link. If it is none, delete its row"),
    ("one_?way", ("1", "true", "yes"), "an attribute. For one-way links, head the column 'directed'"),
]
_PAIR = re.compile(r"""(['"])(\w[\w ]*)\1: *(?:(['"])(.*?)\3|(?:np\.\w+\()?([^,{}()\[\]]+))""")  # in networkx's {...}


def edge_list(frame: Frame, ends: list[int], merge: bool, notes: list[str]) -> Listing:
    """A third entry of `ends` is the column of the components. With `merge`, two opposite rows are one link."""
    sheet = frame.sheet
    header = frame.header
    listing = Listing(ordered=True)
    others = [i for i in frame.columns if i not in ends]
    headings = {i: str(frame.heading(i)) for i in others if frame.heading(i)}
    if not header and len(others) == 1 and others[0] > max(ends):
        headings = {others[0]: "weight"}
    headings |= dict.fromkeys(ends[2:], "component")
    directions = {i: _DIRECTIONS[keyword(name)] for i, name in headings.items() if keyword(name) in _DIRECTIONS}
    tail, head = ends[:2]
    for row in frame.rows:
        if not (row.cell(tail) and row.cell(head)):
            if keyword(row.cells[0]) == "total" and row is frame.rows[-1]:
                notes.append(f"{sheet.where(row)}: the row {row.cells[0]!r} is no edge, and was left out.")
                continue
            empty = head if row.cell(tail) else tail
            raise InputError(f"{sheet.where(row, empty)}: an edge needs two nodes, and this cell is empty.")
        if header and sheet.delimiter == "," and len(row.cells) > len(header.cells) >= len(frame.rows[0].cells):
            raise InputError(f"{sheet.where(row)}: the row has more cells than the header. Quote a cell with a comma.")
        if not header and others and row.cells[-1][0] + row.cells[-1][-1] == "{}":
            attributes = {pair[2]: _printed(pair) for pair in _PAIR.finditer(row.cells[-1])}
        else:
            attributes = {name: _value(frame, row, i, name) for i, name in headings.items() if row.cell(i)}
        one_way = True if head - tail == 2 and row.cell(tail + 1) == "->" else None
        for i, meanings in directions.items():
            one_way = meanings.get(keyword(row.cell(i)), one_way)
        source = sheet.label(row, tail)
        target = sheet.label(row, head)
        listing.edges.append(Edge(source, target, attributes, sheet.where(row), one_way))
    listing.nodes = {node: {} for edge in listing.edges for node in edge[:2]}
    notes += _cautions(frame, headings, listing)
    if merge and not any(edge.directed for edge in listing.edges):
        links = without_opposites([edge._replace(directed=True) for edge in listing.edges], notes)
        listing.edges = [edge._replace(directed=None) for edge in links]
    return listing


def _cautions(frame: Frame, headings: dict[int, str], listing: Listing) -> list[str]:
    """What says that some rows may not be the links that they were read as."""
    sheet = frame.sheet
    notes = []
    for i, name in headings.items():
        for pattern, values, taken in _UNHEEDED:
            rows = frame.rows if re.fullmatch(pattern, keyword(name)) else []
            if row := next((row for row in rows if row.cell(i).lower() in values), None):
                notes.append(f"{sheet.where(row, i)}: {name} is {row.cell(i)!r}, but this was read as {taken}.")
    if headings and len(listing.edges) == len(listing.nodes) ** 2 == len({edge[:2] for edge in listing.edges}) > 4:
        notes.append(f"{sheet.path}: every pair of nodes has a row, and each was read as a link, whatever its value.")
    for above, row in zip(frame.rows, frame.rows[1:], strict=False):
        if row.line > above.line + 1 and any(is_number(above.cell(i)) and row.cell(i).isalpha() for i in headings):
            return [*notes, f"{sheet.where(row)}: this may be the header of a second table, but was read as a link."]
    return notes


def _value(frame: Frame, row: Row, column: int, heading: str) -> Any:
    meaning = keyword(heading)
    if meaning == "capacity" and keyword(row.cells[column]) in _INFINITE:
        return inf
    if meaning == "component":
        return frame.sheet.label(row, column)
    if meaning == "label" or (number := number_in(frame, row, column)) is None:
        return str(row.cells[column])
    return number


def _printed(pair: re.Match[str]) -> Any:
    """A value in a dictionary that Python printed."""
    if pair[4] is not None:
        return pair[4]
    text = pair[5].strip()
    if re.fullmatch("-?[0-9]{1,100}", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?([0-9]+\.?[0-9]*(e[-+][0-9]+)?|inf)", text) else text
