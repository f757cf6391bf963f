"""When the command uses the numbers of a fault tree, and what it says when it does not."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mssig.cli.options import Laws
from mssig.errors import InputError
from mssig.io.model.contents import MISSION_TIME, as_mission_time
from mssig.io.model.failure_data import Reading
from mssig.labels import Label, show_set
from mssig.tabular import one_line

__all__ = ["Use", "common_law", "no_law", "use_of"]


class Use(NamedTuple):
    """What a command does with the numbers of a fault tree."""

    is_read: bool
    time: float | None = None  # the mission time, if one is asked for
    needs_law: bool = False
    is_offered: bool = False  # --event-data would have them read

    @property
    def tree_time(self) -> float | None:
        """The time at which a fault-tree file is read, or None for its structure alone."""
        if not self.is_read:
            return None
        return MISSION_TIME if self.time is None else self.time

    def check(self, reading: Reading, where: object) -> None:
        """Refuse numbers that cannot answer the question, and never pass over any in silence."""
        if self.is_offered and reading.has_event_data:
            note = f"{where} has failure data, and the components are taken as i.i.d. Add --event-data to use them."
            print(f"mssig: note: {one_line(note)}", file=sys.stderr)
        if self.needs_law and reading.without_law:
            raise InputError(
                f"{where}: {no_law(reading.without_law)} Leave out --event-data, or ask mssig reliability for the "
                "probability of failure."
            )
        if self.needs_law and reading.model.lifetimes is None:
            raise InputError(f"--event-data needs a fault tree with failure data, and none were read from {where}.")


def no_law(events: Mapping[Label, str]) -> str:
    """Why the numbers of an input give no law, from what each of these events has in its place."""
    by_reason: dict[str, list[Label]] = {}
    for label, reason in events.items():
        by_reason.setdefault(reason, []).append(label)
    are_alike = len(by_reason) == 1
    clauses = [f"{'they' if are_alike else show_set(labels, 12)} have {why}" for why, labels in by_reason.items()]
    return f"the events {show_set(events, 12)} have no law of a lifetime: {'; '.join(clauses)}."


def use_of(laws: Laws, *, always: bool, time: float | None) -> Use:
    """The use that the options choose. A command that `always` takes the numbers needs no ``--event-data``."""
    time = None if time is None else as_mission_time(time)
    if laws.iid or laws.lifetimes is not None:
        if laws.event_data:
            raise InputError("--event-data, --lifetimes and --iid each choose the law. Give one of them.")
        return Use(False, time)
    if always:
        return Use(True, time)
    return Use(True, time, needs_law=True) if laws.event_data else Use(False, time, is_offered=True)


def common_law(first: Any, second: Any) -> Any:
    """One law for two designs whose components are independent, if they agree on those that both have."""
    from mssig.lifetimes.law import given_rates
    from mssig.lifetimes.laws.exponential import Exponential
    from mssig.lifetimes.laws.independent import Independent

    margins = [_independent_margins(law) for law in (first, second)]
    shared = margins[0].keys() & margins[1].keys()
    if not all(margins):
        raise InputError("The two models have different laws. Add --iid, or put both systems in one model.")
    if differing := [label for label in shared if margins[0][label] != margins[1][label]]:
        raise InputError(
            f"The two inputs have different laws for the components {show_set(differing, 12)}. Give them other "
            "names in one of the two, or compare the structures alone, with --iid."
        )
    if given_rates(first) and given_rates(second):
        return Exponential({**given_rates(first), **given_rates(second)})
    return Independent({label: margin.dist for label, margin in (margins[0] | margins[1]).items()})


def _independent_margins(law: Any) -> dict[Any, Any]:
    margins: Sequence[Any] | None = law.process().independent_margins if law.has_times else None
    return dict(zip(law.components, margins, strict=True)) if margins else {}
