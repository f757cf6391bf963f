"""The states in time under shocks: by a diagram on the shocks, or in closed form where all sets of a size have one."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from math import exp
from typing import Any

import numpy as np

from mssig.accuracy import EPSILON, LEAST_FLOAT, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.in_time.given_factor import ConditionalProcess
from mssig.lifetimes.in_time.log_survival import SystemLifetime
from mssig.lifetimes.in_time.process import Asymmetry, Process, every_state
from mssig.lifetimes.in_time.residual_life import mean_life, residual_life
from mssig.lifetimes.in_time.shocks.counts import counts_by_sweep, state_table
from mssig.lifetimes.in_time.shocks.exchangeable import (
    Terms,
    exchangeable_counts,
    exponential_sum,
    shares_by_counts,
    survival_terms,
)
from mssig.lifetimes.in_time.shocks.shock_set import Shocks
from mssig.lifetimes.in_time.shocks.structure import OnShocks, on_shocks
from mssig.lifetimes.margins import Margin

__all__ = ["process_of"]

_ALWAYS_NARROW = 6  # components, up to which any shocks give a small diagram
_REMEMBERED = 8  # structures on shocks: a verdict or a report asks about the same few many times
_MARGINS = 4096  # each takes a millisecond to make
_NEVER = 1e300  # the start of a shock that only carries a link
_STEP_ROUNDING = 8 * EPSILON  # relative, for each shock or instant
_CLOSED_FORM = "closed form in ball arithmetic"


def process_of(law: Shocks) -> Process:
    """A shock on every pair, say, makes every diagram on the shocks wide, and then only symmetry helps."""
    is_dense = law.n > _ALWAYS_NARROW and any(1 < size < law.n for size in law.by_size)
    return _BySize(law) if is_dense and law.uneven_size is None else _OnShocks(law)


class _OnShocks(Process):
    """Each question about a system is one about independent components: the shocks."""

    def __init__(self, law: Shocks) -> None:
        self.law = law

    def landmarks(self, cumulative_hazards: Array) -> list[Array]:
        rates = {*self.law.component_rates, sum(self.law.rates.values())}
        return [cumulative_hazards / float(rate) for rate in sorted(rates)]

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        structure = _remembered(self.law, _Structures(diagrams), ())
        found = ConditionalProcess(_independent(structure)).all_work(structure.diagrams, times)
        return found.widened(_of_exponents(found.values))

    def failure_counts(self, times: Array) -> Array:
        if self.law.uneven_size is None:
            return exchangeable_counts(self.law, times)
        return counts_by_sweep(list(range(self.law.n)), self.law.rates, times)

    def states(self, times: Array) -> tuple[Array, Measured]:
        table = state_table(self.law.n, self.law.rates, times)
        errors = _STEP_ROUNDING * len(self.law.rates) * table + _of_exponents(table)
        return every_state(self.law.n, len(times)), Measured(table, errors, "sweep over the shocks")

    def known_symmetric(self, times: Array) -> bool:
        return self.law.uneven_size is None or not times.any()

    def evident_asymmetry(self, times: Array, tolerance: float) -> Asymmetry | None:
        """Two sets of the least size at which the rates differ: that with the higher is likelier to fail alone."""
        law = self.law
        size = law.uneven_size
        if size is None or not times.any():
            return None
        group = law.by_size[size]
        likelier = max(group, key=law.rates.__getitem__)
        every_set = map(frozenset, combinations(range(law.n), size))
        rarer = next((other for other in every_set if other not in law.rates), min(group, key=law.rates.__getitem__))
        instant = int(np.flatnonzero(times)[0])
        states = np.full((2, law.n), len(times))
        chances = []
        for state, failed in zip(states, (likelier, rarer), strict=True):
            state[list(failed)] = instant
            # The shocks within the set fail all of it by that instant, and no other comes by the last.
            within = {shock: rate for shock, rate in law.rates.items() if shock <= failed}
            others = sum(law.rates.values()) - sum(within.values())
            covered = counts_by_sweep(sorted(failed), within, times[instant].reshape(1, 1))[0, -1]
            chances.append(float(covered) * exp(-others * float(times[-1])))
        if chances[0] - chances[1] <= tolerance * chances[0]:
            return None
        return Asymmetry(states[0], states[1], chances[0], chances[1])

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return self._lifetime(diagram, links).survival(t)

    def log_survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return self._lifetime(diagram, links).log_survival(t)

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return self._lifetime(diagram, links).failure(t)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return self._lifetime(diagram, links).hazard(t)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return residual_life(self._lifetime(diagram, links), t)

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        return mean_life(self._lifetime(diagram, links))

    def _lifetime(self, diagram: Diagram, links: Array) -> SystemLifetime:
        """A component's link goes with the shock that hits it alone."""
        structure = _remembered(self.law, _Structures([diagram]), tuple(np.flatnonzero(links < 1).tolist()))
        of_shocks = np.array([links[min(shock)] if len(shock) == 1 else 1.0 for shock in structure.shocks])
        return _ShockLifetime(_independent(structure), structure.diagrams[0], of_shocks)


class _BySize(_OnShocks):
    """An exchangeable law, from its closed form."""

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        shares = shares_by_counts(diagrams)
        values = np.tensordot(exchangeable_counts(self.law, times), shares, axes=len(times))
        rounding = _STEP_ROUNDING * len(times) * self.law.n
        return Measured(np.minimum(values, 1), rounding * values + LEAST_FLOAT * shares.size, _CLOSED_FORM)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        terms = survival_terms(self.law, diagram, links)
        return _rounded(lambda time: exponential_sum(terms, time), t)

    def log_survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        terms = survival_terms(self.law, diagram, links)
        sums = (exponential_sum(terms, time) for time in t.tolist())
        logs = np.array([-np.inf if total.is_zero() else min(float(total.log()), 0) for total in sums])
        return Measured(logs, np.where(logs > -np.inf, _STEP_ROUNDING * (1 - logs), 0), _CLOSED_FORM)

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        terms = survival_terms(self.law, diagram.complement(), links)
        return _rounded(lambda time: exponential_sum(terms, time), t)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        terms = survival_terms(self.law, diagram, links)
        return _given_survival({rate: c * rate for rate, c in terms.items()}, terms, t)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        terms = survival_terms(self.law, diagram, links)
        return _given_survival({rate: c / rate for rate, c in terms.items()}, terms, t)

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        mean = float(sum(c / rate for rate, c in survival_terms(self.law, diagram, links).items()))
        return Measured(np.array(mean), EPSILON * mean, _CLOSED_FORM)


class _ShockLifetime(SystemLifetime):
    """A shock that only carries a link never comes, so it sets no scale of time."""

    @property
    def relevant_margins(self) -> list[Margin]:
        return [margin for margin in super().relevant_margins if margin.lowest < _NEVER]


class _Structures:
    """Diagrams that are equal when their layers are, as a key for the cache."""

    def __init__(self, diagrams: Sequence[Diagram]) -> None:
        self.diagrams = diagrams
        self.content = tuple((d.variables, d.root, *(layer.tobytes() for layer in d.layers)) for d in diagrams)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Structures) and self.content == other.content

    def __hash__(self) -> int:
        return hash(self.content)


@lru_cache(_REMEMBERED)
def _remembered(law: Shocks, structures: _Structures, linked: tuple[int, ...]) -> OnShocks:
    return on_shocks(law, structures.diagrams, linked)


def _independent(structure: OnShocks) -> JoinedMargins:
    return JoinedMargins(structure.diagrams[0].variables, tuple(map(_margin, structure.rates)), Coupling())


@lru_cache(_MARGINS)
def _margin(rate: Fraction) -> Margin:
    from scipy import stats

    return Margin(stats.expon(scale=float(1 / rate)) if rate else stats.expon(loc=_NEVER))


def _of_exponents(chances: Array) -> Array:
    """The error that rounding in the products of rates and times leaves in probabilities: ``p |log p|`` roundings."""
    return _STEP_ROUNDING * chances * abs(np.log(np.maximum(chances, LEAST_FLOAT)))


def _rounded(ball_at: Callable[[float], Any], t: Array) -> Measured:
    values = np.array([float(ball_at(time)) for time in t.tolist()])
    return Measured(values, np.where(values > 0, _STEP_ROUNDING * values + LEAST_FLOAT, 0), _CLOSED_FORM)


def _given_survival(terms: Terms, survival: Terms, t: Array) -> Measured:
    """The ratio of two sums, which is NaN where the system has surely failed."""
    return _rounded(lambda time: exponential_sum(terms, time) / exponential_sum(survival, time), t)
