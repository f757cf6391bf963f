"""Everything that describes one design in a comparison, as far as its kind and its size allow."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from mssig.analysis.design.cost_rate import cost_rate
from mssig.analysis.design.optimal import expected_order_statistics
from mssig.analysis.lifetime.means import mean_lifetime
from mssig.analysis.reliability.importance import barlow_proschan, birnbaum
from mssig.analysis.reliability.paths import minimal_path_count, multivariate_polynomial, path_incidence
from mssig.analysis.reliability.polynomial import polynomial_of, reliability_polynomial
from mssig.signatures.arrays import structure_result
from mssig.signatures.mixed import Signature, as_signature, tail
from mssig.signatures.survival import survival_signature
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.system import System, diagram_of

__all__ = ["masses_of", "measures_of", "structure_of"]

_WRITTEN_OUT = 10  # components
_EXACT_IMPORTANCE = 2 * 10**8  # nodes of the diagram times the square of the components
_COUNTED_PATHS = 200_000  # nodes of the diagram


def structure_of(design: Any) -> System | None:
    """The binary structure of a system, with or without links; None for a signature."""
    return design.system if isinstance(design, ProbabilisticSystem) else design if isinstance(design, System) else None


def masses_of(design: Any, what: str) -> Signature:
    """The signature. With links, the steps of the survival signature, which may sum to less than 1."""
    if not isinstance(design, ProbabilisticSystem):
        return as_signature(design, what)
    return tuple(a - b for a, b in pairwise(survival_signature(design, exact=True).values[::-1]))


def measures_of(design: Any, masses: Signature, p: Fraction, lifetimes: Any) -> Iterator[tuple[str, Callable[[], Any]]]:
    """The name of each measure that the design has, with the way to compute it."""
    structure, n, linked = structure_of(design), len(masses), isinstance(design, ProbabilisticSystem)
    polynomial = reliability_polynomial(design) if isinstance(design, System) else polynomial_of(tail(masses)[::-1])
    yield "components", lambda: n
    yield "reliability_polynomial", lambda: polynomial
    yield "reliability", lambda: polynomial(p)
    if structure and lifetimes is not None:
        yield "mean_lifetime", lambda: mean_lifetime(design, lifetimes)
        if not linked:
            yield "cost_rate", lambda: cost_rate(design, lifetimes)
    else:
        mean = expected_order_statistics(n, lifetimes).values @ np.array(masses)
        yield "mean_lifetime", lambda: mean
        if not linked:
            yield "cost_rate", lambda: sum(k * mass for k, mass in enumerate(masses, 1)) / mean
    if not linked:
        yield "signature", lambda: _over_k(masses, 1, "signature")
        yield "tail_signature", lambda: _over_k(tail(masses), 0, "tail_signature")
        yield "minimal_signature", lambda: _over_k(polynomial.coefficients[1:], 1, "minimal_signature")
    if structure is None:
        return
    size = diagram_of(structure).size
    if size <= _COUNTED_PATHS:
        yield "minimal_paths", lambda: minimal_path_count(structure)
    if n <= _WRITTEN_OUT:
        yield "path_incidence", lambda: path_incidence(structure)
        yield "multivariate_polynomial", lambda: multivariate_polynomial(design)
    exact = size * n * n <= _EXACT_IMPORTANCE
    yield "birnbaum", lambda: birnbaum(design, p if exact else float(p))
    yield "structural_importance", lambda: birnbaum(design, "1/2" if exact else 0.5).rename("structural_importance")
    if not linked:
        yield "barlow_proschan", lambda: barlow_proschan(design, exact=exact)


def _over_k(values: Any, first: int, name: str) -> xr.DataArray:
    return structure_result(list(map(Fraction, values)), ["k"], first, name, True)
