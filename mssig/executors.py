"""Independent tasks on the user's executor: threads, processes or a cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from typing import TypeVar

from mssig.errors import InputError

__all__ = ["check_executor", "check_sendable", "results_of"]

_Result = TypeVar("_Result")

_IN_FLIGHT = 1024  # tasks submitted and not yet collected: work for a large cluster, in bounded memory


def check_executor(executor: Executor | None) -> None:
    """Raise `InputError` unless this is an executor or None."""
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For a Dask client, pass client.get_executor()."
        )


def check_sendable(value: object, executor: Executor | None, what: str) -> None:
    """As `check_executor`, and also raise if the value, which `what` names, cannot reach the executor's processes."""
    check_executor(executor)
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(value)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"{what} cannot be sent to another process ({error}). Define its function at the top level "
                "of a module, or use a ThreadPoolExecutor or Dask."
            ) from None


def results_of(tasks: Iterable[Callable[[], _Result]], executor: Executor) -> Generator[_Result, None, None]:
    """The results of the tasks, in order. Closing the generator cancels those that have not started."""
    pending: deque[Future[_Result]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(task))
            if len(pending) >= _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor as error:
        raise type(error)(
            "A worker of the executor died, so there is no result. It may have run out of memory. "
            "Try a new executor, with fewer workers on each machine."
        ) from error
    finally:
        for future in pending:
            future.cancel()
