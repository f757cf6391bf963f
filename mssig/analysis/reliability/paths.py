"""A small system written out: its minimal paths as a matrix, and its reliability as a polynomial in n variables."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.analysis.reliability.at_probabilities import component_probabilities
from mssig.diagrams.bdd import minimal_solutions
from mssig.diagrams.weights import weigh
from mssig.labels import Label
from mssig.latex import latex_text
from mssig.rationals import as_fraction
from mssig.signatures.arrays import component_index
from mssig.signatures.notation import written
from mssig.systems.multistate import as_system
from mssig.systems.probabilistic import ProbabilisticSystem, without_links
from mssig.systems.system import System, diagram_of

__all__ = ["MultivariatePolynomial", "minimal_path_count", "multivariate_polynomial", "path_incidence"]


@dataclass(frozen=True, repr=False)
class MultivariatePolynomial:
    """A polynomial of degree at most 1 in each component's reliability. Call it, print it, or take its `latex`.

    Attributes
    ----------
    components
        The labels.
    terms
        The coefficient of each product, which is known by its components. Short products come first.
    """

    components: tuple[Label, ...]
    terms: dict[tuple[Label, ...], int | Fraction]

    def __call__(self, p: Any) -> Any:
        """The value at reliabilities given as in `reliability`: exact for fractions, rounded once for floats."""
        chances, common = component_probabilities(p, self.components, "The probability p")
        exact = np.asarray(np.frompyfunc(Fraction, 1, 1)(chances), dtype=object)
        own = {label: exact if common else exact[i] for i, label in enumerate(self.components)}
        total = sum(coefficient * prod(own[label] for label in term) for term, coefficient in self.terms.items())
        values = np.asarray(total, dtype=chances.dtype)
        return values if values.ndim else values.item()

    def latex(self) -> str:
        """The polynomial as LaTeX, without dollar signs."""
        return self._written(lambda c: f"p_{{{c}}}" if isinstance(c, int) else rf"p_{{\text{{{latex_text(c)}}}}}", True)

    def __repr__(self) -> str:
        return self._written(lambda c: f"p{c}" if isinstance(c, int) and c >= 0 else f"p[{c}]", False)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _written(self, variable: Callable[[Label], str], latex: bool) -> str:
        return written(((c, " ".join(map(variable, term))) for term, c in self.terms.items()), latex)


def multivariate_polynomial(system: System | ProbabilisticSystem) -> MultivariatePolynomial:
    """The reliability ``h(p_1, ..., p_n)`` of a system of independent components, written out.

    It can have 2^n terms, so it is for small systems. `reliability` evaluates it at any size.

    Examples
    --------
    >>> ms.multivariate_polynomial(ms.k_out_of_n(2, 3))
    p1 p2 + p1 p3 + p2 p3 - 2p1 p2 p3
    """
    structure = as_system(without_links(system))
    diagram, place = diagram_of(structure), {label: i for i, label in enumerate(structure.components)}
    polynomials: list[dict[int, int]] = [{}, {0: 1}]  # a product is the bit mask of its components
    for label, layer in zip(diagram.variables[::-1], diagram.layers[::-1], strict=True):
        sizes = np.array([len(polynomial) for polynomial in polynomials])[layer]
        numbers = int(sizes.sum() + sizes[0].sum()) * max(structure.n, 20)
        limits.check("tensor_entries", numbers, "Writing out the polynomial takes {} numbers", "use ms.reliability")
        below, polynomials, bit = polynomials, [], 1 << place[label]
        for low, high in layer.T.tolist():
            gain = Counter(below[high])
            gain.subtract(below[low])
            polynomials.append(below[low] | {mask | bit: c for mask, c in gain.items() if c})
    terms = {tuple(i for i in range(structure.n) if mask >> i & 1): c for mask, c in polynomials[diagram.root].items()}
    links = [as_fraction(a, "A link") for a in system.links.values()] if isinstance(system, ProbabilisticSystem) else []
    scaled = {term: c * prod(links[i] for i in term) if links else c for term, c in terms.items()}
    ordered = sorted((term for term in scaled if scaled[term]), key=lambda term: (len(term), term))
    labels = structure.components
    return MultivariatePolynomial(labels, {tuple(labels[i] for i in term): scaled[term] for term in ordered})


def path_incidence(system: System) -> xr.DataArray:
    """The matrix with a row for each minimal path, shortest first, and a 1 for each component on it.

    Examples
    --------
    >>> ms.path_incidence(ms.bridge()).values.tolist()
    [[1, 1, 0, 0, 0], [0, 0, 0, 1, 1], [1, 0, 1, 0, 1], [0, 1, 1, 1, 0]]
    """
    count, n = minimal_path_count(as_system(system)), system.n
    instead = "take the paths one at a time from .minimal_paths()"
    limits.check("tensor_entries", count * n, "The path incidence matrix has {} entries", instead)
    limits.check_memory(count * (16 * n + 200), "The path incidence matrix", instead)
    place = {label: i for i, label in enumerate(system.components)}
    paths = sorted((sorted(map(place.__getitem__, path)) for path in system.minimal_paths()), key=lambda p: (len(p), p))
    matrix = np.zeros((count, n), dtype=int)
    for row, path in zip(matrix, paths, strict=True):
        row[path] = 1
    coords = {"path": np.arange(1, count + 1), "component": component_index(system.components)}
    return xr.DataArray(matrix, coords=coords, name="path_incidence", attrs={"exact": True})


def minimal_path_count(system: System) -> int:
    """The number of minimal paths, without listing them."""
    return int(weigh(minimal_solutions(diagram_of(system)), np.ones((system.n, 2), dtype=object)).item())
