"""The importance measures of risk analysis, at given failure probabilities."""

from collections.abc import Mapping
from fractions import Fraction
from math import inf, nan, prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.analysis.levels import over_levels
from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept
from mssig.diagrams.builder import OverBudget
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.diagrams.set_families import Completions
from mssig.diagrams.weights import node_weights, slopes, weigh
from mssig.errors import InputError, TooLargeError, warn
from mssig.labels import Label, show_set
from mssig.progress import Progress
from mssig.signatures.arrays import component_index, in_component_order
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System, diagram_of

__all__ = ["MEASURES", "importance", "importance_of"]

MEASURES = ("birnbaum", "criticality", "fussell_vesely", "raw", "rrw")

# A ratio takes three sweeps, and each rounds four times in a layer.
_ROUNDINGS_PER_LAYER = 12
# Bits after the point in a difference of probabilities. The second reaches past the smallest float, 2^-1074.
_PRECISIONS = (192, 1200)


def importance(system: System | MultistateSystem, q: Probabilities) -> xr.Dataset:
    r"""Five measures of how much each component matters to the probability of failure.

    Let :math:`Q` be that probability for independent components, and :math:`Q_i(1)` and :math:`Q_i(0)` its values
    when component i has failed and when it works. Then

    .. math::

        \text{birnbaum} &= Q_i(1) - Q_i(0), \\
        \text{criticality} &= q_i \, (Q_i(1) - Q_i(0)) / Q, \\
        \text{fussell\_vesely} &= \Pr(\text{some minimal cut with } i \text{ has failed}) / Q, \\
        \text{raw} &= Q_i(1) / Q, \\
        \text{rrw} &= Q / Q_i(0).

    The last two are the risk achievement worth and the risk reduction worth. Some tools give the name Fussell–Vesely
    to the criticality, to a sum over the cuts, or to :math:`q_i Q_i(1) / Q`.

    Parameters
    ----------
    system
        A binary or multistate system.
    q
        The failure probabilities: one for all components, or one for each. Fractions give fractions.

    Returns
    -------
    xarray.Dataset
        The five measures over ``component``, after ``level`` for a multistate system. A ratio to 0 is infinite, and
        0/0 is NaN.

    Raises
    ------
    InputError
        If a component has no probability, or more than one.

    Notes
    -----
    Nothing is approximated, and floats keep their relative accuracy however small they are. Four of the measures
    take three sweeps of the decision diagram in all. Fussell–Vesely takes a further diagram for each component, which
    may be much larger, so that a hard tree of 300 events takes minutes. Past a limit of `get_limits`, the value is NaN
    with a warning.

    References
    ----------
    Fussell, J. B. (1975). How to hand-calculate system reliability and safety characteristics. *IEEE Transactions on
    Reliability* R-24, 169–174.

    Dutuit, Y. and Rauzy, A. (2001). Efficient algorithms to assess component and gate importance in fault tree
    analysis. *Reliability Engineering & System Safety* 72, 213–222.

    Examples
    --------
    >>> system = ms.System.from_cuts([["tank"], ["p1", "p2"]])
    >>> measures = ms.importance(system, {"tank": "1/100", "p1": "1/10", "p2": "1/5"})
    >>> measures["fussell_vesely"].values.astype(str).tolist()
    ['100/149', '100/149', '50/149']
    """
    levels = binary_systems([system])
    components = levels[0].components
    given = GivenProbabilities.read(q, components, "q").by_component
    if given.ndim > 1:
        raise InputError("q must be one probability for all components, or one for each. Ask for each case in turn.")
    by_level = [importance_of(level, given) for level in levels]
    coords = {"component": component_index(components)}
    arrays = {}
    for name in MEASURES:
        measured = _stated(np.stack([measures[name] for measures in by_level]), len(components))
        arrays[name] = over_levels(system, measured, ["component"], coords, name)
    everything = np.array([list(measures.values()) for measures in by_level])
    return xr.Dataset(arrays, attrs=_stated(everything, len(components)).attrs)


def importance_of(system: System, q: Array, budget: int | None = None) -> dict[str, Array]:
    """Each of `MEASURES`, in component order as `q` is.

    Fussell–Vesely builds about `budget` nodes in all, for the most critical components first. The rest get NaN.
    """
    failure = diagram_of(system).dual()  # Its variables and its value say what has failed.
    chance = dict(zip(system.components, q.tolist(), strict=True))
    top = _probability(failure, chance)
    by_layer = np.array([chance[label] for label in failure.variables], dtype=q.dtype)
    if q.dtype == object:
        gain = _exact_gains(failure, by_layer)
        spared = top - by_layer * gain
    else:
        gain, spared = _gains_and_spared(failure, by_layer)
    most_critical_first = np.argsort(-by_layer * gain, kind="stable").tolist()
    in_a_cut = np.array(_cut_probabilities(failure, chance, most_critical_first, budget), dtype=q.dtype)
    ratio = np.frompyfunc(_ratio, 2, 1)
    with np.errstate(all="ignore"):
        measures = [
            gain,
            ratio(by_layer * gain, top),
            ratio(in_a_cut, top),
            ratio(spared + gain, top),
            ratio(top, spared),
        ]
    by_component = [in_component_order(system, values).astype(q.dtype) for values in measures]
    return dict(zip(MEASURES, by_component, strict=True))


def _stated(values: Array, n: int) -> Measured:
    if values.dtype == object:
        return swept(values, None)
    return Measured(values, _ROUNDINGS_PER_LAYER * n * EPSILON * values, "diagram sweep in floats")


def _ratio(part: Any, whole: Any) -> Any:
    if whole:
        return part / whole
    return inf if part > 0 else nan


def _whole_weights(q: Array) -> tuple[Array, list[int]]:
    """The weights ``(1 - q, q)`` of each layer as integers, and the factor by which each layer's are scaled."""
    ratios = [chance.as_integer_ratio() for chance in q]
    weights = np.array([(bottom - top, top) for top, bottom in ratios], dtype=object)
    return weights, [bottom for _, bottom in ratios]


def _probability(function: Diagram, chance: Mapping[Label, Any]) -> Any:
    """That the function is true, when each variable is with its chance."""
    if not function.variables:
        return function.root
    q = np.array([chance[label] for label in function.variables])
    if q.dtype != object:
        return weigh(function, np.stack([1 - q, q], axis=1)).item()
    weights, scales = _whole_weights(q)
    return Fraction(weigh(function, weights).item(), prod(scales))


def _exact_gains(failure: Diagram, q: Array) -> Array:
    """``Q(1) - Q(0)`` by layer. A slope leaves out the weights of its layer, so it lacks that layer's scale."""
    weights, scales = _whole_weights(q)
    whole = prod(scales)
    scaled = slopes(failure, weights[:, :, None])[:, 0]
    return np.array([Fraction(slope * scale, whole) for slope, scale in zip(scaled, scales, strict=True)])


def _gains_and_spared(failure: Diagram, q: Array) -> tuple[Array, Array]:
    """``Q(1) - Q(0)`` and ``Q(0)`` by layer, each as a sum of terms that are not negative.

    With R the probability of reaching a node, and W that of going on from it to failure, the sums over a layer's
    nodes are Q(0) = sum of R W(low child), and Q(1) - Q(0) = sum of R (W(high child) - W(low child)).
    """
    limits.check_memory(16 * failure.size, "Importance")
    weights = np.stack([1 - q, q], axis=1)
    onward = list(node_weights(failure, weights))[::-1]
    reaching = [np.eye(1, len(onward[0]), failure.root)[0]]
    spared = np.empty(len(q))
    for depth, layer in enumerate(failure.layers):
        spared[depth] = reaching[depth] @ onward[depth + 1][layer[0]]
        shares = weights[depth][:, None] * reaching[depth]
        reaching.append(np.bincount(layer.ravel(), shares.ravel(), len(onward[depth + 1])))
    is_relevant = np.array([(low != high).any() for low, high in failure.layers])
    for bits in _PRECISIONS:
        gains = _gains_in_fixed_point(failure, q, reaching, bits)
        # Each layer adds at most one unit of 2^-bits to the error of W.
        if (gains[is_relevant] * EPSILON > len(q) * 2.0**-bits).all():
            break
    return gains, spared


def _gains_in_fixed_point(failure: Diagram, q: Array, reaching: list[Array], bits: int) -> Array:
    """The difference of the two W may be far smaller than either, so W is kept as a long integer times 2^-bits."""
    onward = np.zeros(2, dtype=object)
    onward[[FALSE, TRUE]] = 0, 2**bits
    gains = np.empty(len(q))
    for depth in reversed(range(len(q))):
        low, high = failure.layers[depth]
        deciding = np.flatnonzero(low != high)
        differences = onward[high[deciding]] - onward[low[deciding]]
        gains[depth] = max(0, reaching[depth][deciding] @ (differences / 2**bits).astype(float))
        top, bottom = float(q[depth]).as_integer_ratio()
        onward = onward[low]
        onward[deciding] += differences * top // bottom
    return gains


def _cut_probabilities(
    failure: Diagram, chance: Mapping[Label, Any], depths: list[int], budget: int | None
) -> list[Any]:
    """By layer, the probability that some minimal cut with that component has failed; NaN if it is out of reach.

    It is q_i times the probability that the rest of such a cut has failed. The layers are taken as `depths` lists them.
    """
    found: dict[Label, Any] = dict.fromkeys(failure.variables, nan)
    reason = ""
    try:
        cuts = Completions(failure, lambda rests: _probability(rests, chance), budget)
    except TooLargeError as error:
        warn(f"The Fussell–Vesely importance is left out. {error}")
        return list(found.values())
    with Progress("Weighing the cuts of each component", len(failure.variables)) as progress:
        for depth in depths:
            label = failure.variables[depth]
            try:
                found[label] = chance[label] * cuts.measured(depth)
            except TooLargeError as error:
                reason = str(error)
            except OverBudget:
                reason = "Its diagrams are large. ms.importance builds them all, which may take minutes."
            progress.advance()
    if reason:
        left_out = show_set([label for label, value in found.items() if np.isnan(float(value))], 12)
        warn(f"The Fussell–Vesely importance of {left_out} is left out. {reason}")
    return list(found.values())
