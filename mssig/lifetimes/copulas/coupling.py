"""What every copula answers. Nothing outside this folder asks which family it has."""

from dataclasses import replace

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.linked_system import UNDERFLOW, LogProbability, Question
from mssig.lifetimes.copulas.mixture import DEPTH, NEARLY_SURE, Mixture, no_factor
from mssig.lifetimes.copulas.over_factor import mean_over_factor
from mssig.lifetimes.quadrature import log_complement

__all__ = ["Coupling", "needed_depth"]

_DIGITS = 30.0  # a rule must reach this far, in logarithms, below the probability that it measures: to 1e-13 of it
_FIRST_DEPTH = DEPTH + 10  # which serves probabilities down to exp(-18) in one pass
_LEAST_DEPTH = 20.0  # at which the rougher rule still tells the error
_DEEPENING = 3  # the most by which a pass multiplies the depth, since a shallow rule understates a probability


class Coupling:
    """A copula C of survival functions. This base class is independence.

    A family gives `draw` and `mixture`. If it has no factor, it gives `log_values` and `answer` as well.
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
    #: Whether C is differentiable at (1, ..., 1). If not, a hazard rate at a margin's start exists only as a limit.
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

    def answer(self, question: Question) -> LogProbability:
        """The mean over the factor, by a rule that is widened for the cases whose probability is too small for it."""
        result = mean_over_factor(question, no_factor())
        if self.independent:
            return result
        # What is impossible under independence is impossible under any copula that has a density.
        is_possible = result.logs > -np.inf
        if question.failed:  # a product of small probabilities may only have underflowed
            is_possible |= _can_have_failed(question)
        cases = np.flatnonzero(is_possible)
        depth = _FIRST_DEPTH
        if question.log_hazards is None:  # a high floor needs less
            depth = np.clip(-question.floor.min(initial=0), _LEAST_DEPTH, depth)
        # Only survival alone does not notice failure probabilities that are below the rounding error of 1.
        nearest = 0 if question.failed or question.log_hazards is not None else NEARLY_SURE
        while len(cases):  # the depth grows until the limit on the size of a rule refuses it
            some = question.part(cases)
            rule = self.mixture(np.minimum(some.logsf, nearest), depth)
            if rule is None:
                raise NotImplementedError(f"The {type(self).__name__} copula has no factor, and no other route.")
            found = mean_over_factor(some, rule)
            needed = needed_depth(some, found)
            is_open = ~self._settle_rare_cases(some, found, needed, depth) & (needed > depth)
            result.overwrite(cases, found)
            cases = cases[is_open]
            depth = min(_DEEPENING * depth, needed.max(where=is_open, initial=0) + 1)
        return result

    def _settle_rare_cases(self, question: Question, found: LogProbability, needed: Array, depth: float) -> Array:
        """Overwrite the cases for which the family has a better route than a deeper rule, and say which they are."""
        return np.zeros(question.cases, dtype=bool)


def needed_depth(question: Question, found: LogProbability) -> Array:
    """The depth of a rule that serves each case, if its probability is about as found."""
    logs = np.maximum(found.logs, question.floor + _DIGITS)
    if question.log_hazards is not None:
        # Early on, the density is that of an event about as rare as f_T / sum_i (f_i / F_i).
        logsf = question.logsf[question.system.relevant]
        reversed_rates = question.log_hazards[question.system.relevant] + logsf - log_complement(logsf)
        scale = np.logaddexp.reduce(np.where(reversed_rates < np.inf, reversed_rates, -np.inf), axis=0)
        early = np.maximum(found.logs + np.log(found.rates) - scale, UNDERFLOW)
        logs = np.fmin(logs, np.where(scale > -np.inf, early, 0))
    return _DIGITS - logs


def _can_have_failed(question: Question) -> Array:
    """Whether the system is down if every component is, that has any chance of it."""
    extremes = np.where(question.logsf < 0, -np.inf, 0)
    return mean_over_factor(replace(question, logsf=extremes), no_factor()).logs > -np.inf
