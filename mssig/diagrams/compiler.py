"""From sources to diagrams in one common order, chosen by trying the candidates on growing budgets."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from mssig.diagrams.builder import OverBudget
from mssig.diagrams.diagram import Diagram, Order
from mssig.diagrams.formula import Circuit
from mssig.diagrams.source import Source
from mssig.errors import TooLargeError

__all__ = ["compile_together"]

# Each round: its budget of nodes, and how many of the orders that got furthest go on to the next, best first.
_ROUNDS = ((2**12, 99), (2**15, 99), (2**18, 99), (2**20, 2), (2**22, 1))
# Most of the work is in the last few gates, so a small lead says little. Ties go to the order that came first.
_MILESTONES = 40


def compile_together(sources: Sequence[Source], variables: Order) -> list[Diagram]:
    """The diagrams of the sources, in one order of `variables`, which include those of every source."""
    whole = sources[0]
    if len(sources) > 1:
        circuit = Circuit()
        whole = circuit.formula(circuit.any_of(map(circuit.include, sources)))

    def attempt(order: Order, budget: int | None) -> list[Diagram]:
        # Variables that nothing reads come first, where the diagram is narrowest.
        used = set(order)
        order = (*(variable for variable in variables if variable not in used), *order)
        diagrams = []
        try:
            for source in sources:
                diagrams.append(source.diagram(order, budget))
        except OverBudget as stop:
            raise OverBudget(len(diagrams) + stop.done) from None
        return diagrams

    candidates: Iterable[Order] = whole.orders()
    if not any(source.reserves_budget for source in sources):
        candidates = list(dict.fromkeys(candidates))
        if len(candidates) == 1 or all(_agree(candidates[0], source) for source in sources):
            return attempt(candidates[0], None)
    listed: dict[Order, int] = {}
    for budget, survivors in _ROUNDS:
        reached: dict[Order, float] = {}
        for order in candidates:
            if order not in reached:
                reached[order] = -1
                listed.setdefault(order, len(listed))
                try:
                    with suppress(TooLargeError):  # another order may stay within the limit
                        return attempt(order, budget)
                except OverBudget as stop:
                    reached[order] = round(stop.done * _MILESTONES)
        candidates = sorted(reached, key=lambda order: (-reached[order], listed[order]))[:survivors]
        if reached[candidates[0]] < 0:
            break
    return attempt(next(iter(candidates)), None)


def _agree(order: Order, source: Source) -> bool:
    """Whether the order keeps the source's first choice."""
    remaining = iter(order)
    return all(variable in remaining for variable in next(source.orders()))
