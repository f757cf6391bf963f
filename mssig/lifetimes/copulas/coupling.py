"""What every copula answers. Nothing outside this folder asks which family it has."""

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.linked_system import LinkedSystem, LogSurvival
from mssig.lifetimes.copulas.mixture import DEPTH, NEARLY_SURE, Mixture, no_factor
from mssig.lifetimes.copulas.over_factor import failure_over_factor, mean_over_factor

__all__ = ["Coupling"]

_DIGITS = 30.0  # a rule must reach this far, in logarithms, below the probability that it measures: to 1e-13 of it
_FIRST_DEPTH = DEPTH + 10  # which serves probabilities down to exp(-18) in one pass
_UNDERFLOW = -750.0  # exp of anything less is 0
_DEEPENING = 3  # the most by which a pass multiplies the depth, since a shallow rule understates a probability


class Coupling:
    """A copula C of survival functions. This base class is independence.

    A family gives `draw` and `mixture`. If it has no factor, it gives `log_values` and `system_survival` as well.
    `logsf` is always log u, with the components along its first axis.
    """

    #: Whether C is symmetric in its arguments.
    exchangeable = True
    #: Whether C is the product.
    independent = True
    #: The dimension of the factor.
    factors = 1
    #: Whether components with one margin are i.i.d. at each node of `mixture`.
    alike_given_factor = True
    #: Whether C is differentiable at (1, ..., 1). If not, a hazard rate at t = 0 exists only as a limit.
    smooth_at_start = True

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        """The logarithms of uniforms with this copula, over (component, draw)."""
        return -rng.exponential(size=(n, size))

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture | None:
        """A rule for margins in the range of `logsf`, which neglects ``exp(-depth)``. None if there is no factor."""
        return no_factor()

    def log_values(self, logsf: Array) -> Array:
        """log C at every choice of one entry from each row, in the order of `working_sets.digit_sums`."""
        raise NotImplementedError(f"The {type(self).__name__} copula is computed through its factor.")

    def system_survival(self, system: LinkedSystem, logsf: Array, logpdf: Array | None, floor: Array) -> LogSurvival:
        """The system's survival in each case, and its hazard rate if the margins' `logpdf` is given.

        A log survival below that case's `floor` need only be known to lie below it. This route averages over the
        factor, and widens the rule for the cases whose probability is too small for it.
        """
        result = mean_over_factor(system, no_factor(), logsf, logpdf)
        if self.independent:
            return result
        # What is impossible under independence is impossible under any copula that has a density.
        cases = np.flatnonzero(result.logs > -np.inf)
        depth = _FIRST_DEPTH
        while len(cases):
            margins = logsf[:, cases]
            densities = None if logpdf is None else logpdf[:, cases]
            # Only a hazard rate notices failure probabilities that are below the rounding error of 1.
            rule = self.mixture(np.minimum(margins, NEARLY_SURE) if logpdf is None else margins, depth)
            if rule is None:
                raise NotImplementedError(f"The {type(self).__name__} copula has no factor, and no other route.")
            result.overwrite(cases, mean_over_factor(system, rule, margins, densities))
            if rule.sampled:  # a sample has no depth
                break
            needed = _DIGITS - np.maximum(result.logs[cases], floor[cases])
            cases = cases[needed > depth]
            depth = min(_DEEPENING * depth, needed.max() + 1)
        return result

    def system_failure(self, system: LinkedSystem, logsf: Array) -> LogSurvival:
        """As `system_survival`, for the logarithm of the probability that the system has failed."""
        result = failure_over_factor(system, no_factor(), logsf)
        if self.independent:
            return result
        cases = np.arange(logsf.shape[1])
        depth = _FIRST_DEPTH
        while len(cases):
            rule = self.mixture(logsf[:, cases], depth)
            if rule is None:
                survival = self.system_survival(system, logsf, None, np.full(len(cases), _UNDERFLOW))
                failed = -np.expm1(np.minimum(survival.logs, -1e-17))
                error = np.nan_to_num(survival.error * np.exp(survival.logs))
                return LogSurvival(np.log(failed), survival.rates, error / failed)
            result.overwrite(cases, failure_over_factor(system, rule, logsf[:, cases]))
            if rule.sampled:
                break
            needed = _DIGITS - np.maximum(result.logs[cases], _UNDERFLOW)
            cases = cases[needed > depth]
            depth = min(_DEEPENING * depth, needed.max() + 1)
        return result
