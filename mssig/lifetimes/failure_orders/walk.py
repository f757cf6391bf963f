"""Walks that follow the failures through all the working sets, one stage to a failure.

A walk says which ways through the sets are kept apart: `ChainWalk` for q, and `HistoryWalk` for the failure numbers
of systems. Its `Steps` say what a way weighs, and come from the law's route.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import comb, prod
from typing import Protocol, TypeAlias

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.working_sets import Stage, rows_of, stages, truth_table

__all__ = ["TWO_AT_A_TIME", "ChainWalk", "HistoryWalk", "Steps", "Walk", "advice_for", "possible_numbers"]

TWO_AT_A_TIME = (
    "take two systems or levels at a time, which in floats reaches 100 independent components and more: "
    "[ms.joint_signature(a, b, lifetimes=law) for a, b in itertools.combinations(plant.decompose(), 2)] "
    "(mssig report on the command line)"
)

#: For each system, the number of the failure that failed it, or 0 while it works.
History: TypeAlias = tuple[int, ...]


class Steps(Protocol):
    """Carries values over (chain, column, ...) from one stage to the next. Columns do not mix."""

    def start(self) -> Array:
        """The value before any failure."""

    def advance(self, k: int, stage: Stage, values: Array) -> tuple[Array, Array]:
        """The values after failure number k, and the probability of coming so far, over (chain, column, rule).

        The rules are those of a `Mixture`. Steps that need no quadrature have one.
        """


class Walk(ABC):
    """A walk over the chains of m sets of n components, which holds up to `widest` values in a stage."""

    def __init__(self, n: int, m: int, widest: int) -> None:
        self.n = n
        self.m = m
        self.widest = widest
        self.chains = (m + 1) ** n

    @property
    def moves(self) -> int:
        """There are n stages, and in each a value is reached by about n / 2 moves."""
        return min(self.n * self.n * self.widest // 2, 10**200)  # the cap keeps this within floats

    @property
    def advice(self) -> str:
        """What to do if the walk is too large."""
        return SAMPLE_INSTEAD

    def check_size(self) -> None:
        """Raise `TooLargeError` if there are too many chains to visit."""
        limits.check("tensor_entries", self.chains, "The walk over the working sets has {} places", self.advice)

    def stages(self) -> Iterator[Stage]:
        """The stages, each built when it is reached."""
        return stages(self.n, self.m)

    @abstractmethod
    def follow(self, stages: Iterable[Stage], steps: Steps) -> Array:
        """The probabilities that the walk is after, with the rules along a last axis."""


class ChainWalk(Walk):
    """q of a chain is the probability that the working set passes through all of its sets."""

    def __init__(self, n: int, m: int) -> None:
        # After k failures: which components have failed, and a digit below m for each of them.
        super().__init__(n, m, max(comb(n, k) * m**k for k in range(n + 1)))

    def follow(self, stages: Iterable[Stage], steps: Steps) -> Array:
        values = steps.start()
        qualities = None
        for k, stage in enumerate(stages, 1):
            values, reached = steps.advance(k, stage, values)
            if qualities is None:
                qualities = np.zeros((self.chains, reached.shape[-1]), dtype=reached.dtype)
            qualities[stage.codes] = reached[:, 0]
        assert qualities is not None
        return qualities

    def completed(self, qualities: Measured) -> Measured:
        """The result of the walk, with 1 at the chains of only full and empty sets, and nothing above 1."""
        all_digits_one = (self.chains - 1) // self.m
        certain = np.arange(self.m + 1) * all_digits_one
        if qualities.exact:
            qualities.values[certain] = Fraction(1)
            return qualities
        qualities.values[certain] = 1
        return replace(qualities, values=np.minimum(qualities.values, 1))


class HistoryWalk(Walk):
    """The masses of the failure numbers: a walk over single sets, with a column for each `History`.

    A way leaves the walk when its last system fails, and its probability is then the mass of its history.
    """

    def __init__(self, components: Sequence[Label], diagrams: Sequence[Diagram]) -> None:
        self.components = components
        self.diagrams = diagrams
        n = len(components)
        possible = [possible_numbers(diagram) for diagram in diagrams]
        # The sets are most numerous at k = n/2 and the histories grow with k, so the peak is sought from there on.
        crowded = n // 2, (n + 1) // 2, 2 * n // 3
        super().__init__(n, 1, max(comb(n, k) * _open_histories(possible, k) for k in crowded))

    @property
    def advice(self) -> str:
        return advice_for(len(self.diagrams))

    @cached_property
    def _failed_systems(self) -> Array:
        """For every working set, the mask of the systems that are failed with it."""
        masks = np.zeros(2**self.n, dtype=np.int32)
        for j, diagram in enumerate(self.diagrams):
            works = truth_table(diagram, rows_of(self.components, diagram))
            masks[~works] |= 1 << j
        return masks

    def follow(self, stages: Iterable[Stage], steps: Steps) -> Array:
        values = steps.start()
        histories: list[History] = [(0,) * len(self.diagrams)]
        masses = None
        for k, stage in enumerate(stages, 1):
            values, reached = steps.advance(k, stage, values)
            if masses is None:
                shape = (self.n,) * len(self.diagrams) + reached.shape[-1:]
                masses = np.full(shape, Fraction(0) if reached.dtype == object else 0.0)

            unfinished = []
            for history, rows, column in _continuations(histories, self._failed_systems[stage.working], k):
                if all(history):
                    masses[tuple(number - 1 for number in history)] = reached[rows, column].sum(axis=0)
                else:
                    unfinished.append((history, rows, column))
            if not unfinished:
                break

            histories = [history for history, _, _ in unfinished]
            regrouped = np.zeros((len(values), len(histories), *values.shape[2:]), dtype=values.dtype)
            for new_column, (_, rows, column) in enumerate(unfinished):
                regrouped[rows, new_column] = values[rows, column]
            values = regrouped
        assert masses is not None
        return masses


def advice_for(systems: int) -> str:
    """What to do if the joint signature of so many systems is too large."""
    return SAMPLE_INSTEAD if systems <= 2 else f"{TWO_AT_A_TIME}, or {SAMPLE_INSTEAD}"


def _continuations(histories: list[History], failed_systems: Array, k: int) -> Iterator[tuple[History, Array, int]]:
    """Each history after failure number k, the rows of the sets that give it, and the column that it continues."""
    for mask in np.unique(failed_systems).tolist():
        rows = np.flatnonzero(failed_systems == mask)
        for column, history in enumerate(histories):
            systems = [(number, mask >> j & 1) for j, number in enumerate(history)]
            if any(number and not failed for number, failed in systems):
                continue  # A system that has failed cannot work again.
            yield tuple(k if failed and not number else number for number, failed in systems), rows, column


def _open_histories(possible: list[Array], k: int) -> int:
    """A bound on the number of ways in which some of the systems, but not all, can have failed by failure k."""
    ways = [int(numbers[:k].sum()) for numbers in possible]
    return prod(count + 1 for count in ways) - prod(ways)


def possible_numbers(diagram: Diagram) -> Array:
    """Whether failure number k can fail the system, for k = 1..n."""
    # After it the k failed components hold a cut, and before it the n - k + 1 working ones held a path.
    n = len(diagram.layers)
    k = np.arange(1, n + 1)
    return (k >= _smallest_path(diagram.dual())) & (n - k + 1 >= _smallest_path(diagram))


def _smallest_path(diagram: Diagram) -> int:
    """The fewest working components with which the system works."""
    never = len(diagram.layers) + 1
    sizes = np.array([never, 0])  # from the terminals FALSE and TRUE
    for low, high in reversed(diagram.layers):
        sizes = np.minimum(sizes[low], sizes[high] + 1)
    return int(sizes[diagram.root])
