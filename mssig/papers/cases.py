"""The families of systems on which the general statements of more than one paper are checked."""

from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

import mssig as ms
from mssig.papers import definitions
from mssig.papers.evidence import Family

__all__ = ["coherent", "distinct_signatures", "signature_pairs", "unequal"]


@cache
def coherent(largest: int) -> Family:
    """The catalogue up to this order."""
    cases = [(system,) for n in range(1, largest + 1) for system in ms.coherent_systems(n)]
    return Family(f"the coherent systems of order 1 to {largest}, up to relabelling", cases)


@cache
def distinct_signatures(largest: int) -> Family:
    """The catalogue without repeats, for statements that see a system only through its signature."""
    cases = {tuple(definitions.signature(system)): (system,) for (system,) in coherent(largest).cases}
    return Family(f"one coherent system for each signature of order 1 to {largest}", list(cases.values()))


@cache
def signature_pairs() -> Family:
    """Pairs of systems of order 4, the smallest at which the stochastic orders part ways."""
    systems = [system for (system,) in distinct_signatures(4).cases if system.n == 4]
    cases = [(a, b) for a, b in product(systems, repeat=2) if a is not b]
    return Family("the ordered pairs of coherent systems of order 4 with distinct signatures", cases)


def unequal(system: ms.System) -> dict[Any, Fraction]:
    """The reliabilities p_i = i / (i + 1), which tell all components apart."""
    return {component: Fraction(i, i + 1) for i, component in enumerate(system.components, 1)}
