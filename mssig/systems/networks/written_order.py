"""Graphs that list their edges as the user wrote them.

networkx lists edges node by node. A list of values may follow the rows of the user's table, or ``graph.edges``.
Both are right only if the two orders are one.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["has_written_order", "keep_written_order"]

_Ends = tuple[Hashable, Hashable]


def keep_written_order(graph: "nx.Graph", edges: Iterable[_Ends]) -> None:
    """Let ``graph.edges`` follow this order. Edges that are added later come last, and a copy has networkx's order."""
    plain: Any = type(graph.edges)
    view = _ordered_kind(plain)(graph)
    view.written = list(edges)
    view.ends = tuple if graph.is_directed() else frozenset
    graph.edges = view


def has_written_order(graph: "nx.Graph") -> bool:
    return isinstance(graph.edges, _InWrittenOrder)


class _InWrittenOrder:
    """A mixin for networkx's views of edges. `ends` makes a key of an edge's two nodes."""

    written: list[_Ends]
    ends: Any

    def __iter__(self) -> Iterator[Any]:
        places: dict[Hashable, list[int]] = {}
        for place, pair in enumerate(self.written):
            places.setdefault(self.ends(pair), []).append(place)
        seen: Counter[Hashable] = Counter()

        def place_of(edge: tuple[Any, ...]) -> int:
            """Parallel edges are in order already."""
            key = self.ends(edge[:2])
            seen[key] += 1
            parallel = places.get(key, [])
            return parallel[seen[key] - 1] if seen[key] <= len(parallel) else len(self.written)

        plain: Any = super()
        return iter(sorted(plain.__iter__(), key=place_of))

    def dataview(self, viewer: Any, nbunch: Any = None, *arguments: Any, **options: Any) -> Any:
        """What ``edges(...)`` and ``edges.data(...)`` give. The edges at given nodes keep networkx's order."""
        plain: Any = super()
        if nbunch is not None:
            return plain.dataview(viewer, nbunch, *arguments, **options)
        view = _ordered_kind(plain.dataview)(viewer, nbunch, *arguments, **options)
        vars(view).update(vars(self))
        return view

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self).__bases__[1], vars(self)), self.__getstate__()


@cache
def _ordered_kind(plain: type) -> Any:
    return type(plain.__name__, (_InWrittenOrder, plain), {})


def _blank(plain: type, order: dict[str, Any]) -> Any:
    """A view for `copy.deepcopy` to fill."""
    view = object.__new__(_ordered_kind(plain))
    vars(view).update(order)
    return view
