"""Hypothesis strategies for systems and signatures.

Every system has a list of path sets and a list of cut sets, so drawing such lists reaches them all. Fewer
components, fewer sets and smaller sets are what the examples shrink towards.
"""

from fractions import Fraction
from itertools import accumulate
from operator import or_

from hypothesis import strategies as st

from mssig.labels import Label
from mssig.rationals import as_whole
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

__all__ = ["coherent_systems", "multistate_systems", "signatures", "sizes", "system_pairs", "systems"]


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
    return sizes(min_components, max_components).flatmap(_systems)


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
    return sizes(min_components, max_components).flatmap(_coherent_systems)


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
    return sizes(min_components, max_components).flatmap(lambda n: st.tuples(_systems(n), _systems(n)))


def multistate_systems(
    *, min_components: int = 1, max_components: int = 6, max_levels: int = 3
) -> st.SearchStrategy[MultistateSystem]:
    """Multistate systems on the components 1..n, with two to `max_levels` levels.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.
    max_levels
        The greatest number of levels, at least 2.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a `mssig.MultistateSystem`.
    """
    most = as_whole(max_levels, "max_levels", 2)
    parts = sizes(min_components, max_components).flatmap(lambda n: st.lists(_systems(n), min_size=2, max_size=most))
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
    return st.integers(least, as_whole(max_components, "max_components", least))


@st.composite
def _sets(draw: st.DrawFn, n: int) -> list[frozenset[Label]]:
    # Sets of like sizes seldom absorb one another, which keeps bridges and votes as common as trivial shapes.
    size = draw(st.integers(1, min(n, (n + 1) // 2 + 1)))
    members = st.permutations(range(1, n + 1))
    one_set = st.builds(lambda order, more: frozenset(order[: size + more]), members, st.sampled_from([0, 0, 0, 1, n]))
    return draw(st.lists(one_set, min_size=1, max_size=max(2 * n, 2 ** min(n - 1, 6))))


@st.composite
def _systems(draw: st.DrawFn, n: int) -> System:
    make = draw(st.sampled_from([System.from_paths, System.from_cuts]))
    return make(draw(_sets(n)), components=n)


@st.composite
def _coherent_systems(draw: st.DrawFn, n: int) -> System:
    drawn = list(dict.fromkeys(draw(_sets(n))))
    minimal = [one for one in drawn if not any(other < one for other in drawn)]
    for component in range(1, n + 1):
        # A new member makes no set contain another, so all stay minimal and all their members relevant.
        if not any(component in one for one in minimal):
            minimal[draw(st.integers(0, len(minimal) - 1))] |= {component}
    return draw(st.sampled_from([System.from_paths, System.from_cuts]))(minimal, components=n)


@st.composite
def _signatures(draw: st.DrawFn, n: int) -> tuple[Fraction, ...]:
    weights = draw(st.lists(st.integers(0, 12), min_size=n, max_size=n))
    weights[draw(st.integers(0, n - 1))] += 1
    return tuple(Fraction(weight, sum(weights)) for weight in weights)
