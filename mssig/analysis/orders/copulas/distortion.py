"""The distortion function: a system's survival function in terms of the one margin of its dependent components."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mssig.analysis.orders.copulas.diagonals import DIAGONALS, Diagonals, Independence
from mssig.analysis.orders.copulas.from_balls import LifetimeFromBalls
from mssig.analysis.orders.copulas.given_function import CopulaFunction, LifetimeUnderFunction, check_cancellation
from mssig.analysis.orders.copulas.negative_gaussian import LifetimeUnderNegativeGaussian
from mssig.analysis.orders.on_curves import in_reliability, time_at
from mssig.analysis.orders.on_grid import Lifetime, lifetime_of
from mssig.analysis.orders.root_isolation import Polynomial
from mssig.errors import InputError, one_of
from mssig.lifetimes.copulas.families import FAMILIES
from mssig.lifetimes.laws.copula import Copula, FamilyName
from mssig.rationals import Number, as_fraction, from_flint, show_number, to_flint
from mssig.signatures.generating.rational_function import RationalFunction, in_lowest_terms, ring
from mssig.signatures.mixed import Signature, SignatureLike, as_signature, path_polynomial
from mssig.signatures.notation import show_vector, written

__all__ = ["BALL_BITS", "Distortion", "ExchangeableCopula", "Parts", "as_quotients", "distortion"]

#: A family of `Copula` with its parameter, or a function of the components' reliabilities.
ExchangeableCopula: TypeAlias = tuple[FamilyName, Number] | Callable[..., Any]

#: The precisions that are tried in turn, until enough digits survive an alternating sum.
BALL_BITS = (128, 512, 2048, 8192, 32768)
_ACCURATE_BITS = 56  # a float's 53, and some for its rounding
_FUNCTION = "function"  # in place of a family's name


@dataclass(frozen=True, repr=False)
class Distortion:
    r"""The function q with :math:`\bar F_T = q(\bar F)`, as `distortion` gives it. Call it, or take its `latex`.

    .. math:: q(u) = \sum_k a_k \, C_k(u)

    Attributes
    ----------
    signature : tuple of Fraction
        That of the system.
    family : str
        The copula's family, or ``"function"`` for one that was given as a function.
    parameter : Fraction or callable
        Its parameter, or that function.

    Examples
    --------
    >>> q = ms.distortion(ms.series(2), copula=("clayton", 1))
    >>> q, q("1/2")
    (u / (2 - u), Fraction(1, 3))
    """

    signature: tuple[Fraction, ...]
    family: str
    parameter: Fraction | Callable[..., Any]

    def __call__(self, u: Number | Sequence[Number] | ArrayLike) -> Any:
        """The system's reliability, when that of each component is u.

        Parameters
        ----------
        u : number or array_like
            Between 0 and 1.

        Returns
        -------
        Fraction, float or numpy.ndarray
            Fractions if q is a rational function and u is written exactly, and otherwise floats.

        Notes
        -----
        Under the Clayton, Gumbel, Frank and FGM families a float is right to its last digit, and under the Gaussian
        to about 12. A function has its own error, times the sum of the :math:`|a_k|`. A value is refused where
        rounding alone could cost 1e-6.
        """
        given = np.asarray(u, dtype=object)
        points = [as_fraction(entry, "The reliability u") for entry in given.flat]
        if outside := [point for point in points if not 0 <= point <= 1]:
            raise InputError(f"The reliability u must lie between 0 and 1, not {show_number(outside[0])}.")
        if self._parts.rational is not None:
            return self._parts.rational(u)
        values = np.array(self._parts.floats(points), dtype=float).reshape(given.shape)
        return values if given.ndim else values.item()

    def latex(self) -> str:
        """The function as LaTeX.

        Returns
        -------
        str
            Without dollar signs. A diagonal with no closed form is written as ``C_{k}(u)``.
        """
        parts = self._parts
        if parts.rational is not None:
            return parts.rational.latex()
        return written(((a, "u" if k == 1 else parts.diagonals.latex(k)) for k, a in parts.minimal.items()), latex=True)

    def __repr__(self) -> str:
        if self._parts.rational is not None:
            return repr(self._parts.rational)
        return f"<Distortion of the signature {show_vector(self.signature)} under {self._parts.title}>"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}  # FLINT's objects are worked out anew

    @cached_property
    def _parts(self) -> "Parts":
        return Parts(self.signature, self.parameter if callable(self.parameter) else (self.family, self.parameter))


def distortion(system: SignatureLike, *, copula: ExchangeableCopula | None = None) -> Distortion:
    r"""The function q with :math:`\bar F_T(t) = q(\bar F(t))`, for components with one margin and this copula.

    With the minimal signature a, and an exchangeable copula C of the survival functions,

    .. math:: q(u) = \sum_{k=1}^n a_k \, C(\underbrace{u, \dots, u}_k, 1, \dots, 1).

    Parameters
    ----------
    system : System or signature
        A binary system, or its signature. The copula joins its n components, the irrelevant ones included.
    copula : (family, parameter) or callable, optional
        A family of `Copula` and one number; or your own exchangeable copula, as a function of one array of n
        reliabilities, or of n separate ones. Without it the components are independent, and q is the reliability
        polynomial.

    Returns
    -------
    Distortion
        Callable, and with a ``latex()``.

    Raises
    ------
    InputError
        If the parameter is outside its range, or a function is seen not to be an exchangeable copula.

    Notes
    -----
    It costs the signature. A value costs n values of the copula.

    References
    ----------
    Navarro, J., del Águila, Y., Sordo, M. A. and Suárez-Llorens, A. (2013). Stochastic ordering properties for
    systems with dependent identically distributed components. *Applied Stochastic Models in Business and Industry*
    29, 264–278.

    Examples
    --------
    >>> ms.distortion(ms.parallel(2), copula=("fgm", 1))
    2u - 2u^2 + 2u^3 - u^4
    >>> ms.distortion(ms.parallel(2), copula=min)(0.25)
    0.25
    """
    parts = Parts(as_signature(system), ("fgm", 0) if copula is None else copula)
    return Distortion(parts.signature, parts.family, parts.parameter)


class Parts:
    """What the values of a distortion, and the verdicts on it, are computed from. The copula is checked here."""

    def __init__(self, signature: Signature, copula: Any) -> None:
        n = len(signature)
        coefficients = in_reliability(path_polynomial(signature), n).coeffs()
        self.signature = signature
        #: The minimal signature by k, without its zeros.
        self.minimal = {k: from_flint(a) for k, a in enumerate(coefficients) if a}
        self.family: Any
        self.parameter: Any
        self._function = None
        if callable(copula):
            self.family, self.parameter = _FUNCTION, copula
            self.title = "this copula"
            self._function = CopulaFunction(copula, n)
            if sum(map(abs, self.minimal.values())) > sys.float_info.max:
                self.check_resolved()
            kind, theta = Diagonals, Fraction(0)
        else:
            self.family, self.parameter = _family_and_parameter(copula)
            self.title = f"the {self.family} copula with parameter {show_number(self.parameter)}"
            coupling = FAMILIES[self.family](float(self.parameter), n)
            kind = Independence if coupling.independent else DIAGONALS.get(self.family, Diagonals)
            theta = self.parameter
        # The lifetime of one component, or of a random choice of one, is the same under every copula.
        self.diagonals = Independence(theta, n) if list(self.minimal) == [1] else kind(theta, n)

    @cached_property
    def rational(self) -> RationalFunction | None:
        """q, if it is a rational function of u itself."""
        found = as_quotients([self])
        if found is None:
            return None
        (above,), below, power = found
        if power != 1:
            return None
        whole = above.numer() * below.denom(), below.numer() * above.denom()
        return in_lowest_terms(*(ring("u").from_dict({(k,): c for k, c in enumerate(f.coeffs())}) for f in whole))

    def in_balls(self, u: Any) -> Any:
        """q at a ball, or at a power series of balls."""
        from flint import arb

        terms = (arb(to_flint(a)) * (u if k == 1 else self.diagonals.in_balls(k, u)) for k, a in self.minimal.items())
        return sum(terms, u * 0)

    def lifetime(self) -> Lifetime:
        """The system's lifetime with unit exponential margins, whose survival function is ``q(exp(-t))``."""
        from scipy import stats

        if self._function is not None:
            return LifetimeUnderFunction(self._function, self.minimal)
        if self.diagonals.has_formula:
            return LifetimeFromBalls(self.in_balls, len(self.signature))
        if self.family == "gaussian" and self.parameter < 0:  # the law would take n - 1 real factors
            return LifetimeUnderNegativeGaussian(self.signature, self.parameter)
        margins = [stats.expon()] * len(self.signature)
        return lifetime_of(self.signature, Copula(self.family, self.parameter, margins))

    def floats(self, points: list[Fraction]) -> list[float]:
        """q at these reliabilities."""
        if self.diagonals.has_formula:
            return [self._from_balls(u) for u in points]
        if self._function is not None:
            return [self._function.distortion(self.minimal, float(u)) for u in points]
        times = np.array([time_at(u) for u in points])
        return list(self.lifetime().survival(times).values)

    def check_resolved(self) -> None:
        """Refuse if rounding could hide any violation, so that to find none says nothing."""
        if self._function is not None:
            check_cancellation(self.minimal.values())

    def _from_balls(self, u: Fraction) -> float:
        from flint import arb, ctx

        if u in (0, 1):
            return float(u)
        for bits in BALL_BITS:
            with ctx.workprec(bits):
                value = self.in_balls(arb(to_flint(u)))
                if value.rel_accuracy_bits() > _ACCURATE_BITS or float(value.abs_upper()) == 0:
                    return float(value)
        raise InputError(f"At u = {show_number(u)}, q cancels beyond {BALL_BITS[-1]:,} bits. Use ms.survival_function.")


def as_quotients(distortions: Sequence[Parts]) -> tuple[list[Polynomial], Polynomial, int | float] | None:
    """The numerators, one common denominator, and the power in ``u = v^power``; if each q is rational in some v."""
    # Asked for the same sizes, the diagonals of one family choose the same v.
    sizes = sorted({k for parts in distortions for k in parts.minimal})
    dependent = [parts for parts in distortions if not isinstance(parts.diagonals, Independence)]
    leading = (dependent or distortions)[0].diagonals
    sums = []
    for parts in distortions:
        # An independent one beside a dependent one is q(u) = u, which is the other's C_1.
        found = (parts.diagonals if parts in dependent else leading).quotients(sizes)
        if found is None:
            return None
        sums.append([(to_flint(a), *found.by_size[k]) for k, a in parts.minimal.items()])
        power = found.power
    below = reduce(lambda f, g: f * (g // f.gcd(g)), (divisor for terms in sums for _, _, divisor in terms))
    below = below / below(1)  # positive throughout, as it has no root between 0 and 1
    return [sum(a * above * (below // divisor) for a, above, divisor in terms) for terms in sums], below, power


def _family_and_parameter(copula: object) -> tuple[Any, Any]:
    if not isinstance(copula, tuple | list) or len(copula) != 2:
        raise InputError(
            "copula must be a family and its parameter, such as ('clayton', 2), or a function of the components' "
            f"reliabilities, not {copula!r}. A whole law goes to lifetimes=."
        )
    name, given = copula
    family = one_of(name, FAMILIES, "The copula family")
    theta = as_fraction(given, f"The parameter of an exchangeable {family} copula")
    # A float such as 1 / 3 is read as meant, since an exact verdict depends on a whole 1/θ, as does the least θ.
    if isinstance(given, float) and 0 < abs(theta) < 1 and 1 / round(1 / theta) == given:
        theta = Fraction(1, round(1 / theta))
    return family, theta
