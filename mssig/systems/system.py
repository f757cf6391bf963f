"""The binary system."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias, cast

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
from mssig.systems.composition import by_label, new_names, relabelled, substituted
from mssig.systems.display import SPELLED_OUT, described, shortest_first
from mssig.systems.expression import parse_expression
from mssig.systems.minimal_sets import MinimalSets
from mssig.systems.monotone import check_monotone, sample_chains

if TYPE_CHECKING:
    import networkx as nx
    from numpy.typing import ArrayLike

__all__ = ["Failing", "Immutable", "System", "common_diagrams", "diagram_of", "source_of", "works_without"]

#: The parts of a network that are its components.
Failing: TypeAlias = Literal["edges", "nodes", "both"]

_TABULATED = 7  # components, up to which the fingerprint is the whole truth table


class Immutable:
    """Refuses assignment. Constructors and cached properties write to ``vars(self)``."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; build a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; build a new one.")


class _Default(str):
    """A default that can be told from the same word when the caller gives it."""

    __slots__ = ()


_EDGES_BY_DEFAULT = cast(Failing, _Default("edges"))


class System(Immutable):
    r"""A semicoherent binary system: monotone, failed when no component works, and working when all do.

    Its structure function gives the state for each set :math:`A` of working components out of :math:`C`:

    .. math:: \phi(\emptyset) = 0, \qquad \phi(C) = 1, \qquad \phi(A) \le \phi(B) \text{ for } A \subseteq B.

    Make one with a ``from_*`` method, a family such as `bridge`, or a reader. Systems are immutable. Calling one with
    the set of working components gives 0 or 1. ``a & b`` and ``a | b`` put two in series and in parallel, on the
    union of their components. ``a <= b`` says that b works whenever a does, and ``a == b`` that they have the same
    components and the same structure function.

    Attributes
    ----------
    components : tuple
        The labels, integers or strings.

    Notes
    -----
    The decision diagram is built when a result first needs it, so a system too large for one can still be evaluated
    and sampled.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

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
        r"""The system that works when every component of some set works.

        .. math:: \phi(A) = 1 \iff P \subseteq A \text{ for some path set } P.

        Parameters
        ----------
        sets : iterable of iterables of labels
            The path sets. They need not be minimal.
        components : int or iterable of labels, optional
            All the components, in order, or a number n for 1..n. By default, those that are named, in natural order.
            Any others are irrelevant.

        Returns
        -------
        System
            The system with these paths.

        Raises
        ------
        InputError
            If there are no sets, or one is empty or names an unknown component.

        Notes
        -----
        The sets are kept as a formula, which costs their total size to evaluate. Its diagram may be exponentially
        larger.

        References
        ----------
        Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability
        Models*. Holt, Rinehart and Winston.

        Examples
        --------
        >>> ms.System.from_paths([[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]]) == ms.bridge()
        True
        """
        return cls(_any_set(sets, "path"), components)

    @classmethod
    def from_cuts(cls, sets: Iterable[Iterable[Label]], *, components: Components | None = None) -> "System":
        r"""The system that fails when every component of some set has failed.

        .. math:: \phi(A) = 0 \iff K \cap A = \emptyset \text{ for some cut set } K.

        Parameters
        ----------
        sets : iterable of iterables of labels
            The cut sets. They need not be minimal.
        components : int or iterable of labels, optional
            All the components, in order, or a number n for 1..n. By default, those that are named, in natural order.
            Any others are irrelevant.

        Returns
        -------
        System
            The system with these cuts.

        Raises
        ------
        InputError
            If there are no sets, or one is empty or names an unknown component.

        Notes
        -----
        It is the dual of `from_paths` on the same sets, and costs as much.

        References
        ----------
        Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability
        Models*. Holt, Rinehart and Winston.

        Examples
        --------
        >>> ms.System.from_cuts([[1], [2, 3]])
        ms.System.from_paths([[1, 2], [1, 3]])
        """
        return cls(dual_of(_any_set(sets, "cut")), components)

    @classmethod
    def from_expression(cls, expression: str, *, components: Components | None = None) -> "System":
        """The system that works when the expression is true. The text is parsed, never run as Python.

        Parameters
        ----------
        expression : str
            Write ``&``, ``and`` or ``min(...)`` for series; ``|``, ``or`` or ``max(...)`` for parallel; and
            ``atleast(k, ...)`` for a vote. ``&`` binds more tightly than ``|``. Whole numbers are integer labels.
            Quote a label with spaces or signs.
        components : int or iterable of labels, optional
            All the components, in order, or a number n for 1..n. By default, those that are named, in natural order.
            Any others are irrelevant.

        Returns
        -------
        System
            The system in which each label is true while that component works.

        Raises
        ------
        InputError
            If the text is no expression, or has a negation. The message gives the position.

        Notes
        -----
        The diagram is built gate by gate, in the best of several orders of the components. It may be exponentially
        larger than the text.

        References
        ----------
        Bryant, R. E. (1986). Graph-based algorithms for Boolean function manipulation. *IEEE Transactions on
        Computers* 35, 677–691.

        Examples
        --------
        >>> ms.System.from_expression("'main valve' and atleast(2, a, b, c)").components
        ('a', 'b', 'c', 'main valve')
        """
        return cls(parse_expression(expression), components)

    @classmethod
    def from_function(cls, fn: Callable[[frozenset[Any]], object], components: Components) -> "System":
        """The system whose state is ``fn(working)``, for the frozenset of working components.

        Parameters
        ----------
        fn : callable
            The structure function. It gives 0 or 1, or a truth value.
        components : int or iterable of labels
            The number of components, which are then 1..n, or their labels.

        Returns
        -------
        System
            The system with this structure function.

        Raises
        ------
        InputError
            If the function is constant, gives another value, or is not monotone. The message names a breach.

        Notes
        -----
        Exact results call `fn` on all :math:`2^n` sets. Up to 16 components that happens at once, and the function is
        checked in full. A larger function is only probed until an exact result is asked for.

        Examples
        --------
        >>> ms.System.from_function(lambda working: len(working) >= 2, 3) == ms.k_out_of_n(2, 3)
        True
        """
        return cls(BlackBoxLevel(BlackBox(fn, as_components(components), binary=True), 1))

    @classmethod
    def from_graph(
        cls,
        graph: "nx.Graph | ArrayLike | str",
        terminals: Iterable[Hashable] | None = None,
        *,
        failing: Failing = _EDGES_BY_DEFAULT,
        perfect: Iterable[Hashable] | None = None,
        sources: Iterable[Hashable] | None = None,
    ) -> "System":
        r"""The system that works while the terminals of a network are connected.

        .. math:: \phi(A) = 1 \iff \text{all terminals lie in one connected part of } G[A],

        where :math:`G[A]` is the graph without its failed components. In a digraph, a directed path must lead from
        the first terminal to each of the others. With `sources`, each terminal must be reached from one of them.

        Parameters
        ----------
        graph : networkx.Graph, array_like or str
            A networkx graph, multigraph or digraph. An edge is labelled by its attribute ``component``, or else
            ``"u-v"`` (``"u->v"`` in a digraph), with ``#2``, ``#3``, ... for parallel edges. A node is labelled by
            the same attribute, or else by itself or its text; if that is an edge's label, the nodes become
            ``"node 1"``, ... Parts with the same ``component`` fail together, so two opposite arcs with one
            component are a two-way link.

            An adjacency matrix stands for the graph on 0..n-1, or on a data frame's columns, with one edge for each
            entry that is not 0, infinite or NaN; it is directed unless it is symmetric.

            Text such as ``"s -- 1:2 -- 3 -- t"`` links each node of a group to each of the next. Commas separate
            chains, and ``-+`` is an arc. If it has ``s`` and ``t``, then by default they are the terminals and the
            nodes fail.
        terminals : iterable of nodes, optional
            The nodes to connect, all of them by default. In a digraph: the source, then the sinks.
        failing : {"edges", "nodes", "both"}
            Which parts are the components.
        perfect : iterable of nodes, optional
            The nodes that never fail: the terminals and the sources by default, ``()`` for none.
        sources : iterable of nodes, optional
            Nodes of which any one can supply a terminal. The terminals are then all other nodes by default.

        Returns
        -------
        System
            Its components are the nodes that can fail, and then the edges. These are in the graph's order, or in
            natural order if all have a ``component``. If `read_graph` made the graph from a table (and it was not
            copied since), they are in the table's order, unless their components are numbered.

        Raises
        ------
        InputError
            If a name fits no node or several, or the terminals are not connected even when everything works.

        Notes
        -----
        The diagram's width is exponential in the largest frontier: the number of nodes that lie between the parts
        already read and the rest. For a network of bounded frontier, its size is linear in the number of components.

        References
        ----------
        Hardy, G., Lucet, C. and Limnios, N. (2007). K-terminal network reliability measures with binary decision
        diagrams. *IEEE Transactions on Reliability* 56, 506–515.

        Examples
        --------
        >>> import networkx as nx
        >>> ms.System.from_graph(nx.cycle_graph(3), terminals=[0, 1])
        ms.System.from_paths([['0-1'], ['0-2', '1-2']])
        >>> ms.System.from_graph("s -- 1:2 -- 3 -- t")
        ms.System.from_paths([[1, 3], [2, 3]])
        """
        from mssig.systems.networks.roles import connectivity_of

        stated = None if failing is _EDGES_BY_DEFAULT else failing
        return cls(*connectivity_of(graph, terminals, stated, perfect, sources))

    @classmethod
    def from_automaton(cls, n: Components, start: Hashable, step: Callable[[Any, bool], Hashable]) -> "System":
        r"""The system of a Markov chain imbedding, which reads the components 1..n in turn.

        .. math:: s_0 = \text{start}, \qquad s_i = \text{step}(s_{i-1}, x_i),

        where :math:`x_i` says whether component i works. The system works if no state is None.

        Parameters
        ----------
        n : int or iterable of labels
            The number of components, which are then 1..n, or their labels in the order of reading.
        start : hashable
            The state before the first component.
        step : callable
            ``step(state, works)`` gives the next state, any hashable value, or None for system failure.

        Returns
        -------
        System
            The system that the automaton recognises.

        Raises
        ------
        InputError
            If the structure is constant or not monotone, or a state cannot be hashed.

        Notes
        -----
        A layer of the diagram has at most one node for each state. Monotonicity is checked at once, over pairs of
        states.

        References
        ----------
        Koutras, M. V. (1996). On a Markov chain approach for the study of reliability structures. *Journal of Applied
        Probability* 33, 357–367.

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

    def minimal_paths(self, *, max_size: int | None = None) -> MinimalSets:
        r"""The minimal sets whose working keeps the system working, one at a time.

        .. math:: \phi(P) = 1, \qquad \phi(P \setminus \{i\}) = 0 \text{ for every } i \in P.

        Parameters
        ----------
        max_size : int, optional
            Only the sets with at most so many components.

        Returns
        -------
        collection of frozenset
            Each minimal path set once, in no promised order, and all of them on every pass. It has ``len()``,
            ``in``, ``next()`` and ``.count_by_size()``, a dict that also holds counts too large for ``len()``.
            To take them in several pieces, as with ``itertools.islice``, call ``iter()`` on it first.

        Notes
        -----
        One diagram of all the sets is built first, and the counts come from it. Each set then takes time linear in n.

        References
        ----------
        Rauzy, A. (1993). New algorithms for fault trees analysis. *Reliability Engineering & System Safety* 40,
        203–211. doi:10.1016/0951-8320(93)90060-C

        Examples
        --------
        >>> sorted(sorted(path) for path in ms.bridge().minimal_paths())
        [[1, 2], [1, 3, 5], [2, 3, 4], [4, 5]]
        """
        return MinimalSets(self._diagram, max_size)

    def minimal_cuts(self, *, max_size: int | None = None) -> MinimalSets:
        r"""The minimal sets whose failure fails the system, one at a time.

        .. math:: \phi(C \setminus K) = 0, \qquad \phi((C \setminus K) \cup \{i\}) = 1 \text{ for every } i \in K.

        Parameters
        ----------
        max_size : int, optional
            Only the sets with at most so many components.

        Returns
        -------
        collection of frozenset
            Each minimal cut set once, in no promised order, and all of them on every pass. It has ``len()``,
            ``in``, ``next()`` and ``.count_by_size()``, a dict that also holds counts too large for ``len()``.
            To take them in several pieces, as with ``itertools.islice``, call ``iter()`` on it first.

        Notes
        -----
        They are the `minimal_paths` of the dual, and cost as much.

        References
        ----------
        Rauzy, A. (1993). New algorithms for fault trees analysis. *Reliability Engineering & System Safety* 40,
        203–211. doi:10.1016/0951-8320(93)90060-C

        Examples
        --------
        >>> sorted(sorted(cut) for cut in ms.bridge().minimal_cuts())
        [[1, 3, 5], [1, 4], [2, 3, 4], [2, 5]]
        >>> len(ms.k_out_of_n(20, 40).minimal_cuts())
        131282408400
        """
        return MinimalSets(self._diagram.dual(), max_size)

    def dual(self) -> "System":
        r"""The system whose paths are this one's cuts.

        .. math:: \phi^D(A) = 1 - \phi(C \setminus A).

        Returns
        -------
        System
            The dual, on the same components. Its signature is this one's in reverse.

        Notes
        -----
        No diagram is built.

        References
        ----------
        Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability
        Models*. Holt, Rinehart and Winston.

        Examples
        --------
        >>> ms.k_out_of_n(2, 5).dual() == ms.k_out_of_n(4, 5)
        True
        """
        return System(dual_of(self._source), self.components)

    def with_components(self, components: Components) -> "System":
        r"""The same structure on more components, or in another order. The added ones are irrelevant.

        .. math:: \phi'(A) = \phi(A \cap C).

        Parameters
        ----------
        components : int or iterable of labels
            The labels, or a number n for 1..n. They include all that the structure names.

        Returns
        -------
        System
            The system on these components, in this order.

        Raises
        ------
        InputError
            If a component that the structure names is missing.

        Examples
        --------
        >>> ms.series(2).with_components(3)
        ms.System.from_paths([[1, 2]], components=[1, 2, 3])
        """
        labels = as_components(components)
        return self if labels == self.components else System(self._source, labels)

    def relabel(self, mapping: Mapping[Any, Label]) -> "System":
        r"""The same structure with other names for its components.

        .. math:: \phi'(\sigma(A)) = \phi(A).

        Parameters
        ----------
        mapping : mapping
            The new label :math:`\sigma(c)` of each component that changes. All change at once, so two may swap.

        Returns
        -------
        System
            The system on the new labels, each in the place of the old one.

        Raises
        ------
        InputError
            If a key is not a component, or two components would get the same label.

        Notes
        -----
        No diagram is built.

        Examples
        --------
        >>> ms.System.from_expression("1 & (2 | 3)").relabel({1: 3, 3: 1})
        ms.System.from_paths([[1, 3], [2, 3]], components=[3, 2, 1])
        """
        names = new_names(mapping, self.components)
        return System(relabelled(self._source, names), list(names.values()))

    def substitute(self, modules: Mapping[Any, "System"]) -> "System":
        r"""The system in which whole systems stand in the place of components.

        .. math:: \phi'(x) = \phi(\chi_1(x), \dots, \chi_n(x)),

        where :math:`\chi_c` is the module that replaces c, or :math:`x_c` if none does.

        Parameters
        ----------
        modules : mapping
            The `System` that replaces each of some components. All are replaced at once. A label that two modules
            have, or a module and the rest of the system, is one shared component; `relabel` makes separate copies.

        Returns
        -------
        System
            Each module's components stand in the place of the one that it replaces.

        Raises
        ------
        InputError
            If a key is not a component, or a value is not a `System`.

        Notes
        -----
        No diagram is built. With modules that share nothing, the widths of the diagrams at most multiply.

        References
        ----------
        Birnbaum, Z. W. and Esary, J. D. (1965). Modules of coherent binary systems. *Journal of the Society for
        Industrial and Applied Mathematics* 13, 444–462.

        Examples
        --------
        >>> ms.series(["pump", "valve"]).substitute({"pump": ms.parallel(["a", "b"])})
        ms.System.from_paths([['a', 'valve'], ['b', 'valve']])
        """
        given = by_label(modules, self.components, "The mapping of modules")
        for label, module in given.items():
            if not isinstance(module, System):
                raise InputError(f"The module for component {label!r} must be a binary System, not {module!r}.")
        parts = (given[label].components if label in given else [label] for label in self.components)
        components = dict.fromkeys(label for part in parts for label in part)
        sources = {label: module._source for label, module in given.items()}
        return System(substituted(self._source, sources), list(components))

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
        if implied:
            return f"ms.System.from_paths({paths})"
        return f"ms.System.from_paths({paths}, components={list(self.components)})"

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
    circuit = Circuit()
    gates = []
    for number, members in enumerate(sets, 1):
        if not (labels := as_labels(members, f"The {kind} set number {number}")):
            raise InputError(f"The {kind} set number {number} is empty, which makes the system constant.")
        gates.append(circuit.all_of(map(circuit.variable, labels)))
    if not gates:
        raise InputError(f"There are no {kind} sets, which makes the system constant.")
    return circuit.formula(circuit.any_of(gates))
