"""Checks that a structure never gets worse when a component is repaired."""

import random
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import pairwise

from mssig.diagrams.compiler import compile_together
from mssig.diagrams.diagram import Order
from mssig.diagrams.formula import Formula
from mssig.diagrams.products import decreasing_pair
from mssig.diagrams.source import Source
from mssig.errors import InputError
from mssig.labels import Label, in_natural_order, show_set

__all__ = ["breach_of", "check_monotone", "culprit", "not_monotone", "probed_breach", "sample_chains"]

_State = Callable[[frozenset[Label]], int]
_Pair = tuple[frozenset[Label], frozenset[Label]]


def check_monotone(source: Source) -> None:
    """Decide whether the function is monotone, and raise `InputError` with a witness if it is not."""
    if pair := breach_of(source):
        raise not_monotone(source.evaluate, *pair)


def breach_of(source: Source) -> _Pair | None:
    """A set on which the function is true and a superset on which it is false; None if it is monotone."""
    if isinstance(source, Formula):
        if source.is_positive():
            return None
        if pair := probed_breach(source.evaluate, source.variables):  # which spares building the diagram
            return pair
    return decreasing_pair(compile_together([source], source.variables)[0])


def probed_breach(state: _State, components: Order) -> _Pair | None:
    """A breach along a few fixed chains of sets. None proves nothing."""
    for chain in sample_chains(components):
        for (fewer, before), (more, after) in pairwise((working, state(working)) for working in chain):
            if before > after:
                return fewer, more
    return None


def sample_chains(components: Order, chains: int = 8, length: int = 24) -> Iterator[list[frozenset[Label]]]:
    """Growing sets from nothing to everything, which depend only on the set of components."""
    shuffled = list(in_natural_order(components))
    generator = random.Random(0)
    n = len(shuffled)
    sizes = {n * i // length for i in range(length + 1)}
    # Sets near either end decide most real systems.
    sizes |= {size for few in (1, 2, 4) if few < n for size in (few, n - few)}
    for _ in range(chains):
        generator.shuffle(shuffled)
        yield [frozenset(shuffled[:size]) for size in sorted(sizes)]


def culprit(state: _State, better: frozenset[Label], worse: frozenset[Label]) -> tuple[frozenset[Label], Label]:
    """From a state that is higher on `better` than on its superset `worse`: a set, and one member that lowers it."""
    before = state(better)
    added = in_natural_order(worse - better)
    last = bisect_left(range(len(added)), True, key=lambda i: state(better.union(added[: i + 1])) < before)
    return better.union(added[:last]), added[last]


def not_monotone(state: _State, better: frozenset[Label], worse: frozenset[Label]) -> InputError:
    """The error for such a pair of sets. It names one component."""
    better, label = culprit(state, better, worse)
    before, after = int(state(better)), int(state(better | {label}))
    return InputError(
        f"The structure is not monotone in {label!r}: its state is {before} with {show_set(better)} "
        f"working, and falls to {after} when {label!r} works as well. "
        "Signatures are defined only for systems that no repair makes worse."
    )
