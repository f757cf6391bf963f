"""Conditions on signatures: an order between the numbers K1 and K2 of the failures that fail two systems."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from mssig.signatures.mixed import Signature, lifted, tail

__all__ = ["ByFailure", "OnSignatures", "cumulative", "entry_exceeds", "entry_ratio_falls", "masses", "tails"]

#: Probabilities by the number k of failures, ascending.
ByFailure: TypeAlias = dict[int, Fraction]


@dataclass(frozen=True)
class OnSignatures:
    """A condition on two signatures that is sufficient for an order between the lifetimes.

    Attributes
    ----------
    sequence
        What is compared of each signature.
    find
        The failure numbers at which the two sequences break the condition, or None.
    fails
        The clause that gives the reason for a no.
    """

    sequence: Callable[[Signature], ByFailure]
    find: Callable[[ByFailure, ByFailure], tuple[int, ...] | None]
    fails: str

    def breach(self, first: Signature, second: Signature) -> tuple[int, ...] | None:
        """Where the condition fails at the larger of the two sizes, or None."""
        n = max(len(first), len(second))
        return self.find(self.sequence(lifted(first, n)), self.sequence(lifted(second, n)))


def masses(signature: Signature) -> ByFailure:
    """``Pr(K = k)``, for k = 1..n."""
    return dict(enumerate(signature, 1))


def tails(signature: Signature) -> ByFailure:
    """``Pr(K > k)``, for k = 0..n."""
    return dict(enumerate(tail(signature)))


def cumulative(signature: Signature) -> ByFailure:
    """``Pr(K <= k)``, for k = 0..n."""
    return {k: 1 - beyond for k, beyond in enumerate(tail(signature))}


def entry_exceeds(first: ByFailure, second: ByFailure) -> tuple[int] | None:
    """The least k at which the first is above the second."""
    return next(((k,) for k in first if first[k] > second[k]), None)


def entry_ratio_falls(first: ByFailure, second: ByFailure) -> tuple[int, int] | None:
    """The first i < j from which to which ``second / first`` falls."""
    # Once every 0/0 is left out, the ratios rise throughout if they do from each to the next.
    defined = [k for k in first if first[k] or second[k]]
    for i, j in pairwise(defined):
        if first[i] * second[j] < first[j] * second[i]:
            return i, j
    return None
