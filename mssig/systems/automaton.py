"""Structures that a finite automaton recognises by reading the components from left to right."""

from collections.abc import Callable, Hashable, Set
from dataclasses import dataclass

from mssig.diagrams.builder import ACCEPT, REJECT, build
from mssig.diagrams.diagram import Diagram, Order
from mssig.diagrams.source import Source
from mssig.errors import InputError
from mssig.labels import Label

__all__ = ["Automaton", "Imbedding"]


@dataclass(frozen=True)
class Automaton:
    """``step(state, works)`` gives the next state, or None once the system has failed.

    Neither function knows the number of components. `accepts` judges the last state; by default any will do.
    """

    start: Hashable
    step: Callable[..., Hashable]
    accepts: Callable[..., bool] | None = None

    def works_in(self, state: Hashable) -> bool:
        """Whether a system that ends in this state works."""
        return state is not None and (self.accepts is None or self.accepts(state))


class Imbedding(Source):
    """The Markov chain imbedding of a system: an automaton run over `variables`."""

    rigidity = 3

    def __init__(self, automaton: Automaton, variables: Order) -> None:
        self.automaton, self.variables = automaton, variables

    def evaluate(self, true: Set[Label]) -> bool:
        state = self.automaton.start
        for variable in self.variables:
            if (state := self.automaton.step(state, variable in true)) is None:
                return False
        return self.automaton.works_in(state)

    def follows(self, order: Order) -> bool:
        return order == self.variables

    def build(self, order: Order, budget: int | None) -> Diagram:
        automaton, last = self.automaton, len(order) - 1

        def step(layer: int, state: Hashable, value: int) -> Hashable:
            following = automaton.step(state, bool(value))
            if layer == last or following is None:
                return ACCEPT if automaton.works_in(following) else REJECT
            try:
                hash(following)
            except TypeError:
                raise InputError(
                    f"step({state!r}, {bool(value)}) gives {following!r}, which cannot be hashed. "
                    "Use numbers, strings, tuples or frozensets as states."
                ) from None
            return following

        return build(order, automaton.start, step, budget=budget)
