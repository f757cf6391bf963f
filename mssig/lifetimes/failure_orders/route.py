"""The questions about the order of failures that every law without ties answers, each by its own route."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.working_sets import chain_sets, rows_of, truth_table

__all__ = ["FailureOrders", "by_outcome", "tail_from_masses", "tail_sums"]


class FailureOrders(ABC):
    """A route to the law of the failure order. `exact` asks for fractions, and is set only if the law is rational."""

    def __init__(self, components: tuple[Label, ...]) -> None:
        self.components = components
        self.n = len(components)

    @abstractmethod
    def qualities(self, m: int, *, exact: bool) -> Measured:
        """q(A1, ..., Am) for every chain ``A1 ⊇ ... ⊇ Am``, by its code (see `working_sets`).

        That is the probability that each set outlives its complement (Marichal et al., Definition 1).
        """

    @abstractmethod
    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        """The joint law of the numbers K_j of the failures that fail the systems, with an axis for each system.

        The masses ``Pr(K_j = k_j for all j)`` over k_j = 1..n, or the tail ``Pr(K_j > k_j for all j)`` over 0..n.
        The diagrams have a layer for each component, in one order.
        """

    def precedence(self, first: Diagram, second: Diagram, *, exact: bool) -> Measured:
        """Pr(T_1 < T_2), Pr(T_1 = T_2) and Pr(T_1 > T_2)."""
        return by_outcome(self.failure_numbers([first, second], tail=False, exact=exact))

    def fatal_components(self, diagram: Diagram, *, exact: bool) -> Measured:
        """Pr(T = T_i) for each component i, in the order of `components`."""
        # Pr(T = T_i) = sum_{A ∋ i} q(A, A - i) (φ(A) - φ(A - i))
        qualities = self.qualities(2, exact=exact)
        works = truth_table(diagram, rows_of(self.components, diagram))
        before, after = chain_sets(self.n, 2)
        fatal = works[before] & ~works[after]
        zero = qualities.values[0] * 0  # a fraction or a float, like the entries
        sums = [qualities.values[fatal & (before ^ after == 1 << i)].sum(initial=zero) for i in range(self.n)]
        return qualities.with_probabilities(np.array(sums), terms=2 ** (self.n - 1))


def by_outcome(joint: Measured) -> Measured:
    """The sums of a joint signature, which is over (k1, k2), above, on and below its diagonal."""
    n = len(joint.values)
    k1, k2 = np.indices((n, n))
    zero = joint.values[0, 0] * 0  # a fraction or a float, like the entries
    sums = np.array([joint.values[side].sum(initial=zero) for side in (k1 < k2, k1 == k2, k1 > k2)])
    return joint.with_probabilities(sums, terms=n * (n + 1) / 2)  # no sum has more entries than a triangle


def tail_sums(masses: Array) -> Array:
    """The tail, over 0..n on each axis, of masses over 1..n."""
    # P(k, l) = sum_{i > k} sum_{j > l} p(i, j)   (Marichal et al., Proposition 1)
    zero = masses.flat[0] * 0  # of the same kind as the masses
    tail = np.full([size + 1 for size in masses.shape], zero, dtype=masses.dtype)
    tail[(slice(-1),) * masses.ndim] = masses
    for axis in range(tail.ndim):
        tail = np.flip(np.flip(tail, axis).cumsum(axis), axis)
    return tail


def tail_from_masses(masses: Measured) -> Measured:
    """The tail of computed masses, whose errors add."""
    tail = tail_sums(masses.values)
    if not masses.exact:
        # The masses add up to 1 but for their errors, and a certain event should come out as 1.
        tail /= tail.flat[0]
    return masses.with_probabilities(tail, terms=max(int(np.count_nonzero(masses.values)), 1))
