"""How much each component matters: Birnbaum's measure and structural importance."""

from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig.analysis.levels import over_levels
from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept, through_links
from mssig.analysis.reliability.of_states import gains_by_state
from mssig.diagrams.diagram import Array
from mssig.diagrams.weights import slopes
from mssig.signatures.arrays import component_index, in_component_order
from mssig.systems.multistate import binary_systems, has_multistate_components, structure_of
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import layer_weights, over
from mssig.systems.system import System, diagram_of

__all__ = ["birnbaum", "structural_importance"]

# A slope takes two sweeps, one up and one down, and each rounds four times in a layer.
_SLOPE_ROUNDINGS_PER_LAYER = 8


def birnbaum(system: AnySystem, p: Probabilities) -> xr.DataArray:
    r"""How much more reliable the system is with each component working than with it failed.

    For independent components, this is the derivative of the reliability by that of the component:

    .. math:: I_i(p) = \frac{\partial h}{\partial p_i} = h(p \mid p_i = 1) - h(p \mid p_i = 0)

    If some component has more than two states, it is the gain at level j from one step up, into the state s:

    .. math:: I_{j,i,s} = \Pr(\phi \ge j \mid x_i = s) - \Pr(\phi \ge j \mid x_i = s - 1)

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.
    p
        The components' reliabilities, in any form that `reliability` takes; or with more than two states, their
        probabilities as in `state_distribution`. Fractions give fractions.

    Returns
    -------
    xarray.DataArray
        Over ``component``, after ``level`` for a multistate system, and before ``p`` for an array of probabilities.
        With more than two states it is before ``state``, and is 0 for a state that the component lacks.

    Notes
    -----
    All components together cost two passes over the decision diagram.

    References
    ----------
    Birnbaum, Z. W. (1969). On the importance of different components in a multicomponent system. In *Multivariate
    Analysis II*, 581-592. Academic Press.

    Examples
    --------
    >>> ms.birnbaum(ms.bridge(), "9/10").values.astype(str).tolist()
    ['531/5000', '531/5000', '81/5000', '531/5000', '531/5000']
    """
    if has_multistate_components(system):
        return _by_state(system, p)
    levels = binary_systems([without_links(system)])
    given = GivenProbabilities.read(p, levels[0].components, "p")
    reliabilities = given.by_component.reshape(system.n, -1)
    failed, working = through_links(system, 1 - reliabilities, reliabilities)

    # Axes: level, component, case.
    gains = np.stack([_gains(level, failed, working) for level in levels])
    if isinstance(system, ProbabilisticSystem):
        # The chain rule: the derivative of h(a p) by p_i is a_i times that of h.
        links = np.array(list(system.links.values()), dtype=gains.dtype)
        gains = gains * links[:, None]

    measured = swept(gains.reshape(len(levels), *given.by_component.shape), _SLOPE_ROUNDINGS_PER_LAYER * system.n)
    coords = {"component": component_index(system.components), **given.coords}
    return over_levels(system, measured, ["component", *given.dims], coords, "birnbaum")


def structural_importance(system: AnySystem) -> xr.DataArray:
    r"""The share of the states of the other components in which each component is critical.

    .. math:: I_i(1/2) = 2^{1 - n} \sum_{A \not\ni i} \bigl(\phi(A \cup \{i\}) - \phi(A)\bigr)

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.

    Returns
    -------
    xarray.DataArray
        Over ``component``, after ``level`` for a multistate system. Fractions, unless a link's probability is a float.

    Notes
    -----
    It is `birnbaum` with all the states of a component equally likely, and costs two passes over the decision diagram.

    References
    ----------
    Birnbaum, Z. W. (1969). On the importance of different components in a multicomponent system. In *Multivariate
    Analysis II*, 581-592. Academic Press.

    Examples
    --------
    >>> ms.structural_importance(ms.bridge()).values.astype(str).tolist()
    ['3/8', '3/8', '1/8', '3/8', '3/8']
    """
    p: Probabilities = Fraction(1, 2)
    if has_multistate_components(system):
        p = {label: [Fraction(1, top + 1)] * (top + 1) for label, top in structure_of(system).states.items()}
    return birnbaum(system, p).rename("structural_importance")


def _by_state(system: AnySystem, p: Any) -> xr.DataArray:
    structure = structure_of(system)
    gains = gains_by_state(structure, p)
    coords = {"component": component_index(tuple(structure.states)), "state": 1 + np.arange(gains.values.shape[-1])}
    return over_levels(system, gains, ["component", "state"], coords, "birnbaum")


def _gains(system: System, failed: Array, working: Array) -> Array:
    """``h(p | p_i = 1) - h(p | p_i = 0)`` over (component, case)."""
    weights, scales = layer_weights(system, failed, working)
    # A slope leaves out the weights of its layer, so it lacks that layer's scale.
    scaled = slopes(diagram_of(system), weights) * scales.reshape(len(scales), -1)
    return in_component_order(system, over(scaled, prod(scales)))
