"""Consecutive-type families. Each is an automaton that reads the components from left to right."""

from functools import partial
from typing import Any, Literal

from mssig.errors import one_of
from mssig.labels import Components, as_components
from mssig.rationals import as_whole
from mssig.systems.automaton import Automaton, Imbedding
from mssig.systems.system import System

__all__ = ["consecutive", "m_consecutive", "n_f_k", "within_consecutive"]


def consecutive(k: int, n: Components, *, circular: bool = False, kind: Literal["F", "G"] = "F") -> System:
    r"""The consecutive-k-out-of-n system, on a line or on a circle.

    Of kind ``"F"`` it fails when k consecutive components have failed:

    .. math:: \phi(A) = 0 \iff W \cap A = \emptyset \text{ for some } W,

    where :math:`W` runs over the windows of k consecutive components. Of kind ``"G"``, the dual, it works when k
    consecutive components work.

    Parameters
    ----------
    k : int
        The length of the run, from 1 to n.
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels in the order in which they stand.
    circular : bool
        Whether the last component is next to the first.
    kind : {"F", "G"}
        Whether the run is of failed components or of working (good) ones.

    Returns
    -------
    System
        The system. `generating_function` gives results for every n at once.

    Notes
    -----
    A layer of the diagram has about k nodes on a line, and at most about :math:`k^2` on a circle.

    References
    ----------
    Chiang, D. T. and Niu, S.-C. (1981). Reliability of consecutive-k-out-of-n:F system. *IEEE Transactions on
    Reliability* 30, 87–89.

    Triantafyllou, I. S. (2015). Consecutive-type reliability systems: an overview and some applications. *Journal of
    Quality and Reliability Engineering* 2015, 212303. doi:10.1155/2015/212303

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
    r"""The (n, f, k) system: it fails with at least f failed components, or with k consecutive ones.

    .. math:: \phi(A) = 0 \iff n - |A| \ge f, \text{ or } W \cap A = \emptyset \text{ for some } W,

    where :math:`W` runs over the windows of k consecutive components.

    Parameters
    ----------
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels in the order in which they stand.
    f : int
        The number of failures that fails the system, wherever they are.
    k : int
        The length of the run of failures that fails it.
    circular : bool
        Whether the last component is next to the first.

    Returns
    -------
    System
        The (n, f, k):F system.

    Notes
    -----
    The diagram is at most f times as wide as that of `consecutive`.

    References
    ----------
    Chang, G. J., Cui, L. and Hwang, F. K. (1999). Reliabilities for (n, f, k) systems. *Statistics & Probability
    Letters* 43, 237–242.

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
    r"""The m-consecutive-k-out-of-n:F system: it fails with m non-overlapping runs of k failed components.

    .. math:: \phi(A) = 0 \iff \sum_R \lfloor |R| / k \rfloor \ge m,

    where :math:`R` ranges over the maximal runs of failed components on the line.

    Parameters
    ----------
    m : int
        The number of runs, from 1 to n // k.
    k : int
        The length of each run.
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels in the order in which they stand.

    Returns
    -------
    System
        For m = 1 it is `consecutive`.

    Notes
    -----
    A layer of the diagram has at most :math:`m k` nodes, besides the two constants.

    References
    ----------
    Eryilmaz, S., Koutras, M. V. and Triantafyllou, I. S. (2011). Signature based analysis of
    m-consecutive-k-out-of-n:F systems with exchangeable components. *Naval Research Logistics* 58, 344–354.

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
    r"""The r-within-consecutive-k-out-of-n:F system: it fails with r failures among some k consecutive.

    .. math:: \phi(A) = 0 \iff |W \setminus A| \ge r \text{ for some } W,

    where :math:`W` runs over the windows of k consecutive components.

    Parameters
    ----------
    r : int
        The number of failures in a window, from 1 to k.
    k : int
        The length of a window, from 1 to n.
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels in the order in which they stand.

    Returns
    -------
    System
        For r = k it is `consecutive`.

    Notes
    -----
    A layer of the diagram has at most :math:`\binom{k}{r - 1}` nodes, besides the two constants.

    References
    ----------
    Triantafyllou, I. S. and Koutras, M. V. (2011). Signature and IFR preservation of
    2-within-consecutive-k-out-of-n:F systems and applications. *IEEE Transactions on Reliability* 60, 315–322.

    Triantafyllou, I. S. (2015). Consecutive-type reliability systems: an overview and some applications. *Journal of
    Quality and Reliability Engineering* 2015, 212303. doi:10.1155/2015/212303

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
    """On a circle, the last run goes on into the opening one."""
    opening, run = state
    return (opening or 0) + run < k


def _counting_step(f: int, runs: Automaton, state: tuple[int, Any], works: bool) -> tuple[int, Any] | None:
    """The state is the number of failures, and the state of the automaton that watches for runs."""
    failed, inner = state
    if not works:
        failed += 1
    inner = runs.step(inner, works)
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
