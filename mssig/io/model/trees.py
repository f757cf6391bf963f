"""The fault-tree files that a model names, and the numbers that they bring into it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from mssig.errors import InputError
from mssig.io.fault_trees.quantities import Quantity
from mssig.io.fault_trees.reader import read_trees
from mssig.io.model.entries import Entry
from mssig.labels import Label
from mssig.systems.system import System

__all__ = ["Gathered", "gathering", "tree_system"]


@dataclass
class Gathered:
    """The numbers of all the trees so far. With no mission time, they are only noticed."""

    mission_time: float | None = None
    shocks: bool = False  # whether shocks stand in the place of the members of common-cause groups
    probabilities: dict[Label, Quantity] = field(default_factory=dict)
    has_data: bool = False
    was_asked: bool = False  # whether some tree was asked for its numbers


# A tree may be named at any depth of a system's table, whose readers need know nothing of its numbers.
_gathered: ContextVar[Gathered] = ContextVar("gathered")


@contextmanager
def gathering(*, shocks: bool) -> Iterator[Gathered]:
    """Collects the numbers of every tree that is read within the block."""
    gathered = Gathered(shocks=shocks)
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)


def tree_system(files: Entry, top: Entry | None) -> System:
    """The system of the keys ``fault_tree`` and ``top``."""
    gathered = _gathered.get(Gathered())
    paths = [entry.file() for entry in (files.listed() if isinstance(files.value, list) else [files])]
    gathered.was_asked = gathered.mission_time is not None
    trees = read_trees(paths, [str(top.label())] if top else None, gathered.mission_time, shocks=gathered.shocks)
    gathered.has_data |= trees.has_data
    for label, probability in trees.probabilities.items():
        if gathered.probabilities.setdefault(label, probability) != probability:
            raise InputError(f"the event {label!r} has another probability in an earlier fault tree of the model.")
    (system,) = trees.systems.values()
    return system
