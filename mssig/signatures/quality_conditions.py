"""The conditions that every relative quality satisfies, by Definition 1 of Marichal et al.

A set is a mask with one bit for each component. A chain ``A1 ⊇ ... ⊇ Am`` has a code in base m + 1, whose digit i
is the number of its sets that hold component i. Since q is symmetric and is 0 unless its sets are nested, its values
by code are all of it.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.lifetimes.working_sets import chain_sets, digit_sums
from mssig.signatures.conversion import slack

__all__ = ["consistent_chains"]


def consistent_chains(components: tuple[Label, ...], masks: list[Array], values: Array, *, dense: bool) -> Array:
    """The value of q at the code of every chain, or an `InputError` that names a condition that fails.

    Entry e has the sets ``masks[j][e]`` and the value ``values[e]``. Unless the tensor is `dense`, one arrangement
    of a chain's sets may stand for all.
    """
    chains = _Chains(components, len(masks), values)
    chains.check_probabilities(masks, values)
    chains.fill(*chains.nested_entries(masks, values), dense=dense)
    chains.check_sums()
    if len(masks) == 1:  # for several sets the sums imply it
        chains.check_neighbours()
    return chains.q


class _Chains:
    """The values of q by chain, and the conditions on them."""

    def __init__(self, components: tuple[Label, ...], m: int, values: Array) -> None:
        self.components = components
        self.n = len(components)
        self.m = m
        self.slack = slack(values)
        self.q = np.zeros((m + 1) ** self.n, dtype=values.dtype)
        self.sets = chain_sets(self.n, m)

    def check_probabilities(self, masks: list[Array], values: Array) -> None:
        """0 <= q <= 1."""
        within = (values >= -self.slack) & (values <= 1 + self.slack)
        if not within.all():
            entry = np.flatnonzero(~within)[0]
            raise InputError(f"{self._show_entry(masks, entry)} = {values[entry]} is not a probability.")

    def nested_entries(self, masks: list[Array], values: Array) -> tuple[list[Array], Array]:
        """The entries whose sets are nested. The others must be 0, since the working set only shrinks."""
        nested = np.ones(len(values), dtype=bool)
        for first, second in combinations(masks, 2):
            common = first & second
            nested &= (common == first) | (common == second)
        if nested.all():
            return masks, values
        positive = np.flatnonzero(~nested & (values > self.slack))
        if len(positive):
            entry = positive[0]
            raise InputError(
                f"{self._show_entry(masks, entry)} = {values[entry]}, but q is 0 unless the sets are nested."
            )
        return [along[nested] for along in masks], values[nested]

    def fill(self, masks: list[Array], values: Array, *, dense: bool) -> None:
        """Take the nested entries. q(A, B) = q(B, A), so those of one chain must agree."""
        code_of_set = self._recoded(self.m + 1, np.arange(2))
        codes: Any = sum(code_of_set[along] for along in masks)
        np.maximum.at(self.q, codes, values)

        agrees = abs(values - self.q[codes]) <= self.slack
        agreeing = np.bincount(codes[agrees], minlength=len(self.q))
        expected = self._arrangements() if dense else np.bincount(codes, minlength=len(self.q))
        asymmetric = np.flatnonzero((agreeing < expected) & (self.q > self.slack))
        if len(asymmetric):
            code = asymmetric[0]
            raise InputError(
                f"q is not symmetric: {self._show_entry(self.sets, code)} is {self.q[code]} with the sets in one "
                "order, and less in another."
            )

    def check_sums(self) -> None:
        """The sum of q(A, X) over the sets X of one size is q(A): exactly one of them is ever the working set."""
        n, m = self.n, self.m
        if abs(self.q[-1] - 1) > self.slack:
            raise InputError(f"{self._show_entry(self.sets, -1)} is {self.q[-1]}, but q is 1 at the full set.")

        # A shorter chain, of m - 1 sets, has the value of the chain that puts the full set before them.
        padded = self._recoded(m + 1, np.arange(1, m + 1))
        # In place j of a shorter chain, X has a size from that of the set after it to that of the set before it.
        bounds = [np.bitwise_count(masks[padded]) for masks in self.sets]
        bounds.append(np.zeros(len(padded), dtype=int))
        digits = np.arange(m + 1)
        sizes = np.arange(n + 1)
        for j in range(m):
            without_set_j = self._recoded(m, np.where(digits > j, digits - 1, digits))
            # Axes: shorter chain, size of X.
            sums = np.zeros((len(padded), n + 1), dtype=self.q.dtype)
            np.add.at(sums, (without_set_j, np.bitwise_count(self.sets[j])), self.q)
            fits = (bounds[j + 1][:, None] <= sizes) & (sizes <= bounds[j][:, None])
            differs = abs(sums - self.q[padded, None]) > self.slack
            wrong = np.argwhere(fits & differs)
            if len(wrong):
                shorter, size = wrong[0]
                raise self._wrong_sum(padded[shorter], size, sums[shorter, size])

    def check_neighbours(self) -> None:
        """A working set comes from one just above it and leads to one just below, so q(A) is at most either total."""
        below = np.zeros_like(self.q)
        above = np.zeros_like(self.q)
        below[0] = 1  # the empty set leads nowhere
        above[-1] = 1  # the full set comes from nowhere
        for i in range(self.n):
            # Axes: the higher bits, whether the set holds component i, the lower bits.
            by_bit = self.q.reshape(-1, 2, 2**i)
            below.reshape(by_bit.shape)[:, 1] += by_bit[:, 0]
            above.reshape(by_bit.shape)[:, 0] += by_bit[:, 1]
        too_likely = np.flatnonzero(self.q > np.minimum(below, above) + self.slack)
        if len(too_likely):
            code = too_likely[0]
            raise InputError(
                f"q is not consistent: {self._show_entry(self.sets, code)} = {self.q[code]} is more than the total of "
                "the sets with one component more, or of those with one fewer."
            )

    def _recoded(self, base: int, digits: Array) -> Array:
        """For every code in base ``len(digits)``, the code in `base` that has ``digits[d]`` for each digit d."""
        place_values = base ** np.arange(self.n)
        return digit_sums(place_values[:, None] * digits)

    def _arrangements(self) -> Array:
        """The number of distinct arrangements of each chain's sets: m! over the factorial of each run of equal sets."""
        count = np.ones(len(self.q), dtype=int)
        run = np.ones(len(self.q), dtype=int)
        for j in range(1, self.m):
            run = np.where(self.sets[j] == self.sets[j - 1], run + 1, 1)
            count = count * (j + 1) // run
        return count

    def _wrong_sum(self, code: int, size: int, found: object) -> InputError:
        others = [self._show_set(masks[code]) for masks in self.sets[1:]]
        required = f"{_show_q(others)} = {self.q[code]}" if others else str(self.q[code])
        return InputError(
            f"q is not consistent: the sum of {_show_q([*others, 'X'])} over the sets X of size {size} is "
            f"{found}, but it must be {required}."
        )

    def _show_entry(self, masks: list[Array], entry: int) -> str:
        return _show_q(self._show_set(along[entry]) for along in masks)

    def _show_set(self, mask: int) -> str:
        return show_set(label for i, label in enumerate(self.components) if mask >> i & 1)


def _show_q(sets: Iterable[str]) -> str:
    return f"q({', '.join(sets)})"
