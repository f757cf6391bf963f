"""The Farlie–Gumbel–Morgenstern copula."""

from dataclasses import dataclass

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, unchanged

__all__ = ["FGM"]


class FGM(Coupling):
    """The Farlie–Gumbel–Morgenstern copula: independence, plus θ times a product of signed measures."""

    def __init__(self, theta: float, n: int) -> None:
        if not -1 <= theta <= 1:
            raise InputError(f"The parameter of the FGM copula must lie between -1 and 1, not {theta}.")
        self.theta, self.independent = theta, theta == 0

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        uniforms = 1 - rng.random((n, size))
        tilt = self.theta * (1 - 2 * uniforms[:-1]).prod(axis=0)
        uniforms[-1] *= 2 / (1 + tilt + np.sqrt((1 + tilt) ** 2 - 4 * tilt * uniforms[-1]))
        return np.log(uniforms)

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture:
        return _Perturbed(np.log([1, abs(self.theta)]), np.ones((0, 2)), unchanged, sign=np.sign(self.theta))


@dataclass(frozen=True)
class _Perturbed(Mixture):
    """The two terms of the FGM copula. The second has no logarithm, so `given` knows only the first."""

    sign: float = 1

    @property
    def weights(self) -> Array:
        return super().weights * [1, self.sign]

    def states(self, logsf: Array) -> tuple[Array, Array]:
        failed, working = super().states(logsf)
        return np.concatenate([failed, -failed * working], -1), np.concatenate([working, failed * working], -1)
