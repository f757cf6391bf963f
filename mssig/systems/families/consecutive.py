"""Consecutive-type families. Each is an automaton that reads the components from left to right."""

from functools import partial
from typing import Any

from mssig.errors import one_of
from mssig.labels import Components, as_components
from mssig.rationals import as_whole
from mssig.systems.automaton import Automaton, Imbedding
from mssig.systems.system import System

__all__ = ["consecutive", "m_consecutive", "n_f_k", "within_consecutive"]


def consecutive(k: int, n: Components, *, circular: bool = False, kind: str = "F") -> System:
    """The consecutive-k-out-of-n system, on a line or on a circle.

    Of kind ``"F"`` it fails when k consecutive components have failed. Of kind ``"G"`` it works when k
    consecutive components work.

    Examples
    --------
    >>> ms.consecutive(2, 4, circular=True)
    ms.System.from_paths([[1, 3], [2, 4]])
    >>> ms.consecutive(2, 3, kind="G")
    ms.System.from_paths([[1, 2], [2, 3]])
    """
    components = as_components(n)
    automaton = _no_run(as_whole(k, "k", 1, len(components)), circular)
    if one_of(kind, ("F", "G"), "kind") == "G":
        automaton = automaton.dual()
    return System(Imbedding(automaton, components))


def n_f_k(n: Components, f: int, k: int, *, circular: bool = False) -> System:
    """The (n, f, k) system: it fails with at least f failed components, or with k consecutive ones.

    Examples
    --------
    >>> system = ms.n_f_k(6, 3, 2)
    >>> system({2, 4, 5, 6}), system({3, 4, 5, 6}), system({2, 4, 6})
    (1, 0, 0)
    """
    components = as_components(n)
    runs = _no_run(as_whole(k, "k"), circular)
    step = partial(_counting_step, as_whole(f, "f"), runs)
    return System(Imbedding(Automaton((0, runs.start), step, partial(_counting_accepts, runs)), components))


def m_consecutive(m: int, k: int, n: Components) -> System:
    """The m-consecutive-k-out-of-n:F system: it fails with m non-overlapping runs of k failed components.

    Examples
    --------
    >>> system = ms.m_consecutive(2, 2, 5)
    >>> system({3}), system({4, 5})
    (0, 1)
    """
    components = as_components(n)
    k = as_whole(k, "k", 1, len(components))
    m = as_whole(m, f"With runs of {k} among {len(components)} components, m", 1, len(components) // k)
    return System(Imbedding(Automaton(0, partial(_runs_step, m, k)), components))


def within_consecutive(r: int, k: int, n: Components) -> System:
    """The r-within-consecutive-k-out-of-n:F system: it fails with r failures among some k consecutive.

    Examples
    --------
    >>> system = ms.within_consecutive(2, 3, 4)
    >>> system({2, 3}), system({2, 4})
    (1, 0)
    """
    components = as_components(n)
    k = as_whole(k, "k", 1, len(components))
    return System(Imbedding(Automaton((), partial(_window_step, as_whole(r, "r", 1, k), k)), components))


def _no_run(k: int, circular: bool) -> Automaton:
    """Works while no k consecutive components have failed."""
    if circular:
        return Automaton((None, 0), partial(_circle_step, k), partial(_circle_accepts, k))
    return Automaton(0, partial(_runs_step, 1, k))


def _runs_step(m: int, k: int, failed: int, works: bool) -> int | None:
    """The state counts the failures in complete runs of k and in the current run."""
    if works:
        return failed - failed % k
    return failed + 1 if failed + 1 < m * k else None


def _circle_step(k: int, state: tuple[int | None, int], works: bool) -> tuple[int | None, int] | None:
    """The state is the opening run, None until it has ended, and the current run."""
    opening, run = state
    if works:
        return run if opening is None else opening, 0
    return (opening, run + 1) if run + 1 < k else None


def _circle_accepts(k: int, state: tuple[int | None, int]) -> bool:
    return (state[0] or 0) + state[1] < k


def _counting_step(f: int, runs: Automaton, state: tuple[int, Any], works: bool) -> tuple[int, Any] | None:
    failed, inner = state[0] + (not works), runs.step(state[1], works)
    return None if failed >= f or inner is None else (failed, inner)


def _counting_accepts(runs: Automaton, state: tuple[int, Any]) -> bool:
    return runs.works_in(state[1])


def _window_step(r: int, k: int, ages: tuple[int, ...], works: bool) -> tuple[int, ...] | None:
    """The state is the distances back to the failures that can still be among r in one window."""
    recent = ages if works else (0, *ages)
    if len(recent) >= r:
        return None
    # The i-th latest failure needs r - i more before it leaves the window.
    kept = len(recent)
    while kept and recent[kept - 1] + r - kept >= k:
        kept -= 1
    return tuple(age + 1 for age in recent[:kept])
