"""The joint law of the components' states, and of their failure counts, by a sweep over the shocks.

At m instants, the state of a shock or a component is the number b of instants that it outlives. A component's state
is the least among its shocks'. The sweep reads the shared shocks one by one, and remembers for each component that is
not yet complete the least state so far: its ceiling. Equal rows of ceilings are merged, so there are few if the shared
shocks are few or local. Nothing is subtracted.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import comb
from typing import Any, NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD
from mssig.diagrams.builder import distinct_columns
from mssig.diagrams.diagram import Array
from mssig.lifetimes.in_time.failure_counts import Convolution, possible_gaps
from mssig.lifetimes.in_time.shocks.orders import component_orders, shocks_along
from mssig.lifetimes.in_time.shocks.shock_set import Shock
from mssig.lifetimes.working_sets import blocks
from mssig.progress import Progress

__all__ = ["counts_by_sweep", "state_table"]

_BLOCK = 2**18  # numbers in one array, so that it stays in the processor's cache
_PRODUCT_COST = 4  # operations for a product that is gathered and added
_BYTES_PER_NUMBER = 48  # a float, and five temporary ones
_WHAT = "The law of the failure counts under these overlapping shocks"


class _Step(NamedTuple):
    """Reads a shared shock; or completes a component, whose `ceilings` are given, by the shock that it has alone.

    `merges` are sparse matrices from the rows before the step to those after it: one for each state of a shared shock,
    or a single one.
    """

    rate: float
    merges: list[Any]
    ceilings: Array | None


def counts_by_sweep(members: list[int], rates: Mapping[Shock, Fraction], times: Array) -> Array:
    """The law of the numbers of failed `members`, over (case, count at instant 1, at instant 2, ...)."""
    n = len(members)
    m, cases = times.shape
    shared = [shock for shock in rates if len(shock) > 1]
    order = min(component_orders(members, shared), key=lambda order: _cost(order, shared, m))
    steps = _plan(order, rates, m, cases)
    gaps = possible_gaps(n, m)
    one_fewer = Convolution(gaps, n).one_fewer
    # The count at an instant is the sum of the gaps up to it.
    places = np.ravel_multi_index(tuple(gaps.cumsum(axis=1).T), (n + 1,) * m)
    counts = np.zeros((cases, (n + 1) ** m))
    widest = max(step.merges[0].shape[1] for step in steps)
    with Progress("Counting failures", cases) as progress:
        for part in blocks(cases, widest * len(gaps), _BLOCK):
            counts[part, places] = _swept(steps, one_fewer, times[:, part]).T
            progress.advance(part.stop - part.start)
    return counts.reshape(cases, *[n + 1] * m)


def state_table(n: int, rates: Mapping[Shock, Fraction], times: Array) -> Array:
    """The probability of each of the (m + 1)^n joint states in a single case, in the order of `every_state`."""
    m = len(times)
    limits.check("tensor_entries", (m + 1) ** n, "The components have {} joint states", SAMPLE_INSTEAD)
    work = _PRODUCT_COST * len(rates) * (m + 1) ** (n + 1)
    limits.check("operations", work, "The joint states take {} operations", SAMPLE_INSTEAD)
    table = np.zeros((m + 1,) * n)  # the first component is the last axis
    table[(m,) * n] = 1
    for shock, rate in rates.items():
        cells = _cells(float(rate), times[:, None])[:, 0]
        capped = table.copy()
        table *= cells[m]
        for b in reversed(range(m)):
            for member in shock:
                by_state = np.moveaxis(capped, n - 1 - member, 0)  # a view
                by_state[b] += by_state[b + 1]
                by_state[b + 1] = 0
            table += cells[b] * capped
    return table.ravel()


def _cells(rate: float, times: Array) -> Array:
    """The probability that a shock outlives exactly b instants, over (b, case)."""
    if not rate:
        return np.vstack([np.zeros(times.shape), np.ones(times.shape[1])])
    starts = np.vstack([np.zeros(times.shape[1]), times])
    with np.errstate(all="ignore"):
        cells = np.exp(-rate * starts)
        cells[:-1] *= np.where(times > starts[:-1], -np.expm1(-rate * np.diff(starts, axis=0)), 0)
    return cells


def _cost(order: list[int], shared: list[Shock], m: int) -> int:
    """A bound on the rows of ceilings, summed over the components: by the open shocks, or by those that they hit."""
    place = {member: i for i, member in enumerate(order)}
    open_shocks = np.zeros(len(order), dtype=int)
    first_hit = np.arange(len(order))
    for shock in shared:
        places = [place[member] for member in shock]
        open_shocks[min(places) : max(places) + 1] += 1
        first_hit[places] = np.minimum(first_hit[places], min(places))
    waiting = np.bincount(first_hit, minlength=len(order)).cumsum() - np.arange(len(order))
    return sum((m + 1) ** width for width in np.minimum(open_shocks, waiting).tolist())


def _plan(order: list[int], rates: Mapping[Shock, Fraction], m: int, cases: int) -> list[_Step]:
    """The steps of the sweep, which are the same at all times."""
    place = {member: i for i, member in enumerate(order)}
    starting: dict[int, list[Shock]] = {member: [] for member in order}
    for shock in shocks_along(order, [shock for shock in rates if len(shock) > 1]):
        starting[min(shock, key=place.__getitem__)].append(shock)
    steps = []
    work = 0
    ceilings = np.full((len(order), 1), m, dtype=np.int8)  # axes: component that is not complete, row
    for done, member in enumerate(order):
        alone = frozenset({member})
        for shock in [*starting[member], alone]:
            numbers = (m + 1) * ceilings.shape[1] * comb(done + 1 + m, m)
            work += _PRODUCT_COST * numbers * cases
            limits.check("operations", work, _WHAT + " takes at least {} operations", SAMPLE_INSTEAD)
            limits.check_memory(_BYTES_PER_NUMBER * (numbers + ceilings.size), _WHAT, SAMPLE_INSTEAD)
            if shock == alone:
                reached = ceilings[0].copy()
                ceilings, merges = _merged([ceilings[1:]])
                steps.append(_Step(float(rates.get(alone, 0)), merges, reached))
            else:
                is_hit = np.array([[other in shock] for other in order[done:]])
                ceilings, merges = _merged([np.where(is_hit, ceilings.clip(max=b), ceilings) for b in range(m + 1)])
                steps.append(_Step(float(rates[shock]), merges, None))
    return steps


def _merged(branches: list[Array]) -> tuple[Array, list[Any]]:
    """The distinct rows of ceilings in all branches, and for each branch the matrix that sends its rows to those."""
    from scipy.sparse import csc_array

    following = np.concatenate(branches, axis=1)
    kept, classes = distinct_columns(following)
    rows = branches[0].shape[1]
    merges = [
        csc_array((np.ones(rows), targets, np.arange(rows + 1)), shape=(len(kept), rows))
        for targets in classes.reshape(len(branches), rows)
    ]
    return following[:, kept], merges


def _swept(steps: list[_Step], one_fewer: list[Array], times: Array) -> Array:
    """The probability of each of the `possible_gaps`, over (gaps, case)."""
    m, cases = times.shape

    def merged(merge: Any, values: Array) -> Array:
        return np.asarray(merge @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])

    values: Array = np.ones((1, 1, cases))  # axes: row of ceilings, gaps among the complete components, case
    complete = 0
    for rate, merges, ceilings in steps:
        cells = _cells(rate, times)
        if ceilings is None:
            terms = (merged(merge, values * cell) for merge, cell in zip(merges, cells, strict=True))
            values = sum(terms, start=np.zeros(1))
            continue
        complete += 1
        known = values.shape[1]
        reachable = comb(complete + m, m)  # the gaps whose total is at most `complete`, which come first
        at_least = cells[::-1].cumsum(axis=0)[::-1]
        following = np.zeros((merges[0].shape[0], reachable, cases))
        for b in range(m + 1):
            # The component is in state b if its own shock is, below the ceiling; or at the ceiling, if that is later.
            chance = np.outer(ceilings > b, cells[b]) + np.outer(ceilings == b, at_least[b])
            # State m adds no failure. Any other adds one to gap b, which keeps the gaps in their order.
            targets = slice(known) if b == m else np.flatnonzero(one_fewer[b][:reachable] < known)
            following[:, targets] += merged(merges[0], values * chance[:, None])
        values = following
    return values[0]
