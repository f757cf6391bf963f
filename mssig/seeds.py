"""Seeds as users give them."""

from typing import TypeAlias

import numpy as np

from mssig.rationals import as_whole

__all__ = ["Seed", "as_generator", "reportable_seed"]

#: A whole number, which gives the same draws each time; a numpy generator; or None for fresh draws.
Seed: TypeAlias = int | np.integer | np.random.Generator | np.random.SeedSequence | None


def as_generator(seed: Seed) -> np.random.Generator:
    """The random generator of this seed."""
    return np.random.default_rng(reportable_seed(seed) if _is_number(seed) else seed)


def reportable_seed(seed: Seed) -> int:
    """The seed as a number that a result can state. Unless it is one already, it draws one."""
    if _is_number(seed):
        return as_whole(seed, "seed", 0)
    return int(np.random.default_rng(seed).integers(2**53))  # JSON's numbers are exact up to 2^53


def _is_number(seed: object) -> bool:
    """Whether the seed must be read as a number: whatever is not one of numpy's own kinds."""
    return seed is not None and not isinstance(seed, np.random.Generator | np.random.SeedSequence)
