"""The numbers of a fault tree: each basic event's probability at the mission time, and its law if it has one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from mssig.errors import InputError, warn
from mssig.io.fault_trees.common_causes import shocks_of
from mssig.io.fault_trees.expressions import Expressions, NotEvaluated
from mssig.io.fault_trees.names import Definition, Placed
from mssig.io.fault_trees.open_psa import Events, contents
from mssig.io.fault_trees.operations import check_probability
from mssig.io.fault_trees.quantities import Quantity, Weibull
from mssig.io.files import label_from_text, located
from mssig.labels import Label, show_set

if TYPE_CHECKING:
    from mssig.lifetimes.law import Law

__all__ = ["EventData", "law_of", "why_no_law"]


class EventData:
    """All the numbers of a model, checked. What is left unread is named in a warning.

    Attributes
    ----------
    probabilities
        By the label of each event or shock that has one.
    causes
        For each member of a common-cause group, the labels of the shocks that fail it.
    """

    def __init__(self, events: Events, mission_time: float) -> None:
        self.probabilities: dict[Label, Quantity] = {}
        self.causes: dict[Definition, list[Label]] = {}
        self._expressions = Expressions(events.parameters, mission_time)
        self._unread: dict[str, list[tuple[str, str]]] = defaultdict(list)  # by reason: the place and the name
        for group, members in events.groups:
            self._read_group(group, members)
        for event, definition in events.with_data:
            self._read_event(event, definition)
        for reason, found in self._unread.items():
            warn(f"{found[0][0]}: {reason} left unread for {show_set({name for _, name in found}, 12)}.")
        for doubt in self._expressions.doubts():
            warn(doubt)

    def _read_group(self, group: Placed, members: list[Definition]) -> None:
        if twice := [member.name for member in members if member in self.causes]:
            raise InputError(f"{group.element.where}: the events {show_set(twice)} are in two common-cause groups.")
        self.causes |= {member: [] for member in members}
        try:
            shocks = list(shocks_of(group, members, self._expressions))
        except NotEvaluated as reason:
            self._unread["the common-cause group is"] += [(str(reason), member.name) for member in members]
            self.causes |= {member: [label_from_text(member.name)] for member in members}
            return
        for shock in shocks:
            self.probabilities[shock.label] = shock.probability
            for member in shock.members:
                self.causes[member].append(shock.label)

    def _read_event(self, event: Definition, definition: Placed) -> None:
        element = definition.element
        passed_over = [child.attributes.get("name") for child in element.children if child.tag == "unread"]
        for attribute in passed_over:
            self._unread[f"the attribute {attribute!r} is"].append((element.where, event.name))
        if len(passed_over) == len(contents(element)):
            return
        if event in self.causes:
            overruled = "a common-cause group gives its members their probability, so their own is"
            self._unread[overruled].append((element.where, event.name))
            return
        try:
            probability = self._expressions.within(element, definition.scope)
        except NotEvaluated as reason:
            self._unread["the probability is"].append((str(reason), event.name))
            return
        with located(element.where):
            check_probability(probability.value, f"the probability of {event.name!r}")
            if self.probabilities.setdefault(label_from_text(event.name), probability) != probability:
                raise InputError(f"{event.name!r} is already defined with another probability ({event.element.where}).")


def why_no_law(probability: Quantity | None) -> str | None:
    """What an event has in place of a law of its lifetime, in words that follow "they have"; None if it has one."""
    if probability is None:
        return "no data"
    if probability.lifetime is not None:
        return None
    if probability.is_share:
        return "only a share of the probability of a common-cause group, which never reaches 1"
    if not probability.varies:
        return "only a probability"
    return "an expression in time that is no exponential or Weibull law, as with a repair, a test or a rate of 0"


def law_of(probabilities: Mapping[Label, Quantity], components: Iterable[Label]) -> "Law | None":
    """The independent lifetimes of these components, if every one has a law."""
    lifetimes = {label: probabilities[label].lifetime if label in probabilities else None for label in components}
    laws = {label: lifetime for label, lifetime in lifetimes.items() if lifetime is not None}
    if len(laws) < len(lifetimes):
        return None
    from scipy import stats

    from mssig.lifetimes.laws.exponential import Exponential
    from mssig.lifetimes.laws.independent import Independent

    rates = {label: law for label, law in laws.items() if not isinstance(law, Weibull)}
    if len(rates) == len(laws):
        return Exponential(rates)
    frozen = {
        law: stats.weibull_min(law.shape, law.shift, law.scale) if isinstance(law, Weibull) else stats.expon(0, 1 / law)
        for law in set(laws.values())
    }
    return Independent({label: frozen[law] for label, law in laws.items()})
