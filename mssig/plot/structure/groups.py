"""A system as nested groups of blocks: from its own description, its minimal paths or its minimal cuts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal

from mssig.analysis.reliability.paths import minimal_path_count
from mssig.diagrams.formula import Formula
from mssig.diagrams.source import Source
from mssig.errors import TooLargeError
from mssig.labels import Label, natural_key
from mssig.systems.display import SPELLED_OUT, shortest_first
from mssig.systems.system import System, source_of
from mssig.systems.threshold import Threshold

__all__ = ["Group", "descriptions"]

_LISTED = 500  # sets


@dataclass(eq=False)
class Group:
    """Blocks in series or in parallel. A `vote` says how many of the parallel ones must work."""

    kind: Literal["series", "parallel"]
    parts: list["Group | Label"]
    vote: str = ""
    weights: dict[Label, int] = field(default_factory=dict)
    unlisted: int = 0

    def components(self) -> set[Label]:
        """Those that are listed anywhere inside."""
        found: set[Label] = set()
        seen, waiting = {self}, [self]
        while waiting:
            for part in waiting.pop().parts:
                if not isinstance(part, Group):
                    found.add(part)
                elif part not in seen:
                    seen.add(part)
                    waiting.append(part)
        return found


def descriptions(system: System) -> Iterator[tuple[Group, str]]:
    """Ways to draw the system, each with a caption. A large system that describes itself needs no diagram."""
    described = _described(source_of(system))
    if described is not None:
        yield described, ""
    if described is None or system.n <= SPELLED_OUT:
        with suppress(TooLargeError):
            yield _of_sets(system, "parallel", "series"), "Minimal paths in parallel"
            yield _of_sets(system.dual(), "series", "parallel"), "Minimal cuts in series"


def _of_sets(system: System, outer: Literal["series", "parallel"], inner: Literal["series", "parallel"]) -> Group:
    sets = shortest_first(islice(system.minimal_paths(), _LISTED))
    unlisted = minimal_path_count(system) - _LISTED if len(sets) == _LISTED else 0
    parts: list[Group | Label] = [Group(inner, list(members)) if len(members) > 1 else members[0] for members in sets]
    return Group(outer, parts, unlisted=unlisted)


def _gate(k: int, parts: list[Group | Label]) -> Group:
    if k == len(parts):
        return Group("series", parts)
    return Group("parallel", parts, f"{k}/{len(parts)}" if k > 1 else "")


def _described(source: Source) -> Group | None:
    if isinstance(source, Threshold):
        weights = {label: weight for label, weight in source.weights.items() if weight}
        if len(distinct := set(weights.values())) == 1:
            return _gate(-(-source.threshold // distinct.pop()), list(weights))
        return Group("parallel", list(weights), f"≥ {source.threshold}", weights)
    if not isinstance(source, Formula):
        return None
    built: list[Group | Label] = []
    for kind, value, inputs in source.gates:
        if kind == "variable":
            built.append(value)
        elif kind == "source" and (inner := _described(value)) is not None:
            built.append(inner)
        elif kind == "atleast" and inputs:
            group = _gate(value, [built[i] for i in inputs])
            if not group.vote:  # a series of series is one series
                merged = (x.parts if _is_like(x, group) else [x] for x in group.parts)  # type: ignore[union-attr]
                group.parts = list(dict.fromkeys(part for parts in merged for part in parts))
            if not any(isinstance(part, Group) for part in group.parts):
                group.parts.sort(key=natural_key)
            built.append(group)
        else:
            return None
    return built[-1] if isinstance(built[-1], Group) else Group("series", [built[-1]])


def _is_like(part: Group | Label, group: Group) -> bool:
    # Without a bound, a chain of gates would be copied once for each of them.
    return isinstance(part, Group) and part.kind == group.kind and not part.vote and len(part.parts) < _LISTED
