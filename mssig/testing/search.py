"""An exhaustive search for a counterexample, smallest cases first."""

import inspect
from collections.abc import Callable, Generator, Iterator, MutableMapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, Literal

from mssig import limits
from mssig.errors import InputError, one_of
from mssig.executors import check_sendable, results_of
from mssig.progress import Progress
from mssig.rationals import as_whole
from mssig.testing.cases import SEARCHES, Case, Cases

__all__ = ["find_counterexample"]

_BATCH = 64  # cases in one task: some tenths of a second for a claim of a few milliseconds


def find_counterexample(
    claim: Callable[..., object],
    *,
    max_components: int = 5,
    over: Literal["systems", "signatures", "shared", "multistate"] = "systems",
    executor: Executor | None = None,
    tried: MutableMapping[int, int] | None = None,
) -> tuple[Any, ...] | None:
    """The smallest case for which a claim is false, or None.

    Parameters
    ----------
    claim
        It takes one argument for each of its parameters that has no default, and returns true or false. A failed
        ``assert`` inside it counts as false.
    max_components
        The largest order to search.
    over
        What the claim is called with.

        - ``"systems"``: coherent systems up to order 6, of equal sizes or not, in one labelling each. That settles
          a claim which relabelling one system by itself cannot change.
        - ``"signatures"``: `mssig.semicoherent_signatures` up to order 9, of equal sizes or not. That settles a claim
          about i.i.d. lifetimes.
        - ``"shared"``: semicoherent systems on the same components, up to order 5. Each component is relevant to one
          of them, and one tuple stands for each class under a common relabelling.
        - ``"multistate"``: those of the last that are strictly nested. A claim with one parameter gets a
          `mssig.MultistateSystem` of three states; a claim with more gets that many levels, level 1 first.
    executor
        Batches of cases are spread over it. The result is the same without one.
        The standard pool of processes needs a claim that is defined with ``def`` in a module, and not a lambda.
    tried
        A dict in which the search leaves the number of cases that it tried at each order, counterexample included.
        It is emptied first.

    Returns
    -------
    tuple or None
        The arguments of the first call that is false, or None if there is none. Cases come in order of their
        largest size, and then of their total size.

    Raises
    ------
    TooLargeError
        If the next order needs more calls than the limit ``function_calls`` allows.

    Examples
    --------
    >>> from mssig.testing import find_counterexample
    >>> find_counterexample(lambda system: ms.preserves(system, "IFR"))
    (ms.System.from_paths([[1], [2, 3]]),)
    >>> tried = {}
    >>> find_counterexample(lambda a, b: a & b <= a, over="shared", max_components=3, tried=tried), tried
    (None, {1: 1, 2: 9, 3: 79})
    """
    cases = SEARCHES[one_of(over, SEARCHES, "over")](_arity(claim))
    most = as_whole(max_components, f"max_components over {over!r}", 1, cases.largest_order)
    check_sendable(claim, executor, "The claim")
    if tried is None:
        tried = {}
    elif not isinstance(tried, MutableMapping):
        raise InputError(f"tried must be a dict for the search to fill, not {type(tried).__name__}.")

    tried.clear()
    calls = 0
    for order in range(1, most + 1):
        count = cases.count(order, limits.limit("function_calls") - calls)
        calls += count
        what = f"No counterexample has fewer than {order} components. Searching that order makes at least {{}} calls"
        limits.check("function_calls", calls, what, "draw systems with the strategies of mssig.testing")
        tried[order] = 0
        with (
            Progress(f"Searching order {order}", count) as progress,
            closing(_outcomes(claim, cases, order, executor)) as outcomes,
        ):
            for size, refuting in outcomes:
                tried[order] += size
                if refuting is not None:
                    return cases.arguments(refuting)
                progress.advance(size)
    return None


def _outcomes(
    claim: Callable[..., object], cases: Cases, order: int, executor: Executor | None
) -> Generator[tuple[int, Case | None], None, None]:
    """`_first_refuting` for each batch of this order, in turn."""
    tasks = (partial(_first_refuting, claim, cases, batch) for batch in _batches(cases.of_order(order)))
    if executor is None:
        return (task() for task in tasks)
    return results_of(tasks, executor)


def _batches(cases: Iterator[Case]) -> Iterator[list[Case]]:
    while batch := list(islice(cases, _BATCH)):
        yield batch


def _first_refuting(claim: Callable[..., object], cases: Cases, batch: list[Case]) -> tuple[int, Case | None]:
    """How many cases were tried, and the one that refutes the claim, if any does."""
    for number, case in enumerate(batch, 1):
        if not _holds(claim, cases.arguments(case)):
            return number, case
    return len(batch), None


def _arity(claim: Callable[..., object]) -> int:
    try:
        parameters = inspect.signature(claim).parameters.values()
    except (TypeError, ValueError):
        parameters = {}.values()
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    if required := [p for p in positional if p.default is p.empty]:
        return len(required)
    raise InputError("The claim must be a function with one parameter for each system, such as lambda a, b: ...")


def _holds(claim: Callable[..., object], arguments: tuple[object, ...]) -> bool:
    try:
        answer = claim(*arguments)
    except AssertionError:
        return False
    except Exception as error:
        error.add_note(f"The claim was called with {', '.join(map(repr, arguments))}.")
        raise
    # None, text and collections have a truth value that has nothing to do with the claim.
    if answer is None or (hasattr(answer, "__iter__") and getattr(answer, "ndim", None) != 0):
        raise InputError(
            f"The claim must return true or false, not {'None' if answer is None else type(answer).__name__}. "
            "End it with a return statement, and reduce an array of comparisons with .all()."
        )
    return bool(answer)
