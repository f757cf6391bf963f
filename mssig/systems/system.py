"""The binary system."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NoReturn

from mssig.diagrams.bdd import minimal_solutions
from mssig.diagrams.compiler import compile_together
from mssig.diagrams.diagram import Diagram
from mssig.diagrams.formula import Circuit, dual_of
from mssig.diagrams.products import counterexample
from mssig.diagrams.source import Source
from mssig.errors import InputError
from mssig.labels import (
    Components,
    Label,
    as_components,
    as_labels,
    check_known,
    in_natural_order,
    natural_key,
    show_set,
    union_of,
)
from mssig.systems.automaton import Automaton, Imbedding
from mssig.systems.blackbox import BlackBox, BlackBoxLevel, subsets
from mssig.systems.display import SPELLED_OUT, described, shortest_first
from mssig.systems.expression import parse_expression
from mssig.systems.monotone import check_monotone, sample_chains

__all__ = ["Immutable", "System", "common_diagrams", "diagram_of", "source_of", "works_without"]

_TABULATED = 7  # components, up to which the fingerprint is the whole truth table


class Immutable:
    """Refuses assignment. Constructors and cached properties write to ``vars(self)``."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; build a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; build a new one.")


class System(Immutable):
    """A semicoherent binary system: monotone, failed when no component works, and working when all do.

    Make one with a ``from_*`` method, a family such as `bridge`, or a reader. Systems are immutable. Calling
    one with the set of working components gives 0 or 1. ``a & b`` and ``a | b`` put two in series and in
    parallel, on the union of their components. ``a <= b`` says that b works whenever a does, and ``a == b``
    that they have the same components and the same structure function.

    The decision diagram is built when a result first needs it, so a system too large for one can still be
    evaluated and sampled.

    Attributes
    ----------
    components
        The labels, integers or strings.

    Examples
    --------
    >>> system = ms.System.from_expression("1 & (2 | 3)")
    >>> system({1, 3}), system({2, 3})
    (1, 0)
    >>> system
    ms.System.from_paths([[1, 2], [1, 3]])
    """

    components: tuple[Label, ...]
    _source: Source

    def __init__(self, source: Source, components: Components | None = None) -> None:
        """For the package's own use; `source` must be monotone."""
        if not isinstance(source, Source):
            raise InputError("Make a System with System.from_paths, from_expression or another from_* method.")
        if components is None and not source.variables:
            raise InputError("The system is constant: its structure names no component.")
        labels = as_components(source.variables if components is None else components)
        vars(self).update(_source=source, components=labels)
        check_known(source.variables, self._known, "The structure")
        if source.evaluate(frozenset()):
            raise InputError("The system is constant: it works with {}, that is with every component failed.")
        if not source.evaluate(self._known):
            raise InputError(f"The system is constant: it fails even with all of {show_set(labels)} working.")

    @classmethod
    def from_paths(cls, sets: Iterable[Iterable[Label]], *, components: Components | None = None) -> "System":
        """The system that works when every component of some set works. The sets need not be minimal.

        Examples
        --------
        >>> ms.System.from_paths([[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]]) == ms.bridge()
        True
        """
        return cls(_any_set(sets, "path"), components)

    @classmethod
    def from_cuts(cls, sets: Iterable[Iterable[Label]], *, components: Components | None = None) -> "System":
        """The system that fails when every component of some set has failed. The sets need not be minimal.

        Examples
        --------
        >>> ms.System.from_cuts([[1], [2, 3]])
        ms.System.from_paths([[1, 2], [1, 3]])
        """
        return cls(dual_of(_any_set(sets, "cut")), components)

    @classmethod
    def from_expression(cls, expression: str, *, components: Components | None = None) -> "System":
        """The system that works when the expression is true. The text is parsed, never run as Python.

        Write ``&``, ``and`` or ``min(...)`` for series; ``|``, ``or`` or ``max(...)`` for parallel; and
        ``atleast(k, ...)`` for a vote. Whole numbers are integer labels. Quote a label with spaces or signs.

        Examples
        --------
        >>> ms.System.from_expression("'main valve' and atleast(2, a, b, c)").components
        ('a', 'b', 'c', 'main valve')
        """
        return cls(parse_expression(expression), components)

    @classmethod
    def from_function(cls, fn: Callable[[frozenset[Any]], Any], components: Components) -> "System":
        """The system whose state is ``fn(working)``, for the frozenset of working components.

        Exact results call `fn` on all 2^n sets. Up to 16 components that happens now, and `InputError` names
        any breach of monotonicity. A larger function is only probed until an exact result is asked for.

        Examples
        --------
        >>> ms.System.from_function(lambda working: len(working) >= 2, 3) == ms.k_out_of_n(2, 3)
        True
        """
        return cls(BlackBoxLevel(BlackBox(fn, as_components(components), binary=True), 1))

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        terminals: Iterable[Hashable] | None = None,
        *,
        failing: str = "edges",
        perfect: Iterable[Hashable] | None = None,
    ) -> "System":
        """The system that works while the terminals of a network are connected.

        Parameters
        ----------
        graph
            A networkx graph, multigraph or digraph. An edge is labelled by its attribute ``component``, or
            else ``"u-v"`` (``"u->v"`` in a digraph), with ``#2``, ``#3``, ... for parallel edges. They are
            in the graph's order, or in natural order if all have the attribute. A node is
            its own label; one that is neither an integer nor a string is known by its text. An adjacency
            matrix stands for the graph on 0..n-1, or on a data frame's columns, with one edge for each entry
            that is not 0; it is directed unless it is symmetric.
        terminals
            The nodes to connect, all of them by default. In a digraph: the source, then the sink.
        failing
            Which parts are the components: ``"edges"``, ``"nodes"`` or ``"both"``.
        perfect
            The nodes that never fail: the terminals by default, ``()`` for none.

        Examples
        --------
        >>> import networkx as nx
        >>> ms.System.from_graph(nx.cycle_graph(3), terminals=[0, 1])
        ms.System.from_paths([['0-1'], ['0-2', '1-2']])
        """
        from mssig.systems.networks.connectivity import connectivity_of

        return cls(*connectivity_of(graph, terminals, failing, perfect))

    @classmethod
    def from_automaton(cls, n: Components, start: Hashable, step: Callable[[Any, bool], Hashable]) -> "System":
        """The system of a Markov chain imbedding, which reads the components 1..n in turn.

        ``step(state, works)`` gives the next state, any hashable value, or None for system failure.

        Examples
        --------
        >>> step = lambda run, works: 0 if works else run + 1 if run < 1 else None
        >>> ms.System.from_automaton(6, 0, step) == ms.consecutive(2, 6)
        True
        """
        if not callable(step):
            raise InputError(f"step must be a function of (state, works), not {step!r}.")
        source = Imbedding(Automaton(start, step), as_components(n))
        check_monotone(source)
        return cls(source)

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    @property
    def is_coherent(self) -> bool:
        """Whether every component is relevant."""
        return len(self._diagram.support()) == self.n

    def minimal_paths(self) -> Iterator[frozenset[Label]]:
        """The minimal sets whose working keeps the system working, one at a time."""
        return minimal_solutions(self._diagram).solutions()

    def minimal_cuts(self) -> Iterator[frozenset[Label]]:
        """The minimal sets whose failure fails the system, one at a time."""
        return minimal_solutions(self._diagram.dual()).solutions()

    def dual(self) -> "System":
        """The system whose paths are this one's cuts."""
        return System(dual_of(self._source), self.components)

    def with_components(self, components: Components) -> "System":
        """The same structure on more components, or in another order. The new ones are irrelevant.

        Examples
        --------
        >>> ms.series(2).with_components(3)
        ms.System.from_paths([[1, 2]], components=[1, 2, 3])
        """
        labels = as_components(components)
        return self if labels == self.components else System(self._source, labels)

    def __call__(self, working: Iterable[Label]) -> int:
        labels = frozenset(as_labels(working, "The working set"))
        check_known(labels, self._known, "The working set")
        return int(self._source.evaluate(labels))

    def __and__(self, other: "System") -> "System":
        return self._combined(other, Circuit.all_of) if isinstance(other, System) else NotImplemented

    def __or__(self, other: "System") -> "System":
        return self._combined(other, Circuit.any_of) if isinstance(other, System) else NotImplemented

    def __le__(self, other: "System") -> bool:
        return works_without(self, other) is None if isinstance(other, System) else NotImplemented

    def __lt__(self, other: "System") -> bool:
        return self <= other and not other <= self if isinstance(other, System) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        alike = self._known == other._known and self._fingerprint == other._fingerprint
        return alike and (self.n <= _TABULATED or other <= self <= other)

    def __hash__(self) -> int:
        return hash((self._known, self._fingerprint))

    def __repr__(self) -> str:
        if self.n > SPELLED_OUT:
            return f"<System of {self.n} components: {show_set(self.components, 6)}>"
        paths = shortest_first(self.minimal_paths())
        implied = list(self.components) == sorted(set().union(*paths), key=natural_key)
        return f"ms.System.from_paths({paths}{'' if implied else f', components={list(self.components)}'})"

    def _repr_html_(self) -> str:
        return described("System", {"": self})

    def __getstate__(self) -> dict[str, Any]:
        return {"components": self.components, "_source": self._source}

    def _combined(self, other: "System", gate: Callable[[Circuit, list[int]], int]) -> "System":
        circuit = Circuit()
        output = gate(circuit, [circuit.include(self._source), circuit.include(other._source)])
        return System(circuit.formula(output), union_of([self.components, other.components]))

    @cached_property
    def _known(self) -> frozenset[Label]:
        return frozenset(self.components)

    @cached_property
    def _diagram(self) -> Diagram:
        return compile_together([self._source], self.components)[0]

    @cached_property
    def _fingerprint(self) -> tuple[bool, ...]:
        """Values on sets that depend only on the components: equal systems share them, most others do not."""
        if self.n <= _TABULATED:
            return tuple(map(self._source.evaluate, subsets(in_natural_order(self.components))))
        return tuple(self._source.evaluate(s) for chain in sample_chains(self.components, 6, 8) for s in chain)


def source_of(system: System) -> Source:
    """The description that the system was made from."""
    return system._source


def diagram_of(system: System) -> Diagram:
    """The system's diagram, with one layer for each component, in the order that suits it."""
    return system._diagram


def common_diagrams(systems: Sequence[System]) -> list[Diagram]:
    """The systems' diagrams on the union of their components, all in one order."""
    orders = {vars(system)["_diagram"].variables if "_diagram" in vars(system) else None for system in systems}
    if len(systems) == 1 or (len(orders) == 1 and None not in orders):
        return [system._diagram for system in systems]
    components = union_of([system.components for system in systems])
    diagrams = compile_together([system._source for system in systems], components)
    for system, diagram in zip(systems, diagrams, strict=True):
        if system.n == len(components):
            vars(system).setdefault("_diagram", diagram)
    return diagrams


def works_without(system: System, other: System) -> frozenset[Label] | None:
    """A minimal working set with which `system` works while `other` does not, or None."""
    if system._source.implies(other._source):
        return None
    return counterexample(*common_diagrams([system, other]))


def _any_set(sets: Iterable[Iterable[Label]], kind: str) -> Source:
    """The formula that holds when all the variables of one of the sets do."""
    if isinstance(sets, str) or not isinstance(sets, Iterable):
        raise InputError(f"Give the {kind} sets as a list of lists, such as [[1, 2], [3]], not {sets!r}.")
    circuit, gates = Circuit(), []
    for number, members in enumerate(sets, 1):
        if not (labels := as_labels(members, f"The {kind} set number {number}")):
            raise InputError(f"The {kind} set number {number} is empty, which makes the system constant.")
        gates.append(circuit.all_of(map(circuit.variable, labels)))
    if not gates:
        raise InputError(f"There are no {kind} sets, which makes the system constant.")
    return circuit.formula(circuit.any_of(gates))
