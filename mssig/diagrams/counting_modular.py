"""Counting in machine words: one compiled sweep for each modulus, then the Chinese remainder theorem.

Each node keeps only the window of exponents between its lowest and its highest term, and only two layers are
in memory at a time.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from math import gcd, log2
from typing import NamedTuple

import numpy as np
from numba import njit

from mssig import limits
from mssig.diagrams.diagram import FALSE, Array, Diagram
from mssig.diagrams.remainders import from_remainders
from mssig.progress import Progress

__all__ = ["count_by_residues"]

_SHARED_FROM = 2**17  # words in a layer; a smaller one is not worth waking another thread for


class _Layer(NamedTuple):
    """Node u has the exponents from ``lowest[u]`` on, in the words ``offsets[u]`` to ``offsets[u + 1]``."""

    lowest: Array
    offsets: Array


def count_by_residues(diagram: Diagram, shifts: list[list[int]], entries: int) -> list[int]:
    """The first `entries` coefficients of the root, where the value b of layer i adds ``shifts[i][b]``."""
    if diagram.root == FALSE:
        return [0] * entries
    limits.check_memory(12 * diagram.size, "Counting")
    children = [np.array(layer, dtype=np.int32, order="C", copy=None) for layer in diagram.layers]
    steps = [np.array(of_layer, dtype=np.int64) for of_layer in shifts]
    windows, bits = _survey(children, steps, diagram.root)
    moduli = _moduli(bits)
    words = [int(window.offsets[-1]) for window in windows]
    limits.check("operations", sum(words) * len(moduli), "Counting takes {} operations")
    limits.check_memory(8 * (max(words[::2]) + max(words[1::2])), "Counting")
    buffers = [np.empty(max(words[parity::2]), dtype=np.uint64) for parity in (0, 1)]
    workers = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    residues = []
    with ThreadPoolExecutor(workers) as pool, Progress("Counting", sum(words) * len(moduli)) as progress:
        for modulus in moduli:
            buffers[len(children) % 2][0] = 1
            for depth in reversed(range(len(children))):
                here, below = windows[depth : depth + 2]
                sides = buffers[depth % 2], buffers[1 - depth % 2]
                arguments = (children[depth], steps[depth], *here, *below, np.uint64(modulus), *sides)
                parts = workers if words[depth] >= _SHARED_FROM else 1
                _in_parts(pool, _add_layer, arguments, here.offsets, parts)
                progress.advance(words[depth])
            start, stop = windows[0].offsets[diagram.root : diagram.root + 2]
            residues.append(buffers[0][start:stop].copy())
    counts = [0] * int(windows[0].lowest[diagram.root]) + from_remainders(residues, moduli)
    return counts + [0] * (entries - len(counts))


def _survey(children: list[Array], steps: list[Array], root: int) -> tuple[list[_Layer], int]:
    """The windows of every layer, top first, and a bound on the bits of the root's coefficients."""
    windows = [_Layer(np.zeros(2, dtype=np.int64), np.array([0, 0, 1], dtype=np.int64))]
    # Totals are kept as shares of all assignments; the floor in the kernel keeps them upper bounds.
    shares = np.array([0.0, 1.0])
    for layer, step in zip(reversed(children), reversed(steps), strict=True):
        lowest, offsets, shares = _survey_layer(layer, step, *windows[-1], shares)
        windows.append(_Layer(lowest, offsets))
    bits_of_all = sum(log2(len(step)) for step in steps)
    return windows[::-1], int(log2(shares[root]) + bits_of_all) + 2


def _moduli(bits: int) -> list[int]:
    """Pairwise coprime numbers with a product above 2^bits. Below 2^63, two residues add without overflow."""
    moduli: list[int] = []
    product = 1
    candidate = 2**63 - 1
    while product.bit_length() <= bits:
        if gcd(product, candidate) == 1:
            moduli.append(candidate)
            product *= candidate
        candidate -= 2
    return moduli


def _in_parts(
    pool: ThreadPoolExecutor, kernel: Callable[..., None], arguments: tuple[object, ...], offsets: Array, parts: int
) -> None:
    """Run the kernel on all nodes, split into ranges with about equally many words."""
    if parts == 1:
        kernel(*arguments, 0, len(offsets) - 1)
        return
    bounds = np.searchsorted(offsets, [offsets[-1] * part // parts for part in range(parts + 1)]).tolist()
    first, *others = pairwise(bounds)
    running = [pool.submit(kernel, *arguments, *nodes) for nodes in others]
    kernel(*arguments, *first)
    for future in running:
        future.result()


@njit(cache=True, nogil=True)
def _survey_layer(
    children: Array, steps: Array, lowest_below: Array, offsets_below: Array, shares_below: Array
) -> tuple[Array, Array, Array]:
    arity, width = children.shape
    lowest = np.zeros(width, np.int64)
    offsets = np.zeros(width + 1, np.int64)
    shares = np.zeros(width)
    for node in range(1, width):
        first, end = 2**62, 0  # an empty window, which each child widens
        share = 0.0
        for value in range(arity):
            child = children[value, node]
            if child != FALSE:
                start = lowest_below[child] + steps[value]
                first = min(first, start)
                end = max(end, start + offsets_below[child + 1] - offsets_below[child])
                share += shares_below[child]
        lowest[node] = first
        offsets[node + 1] = offsets[node] + end - first
        shares[node] = max(share / arity, 1e-300)
    return lowest, offsets, shares


@njit(cache=True, nogil=True)
def _add_layer(
    children: Array,
    steps: Array,
    lowest: Array,
    offsets: Array,
    lowest_below: Array,
    offsets_below: Array,
    modulus: np.uint64,
    words: Array,
    words_below: Array,
    start: int,
    stop: int,
) -> None:
    # Unsigned indices spare the loops a test for negative ones, which would stop them from vectorising.
    for node in range(start, stop):
        base = np.uint64(offsets[node])
        for i in range(np.uint64(offsets[node + 1]) - base):
            words[base + i] = 0
        for value in range(children.shape[0]):
            child = children[value, node]
            source = np.uint64(offsets_below[child])
            target = np.uint64(offsets[node] + lowest_below[child] + steps[value] - lowest[node])
            for i in range(np.uint64(offsets_below[child + 1]) - source):
                total = words[target + i] + words_below[source + i]
                words[target + i] = min(total, total - modulus)  # the difference wraps around if negative
