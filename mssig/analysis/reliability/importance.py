"""How much each component matters: Birnbaum's measure, structural importance and the Barlow–Proschan index."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from math import lcm, prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured, stacked
from mssig.analysis.levels import over_levels
from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept, through_links
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.remainders import from_remainders
from mssig.diagrams.weights import slopes
from mssig.progress import Progress
from mssig.signatures.arrays import component_index
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import layer_weights, over
from mssig.systems.system import System, diagram_of

__all__ = ["barlow_proschan", "birnbaum", "structural_importance"]

# A slope takes two sweeps, one up and one down, and each rounds four times in a layer.
_SLOPE_ROUNDINGS_PER_LAYER = 8
# Gauss's rule is exact for the integrand's degree. As much again allows for its rounded nodes and weights.
_INTEGRAL_ROUNDINGS_PER_LAYER = 2 * _SLOPE_ROUNDINGS_PER_LAYER
# What `slopes` is charged against the limit on operations, for one node in one case. An order of magnitude.
_OPERATIONS_PER_NODE = 100
# The primes lie between 2^30 and 2^31, so that a sum of two products of residues fits in 63 bits.
_PRIME_BITS = 30


def birnbaum(system: AnySystem, p: Probabilities) -> xr.DataArray:
    r"""How much more reliable the system is with each component working than with it failed.

    For independent components, this is the derivative of the reliability by that of the component:

    .. math:: I_i(p) = \frac{\partial h}{\partial p_i} = h(p \mid p_i = 1) - h(p \mid p_i = 0)

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.
    p
        The components' reliabilities, in any form that `reliability` takes. Fractions give fractions.

    Returns
    -------
    xarray.DataArray
        Over ``component``, after ``level`` for a multistate system, and before ``p`` for an array of probabilities.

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
    It is `birnbaum` at 1/2, and costs two passes over the decision diagram.

    References
    ----------
    Birnbaum, Z. W. (1969). On the importance of different components in a multicomponent system. In *Multivariate
    Analysis II*, 581-592. Academic Press.

    Examples
    --------
    >>> ms.structural_importance(ms.bridge()).values.astype(str).tolist()
    ['3/8', '3/8', '1/8', '3/8', '3/8']
    """
    return birnbaum(system, Fraction(1, 2)).rename("structural_importance")


def barlow_proschan(system: System | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    r"""Probability that each component's failure is the one that fails the system, for exchangeable lifetimes.

    It is the integral of `birnbaum` over a common reliability, and the indices sum to 1:

    .. math:: \Pr(T = T_i) = \int_0^1 I_i(p, \dots, p) \, dp

    Parameters
    ----------
    system
        A binary or multistate system.
    exact
        Whether to give fractions.

    Returns
    -------
    xarray.DataArray
        Over ``component``, after ``level`` for a multistate system.

    Notes
    -----
    Fractions cost about :math:`n^2 / 20` passes over the decision diagram, and floats :math:`n / 2`.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). Importance of system components and fault tree events. *Stochastic
    Processes and their Applications* 3, 153-173. doi:10.1016/0304-4149(75)90013-7

    Examples
    --------
    >>> ms.barlow_proschan(ms.bridge()).values.astype(str).tolist()
    ['7/30', '7/30', '1/15', '7/30', '7/30']
    """
    integrals = _exact_integrals if exact else _gauss_integrals
    indices = stacked([integrals(level) for level in binary_systems([system])])
    coords = {"component": component_index(system.components)}
    return over_levels(system, indices, ["component"], coords, "barlow_proschan")


def _gains(system: System, failed: Array, working: Array) -> Array:
    """``h(p | p_i = 1) - h(p | p_i = 0)`` over (component, case)."""
    weights, scales = layer_weights(system, failed, working)
    # A slope leaves out the weights of its layer, so it lacks that layer's scale.
    scaled = slopes(diagram_of(system), weights) * scales.reshape(len(scales), -1)
    return _in_component_order(system, over(scaled, prod(scales)))


def _gauss_integrals(system: System) -> Measured:
    """The integrands have a degree below n, and Gauss's rule on k nodes is exact below 2k."""
    from scipy.special import roots_legendre

    diagram = diagram_of(system)
    nodes, weights = roots_legendre(system.n // 2 + 1)  # on (-1, 1), where p = (1 + node) / 2
    operations = _OPERATIONS_PER_NODE * diagram.size * len(nodes)
    limits.check("operations", operations, "The indices take {} operations", None)
    integrands = slopes(diagram, _common_weights(diagram, (1 - nodes) / 2, (1 + nodes) / 2))
    integrals = _in_component_order(system, integrands @ weights / 2)
    return Measured(integrals, _INTEGRAL_ROUNDINGS_PER_LAYER * system.n * EPSILON, "Gauss–Legendre quadrature")


def _exact_integrals(system: System) -> Measured:
    """Each integrand is an integer polynomial of degree below n, so lcm(1..n) times its integral is an integer.

    That integer is found modulo primes, from the integrand's values at 0..n-1.
    """
    diagram = diagram_of(system)
    n = system.n
    denominator = lcm(*range(1, n + 1))
    # An index is at most 1, so the primes' product must pass the denominator.
    needed = denominator.bit_length() // _PRIME_BITS + 1
    operations = _OPERATIONS_PER_NODE * diagram.size * n * needed
    limits.check("operations", operations, "Exact indices take {} operations", "pass exact=False")

    primes = list(islice(_primes(), needed))
    points = np.arange(n)
    remainders = []
    with Progress("Integrating", needed) as progress:
        for prime in primes:
            # Axes: layer, point.
            integrands = slopes(diagram, _common_weights(diagram, (1 - points) % prime, points), prime)
            integrals = (integrands * _rule(n, prime) % prime).sum(axis=1) % prime
            remainders.append(integrals * (denominator % prime))
            progress.advance()
    indices = [Fraction(numerator, denominator) for numerator in from_remainders(remainders, primes)]
    return Measured(_in_component_order(system, np.array(indices, dtype=object)), None, "exact integral")


def _primes() -> Iterator[int]:
    from flint import fmpz

    odd_numbers = range(2 ** (_PRIME_BITS + 1) - 1, 2**_PRIME_BITS, -2)
    return (number for number in odd_numbers if fmpz(number).is_prime())


def _rule(n: int, prime: int) -> Array:
    """The weights at 0..n-1 that integrate polynomials of degree below n over (0, 1), modulo the prime."""
    from flint import nmod_poly

    # Lagrange: the weight at j is the integral of L_j(x) / L_j(j), where L_j(x) = prod_{i != j} (x - i).
    factors = [nmod_poly([-point % prime, 1], prime) for point in range(n)]
    all_factors = prod(factors[1:], start=factors[0])
    weights = []
    for point, factor in enumerate(factors):
        lagrange = all_factors // factor
        weights.append(int(lagrange.integral()(1) / lagrange(point)))
    return np.array(weights)


def _common_weights(diagram: Diagram, failed: Array, working: Array) -> Array:
    """The same two weights in every layer, over (layer, value, case)."""
    return np.broadcast_to(np.stack([failed, working]), (len(diagram.layers), 2, len(working)))


def _in_component_order(system: System, by_layer: Array) -> Array:
    layer = {label: i for i, label in enumerate(diagram_of(system).variables)}
    return by_layer[[layer[label] for label in system.components]]
