"""A system's survival, failure and hazard rate as means over a copula's factor."""

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import FALSE, Array
from mssig.diagrams.weights import weigh
from mssig.lifetimes.copulas.linked_system import LOG_ROUNDING, LogProbability, Question
from mssig.lifetimes.copulas.log_sweep import log_reliability, log_sweep
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.quadrature import LEAST_LOG
from mssig.lifetimes.working_sets import blocks

__all__ = ["check_work", "log_integrands", "mean_in_one_block", "mean_over_factor"]

_NODE_COST = 100  # operations charged for a node of the diagram, which takes several logarithms
_BLOCK = 2**18  # numbers in one array: 2 MB
_DEEP = -1e3  # a log survival whose rounding would cost the hazard rate three digits, if it were charged in full


def mean_over_factor(question: Question, rule: Mixture) -> LogProbability:
    """``Pr(T > t) = sum_f w_f h(p_1f, ..., p_nf)``, for the system's reliability function h.

    ``p_if = link_i g_i(u_i | v_f)`` is the probability that component i serves at t, given node f. The probability of
    failure is the mean of 1 - h. The hazard rate is the mean of those given each node, with the weights ``w_f h``.
    """
    nodes = len(rule.log_weights)
    check_work(question, nodes * question.cases)
    result = LogProbability.blank(question.cases, rule)
    for part in blocks(question.cases, nodes * question.system.breadth, _BLOCK):
        result.overwrite(part, mean_in_one_block(question.part(part), rule))
    return result


def check_work(question: Question, sweeps: int) -> None:
    """Refuse so many sweeps of the system's diagram, if they pass the limit."""
    limits.check("operations", _NODE_COST * question.system.diagram.size * sweeps, "The sweep takes {} operations")


def mean_in_one_block(question: Question, rule: Mixture) -> LogProbability:
    """As `mean_over_factor`, for all cases at once. The rule may have other nodes and weights in each case."""
    logs, log_rates = _given_nodes(question, rule)
    terms = logs + rule.log_weights  # case, node
    result = LogProbability.blank(question.cases, rule)
    result.logs, totals = _log_sums(rule, terms)
    result.error = np.nan_to_num(rule.error(totals))
    if log_rates is None:
        return result

    log_rate, relative = _log_mean_rate(rule, terms, log_rates)
    result.rates = np.exp(log_rate)
    rounding = question.system.n * LOG_ROUNDING
    result.rate_error = np.nan_to_num(rule.error(relative), posinf=0) + rounding * (1 - np.maximum(result.logs, _DEEP))

    # Far out the weights are differences of huge logarithms. Bound the rate by rounding them all one way.
    deep = (result.logs < _DEEP) & (result.logs > -np.inf)
    for tilt in (-rounding, rounding) if deep.any() else ():
        _, tilted_rates = _given_nodes(question, rule, tilt)
        favoured = np.where(log_rates > log_rate[:, None], 1 - tilt, 1 + tilt)
        bound, _ = _log_mean_rate(rule, terms * favoured, tilted_rates)
        result.rate_error[deep] += np.nan_to_num(abs(np.expm1(bound - log_rate)))[deep]
    return result


def log_integrands(question: Question, rule: Mixture) -> Array:
    """The logarithms of the terms that are summed, over (sum, case, node): of the probability, and of the density."""
    logs, log_rates = _given_nodes(question, rule)
    terms = logs + rule.log_weights
    stack = terms[None] if log_rates is None else np.stack([terms, terms + log_rates])
    return np.where(stack < np.inf, stack, -np.inf)


def _given_nodes(question: Question, rule: Mixture, tilt: float = 0) -> tuple[Array, Array | None]:
    """The log probability and the log hazard rate given each node, over (case, node)."""
    system = question.system
    # Axes: component, case, node.
    log_given, log_elasticities = rule.given(question.logsf)
    serving = (log_given + np.log(system.links)[:, None, None])[system.rows]
    if question.failed:
        return np.log(weigh(system.diagram, np.stack([-np.expm1(serving), np.exp(serving)], axis=1), FALSE)), None
    if question.log_hazards is None:
        return log_reliability(system.diagram, serving, rule.log_weights), None
    # -d log g / dt = (∂ log g / ∂ log u) r(t)
    log_hazards = question.log_hazards[..., None]
    can_fail = (log_given > -np.inf) & (log_hazards != -np.inf)
    log_rates = np.where(can_fail, log_elasticities() + log_hazards, -np.inf)
    return log_sweep(system.diagram, serving, log_rates[system.rows], tilt)


def _log_sums(rule: Mixture, terms: Array) -> tuple[Array, Array]:
    """The logarithm of the sum over the nodes. Also the sums by the rule and the rougher ones, as shares of it."""
    peak = np.maximum(terms.max(axis=-1), LEAST_LOG)
    scaled = np.exp(terms - peak[:, None])
    rougher = rule.checks @ scaled.T if rule.checks.ndim == 2 else (rule.checks * scaled).sum(axis=-1)
    totals = np.vstack([scaled.sum(axis=-1), rougher])
    return peak + np.log(totals[0]), totals / totals[0]


def _log_mean_rate(rule: Mixture, terms: Array, log_rates: Array | None) -> tuple[Array, Array]:
    """The log of the mean rate with these log weights. Also the means by each rule, as shares of it."""
    weights = terms - np.maximum(terms.max(axis=-1, keepdims=True), LEAST_LOG)
    log_total, totals = _log_sums(rule, weights)
    log_density, densities = _log_sums(rule, np.where(weights > -np.inf, weights + log_rates, -np.inf))
    return log_density - log_total, 1 + densities - totals if rule.sampled else densities / totals
