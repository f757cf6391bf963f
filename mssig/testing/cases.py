"""What an exhaustive search goes through. A case is plain data, which any executor can send to its workers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, ClassVar, TypeAlias

from mssig.signatures.realize import LARGEST_LISTED_ORDER, semicoherent_signatures, signature_count
from mssig.systems.families.catalogue import (
    LARGEST_ORDER,
    LARGEST_SHARED_ORDER,
    catalogue_tables,
    shared_tuples,
    system_of_table,
)
from mssig.systems.multistate import MultistateSystem

__all__ = ["SEARCHES", "Case", "Cases"]

#: One entry for each system: its signature, or its truth table and its order.
Case: TypeAlias = tuple[Any, ...]

# A system keeps its diagram and its counts, so the same one serves every tuple. Orders 1 to 5 have 7,768 in all.
_system = lru_cache(maxsize=2**13)(system_of_table)


@dataclass(frozen=True)
class Cases(ABC):
    """The cases for a claim with `arity` parameters."""

    arity: int
    largest_order: ClassVar[int]

    @abstractmethod
    def of_order(self, n: int) -> Iterator[Case]:
        """The cases whose largest system has n components."""

    @abstractmethod
    def count(self, n: int, most: int) -> int:
        """Their number. Counting may stop once it has passed `most`."""

    def arguments(self, case: Case) -> tuple[Any, ...]:
        """What the claim is called with."""
        return tuple(_system(table, n) for table, n in case)


class _Unrelated(Cases):
    """Each argument goes through its own list, whatever the others are."""

    @abstractmethod
    def members(self, n: int) -> Iterator[Any]: ...

    @abstractmethod
    def member_count(self, n: int) -> int: ...

    def of_order(self, n: int) -> Iterator[Case]:
        for sizes in self._sizes(n):
            # The first list is not held: at order 9 it has millions of signatures.
            others = [list(self.members(size)) for size in sizes[1:]]
            for first in self.members(sizes[0]):
                yield from product([first], *others)

    def count(self, n: int, most: int) -> int:
        counts = [self.member_count(size) for size in range(1, n + 1)]
        return pow(sum(counts), self.arity) - pow(sum(counts[:-1]), self.arity)

    def _sizes(self, n: int) -> list[tuple[int, ...]]:
        return sorted((sizes for sizes in product(range(1, n + 1), repeat=self.arity) if n in sizes), key=sum)


class _Systems(_Unrelated):
    largest_order = LARGEST_ORDER

    def members(self, n: int) -> Iterator[Any]:
        return ((table, n) for table in catalogue_tables(n).tolist())

    def member_count(self, n: int) -> int:
        return len(catalogue_tables(n))


class _Signatures(_Unrelated):
    largest_order = LARGEST_LISTED_ORDER

    def members(self, n: int) -> Iterator[Any]:
        return semicoherent_signatures(n)

    def member_count(self, n: int) -> int:
        return signature_count(n)

    def arguments(self, case: Case) -> tuple[Any, ...]:
        return case


class _Shared(Cases):
    largest_order = LARGEST_SHARED_ORDER

    def of_order(self, n: int) -> Iterator[Case]:
        for first, last_ones in self._groups(n):
            for last in last_ones:
                yield tuple((table, n) for table in (*first, last))

    def count(self, n: int, most: int) -> int:
        total = 0
        for _, last_ones in self._groups(n):
            total += len(last_ones)
            if total > most:
                break
        return total

    def _groups(self, n: int) -> Iterator[tuple[tuple[int, ...], list[int]]]:
        return shared_tuples(n, self.arity, nested=False)


class _Multistate(_Shared):
    def arguments(self, case: Case) -> tuple[Any, ...]:
        levels = super().arguments(case)
        return (MultistateSystem.from_levels(levels),) if self.arity == 1 else levels

    def _groups(self, n: int) -> Iterator[tuple[tuple[int, ...], list[int]]]:
        return shared_tuples(n, max(self.arity, 2), nested=True)


SEARCHES: dict[str, type[Cases]] = {
    "systems": _Systems,
    "signatures": _Signatures,
    "shared": _Shared,
    "multistate": _Multistate,
}
