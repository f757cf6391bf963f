"""The Chinese remainder theorem, which recovers large integers from sweeps in machine words."""

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["from_remainders"]


def from_remainders(remainders: Sequence[NDArray[Any]], moduli: Sequence[int]) -> list[int]:
    """The integers x with ``x[i] = remainders[j][i]`` modulo ``moduli[j]``, from 0 to below the moduli's product.

    The moduli are pairwise coprime. The remainders are integers of any size, and need not be reduced.
    """
    # x = sum_j r_j e_j (mod M), where M is the product of the moduli, and e_j is 1 modulo m_j and 0 modulo the others.
    product = prod(moduli)
    nonzero = np.flatnonzero(np.any(remainders, axis=0))  # tables of counts are mostly zeros
    sums = np.zeros(len(nonzero), dtype=object)
    for remainder, modulus in zip(remainders, moduli, strict=True):
        others = product // modulus
        unit = others * pow(others, -1, modulus)
        sums += remainder[nonzero].astype(object) * unit
    integers = np.zeros(len(remainders[0]), dtype=object)
    integers[nonzero] = sums % product
    return integers.tolist()
