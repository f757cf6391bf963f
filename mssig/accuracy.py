"""Numbers that come with a statement of how they were obtained."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["EPSILON", "SAMPLE_INSTEAD", "Measured", "shares", "stacked", "standard_errors"]

EPSILON = float(np.finfo(float).eps)
SAMPLE_INSTEAD = "estimate the result from a sample, with lifetimes=ms.Empirical(law.sample(100_000, seed=1))"


@dataclass(frozen=True)
class Measured:
    """Values with their absolute error, which is a standard error if they rest on `samples`."""

    values: NDArray[Any]
    error: Any
    method: str
    samples: int | None = None

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes of a result. The error is that of the least certain entry."""
        errors = np.asarray(self.error, dtype=float)
        error = float(errors[np.isfinite(errors)].max(initial=0))
        attrs: dict[str, Any] = {"method": self.method, "exact": self.values.dtype == object}
        if self.samples:
            return attrs | {"samples": self.samples, "standard_error": error}
        return attrs if attrs["exact"] else attrs | {"error": error}


def shares(values: NDArray[Any], samples: int) -> Measured:
    """The shares of a sample for which some events hold."""
    return Measured(values, standard_errors(values, samples), "sampling", samples)


def standard_errors(values: Any, samples: int) -> Any:
    """Those of Agresti and Coull (1998) for shares of a sample. Two more hits and misses keep them above 0."""
    adjusted = (values.astype(float).clip(0, 1) * samples + 2) / (samples + 4)
    return (adjusted * (1 - adjusted) / (samples + 4)) ** 0.5


def stacked(parts: Sequence[Measured]) -> Measured:
    """Results of one shape, along a new first axis."""
    errors = np.stack([np.broadcast_to(part.error, part.values.shape) for part in parts])
    return replace(parts[0], values=np.stack([part.values for part in parts]), error=errors)
