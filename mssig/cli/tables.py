"""Tables as inputs of the command: their options, and whether one holds a graph or sets."""

import re
import warnings
from itertools import dropwhile
from pathlib import Path

from mssig.cli.options import Inputs, Laws
from mssig.errors import InputError, one_of, warn
from mssig.io.graphs.listing import Listing
from mssig.io.graphs.reader import is_table, read_listing
from mssig.io.graphs.tables import GRAPH_LAYOUTS, named_ends
from mssig.io.spreadsheets.cells import read_sheet
from mssig.io.spreadsheets.options import TABLE_OPTIONS, TableOptions, options_from_words
from mssig.io.spreadsheets.set_columns import names_set_columns
from mssig.io.spreadsheets.sets import SET_LAYOUTS, understood_sets

__all__ = ["GRAPH_OPTIONS", "input_options", "lifetimes_options", "listing_of", "sense_of_sets"]

GRAPH_OPTIONS = ("terminals", "sources", "failing", "perfect", "directed")

_SENSES = {
    "cuts": re.compile(r"(?i)\b(cut[ _-]?sets?|min(imal)?[ _]cuts?|mcs)\b|^cuts?$"),
    "paths": re.compile(r"(?i)\b(path[ _-]?sets?|min(imal)?[ _]paths?|mps)\b|^paths?$"),
}
_ASK_FOR_SENSE = "say what they are with --sets cuts or --sets paths."


def input_options(source: Inputs) -> TableOptions:
    """What the command line says about the input's table."""
    return TableOptions(**options_from_words(_words(source)))


def lifetimes_options(laws: Laws) -> TableOptions:
    """What it says about the table of lifetimes."""
    pairs = [text.partition("=") for text in laws.lifetimes_option or []]
    words = {one_of(name, TABLE_OPTIONS, "The name in --lifetimes-option NAME=VALUE"): text for name, _, text in pairs}
    return TableOptions(**options_from_words(words))


def _words(source: Inputs) -> dict[str, str]:
    return {name: text for name in TABLE_OPTIONS if (text := getattr(source, name)) is not None}


def sense_of_sets(path: Path, source: Inputs) -> str | None:
    """Either cuts or paths, if the options or the table's title or header say that it holds these."""
    if source.sets is not None:
        if not is_table(path):
            raise InputError(f"--sets goes with a table, and {path} is not one.")
        if given := [name for name in GRAPH_OPTIONS if getattr(source, name) is not None]:
            raise InputError(f"--{given[0]} goes with a graph, and --sets says that {path} holds sets.")
        return one_of(source.sets, _SENSES, "--sets")
    if not is_table(path) or _asks_for_a_graph(source):
        return None
    with warnings.catch_warnings(action="ignore"):  # The reading proper gives them.
        sheet = read_sheet(path, input_options(source))
    rows = sheet.rows
    phrases = []
    for i, row in enumerate(rows[:3]):
        if named_ends(row, rows[i + 1 : 200]):
            return None
        if names_set_columns(row, rows[i + 1 : 200]):
            phrases += [" ".join(row.cells), *row.cells[:2]]
    if len({row.filled for row in rows[1:]}) > 1:  # Above rows of one length, prose may speak of a graph's cuts.
        phrases += [*sheet.comments.values(), " ".join(rows[0].cells) if rows[0].filled == 1 else ""]
    senses = [sense for sense, pattern in _SENSES.items() if any(map(pattern.search, phrases))]
    if len(senses) != 1 and source.layout in SET_LAYOUTS:
        raise InputError(f"{path}: --layout {source.layout} is a layout of sets, so {_ASK_FOR_SENSE}")
    return senses[0] if len(senses) == 1 else None


def _asks_for_a_graph(source: Inputs) -> bool:
    return source.layout in GRAPH_LAYOUTS or any(getattr(source, name) is not None for name in GRAPH_OPTIONS)


def listing_of(path: Path, source: Inputs) -> Listing:
    """The graph in a file. If it may be a table of sets instead, the message says so."""
    may_be_sets = is_table(path) and not _asks_for_a_graph(source)
    try:
        listing = read_listing(path, source.directed, input_options(source))
    except InputError as error:
        if may_be_sets and (sizes := _sizes_of_sets(path, source)) is not None:
            # Rows of one length with a reading as links are more likely a graph.
            if len(sizes) == 1 and " links (" in str(error):
                raise InputError(f"{error} If it lists sets instead, {_ASK_FOR_SENSE}") from None
            raise InputError(f"{path} may be a table of sets: {_ASK_FOR_SENSE} As a graph: {error}") from None
        raise
    if may_be_sets and re.search(r"(?i)(?<![a-z])(cut|path)(s|sets?)?(?![a-z])", path.stem):
        warn(f"{path} was read as a graph, which --layout edges confirms. If it lists sets, {_ASK_FOR_SENSE}")
    return listing


def _sizes_of_sets(path: Path, source: Inputs) -> set[int] | None:
    """The sizes of the table's sets or, if they are in doubt, of its rows. None if it holds no sets."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return set(map(len, understood_sets(path, input_options(source)).result))
        except InputError as error:
            if " it is the sets " not in str(error) and "negated event" not in str(error):
                return None
        sizes = [row.filled for row in read_sheet(path, input_options(source)).rows]
        return set(dropwhile(lambda size: size == 1, sizes))  # Lone cells at the top may be titles.
