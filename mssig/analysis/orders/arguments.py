"""What a verdict is asked about: a statement, on a system or a signature, or on a multistate system level by level."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import xarray as xr

from mssig.analysis.orders.ageing_classes import AgeingClass
from mssig.analysis.orders.stochastic_orders import Order
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.rationals import Number
from mssig.signatures.mixed import Signature, SignatureLike, as_signature
from mssig.systems.multistate import MultistateSystem
from mssig.verdict import Verdict

__all__ = [
    "Statement",
    "SystemOrSignature",
    "Vector",
    "check_same_levels",
    "level_by_level",
    "signature_pair",
    "with_consequences",
]

#: Numbers over k = 1..n: an array, a sequence, or text such as ``"1/4, 3/4"``.
Vector: TypeAlias = xr.DataArray | Iterable[Number]
#: A system, or the signature that stands for it.
SystemOrSignature: TypeAlias = SignatureLike | MultistateSystem
#: What a verdict says of them.
Statement: TypeAlias = Order | AgeingClass

_LEVELS_SHOWN = 8


def signature_pair(a: SystemOrSignature, b: SystemOrSignature) -> tuple[Signature, Signature]:
    """The exact signatures of two binary systems."""
    return as_signature(a, "The first signature"), as_signature(b, "The second signature")


def with_consequences(statement: Statement) -> Iterator[Statement]:
    """The statement, and then all that it implies.

    A weaker criterion can show what the errors hide from a stronger, so a numerical yes must pass them all.
    """
    yield statement
    for weaker in statement.implies:
        yield from with_consequences(weaker)


def level_by_level(decide: Callable[..., Verdict], *systems: SystemOrSignature) -> Verdict:
    """The verdict on binary systems, or on multistate ones whether it holds at every level."""
    split = [_levels(system) for system in systems]
    if all(levels is None for levels in split):
        return decide(*systems)
    columns = [levels or [system] for levels, system in zip(split, systems, strict=True)]
    check_same_levels([len(levels) for levels in columns])
    return _at_every_level(tuple(decide(*level) for level in zip(*columns, strict=True)))


def check_same_levels(counts: Sequence[int]) -> None:
    """Refuse systems whose numbers of levels differ."""
    if len(set(counts)) > 1:
        raise InputError(
            f"The systems have {' and '.join(map(str, counts))} levels, so they cannot be compared level by level. "
            "Choose the levels to compare from .decompose()."
        )


def _levels(system: object) -> Sequence[Any] | None:
    if isinstance(system, xr.DataArray) and "level" in system.dims:
        return list(system.transpose("level", ...))
    return system.decompose() if isinstance(system, MultistateSystem) else None


def _at_every_level(verdicts: tuple[Verdict, ...]) -> Verdict:
    exact = all(verdict.exact for verdict in verdicts)
    details = {"levels": verdicts}
    failing = [level for level, verdict in enumerate(verdicts, 1) if not verdict]
    if not failing:
        least_sure = min(verdicts, key=lambda verdict: verdict.exact)  # so that a numerical yes says that it is one
        return Verdict(True, f"At every level, {_as_clause(least_sure)}", exact=exact, details=details)
    first, *others = failing
    shown = verdicts[first - 1]
    reason = f"At level {first}, {_as_clause(shown)}"
    if others:
        noun = "level" if len(others) == 1 else "levels"
        reason += f" It also fails at {noun} {show_set(others, _LEVELS_SHOWN).strip('{}')}."
    return Verdict(False, reason, witness=shown.witness, exact=exact, details=details)


def _as_clause(verdict: Verdict) -> str:
    return verdict.reason[0].lower() + verdict.reason[1:]
