"""The errors that the package raises, and its warnings."""

import inspect
import warnings
from collections.abc import Collection
from difflib import get_close_matches

__all__ = ["INTERRUPTED", "InputError", "MssigWarning", "TooLargeError", "one_of", "suggestion", "warn"]

#: The exit status after Ctrl-C: 128 plus the number of the signal, as shells have it.
INTERRUPTED = 130


class InputError(ValueError):
    """The input is wrong. The message says what, where and how to mend it.

    It is a `ValueError`. For a file, the message begins with its name and, where there is one, the line.

    Examples
    --------
    >>> try:
    ...     ms.read_model("plan.toml")
    ... except ms.InputError as error:
    ...     print(error)
    plan.toml: there is no such file...
    """


class TooLargeError(RuntimeError):
    """The problem is past a limit. The message names the limit, how to raise it and what to use instead.

    It is a `RuntimeError`, raised before the step that would pass the limit.

    See Also
    --------
    get_limits, set_limits

    Examples
    --------
    >>> try:
    ...     ms.series(10**6)
    ... except ms.TooLargeError as error:
    ...     print(error)
    The system has 1,000,000 components, past the limit components = 100,000. Raise it with ...
    """


class MssigWarning(UserWarning):
    """Something was left out, assumed or sampled. The message says what, and which option settles it.

    It is a `UserWarning`, and points at the line of your program that led to it.

    Examples
    --------
    To stop at any such warning:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ms.MssigWarning)
    ...     model = ms.read_model("data/plant.toml")
    """


def warn(message: str) -> None:
    """Issue an `MssigWarning` at the line of the user's program that led to it."""
    frame = inspect.currentframe()
    depth = outermost_of_ours = 1
    while frame is not None:
        if frame.f_globals.get("__name__", "").partition(".")[0] == "mssig":
            outermost_of_ours = depth
        frame = frame.f_back
        depth += 1
    warnings.warn(message, MssigWarning, stacklevel=outermost_of_ours + 1)


def suggestion(word: object, known: Collection[object]) -> str:
    """A sentence that offers the closest known word, with a leading space; empty if none is close."""
    folded = {str(name).casefold(): name for name in known}
    close = get_close_matches(str(word).casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def one_of(value: object, choices: Collection[str], option: str) -> str:
    """The choice that `value` spells, in any letter case."""
    for choice in choices:
        if isinstance(value, str) and value.strip().casefold() == choice.casefold():
            return choice
    listed = ", ".join(map(repr, choices))
    raise InputError(f"{option} must be one of {listed}, not {value!r}.{suggestion(value, choices)}")
