"""A value with its error: the one place where errors are added, scaled and stated.

Computations pass `Measured` values to one another, and write a result's `attrs` from one of them, last. Only
`Measured.stated_by` reads `attrs`, where a finished result comes back in as an argument or is shown.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "EPSILON",
    "LEAST_FLOAT",
    "SAMPLE_INSTEAD",
    "Estimate",
    "Measured",
    "largest_standard_error",
    "shares",
    "stacked",
    "standard_error_of_mean",
    "standard_errors",
]

EPSILON = float(np.finfo(float).eps)
LEAST_FLOAT = 5e-324
SAMPLE_INSTEAD = "estimate the result from a sample, with lifetimes=ms.Empirical(law.sample(100_000, seed=1))"

_STATEMENT = ("method", "exact", "error", "relative_error", "samples", "standard_error")


class _Result(Protocol):
    """A DataArray, a Dataset or an `Estimate`."""

    @property
    def attrs(self) -> Mapping[Any, Any]: ...


@dataclass(frozen=True)
class Measured:
    """Values, with how they were obtained and how far they can be off.

    Attributes
    ----------
    values
        Floats, or objects if they are exact.
    error
        One number, or one for each value: a bound on the absolute error, or the standard error if the values rest
        on a sample. None if nothing is known, as for a table that a user typed.
    method
        The route, in a few words.
    samples
        The size of the sample, if there is one.
    notes
        Further attributes of the result, such as its seed.
    """

    values: NDArray[Any]
    error: Any
    method: str | None
    samples: int | None = None
    notes: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def stated_by(cls, result: _Result) -> "Measured":
        """What a finished result says of itself. A Dataset has no one array, so its values are empty."""
        attrs = result.attrs
        samples = attrs.get("samples")
        error = attrs.get("standard_error" if samples else "error")
        notes = {name: value for name, value in attrs.items() if name not in _STATEMENT}
        if hasattr(result, "data_vars"):
            values = np.empty(0, dtype=object if attrs.get("exact") else float)
        else:
            values = np.asarray(result)
        return cls(values, error, attrs.get("method"), samples, notes)

    @property
    def exact(self) -> bool:
        """Whether the values are fractions or integers of any size."""
        return self.values.dtype == object

    @property
    def largest_error(self) -> float:
        """The error of the least certain entry, among those that have one."""
        errors = np.asarray(0 if self.error is None else self.error, dtype=float)
        return float(errors[np.isfinite(errors)].max(initial=0))

    def noise(self, standard_errors: float = 3) -> float:
        """The size up to which a value cannot be told from 0: its error bound, or so many standard errors."""
        return self.largest_error * (standard_errors if self.samples else 1)

    def with_values(self, values: NDArray[Any], *, terms: float = 1) -> "Measured":
        """Other values, each a signed sum of up to so many of these, so that their errors add."""
        error = None if self.error is None else self.largest_error * terms
        return replace(self, values=values, error=error)

    def with_probabilities(self, values: NDArray[Any], *, terms: float = 1) -> "Measured":
        """As `with_values`, for probabilities. A sum of shares of one sample is a share, with a share's error."""
        summed = self.with_values(values, terms=terms)
        if not self.samples:
            return summed
        of_shares = standard_errors(values, self.samples)
        return replace(summed, error=of_shares if summed.error is None else np.minimum(summed.error, of_shares))

    def widened(self, error: Any) -> "Measured":
        """The same values, with a further error."""
        return replace(self, error=error if self.error is None else self.error + error)

    def reshaped(self, shape: tuple[int, ...]) -> "Measured":
        """The same values and errors in another shape."""
        error = None if self.error is None else np.broadcast_to(self.error, self.values.shape).reshape(shape)
        return replace(self, values=self.values.reshape(shape), error=error)

    def stating_relative_error(self) -> "Measured":
        """The same, also stating the largest ratio of error to value, among the values that are finite and not 0."""
        if self.error is None or self.samples or self.exact:
            return self
        with np.errstate(all="ignore"):
            ratios = np.asarray(self.error / abs(self.values))
        counted = np.isfinite(self.values) & (self.values != 0) & ~np.isnan(ratios)
        return replace(self, notes={**self.notes, "relative_error": float(ratios[counted].max(initial=0))})

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes of a result with these values."""
        attrs: dict[str, Any] = {} if self.method is None else {"method": self.method}
        attrs["exact"] = self.exact
        if self.samples:
            attrs["samples"] = self.samples
        if self.error is not None and self.samples:
            attrs["standard_error"] = self.largest_error
        elif self.error is not None and not self.exact:
            attrs["error"] = self.largest_error
        return attrs | dict(self.notes)

    def as_float(self) -> "Estimate":
        """A single value, with what is known of it."""
        return Estimate(float(self.values.item()), self.attrs)


class Estimate(float):
    r"""A float that states its method and its error.

    `mean_lifetime` returns one. It prints as a float, unless it rests on a sample: the mean of :math:`N` independent
    draws, whose standard deviation is :math:`s`, shows its standard error :math:`s / \sqrt{N}`. Arithmetic on it gives
    a plain float.

    Parameters
    ----------
    value
        The number.
    attrs
        What is known of it.

    Attributes
    ----------
    attrs : dict
        As for an array: ``method`` and ``exact``, with ``error``, or ``samples`` and ``standard_error``.

    Examples
    --------
    >>> mean = ms.Estimate(0.8167, {"samples": 10_000, "standard_error": 0.005})
    >>> mean
    0.8167 ± 0.005 (10000 samples)
    >>> 2 * mean
    1.6334
    """

    attrs: dict[str, Any]

    def __new__(cls, value: float, attrs: dict[str, Any] | None = None) -> "Estimate":
        estimate = super().__new__(cls, value)
        estimate.attrs = attrs or {}
        return estimate

    def __repr__(self) -> str:
        if not {"standard_error", "samples"} <= self.attrs.keys():
            return str(self)
        return f"{float(self):.6g} ± {self.attrs['standard_error']:.2g} ({self.attrs['samples']} samples)"

    def __str__(self) -> str:
        return str(float(self))


def shares(values: NDArray[Any], samples: int) -> Measured:
    """The shares of a sample for which some events hold."""
    return Measured(values, standard_errors(values, samples), "sampling", samples)


def standard_errors(values: Any, samples: int) -> Any:
    """Those of Agresti and Coull (1998) for shares of a sample. Two more hits and misses keep them above 0."""
    adjusted = (values.astype(float).clip(0, 1) * samples + 2) / (samples + 4)
    return (adjusted * (1 - adjusted) / (samples + 4)) ** 0.5


def standard_error_of_mean(variance: Any, samples: int, *, step: Any = 1) -> Any:
    """That of a mean of draws with this variance.

    As for a share, two more draws that lie a `step` away keep it above 0 where the sample has seen no spread.
    """
    return np.sqrt((np.maximum(variance, 0) + 2 * step**2 / samples) / samples)


def largest_standard_error(samples: int) -> float:
    """That of a mean of so many numbers between 0 and 1, at worst. The variance of each is at most 1/4."""
    return 0.5 / samples**0.5


def stacked(parts: Sequence[Measured]) -> Measured:
    """Results of one shape, along a new first axis.

    If any rests on a sample then the whole does, so that a standard error is never stated as a bound.
    """
    values = np.stack([part.values for part in parts])
    leading = next((part for part in parts if part.samples), parts[0])
    if any(part.error is None for part in parts):
        return replace(leading, values=values, error=None)
    errors = np.stack([np.broadcast_to(part.error, part.values.shape) for part in parts])
    return replace(leading, values=values, error=errors)
