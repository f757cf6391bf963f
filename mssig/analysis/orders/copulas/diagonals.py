"""The diagonals ``C_k(u) = C(u, ..., u, 1, ..., 1)``, with k entries u, of the named exchangeable copulas.

C_k is the survival function of k components in series, at the reliability u of one. A further family is one class,
and one entry in `DIAGONALS`. Without one it is still decided, on a grid of times.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import expm1, lcm, log1p
from typing import Any, NamedTuple

from mssig.analysis.orders.root_isolation import Polynomial
from mssig.latex import latex_number
from mssig.rationals import to_flint

__all__ = ["DIAGONALS", "Diagonals", "Independence", "Quotients"]

_MOST_DEGREE = 400  # of a distortion's denominator, up to which an exact verdict takes seconds at most


class Quotients(NamedTuple):
    """Each C_k as a numerator and a denominator: polynomials in v, where ``u = v^power``."""

    by_size: Mapping[int, tuple[Polynomial, Polynomial]]
    power: int | float = 1


class Diagonals:
    """Those of a copula of n components. This base class knows no formula, as suits the Gaussian family."""

    #: Whether `in_balls` is defined.
    has_formula = False

    def __init__(self, theta: Fraction, n: int) -> None:
        self.theta = theta
        self.n = n

    def quotients(self, sizes: Sequence[int]) -> Quotients | None:
        """These C_k as rational functions, if some power of u makes them so."""
        return None

    def in_balls(self, k: int, u: Any) -> Any:
        """C_k at one of FLINT's balls in 0 < u < 1, or at a power series of them."""
        raise NotImplementedError

    def slowest_decay(self) -> float | None:
        """The least d such that the C_k differ from their limiting form by u^d; None if they are not analytic."""
        return None

    def latex(self, k: int) -> str:
        """C_k as a factor in a product."""
        return f"C_{{{k}}}(u)"

    def _theta_ball(self) -> Any:
        from flint import arb

        return arb(to_flint(self.theta))


class Independence(Diagonals):
    """``C_k = u^k``."""

    def quotients(self, sizes: Sequence[int]) -> Quotients | None:
        return Quotients({k: (_v() ** k, _v() ** 0) for k in sizes})


class FGM(Diagonals):
    """``C_n = u^n (1 + θ (1 - u)^n)``. Fewer than all n components are independent."""

    def quotients(self, sizes: Sequence[int]) -> Quotients | None:
        u = _v()
        of_all = u**self.n * (1 + to_flint(self.theta) * (1 - u) ** self.n)
        return Quotients({k: (of_all if k == self.n else u**k, u**0) for k in sizes})


class Clayton(Diagonals):
    """``C_k = max(k u^-θ - k + 1, 0)^(-1/θ)``."""

    has_formula = True

    def quotients(self, sizes: Sequence[int]) -> Quotients | None:
        # For θ = 1/m and v = u^θ, C_k = (v / (k - (k - 1) v))^m.
        m = self.theta.denominator
        if self.theta.numerator != 1 or (m > 1 and m * len(sizes) > _MOST_DEGREE):
            return None
        v = _v()
        return Quotients({k: (v**m, (k - (k - 1) * v) ** m) for k in sizes}, power=m)

    def in_balls(self, k: int, u: Any) -> Any:
        theta = self._theta_ball()
        base = k * (-theta * u.log()).exp() - (k - 1)
        value = base[0] if hasattr(base, "coeffs") else base  # of a series, its constant term
        if self.theta < 0 and not value > 0:
            return base * 0
        return (-base.log() / theta).exp()

    def slowest_decay(self) -> float | None:
        return float(self.theta) if self.theta > 0 else None

    def latex(self, k: int) -> str:
        base = f"{k}u^{{{latex_number(-self.theta)}}} - {k - 1}"
        return rf"\left({base}\right){'' if self.theta > 0 else '_+'}^{{{latex_number(-1 / self.theta)}}}"


class Gumbel(Diagonals):
    """``C_k = u^(k^(1/θ))``."""

    has_formula = True

    def quotients(self, sizes: Sequence[int]) -> Quotients | None:
        # They are powers of one v when the exponents are rational multiples of 1, or else of the least of them.
        for unit in (1, min(sizes)):
            ratios = {k: ratio for k in sizes if (ratio := self._rational_power(Fraction(k, unit))) is not None}
            if len(ratios) == len(sizes):
                parts = lcm(*(ratio.denominator for ratio in ratios.values()))
                powers = {k: (_v() ** int(ratio * parts), _v() ** 0) for k, ratio in ratios.items()}
                return Quotients(powers, power=1 if unit == 1 else parts / unit ** float(1 / self.theta))
        return None

    def in_balls(self, k: int, u: Any) -> Any:
        return (k ** (1 / self._theta_ball()) * u.log()).exp()

    def slowest_decay(self) -> float | None:
        # n^(1/θ) - (n - 1)^(1/θ), the least gap between two exponents
        power = float(1 / self.theta)
        return float(-(self.n**power) * expm1(power * log1p(-1 / self.n)))

    def latex(self, k: int) -> str:
        return f"u^{{{k}^{{{latex_number(1 / self.theta)}}}}}"

    def _rational_power(self, base: Fraction) -> Fraction | None:
        """``base^(1/θ)``, if that is rational."""
        degree = self.theta.numerator
        root = Fraction(round(base.numerator ** (1 / degree)), round(base.denominator ** (1 / degree)))
        return root**self.theta.denominator if root**degree == base else None


class Frank(Diagonals):
    """``C_k = -log(1 + (e^(-θu) - 1)^k / (e^-θ - 1)^(k - 1)) / θ``."""

    has_formula = True

    def in_balls(self, k: int, u: Any) -> Any:
        theta = self._theta_ball()
        at_one = (-theta).expm1()
        share = ((-theta * u).exp() - 1) / at_one
        return -(1 + at_one * (k * share.log()).exp()).log() / theta

    def slowest_decay(self) -> float | None:
        return 1.0

    def latex(self, k: int) -> str:
        rate = latex_number(-self.theta)
        quotient = rf"\frac{{(e^{{{rate}u}} - 1)^{{{k}}}}}{{(e^{{{rate}}} - 1)^{{{k - 1}}}}}"
        return rf"\left({latex_number(-1 / self.theta)}\log\left(1 + {quotient}\right)\right)"


DIAGONALS: dict[str, type[Diagonals]] = {"clayton": Clayton, "gumbel": Gumbel, "frank": Frank, "fgm": FGM}


def _v() -> Polynomial:
    from flint import fmpq_poly

    return fmpq_poly([0, 1])
