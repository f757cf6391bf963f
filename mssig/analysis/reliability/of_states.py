"""The distribution of a system's state, when its components are independent and have any number of states."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, prod
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.diagrams.valued_weights import rounding_of, step_gains, terminal_weights, worth_gains
from mssig.errors import InputError
from mssig.labels import ByComponent, Label, by_component
from mssig.rationals import Number, is_exact
from mssig.systems.amounts import as_amount, in_state_order, is_listed
from mssig.systems.multistate import structure_of
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import ModelStateProbabilities, as_probabilities, over, state_row
from mssig.systems.states.structure import Structure

__all__ = [
    "StateProbabilities",
    "expected_performance",
    "gains_by_state",
    "mean_gains",
    "state_coordinates",
    "state_distribution",
    "unmet_demand",
]

#: For each component, the probability of each state from 0 up; or one number, that a binary component works.
StateProbabilities: TypeAlias = Number | ByComponent[Number | Iterable[Number]]


def state_distribution(system: AnySystem, p: StateProbabilities) -> xr.DataArray:
    r"""The probability of each state of the system, when the components are independent.

    .. math:: \Pr(\phi = j) = \sum_{x : \phi(x) = j} \prod_c p_c(x_c).

    Parameters
    ----------
    system : MultistateSystem, System or ProbabilisticSystem
        A binary system has the states 0 and 1.
    p : mapping, sequence or number
        For each component, the list ``[Pr(0), Pr(1), ...]``; or for a binary one, the probability that it works. One
        number serves all components if they are binary, and one list if they have the same states, more than two.

    Returns
    -------
    xarray.DataArray
        Over ``state``, with the coordinate ``performance``. Fractions, if every probability is written exactly.

    Raises
    ------
    InputError
        If a component's probabilities do not sum to 1, or are not one for each of its states.

    Notes
    -----
    One pass down the system's diagram gives all the states. It subtracts nothing, so a tiny probability keeps its
    relative accuracy.

    References
    ----------
    Lisnianski, A. and Levitin, G. (2003). *Multi-State System Reliability: Assessment, Optimization and Applications*.
    World Scientific.

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities({"a": [0, 30, 50], "b": 20})
    >>> shares = ms.state_distribution(plant, {"a": ["0.1", "0.3", "0.6"], "b": "1/2"})
    >>> shares.performance.values.tolist(), [str(x) for x in shares.values]
    ([0, 20, 30, 50, 70], ['1/20', '1/20', '3/20', '9/20', '3/10'])
    """
    structure, shares = _distribution(system, p)
    coords = state_coordinates(structure, exact=shares.exact)
    return xr.DataArray(shares.values, coords, ["state"], "state_distribution", shares.attrs)


def expected_performance(system: AnySystem, p: StateProbabilities) -> Fraction | float:
    r"""The mean performance of the system, when the components are independent.

    .. math:: E(W) = \sum_j w_j \Pr(\phi = j).

    Parameters
    ----------
    system : MultistateSystem, System or ProbabilisticSystem
        The :math:`w_j` are its `performances`. If it was given demands, they are the highest demand that is met; leave
        the demands out for the mean of the capacity itself.
    p : mapping, sequence or number
        As in `state_distribution`.

    Returns
    -------
    Fraction or float
        A fraction, if every probability is written exactly.

    References
    ----------
    Lisnianski, A. and Levitin, G. (2003). *Multi-State System Reliability: Assessment, Optimization and Applications*.
    World Scientific.

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities({"a": [0, 30, 50], "b": 20})
    >>> ms.expected_performance(plant, {"a": ["0.1", "0.3", "0.6"], "b": "1/2"})
    Fraction(49, 1)
    """
    structure, shares = _distribution(system, p)
    return _mean(structure.performances, shares, exact=shares.exact)


def unmet_demand(system: AnySystem, p: StateProbabilities, demand: Number) -> Fraction | float:
    r"""The mean amount by which the system's performance falls short of a demand.

    .. math:: E(d - W)^+ = \sum_j \max(d - w_j, 0) \Pr(\phi = j).

    Parameters
    ----------
    system : MultistateSystem, System or ProbabilisticSystem
        The :math:`w_j` are its `performances`. If it was given demands, they are the highest demand that is met; leave
        the demands out for the shortfall of the capacity itself.
    p : mapping, sequence or number
        As in `state_distribution`.
    demand : number
        The demand :math:`d`, at least 0.

    Returns
    -------
    Fraction or float
        A fraction, if the demand and every probability are written exactly.

    References
    ----------
    Lisnianski, A. and Levitin, G. (2003). *Multi-State System Reliability: Assessment, Optimization and Applications*.
    World Scientific.

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities({"a": [0, 30, 50], "b": 20})
    >>> ms.unmet_demand(plant, {"a": ["0.1", "0.3", "0.6"], "b": "1/2"}, 50)
    Fraction(7, 1)
    """
    needed = as_amount(demand, "The demand")
    if needed < 0:
        raise InputError(f"The demand is {demand}; it cannot be negative.")
    structure, shares = _distribution(system, p)
    shortfalls = [max(needed - performance, Fraction(0)) for performance in structure.performances]
    return _mean(shortfalls, shares, exact=shares.exact and is_exact(demand))


def state_coordinates(structure: Structure, *, exact: bool) -> dict[str, Any]:
    """The states, and their performances: integers if all are whole, and else fractions or floats."""
    performances = np.array(structure.performances, dtype=object)
    if all(value.denominator == 1 and value < 2**53 for value in performances):
        performances = performances.astype(np.int64)
    elif not exact:
        performances = performances.astype(float)
    return {"state": np.arange(structure.m + 1), "performance": ("state", performances)}


def gains_by_state(structure: Structure, p: StateProbabilities) -> Measured:
    """``Pr(φ >= j | x_c = s) - Pr(φ >= j | x_c = s - 1)`` over (level j, component c, state s); 0 where s > M_c."""
    given = _Weights.of(_read(p, structure), structure)
    row = {label: i for i, label in enumerate(structure.states)}
    totals = np.zeros((structure.m, len(row), max(structure.states.values())), dtype=given.by_layer[0].dtype)
    error = 0.0
    for level, table in enumerate(totals, 1):
        diagram = structure.level_diagram(level)
        by_layer = zip(diagram.variables, step_gains(diagram, given.by_layer), given.scales, strict=True)
        for label, gains, scale in by_layer:  # a gain leaves out the weights of its layer, and so that layer's scale
            table[row[label], : len(gains)] = gains[:, 0] * scale
        # The pass down, two weights from the pass up, and the sum over a layer.
        upwards = sum(len(layer) + 2 for layer in diagram.layers) * EPSILON
        error = max(error, rounding_of(diagram) + upwards + diagram.width * EPSILON)
    return given.measured(totals, error)


def mean_gains(system: AnySystem, p: StateProbabilities) -> dict[Label, Array]:
    """``E(W | x_c = s) - E(W | x_c = s - 1)`` by component c, over the states s >= 1, from one pass up and one down.

    It is the sum over the levels j of the Birnbaum importance, each times the step ``w_j - w_{j-1}`` in performance.
    """
    structure, given = _weights(system, p)
    diagram = structure.diagram
    worths = np.array(structure.performances, dtype=object)[diagram.values]
    if given.exact:
        whole = lcm(*(worth.denominator for worth in worths))
        unit: Fraction | float = Fraction(1, whole * prod(given.scales))
        worths = np.array([int(worth * whole) for worth in worths], dtype=object)
    else:
        unit, worths = 1.0, worths.astype(float)
    links = system.links if isinstance(system, ProbabilisticSystem) else {}
    by_layer = zip(diagram.variables, worth_gains(diagram, worths, given.by_layer), given.scales, strict=True)
    # A gain lacks the scale of its own layer, and a component gains only while its link works.
    gains = {label: steps[:, 0] * (unit * scale * links.get(label, 1)) for label, steps, scale in by_layer}
    return {label: gains[label] for label in structure.states}


@dataclass(frozen=True)
class _Weights:
    """The probabilities of each layer's branches, times its scale. Fractions become integers, which spares a gcd."""

    by_layer: list[Array]
    scales: list[int]

    @classmethod
    def of(cls, rows: dict[Label, Array], structure: Structure) -> "_Weights":
        ordered = [rows[label] for label in structure.order]
        if any(row.dtype != object for row in ordered):
            return cls([row.astype(float)[:, None] for row in ordered], [1] * len(ordered))
        scales = [lcm(*(x.denominator for x in row)) for row in ordered]
        pairs = zip(ordered, scales, strict=True)
        return cls([np.array([[int(x * scale)] for x in row], dtype=object) for row, scale in pairs], scales)

    @property
    def exact(self) -> bool:
        return bool(self.by_layer[0].dtype == object)

    def measured(self, totals: Array, error: float) -> Measured:
        values = over(totals, prod(self.scales))
        if values.dtype == object:
            return Measured(values, None, "diagram sweep")
        return Measured(values, error, "diagram sweep in floats")


def _weights(system: AnySystem, p: StateProbabilities) -> tuple[Structure, _Weights]:
    structure = structure_of(without_links(system))
    rows = _read(p, structure)
    if isinstance(system, ProbabilisticSystem):  # a component counts if it works and so does its link
        for label, link in system.links.items():
            failed, working = rows[label].tolist()
            rows[label] = as_probabilities([min(failed + working * (1 - link), 1), working * link], "A probability")
    return structure, _Weights.of(rows, structure)


def _distribution(system: AnySystem, p: StateProbabilities) -> tuple[Structure, Measured]:
    structure, given = _weights(system, p)
    diagram = structure.diagram
    totals = np.zeros(structure.m + 1, dtype=given.by_layer[0].dtype)
    totals[diagram.values] = terminal_weights(diagram, given.by_layer)[:, 0]  # a demand may be no state's highest
    return structure, given.measured(totals, rounding_of(diagram))


def _mean(values: Iterable[Fraction], shares: Measured, *, exact: bool) -> Fraction | float:
    total = sum((value * Fraction(share) for value, share in zip(values, shares.values, strict=True)), Fraction(0))
    return total if exact else float(total)


def _read(p: Any, structure: Structure) -> dict[Label, Array]:
    """The probability of each state of each component."""
    states = structure.states
    if isinstance(p, xr.DataArray) and "component" in p.dims:
        rows = p.transpose("component", ...)
        p = dict(zip(p["component"].values.tolist(), rows if p.ndim > 1 else rows.values, strict=True))
    if isinstance(p, ModelStateProbabilities):
        p = p.of(states)
    if hasattr(p, "keys"):
        listed = by_component(p, tuple(states), "p")
    elif not is_listed(p):
        listed = [p] * len(states)
    else:
        items = list(p.values if isinstance(p, xr.DataArray) else p)
        is_common = not structure.is_binary and not any(map(is_listed, items))
        if is_common and isinstance(p, xr.DataArray):
            items = in_state_order(p)
        listed = [items] * len(states) if is_common else by_component(items, tuple(states), "p")
    return {label: state_row(given, label, states[label]) for label, given in zip(states, listed, strict=True)}
