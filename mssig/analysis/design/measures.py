"""Everything that describes one design in a comparison, as far as its kind and its size allow."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.analysis.design.cost_rate import cost_rate_alone, failures_over_life, has_ties
from mssig.analysis.design.optimal import expected_order_statistics
from mssig.analysis.lifetime.means import mean_lifetime
from mssig.analysis.reliability.barlow_proschan import barlow_proschan
from mssig.analysis.reliability.importance import birnbaum
from mssig.analysis.reliability.paths import minimal_path_count, multivariate_polynomial, path_incidence
from mssig.analysis.reliability.polynomial import polynomial_of, reliability_polynomial
from mssig.lifetimes.laws.given import Lifetimes
from mssig.signatures.arrays import structure_result
from mssig.signatures.mixed import Signature, as_signature, tail
from mssig.signatures.survival import survival_signature
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.system import System, diagram_of

__all__ = ["masses_of", "measures_of", "structure_of"]

#: The name of each measure, with the way to compute it.
_Ways: TypeAlias = Iterator[tuple[str, Callable[[], Any]]]

# The sizes up to which a measure is worth having unasked. Past them it would take longer than all the rest.
_WRITTEN_OUT = 10  # components
_EXACT_IMPORTANCE = 2 * 10**8  # nodes of the diagram times the square of the components
_COUNTED_PATHS = 200_000  # nodes of the diagram


def structure_of(design: Any) -> System | None:
    """The binary structure of a system, with or without links; None for a signature."""
    if isinstance(design, ProbabilisticSystem):
        return design.system
    return design if isinstance(design, System) else None


def masses_of(design: Any, what: str) -> Signature:
    """The signature. With links, the steps of the survival signature, which may sum to less than 1."""
    if not isinstance(design, ProbabilisticSystem):
        return as_signature(design, what)
    by_failures = survival_signature(design, exact=True).values[::-1]
    return tuple(before - after for before, after in pairwise(by_failures))


def measures_of(design: Any, masses: Signature, p: Fraction, lifetimes: Lifetimes | None) -> _Ways:
    """The name of each measure that the design has, with the way to compute it."""
    structure = structure_of(design)
    has_signature = not isinstance(design, ProbabilisticSystem)
    polynomial = reliability_polynomial(design) if isinstance(design, System) else polynomial_of(tail(masses)[::-1])
    yield "components", lambda: len(masses)
    yield "reliability_polynomial", lambda: polynomial
    yield "reliability", lambda: polynomial(p)
    if structure and lifetimes is not None:
        yield "mean_lifetime", lambda: mean_lifetime(design, lifetimes)
        if has_signature and not has_ties(lifetimes):
            yield "cost_rate", lambda: cost_rate_alone(design, lifetimes)
    else:
        # E(T) = sum s_k E(T_{k:n}) for exchangeable components (Samaniego, 1985).
        weights = np.array(masses)
        used = weights != 0  # an infinite mean counts only if it has weight
        mean = expected_order_statistics(len(masses), lifetimes).values[used] @ weights[used]
        yield "mean_lifetime", lambda: mean
        if has_signature and (lifetimes is None or not has_ties(lifetimes)):
            yield "cost_rate", lambda: failures_over_life(sum(k * mass for k, mass in enumerate(masses, 1)), mean)
    if has_signature:
        yield "signature", lambda: _over_k(masses, 1, "signature")
        yield "tail_signature", lambda: _over_k(tail(masses), 0, "tail_signature")
        yield "minimal_signature", lambda: _over_k(polynomial.coefficients[1:], 1, "minimal_signature")
    if structure is not None:
        yield from _of_components(design, structure, p)


def _of_components(design: System | ProbabilisticSystem, structure: System, p: Fraction) -> _Ways:
    """The measures that tell the components apart, and so need more than a signature."""
    nodes = diagram_of(structure).size
    if nodes <= _COUNTED_PATHS:
        yield "minimal_paths", lambda: minimal_path_count(structure)
    if structure.n <= _WRITTEN_OUT:
        yield "path_incidence", lambda: path_incidence(structure)
        yield "multivariate_polynomial", lambda: multivariate_polynomial(design)
    exact = nodes * structure.n**2 <= _EXACT_IMPORTANCE
    yield "birnbaum", lambda: birnbaum(design, p if exact else float(p))
    yield "structural_importance", lambda: birnbaum(design, "1/2" if exact else 0.5).rename("structural_importance")
    if isinstance(design, System):
        yield "barlow_proschan", lambda: barlow_proschan(design, exact=exact)


def _over_k(values: Any, first: int, name: str) -> xr.DataArray:
    return structure_result(list(map(Fraction, values)), ["k"], first, name, True)
