"""Multistate systems of two-state components, and their decomposition into ordered binary systems."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

from mssig import limits
from mssig.errors import InputError, TooLargeError
from mssig.labels import Components, Label, as_components, show_set, union_of
from mssig.rationals import as_fraction
from mssig.systems.blackbox import BlackBox, BlackBoxLevel
from mssig.systems.display import described
from mssig.systems.monotone import sample_chains
from mssig.systems.system import Immutable, System, source_of, works_without
from mssig.systems.threshold import Threshold, read_weights

__all__ = ["MultistateSystem", "as_system", "binary_systems", "check_nested"]


class MultistateSystem(Immutable):
    """A monotone map from working sets to the states 0..m, with 0 when nothing works and m when all does.

    It is held as its Block–Savits decomposition (Marichal et al., Proposition 3): level j is the binary
    system "state >= j", so level 1 fails last, and the state is the sum of the levels. Make one with a
    ``from_*`` method. Calling it with the set of working components gives the state.

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities({"a": 2, "b": 1, "c": 1}, demands=[2, 4])
    >>> plant({"a", "b"})
    1
    >>> plant.decompose()[0]
    ms.System.from_paths([['a'], ['b', 'c']])
    """

    _levels: tuple[System, ...]

    def __init__(self, levels: Iterable[System]) -> None:
        """The same as `from_levels`."""
        if not isinstance(levels, Iterable) or not (listed := list(levels)):
            raise InputError("A multistate system needs a list of one or more binary systems, level 1 first.")
        listed = [as_system(level, f"Level {j}") for j, level in enumerate(listed, 1)]
        components = union_of([level.components for level in listed])
        vars(self)["_levels"] = tuple(level.with_components(components) for level in listed)
        with suppress(TooLargeError):  # Such levels can only be sampled; exact joint results check again.
            check_nested(self)

    @classmethod
    def from_levels(cls, systems: Iterable[System]) -> "MultistateSystem":
        """The system with these levels, level 1 first, on the union of their components.

        Raises `InputError`, with a working set, if a level does not imply the one below it.
        """
        return cls(systems)

    @classmethod
    def from_function(cls, fn: Callable[[frozenset[Any]], Any], components: Components) -> "MultistateSystem":
        """The system whose state is ``fn(working)``, a whole number. See `System.from_function` for the cost.

        Examples
        --------
        >>> ms.MultistateSystem.from_function(len, 2).decompose()
        (ms.System.from_paths([[1], [2]]), ms.System.from_paths([[1, 2]]))
        """
        box = BlackBox(fn, as_components(components), binary=False)
        if (lowest := box.state(frozenset())) == box.top:
            raise InputError(f"The system is constant: its state is {lowest} whichever components work.")
        if lowest:
            raise InputError(f"The state is {lowest} with {{}}, that is with every component failed; it must be 0.")
        limits.check("components", box.top, "The system has {} levels", None)
        return cls(System(BlackBoxLevel(box, level)) for level in range(1, box.top + 1))

    @classmethod
    def from_capacities(cls, capacities: Any, demands: Iterable[Any]) -> "MultistateSystem":
        """The system whose state is the number of ascending demands that the working capacities meet.

        `capacities` is a mapping by component, or a sequence for the components 1..n.
        """
        weights, needs = read_weights(capacities, "capacity"), _ascending(demands)
        if (total := sum(weights.values())) < needs[-1]:
            raise InputError(f"The demand {needs[-1]} is never met: all the capacities add up to {total}.")
        return cls(System(Threshold(weights, demand)) for demand in needs)

    @classmethod
    def from_flow(
        cls, graph: Any, source: Hashable, sink: Hashable, demands: Iterable[Any], *, capacity: str = "capacity"
    ) -> "MultistateSystem":
        """The system whose state is the number of ascending demands that the maximum flow meets.

        The edges are the components, labelled as in `System.from_graph`. Each needs the attribute `capacity`.

        Examples
        --------
        >>> import networkx as nx
        >>> pipes = nx.DiGraph()
        >>> pipes.add_weighted_edges_from([("s", "t", 1), ("s", "a", 2), ("a", "t", 3)], weight="capacity")
        >>> ms.MultistateSystem.from_flow(pipes, "s", "t", [1, 2, 3])({"s->a", "a->t"})
        2
        """
        from mssig.systems.networks.flow import flows_of

        flows, components = flows_of(graph, source, sink, _ascending(demands), capacity)
        return cls(System(flow, components) for flow in flows)

    @property
    def components(self) -> tuple[Label, ...]:
        """The labels, integers or strings."""
        return self._levels[0].components

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    @property
    def m(self) -> int:
        """The highest state, which is the number of levels."""
        return len(self._levels)

    def decompose(self) -> tuple[System, ...]:
        """The ordered binary systems whose sum this is, level 1 first."""
        return self._levels

    def __call__(self, working: Iterable[Label]) -> int:
        working = list(working) if isinstance(working, Iterable) and not isinstance(working, str) else working
        return sum(level(working) for level in self._levels)

    def __eq__(self, other: object) -> bool:
        return self._levels == other._levels if isinstance(other, MultistateSystem) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._levels)

    def __repr__(self) -> str:
        if repr(self._levels[0]).startswith("<"):
            return f"<MultistateSystem of {self.m} levels on {self.n} components: {show_set(self.components, 6)}>"
        return f"ms.MultistateSystem.from_levels({list(self._levels)})"

    def _repr_html_(self) -> str:
        return described(f"System of states 0..{self.m}", {f"level {j}:": x for j, x in enumerate(self._levels, 1)})


def check_nested(system: MultistateSystem) -> None:
    """Raise `InputError` unless every level implies the one below it."""
    for j, (lower, upper) in enumerate(pairwise(system.decompose()), 1):
        try:
            working = works_without(upper, lower)
        except TooLargeError:
            sets = (s for chain in sample_chains(system.components) for s in chain)
            working = next((s for s in sets if source_of(upper).evaluate(s) > source_of(lower).evaluate(s)), None)
            if working is None:
                raise
        if working is not None:
            raise InputError(
                f"The levels are not nested: level {j + 1} works with {show_set(working)} while level {j} does "
                "not. Each level must imply the one below it."
            )


def as_system(system: object, what: str = "The system") -> System:
    """The argument, if it is a binary system."""
    if isinstance(system, System):
        return system
    if isinstance(system, MultistateSystem):
        raise InputError(f"{what} must be binary, not multistate. Take one of its levels from .decompose().")
    # Objects that resemble a system can say why they will not do.
    reason = getattr(system, "_why_not_binary", "Make one with ms.System.from_paths or another from_* method.")
    raise InputError(f"{what} must be a System, not {type(system).__name__}. {reason}")


def binary_systems(systems: Sequence[object]) -> list[System]:
    """The systems, with each multistate one replaced by its levels, all on the union of their components."""
    if not systems:
        raise InputError("Give at least one system.")
    binary = [
        level
        for system in systems
        for level in (system.decompose() if isinstance(system, MultistateSystem) else [as_system(system)])
    ]
    components = union_of([system.components for system in binary])
    return [system.with_components(components) for system in binary]


def _ascending(demands: Iterable[Any]) -> list[Fraction]:
    if isinstance(demands, str) or not isinstance(demands, Iterable):
        raise InputError(f"Give the demands as an ascending list, such as [10, 25], not {demands!r}.")
    needs = [as_fraction(demand, "A demand") for demand in demands]
    if not needs or any(low >= high for low, high in pairwise([Fraction(0), *needs])):
        raise InputError(f"The demands must be positive and strictly ascending, not [{', '.join(map(str, needs))}].")
    return needs
