"""The Barlow–Proschan index: which component's failure is the fatal one."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from math import lcm, prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured, stacked
from mssig.analysis.levels import over_levels
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.weights import slopes
from mssig.lifetimes.law import diagrams_on, route_of
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.progress import Progress
from mssig.remainders import from_remainders
from mssig.signatures.arrays import component_index, in_component_order
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System, diagram_of

__all__ = ["barlow_proschan"]

# A slope rounds eight times in a layer. As much again allows for the rounded nodes and weights of Gauss's rule.
_INTEGRAL_ROUNDINGS_PER_LAYER = 16
# What `slopes` is charged against the limit on operations, for one node in one case. An order of magnitude.
_OPERATIONS_PER_NODE = 100
# The primes lie between 2^30 and 2^31, so that a sum of two products of residues fits in 63 bits.
_PRIME_BITS = 30


def barlow_proschan(
    system: System | MultistateSystem, *, lifetimes: Lifetimes | None = None, exact: bool | None = None
) -> xr.DataArray:
    r"""Probability that each component's failure is the one that fails the system.

    The indices sum to 1. For independent lifetimes each is an integral of `birnbaum`,

    .. math:: \Pr(T = T_i) = \int I_i\bigl(\bar F_1(t), \dots, \bar F_n(t)\bigr) \, dF_i(t),

    and for exchangeable ones it is :math:`\int_0^1 I_i(p, \dots, p) \, dp`, whatever their law.

    Parameters
    ----------
    system
        A binary or multistate system.
    lifetimes
        The joint law of the component lifetimes, or one distribution for i.i.d. components. Without it the lifetimes
        are exchangeable and have no ties.
    exact
        Whether to give fractions. They are the default without `lifetimes`; with it they need a rational law.

    Returns
    -------
    xarray.DataArray
        Over ``component``, after ``level`` for a multistate system.

    Notes
    -----
    For exchangeable lifetimes, fractions cost about :math:`n^2 / 20` passes over the decision diagram, and floats
    :math:`n / 2`. Unequal independent lifetimes cost a few thousand passes. Fractions under `Exponential`, and
    `LoadSharing`, take a walk over the :math:`2^n` working sets.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). Importance of system components and fault tree events. *Stochastic
    Processes and their Applications* 3, 153-173. doi:10.1016/0304-4149(75)90013-7

    Examples
    --------
    >>> ms.barlow_proschan(ms.bridge()).values.astype(str).tolist()
    ['7/30', '7/30', '1/15', '7/30', '7/30']
    >>> ms.barlow_proschan(ms.bridge(), lifetimes=ms.Exponential([1, 2, 3, 4, 5])).values.round(3).tolist()
    [0.227, 0.464, 0.049, 0.095, 0.165]
    """
    levels = binary_systems([system])
    if lifetimes is None:
        indices = stacked([_exchangeable(level, exact is None or exact) for level in levels])
    else:
        indices = stacked([_under_law(level, lifetimes, bool(exact)) for level in levels])
    coords = {"component": component_index(system.components)}
    return over_levels(system, indices, ["component"], coords, "barlow_proschan")


def _under_law(system: System, lifetimes: Lifetimes, exact: bool) -> Measured:
    law = as_law(lifetimes, system.components)
    route = route_of(law, exact=exact)
    if law.exchangeable:
        return _exchangeable(system, exact)
    indices = route.fatal_components(*diagrams_on(law, [system]), exact=exact)
    # The law's other components are irrelevant, and so never fatal.
    position = {label: i for i, label in enumerate(law.components)}
    return indices.with_probabilities(indices.values[[position[label] for label in system.components]])


def _exchangeable(system: System, exact: bool) -> Measured:
    return _exact_integrals(system) if exact else _gauss_integrals(system)


def _gauss_integrals(system: System) -> Measured:
    """The integrands have a degree below n, and Gauss's rule on k nodes is exact below 2k."""
    from scipy.special import roots_legendre

    diagram = diagram_of(system)
    nodes, weights = roots_legendre(system.n // 2 + 1)  # on (-1, 1), where p = (1 + node) / 2
    operations = _OPERATIONS_PER_NODE * diagram.size * len(nodes)
    limits.check("operations", operations, "The indices take {} operations", None)
    integrands = slopes(diagram, _common_weights(diagram, (1 - nodes) / 2, (1 + nodes) / 2))
    integrals = in_component_order(system, integrands @ weights / 2)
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
    return Measured(in_component_order(system, np.array(indices, dtype=object)), None, "exact integral")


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
