"""The question that a copula is asked about one system, and the form of its answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.working_sets import rows_of, truth_table

__all__ = ["LOG_ROUNDING", "UNDERFLOW", "LinkedSystem", "LogProbability", "Question"]

#: Of a logarithm, relative to 1 plus its size, for each component that a sweep passes.
LOG_ROUNDING = 4 * EPSILON
#: exp of anything less is 0.
UNDERFLOW = -750.0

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

    @property
    def breadth(self) -> int:
        """The numbers that a sweep holds in one array, for each case."""
        return max(self.n, self.diagram.width)

    @cached_property
    def series_expansion(self) -> tuple[Array, Array]:
        """The sets A and whole numbers m_A in ``Pr(T > t) = sum_A m_A Pr(all of A, and their links, work at t)``.

        m_A is the Möbius transform of the structure. Sets with m_A = 0 are left out. The first array says who is a
        member, over (set, relevant component).
        """
        count = len(self.relevant)
        limits.check("tensor_entries", count * 2**count, "Inclusion and exclusion needs {} numbers", SAMPLE_INSTEAD)
        bit_of = {row: bit for bit, row in enumerate(self.relevant)}
        # The layer of an irrelevant component may read any bit.
        table = truth_table(self.diagram, [bit_of.get(row, 0) for row in self.rows]).astype(float)
        for bit in range(count):
            halves = table.reshape(-1, 2, 2**bit)  # a view: higher bits, this bit, lower bits
            halves[:, 1] -= halves[:, 0]
        sets = np.flatnonzero(table)
        members = (sets[:, None] >> np.arange(count)) & 1
        return members.astype(bool), table[sets]


@dataclass(frozen=True)
class Question:
    """Does the system work, or has it `failed`, in each of some cases?

    Attributes
    ----------
    logsf, log_hazards
        The margins', over (component, case). With the second, the system's hazard rate is asked for too.
    floor
        The logarithm of an absolute error that does not matter.
    """

    system: LinkedSystem
    logsf: Array
    log_hazards: Array | None
    floor: Array
    failed: bool = False

    @property
    def cases(self) -> int:
        return self.logsf.shape[1]

    def part(self, cases: Array | slice) -> "Question":
        """The same question in only these cases."""
        log_hazards = None if self.log_hazards is None else self.log_hazards[:, cases]
        return replace(self, logsf=self.logsf[:, cases], log_hazards=log_hazards, floor=self.floor[cases])


@dataclass
class LogProbability:
    """The answer to a `Question`. Each array is over the cases.

    Attributes
    ----------
    logs, error
        The log probability, and its error: the relative error of the probability.
    rates, rate_error
        The hazard rate, or 0 if it was not asked for, and its relative error.
    gain
        The factor by which the copula can magnify the relative error of a margin.
    unresolved
        A further, absolute error of the probability.
    rule
        The rule over the factor, or None if inclusion and exclusion sufficed.
    """

    logs: Array
    error: Array
    rates: Array
    rate_error: Array
    gain: Array
    unresolved: Array
    rule: Mixture | None = None

    @classmethod
    def blank(cls, cases: int, rule: Mixture | None = None) -> "LogProbability":
        """To be filled in."""
        logs, error, rates, rate_error, unresolved = np.zeros((5, cases))
        return cls(logs, error, rates, rate_error, np.ones(cases), unresolved, rule)

    @property
    def samples(self) -> int | None:
        """The size of the sample of factors, if there is one."""
        return self.rule.samples if self.rule else None

    @property
    def method(self) -> str:
        """The route that was taken."""
        return self.rule.method if self.rule else "inclusion and exclusion"

    def overwrite(self, cases: Array | slice, better: "LogProbability") -> None:
        """Take these cases from another computation."""
        self.logs[cases] = better.logs
        self.error[cases] = better.error
        self.rates[cases] = better.rates
        self.rate_error[cases] = better.rate_error
        self.gain[cases] = better.gain
        self.rule = better.rule

    def conditional(self, values: Array, relative_error: Array) -> Measured:
        """A quantity given survival, which follows from these. It is NaN where too few sampled factors survive."""
        if self.samples:
            values = np.where(np.maximum(relative_error, self.error) > _WORST_SAMPLED_ERROR, np.nan, values)
        with np.errstate(all="ignore"):
            if not self.samples:  # the error is that of a logarithm
                relative_error = np.expm1(relative_error)
            errors = np.where((values == 0) | np.isinf(values), 0, values * relative_error)
        return Measured(values, errors, self.method, self.samples)
