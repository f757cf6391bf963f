"""Graphs in tables: lists of edges or of neighbours, and how well each fits."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, permutations
from pathlib import Path

from mssig.errors import InputError, warn
from mssig.io.files import keyword
from mssig.io.graphs.edge_lists import edge_list
from mssig.io.graphs.listing import Edge, Listing, without_opposites
from mssig.io.graphs.matrices import looks_like_matrix, matrix_readings
from mssig.io.spreadsheets.cells import Row, is_number, read_sheet, whole_number
from mssig.io.spreadsheets.frames import CLEAR, UNLIKELY, Frame
from mssig.io.spreadsheets.looks import is_decimal, is_serial, words
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.set_columns import names_set_columns
from mssig.io.spreadsheets.table import Kind, Reading, chosen
from mssig.spelling import spelled

__all__ = ["GRAPH_LAYOUTS", "named_ends", "read_graph_table"]

GRAPH_LAYOUTS = ("edges", "arcs", "matrix", "neighbours")

_END_WORDS = [("source", "target"), ("from", "to"), ("source", "destination"), ("origin", "destination")]
_END_WORDS += [("src", "dst"), ("src", "dest"), ("von", "nach"), ("init", "term")]
# These may just as well be nodes, so they make a header only if they are not.
_DOUBTFUL_WORDS = [("u", "v"), ("i", "j"), ("start", "end"), ("source", "sink"), ("tail", "head")]
_AFTER_A_WORD = [("1", "2"), ("0", "1"), ("a", "b"), ("f", "t"), ("hv", "lv")]  # as in "Node A" and "fbus"
_FILLER = re.compile(r"node|vertex|site|endpoint|junction|bus|name|id$|number$|_")
_QUANTITY = re.compile("weight|capacity|length|cost|distance|km|rate|probability|reliability|component")
_NO_NODES = ("NA", "NaN", "nan", "n/a", "inf", "Total", "total", "TOTAL", "Sum")
_TRACED = 1000  # rows, beyond which any two columns count as a connected network
_CANDIDATES = 6  # columns that are tried as ends


def read_graph_table(path: Path, directed: bool | None, options: TableOptions) -> Listing:
    """The graph of a table, in the layout that fits it."""
    sheet = read_sheet(path, options)
    sheet.check_grid(150)
    if options.columns is not None and len(options.columns) not in (2, 3):
        raise InputError(f"{path}: {spelled(columns=options.columns)} must be the two ends, and perhaps the component.")
    # networkx signs its lists of neighbours with the time.
    if path.suffix.lower() == ".adjlist" or any(text.startswith("GMT ") for text in sheet.comments.values()):
        options.layout = options.layout or "neighbours"
    if options.layout == "neighbours" and options.header is None:
        options.header = False

    def is_header(row: Row, below: list[Row]) -> bool:
        return named_ends(row, below) is not None

    kind = Kind("edges", GRAPH_LAYOUTS, is_header, partial(_readings, directed), _unfit, _shown, _essence)
    listing, account = chosen(sheet, options, kind)
    listing.account = account
    sheet.check_spelling(listing.nodes)
    if strays := [name for name in _NO_NODES if name in listing.nodes]:
        warn(f"{path}: {strays[0]!r} was read as a node. If it is a missing value or a sum, delete it.")
    return listing


def _essence(listing: Listing) -> object:
    return [edge[:2] for edge in listing.edges]


def _shown(listing: Listing) -> str:
    first = ", ".join(f"{u}-{v}" for u, v, *_ in listing.edges[:4])
    return f"{len(listing.edges)} links ({first}{', ...' if len(listing.edges) > 4 else ''})"


def _unfit(frame: Frame) -> str:
    where = frame.sheet.where(frame.header or frame.rows[0])
    if frame.options.layout == "matrix" or looks_like_matrix(frame):
        return (
            f"{where}: this looks like an adjacency matrix, but it is not square, or its rows and columns name "
            f"different nodes. If it is a list of edges, name their ends, as in {spelled(columns=[1, 2])}."
        )
    if frame.index and frame.width == 2 and not frame.heading(0):
        return f"{where}: an edge needs two nodes, and the first cell is empty."
    marks = Counter(re.findall(r'[^\w\s".,()\[\]{}]', " ".join(frame.sample(0)))) or Counter(";")
    mark = marks.most_common(1)[0][0]
    return (
        f"{where}: the format is unknown: this is neither a list of edges nor a matrix. If something other than "
        f"{frame.sheet.delimiter or ','!r} separates its cells, say so, as in {spelled(delimiter=mark)}."
    )


def _readings(directed: bool | None, frame: Frame) -> Iterator[Reading[Listing]]:
    asked = frame.asked()
    named = frame.header and named_ends(frame.header, frame.rows[:200])
    if not asked:
        yield from (reading for reading in matrix_readings(frame, directed) if not (named and reading.guess))
    if frame.header and _states_sizes(frame.header, frame.rows):
        frame = replace(frame, doubt=0 if not frame.index else frame.doubt)
    lengths = [len(row.cells) - row.cells[-1].startswith("{") for row in frame.rows]
    ragged = not frame.header and len(set(lengths)) > 1 and not asked
    if not frame.index and (frame.options.layout == "neighbours" or (ragged and min(lengths) == 1)):
        reading = Reading(frame, "neighbours", frame.columns, frame.doubt - 1, partial(_neighbours, frame, directed))
        reading.guess = f"{frame.sheet.where(frame.rows[0])}: the rows differ in length, so they are no list of edges."
        reading.takes_columns = False
        yield reading
    if asked or named:
        ends = asked or list(named or ())
        if not (frame.index and 0 in ends):
            yield from _edges_or_arcs(frame, ends, frame.doubt, "", directed)
    elif frame.width > 1 and (frame.options.layout or not looks_like_matrix(frame)):
        for ends, doubt, guess in _guessed_ends(frame, lengths):
            yield from _edges_or_arcs(frame, ends, frame.doubt + doubt, guess, directed)


def _states_sizes(first: Row, rows: list[Row]) -> bool:
    """Whether the first row may be the numbers of the nodes and of the edges."""
    return first.cells[1:] == [str(len(rows))] and first.cells[0] == str(
        len({c for row in rows for c in row.cells[:2]})
    )


def named_ends(row: Row, below: list[Row]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if the row is a header that names them."""
    headings = [keyword(cell) for cell in row.cells]
    stems = [_FILLER.sub("", heading) or heading for heading in headings]
    for pair in _END_WORDS + _DOUBTFUL_WORDS + _AFTER_A_WORD:
        if all(name in stems for name in pair):
            source, target = map(stems.index, pair)
            nodes = {other.cell(column) for other in below for column in (source, target)}
            are_nodes = not nodes.isdisjoint([row.cells[source], row.cells[target]])
            like_nodes = headings[source] == pair[0] or any(_FILLER.match(keyword(node)) for node in nodes)
            if pair in _END_WORDS or not (are_nodes or (pair in _AFTER_A_WORD and like_nodes)):
                return source, target
    # Headings such as "from city" and "to city" differ in that word alone.
    for (i, first), (j, second) in permutations(enumerate(map(words, row.cells[:30])), 2):
        differences = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
        if len(first) == len(second) and len(differences) == 1 and differences[0] in _END_WORDS:
            return i, j
    return None


def _guessed_ends(frame: Frame, lengths: list[int]) -> Iterator[tuple[list[int], int, str]]:
    """Each pair of columns that may hold the ends, with its doubt, and the reason if it is only a guess."""
    arrows = {i for i in frame.columns[1:2] if set(frame.sample(i)) <= {"--", "-", "<->", "->"}}
    columns = [i for i in frame.columns if i not in arrows]
    leading = columns[:2]
    cells = {i: frame.sample(i) for i in columns[: 3 * _CANDIDATES]}
    candidates = [
        i
        for i, column in cells.items()
        if all(column) and not any(is_decimal(cell) or cell[0] == "{" for cell in column)
        if not any(map(_QUANTITY.fullmatch, words(frame.heading(i))))
    ]
    pairs = [list(pair) for pair in combinations(candidates[:_CANDIDATES], 2) if list(pair) != leading]
    where = frame.sheet.where(frame.header or frame.rows[0])
    unsure = f"{where}: nothing says which columns hold the nodes."
    if len(leading) == 2:
        extra = [cell for i in columns[2:] if i in cells for cell in cells[i] if cell and cell[0] != "{"]
        worded = not all(is_number(frame.heading(i) or "0") for i in leading)
        plain = worded or (len(set(lengths)) == 1 and len(frame.columns) <= 3 and all(map(is_number, extra)))
        about_sets = names_set_columns(Row(0, [frame.heading(i) for i in leading]), frame.rows[:200])
        doubt = _oddness(frame, *leading) + (0 if set(leading) <= set(candidates) else UNLIKELY)
        measured = not set(leading) <= set(candidates) and doubt >= CLEAR  # decimals, and no network
        yield leading, doubt, "" if plain and not about_sets and not measured else unsure
    for i, j in pairs:
        # Columns before the ends are usually the edges' own numbers, which rise, or names.
        numbers = [whole_number(cell) or 0 for cell in cells[leading[0]]]
        rising = len(numbers) > 3 and all(a < b for a, b in pairwise(numbers))
        distinct = len(set(cells[leading[0]])) == len(numbers)
        doubt = 3 if i == leading[0] or not distinct else 1 if rising else 2
        if i > leading[0] and all(is_serial(cells[k]) for k in columns if k < i):
            doubt = 0
        yield [i, j], doubt + (j - i > 1) + _oddness(frame, i, j), unsure


def _oddness(frame: Frame, first: int, second: int) -> int:
    """The doubt that two columns are the ends of a network's edges. That is connected, and has few loops."""
    import networkx as nx

    edges = [(row.cell(first).removesuffix(".0"), row.cell(second).removesuffix(".0")) for row in frame.rows[:_TRACED]]
    tails, heads = map(set, zip(*edges, strict=True))
    parts = [edges, edges[1:]] if frame.question and not frame.header else [edges]  # That doubt is the frame's.
    connected = len(frame.rows) > len(edges) or any(nx.is_connected(nx.Graph(part)) for part in parts)
    doubt = 0 if connected else UNLIKELY
    doubt += tails.isdisjoint(heads)
    doubt += 0 if frame.index else min(sum(u == v for u, v in edges), UNLIKELY)
    kinds = [{is_number(cell) for cell in column} for column in (tails, heads)]
    return doubt + (CLEAR if kinds[0].isdisjoint(kinds[1]) and len(edges) > 1 else 0)


def _edges_or_arcs(
    frame: Frame, ends: list[int], doubt: int, guess: str, directed: bool | None
) -> Iterator[Reading[Listing]]:
    """Opposite rows are one link if all rows have one, and parallel links if few do."""
    listed = Counter([(row.cell(ends[0]), row.cell(ends[1])) for row in frame.rows])
    paired = sum(min(times, listed[v, u]) for (u, v), times in listed.items() if (v, u) in listed and u != v)
    total = sum(times for (u, v), times in listed.items() if u != v)
    edges = Reading(frame, "edges", ends, doubt, partial(edge_list, frame, ends, False), guess, "columns")
    arcs = Reading(frame, "arcs", ends, doubt, partial(edge_list, frame, ends, not directed), guess, "columns")
    if directed or not paired:
        yield arcs if frame.options.layout == "arcs" else edges
        return
    if paired == total > 2 or (directed is False and 2 * paired > total):
        edges.doubt += CLEAR if directed is False else UNLIKELY
    elif 2 * paired <= total:
        arcs.doubt += UNLIKELY
    for reading in (edges, arcs):
        reading.question = f"{frame.sheet.path}: {paired} of {total} rows have one for the opposite direction."
        yield reading


def _neighbours(frame: Frame, directed: bool | None, notes: list[str]) -> Listing:
    """Each row is a node and its neighbours. A link may be listed at both of its ends."""
    listing = Listing(ordered=True)
    for row in frame.rows:
        if any(cell.startswith("{") for cell in row.cells):
            raise InputError(
                f"{frame.sheet.where(row)}: the format is unknown: neighbours with attributes are not read."
            )
        node, *others = (frame.sheet.label(row, i) for i, cell in enumerate(row.cells) if cell)
        listing.nodes |= {label: {} for label in (node, *others)}
        listing.edges += [Edge(node, other, {}, frame.sheet.where(row), True) for other in others]
    if not directed:
        listing.edges = [edge._replace(directed=None) for edge in without_opposites(listing.edges, notes)]
    return listing
