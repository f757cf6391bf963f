"""The ways to check a statement: on one value, or on every case of a family."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from inspect import signature
from itertools import chain, product, repeat
from math import isclose
from numbers import Real
from typing import Any

from mssig.labels import show_set
from mssig.papers.claims import Finding

__all__ = ["Family", "shown", "together"]

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Family:
    """Cases, each the tuple of a check's arguments, and the words that tell the reader what they are."""

    description: str
    cases: Sequence[tuple[Any, ...]]

    def by(self, description: str, values: Iterable[Any]) -> "Family":
        """Each case with each of the values as a further argument."""
        return Family(f"{self.description}, {description}", [(*case, x) for case, x in product(self.cases, values)])

    def identity(self, sides: Callable[..., Sequence[Any]], *, show: bool = False) -> Finding:
        """Whether the two or more sides are equal in every case. With `show`, the finding lists their values."""
        values = [_plain(sides(*case)) for case in self.cases]
        rows = list(zip(self.cases, values, strict=True))
        if wrong := [(case, row) for case, row in rows if not _all_equal(row)]:
            case, row = wrong[0]
            opening = f"The sides differ in {len(wrong)} of {self._counted()}."
            return Finding(False, f"{opening} For {_named(case, sides)} they are {' and '.join(map(shown, row))}.")
        agree = f"The sides agree within {_TOLERANCE:g}" if _has_float(values) else "The sides are equal"
        listing = (f" For {_named(case, sides)}: {shown(row[-1])}." for case, row in rows if show)
        return Finding(bool(values), f"{agree} in {self._counted()}.{''.join(listing)}")

    def implication(self, premise: Callable[..., Any], conclusion: Callable[..., Any]) -> Finding:
        """Whether the conclusion holds wherever the premise does, which must be somewhere."""
        met = [case for case in self.cases if premise(*case)]
        opening = f"The premise holds in {len(met)} of {self._counted()}."
        if wrong := [case for case in met if not conclusion(*case)]:
            example = _named(wrong[0], conclusion)
            return Finding(False, f"{opening} The conclusion fails in {len(wrong)}, such as {example}.")
        return Finding(bool(met), f"{opening} {'The conclusion holds in all of those' if met else 'Nothing follows'}.")

    def equivalence(self, first: Callable[..., Any], second: Callable[..., Any]) -> Finding:
        """Whether the two conditions hold in the same cases, which must be some and not all."""
        answers = [(bool(first(*case)), bool(second(*case))) for case in self.cases]
        if wrong := [case for case, (a, b) in zip(self.cases, answers, strict=True) if a != b]:
            example = _named(wrong[0], first)
            return Finding(False, f"The conditions differ in {len(wrong)} of {self._counted()}, such as {example}.")
        both = answers.count((True, True))
        return Finding(
            0 < both < len(answers), f"Both conditions hold in {both} of {self._counted()}, and both fail in the rest."
        )

    def always(self, holds: Callable[..., Any]) -> Finding:
        """Whether the statement holds in every case."""
        if wrong := [case for case in self.cases if not holds(*case)]:
            return Finding(False, f"It fails in {len(wrong)} of {self._counted()}, such as {_named(wrong[0], holds)}.")
        return Finding(bool(self.cases), f"It holds in {self._counted()}.")

    def sometimes(self, holds: Callable[..., Any]) -> Finding:
        """Whether there is a case of what the paper says can happen."""
        found = [case for case in self.cases if holds(*case)]
        example = f", such as {_named(found[0], holds)}" if found else ""
        return Finding(bool(found), f"That happens in {len(found)} of {self._counted()}{example}.")

    def _counted(self) -> str:
        noun = "case" if len(self.cases) == 1 else "cases"
        return f"the {len(self.cases):,} {noun} ({self.description})"


def together(*findings: Finding) -> Finding:
    """The finding for a statement of several parts."""
    return Finding(all(finding.holds for finding in findings), " ".join(finding.value for finding in findings))


def shown(value: Any) -> str:
    """Text that is the same on every machine: floats have six digits, and sets are in order."""
    value = _plain(value)
    if isinstance(value, list):
        return f"({', '.join(map(shown, value))})"
    if isinstance(value, set | frozenset):
        return show_set(value)
    return f"{value:.6g}" if isinstance(value, float) else str(value).removeprefix("ms.")


def _named(case: tuple[Any, ...], check: Callable[..., Any]) -> str:
    """A bare number gets the name that the check gives it."""
    names = chain(signature(check).parameters, repeat("x"))
    return " and ".join(
        f"{name} = {x}" if isinstance(x, Real) else shown(x) for x, name in zip(case, names, strict=False)
    )


def _plain(value: Any) -> Any:
    if hasattr(value, "dtype"):
        value = getattr(value, "values", value).tolist()
    if isinstance(value, Mapping):
        value = sorted(value.items())
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _has_float(value: Any) -> bool:
    return any(map(_has_float, value)) if isinstance(value, list) else isinstance(value, float)


def _all_equal(sides: list[Any]) -> bool:
    first, second, *others = sides
    return all(_equal(first, side) for side in (second, *others))


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_equal, a, b))
    if isinstance(a, float) or isinstance(b, float):
        return isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    return bool(a == b)
