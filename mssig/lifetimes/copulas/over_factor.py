"""A system's survival and hazard rate as means over a copula's factor, by sweeps in logarithms."""

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import FALSE, Array, Diagram
from mssig.diagrams.weights import weigh
from mssig.lifetimes.copulas.linked_system import LinkedSystem, LogSurvival
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.margins import log_complement
from mssig.lifetimes.quadrature import LEAST_LOG
from mssig.lifetimes.working_sets import blocks

__all__ = ["failure_over_factor", "mean_over_factor"]

_NODE_COST = 100  # operations charged for a node of the diagram, which takes several logarithms
_BLOCK = 2**20  # numbers in one array: 8 MB

# The plain sweep loses digits near exp(-708). A node under the first bound is swept again in logarithms, but only
# if its whole case is under the second: otherwise it adds less than exp(-50) of the sum.
_DEEP_NODE = -650
_DEEP_CASE = -600


def mean_over_factor(system: LinkedSystem, rule: Mixture, logsf: Array, logpdf: Array | None) -> LogSurvival:
    """``Pr(T > t) = sum_f w_f h(p_1f, ..., p_nf)``, for the system's reliability function h.

    ``p_if = link_i g_i(u_i | v_f)`` is the probability that component i serves at t, given node f. `logsf` and
    `logpdf` are the margins', over (component, case). With `logpdf`, the density of T is averaged likewise, and the
    hazard rate is the ratio of the two means.
    """
    diagram, rows = system.diagram, system.rows
    nodes = len(rule.log_weights)
    cases = logsf.shape[1]
    limits.check("operations", _NODE_COST * diagram.size * nodes * cases, "The sweep takes {} operations")
    result = LogSurvival.blank(cases, rule)
    log_links = np.log(system.links)[:, None, None]
    for part in blocks(cases, nodes * max(system.n, diagram.width), _BLOCK):
        # Axes: component, case, node.
        log_given, log_slopes = rule.given(logsf[:, part])
        serving = log_given + log_links
        if logpdf is None:
            survival = _log_reliability(diagram, serving[rows], rule.log_weights)
            result.logs[part], result.error[part] = _log_mean(rule, survival)
            continue
        # -dp/dt = link ∂g/∂u f(t)
        failing = np.where(log_given > -np.inf, log_slopes + logpdf[:, part, None] + log_links, -np.inf)
        survival, density = _log_sweep(diagram, serving[rows], failing[rows])
        mean_survival, survival_error = _log_mean(rule, survival)
        mean_density, density_error = _log_mean(rule, density)
        result.logs[part] = mean_survival
        result.rates[part] = np.exp(mean_density - mean_survival)
        result.error[part] = survival_error + density_error
    return result


def failure_over_factor(system: LinkedSystem, rule: Mixture, logsf: Array) -> LogSurvival:
    """``Pr(T <= t) = sum_f w_f (1 - h(p_1f, ..., p_nf))``, as the weight of the paths to false."""
    diagram = system.diagram
    nodes = len(rule.log_weights)
    cases = logsf.shape[1]
    limits.check("operations", _NODE_COST * diagram.size * nodes * cases, "The sweep takes {} operations")
    result = LogSurvival.blank(cases, rule)
    for part in blocks(cases, nodes * max(system.n, diagram.width), _BLOCK):
        log_given, _ = rule.given(logsf[:, part])
        serving = (log_given + np.log(system.links)[:, None, None])[system.rows]
        failed = weigh(diagram, np.stack([-np.expm1(serving), np.exp(serving)], axis=1), FALSE)
        result.logs[part], result.error[part] = _log_mean(rule, np.log(failed))
    return result


def _log_mean(rule: Mixture, logs: Array) -> tuple[Array, Array]:
    """The logarithm of the mean over the nodes, and its relative error. `logs` is over (case, node)."""
    logs = logs + rule.log_weights
    peak = np.maximum(logs.max(axis=-1), LEAST_LOG)
    terms = np.exp(logs - peak[:, None])
    totals = np.vstack([terms.sum(axis=-1), rule.checks @ terms.T])  # the rule, then the rougher ones
    return peak + np.log(totals[0]), np.nan_to_num(rule.error(totals / totals[0]))


def _log_reliability(diagram: Diagram, logsf: Array, log_weights: Array) -> Array:
    """log h, over (case, node), by the plain sweep wherever that does not underflow."""
    logs = np.log(weigh(diagram, np.stack([-np.expm1(logsf), np.exp(logsf)], axis=1)))
    of_case = np.logaddexp.reduce(logs + log_weights, axis=-1, keepdims=True)
    deep = (logs < _DEEP_NODE) & (of_case < _DEEP_CASE)
    if deep.any():
        logs[deep], _ = _log_sweep(diagram, logsf[:, deep], None)
    return logs


def _log_sweep(diagram: Diagram, logsf: Array, logpdf: Array | None) -> tuple[Array, Array]:
    """The logarithms of the probability of working and, given `logpdf`, of the density of failing.

    The arguments are over (layer, ...). By pivotal decomposition, a node with the children 0 and 1, whose component
    works with probability p and fails with density f, has

        R = (1 - p) R0 + p R1                   the probability of working,
        Q = (1 - p) Q0 + p Q1                   that of having failed,
        D = (1 - p) D0 + p D1 + f (R1 - R0)     the density -dR/dt.
    """
    # Axes: node of the layer, and then the cases. The sweep starts from the constants false and true.
    cases = logsf.shape[1:]
    working = np.stack([np.full(cases, -np.inf), np.zeros(cases)])
    failed = working[::-1]
    density = np.full_like(working, -np.inf)
    for i in reversed(range(len(diagram.layers))):
        low, high = diagram.layers[i]
        up = logsf[i]
        down = log_complement(up)
        if logpdf is not None:
            # The component is critical with probability R1 - R0 = Q0 - Q1; the smaller pair has the digits.
            early = failed[low] < working[high]
            more = np.where(early, failed[low], working[high])
            less = np.where(early, failed[high], working[low])
            critical = np.where(more > less, more + log_complement(less - more), -np.inf) + logpdf[i]
            critical[low == high] = -np.inf
            density = np.logaddexp(np.logaddexp(density[low] + down, density[high] + up), critical)
            density[:2] = -np.inf  # the constants never change
            failed = np.logaddexp(failed[low] + down, failed[high] + up)
        working = np.logaddexp(working[low] + down, working[high] + up)
    if logpdf is None:
        return working[diagram.root], np.full(cases, -np.inf)
    return working[diagram.root], density[diagram.root]
