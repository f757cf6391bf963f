"""The reliability polynomial of a system with a common component reliability."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, overload

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import Number, as_fraction, from_flint, show_number, to_flint
from mssig.signatures.arrays import indexed
from mssig.signatures.notation import written
from mssig.signatures.powers import power_coefficients
from mssig.signatures.printed import Printed, SurvivalTable, is_printed
from mssig.signatures.single import binomials, counts_of
from mssig.signatures.survival import survival_signature
from mssig.systems.multistate import as_system
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System

__all__ = ["ReliabilityPolynomial", "polynomial_of", "reliability_polynomial", "tail_from_polynomial"]

# So many entries of a tail fit in one sentence of a message.
_MOST_SHOWN = 12


@dataclass(frozen=True, repr=False)
class ReliabilityPolynomial:
    r"""A polynomial h(p) with exact coefficients. Call it, print it, or take its `latex`.

    .. math:: h(p) = \sum_{k=0}^n a_k p^k

    It is the result of `reliability_polynomial`.

    Parameters
    ----------
    coefficients
        Those of 1, p, ..., p^n, as integers or fractions. They are kept under this name.

    Examples
    --------
    >>> h = ms.ReliabilityPolynomial((0, 2, -1))
    >>> h, h(0.5)
    (2p - p^2, 0.75)
    """

    coefficients: tuple[int | Fraction, ...]

    @overload
    def __call__(self, p: int | Fraction | Decimal | str) -> Fraction: ...
    @overload
    def __call__(self, p: float | np.floating) -> float: ...
    @overload
    def __call__(self, p: Iterable[Any]) -> Array: ...
    def __call__(self, p: Number | np.floating | Iterable[Any]) -> Fraction | float | Array:
        """The value at a common reliability.

        Parameters
        ----------
        p
            A probability, or an array of them.

        Returns
        -------
        Fraction, float or numpy.ndarray
            Exact for fractions, and correctly rounded for floats.
        """
        points = as_probabilities(p, "The probability p")
        # The coefficients alternate and grow like 2^n, so floating-point evaluation would lose every digit.
        polynomial = _flint_polynomial(self.coefficients)
        exact = [polynomial(to_flint(Fraction(point))) for point in points.ravel().tolist()]
        if points.dtype == object:
            values = np.array([from_flint(value) for value in exact], dtype=object)
        else:  # Python rounds a quotient of integers correctly, however long they are
            values = np.array([int(value.numerator) / int(value.denominator) for value in exact], dtype=float)
        return values.reshape(points.shape) if points.ndim else values.item()

    def latex(self) -> str:
        """The polynomial as LaTeX.

        Returns
        -------
        str
            The formula, without dollar signs.
        """
        return written(self._powers("p^{{{}}}"), latex=True)

    def __repr__(self) -> str:
        return written(self._powers("p^{}"), latex=False)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _powers(self, template: str) -> Iterable[tuple[int | Fraction, str]]:
        higher = [template.format(k) for k in range(2, len(self.coefficients))]
        return zip(self.coefficients, ["", "p", *higher], strict=False)


def reliability_polynomial(system: System | ProbabilisticSystem | Printed) -> ReliabilityPolynomial:
    r"""The system's reliability as a polynomial in the common reliability p of independent components.

    With :math:`\Phi(i)` the probability that the system works when :math:`i` components do:

    .. math:: h(p) = \sum_{i=0}^n \Phi(i) \binom{n}{i} p^i (1 - p)^{n - i}

    Parameters
    ----------
    system
        A binary system, with or without unreliable links. Or its signature or survival signature, written exactly.

    Returns
    -------
    ReliabilityPolynomial
        In powers of p, with exact coefficients.

    Notes
    -----
    It costs one sweep of the decision diagram, in which each node carries n + 1 counts.

    References
    ----------
    Khanjari Sadegh, M. (2024). A probabilistic model for the structure functions of coherent systems.
    doi:10.22067/smps.2024.45575. Theorem 1.

    Examples
    --------
    >>> h = ms.reliability_polynomial(ms.bridge())
    >>> h
    2p^2 + 2p^3 - 5p^4 + 2p^5
    >>> h("1/2"), h.coefficients
    (Fraction(1, 2), (0, 0, 2, 2, -5, 2))
    """
    if is_printed(system):
        return ReliabilityPolynomial(tuple(power_coefficients(SurvivalTable.of(system).path_counts())))
    if isinstance(system, ProbabilisticSystem):
        return polynomial_of(survival_signature(system, exact=True).values.tolist())
    return ReliabilityPolynomial(tuple(power_coefficients(counts_of(as_system(system)))))


def polynomial_of(shares: list[Fraction]) -> ReliabilityPolynomial:
    """The polynomial of a system that works with these probabilities when 0, 1, ..., n components do."""
    # Theorem 1 of Khanjari Sadegh: shares[i] C(n, i) stands where a system without links has its path counts.
    counts = [share * sets for share, sets in zip(shares, binomials(len(shares) - 1), strict=True)]
    return ReliabilityPolynomial(tuple(Fraction(c) for c in power_coefficients(counts)))


def tail_from_polynomial(polynomial: ReliabilityPolynomial | Iterable[Number]) -> xr.DataArray:
    r"""The tail signature of the system with this reliability polynomial, by Owen's derivative formula.

    .. math:: \bar S_k = \frac{(n - k)!}{n!} P^{(k)}(1), \qquad P(x) = x^n h(1 / x)

    Parameters
    ----------
    polynomial
        A result of `reliability_polynomial`, or the coefficients of 1, p, ..., p^n. Their number sets n, so
        keep any zeros at the end.

    Returns
    -------
    xarray.DataArray
        Fractions over ``k``, from 0 to n.

    Raises
    ------
    InputError
        If no semicoherent or mixed system has this polynomial.

    Notes
    -----
    It costs about :math:`n^2` operations on integers.

    References
    ----------
    Owen, G. (1972). Multilinear extensions of games. *Management Science* 18, 64-79. doi:10.1287/mnsc.18.5.64

    Marichal, J.-L. and Mathonet, P. (2013). Computing system signatures through reliability functions. *Statistics &
    Probability Letters* 83, 710-717.

    Examples
    --------
    >>> ms.tail_from_polynomial([0, 0, 2, 2, -5, 2]).values.astype(str).tolist()
    ['1', '1', '4/5', '1/5', '0', '0']
    """
    coefficients = _read_coefficients(polynomial)
    n = len(coefficients) - 1

    # S_k = D_k(1), where D_0 = P has the coefficients of h in reverse, and D_k = D_{k-1}' / (n - k + 1).
    derivative = _flint_polynomial(coefficients[::-1])
    tail = [from_flint(derivative(1))]
    for k in range(1, n + 1):
        derivative = derivative.derivative() / (n - k + 1)
        tail.append(from_flint(derivative(1)))

    _check_tail(tail)
    measured = Measured(np.array(tail, dtype=object), None, "Owen's formula")
    return indexed(measured.values, ["k"], 0, "tail_signature", **measured.attrs)


def _flint_polynomial(coefficients: Iterable[int | Fraction]) -> Any:
    from flint import fmpq_poly

    return fmpq_poly([to_flint(coefficient) for coefficient in coefficients])


def _read_coefficients(polynomial: object) -> list[Fraction]:
    given = polynomial.coefficients if isinstance(polynomial, ReliabilityPolynomial) else polynomial
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"Give a reliability polynomial, or the coefficients of 1, p, ..., p^n, not {given!r}.")
    numbers = np.array(list(given), dtype=object).tolist()  # unwraps the entries of a DataArray
    return [as_fraction(number, "A coefficient") for number in numbers]


def _check_tail(tail: list[Fraction]) -> None:
    never_rises = all(earlier >= later for earlier, later in pairwise(tail))
    if tail[0] == 1 and tail[-1] == 0 and never_rises:
        return
    shown = [show_number(value) for value in tail[:_MOST_SHOWN]]
    if len(tail) > _MOST_SHOWN:
        shown.append("...")
    raise InputError(
        "This is not the reliability polynomial of a semicoherent or mixed system: its tail "
        f"({', '.join(shown)}) does not fall from 1 to 0."
    )
