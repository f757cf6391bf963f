"""The component states as a process in time: the questions that every law with times answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.lifetimes.margins import Margin

__all__ = ["STANDARD_ERRORS", "Asymmetry", "Process", "every_state"]

#: Sampled probabilities differ only if by more than so many standard errors: a wide margin, as many are compared.
STANDARD_ERRORS = 5


class Asymmetry(NamedTuple):
    """Two rows of `Process.states`, one a permutation of the other, whose probabilities differ."""

    state: Array
    permuted: Array
    probability: float
    permuted_probability: float


class Process(ABC):
    """Diagrams have a layer for each component of the law. `times` is over (instant, case), ascending in each case.

    `links` holds the probability that each component's link works, in the order of the law.
    """

    #: Whether the law is that of the rows of a table. It then has no density, and its errors are standard errors.
    is_table = False

    @property
    def common_margin(self) -> Margin | None:
        """The distribution of every component, if they are known to be i.i.d."""
        return None

    @property
    def independent_margins(self) -> tuple[Margin, ...] | None:
        """The distribution of each component in the order of the law, if they are known to be independent."""
        return None

    @property
    def rows(self) -> Array | None:
        """The lifetimes over (row, component), if the law is a table."""
        return None

    def terms_per_value(self, relevant: int) -> int:
        """Roughly how many terms a probability at one time is the sum of, for a system of so many components."""
        return 1

    def landmarks(self, cumulative_hazards: Array) -> list[Array] | None:
        """Times at which things happen: for each distinct margin, where its cumulative hazard takes these values.

        A table gives its own times, and a law that does not know its margins gives None.
        """
        return None

    def known_symmetric(self, times: Array) -> bool:
        """Whether the states in a single case are known to be exchangeable, without a table of them all."""
        return False

    def evident_asymmetry(self, times: Array, tolerance: float) -> Asymmetry | None:
        """Proof that they are not, if there is one that needs no such table.

        Some component must outlive every instant in it, and its probabilities must differ by more than the relative
        `tolerance` and their errors.
        """
        return None

    @abstractmethod
    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        """The probability that system j works at instant j, for all j."""

    @abstractmethod
    def failure_counts(self, times: Array) -> Array:
        """The joint law of the numbers of failed components, over (case, count at instant 1, at instant 2, ...)."""

    @abstractmethod
    def states(self, times: Array) -> tuple[Array, Measured]:
        """The joint law of the states in a single case: rows of how many instants each component outlives."""

    @abstractmethod
    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """``Pr(T > t)``, with its relative accuracy however small it is."""

    def log_survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """``log Pr(T > t)`` and its error. A process overrides this default, which is lost to underflow."""
        survival = self.survival(diagram, t, links)
        with np.errstate(all="ignore"):
            errors = np.where(survival.values > 0, survival.error / survival.values, 0)
            return replace(survival, values=np.log(survival.values), error=errors)

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """``Pr(T <= t)``, with an error for each entry.

        This default subtracts, so its error is absolute. A process overrides it to keep a small probability's digits.
        """
        survival = self.survival(diagram, t, links)
        return replace(survival, values=1 - survival.values).widened(np.full(t.shape, EPSILON))

    @abstractmethod
    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """The density of T over its survival function; NaN where the system has surely failed."""

    @abstractmethod
    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """``E(T - t | T > t)``; NaN where the system has surely failed."""

    @abstractmethod
    def mean(self, diagram: Diagram, links: Array) -> Measured:
        """``E(T)``."""


def every_state(n: int, m: int) -> Array:
    """The rows of `Process.states` in the order of their codes."""
    digits = np.indices((m + 1,) * n, dtype=np.int8).reshape(n, -1)
    return digits[::-1].T  # the first component is the lowest digit
