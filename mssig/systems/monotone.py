"""Checks that a structure never gets worse when a component is repaired."""

import random
from collections.abc import Callable, Iterator

from mssig.diagrams.compiler import compile_together
from mssig.diagrams.diagram import Order
from mssig.diagrams.formula import Formula
from mssig.diagrams.products import decreasing_pair
from mssig.diagrams.source import Source
from mssig.errors import InputError
from mssig.labels import Label, in_natural_order, show_set

__all__ = ["check_monotone", "not_monotone", "probe_monotone", "sample_chains"]

_State = Callable[[frozenset[Label]], int]


def check_monotone(source: Source) -> None:
    """Decide whether the function is monotone, and raise `InputError` with a witness if it is not."""
    if isinstance(source, Formula):
        if source.is_positive():
            return
        probe_monotone(source.evaluate, source.variables)
    if pair := decreasing_pair(compile_together([source], source.variables)[0]):
        raise not_monotone(source.evaluate, *pair)


def probe_monotone(state: _State, components: Order) -> None:
    """Look for a breach along a few fixed chains of sets. Passing proves nothing."""
    for chain in sample_chains(components):
        values = [state(working) for working in chain]
        for i in range(len(chain) - 1):
            if values[i] > values[i + 1]:
                raise not_monotone(state, chain[i], chain[i + 1])


def sample_chains(components: Order, chains: int = 8, length: int = 24) -> Iterator[list[frozenset[Label]]]:
    """Growing sets from nothing to everything, which depend only on the set of components."""
    shuffled, generator = list(in_natural_order(components)), random.Random(0)
    n = len(shuffled)
    # Sets near either end decide most real systems.
    sizes = {n * i // length for i in range(length + 1)} | {s for i in (1, 2, 4) if i < n for s in (i, n - i)}
    for _ in range(chains):
        generator.shuffle(shuffled)
        yield [frozenset(shuffled[:size]) for size in sorted(sizes)]


def not_monotone(state: _State, better: frozenset[Label], worse: frozenset[Label]) -> InputError:
    """The error for a state that is higher on `better` than on its superset `worse`. It names one component."""
    before, between = state(better), list(in_natural_order(worse - better))
    while len(between) > 1:
        half = len(between) // 2
        if state(middle := better.union(between[:half])) < before:
            between = between[:half]
        else:
            better, between = middle, between[half:]
    before, after = int(state(better)), int(state(better.union(between)))
    return InputError(
        f"The structure is not monotone in {between[0]!r}: its state is {before} with {show_set(better)} "
        f"working, and falls to {after} when {between[0]!r} works as well. "
        "Signatures are defined only for systems that no repair makes worse."
    )
