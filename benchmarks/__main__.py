"""Run mssig beside its peers, check that the answers agree, and print a Markdown table."""

import argparse
import importlib
import inspect
import os
import pkgutil
import platform
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

import benchmarks
from benchmarks.measure import CPU_TIME, GB, Row
from benchmarks.release import share_of_release

_Case: TypeAlias = Callable[[Path], Iterator[Row]]

_MOST_OF_THE_RELEASE = 1.2  # a row that takes more of its time is marked


def main() -> int:
    """The exit status is 1 if an answer disagrees, 2 if a case could not run, and 0 even if a target is missed."""
    cases = _cases()
    usual = [name for name, case in cases.items() if not hasattr(case, "only_when_named")]
    rare = [name for name in cases if name not in usual]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"by default {', '.join(usual)}; also {', '.join(rare)}")
    parser.add_argument(
        "--inputs",
        type=Path,
        default=Path(__file__).parents[2] / "shared",
        help="the folder with fault-trees/, networks/ and expected/",
    )
    parser.add_argument("--cpu-time", action="store_true", help="add up the time of all threads, on a busy machine")
    options = parser.parse_args()
    if options.cpu_time:
        os.environ[CPU_TIME] = "1"
    if unknown := [name for name in options.cases if name not in cases]:
        parser.error(f"unknown case {unknown[0]!r}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Peak | Release | Beside | Target | Answer |")
    print("| --- | ---: | ---: | --- | --- | --- | --- |", flush=True)
    wrong = skipped = False
    for name in options.cases or usual:
        start = time.monotonic()
        try:
            for row in cases[name](options.inputs):
                print(_line(row), flush=True)
                wrong |= not row.agrees
        except Exception as error:  # the other cases still run
            if not isinstance(error, FileNotFoundError | ModuleNotFoundError):
                traceback.print_exc()
            print(f"| {name} | | | | not run: {error} | | |", flush=True)
            skipped = True
        print(f"{name}: {time.monotonic() - start:.0f} s in all", file=sys.stderr)
    return 1 if wrong else 2 if skipped else 0


def _cases() -> dict[str, _Case]:
    """Every generator of rows that a module of this folder lists in ``__all__``, by name."""
    cases: dict[str, _Case] = {}
    for found in pkgutil.iter_modules(benchmarks.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"benchmarks.{found.name}")
            for name in module.__all__:
                if inspect.isgeneratorfunction(case := getattr(module, name)):
                    if name in cases:
                        raise ValueError(f"Two benchmarks are called {name!r}.")
                    cases[name] = case
    return cases


def _line(row: Row) -> str:
    peak = f"{row.ours.peak / GB:.2f} GB" if row.ours.peak else ""
    target = row.target and f"{row.target}: {'met' if row.met else 'MISSED'}"
    answer = "none" if row.beside.startswith("refused") else "agrees" if row.agrees else "DISAGREES"
    return f"| {row.work} | {row.ours.seconds:.3g} s | {peak} | {_release(row)} | {row.beside} | {target} | {answer} |"


def _release(row: Row) -> str:
    if (release := row.ours.release) is None:
        return ""
    share = share_of_release(row.ours)
    text = f"{share:.2g}× its {release.seconds:.3g} s"
    if share > _MOST_OF_THE_RELEASE:
        text += " (SLOWER)"
    return f"{text}; {release.peak / GB:.2f} GB" if row.ours.peak else text


if __name__ == "__main__":
    sys.exit(main())
