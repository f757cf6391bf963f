"""A paper's claim, the check that recomputes it, and the outcome."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial

__all__ = ["Claim", "Claims", "Finding", "Outcome", "Status"]


class Status(StrEnum):
    confirmed = "confirmed"
    corrected = "confirmed after correcting a misprint"
    not_checkable = "not checkable"
    mismatch = "MISMATCH"


@dataclass(frozen=True)
class Finding:
    """Whether a statement held, and what was computed, in words."""

    holds: bool
    value: str


@dataclass(frozen=True)
class Outcome:
    """`value` is what the printed statement gave, and `corrected_value` what its correction gave."""

    item: str
    status: Status
    printed: str
    value: str | None = None
    corrected: str | None = None
    corrected_value: str | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Claim:
    """A statement with its `check`, or else with the `reason` that there is none. A misprint has a second pair."""

    item: str
    printed: str
    check: Callable[[], Finding] | None = None
    corrected: str | None = None
    corrected_check: Callable[[], Finding] | None = None
    reason: str | None = None

    def outcome(self) -> Outcome:
        """Run the checks. A misprint counts as one only if the printed form fails and the corrected one holds."""
        if self.check is None:
            return Outcome(self.item, Status.not_checkable, self.printed, reason=self.reason)
        try:
            found = self.check()
            mended = self.corrected_check() if self.corrected_check else None
        except Exception as error:  # One broken check must not hide the outcomes of the others.
            value = f"The check raised {type(error).__name__}: {error}"
            return Outcome(self.item, Status.mismatch, self.printed, value, self.corrected)
        if mended is None:
            return Outcome(self.item, Status.confirmed if found.holds else Status.mismatch, self.printed, found.value)
        status = Status.corrected if mended.holds and not found.holds else Status.mismatch
        return Outcome(self.item, status, self.printed, found.value, self.corrected, mended.value)


@dataclass(frozen=True)
class Claims:
    """The claims of one part of a paper, in the order in which they are declared."""

    listed: list[Claim] = field(default_factory=list)

    def stated(self, item: str, printed: str) -> Callable[[Callable[[], Finding]], None]:
        """Decorate the check of a statement."""
        return lambda check: self.listed.append(Claim(item, printed, check))

    def misprinted(self, item: str, printed: str, corrected: str) -> Callable[[Callable[[bool], Finding]], None]:
        """Decorate a check whose argument says whether to take the statement as printed."""
        return lambda check: self.listed.append(
            Claim(item, printed, partial(check, True), corrected, partial(check, False))
        )

    def not_checkable(self, item: str, printed: str, reason: str) -> None:
        """Declare a statement that cannot be recomputed."""
        self.listed.append(Claim(item, printed, reason=reason))
