"""The command and its report."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from mssig.cli.interrupts import interruptibly
from mssig.errors import InputError, TooLargeError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command.

    The status is 0; 1 for a claim that fails; 2 for bad input, a problem past a limit or output that cannot be
    written; or 130 after Ctrl-C.
    """
    return interruptibly(lambda: _run(arguments))


def _run(arguments: Sequence[str] | None) -> int:
    from mssig.cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                app(arguments, prog_name="mssig")
            finally:
                if sys.stdout is not None:
                    sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except (InputError, TooLargeError) as error:
        _tell("error", error)
        return 2
    except MemoryError:
        _tell("error", "Out of memory. Estimate the result with --samples, or use a machine with more.")
        return 2
    except BrokenPipeError:  # the reader has gone
        _discard_output()
    except OSError as error:
        _discard_output()
        _tell("error", f"{error.filename or 'The output could not be written'}: {error.strerror or error}.")
        return 2
    return 0


def _discard_output() -> None:
    """Drop what standard output cannot take, or else the flush at exit would complain again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _show_warning(message: Any, *place: Any, **options: Any) -> None:
    _tell("warning", message)


def _tell(kind: str, message: object) -> None:
    from mssig.tabular import one_line

    print(f"mssig: {kind}: {one_line(str(message))}", file=sys.stderr)
