"""Exact verdicts on long signatures."""

import random
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import mssig as ms
from benchmarks.measure import Clock, Row, measure
from benchmarks.release import measure_release

__all__ = ["long_signatures"]

_ENTRIES = 1000


def long_signatures(inputs: Path) -> Iterator[Row]:
    for statement in ("IFR", "hr"):
        ours, release = measure(_verdict, statement), measure_release(_verdict, statement)
        share = ours.seconds / release.seconds
        work = f"{statement} for random mixed signatures of {_ENTRIES:,} entries"
        yield Row(
            work, ours, ours.value == release.value, "0.2× the release", share <= 0.2, f"{share:.2f}× the release"
        )


def _verdict(clock: Clock, statement: str) -> tuple[object, ...]:
    """The whole verdict, which must be that of the release to the last digit."""
    first, second = _random_signature(seed=1), _random_signature(seed=2)
    str(ms.preserves(ms.bridge()))
    with clock:
        verdict = ms.preserves(first, "IFR") if statement == "IFR" else ms.is_smaller(first, second, "hr")
        return verdict.holds, verdict.reason, verdict.witness, verdict.details["ranges"]


def _random_signature(seed: int) -> list[Fraction]:
    rng = random.Random(seed)
    weights = [rng.randint(1, 1000) for _ in range(_ENTRIES)]
    total = sum(weights)
    return [Fraction(weight, total) for weight in weights]
