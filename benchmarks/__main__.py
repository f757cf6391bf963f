"""Run mssig beside its peers, check that the answers agree, and print a Markdown table."""

import argparse
import importlib
import inspect
import os
import pkgutil
import platform
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

import benchmarks
from benchmarks.measure import GB, Row

_Case: TypeAlias = Callable[[Path], Iterator[Row]]

_ONLY_WHEN_NAMED = "benchmarks.stretch"


def main() -> int:
    """The exit status is 1 if an answer disagrees, 2 if a case could not run, and 0 even if a target is missed."""
    cases = _cases()
    usual = [name for name, case in cases.items() if case.__module__ != _ONLY_WHEN_NAMED]
    rare = [name for name in cases if name not in usual]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"by default {', '.join(usual)}; also {', '.join(rare)}")
    parser.add_argument(
        "--inputs",
        type=Path,
        default=Path(__file__).parents[2] / "shared",
        help="the folder with fault-trees/, networks/ and expected/",
    )
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in cases]:
        parser.error(f"unknown case {unknown[0]!r}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Peak | Beside | Target | Answer |\n| --- | ---: | ---: | --- | --- | --- |")
    wrong = skipped = False
    for name in options.cases or usual:
        try:
            for row in cases[name](options.inputs):
                print(_line(row), flush=True)
                wrong |= not row.agrees
        except (FileNotFoundError, ModuleNotFoundError) as error:
            print(f"| {name} | | | not run: {error} | | |", flush=True)
            skipped = True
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
    return f"| {row.work} | {row.ours.seconds:.3g} s | {peak} | {row.beside} | {target} | {answer} |"


if __name__ == "__main__":
    sys.exit(main())
