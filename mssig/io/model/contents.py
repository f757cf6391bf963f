"""What a model holds."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from mssig.errors import InputError
from mssig.labels import Label, as_label
from mssig.rationals import as_fraction, as_number
from mssig.systems.amounts import in_state_order, is_listed
from mssig.systems.probability import ModelProbabilities, ModelStateProbabilities

if TYPE_CHECKING:
    from mssig.lifetimes.law import Law
    from mssig.lifetimes.laws.given import Lifetimes
    from mssig.systems.probabilistic import AnySystem

__all__ = [
    "MISSION_TIME",
    "Model",
    "as_mission_time",
    "mission_time_of",
    "probabilities_from_law",
    "stated_probabilities",
]

#: The default: a year in hours, as in other tools for fault trees.
MISSION_TIME = 8760.0


@dataclass(frozen=True, eq=False)
class Model:
    """What a model file or a fault-tree file holds.

    Parameters
    ----------
    systems : mapping
        The systems by name, in the file's order. Each is a `System`, a `MultistateSystem` or a
        `ProbabilisticSystem`, as the file says.
    types : mapping, optional
        The components of each type.
    lifetimes : Law or scipy.stats distribution, optional
        The law of the component lifetimes.
    failure_probabilities : mapping, optional
        For each component that has one, the probability that it is failed at the mission time. `unreliability`
        and `importance` take them with any one of the systems. Under a copula they are only the margins, which those
        two would take for independent.
    state_probabilities : mapping, optional
        For every component, the probability of each state from 0 up; or for a binary one, the probability that it
        works. They stand in place of `lifetimes` and `failure_probabilities`. `state_distribution`,
        `expected_performance`, `unmet_demand` and `birnbaum` take them with any one of the systems.
    mission_time : float, optional
        The time at which they hold. It is None if nothing depends on it.

    See Also
    --------
    read_model, write_model

    Examples
    --------
    >>> ms.Model({"pair": ms.parallel(2)}, types={"pump": (1, 2)})
    Model(systems={'pair': ms.System.from_paths([[1], [2]])}, types={'pump': (1, 2)}, lifetimes=None)
    """

    # The kind of a system, and whether there are data, are known only once the file is read.
    systems: Mapping[str, Any]
    types: Mapping[str, Sequence[Label]] | None = None
    lifetimes: "Law | Any" = None
    _: KW_ONLY
    failure_probabilities: "Mapping[Label, Any] | Any" = field(default=None, repr=False)
    state_probabilities: "Mapping[Label, Any] | Any" = field(default=None, repr=False, metadata={"saved_if_set": True})
    mission_time: float | None = field(default=None, repr=False)

    if TYPE_CHECKING:  # What goes in can be checked, though what comes out cannot.

        def __init__(
            self,
            systems: Mapping[str, AnySystem],
            types: Mapping[str, Sequence[Label]] | None = None,
            lifetimes: Lifetimes | None = None,
            *,
            failure_probabilities: Mapping[Any, Any] | None = None,
            mission_time: float | None = None,
            state_probabilities: Mapping[Any, Any] | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if isinstance(self.failure_probabilities, Mapping):
            vars(self)["failure_probabilities"] = ModelProbabilities(self.failure_probabilities)
        if self.state_probabilities is not None:
            vars(self)["state_probabilities"] = _as_state_probabilities(self.state_probabilities)

    def __eq__(self, other: object) -> bool:
        """What follows from the law is no difference, so a model equals the one that is read from its file."""
        if not isinstance(other, Model):
            return NotImplemented
        alike = (self.systems, self.types, self.lifetimes) == (other.systems, other.types, other.lifetimes)
        alike = alike and self.state_probabilities == other.state_probabilities
        return alike and _time_of(self) == _time_of(other) and stated_probabilities(self) == stated_probabilities(other)


def as_mission_time(value: object) -> float:
    """A finite time, which may be 0."""
    time = as_fraction(value, "The mission time")
    if not 0 <= time < 10**308:
        raise InputError(f"The mission time must lie between 0 and 1e308, not {value!r}.")
    return float(time)


def mission_time_of(asked: float | None, written: float | None) -> float:
    """The time that was asked for, or else that of the input, or else the default."""
    return next(time for time in (asked, written, MISSION_TIME) if time is not None)


def probabilities_from_law(law: object, time: float) -> dict[Label, Any]:
    """``Pr(T_i <= time)`` by component, if the law is given by its margins; else nothing."""
    if law is None:
        return {}
    from mssig.lifetimes.law import given_margins  # loaded only when there is a law

    dists = given_margins(law)
    distinct = {id(dist): dist for dist in dists.values()}
    with np.errstate(all="ignore"):
        values = {key: np.asarray(dist.cdf(time)).item() for key, dist in distinct.items()}
    return {label: values[id(dist)] for label, dist in dists.items()}


def stated_probabilities(model: Model) -> dict[Label, Any]:
    """The failure probabilities that do not follow from the model's law."""
    if not model.failure_probabilities:
        return {}
    implied = probabilities_from_law(model.lifetimes, _time_of(model))
    return {label: value for label, value in model.failure_probabilities.items() if implied.get(label) != value}


def _as_state_probabilities(given: object) -> ModelStateProbabilities:
    """Plain numbers and lists of them, which can be compared and written."""
    if not isinstance(given, Mapping):
        raise InputError("The state probabilities of a model must be a mapping by component.")
    rows = ModelStateProbabilities()
    for label, row in given.items():
        what = f"A probability of component {label!r}"
        numbers = [as_number(x, what) for x in in_state_order(row)] if is_listed(row) else as_number(row, what)
        rows[as_label(label)] = numbers
    return rows


def _time_of(model: Model) -> float:
    return MISSION_TIME if model.mission_time is None else model.mission_time
