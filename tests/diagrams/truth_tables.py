"""Boolean functions as the sets of their true rows, and diagrams made and read without the package's own code."""

from itertools import compress, product

import numpy as np
from hypothesis import strategies as st

from mssig.diagrams.diagram import FALSE, TRUE, Diagram


def rows(n, arity=2):
    return list(product(range(arity), repeat=n))


def names(n):
    return tuple("abcdefghijklmnop"[:n])


def as_set(row):
    return frozenset(compress(names(len(row)), row))


def below(row, other):
    return all(x <= y for x, y in zip(row, other, strict=True))


def upward_closure(n, table):
    return {row for row in rows(n) if any(below(true, row) for true in table)}


@st.composite
def tables(draw, count=1, most=5, arity=2):
    """A number of variables, and `count` functions of them. They need not be monotone, and may be constant."""
    n = draw(st.integers(1, most))
    column = st.lists(st.booleans(), min_size=arity**n, max_size=arity**n)
    return n, *(set(compress(rows(n, arity), draw(column))) for _ in range(count))


def diagram_from(n, table, arity=2):
    """By the definition: a node for each distinct function that is left when the first variables are fixed."""

    def constants(depth):
        return {frozenset(): FALSE, frozenset(rows(n - depth, arity)): TRUE}

    nodes = constants(0)
    root = nodes.setdefault(frozenset(table), len(nodes))
    layers = []
    for depth in range(n):
        following = constants(depth + 1)
        layer = np.empty((arity, len(nodes)), dtype=np.int32)
        for value, (function, node) in product(range(arity), nodes.items()):
            rest = frozenset(row[1:] for row in function if row[0] == value)
            layer[value, node] = following.setdefault(rest, len(following))
        layers.append(layer)
        nodes = following
    return Diagram(names(n), tuple(layers), root)


def table_of(diagram):
    """The true rows, with the variables in alphabetical order whatever the diagram's own."""
    place = {variable: i for i, variable in enumerate(sorted(diagram.variables))}
    table = set()
    for row in rows(len(place), len(diagram.layers[0])):
        node = diagram.root
        for variable, layer in zip(diagram.variables, diagram.layers, strict=True):
            node = layer[row[place[variable]], node]
        if node == TRUE:
            table.add(row)
    return table


def assert_reduced(diagram):
    """The invariants that `Diagram` states."""
    reached = {diagram.root}
    for layer in diagram.layers:
        assert (layer[:, :2] == [FALSE, TRUE]).all()
        assert len({tuple(children) for children in layer.T.tolist()}) == layer.shape[1]
        assert reached | {FALSE, TRUE} == set(range(layer.shape[1]))
        reached = set(layer.ravel().tolist())
    assert reached == {FALSE, TRUE}
