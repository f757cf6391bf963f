"""A small system written out: its minimal paths as a matrix, and its reliability as a polynomial in n variables."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.analysis.reliability.given import GivenProbabilities, Probabilities
from mssig.diagrams.diagram import Array
from mssig.labels import Label
from mssig.latex import latex_text
from mssig.rationals import as_fraction
from mssig.signatures.arrays import component_index
from mssig.signatures.notation import written
from mssig.systems.multistate import as_system
from mssig.systems.probabilistic import ProbabilisticSystem, without_links
from mssig.systems.system import System, diagram_of

__all__ = ["MultivariatePolynomial", "minimal_path_count", "multivariate_polynomial", "path_incidence"]

# A term is charged a number for each component, and no fewer than about the words that a dict entry and a tuple take.
_LEAST_NUMBERS_PER_TERM = 20
# A path takes 8 bytes for each component in the matrix and up to 8 in its list, and that list has a header.
_BYTES_PER_ENTRY = 16
_BYTES_PER_PATH = 200


@dataclass(frozen=True, repr=False)
class MultivariatePolynomial:
    r"""A polynomial of degree at most 1 in each component's reliability. Call it, print it, or take its `latex`.

    .. math:: h(p_1, \dots, p_n) = \sum_{A} c_A \prod_{i \in A} p_i

    It is the result of `multivariate_polynomial`.

    Attributes
    ----------
    components : tuple
        The labels.
    terms : dict
        Each coefficient :math:`c_A` that is not 0, by the components in :math:`A`. Short products come first.

    Examples
    --------
    >>> h = ms.multivariate_polynomial(ms.parallel(2))
    >>> h.terms
    {(1,): 1, (2,): 1, (1, 2): -1}
    >>> h({1: "1/2", 2: "1/3"})
    Fraction(2, 3)
    """

    components: tuple[Label, ...]
    terms: dict[tuple[Label, ...], int | Fraction]

    def __call__(self, p: Probabilities) -> Any:
        """The value at these reliabilities.

        Parameters
        ----------
        p
            The components' reliabilities, in any form that `reliability` takes.

        Returns
        -------
        Fraction, float or numpy.ndarray
            Exact for fractions, and rounded once for floats.
        """
        given = GivenProbabilities.read(p, self.components, "p").by_component
        # The coefficients have both signs, so the sum is taken in fractions.
        fractions = np.asarray(np.frompyfunc(Fraction, 1, 1)(given), dtype=object)
        exact = dict(zip(self.components, fractions, strict=True))
        total = sum(coefficient * prod(exact[label] for label in term) for term, coefficient in self.terms.items())
        values = np.asarray(total, dtype=given.dtype)
        return values if values.ndim else values.item()

    def latex(self) -> str:
        """The polynomial as LaTeX.

        Returns
        -------
        str
            The formula, without dollar signs.
        """
        return written(self._products(_latex_variable), latex=True)

    def __repr__(self) -> str:
        return written(self._products(_plain_variable), latex=False)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _products(self, variable: Callable[[Label], str]) -> list[tuple[int | Fraction, str]]:
        return [(coefficient, " ".join(map(variable, term))) for term, coefficient in self.terms.items()]


def multivariate_polynomial(system: System | ProbabilisticSystem) -> MultivariatePolynomial:
    r"""The reliability of a system of independent components, written out.

    .. math::

        h(p_1, \dots, p_n) = \sum_{A} c_A \prod_{i \in A} p_i, \qquad c_A = \sum_{B \subseteq A} (-1)^{|A - B|} \phi(B)

    Parameters
    ----------
    system
        A binary system. With unreliable links, :math:`a_i p_i` stands for each :math:`p_i`.

    Returns
    -------
    MultivariatePolynomial
        It has exact coefficients.

    Raises
    ------
    TooLargeError
        If there are too many terms.

    Notes
    -----
    It can have :math:`2^n` terms, so it is for small systems. `reliability` evaluates it at any size.

    References
    ----------
    Owen, G. (1972). Multilinear extensions of games. *Management Science* 18, 64-79. doi:10.1287/mnsc.18.5.64

    Examples
    --------
    >>> ms.multivariate_polynomial(ms.k_out_of_n(2, 3))
    p1 p2 + p1 p3 + p2 p3 - 2p1 p2 p3
    """
    structure = as_system(without_links(system))
    coefficients = _coefficients(structure)
    terms: dict[tuple[Label, ...], int | Fraction] = {}
    for places in sorted(coefficients, key=_shortest_first):
        terms[tuple(structure.components[i] for i in places)] = coefficients[places]
    if isinstance(system, ProbabilisticSystem):
        links = {label: as_fraction(a, "A link") for label, a in system.links.items()}
        scaled = {term: coefficient * prod(links[label] for label in term) for term, coefficient in terms.items()}
        terms = {term: coefficient for term, coefficient in scaled.items() if coefficient != 0}
    return MultivariatePolynomial(structure.components, terms)


def path_incidence(system: System) -> xr.DataArray:
    r"""The matrix with a row for each minimal path, and a 1 for each component on it.

    This matrix :math:`M` gives the structure function of the component states :math:`x`:

    .. math:: \phi(x) = \max_j \min_{i : M_{ji} = 1} x_i

    Parameters
    ----------
    system
        A binary system.

    Returns
    -------
    xarray.DataArray
        Over ``path``, shortest first, and ``component``.

    Raises
    ------
    TooLargeError
        If there are too many minimal paths.

    Notes
    -----
    The paths are counted on the decision diagram before any is listed. Each then costs about n steps.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Examples
    --------
    >>> ms.path_incidence(ms.bridge()).values.tolist()
    [[1, 1, 0, 0, 0], [0, 0, 0, 1, 1], [1, 0, 1, 0, 1], [0, 1, 1, 1, 0]]
    """
    count = minimal_path_count(as_system(system))
    instead = "take the paths one at a time from .minimal_paths()"
    limits.check("tensor_entries", count * system.n, "The path incidence matrix has {} entries", instead)
    limits.check_memory(count * (_BYTES_PER_ENTRY * system.n + _BYTES_PER_PATH), "The path incidence matrix", instead)

    place = {label: i for i, label in enumerate(system.components)}
    paths = [sorted(place[label] for label in path) for path in system.minimal_paths()]
    matrix = np.zeros((count, system.n), dtype=int)
    for row, path in zip(matrix, sorted(paths, key=_shortest_first), strict=True):
        row[path] = 1
    coords = {"path": np.arange(1, count + 1), "component": component_index(system.components)}
    return xr.DataArray(matrix, coords=coords, name="path_incidence", attrs={"exact": True})


def minimal_path_count(system: System) -> int:
    """The number of minimal paths, without listing them."""
    return sum(system.minimal_paths().count_by_size().values())


def _coefficients(system: System) -> dict[tuple[int, ...], int]:
    """The coefficients that are not 0, by the places of each product's components."""
    diagram = diagram_of(system)
    place = {label: i for i, label in enumerate(system.components)}
    # The polynomial of each node in a layer, from the constants 0 and 1 up. A product is a bit mask of its places.
    polynomials: list[dict[int, int]] = [{}, {0: 1}]
    for label, layer in zip(diagram.variables[::-1], diagram.layers[::-1], strict=True):
        _check_terms(polynomials, layer, system.n)
        bit = 1 << place[label]
        polynomials = [_pivoted(polynomials[low], polynomials[high], bit) for low, high in layer.T.tolist()]
    return {_places(mask): coefficient for mask, coefficient in polynomials[diagram.root].items()}


def _pivoted(failed: dict[int, int], working: dict[int, int], bit: int) -> dict[int, int]:
    """The pivotal decomposition: ``h = h(p_i = 0) + p_i (h(p_i = 1) - h(p_i = 0))``."""
    gain = Counter(working)
    gain.subtract(failed)
    return failed | {mask | bit: coefficient for mask, coefficient in gain.items() if coefficient != 0}


def _check_terms(below: list[dict[int, int]], layer: Array, n: int) -> None:
    """A node has the terms of its failed child twice at most, and those of its working child once."""
    of_failed, of_working = np.array([len(polynomial) for polynomial in below])[layer]
    numbers = int(2 * of_failed.sum() + of_working.sum()) * max(n, _LEAST_NUMBERS_PER_TERM)
    limits.check("tensor_entries", numbers, "Writing out the polynomial takes {} numbers", "use ms.reliability")


def _places(mask: int) -> tuple[int, ...]:
    return tuple(i for i in range(mask.bit_length()) if (mask >> i) & 1)


def _shortest_first(places: Sequence[int]) -> tuple[int, Sequence[int]]:
    return len(places), places


def _plain_variable(label: Label) -> str:
    if isinstance(label, int) and label >= 0:
        return f"p{label}"
    return f"p[{label}]"


def _latex_variable(label: Label) -> str:
    if isinstance(label, int):
        return f"p_{{{label}}}"
    return rf"p_{{\text{{{latex_text(label)}}}}}"
