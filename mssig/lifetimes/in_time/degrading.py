"""The process of independent components that each move among their states as a Markov chain."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from math import comb, log
from typing import NoReturn

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.diagrams.valued import ValuedDiagram, merged, unfolded
from mssig.diagrams.valued_weights import rounding_of, terminal_weights
from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.in_time.transitions import Generator
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["Degrading"]

_METHOD = "matrix exponentials and a diagram sweep"
_BLOCK = 2**21  # numbers on the branches of one layer in one pass
_NEGLIGIBLE = 40.0  # in logarithms: a share of 4e-18 is lost in rounding
_PANEL = 2.0  # in the logarithm of time, so that every time scale has panels of its own
_LARGEST_LOG = 700  # of a time: floats end at exp(709)
_UNDERFLOW = 1e-300  # more than all that can be lost below the least float


class Degrading(Process):
    """Diagrams have a branch for each state of a component, and need no layer for the components that they lack.

    There are no unreliable links, so `links` is not read.
    """

    def __init__(self, generators: Mapping[Label, Generator]) -> None:
        self.generators = dict(generators)

    def check_states(self, states: Mapping[Label, int]) -> None:
        """Raise `InputError` unless the components have these highest states."""
        for label, top in states.items():
            if self.generators[label].top != top:
                raise InputError(
                    f"The component {label!r} has the states 0..{top} in the system, and "
                    f"0..{self.generators[label].top} in the law. Give ms.Degradation one rate for each state above 0."
                )

    def repaired(self, components: Sequence[Label]) -> list[Label]:
        """Those of the components that can move to a higher state."""
        return [label for label in components if self.generators[label].has_repair]

    def check_no_repair(self, components: Sequence[Label]) -> None:
        """Raise `InputError` if one of these is repaired, so that a level has no single time of failure."""
        if repaired := self.repaired(components):
            raise InputError(
                f"The components {show_set(repaired, 12)} are repaired, so the system can return to a level, and this "
                "would need the time of its first passage below it. Use ms.state_probabilities or ms.expected_state, "
                "which give the availability."
            )

    def distribution(self, diagram: ValuedDiagram, t: Array) -> Measured:
        """The probability of each of the diagram's values, over (value, time). Repair is allowed."""
        return _weighed(diagram, self._log_states(diagram, t))

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        # A branch of the product is a history: a component's states at the m instants, which never rise.
        variables = diagrams[0].variables
        self.check_no_repair(variables)
        m = len(diagrams)
        most = comb(m + max(self.generators[label].top for label in variables), m)
        limits.check("diagram_width", most * m, "The histories of a component have {} states", "use fewer levels")
        generators = [self.generators[label] for label in variables]
        histories = [list(combinations_with_replacement(range(g.top, -1, -1), m)) for g in generators]

        def step(layer: int, nodes: Array, branch: int) -> Array:
            walks = zip(diagrams, histories[layer][branch], nodes, strict=True)
            moved = np.stack([diagram.layers[layer][state][at] for diagram, state, at in walks])
            return np.where(moved.min(axis=0) == FALSE, FALSE, moved)

        roots = np.array([[diagram.root] for diagram in diagrams])
        layers, ends = unfolded([len(listed) for listed in histories], roots, step)
        product = merged(variables, layers, ends[0])

        # Pr(history) = prod_j P(t_j - t_{j-1})[state j - 1, state j], from the highest state at time 0.
        earlier = np.vstack([np.zeros_like(times[0]), times[:-1]])
        spans = np.subtract(times, earlier, out=np.zeros_like(times), where=times > earlier)
        logs = []
        for generator, listed in zip(generators, histories, strict=True):
            states = np.array([(generator.top, *history) for history in listed]).T
            steps = [generator.log_transitions(span)[states[j], states[j + 1]] for j, span in enumerate(spans)]
            logs.append(np.sum(steps, axis=0))
        # The highest value is TRUE, which the history that never leaves the highest states reaches.
        both = _weighed(product, logs, factors=m * max(g.top for g in generators))
        return Measured(both.values[-1], both.error[-1], both.method)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return self._probability(diagram, t, TRUE)

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return self._probability(diagram, t, FALSE)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        # With W the probability that a node holds, its density D = -dW/dt is
        #     D(node) = sum_i p_i D(child i) + sum_{i > k} p_i g_ik (W(child i) - W(child k)).
        # All are logarithms. `sizes` is D with each difference replaced by its larger term, which bounds its error.
        self.check_no_repair(diagram.variables)
        limits.check_memory(64 * max(layer.size for layer in diagram.layers) * len(t), "The hazard", "use fewer times")
        holds, fails = _at_terminals(TRUE, len(t)), _at_terminals(FALSE, len(t))
        densities = sizes = np.full_like(holds, -np.inf)
        by_layer = zip(diagram.variables, diagram.layers, self._log_states(diagram, t), strict=True)
        with np.errstate(all="ignore"):
            for label, layer, logs in reversed(list(by_layer)):
                densities, sizes = _log_mixed(densities, layer, logs), _log_mixed(sizes, layer, logs)
                rates = self.generators[label].rates
                for i, k in np.argwhere(rates).tolist():
                    # The difference is taken between the smaller of the two complementary probabilities.
                    larger = np.minimum(holds[layer[i]], fails[layer[k]])
                    smaller = np.where(larger == holds[layer[i]], holds[layer[k]], fails[layer[i]])
                    matters = (layer[i] != layer[k])[:, None] & (larger > -np.inf)
                    size = np.where(matters, logs[i] + log(rates[i, k]) + larger, -np.inf)
                    share = np.where(matters, -np.expm1(np.minimum(smaller - larger, 0)), 0)
                    densities = np.logaddexp(densities, size + np.log(share))
                    sizes = np.logaddexp(sizes, size)
                holds, fails = _log_mixed(holds, layer, logs), _log_mixed(fails, layer, logs)
            survival, density, size = holds[diagram.root], densities[diagram.root], sizes[diagram.root]
            roundings = 3 * _log_rounding(diagram, size) + _log_rounding(diagram, survival)
            return Measured(np.exp(density - survival), np.exp(size - survival) * np.expm1(roundings), _METHOD)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        # E(T - t | T > t) = ∫ S(t + u) du / S(t), in the variable x of u = (e^x - 1) / Λ. The components together
        # move at a rate of at most Λ, so the result is at least 1 / Λ.
        if self._log_probability(diagram, np.array([np.inf]), TRUE)[0] > -np.inf:
            return Measured(np.full(len(t), np.inf), np.zeros(len(t)), _METHOD)
        fastest, spread, edges = self._time_scales(diagram.variables)
        times, place = np.unique(t, return_inverse=True)

        def integrand(case: Array, x: Array) -> Array:
            return self._log_probability(diagram, times[case] + np.expm1(x) / fastest, TRUE) + x - log(fastest)

        # Each time is integrated only as far as the next one, and the pieces are summed from the last.
        with np.errstate(over="ignore"):
            reach = np.log1p(fastest * np.append(np.diff(times), np.inf))
        pieces, of_pieces = integrate_logs(integrand, np.minimum(edges, reach[:, None]))
        integrals = _log_sums_from_the_last(pieces)
        survival = self._log_probability(diagram, times, TRUE)
        with np.errstate(divide="ignore", invalid="ignore"):
            of_sums = np.where(integrals > -np.inf, integrals + np.log(EPSILON * (1 + abs(integrals))), -np.inf)
            errors = np.exp(_log_sums_from_the_last(np.logaddexp(pieces + np.log(of_pieces), of_sums)) - integrals)
            lives = np.exp(integrals - survival)
        inherited = 2 * _log_rounding(diagram, survival) + _log_rounding(diagram, np.array(spread))
        return Measured(lives[place], (lives * np.expm1(errors + inherited))[place], "adaptive quadrature")

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        life = self.residual_life(diagram, np.zeros(1), links)
        return Measured(life.values.reshape(()), life.error[0], life.method)

    def level_means(self, diagram: ValuedDiagram, m: int) -> Measured:
        """``E(T_j) = ∫ Pr(value >= j) dt`` for j = 1..m, in the variable of `residual_life`.

        The levels ask for the same times, so one sweep at each serves them all.
        """
        self.check_no_repair(diagram.variables)
        lasting = self._highest_in_the_end(diagram)
        means, errors = np.full(m, np.inf), np.zeros(m)
        if lasting == m:
            return Measured(means, errors, _METHOD)
        fastest, _, edges = self._time_scales(diagram.variables)
        first_value = np.searchsorted(diagram.values, np.arange(lasting + 1, m + 1))

        def integrand(case: Array, x: Array) -> Array:
            points, place = np.unique(x, return_inverse=True)
            shares = self.distribution(diagram, np.expm1(points) / fastest).values
            at_least = shares[::-1].cumsum(axis=0)[::-1]
            return np.log(at_least[first_value[case], place]) + x - log(fastest)

        integrals, relative = integrate_logs(integrand, np.tile(edges, (m - lasting, 1)))
        # A probability below exp(-_NEGLIGIBLE - end) adds nothing. Any other has the error of `_weighed`, and that of
        # a sum over the values. A time is off by x roundings, and underflow may lose a little at every time.
        end = edges[-1]
        mean_log = sum(log(len(layer)) + 1 for layer in diagram.layers) + _NEGLIGIBLE + end
        relative += rounding_of(diagram) + EPSILON * (mean_log + m + end) + np.exp(log(_UNDERFLOW) + end)
        means[lasting:] = np.exp(integrals)
        errors[lasting:] = means[lasting:] * relative
        return Measured(means, errors, "adaptive quadrature")

    def failure_counts(self, times: Array) -> NoReturn:
        raise _no_failure_times()

    def states(self, times: Array) -> NoReturn:
        raise _no_failure_times()

    def _time_scales(self, components: Sequence[Label]) -> tuple[float, float, Array]:
        """The rate Λ, the log of its ratio to the slowest, and panels in x that reach until nothing moves."""
        leaving = [self.generators[label].rates.sum(axis=1) for label in components]
        fastest = sum(rates.max() for rates in leaving)
        slowest = min(rates[rates > 0].min(initial=np.inf) for rates in leaving)
        # A component that takes M steps still moves after u with probability at most 2^M exp(-slowest u / 2).
        spread = log(fastest) - log(slowest)
        exponent = _NEGLIGIBLE + spread + np.logaddexp.reduce([len(rates) * log(2) for rates in leaving])
        end = spread + log(1 + 2 * exponent)
        if end - min(log(fastest), 0) > _LARGEST_LOG:
            raise InputError("The rates span more than floats can integrate over. Use ms.survival_function.")
        return fastest, spread, np.arange(0, end + _PANEL, _PANEL)

    def _highest_in_the_end(self, diagram: ValuedDiagram) -> int:
        """The highest value that can last for ever: that with each component in the best state where it can stay."""
        node = 0
        for layer, logs in zip(diagram.layers, self._log_states(diagram, np.array([np.inf])), strict=True):
            node = layer[np.flatnonzero(logs > -np.inf)[-1], node]
        return int(diagram.values[node])

    def _probability(self, diagram: Diagram, t: Array, target: int) -> Measured:
        logs = self._log_probability(diagram, t, target)
        values = np.exp(logs)
        return Measured(values, values * _log_rounding(diagram, logs), _METHOD)

    def _log_probability(self, diagram: Diagram, t: Array, target: int) -> Array:
        """The log of the probability that the diagram has this value at t. Without repair, TRUE means T > t."""
        self.check_no_repair(diagram.variables)
        parts = []
        step = max(1, _BLOCK // max(layer.size for layer in diagram.layers))
        for start in range(0, len(t), step):
            times = t[start : start + step]
            values = _at_terminals(target, len(times))
            for layer, logs in zip(diagram.layers[::-1], self._log_states(diagram, times)[::-1], strict=True):
                values = _log_mixed(values, layer, logs)
            parts.append(values[diagram.root])
        return np.minimum(np.concatenate(parts), 0)

    def _log_states(self, diagram: Diagram | ValuedDiagram, t: Array) -> list[Array]:
        """For each layer, the log of the probability of each state, over (state, time)."""
        generators = [self.generators[label] for label in diagram.variables]
        distinct = {generator: generator.log_transitions(t)[-1] for generator in set(generators)}
        return [distinct[generator] for generator in generators]


def _weighed(diagram: ValuedDiagram, logs: list[Array], factors: int = 1) -> Measured:
    """The probability of each value, from logarithms of weights that are each a sum of so many `factors`."""
    values = np.minimum(terminal_weights(diagram, [np.exp(part) for part in logs]), 1)
    # A weight exp(L) is off by |L| roundings. Over the paths to a value of probability P, the mean of their sum is at
    # most -log P plus the log of the number of paths.
    mean_log = sum(log(len(part)) for part in logs) - np.log(np.maximum(values, _UNDERFLOW))
    relative = rounding_of(diagram) + factors * EPSILON * (mean_log + len(logs))
    return Measured(values, values * relative + _UNDERFLOW, _METHOD)


def _at_terminals(target: int, cases: int) -> Array:
    """The log of the probability that each constant is `target`, over (node, case)."""
    logs = np.full((2, cases), -np.inf)
    logs[target] = 0
    return logs


def _log_mixed(below: Array, layer: Array, logs: Array) -> Array:
    """W(node) = sum over the states i of p_i W(child i), in logarithms. Axes: state, node, case."""
    return np.logaddexp.reduce(below[layer] + logs[:, None], axis=0)


def _log_sums_from_the_last(logs: Array) -> Array:
    """For each term, the log of its sum with all later ones."""
    return np.logaddexp.accumulate(logs[::-1])[::-1]


def _log_rounding(diagram: Diagram, logs: Array) -> Array:
    """The error of such logarithms: each branch of a layer rounds them twice. A probability of 0 has none."""
    branches = sum(len(layer) + 1 for layer in diagram.layers)
    return np.where(logs > -np.inf, 2 * branches * EPSILON * (1 + abs(logs)), 0)


def _no_failure_times() -> InputError:
    return InputError("These components have no single time of failure. Use ms.state_probabilities.")
