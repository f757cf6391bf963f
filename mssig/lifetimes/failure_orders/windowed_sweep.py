"""The compiled sweep of a product diagram at given times t_1 < ... < t_r, for r up to 3.

Branch j < r of component i means that it fails between t_j and t_(j+1), where t_0 is the beginning. It weighs

    x_j (F_i(t_(j+1)) - F_i(t_j) + a_j f_i(t_(j+1))),       with a_j² = 0,

and the last branch weighs 1 - F_i(t_r). A node holds a polynomial in the x_j and the *marks* a_j. The exponents of the
x_j count independent events, so all but a *window* of them are negligible, and are dropped. What is dropped is added
up, which bounds the error.

A polynomial is stored over (three exponents, product of marks). With fewer than three times the first exponents are
0. Bit j of the last index says whether the product holds a_j.
"""

from typing import NamedTuple

import numpy as np

from mssig.diagrams.compiled import kernel
from mssig.diagrams.diagram import TRUE, Array, Diagram

__all__ = ["MOST_TIMES", "FlatDiagram", "sweep_points"]

MOST_TIMES = 3

# The columns of a node's record: its window is from LOW up to, but without, HIGH on each axis. The coefficient of
# the exponents e lies at BASE + e · STRIDE.
_LOW, _HIGH, _STRIDE, _BASE = 0, 3, 6, 9
_PADDING = 8  # zeros before the first polynomial, as a product with a mark reads up to 4 places back
_ROW_OPERATIONS = 60  # what starting a row, or visiting a node, costs in multiplications


class FlatDiagram(NamedTuple):
    """A diagram in arrays. Node u of layer i has the number ``starts[i] + u``, and the constants come last."""

    children: Array  # over (node, branch)
    starts: Array
    rows: Array  # the component that each layer reads
    root: int

    @classmethod
    def of(cls, diagram: Diagram, rows: list[int]) -> "FlatDiagram":
        """The diagram whose layer i reads the component ``rows[i]``."""
        starts = np.cumsum([0, *(layer.shape[1] for layer in diagram.layers), 2])
        children = np.concatenate([layer.T for layer in diagram.layers])
        return cls(np.ascontiguousarray(children, dtype=np.int32), starts, np.array(rows), int(diagram.root))


@kernel
def sweep_points(
    children: Array,
    starts: Array,
    rows: Array,
    root: int,
    failed: Array,
    density: Array,
    weights: Array,
    whole: float,
    negligible: float,
    most_numbers: int,
    total: Array,
) -> tuple[float, int, int]:
    """Add each point's weight times the root's coefficients of ``a_0 ... a_(r-1)`` to `total`, by three exponents.

    `whole` is the total mass of each law. A part of a polynomial is dropped if it would add less than
    `negligible`. Returns a bound on all that was dropped, the number of operations, and the numbers in the largest
    layer. Past `most_numbers` of them, it gives up.
    """
    layers = len(rows)
    times = failed.shape[1]
    marks = 1 << times
    width = 2
    for layer in range(layers):
        width = max(width, starts[layer + 1] - starts[layer])
    chance = np.zeros((layers, times + 1))
    slope = np.zeros((layers, times + 1))
    reach = np.zeros(starts[-1])
    records, records_below = np.zeros((width, _BASE + 1), np.int64), np.zeros((width, _BASE + 1), np.int64)
    sizes, sizes_below = np.zeros(width), np.zeros(width)
    numbers, numbers_below = np.zeros(2 * _PADDING), np.zeros(2 * _PADDING)
    has_mark = np.zeros((times + 1, (layers + 1) * marks))
    for j in range(times):
        for place in range(has_mark.shape[1]):
            has_mark[j, place] = place >> j & 1

    dropped = 0.0
    operations = 0
    largest = 0
    for point in range(len(weights)):
        weight = weights[point] * _weigh_branches(failed[point], density[point], whole, rows, chance, slope)
        _reach_nodes(children, starts, root, chance, slope, abs(weight), reach)
        operations += _ROW_OPERATIONS * len(children)

        # Below the last layer, TRUE holds the polynomial 1. A node's size is the sum of its |coefficients|, at most.
        sizes_below[0] = 0
        sizes_below[TRUE] = 1
        for axis in range(MOST_TIMES):
            records_below[TRUE, _LOW + axis] = 0
            records_below[TRUE, _HIGH + axis] = 1
        records_below[TRUE, _BASE] = _PADDING
        for place in range(marks):
            numbers_below[_PADDING + place] = place == 0

        for layer in range(layers - 1, -1, -1):
            used = _PADDING
            sizes[0] = 0
            for node in range(1, starts[layer + 1] - starts[layer]):
                number = starts[layer] + node
                size = 0.0
                for j in range(times + 1):
                    size += (abs(chance[layer, j]) + abs(slope[layer, j])) * sizes_below[children[number, j]]
                sizes[node] = 0
                if reach[number] * size <= negligible:
                    dropped += reach[number] * size
                    continue

                end = _lay_out(records, node, used, children, number, records_below, sizes_below)
                largest = max(largest, end)
                if end > most_numbers:
                    return dropped, operations, largest
                if end > len(numbers):
                    grown = np.zeros(min(2 * end, most_numbers))
                    for place in range(used):
                        grown[place] = numbers[place]
                    numbers = grown
                for place in range(np.uint64(used), np.uint64(end)):
                    numbers[place] = 0
                used = end

                for j in range(times + 1):
                    child = children[number, j]
                    if sizes_below[child] > 0:
                        of_branch = chance[layer, j], slope[layer, j]
                        operations += _add_branch(
                            numbers, records, node, numbers_below, records_below, child, j, of_branch, has_mark
                        )
                dropped += reach[number] * _trim(numbers, records, node, times, negligible / reach[number])
                sizes[node] = size
            records, records_below = records_below, records
            sizes, sizes_below = sizes_below, sizes
            numbers, numbers_below = numbers_below, numbers

        if sizes_below[root] > 0:
            at = records_below[root]
            for e0 in range(at[_LOW], at[_HIGH]):
                for e1 in range(at[_LOW + 1], at[_HIGH + 1]):
                    for e2 in range(at[_LOW + 2], at[_HIGH + 2]):
                        place = at[_BASE] + e0 * at[_STRIDE] + e1 * at[_STRIDE + 1] + e2 * marks
                        total[e0, e1, e2] += weight * numbers_below[place + marks - 1]
    return dropped, operations, largest


@kernel
def _weigh_branches(failed: Array, density: Array, whole: float, rows: Array, chance: Array, slope: Array) -> float:
    """Fill in the weights ``chance + a_j slope`` over (layer, branch). Returns the factor taken out of the slopes.

    The slopes of each time are scaled to a sum of 1, so that terms with and without marks are of one size.
    """
    times = len(failed)
    factor = 1.0
    for j in range(times):
        rate = 1e-300  # so that it can divide
        for i in rows:
            rate += abs(density[j, i])
        factor *= rate
        for layer in range(len(rows)):
            i = rows[layer]
            slope[layer, j] = density[j, i] / rate
            chance[layer, j] = failed[j, i] - (failed[j - 1, i] if j else 0.0)
            chance[layer, times] = whole - failed[j, i]
    return factor


@kernel
def _reach_nodes(
    children: Array, starts: Array, root: int, chance: Array, slope: Array, weight: float, reach: Array
) -> None:
    """Fill in a bound on the factor with which each node's coefficients enter the result."""
    for number in range(len(reach)):
        reach[number] = 0
    reach[root] = weight
    for layer in range(len(chance)):
        for j in range(chance.shape[1]):
            branch = abs(chance[layer, j]) + abs(slope[layer, j])
            for number in range(starts[layer] + 1, starts[layer + 1]):
                reach[starts[layer + 1] + children[number, j]] += branch * reach[number]


@kernel
def _lay_out(
    records: Array, node: int, start: int, children: Array, number: int, records_below: Array, sizes_below: Array
) -> int:
    """Give the node the least window that holds its children's, shifted, and storage from `start` on, to its end."""
    times = children.shape[1] - 1
    stride = 1 << times
    base = start
    for axis in range(MOST_TIMES - 1, -1, -1):
        low, high = 2**31, 0
        for j in range(times + 1):
            child = children[number, j]
            if sizes_below[child] > 0:
                shift = int(axis == MOST_TIMES - times + j)
                low = min(low, records_below[child, _LOW + axis] + shift)
                high = max(high, records_below[child, _HIGH + axis] + shift)
        records[node, _LOW + axis] = low
        records[node, _HIGH + axis] = high
        records[node, _STRIDE + axis] = stride
        base -= low * stride
        stride *= high - low
    records[node, _BASE] = base
    return start + stride


@kernel
def _add_branch(
    numbers: Array,
    records: Array,
    node: int,
    below: Array,
    records_below: Array,
    child: int,
    j: int,
    weight: tuple[float, float],
    has_mark: Array,
) -> int:
    """Add ``x_j (chance + a_j slope)`` times the child's polynomial to the node's. Returns the operations."""
    chance, slope = weight
    times = len(has_mark) - 1
    marks = 1 << times
    first = records_below[child, _LOW + 2] * marks
    length = records_below[child, _HIGH + 2] * marks - first
    base = records[node, _BASE] + first
    if j < times:
        base += records[node, _STRIDE + MOST_TIMES - times + j]
    row_count = 0
    for e0 in range(records_below[child, _LOW], records_below[child, _HIGH]):
        for e1 in range(records_below[child, _LOW + 1], records_below[child, _HIGH + 1]):
            row = e0 * records_below[child, _STRIDE] + e1 * records_below[child, _STRIDE + 1]
            # Unsigned indices spare the loops a test for negative ones, which would stop them from vectorising.
            source = np.uint64(records_below[child, _BASE] + first + row)
            target = np.uint64(base + e0 * records[node, _STRIDE] + e1 * records[node, _STRIDE + 1])
            unmarked = source - np.uint64(1 << j)
            for i in range(np.uint64(length)):
                numbers[target + i] += chance * below[source + i] + slope * has_mark[j, i] * below[unmarked + i]
            row_count += 1
    return row_count * (2 * length + _ROW_OPERATIONS)


@kernel
def _trim(numbers: Array, records: Array, node: int, times: int, negligible: float) -> float:
    """Take off each face of the node's window while it is negligible. Returns the sum of their |coefficients|."""
    marks = 1 << times
    dropped = 0.0
    for axis in range(MOST_TIMES - times, MOST_TIMES):
        across, along = (axis + 1) % MOST_TIMES, (axis + 2) % MOST_TIMES
        for side in (_LOW, _HIGH):
            while records[node, _HIGH + axis] - records[node, _LOW + axis] > 1:
                exponent = records[node, side + axis] - int(side == _HIGH)
                corner = records[node, _BASE] + exponent * records[node, _STRIDE + axis]
                face = 0.0
                for e in range(records[node, _LOW + across], records[node, _HIGH + across]):
                    for f in range(records[node, _LOW + along], records[node, _HIGH + along]):
                        place = corner + e * records[node, _STRIDE + across] + f * records[node, _STRIDE + along]
                        for mark in range(marks):
                            face += abs(numbers[np.uint64(place + mark)])
                        if face > negligible:
                            break
                if face > negligible:
                    break
                dropped += face
                records[node, side + axis] += -1 if side == _HIGH else 1
    return dropped
