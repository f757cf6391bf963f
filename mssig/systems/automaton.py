"""Structures that a finite automaton recognises by reading the components from left to right."""

from collections.abc import Callable, Hashable, Set
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

from mssig.diagrams.builder import ACCEPT, REJECT, OverBudget, build
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.source import Dual, Source
from mssig.errors import InputError, TooLargeError
from mssig.labels import Label

__all__ = ["Automaton", "Imbedding", "automaton_of"]


class _Settled(Enum):
    """The state of a system that works whatever its remaining components do."""

    SAFE = "safe"

    def __repr__(self) -> str:
        return self.value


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

    def dual(self) -> "Automaton":
        """The automaton of the dual systems. Its states are this one's, wrapped so that none is taken for safe."""
        return Automaton((self.start,), self._dual_step, self._dual_accepts)

    def _dual_step(self, state: Any, works: bool) -> Hashable:
        following = None if state is _Settled.SAFE else self.step(state[0], not works)
        return _Settled.SAFE if following is None else (following,)

    def _dual_accepts(self, state: Any) -> bool:
        return state is _Settled.SAFE or not self.works_in(state[0])


class Imbedding(Source):
    """The Markov chain imbedding of a system: an automaton run over `variables`."""

    rigidity = 3

    def __init__(self, automaton: Automaton, variables: Order) -> None:
        self.automaton = automaton
        self.variables = variables

    def evaluate(self, true: Set[Label]) -> bool:
        state = self.automaton.start
        for variable in self.variables:
            if (state := self.automaton.step(state, variable in true)) is None:
                return False
        return self.automaton.works_in(state)

    def evaluate_many(self, values: Array) -> Array:
        return self._narrow.evaluate_many(values) if self._narrow else super().evaluate_many(values)

    @cached_property
    def _narrow(self) -> Diagram | None:
        """The diagram, if it costs no more than running the automaton a few hundred times."""
        try:
            return self.build(self.variables, 256 * len(self.variables))
        except (OverBudget, TooLargeError):
            return None

    def follows(self, order: Order) -> bool:
        return order == self.variables

    def build(self, order: Order, budget: int | None) -> Diagram:
        automaton = self.automaton
        last = len(order) - 1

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


def automaton_of(source: Source) -> Automaton | None:
    """The automaton that reads a structure, if it was made from one or is the dual of one that was."""
    if isinstance(source, Dual) and (original := automaton_of(source.original)):
        return original.dual()
    return source.automaton if isinstance(source, Imbedding) else None
