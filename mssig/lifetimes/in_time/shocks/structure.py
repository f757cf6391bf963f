"""A structure on components as a structure on their shocks, which are independent.

A component works while none of its shocks has come, so it is replaced by the series of those shocks.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mssig.diagrams.builder import OverBudget
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.source import Stored
from mssig.labels import Label
from mssig.lifetimes.in_time.shocks.orders import component_orders, shocks_along
from mssig.lifetimes.in_time.shocks.shock_set import Shock, Shocks
from mssig.lifetimes.working_sets import rows_of
from mssig.systems.composition import Composed
from mssig.systems.threshold import Threshold

__all__ = ["OnShocks", "on_shocks"]

# Every order is tried on one budget of nodes before any gets the next, so a bad order costs little.
_BUDGETS = (2**12, 2**17, 2**20, 2**22)


class OnShocks(NamedTuple):
    """Diagrams in one order, whose variable j is true while ``shocks[j]`` has not come."""

    shocks: list[Shock]
    rates: list[Fraction]
    diagrams: list[Diagram]


def on_shocks(law: Shocks, diagrams: Sequence[Diagram], linked: Sequence[int] = ()) -> OnShocks:
    """The diagrams, on the shocks that matter to them.

    Each of the `linked` components gets a shock that it shares with no other, if need be of the rate 0.
    """
    rows = rows_of(law.components, diagrams[0])
    structures = [_on_support(diagram, rows) for diagram in diagrams]
    read = {member for structure in structures for member in structure.variables}
    relevant = [row for row in rows if row in read] or rows[:1]
    rates = law.felt_by(set(relevant))
    for member in read.intersection(linked):
        rates.setdefault(frozenset({int(member)}), Fraction(0))

    def attempt(order: list[int], budget: int | None) -> OnShocks:
        shocks = shocks_along(order, rates)
        built = [_substituted(structure, shocks, budget) for structure in structures]
        return OnShocks(shocks, [rates[shock] for shock in shocks], built)

    tried: list[list[int]] = []
    for budget in _BUDGETS:
        for order in tried[:] or component_orders(relevant, rates):
            if order not in tried:
                tried.append(order)
            with suppress(OverBudget):
                return attempt(order, budget)
    return attempt(relevant, None)


def _substituted(structure: Diagram, shocks: list[Shock], budget: int | None) -> Diagram:
    order = tuple(range(len(shocks)))
    if not structure.variables:
        return structure.padded(order)
    shocks_of: dict[Label, list[int]] = {member: [] for member in structure.variables}
    for j, shock in enumerate(shocks):
        for member in shock & shocks_of.keys():
            shocks_of[member].append(j)
    in_series = {member: Threshold(dict.fromkeys(hits, 1), len(hits)) for member, hits in shocks_of.items()}
    return Composed(Stored(structure), in_series).diagram(order, budget)


def _on_support(diagram: Diagram, rows: Sequence[int]) -> Diagram:
    """The function without the layers on which it does not depend. Each variable is called by its row."""
    variables: list[Label] = []
    layers = []
    below: Array = np.arange(2, dtype=np.int32)  # the kept node that each node of the layer below stands for
    for row, layer in zip(rows[::-1], diagram.layers[::-1], strict=True):
        children = below[layer]
        if (children[0] == children[1]).all():
            below = children[0]
        else:
            variables.append(row)
            layers.append(children)
            below = np.arange(layer.shape[1], dtype=np.int32)
    return Diagram(tuple(variables[::-1]), tuple(layers[::-1]), int(below[diagram.root]))
