"""A histogram, whose density is exact and has too many jumps to integrate."""

from functools import cached_property

from mssig.lifetimes.tails.by_formula import Tails

__all__ = ["HistogramTails"]

_RUNNING_SUM = 2e-14  # the rounding error of a sum over some 10,000 bins


class HistogramTails(Tails):
    """scipy adds up the bins from the left, so the probabilities have an absolute error."""

    @cached_property
    def resolution(self) -> float:
        return _RUNNING_SUM
