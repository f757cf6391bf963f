"""Systems as they appear in a notebook."""

from collections.abc import Iterable
from typing import Any

from mssig.labels import Label, natural_key, show_set

__all__ = ["SPELLED_OUT", "described", "shortest_first"]

SPELLED_OUT = 12  # components; a larger system is summarised, so that showing it builds nothing
_MOST_SETS = 24


def shortest_first(sets: Iterable[Iterable[Label]]) -> list[list[Label]]:
    """The sets as sorted lists, by size and then in natural order."""
    listed = (sorted(members, key=natural_key) for members in sets)
    return sorted(listed, key=lambda members: (len(members), [natural_key(label) for label in members]))


def described(kind: str, levels: dict[str, Any], links: str = "") -> str:
    """An HTML table of the components and, if they are few, of each level's minimal paths and cuts."""
    from mssig.tabular import Table

    components = next(iter(levels.values())).components
    rows = [["components", show_set(components)], *[["links", links]] * bool(links)]
    for name, level in levels.items() if len(components) <= SPELLED_OUT else ():
        for what, sets in (("paths", level.minimal_paths()), ("cuts", level.minimal_cuts())):
            shown = list(map(show_set, shortest_first(sets)))
            more = f" and {len(shown) - _MOST_SETS} more" * (len(shown) > _MOST_SETS)
            rows.append([f"{name} minimal {what}".strip(), " ".join(shown[:_MOST_SETS]) + more])
    return Table("", [kind, f"n = {len(components)}"], rows).html()
