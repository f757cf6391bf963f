"""How much each component matters: Birnbaum's measure, structural importance and the Barlow–Proschan index."""

from fractions import Fraction
from math import lcm, prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON
from mssig.analysis.reliability.at_probabilities import component_probabilities, labelled, through_links
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.weights import slopes
from mssig.progress import Progress
from mssig.signatures.arrays import by_level, component_index
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import layer_weights, over
from mssig.systems.system import System, diagram_of

__all__ = ["barlow_proschan", "birnbaum", "structural_importance"]


def birnbaum(system: AnySystem, p: Any) -> xr.DataArray:
    """How much more reliable the system is with each component working than with it failed.

    This is the derivative of the reliability by that of the component, for independent components. All
    components together cost two passes over the diagram. `p` is as in `reliability`; fractions give fractions.

    Examples
    --------
    >>> ms.birnbaum(ms.bridge(), "9/10").values.astype(str).tolist()
    ['531/5000', '531/5000', '81/5000', '531/5000', '531/5000']
    """
    structure = without_links(system)
    components = binary_systems([structure])[0].components
    chances, common = component_probabilities(p, components, "The probability p")
    working = np.broadcast_to(chances, (len(components), *chances.shape)) if common else chances
    cases, working = working.shape[1:], working.reshape(len(components), -1)
    failed, links = 1 - working, np.ones((len(components), 1), dtype=int)
    if isinstance(system, ProbabilisticSystem):
        failed, working = through_links(system, failed, working)
        links = np.array(list(system.links.values()), dtype=working.dtype)[:, None]

    def of_level(level: System) -> xr.DataArray:
        weights, scales = layer_weights(level, failed, working)
        gains = over(slopes(diagram_of(level), weights) * scales.reshape(len(scales), -1), prod(scales))
        values = (_in_component_order(level, gains) * links).reshape(-1, *cases)
        frame = labelled(np.asarray(values[0], dtype=values.dtype), p, chances if common else None, "p", "birnbaum")
        result = frame.expand_dims(component=component_index(components)).copy(data=values)
        return result if values.dtype == object else result.assign_attrs(error=8 * level.n * EPSILON)

    return by_level(structure, of_level)


def structural_importance(system: AnySystem) -> xr.DataArray:
    """The share of the states of the other components in which each component is critical: `birnbaum` at 1/2.

    Examples
    --------
    >>> ms.structural_importance(ms.bridge()).values.astype(str).tolist()
    ['3/8', '3/8', '1/8', '3/8', '3/8']
    """
    return birnbaum(system, Fraction(1, 2)).rename("structural_importance")


def barlow_proschan(system: System | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    """Probability that each component's failure is the one that fails the system, for exchangeable lifetimes.

    It is the integral of `birnbaum` over a common p from 0 to 1, and the indices sum to 1. Fractions cost about
    n^2 / 20 passes over the diagram, and floats, with ``exact=False``, n / 2.

    Examples
    --------
    >>> ms.barlow_proschan(ms.bridge()).values.astype(str).tolist()
    ['7/30', '7/30', '1/15', '7/30', '7/30']
    """

    def of_level(level: System) -> xr.DataArray:
        values = (_exact_integrals if exact else _gauss_integrals)(diagram_of(level))
        attrs: dict[str, Any] = {"method": "exact integral" if exact else "Gauss–Legendre quadrature", "exact": exact}
        if not exact:
            attrs["error"] = 16 * level.n * EPSILON  # the rule is exact for this degree
        coords = {"component": component_index(level.components)}
        return xr.DataArray(_in_component_order(level, values), coords=coords, name="barlow_proschan", attrs=attrs)

    return by_level(system, of_level)


def _in_component_order(system: System, by_layer: Array) -> Array:
    layer = {label: i for i, label in enumerate(diagram_of(system).variables)}
    return by_layer[[layer[label] for label in system.components]]


def _common(diagram: Diagram, failed: Array, working: Array) -> Array:
    return np.broadcast_to(np.stack([failed, working]), (len(diagram.layers), 2, len(working)))


def _gauss_integrals(diagram: Diagram) -> Array:
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(len(diagram.layers) // 2 + 1)
    limits.check("operations", 100 * diagram.size * len(nodes), "The indices take {} operations", None)
    return slopes(diagram, _common(diagram, (1 - nodes) / 2, (1 + nodes) / 2)) @ weights / 2


def _exact_integrals(diagram: Diagram) -> Array:
    """Each integrand is an integer polynomial of degree below n, so lcm(1..n) times its integral is an integer.

    That integer is found modulo primes, from the integrand's values at 0..n-1.
    """
    from flint import fmpz

    n = len(diagram.layers)
    denominator = lcm(*range(1, n + 1))
    needed = denominator.bit_length() // 30 + 1
    limits.check("operations", 100 * diagram.size * n * needed, "Exact indices take {} operations", "pass exact=False")
    primes = (odd for odd in range(2**31 - 1, 2**30, -2) if fmpz(odd).is_prime())
    numerators, product, points = np.zeros(n, dtype=object), 1, np.arange(n)
    with Progress("Integrating", needed) as progress:
        for _, prime in zip(range(needed), primes, strict=False):
            values = slopes(diagram, _common(diagram, (1 - points) % prime, points), prime)
            residues = (values * _rule(n, prime) % prime).sum(axis=1).astype(object) * denominator
            numerators += product * ((residues - numerators) * pow(product, -1, prime) % prime)
            product *= prime
            progress.advance()
    return np.array([Fraction(numerator, denominator) for numerator in numerators], dtype=object)


def _rule(n: int, prime: int) -> Array:
    """The weights at 0..n-1 that integrate polynomials of degree below n over (0, 1), modulo the prime."""
    from flint import nmod_poly

    factors = [nmod_poly([-point % prime, 1], prime) for point in range(n)]
    whole = prod(factors[1:], start=factors[0])
    bases = (whole // factor for factor in factors)
    return np.array([int(basis.integral()(1) / basis(point)) for point, basis in enumerate(bases)])
