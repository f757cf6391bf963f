"""Counting in machine words: one compiled sweep for each modulus, then the Chinese remainder theorem.

A node's polynomial is a table of coefficients, and a branch moves it down by some rows and right by some columns.
Each node keeps only the window of rows between its lowest and its highest term, a layer has only the columns
that its terms can have reached, and only two layers are in memory at a time.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from math import ceil, gcd, log2
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.diagrams.compiled import in_parts, kernel
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.executors import results_of
from mssig.progress import Progress
from mssig.remainders import from_remainders

__all__ = ["count_by_residues"]

# Words of half the size halve the memory, and take twice the moduli. Memory traffic stays the same, so that
# costs little time while a node's window is long enough to outweigh the work of finding it.
_MODEST_BYTES = 2**27  # of two layers
_SHORTEST_WINDOW = 400  # bytes, on average
_FEWEST_NODES = 64  # in the widest layer; with fewer, the time would go into combining the remainders
_MOST_BITS_IN_SHORT_WORDS = 2**14  # the coprime numbers between 2^15 and 2^16 hold about three times as many
_WIDENING = 1.2  # Widening the rows costs as much as a layer, so it leaves room for the next few.


class _Layer(NamedTuple):
    """The value b leads from node u to ``children[b, u]``, and moves terms by ``shifts[b]`` rows and columns.

    Node u has the rows of its table from ``lowest[u]`` on. In a buffer, they lie from the row ``starts[u]`` to
    ``starts[u + 1]``. All nodes together have `rows`.
    """

    children: Array
    shifts: Array
    lowest: Array
    starts: Array
    rows: int
    columns: int


@dataclass(frozen=True)
class _Sweep:
    """All that a worker needs. The layers run from the constants up to the root."""

    layers: list[_Layer]
    root: int

    @property
    def words(self) -> int:
        return sum(layer.rows * layer.columns for layer in self.layers)

    @property
    def words_of_a_buffer(self) -> int:
        """Room for any layer, even when it is widened for the one above."""
        above = [*self.layers[1:], self.layers[-1]]
        return max(layer.rows * wider.columns for layer, wider in zip(self.layers, above, strict=True))

    def residues(self, modulus: np.unsignedinteger, advance: Callable[[int], None] | None = None) -> Array:
        """The root's window, modulo this number and in words of its type."""
        limits.check_memory(2 * modulus.itemsize * self.words_of_a_buffer, "Counting")
        filled, spare = np.empty((2, self.words_of_a_buffer), dtype=modulus.dtype)
        filled[0] = 1
        below = self.layers[0]
        for layer in self.layers[1:]:
            if layer.columns > below.columns:
                in_parts(
                    _widen, (filled, below.columns, spare, layer.columns), below.rows, work=below.rows * layer.columns
                )
                filled, spare = spare, filled
            branches = layer.children, layer.shifts, layer.columns, modulus
            sides = layer.lowest, layer.starts, spare, below.lowest, below.starts, filled
            words = layer.rows * layer.columns
            in_parts(_add_layer, (*branches, *sides), len(layer.lowest), work=words)
            filled, spare = spare, filled
            below = layer
            if advance:
                advance(words)
        start, stop = below.starts[self.root : self.root + 2].tolist()
        return filled[start * below.columns : stop * below.columns].copy()


def count_by_residues(
    diagram: Diagram, shifts: list[list[int]], entries: int, *, columns: int = 1, executor: Executor | None = None
) -> list[int]:
    """The first `entries` coefficients of the root, where the value b of layer i adds ``shifts[i][b]``.

    The exponents fill a table with so many `columns`, row by row. No term may move past the end of a row.
    """
    if diagram.root == FALSE:
        return [0] * entries
    limits.check_memory(8 * diagram.size, "Counting")
    sweep, bits = _survey(diagram, shifts, columns)
    moduli = _moduli(bits, _word_for(sweep, bits, diagram))
    if executor is None:
        limits.check("operations", sweep.words * ceil(bits / 64), "Counting takes {} operations")
        with Progress("Counting", sweep.words * len(moduli)) as progress:
            residues = [sweep.residues(modulus, progress.advance) for modulus in moduli]
    else:
        limits.check("operations", sweep.words, "Each task of the count takes {} operations")
        tasks = (partial(sweep.residues, modulus) for modulus in moduli)
        residues = []
        with Progress("Counting", len(moduli)) as progress, closing(results_of(tasks, executor)) as results:
            for result in results:
                residues.append(result)
                progress.advance()

    top = sweep.layers[-1]
    window = np.array(from_remainders(residues, list(map(int, moduli))), dtype=object).reshape(-1, top.columns)
    counts = np.zeros((entries // columns, columns), dtype=object)
    first = top.lowest[diagram.root]
    counts[first : first + len(window), : top.columns] = window
    return counts.ravel().tolist()


def _survey(diagram: Diagram, shifts: list[list[int]], most_columns: int) -> tuple[_Sweep, int]:
    """The windows of every layer, and a bound on the bits of the root's coefficients."""
    nothing = np.empty((0, 2), dtype=np.int32)
    heights_below = np.array([FALSE, TRUE], np.int32)
    below = _Layer(nothing, nothing, np.zeros(2, np.int32), _starts(heights_below), rows=1, columns=1)
    layers = [below]
    # Totals are kept as shares of all assignments; the floor in the kernel keeps them upper bounds.
    shares_below = np.array([0.0, 1.0])
    reached = 1  # columns
    for of_layer, shifts_of_layer in zip(reversed(diagram.layers), reversed(shifts), strict=True):
        children = np.array(of_layer, dtype=np.int32, order="C", copy=None)
        moves = np.array([divmod(shift, most_columns) for shift in shifts_of_layer], dtype=np.int64)
        lowest = np.zeros(children.shape[1], dtype=np.int32)
        heights = np.zeros_like(lowest)
        shares = np.zeros(children.shape[1])
        _survey_layer(children, moves, lowest, heights, shares, below.lowest, heights_below, shares_below)
        reached += int(moves[:, 1].max())
        columns = below.columns if reached <= below.columns else min(int(_WIDENING * reached), most_columns)
        starts = _starts(heights)
        below = _Layer(children, moves, lowest, starts, int(starts[-1]), columns)
        layers.append(below)
        heights_below = heights
        shares_below = shares
    bits_of_all = sum(log2(len(of_layer)) for of_layer in shifts)
    return _Sweep(layers, diagram.root), int(log2(shares_below[diagram.root]) + bits_of_all) + 2


def _word_for(sweep: _Sweep, bits: int, diagram: Diagram) -> type[np.unsignedinteger]:
    """The widest word in which two layers take modest room, or else the narrowest that is still quick."""
    word: type[np.unsignedinteger] = np.uint64
    if diagram.width < _FEWEST_NODES:
        return word
    mean_window = sweep.words / diagram.size
    for narrower in (np.uint32, np.uint16) if bits <= _MOST_BITS_IN_SHORT_WORDS else (np.uint32,):
        needed = 2 * np.dtype(word).itemsize * sweep.words_of_a_buffer
        if needed <= min(_MODEST_BYTES, limits.memory_budget()):
            break
        if mean_window * np.dtype(narrower).itemsize >= _SHORTEST_WINDOW or needed > limits.memory_budget():
            word = narrower
    return word


def _moduli(bits: int, word: type[np.unsignedinteger]) -> list[np.unsignedinteger]:
    """Pairwise coprime words with a product above 2^bits."""
    moduli = []
    product = 1
    candidate = int(np.iinfo(word).max)
    while product.bit_length() <= bits:
        if gcd(product, candidate) == 1:
            moduli.append(word(candidate))
            product *= candidate
        candidate -= 2
    return moduli


def _starts(heights: Array) -> Array:
    """The row of the buffer at which each node's window starts, and that at which the last ends."""
    starts = np.zeros(len(heights) + 1, dtype=np.int64)
    np.add.accumulate(heights, dtype=np.int64, out=starts[1:])
    return starts.astype(np.int32) if starts[-1] < 2**31 else starts


@kernel
def _survey_layer(
    children: Array,
    shifts: Array,
    lowest: Array,
    heights: Array,
    shares: Array,
    lowest_below: Array,
    heights_below: Array,
    shares_below: Array,
) -> None:
    arity, width = children.shape
    for node in range(TRUE, width):
        first, end = 2**62, 0  # an empty window, which each child widens
        share = 0.0
        for value in range(arity):
            child = children[value, node]
            if child != FALSE:
                start = lowest_below[child] + shifts[value, 0]
                first = min(first, start)
                end = max(end, start + heights_below[child])
                share += shares_below[child]
        lowest[node] = first
        heights[node] = end - first
        shares[node] = max(share / arity, 1e-300)


# In the next two loops, unsigned indices spare a test for negative ones, which would stop them from vectorising.


@kernel
def _widen(narrow: Array, columns_before: int, wide: Array, columns: int, start: int, stop: int) -> None:
    wide[start * columns : stop * columns] = 0
    for row in range(start, stop):
        source = np.uint64(row * columns_before)
        target = np.uint64(row * columns)
        for i in range(np.uint64(columns_before)):
            wide[target + i] = narrow[source + i]


@kernel
def _add_layer(
    children: Array,
    shifts: Array,
    columns: int,
    modulus: np.unsignedinteger,
    lowest: Array,
    starts: Array,
    words: Array,
    lowest_below: Array,
    starts_below: Array,
    words_below: Array,
    start: int,
    stop: int,
) -> None:
    word = words.dtype.type
    for node in range(start, stop):
        base = np.uint64(starts[node] * columns)
        for i in range(np.uint64(starts[node + 1] * columns) - base):
            words[base + i] = 0
        for value in range(children.shape[0]):
            child = children[value, node]
            if child == FALSE:
                continue
            down, right = shifts[value, 0], shifts[value, 1]
            source = np.uint64(starts_below[child] * columns)
            target = np.uint64((starts[node] + lowest_below[child] + down - lowest[node]) * columns + right)
            # The words that a move to the right would push past the window are zeros.
            for i in range(np.uint64(starts_below[child + 1] * columns - right) - source):
                so_far, term = words[target + i], words_below[source + i]
                room = word(modulus - term)
                words[target + i] = word(so_far - room) if so_far >= room else word(so_far + term)
