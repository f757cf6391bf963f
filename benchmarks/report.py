"""The whole command ``mssig report``, beside the release's on the same input."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row
from benchmarks.release import release_folder, share_of_release, time_both_commands

__all__ = ["report"]

_EXACT_TABLES = ("signatures", "joint-signature")  # how the names of their files begin


def report(inputs: Path) -> Iterator[Row]:
    yield _report("the release's demo plant", [release_folder() / "data/plant.toml"])
    (geant := inputs / "networks/Geant2012.graphml").stat()
    yield _report("GEANT, PT to FI and all nodes", [geant, "--terminals", "PT,FI", "--terminals", "all"])


def _report(title: str, source: list[str | Path]) -> Row:
    """The answer agrees if no file of the release's report is missing, and the exact tables are the same."""
    with tempfile.TemporaryDirectory() as folder:
        ours = time_both_commands(lambda side: ["report", *source, "--out", Path(folder, side)])
        files, of_release = ({path.name for path in Path(folder, side).iterdir()} for side in ("ours", "release"))
        tables = [name for name in files & of_release if name.startswith(_EXACT_TABLES) and name.endswith(".csv")]
        same = all(_rows(Path(folder, "ours", name)) == _rows(Path(folder, "release", name)) for name in tables)
    agrees = same and "signatures.csv" in tables and files >= of_release
    beside = f"{len(files)} files for the release's {len(of_release)}"
    met = share_of_release(ours) <= 0.5
    return Row(f"`mssig report`, {title}", ours, agrees, "0.5× the release", met, beside)


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))
