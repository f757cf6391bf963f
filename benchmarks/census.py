"""A verdict for every signature of one order, beside a loop over the release's verdicts."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import mssig as ms
from benchmarks.measure import GB, Clock, Row, measure
from benchmarks.release import measure_release

__all__ = ["census"]

_ORDER = 8


def census(inputs: Path) -> Iterator[Row]:
    ours = measure(_listed_and_decided)
    release = measure_release(_decided, list(ms.semicoherent_signatures(_ORDER)))
    ratio = ours.seconds / release.seconds
    work = f"IFR verdicts of all {len(ours.value):,} signatures of order {_ORDER}"
    met = ratio <= 1 / 3 and ours.peak <= GB
    yield Row(work, ours, ours.value == release.value, "0.33×; 1 GB", met, f"{ratio:.2g}× release 0.1")


def _listed_and_decided(clock: Clock) -> list[bool]:
    ms.preserves(ms.bridge())
    with clock:
        return [bool(ms.preserves(signature, "IFR")) for signature in ms.semicoherent_signatures(_ORDER)]


def _decided(clock: Clock, signatures: list[tuple[Fraction, ...]]) -> list[bool]:
    ms.preserves(ms.bridge())
    with clock:
        return [bool(ms.preserves(signature, "IFR")) for signature in signatures]
