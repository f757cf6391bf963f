"""Multistate systems of two-state components, and their decomposition into ordered binary systems."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from mssig import limits
from mssig.errors import InputError, TooLargeError
from mssig.labels import ByComponent, Components, Label, as_components, as_labels, show_set, union_of
from mssig.rationals import Number, as_fraction
from mssig.systems.blackbox import BlackBox, BlackBoxLevel
from mssig.systems.display import SPELLED_OUT, described
from mssig.systems.monotone import sample_chains
from mssig.systems.system import Immutable, System, source_of, works_without
from mssig.systems.threshold import Threshold, read_weights

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["MultistateSystem", "as_system", "binary_systems", "check_nested"]


class MultistateSystem(Immutable):
    r"""A monotone map from working sets to the states 0..m, with 0 when nothing works and m when all does.

    It is held as its Block–Savits decomposition. Level j is the binary system "state >= j", so level 1 fails last:

    .. math:: \phi = \phi_1 + \dots + \phi_m, \qquad \phi_j(A) = 1 \iff \phi(A) \ge j.

    Make one with a ``from_*`` method. Calling it with the set of working components gives the state.

    Parameters
    ----------
    levels : iterable of System
        As in `from_levels`.

    References
    ----------
    Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
    Probability* 19, 391–402.

    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. (2017). Probability signatures of multistate systems
    made up of two-state components. Proposition 3.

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
        r"""The system with these levels, level 1 first, on the union of their components.

        .. math:: \phi = \phi_1 + \dots + \phi_m, \qquad \phi_1 \ge \dots \ge \phi_m.

        Parameters
        ----------
        systems : iterable of System
            The binary systems, level 1 first. Each must imply the one before it.

        Returns
        -------
        MultistateSystem
            Its state is the number of these systems that work.

        Raises
        ------
        InputError
            If a level does not imply the one below it. The message gives a working set that shows it.

        Notes
        -----
        The check takes a product of two diagrams for each pair of neighbouring levels. Levels too large for that are
        only probed, and exact joint results check again.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

        Examples
        --------
        >>> ms.MultistateSystem.from_levels([ms.parallel(3), ms.series(3)])({1, 2})
        1
        """
        return cls(systems)

    @classmethod
    def from_function(cls, fn: Callable[[frozenset[Any]], object], components: Components) -> "MultistateSystem":
        """The system whose state is ``fn(working)``, for the frozenset of working components.

        Parameters
        ----------
        fn : callable
            The structure function. It gives a whole number, which is 0 when nothing works.
        components : int or iterable of labels
            The number of components, which are then 1..n, or their labels.

        Returns
        -------
        MultistateSystem
            Its highest state is the value when everything works.

        Raises
        ------
        InputError
            If the function is constant, gives another value, or is not monotone.

        Notes
        -----
        Exact results call `fn` on all :math:`2^n` sets, once for all the levels. It is checked as in
        `System.from_function`.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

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
    def from_capacities(cls, capacities: ByComponent[Number], demands: Iterable[Number]) -> "MultistateSystem":
        r"""The system whose state is the number of ascending demands that the working capacities meet.

        .. math:: \phi(A) \ge j \iff \sum_{i \in A} c_i \ge d_j.

        Parameters
        ----------
        capacities : mapping or sequence of numbers
            The capacities :math:`c_i`, none negative: by component, or a sequence for the components 1..n.
        demands : iterable of numbers
            The demands :math:`d_j`. Positive and strictly ascending. Numbers are exact: 0.1 means 1/10.

        Returns
        -------
        MultistateSystem
            It has one level for each demand.

        Raises
        ------
        InputError
            If the demands do not ascend, or all the capacities together do not meet the last.

        Notes
        -----
        Each level is a `weighted` system, and costs as much.

        References
        ----------
        Wu, J.-S. and Chen, R.-J. (1994). An algorithm for computing the reliability of weighted-k-out-of-n systems.
        *IEEE Transactions on Reliability* 43, 327–328.

        Examples
        --------
        >>> plant = ms.MultistateSystem.from_capacities([50, 30, 20], demands=[50, 80])
        >>> plant({3}), plant({2, 3}), plant({1, 2})
        (0, 1, 2)
        """
        weights = read_weights(capacities, "capacity")
        needs = _ascending(demands)
        if (total := sum(weights.values())) < needs[-1]:
            raise InputError(f"The demand {needs[-1]} is never met: all the capacities add up to {total}.")
        return cls(System(Threshold(weights, demand)) for demand in needs)

    @classmethod
    def from_flow(
        cls,
        graph: "nx.Graph",
        source: Hashable,
        sink: Hashable,
        demands: Iterable[Number],
        *,
        capacity: str = "capacity",
    ) -> "MultistateSystem":
        r"""The system whose state is the number of ascending demands that the maximum flow meets.

        .. math:: \phi(A) \ge j \iff \min_K \sum_{e \in K \cap A} c_e \ge d_j,

        where :math:`K` runs over the cuts between the source and the sink.

        Parameters
        ----------
        graph : networkx.Graph
            A graph, multigraph or digraph. The edges are the components, labelled as in `System.from_graph`.
        source, sink : node
            Where the flow enters and leaves.
        demands : iterable of numbers
            The demands :math:`d_j`. Positive and strictly ascending. Numbers are exact: 0.1 means 1/10.
        capacity : str
            The attribute that holds each edge's capacity :math:`c_e`. Use ``math.inf`` for no bound.

        Returns
        -------
        MultistateSystem
            It has one level for each demand.

        Raises
        ------
        InputError
            If an edge has no capacity or a negative one, or the last demand is not met even when everything works.

        Notes
        -----
        A state of the diagram holds a capacity for each of the :math:`2^w` ways to cut a frontier of w nodes, so
        flows reach smaller networks than connections do.

        References
        ----------
        Ford, L. R. and Fulkerson, D. R. (1956). Maximal flow through a network. *Canadian Journal of Mathematics* 8,
        399–404. doi:10.4153/CJM-1956-045-5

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
        r"""The ordered binary systems whose sum this is, level 1 first.

        .. math:: \phi_j(A) = 1 \iff \phi(A) \ge j, \qquad j = 1, \dots, m.

        Returns
        -------
        tuple of System
            The m levels, all on the same components.

        Notes
        -----
        The system is held in this form, so nothing is computed.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

        Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. (2017). Probability signatures of multistate
        systems made up of two-state components. Proposition 3.

        Examples
        --------
        >>> ms.MultistateSystem.from_capacities([1, 1], [1, 2]).decompose() == (ms.parallel(2), ms.series(2))
        True
        """
        return self._levels

    def __call__(self, working: Iterable[Label]) -> int:
        labels = as_labels(working, "The working set")
        return sum(level(labels) for level in self._levels)

    def __eq__(self, other: object) -> bool:
        return self._levels == other._levels if isinstance(other, MultistateSystem) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._levels)

    def __repr__(self) -> str:
        if self.n > SPELLED_OUT:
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
            breaches = (s for s in sets if source_of(upper).evaluate(s) and not source_of(lower).evaluate(s))
            working = next(breaches, None)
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


def _ascending(demands: Iterable[Number]) -> list[Fraction]:
    if isinstance(demands, str) or not isinstance(demands, Iterable):
        raise InputError(f"Give the demands as an ascending list, such as [10, 25], not {demands!r}.")
    needs = [as_fraction(demand, "A demand") for demand in demands]
    if not needs or any(low >= high for low, high in pairwise([Fraction(0), *needs])):
        raise InputError(f"The demands must be positive and strictly ascending, not [{', '.join(map(str, needs))}].")
    return needs
