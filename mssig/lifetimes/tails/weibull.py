"""The Weibull and exponential laws, ``S(x) = exp(-x^c)``, whose hazard rate has a closed form at any depth."""

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.lifetimes.quadrature import log_complement
from mssig.lifetimes.tails.by_formula import Tails

__all__ = ["WeibullTails"]


class WeibullTails(Tails):
    """The commonest margins, which are spared scipy's overhead and every check."""

    @property
    def shape(self) -> float:
        return self.law.shapes[0] if self.law.shapes else 1.0

    def logsf(self, x: Array) -> tuple[Array, Array]:
        hazards = np.maximum(x, 0) ** self.shape
        return -hazards, np.where(hazards < np.inf, EPSILON * hazards, 0)

    def logpdf(self, x: Array) -> Array:
        logsf, errors = self.logsf(x)
        return self.log_hazard(x, logsf, errors)[0] + logsf

    def sensitivity(self, x: Array, logsf: Array) -> Array:
        return np.where(logsf > -np.inf, -self.shape * logsf, 0)

    def log_hazard(self, x: Array, logsf: Array, logsf_error: Array) -> tuple[Array, Array]:
        # r(x) = c x^(c - 1)
        logs = np.zeros(len(x)) if self.shape == 1 else np.log(self.shape) + (self.shape - 1) * np.log(x)
        logs = np.where((x >= 0) & (logsf > -np.inf), logs, -np.inf)
        return logs, np.where(np.isfinite(logs), 2 * EPSILON * (1 + self.shape + abs(logs)), 0)

    def quantile(self, logs: Array, *, upper: bool) -> Array:
        return abs(logs if upper else log_complement(logs)) ** (1 / self.shape)
