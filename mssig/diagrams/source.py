"""Boolean functions that can be evaluated as they stand and compiled to a diagram on demand."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Set
from itertools import compress

import numpy as np

from mssig.diagrams import bdd
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.labels import Label

__all__ = ["Dual", "Source", "Stored"]


class Source(ABC):
    """A description of a Boolean function of `variables`."""

    variables: Order
    #: How much the size of the diagram depends on the order. The highest leads when an order is shared.
    rigidity = 0
    #: Whether an attempt sets aside its whole budget of nodes, so that small budgets should come first.
    reserves_budget = False

    @abstractmethod
    def evaluate(self, true: Set[Label]) -> bool:
        """The value when exactly the variables in `true` are 1. Builds no diagram."""

    def evaluate_many(self, values: Array) -> Array:
        """The value for each column of `values`, which has one row of booleans for each of `variables`."""
        return np.array([self.evaluate(frozenset(compress(self.variables, row))) for row in values.T.tolist()], bool)

    def endurance(self, lives: Array) -> Array:
        """How long a monotone function stays true, if variable i does for ``lives[i]`` steps. Columns are cases.

        Found by bisection. The function must be true when all its variables are, and false when none is.
        """
        low, high = lives.min(axis=0), lives.max(axis=0)
        while len(undecided := np.flatnonzero(low < high)):
            middle = (low + high + 1) // 2
            holds = self.evaluate_many((lives >= middle).take(undecided, axis=1))
            low[undecided[holds]] = middle[undecided[holds]]
            high[undecided[~holds]] = middle[undecided[~holds]] - 1
        return low

    def orders(self) -> Iterator[Order]:
        """Orders of `variables` that are worth trying, the most promising first."""
        yield self.variables

    def follows(self, order: Order) -> bool:
        """Whether `build` can take this order of `variables`."""
        return True

    @abstractmethod
    def build(self, order: Order, budget: int | None) -> Diagram:
        """The diagram in an order that it `follows`. Raises `OverBudget` past `budget` nodes."""

    def implies(self, other: "Source") -> bool:
        """True if the descriptions alone show that this function implies the other. False proves nothing."""
        return self is other

    def diagram(self, order: Order, budget: int | None) -> Diagram:
        """The diagram in any order that includes `variables`."""
        read = set(self.variables)
        restricted = tuple(variable for variable in order if variable in read)
        if self.follows(restricted):
            return self.build(restricted, budget).padded(order)
        return bdd.reordered(self.build(next(self.orders()), budget), restricted, budget).padded(order)


class Stored(Source):
    """A function that is given by its diagram."""

    rigidity = 3

    def __init__(self, diagram: Diagram) -> None:
        self.variables = diagram.variables
        self.stored = diagram

    def evaluate(self, true: Set[Label]) -> bool:
        return self.stored.evaluate(true)

    def evaluate_many(self, values: Array) -> Array:
        return self.stored.evaluate_many(values)

    def follows(self, order: Order) -> bool:
        return order == self.variables

    def build(self, order: Order, budget: int | None) -> Diagram:
        return self.stored


class Dual(Source):
    """The function ``not f(not x)``."""

    def __init__(self, original: Source) -> None:
        self.original = original
        self.variables = original.variables
        self.rigidity = original.rigidity
        self.reserves_budget = original.reserves_budget

    def evaluate(self, true: Set[Label]) -> bool:
        return not self.original.evaluate({variable for variable in self.variables if variable not in true})

    def evaluate_many(self, values: Array) -> Array:
        return ~self.original.evaluate_many(~values)

    def orders(self) -> Iterator[Order]:
        return self.original.orders()

    def build(self, order: Order, budget: int | None) -> Diagram:
        return self.original.diagram(order, budget).dual()
