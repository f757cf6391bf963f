"""The lifetimes of a report's systems: under the input's law, or else for i.i.d. unit exponential components."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

import mssig as ms
from mssig import limits
from mssig.accuracy import Estimate
from mssig.analysis.lifetime.horizon import horizon, horizon_of
from mssig.diagrams.diagram import Array
from mssig.lifetimes.laws.given import Lifetimes
from mssig.signatures.conversion import tail_sums
from mssig.systems.probabilistic import without_links
from mssig.systems.system import diagram_of

__all__ = ["CURVE_POINTS", "ByLaw", "BySignature", "check_sweeps"]

CURVE_POINTS = 101
_MEAN_POINTS = 1000  # times at which the integral of a mean takes the survival function, roughly
_OPERATIONS_PER_NODE = 100  # for one time, in the unit of the limit on operations


class ByLaw:
    """Named systems under a law with times."""

    def __init__(self, designs: Mapping[str, Any], law: Lifetimes) -> None:
        self._designs = designs
        self._law = law

    def horizon(self, name: str) -> float:
        check_sweeps(without_links(self._designs[name]), CURVE_POINTS, "The survival function")
        return horizon(self._designs[name], self._law)

    def survival(self, name: str, times: Array) -> xr.DataArray:
        return ms.survival_function(self._designs[name], times, self._law)

    def mean(self, name: str) -> Estimate:
        check_sweeps(without_links(self._designs[name]), _MEAN_POINTS, "The mean lifetime")
        return ms.mean_lifetime(self._designs[name], self._law)


class BySignature:
    """With unit exponentials the signature says it all, so no diagram is swept, however large it is."""

    def __init__(self, signatures: Mapping[str, xr.DataArray]) -> None:
        self._signatures = signatures

    def horizon(self, name: str) -> float:
        return horizon_of(lambda times: self.survival(name, times).values)

    def survival(self, name: str, times: Array) -> xr.DataArray:
        """``h(exp(-t))``."""
        values = ms.reliability(self._signatures[name], np.exp(-times))
        return xr.DataArray(values.values, {"t": times}, ["t"], "survival_function")

    def mean(self, name: str) -> Estimate:
        """A system that outlives k failures waits 1 / (n - k) on average for the next."""
        tail = tail_sums(self._signatures[name].values)[:-1]
        return Estimate(float(sum(Fraction(share) / (len(tail) - k) for k, share in enumerate(tail))))


def check_sweeps(level: Any, sweeps: float, what: str) -> None:
    """Refuse work that takes about so many sweeps of a large diagram, before it is begun."""
    operations = _OPERATIONS_PER_NODE * diagram_of(level).size * sweeps
    limits.check("operations", operations, what + " would take about {} operations", None)
