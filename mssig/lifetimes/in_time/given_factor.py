"""The states in time of a law that is given by margins and a copula.

At the instants t_1 <= ... <= t_m, the state of a component is the number b of instants that it outlives. Given the
copula's factor the states are independent, so an event has the probability ``sum_f w_f Pr(event | node f)``.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import nested_product
from mssig.diagrams.weights import weigh
from mssig.errors import warn
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import NEARLY_SURE, Mixture, no_factor
from mssig.lifetimes.in_time.failure_counts import Convolution, Multinomial, possible_gaps
from mssig.lifetimes.in_time.log_survival import SystemLifetime
from mssig.lifetimes.in_time.process import STANDARD_ERRORS, Asymmetry, Process, every_state
from mssig.lifetimes.in_time.residual_life import mean_life, residual_life
from mssig.lifetimes.margins import Margin, log_survivals, margin_values
from mssig.lifetimes.working_sets import blocks, chain_sets, rows_of, weighed_states
from mssig.progress import Progress

__all__ = ["ConditionalProcess"]

# Numbers in one array: 1 or 2 MB, so that a block stays in the processor's cache.
_SWEEP_BLOCK = 2**18
_COUNT_BLOCK = 2**17

# Operations charged against the limit.
_PRODUCT_COST = 4  # a product that is gathered and added
_EXPONENTIAL_COST = 10

_NODES_PER_FACTOR = 30  # in a rule for the bulk of the lifetimes

# Rounding that is allowed for.
_CORNER_ROUNDING = 4 * EPSILON  # each value of the copula in an alternating sum
_LAYER_ROUNDING = 8 * EPSILON  # each component in a sweep
_SAME_MARGIN = 1e-12  # relative, between two formulas for one log survival


class ConditionalProcess(Process):
    """One sweep for each value of the factor, or inclusion and exclusion if the copula has no factor."""

    def __init__(self, law: JoinedMargins) -> None:
        self.law = law
        self.n = law.n

    @property
    def common_margin(self) -> Margin | None:
        if self._has_one_margin and self.law.coupling.independent:
            return self.law.margins[0]
        return None

    @property
    def independent_margins(self) -> tuple[Margin, ...] | None:
        return self.law.margins if self.law.coupling.independent else None

    def terms_per_value(self, relevant: int) -> int:
        coupling = self.law.coupling
        if coupling.factors == 1 and coupling.mixture(np.full((self.n, 1), -1.0)) is None:
            return int(2**relevant)  # by inclusion and exclusion
        return int(_NODES_PER_FACTOR**coupling.factors)

    def landmarks(self, cumulative_hazards: Array) -> list[Array]:
        return [margin.time_at(-cumulative_hazards) for margin in set(self.law.margins)]

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        m, cases = times.shape
        logsf, mixture = self._margins_at(times)
        # This diagram has a branch for each state, and is true where system j works at instant j for all j.
        nested = nested_product(diagrams)
        rows = rows_of(self.law.components, diagrams[0])
        if mixture is None:
            return self._with_margin_errors(self._all_work_by_table(nested, rows, logsf), times)
        nodes = len(mixture.log_weights)
        work = _PRODUCT_COST * nested.size * (m + 1) * nodes * cases
        limits.check("operations", work, "The joint reliability takes {} operations", SAMPLE_INSTEAD)
        totals = np.empty((len(mixture.weights), cases))  # the rule, then the rougher ones
        # A layer is passed over many times and the cells once, so they count for less in the size of a block.
        per_case = nodes * max(self.n * (m + 1) // 8, nested.width)
        with Progress("Sweeping the times", cases) as progress:
            for part in blocks(cases, per_case, _SWEEP_BLOCK):
                given_factor = weigh(nested, _cells(mixture, logsf[rows, :, part]))  # case, node
                totals[:, part] = mixture.weights @ given_factor.T
                progress.advance(part.stop - part.start)
        return self._with_margin_errors(self._from_mixture(totals, mixture), times)

    def failure_counts(self, times: Array) -> Array:
        m, cases = times.shape
        logsf, mixture = self._margins_at(times)
        counts = self._counts_by_table(logsf) if mixture is None else self._counts_by_mixture(logsf, mixture)
        return counts.reshape(cases, *[self.n + 1] * m)

    def states(self, times: Array) -> tuple[Array, Measured]:
        m = len(times)
        logsf, mixture = self._margins_at(times[:, None])
        self._check_table(m)
        states = every_state(self.n, m)
        if mixture is None:
            return states, self._with_margin_errors(self._from_table(self._table(logsf[..., 0]), m), times[:, None])
        # Pr(state) = sum_f w_f Pr(later half | f) Pr(earlier half | f): a product of matrices over the nodes.
        cells = _cells(mixture, logsf)[:, :, 0]
        half = self.n // 2
        numbers = len(mixture.weights) * len(states) + cells[0].size * (m + 1) ** half
        limits.check_memory(16 * numbers, "The states")  # two copies, in floats
        earlier = weighed_states(cells[:half])
        later = weighed_states(cells[half:])
        totals = np.stack([((later * weights) @ earlier.T).ravel() for weights in mixture.weights])
        return states, self._with_margin_errors(self._from_mixture(totals, mixture), times[:, None])

    def known_symmetric(self, times: Array) -> bool:
        """So they are if the copula is exchangeable, and the margins agree at these instants."""
        logsf = log_survivals(self.law.margins, times)
        return self.law.coupling.exchangeable and np.allclose(logsf, logsf[0], rtol=_SAME_MARGIN, atol=0)

    def evident_asymmetry(self, times: Array, tolerance: float) -> Asymmetry | None:
        """Swap the two most unlike components, while the others are in their likeliest states."""
        m = len(times)
        logsf, mixture = self._margins_at(times[:, None])
        if mixture is None:
            return None
        cells = _cells(mixture, logsf)[:, :, 0]  # component, state, node
        logsf = logsf[..., 0]  # component, instant
        instant = np.ptp(np.exp(logsf), axis=0).argmax()
        pair = [logsf[:, instant].argmax(), logsf[:, instant].argmin()]

        chances = cells @ mixture.weights[0]  # component, state
        likeliest = chances.argmax(axis=1)
        components = np.arange(self.n)
        others = set(components) - set(pair)
        if not others:
            return None
        likeliest[max(others, key=lambda i: chances[i, m])] = m  # one must outlive every instant

        for lower, higher in combinations(range(m + 1), 2):
            state = likeliest.copy()
            state[pair] = higher, lower
            swapped = likeliest.copy()
            swapped[pair] = lower, higher
            given_factor = np.stack([cells[components, row].prod(axis=0) for row in (state, swapped)], axis=1)
            totals = mixture.weights @ given_factor  # rule, which of the two
            larger = totals[0].max()
            if not larger > 0:
                continue
            noise = STANDARD_ERRORS * mixture.error(totals / larger).sum()
            if np.ptp(totals[0]) / larger > tolerance + noise:
                return Asymmetry(state, swapped, *totals[0].tolist())
        return None

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return _announced(SystemLifetime(self.law, diagram, links).survival(t))

    def log_survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return _announced(SystemLifetime(self.law, diagram, links).log_survival(t))

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return _announced(SystemLifetime(self.law, diagram, links).failure(t))

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return _announced(SystemLifetime(self.law, diagram, links).hazard(t))

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return _announced(residual_life(SystemLifetime(self.law, diagram, links), t))

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        return _announced(mean_life(SystemLifetime(self.law, diagram, links)))

    @property
    def _has_one_margin(self) -> bool:
        return len(set(self.law.margins)) == 1

    def _margins_at(self, times: Array) -> tuple[Array, Mixture | None]:
        """The margins' log survival over (component, instant, case), and a rule that suits them."""
        distinct, place = np.unique(times, return_inverse=True)
        logsf = log_survivals(self.law.margins, distinct)
        mixture = self.law.coupling.mixture(np.minimum(logsf, NEARLY_SURE))
        return logsf[:, place.reshape(times.shape)], mixture

    def _counts_by_mixture(self, logsf: Array, mixture: Mixture) -> Array:
        """The law of the failure counts, over (case, counts as one index)."""
        n, m, cases = logsf.shape
        gaps = possible_gaps(n, m)
        weights = mixture.weights[0]
        alike = self._has_one_margin and self.law.coupling.alike_given_factor
        cost = _EXPONENTIAL_COST if alike else _PRODUCT_COST * n
        work = cases * len(weights) * len(gaps) * cost
        limits.check("operations", work, "The law of the order statistics takes {} operations", SAMPLE_INSTEAD)
        count = Multinomial(gaps, n) if alike else Convolution(gaps, n)
        if alike:
            logsf = logsf[:1]
        # The count at an instant is the sum of the gaps up to it.
        places = np.ravel_multi_index(tuple(gaps.cumsum(axis=1).T), (n + 1,) * m)
        counts = np.zeros((cases, (n + 1) ** m))
        with Progress("Counting failures", cases) as progress:
            for part in blocks(cases, len(weights) * len(gaps), _COUNT_BLOCK):
                cells = _cells(mixture, logsf[:, :, part])
                for nodes in blocks(len(weights), len(gaps) * cells.shape[2], _COUNT_BLOCK):
                    counts[part, places] += (count(cells[..., nodes]) @ weights[nodes]).T
                progress.advance(part.stop - part.start)
        return counts

    def _from_mixture(self, totals: Array, mixture: Mixture) -> Measured:
        values = np.clip(totals[0], 0, 1)
        rounding: Array | float = self.n * _LAYER_ROUNDING
        if self.law.coupling.independent:  # no rule cuts anything off, so the error is relative
            rounding = rounding * values
        return _announced(Measured(values, mixture.error(totals) + rounding, mixture.method, mixture.samples))

    def _with_margin_errors(self, result: Measured, times: Array) -> Measured:
        """Under any copula, a probability moves by no more than the sum of what the margins do."""
        distinct, place = np.unique(times, return_inverse=True)
        place = place.reshape(times.shape)
        counted = Counter(self.law.margins)
        counts = np.array(list(counted.values()))
        margins = margin_values(list(counted), distinct)
        # Axes: distinct margin, instant, case.
        errors = (np.exp(margins.logsf) * margins.logsf_error + margins.unresolved)[:, place]
        inherited = counts @ errors.sum(axis=1)
        if not self.law.coupling.independent:
            return result.widened(inherited)
        # A sum of products moves by no larger a share than its factors do together.
        cells = _cells(no_factor(), margins.logsf[:, place])[..., 0]
        bounds = np.pad(errors, [(0, 0), (1, 1), (0, 0)])
        is_empty = np.pad(np.diff(times, axis=0) == 0, [(1, 1), (0, 0)])
        cell_errors = np.where(is_empty, 0, bounds[:, :-1] + bounds[:, 1:])
        with np.errstate(all="ignore"):
            shares = counts @ np.where(cell_errors > 0, cell_errors / cells, 0).max(axis=1)
            return result.widened(np.fmin(inherited, shares * result.values))

    # Without a factor: a table of all (m + 1)^n joint states, each coded as a number in base m + 1.

    def _check_table(self, m: int) -> None:
        limits.check("tensor_entries", (m + 1) ** self.n, "The components have {} joint states", SAMPLE_INSTEAD)

    def _table(self, logsf: Array) -> Array:
        """The probability of every code, from `logsf` over (component, instant)."""
        n, m = logsf.shape
        # Pr(every state is at least b_i) = C(sf_1(t_b1), ..., sf_n(t_bn)), where sf(t_0) = 1.
        table = np.exp(self.law.coupling.log_values(np.column_stack([np.zeros(n), logsf])))
        # A difference along each component turns "at least" into "exactly".
        for i in range(n):
            by_state = table.reshape(-1, m + 1, (m + 1) ** i)  # a view: higher digits, digit i, lower digits
            by_state[:, :-1] -= by_state[:, 1:]
        return table

    def _all_work_by_table(self, nested: Diagram, rows: Sequence[int], logsf: Array) -> Measured:
        n, m, cases = logsf.shape
        self._check_table(m)
        # Follow every code down the diagram, to the constant 0 or 1.
        codes = np.arange((m + 1) ** n)
        reached = np.full(len(codes), nested.root)
        for layer, row in zip(nested.layers, rows, strict=True):
            digits = codes // (m + 1) ** row % (m + 1)
            reached = layer[digits, reached]
        values = np.array([self._table(logsf[..., case]) @ reached for case in range(cases)])
        return self._from_table(np.clip(values, 0, 1), m)

    def _counts_by_table(self, logsf: Array) -> Array:
        n, m, cases = logsf.shape
        self._check_table(m)
        failed = [n - np.bitwise_count(sets) for sets in chain_sets(n, m)]
        places = np.ravel_multi_index(failed, (n + 1,) * m)
        return np.stack([np.bincount(places, self._table(logsf[..., case]), (n + 1) ** m) for case in range(cases)])

    def _from_table(self, values: Array, m: int) -> Measured:
        return Measured(values, _CORNER_ROUNDING * (m + 1) ** self.n, "inclusion and exclusion")


def _announced(result: Measured) -> Measured:
    """The result, with a warning if it rests on a sample."""
    if result.samples:
        warn(
            f"The copula has too many common factors for quadrature, so this result comes from {result.samples} "
            "sampled ones, and states a standard error. To choose the sample, pass ms.Empirical(law.sample(size))."
        )
    return result


def _cells(mixture: Mixture, logsf: Array) -> Array:
    """The conditional probability of outliving exactly b instants, over (component, b, case, node)."""
    failed, working = mixture.states(logsf.reshape(len(logsf), -1))
    failed = failed.reshape(*logsf.shape, -1)
    working = working.reshape(*logsf.shape, -1)
    # F(t_b+1) - F(t_b) = sf(t_b) - sf(t_b+1); the smaller pair has the digits.
    between = np.where(failed[:, 1:] < 0.5, np.diff(failed, axis=1), -np.diff(working, axis=1))
    return np.concatenate([failed[:, :1], between, working[:, -1:]], axis=1)
