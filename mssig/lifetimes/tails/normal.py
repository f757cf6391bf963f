"""The normal and lognormal laws, ``S(x) = Φ(-z)`` for the score z = x or z = log(x) / s."""

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.tails.by_formula import ROUNDING, Tails

__all__ = ["NormalTails"]

_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


class NormalTails(Tails):
    """Like the Weibull laws, they are spared scipy's overhead and every check. Only the lognormal has a shape."""

    def logsf(self, x: Array) -> tuple[Array, Array]:
        from scipy.special import log_ndtr

        scores = self._scores(x)
        logs = log_ndtr(-scores)
        # Early on, the relative error of the score is magnified z² times.
        errors = -ROUNDING * logs * (3 + np.minimum(scores, 0) ** 2)
        return logs, np.where(errors < np.inf, errors, 0)

    def logpdf(self, x: Array) -> Array:
        scores = self._scores(x)
        logs = -(scores**2) / 2 - _LOG_ROOT_TWO_PI
        if not self.law.shapes:
            return logs
        (s,) = self.law.shapes
        return np.where(x > 0, logs - s * scores - np.log(s), -np.inf)  # dz/dx = 1 / (s x)

    def quantile(self, logs: Array, *, upper: bool) -> Array:
        from scipy.special import ndtri_exp

        scores = -ndtri_exp(logs) if upper else ndtri_exp(logs)
        return np.exp(self.law.shapes[0] * scores) if self.law.shapes else scores

    def _scores(self, x: Array) -> Array:
        return np.log(np.maximum(x, 0)) / self.law.shapes[0] if self.law.shapes else x
