"""Hypothesis strategies for systems and signatures.

Every system has a list of path sets and a list of cut sets, so drawing such lists reaches them all. Fewer
components, fewer sets and smaller sets are what the examples shrink towards.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from operator import itemgetter, or_
from typing import NamedTuple

from hypothesis import strategies as st

from mssig.labels import Label
from mssig.rationals import as_whole
from mssig.systems.multistate import MultistateSystem, of_structure
from mssig.systems.states.arithmetic import of_path_vectors
from mssig.systems.system import System
from mssig.testing.warm_up import warm_up

__all__ = ["coherent_systems", "multistate_systems", "signatures", "sizes", "system_pairs", "systems"]

# Whether components that no set names stay. It shrinks to False, so a failure keeps them only if it needs them.
_KEEP_UNUSED = st.sampled_from([False, True, True, True])
# What becomes of a component. Any larger byte leaves it as it is, so that few go before shrinking starts.
_LEAVES_ITS_SETS, _TAKES_ITS_SETS = 0, 1


def systems(*, min_components: int = 1, max_components: int = 6) -> st.SearchStrategy[System]:
    """Semicoherent systems on the components 1..n, of which some may be irrelevant.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a `mssig.System`.
    """
    return _system_lists(min_components, max_components, st.just(1)).map(itemgetter(0))


def coherent_systems(*, min_components: int = 1, max_components: int = 6) -> st.SearchStrategy[System]:
    """Systems on the components 1..n in which every component is relevant.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a coherent `mssig.System`.
    """
    return _drawn_coherent(sizes(min_components, max_components), min_components, max_components)


def system_pairs(*, min_components: int = 1, max_components: int = 6) -> st.SearchStrategy[tuple[System, System]]:
    """Two semicoherent systems on the same components 1..n. Each may ignore some of them.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a tuple of two `mssig.System`.
    """
    return _system_lists(min_components, max_components, st.just(2)).map(lambda pair: (pair[0], pair[1]))


def multistate_systems(
    *, min_components: int = 1, max_components: int = 6, max_levels: int = 3, max_state: int = 1
) -> st.SearchStrategy[MultistateSystem]:
    """Multistate systems on the components 1..n, with two to `max_levels` levels.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.
    max_levels
        The greatest number of levels, at least 2.
    max_state
        The highest state that a component may have. By default all components are binary.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a `mssig.MultistateSystem`.
    """
    most = as_whole(max_levels, "max_levels", 2)
    if as_whole(max_state, "max_state") > 1:
        return sizes(min_components, max_components).flatmap(lambda n: _of_path_vectors(n, max_state, most))
    parts = _system_lists(min_components, max_components, st.integers(2, most))
    return parts.map(lambda drawn: MultistateSystem.from_levels(list(accumulate(drawn, or_))[::-1]))


def signatures(*, min_components: int = 1, max_components: int = 6) -> st.SearchStrategy[tuple[Fraction, ...]]:
    """Signatures of mixed systems: tuples of n fractions that sum to 1.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a tuple of `fractions.Fraction`.

    References
    ----------
    Samaniego, F. J. (2007). *System Signatures and their Applications in Engineering Reliability*. Springer.
    doi:10.1007/978-0-387-71797-5
    """
    return sizes(min_components, max_components).flatmap(_signatures)


def sizes(min_components: int, max_components: int) -> st.SearchStrategy[int]:
    """Numbers of components."""
    least = as_whole(min_components, "min_components")
    most = as_whole(max_components, "max_components", least)
    warm_up()
    return st.integers(least, most)


class _Structure(NamedTuple):
    """A system before its components are numbered: its minimal path sets or cut sets, and which of the two."""

    make: Callable[..., System]
    sets: list[frozenset[int]]


def _system_lists(least: int, most: int, counts: st.SearchStrategy[int]) -> st.SearchStrategy[list[System]]:
    """Lists of systems on the same components."""
    return _drawn_systems(sizes(least, most), least, most, counts)


@st.composite
def _drawn_systems(
    draw: st.DrawFn, numbers: st.SearchStrategy[int], least: int, most: int, counts: st.SearchStrategy[int]
) -> list[System]:
    n = draw(numbers)
    structures = [draw(_structures(n, most)) for _ in range(draw(counts))]
    number = _numbering(structures, n if draw(_KEEP_UNUSED) else least)
    return [make([{number[c] for c in one} for one in sets], components=len(number)) for make, sets in structures]


@st.composite
def _drawn_coherent(draw: st.DrawFn, numbers: st.SearchStrategy[int], least: int, most: int) -> System:
    n = draw(numbers)
    structure = draw(_structures(n, most))
    number = _numbering([structure], least)
    sets = [{number[c] for c in one} for one in structure.sets]
    for unused in sorted(set(number.values()).difference(*sets)):
        # A new member makes no set contain another, so all stay minimal and all their members relevant.
        sets[draw(st.integers(0, len(sets) - 1))].add(unused)
    return structure.make(sets, components=len(number))


@st.composite
def _structures(draw: st.DrawFn, n: int, most: int) -> _Structure:
    make = draw(st.sampled_from([System.from_paths, System.from_cuts]))
    # Sets of like sizes seldom absorb one another, which keeps bridges and votes as common as trivial shapes.
    size = draw(st.integers(1, min(n, (n + 1) // 2 + 1)))
    # A member is a place that means something for any n, so a smaller n or `size` leaves the other draws valid.
    places = st.lists(
        st.integers(0, most - 1), min_size=size, max_size=draw(st.sampled_from([size + 1, size, most + 1]))
    )
    drawn = draw(st.lists(places, min_size=1, max_size=max(2 * most, 2 ** min(most - 1, 6))))
    # Taking a component out of every set at once is one small step here, which the shrinker would not find otherwise.
    fates = draw(st.binary(min_size=most, max_size=most))
    sets = _minor([_members(one, n) for one in drawn], dict(enumerate(fates, 1)))
    return _Structure(make, [one for one in sets if not any(other < one for other in sets)])


def _members(places: list[int], n: int) -> frozenset[int]:
    """Distinct components. Each place is counted round among those that are left."""
    left = list(range(1, n + 1))
    return frozenset(left.pop(place % len(left)) for place in places[:n])


def _minor(sets: list[frozenset[int]], fates: dict[int, int]) -> list[frozenset[int]]:
    """The distinct sets once some components have left them, and others have taken their sets along."""
    remaining = (one for one in sets if all(fates[c] != _TAKES_ITS_SETS for c in one))
    reduced = (frozenset(c for c in one if fates[c] != _LEAVES_ITS_SETS) for one in remaining)
    return [one for one in dict.fromkeys(reduced) if one] or [frozenset([1])]


def _numbering(structures: list[_Structure], fewest: int) -> dict[int, int]:
    """The numbers 1, 2, ... for the components in use, and for enough of the others to make `fewest`."""
    kept = {component for structure in structures for one in structure.sets for component in one}
    unused = [component for component in range(1, fewest + 1) if component not in kept]
    kept.update(unused[: max(fewest - len(kept), 0)])
    return {component: number for number, component in enumerate(sorted(kept), 1)}


@st.composite
def _of_path_vectors(draw: st.DrawFn, n: int, max_state: int, max_levels: int) -> MultistateSystem:
    states: dict[Label, int] = {label: draw(st.integers(1, max_state)) for label in range(1, n + 1)}
    vectors = st.fixed_dictionaries({label: st.integers(0, top) for label, top in states.items()})
    of_level = st.lists(vectors.filter(lambda vector: any(vector.values())), min_size=1, max_size=2 * n)
    return of_structure(of_path_vectors(states, draw(st.lists(of_level, min_size=2, max_size=max_levels))))


@st.composite
def _signatures(draw: st.DrawFn, n: int) -> tuple[Fraction, ...]:
    weights = draw(st.lists(st.integers(0, 12), min_size=n, max_size=n))
    weights[draw(st.integers(0, n - 1))] += 1
    return tuple(Fraction(weight, sum(weights)) for weight in weights)
