"""Definitions that refer to one another, put in an order in which they can be built."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

__all__ = ["in_dependency_order", "show_cycle"]

T = TypeVar("T", bound=Hashable)

_MOST_SHOWN = 20


def in_dependency_order(
    roots: Iterable[T], needs: Callable[[T], Iterable[T]], cycle_error: Callable[[list[T]], Exception]
) -> Iterator[T]:
    """The roots and all that they need, each once and after its needs, depth first. It never recurses."""
    done: set[T] = set()
    for root in roots:
        trail = {} if root in done else {root: iter(needs(root))}
        stack = list(trail)
        while stack:
            for needed in trail[stack[-1]]:
                if needed in trail:
                    raise cycle_error(stack[stack.index(needed) :])
                if needed not in done:
                    trail[needed] = iter(needs(needed))
                    stack.append(needed)
                    break
            else:
                del trail[stack[-1]]
                done.add(stack[-1])
                yield stack.pop()


def show_cycle(names: list[str]) -> str:
    """A cycle as it appears in messages: ``a -> b -> a``."""
    shown = names if len(names) <= _MOST_SHOWN else [*names[:_MOST_SHOWN], "..."]
    return " -> ".join([*shown, names[0]])
