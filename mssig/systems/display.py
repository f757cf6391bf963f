"""Systems as they appear in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from mssig.labels import Label, natural_key, show_set
from mssig.rationals import show_number

__all__ = ["SPELLED_OUT", "described", "described_states", "shortest_first"]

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
    rows = [["components", show_set(components)]]
    if links:
        rows.append(["links", links])
    if len(components) <= SPELLED_OUT:
        for name, level in levels.items():
            rows.append([f"{name} minimal paths".strip(), _first_few(level.minimal_paths())])
            rows.append([f"{name} minimal cuts".strip(), _first_few(level.minimal_cuts())])
    return Table("", [kind, f"n = {len(components)}"], rows).html()


def described_states(states: Mapping[Label, int], performances: Sequence[int | Fraction] | None) -> str:
    """An HTML table of the states of the components and, if they are given, of the system's performances."""
    from mssig.tabular import Table

    rows = [["components", show_set(f"{label}: 0..{top}" for label, top in states.items())]]
    if performances is not None:
        shown = ", ".join(show_number(value) for value in performances[:_MOST_SETS])
        if len(performances) > _MOST_SETS:
            shown += f" and {len(performances) - _MOST_SETS} more"
        rows.append(["performances", shown])
    return Table("", ["System of multistate components", f"n = {len(states)}"], rows).html()


def _first_few(sets: Iterable[Iterable[Label]]) -> str:
    shown = [show_set(members) for members in shortest_first(sets)]
    text = " ".join(shown[:_MOST_SETS])
    if len(shown) > _MOST_SETS:
        text += f" and {len(shown) - _MOST_SETS} more"
    return text
