"""The command and its report."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from mssig.errors import InputError, TooLargeError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0; 2 for bad input or a problem past a limit; or 1 for a claim that fails."""
    from mssig.cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(arguments, prog_name="mssig")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (InputError, TooLargeError) as error:
        _tell("error", error)
        return 2
    except MemoryError:
        _tell("error", "Out of memory. Estimate the result with --samples, or use a machine with more.")
        return 2
    except BrokenPipeError:  # The reader has gone, and the flush at exit would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _show_warning(message: Any, *place: Any, **options: Any) -> None:
    _tell("warning", message)


def _tell(kind: str, message: object) -> None:
    from mssig.tabular import one_line

    print(f"mssig: {kind}: {one_line(str(message))}", file=sys.stderr)
