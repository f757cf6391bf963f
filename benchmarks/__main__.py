"""Run mssig beside its peers, check that the answers agree, and print a Markdown table."""

import argparse
import os
import platform
import sys
from pathlib import Path

from benchmarks import analysis, files, joint, stretch, structures
from benchmarks.measure import GB, Row

_USUAL = {name: getattr(module, name) for module in (structures, joint, analysis, files) for name in module.__all__}
_CASES = _USUAL | {name: getattr(stretch, name) for name in stretch.__all__}


def main() -> int:
    """The exit status is 1 if an answer disagrees, 2 if a case could not run, and 0 even if a target is missed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(_CASES)}; by default all but the last two")
    parser.add_argument(
        "--inputs",
        type=Path,
        default=Path(__file__).parents[2] / "shared",
        help="the folder with fault-trees/, networks/ and expected/",
    )
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in _CASES]:
        parser.error(f"unknown case {unknown[0]!r}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Peak | Beside | Target | Answer |\n| --- | ---: | ---: | --- | --- | --- |")
    wrong = skipped = False
    for name in options.cases or _USUAL:
        try:
            for row in _CASES[name](options.inputs):
                print(_line(row), flush=True)
                wrong |= not row.agrees
        except (FileNotFoundError, ModuleNotFoundError) as error:
            print(f"| {name} | | | not run: {error} | | |", flush=True)
            skipped = True
    return 1 if wrong else 2 if skipped else 0


def _line(row: Row) -> str:
    peak = f"{row.ours.peak / GB:.2f} GB" if row.ours.peak else ""
    target = row.target and f"{row.target}: {'met' if row.met else 'MISSED'}"
    answer = "none" if row.beside.startswith("refused") else "agrees" if row.agrees else "DISAGREES"
    return f"| {row.work} | {row.ours.seconds:.3g} s | {peak} | {row.beside} | {target} | {answer} |"


if __name__ == "__main__":
    sys.exit(main())
