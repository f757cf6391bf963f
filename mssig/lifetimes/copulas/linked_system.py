"""The question that a copula is asked about one system, and the form of its answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.working_sets import rows_of, truth_table

__all__ = ["LinkedSystem", "LogSurvival"]

_WORST_SAMPLED_ERROR = 0.2  # relative: that of a mean of about 25 surviving draws


class LinkedSystem:
    """A structure on the n components of a law. Component i counts only if its link works, with ``links[i]``.

    `rows` has the position in the law of the component that each layer reads, and `relevant` the positions of those
    on which the structure depends.
    """

    def __init__(self, components: Sequence[Label], diagram: Diagram, links: Array) -> None:
        self.n = len(components)
        self.diagram = diagram
        self.links = links
        self.rows = rows_of(components, diagram)
        support = diagram.support()
        self.relevant = [i for i, label in enumerate(components) if label in support]

    @cached_property
    def series_expansion(self) -> tuple[Array, Array]:
        """The sets A and coefficients c_A in ``Pr(T > t) = sum_A c_A Pr(all of A work at t)``.

        c_A is the Möbius transform of the structure, times the probability that the links of A work. Sets with
        c_A = 0 are left out. The first array says who is a member, over (set, relevant component).
        """
        count = len(self.relevant)
        limits.check("tensor_entries", count * 2**count, "Inclusion and exclusion needs {} numbers", SAMPLE_INSTEAD)
        bit_of = {row: bit for bit, row in enumerate(self.relevant)}
        # The layer of an irrelevant component may read any bit.
        table = truth_table(self.diagram, [bit_of.get(row, 0) for row in self.rows]).astype(float)
        for row, bit in bit_of.items():
            halves = table.reshape(-1, 2, 2**bit)  # a view: higher bits, this bit, lower bits
            halves[:, 1] = (halves[:, 1] - halves[:, 0]) * self.links[row]
        sets = np.flatnonzero(table)
        members = (sets[:, None] >> np.arange(count)) & 1
        return members.astype(bool), table[sets]


@dataclass
class LogSurvival:
    """A system's lifetime T at some times. Each array is over those cases.

    Attributes
    ----------
    logs
        log Pr(T > t).
    rates
        The hazard rate, or 0 if it was not asked for.
    error
        The relative error of the survival probability, and of the rate.
    rule
        The rule over the factor, or None if inclusion and exclusion sufficed.
    """

    logs: Array
    rates: Array
    error: Array
    rule: Mixture | None = None

    @classmethod
    def blank(cls, cases: int, rule: Mixture | None = None) -> "LogSurvival":
        """Zeros, to be filled in."""
        return cls(np.zeros(cases), np.zeros(cases), np.zeros(cases), rule)

    @property
    def samples(self) -> int | None:
        """The size of the sample of factors, if there is one."""
        return self.rule.samples if self.rule else None

    def overwrite(self, cases: Array, better: "LogSurvival") -> None:
        """Take these cases from another computation."""
        self.logs[cases] = better.logs
        self.rates[cases] = better.rates
        self.error[cases] = better.error
        self.rule = better.rule

    def measured(self, values: Array, relative_error: Array) -> Measured:
        """Values that follow from these, with the route that was taken."""
        method = self.rule.method if self.rule else "inclusion and exclusion"
        with np.errstate(invalid="ignore"):
            return Measured(values, values * relative_error, method, self.samples)

    def conditional(self, values: Array, relative_error: Array) -> Measured:
        """As `measured`, for a quantity given survival. It is NaN where too few sampled factors survive."""
        if self.samples:
            values = np.where(relative_error > _WORST_SAMPLED_ERROR, np.nan, values)
        return self.measured(values, relative_error)
