"""Multistate systems, and their decomposition into ordered binary systems."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

from mssig import limits
from mssig.errors import InputError, TooLargeError
from mssig.labels import ByComponent, Components, Label, as_components, as_labels, show_set, union_of
from mssig.rationals import Number, as_whole
from mssig.systems.amounts import as_demands, read_amounts
from mssig.systems.blackbox import BlackBox, BlackBoxLevel
from mssig.systems.composition import new_names
from mssig.systems.display import SPELLED_OUT, described, described_states
from mssig.systems.monotone import sample_chains
from mssig.systems.states.arithmetic import OfPerformances
from mssig.systems.states.binary import LevelSource, OfSystems
from mssig.systems.states.derived import Restated, renamed
from mssig.systems.states.function import OfFunction
from mssig.systems.states.levels import IndicatorSystem, needs_two_states, sum_of_levels
from mssig.systems.states.parser import parse_performance
from mssig.systems.states.structure import Structure, read_states, read_vector, same_states
from mssig.systems.states.vectors import listed_vectors, minimal_vectors
from mssig.systems.system import Immutable, System, source_of, works_without
from mssig.systems.threshold import Threshold

if TYPE_CHECKING:
    import networkx as nx

__all__ = [
    "MultistateSystem",
    "as_system",
    "binary_systems",
    "check_nested",
    "has_multistate_components",
    "of_structure",
    "real_components",
    "structure_of",
]

#: For each component, its amount in each state from 0 up; or one number, for a binary component while it works.
_Amounts: TypeAlias = ByComponent[Number | Iterable[Number]]


class MultistateSystem(Immutable):
    r"""A monotone map from the states of the components to the states 0..m of the system.

    Component c has the states :math:`0, \dots, M_c`, and is binary if :math:`M_c = 1`. In Block and Savits's
    decomposition, level j is the binary system "state >= j", so level 1 fails last:

    .. math:: \phi = \phi_1 + \dots + \phi_m, \qquad \phi_j(x) = 1 \iff \phi(x) \ge j.

    Make one with a ``from_*`` method. Calling it with ``{component: state}`` gives the state, and so does the set of
    working components if all are binary. Two systems are equal if they give the same state at every vector.

    Parameters
    ----------
    levels : iterable of System
        As in `from_levels`.

    References
    ----------
    Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
    Probability* 19, 391–402.

    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Proposition 3.

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities({"a": 2, "b": 1, "c": 1}, demands=[2, 4])
    >>> plant({"a", "b"})
    1
    >>> plant.decompose()[0]
    ms.System.from_paths([['a'], ['b', 'c']])
    """

    _structure: Structure

    def __init__(self, levels: Iterable[System]) -> None:
        """The same as `from_levels`."""
        if not isinstance(levels, Iterable) or not (listed := list(levels)):
            raise InputError("A multistate system needs a list of one or more binary systems, level 1 first.")
        for j, level in enumerate(listed, 1):
            if not isinstance(level, IndicatorSystem):
                as_system(level, f"Level {j}")
        if any(map(has_multistate_components, listed)):
            vars(self)["_structure"] = sum_of_levels(listed)
            return
        components = union_of([level.components for level in listed])
        binary = tuple(level.with_components(components) for level in listed)
        vars(self).update(_levels=binary, _structure=OfSystems(binary))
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
    def from_function(
        cls, fn: Callable[[Any], object], components: Components, *, states: int | ByComponent[int] | None = None
    ) -> "MultistateSystem":
        """The system whose state is ``fn(working)``, or with `states`, ``fn({component: state})``.

        Parameters
        ----------
        fn : callable
            The structure function. It gives a whole number, which is 0 when every component is in state 0.
        components : int or iterable of labels
            The number of components, which are then 1..n, or their labels.
        states : int, mapping or sequence, optional
            The highest state :math:`M_c`, for all components or for each. Without it they are binary, and `fn` takes
            the frozenset of those that work.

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
        Exact results call `fn` on every state vector, once for all the levels. It is checked as in
        `System.from_function`.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

        Examples
        --------
        >>> ms.MultistateSystem.from_function(len, 2).decompose()
        (ms.System.from_paths([[1], [2]]), ms.System.from_paths([[1, 2]]))
        >>> ms.MultistateSystem.from_function(lambda x: min(x.values()), 2, states=3)({1: 3, 2: 2})
        2
        """
        if states is not None:
            return of_structure(OfFunction(fn, read_states(states, as_components(components))))
        box = BlackBox(fn, as_components(components), binary=False)
        if (lowest := box.state(frozenset())) == box.top:
            raise InputError(f"The system is constant: its state is {lowest} whichever components work.")
        if lowest:
            raise InputError(f"The state is {lowest} with {{}}, that is with every component failed; it must be 0.")
        limits.check("components", box.top, "The system has {} levels", None)
        return cls(System(BlackBoxLevel(box, level)) for level in range(1, box.top + 1))

    @classmethod
    def from_capacities(cls, capacities: _Amounts, demands: Iterable[Number] | None = None) -> "MultistateSystem":
        r"""The system whose state is the number of ascending demands that the total capacity meets.

        .. math:: \phi(x) \ge j \iff \sum_i c_i(x_i) \ge d_j.

        Parameters
        ----------
        capacities : mapping or sequence
            The capacities :math:`c_i`, none negative: by component, or a sequence for the components 1..n. Each is a
            list with the capacity in every state from 0 up, or one number for a binary component.
        demands : iterable of numbers, optional
            The demands :math:`d_j`, positive and strictly ascending. Without them, each performance that can occur is
            a state. Numbers are exact: 0.1 means 1/10, and ``1 / 3`` a third.

        Returns
        -------
        MultistateSystem
            It has one level for each demand.

        Raises
        ------
        InputError
            If a capacity falls as the state rises, the demands do not ascend, or one is never or always met.

        Notes
        -----
        A layer of the diagram has at most one node for each partial sum. With binary components, each level is a
        `weighted` system.

        References
        ----------
        Wu, J.-S. and Chen, R.-J. (1994). An algorithm for computing the reliability of weighted-k-out-of-n systems.
        *IEEE Transactions on Reliability* 43, 327–328.

        Examples
        --------
        >>> plant = ms.MultistateSystem.from_capacities([50, 30, 20], demands=[50, 80])
        >>> plant({3}), plant({2, 3}), plant({1, 2})
        (0, 1, 2)
        >>> ms.MultistateSystem.from_capacities({"a": [0, 30, 50], "b": 20}).performances
        (0, 20, 30, 50, 70)
        """
        amounts = read_amounts(capacities, "capacity")
        structure = OfPerformances(amounts, None if demands is None else as_demands(demands))
        structure.check_ends("all the capacities add up to")
        if demands is None or not _all_or_nothing(amounts):
            return of_structure(structure)
        weights = {label: values[1] for label, values in amounts.items()}
        return of_structure(structure, [System(Threshold(weights, demand)) for demand in structure.performances[1:]])

    @classmethod
    def from_expression(
        cls, expression: str, performances: _Amounts, *, demands: Iterable[Number] | None = None
    ) -> "MultistateSystem":
        r"""The system whose performance is an expression in those of its components.

        Parameters
        ----------
        expression : str
            Labels joined by ``+``, ``min(...)`` and ``max(...)``. A label may occur several times. Quote one with
            spaces or signs. The text is parsed, never run as Python.
        performances : mapping or sequence
            For each component, its performance in every state from 0 up, none negative; or one number for a binary
            component. Any that the expression does not name is irrelevant.
        demands : iterable of numbers, optional
            Positive and strictly ascending. The state is then the number of them that are met. Without them, each
            performance that can occur is a state. Numbers are exact: 0.1 means 1/10, and ``1 / 3`` a third.

        Returns
        -------
        MultistateSystem
            Its `performances` say what each state stands for.

        Raises
        ------
        InputError
            If the text is no expression, a performance falls as the state rises, or a demand is never or always met.

        Notes
        -----
        One diagram serves all the levels. Its width follows the number of distinct partial results, and not the
        number of state vectors.

        References
        ----------
        Lisnianski, A. and Levitin, G. (2003). *Multi-State System Reliability: Assessment, Optimization and
        Applications*. World Scientific.

        Examples
        --------
        >>> line = ms.MultistateSystem.from_expression("min(a + b, c)", {"a": [0, 2, 3], "b": [0, 3], "c": [0, 5]})
        >>> line.performances
        (0, 2, 3, 5)
        >>> line({"a": 2, "b": 0, "c": 1})
        2
        """
        amounts = read_amounts(performances, "performance")
        parsed = parse_performance(expression, tuple(amounts))
        structure = OfPerformances(amounts, None if demands is None else as_demands(demands), parsed, expression)
        structure.check_ends("the highest performance is")
        return of_structure(structure)

    @classmethod
    def from_flow(
        cls,
        graph: "nx.Graph",
        source: Hashable,
        sink: Hashable,
        demands: Iterable[Number] | None = None,
        *,
        capacity: str = "capacity",
    ) -> "MultistateSystem":
        r"""The system whose state is the number of ascending demands that the maximum flow meets.

        .. math:: \phi(x) \ge j \iff \min_K \sum_{e \in K} c_e(x_e) \ge d_j,

        where :math:`K` runs over the cuts between the source and the sink.

        Parameters
        ----------
        graph : networkx.Graph
            A graph, multigraph or digraph. The edges are the components, labelled as in `System.from_graph`.
        source, sink : node
            Where the flow enters and leaves.
        demands : iterable of numbers, optional
            The demands :math:`d_j`, positive and strictly ascending. Without them, each performance that can occur is
            a state. Numbers are exact: 0.1 means 1/10, and ``1 / 3`` a third.
        capacity : str
            The attribute that holds each edge's capacity :math:`c_e`: a list with one for every state from 0 up, or
            one number for a binary edge. Use ``math.inf`` for no bound.

        Returns
        -------
        MultistateSystem
            It has one level for each demand.

        Raises
        ------
        InputError
            If a capacity is missing, is negative or falls as the state rises, or a demand is never or always met.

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
        from mssig.systems.states.flow import OfFlow

        structure = OfFlow(graph, source, sink, None if demands is None else as_demands(demands), capacity)
        structure.check_ends("with every edge working the flow is")
        if demands is None or not _all_or_nothing(structure.by_state):
            return of_structure(structure)
        flows = [structure.carrying(structure.states, amount) for amount in structure.steps]
        return of_structure(structure, [System(flow, structure.states) for flow in flows])

    @cached_property
    def components(self) -> tuple[Label, ...]:
        """The labels, integers or strings."""
        return tuple(self._structure.states)

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    @property
    def m(self) -> int:
        """The highest state, which is the number of levels."""
        return self._structure.m

    @property
    def states(self) -> dict[Label, int]:
        """The highest state of each component."""
        return dict(self._structure.states)

    @property
    def performances(self) -> tuple[int | Fraction, ...]:
        """What each state 0..m stands for: a performance, the highest demand that is met, or else the state itself."""
        return tuple(int(value) if value.denominator == 1 else value for value in self._structure.performances)

    def decompose(self) -> tuple[System, ...]:
        r"""The ordered binary systems whose sum this is, level 1 first.

        .. math:: \phi_j(x) = 1 \iff \phi(x) \ge j, \qquad j = 1, \dots, m.

        Returns
        -------
        tuple of System
            The m levels, all on the same components. Once any component has more than two states, those are the
            indicators ``"c>=j"``, for every component c and j = 1..M_c.

        Notes
        -----
        Indicators are nested: ``"c>=2"`` implies ``"c>=1"``. A level on them can be called, compared, combined and
        asked for its minimal paths and cuts. Whatever would take them for independent or exchangeable is refused.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

        Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate
        systems made up of two-state components. Proposition 3.

        Examples
        --------
        >>> ms.MultistateSystem.from_capacities([1, 1], [1, 2]).decompose() == (ms.parallel(2), ms.series(2))
        True
        """
        return self._levels

    def minimal_path_vectors(self, level: int) -> list[dict[Label, int]]:
        r"""The least states of the components that keep the system at a level.

        .. math:: \phi(x) \ge j, \qquad \phi(y) < j \text{ for every other } y \le x.

        Parameters
        ----------
        level : int
            The level j, from 1 to m.

        Returns
        -------
        list of dict
            Each vector once, with the state of every component, in no promised order.

        Notes
        -----
        One diagram of all the vectors is built first. Each then takes time linear in n.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

        Examples
        --------
        >>> ms.MultistateSystem.from_capacities({"a": [0, 1, 2], "b": 1}).minimal_path_vectors(2)
        [{'a': 1, 'b': 1}, {'a': 2, 'b': 0}]
        """
        diagram = self._structure.level_diagram(as_whole(level, "The level", 1, self.m))
        return [{label: x[label] for label in self.components} for x in listed_vectors(minimal_vectors(diagram))]

    def minimal_cut_vectors(self, level: int) -> list[dict[Label, int]]:
        r"""The greatest states of the components that leave the system below a level.

        .. math:: \phi(x) < j, \qquad \phi(y) \ge j \text{ for every other } y \ge x.

        Parameters
        ----------
        level : int
            The level j, from 1 to m.

        Returns
        -------
        list of dict
            Each vector once, with the state of every component, in no promised order.

        Notes
        -----
        They are :math:`M - x` for the `minimal_path_vectors` x of the level's dual, and cost as much.

        References
        ----------
        Block, H. W. and Savits, T. H. (1982). A decomposition for multistate monotone systems. *Journal of Applied
        Probability* 19, 391–402.

        Examples
        --------
        >>> ms.MultistateSystem.from_capacities({"a": [0, 1, 2], "b": 1}).minimal_cut_vectors(2)
        [{'a': 1, 'b': 0}, {'a': 0, 'b': 1}]
        """
        dual = self._structure.level_diagram(as_whole(level, "The level", 1, self.m)).dual()
        states = self.states
        return [{label: states[label] - x[label] for label in states} for x in listed_vectors(minimal_vectors(dual))]

    def relabel(self, mapping: Mapping[Any, Label]) -> "MultistateSystem":
        """The same structure and performances, with other names for the components.

        Parameters
        ----------
        mapping : mapping
            The new label of each component that changes. All change at once, so two may swap.

        Returns
        -------
        MultistateSystem
            The system on the new labels, each in the place of the old one.

        Examples
        --------
        >>> ms.MultistateSystem.from_capacities([[0, 1, 2], 1]).relabel({1: "pump"}).states
        {'pump': 2, 2: 1}
        """
        names = new_names(mapping, self.components)
        levels = [level.relabel(names) for level in self._levels] if self._structure.is_binary else None
        return of_structure(renamed(self._structure, names), levels)

    def substitute(self, modules: Mapping[Any, System]) -> "MultistateSystem":
        """The system in which binary systems stand in the place of components, as in `System.substitute`.

        Parameters
        ----------
        modules : mapping
            The `System` that replaces each of some components.

        Returns
        -------
        MultistateSystem
            It has the same performances.

        Raises
        ------
        InputError
            If some component has more than two states, a key is not a component, or a value is not a `System`.

        Examples
        --------
        >>> ms.MultistateSystem.from_capacities([2, 1], [1, 3]).substitute({1: ms.parallel(["a", "b"])}).components
        ('a', 'b', 2)
        """
        if not self._structure.is_binary:
            raise InputError(
                "Modules replace components only where all have two states. Write the module into the expression of "
                "ms.MultistateSystem.from_expression, or into the function of from_function."
            )
        levels = [level.substitute(modules) for level in self._levels]
        whole = OfSystems(levels)
        return of_structure(Restated(whole, whole.states, self._structure.performances), levels)

    def __call__(self, working: Mapping[Any, int] | Iterable[Label]) -> int:
        states = self._structure.states
        is_set = self._structure.is_binary and isinstance(working, Mapping) and _lists_working(working)
        if hasattr(working, "items") and not is_set:
            return self._structure.state(read_vector(working, states))
        if not self._structure.is_binary:
            raise InputError(
                "A working set does not say which states the components are in. Give a dict with the state of each, "
                f"as in {dict(list(states.items())[:3])}."
            )
        labels = as_labels(working, "The working set")
        return sum(level(labels) for level in self._levels)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultistateSystem):
            return NotImplemented
        if self._structure.is_binary and other._structure.is_binary:
            return self._levels == other._levels
        return same_states(self._structure, other._structure)

    def __hash__(self) -> int:
        return hash(self._levels if self._structure.is_binary else frozenset(self.states.items()))

    def __repr__(self) -> str:
        if not self._structure.is_binary:
            highest = show_set((f"{label}: 0..{top}" for label, top in self.states.items()), 6)
            return f"<MultistateSystem on {self.n} components with the states {highest}>"
        if self.n > SPELLED_OUT:
            return f"<MultistateSystem of {self.m} levels on {self.n} components: {show_set(self.components, 6)}>"
        return f"ms.MultistateSystem.from_levels({list(self._levels)})"

    def _repr_html_(self) -> str:
        if not self._structure.is_binary:
            return described_states(self.states, self.performances if self.n <= SPELLED_OUT else None)
        return described(f"System of states 0..{self.m}", {f"level {j}:": x for j, x in enumerate(self._levels, 1)})

    @cached_property
    def _levels(self) -> tuple[System, ...]:
        structure = self._structure
        if structure.is_binary:
            return tuple(System(LevelSource(structure, j)) for j in range(1, self.m + 1))
        return tuple(IndicatorSystem(structure, j) for j in range(1, self.m + 1))


def of_structure(structure: Structure, levels: Sequence[System] | None = None) -> MultistateSystem:
    """The system of a structure. Where its components are binary, `levels` may describe its levels more closely."""
    system = object.__new__(MultistateSystem)
    vars(system)["_structure"] = structure
    if levels is not None:
        vars(system)["_levels"] = tuple(levels)
    return system


def structure_of(system: object) -> Structure:
    """The state of a binary or multistate system, as a function of the states of its components."""
    if isinstance(system, MultistateSystem):
        return system._structure
    return system.alone if isinstance(system, IndicatorSystem) else OfSystems([as_system(system)])


def real_components(system: Any) -> tuple[Label, ...]:
    """The components that have types and laws. For a level on indicators, they are those behind the indicators."""
    return tuple(system.structure.states if isinstance(system, IndicatorSystem) else system.components)


def has_multistate_components(system: object) -> bool:
    """Whether it is a system, or a level of one, in which some component has more than two states."""
    if isinstance(system, MultistateSystem):
        return not system._structure.is_binary
    return isinstance(system, IndicatorSystem)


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
    """The argument, if it is a binary system of binary components."""
    if has_multistate_components(system):
        raise needs_two_states()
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
    if any(map(has_multistate_components, systems)):
        raise needs_two_states()
    binary = [
        level
        for system in systems
        for level in (system.decompose() if isinstance(system, MultistateSystem) else [as_system(system)])
    ]
    components = union_of([system.components for system in binary])
    return [system.with_components(components) for system in binary]


def _all_or_nothing(amounts: Mapping[Label, Sequence[Fraction]]) -> bool:
    """Whether every component is binary, and gives nothing when it has failed."""
    return all(len(values) == 2 and values[0] == 0 for values in amounts.values())


def _lists_working(given: Mapping[Any, Any]) -> bool:
    """Whether a mapping gives no component the state 0. If all are binary, its keys are then those that work."""
    return not any(getattr(value, "ndim", 0) == 0 and value == 0 for value in given.values())
