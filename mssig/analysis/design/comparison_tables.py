"""A comparison laid out as tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mssig.analysis.orders.iid import ORDERS
from mssig.labels import show_set
from mssig.tabular import Table, method_note, table_of

__all__ = ["tables_of"]

_NUMBERS = {
    "components": "components",
    "minimal_paths": "minimal paths",
    "reliability": "reliability",
    "mean_lifetime": "mean life",
    "cost_rate": "cost rate",
}
_ARRAYS = {
    "Signatures": {"signature": "s", "tail_signature": "tail", "minimal_signature": "minimal"},
    "Survival signatures": {"survival_signature": ""},
    "Importance": {"birnbaum": "Birnbaum", "structural_importance": "structural", "barlow_proschan": "B–P"},
}
_SENSES = {"": "every i.i.d. law", "signature": "signatures", "law": "the given law"}
_LONGEST_FORMULA = 100  # characters


def tables_of(comparison: Any) -> Iterator[Table]:
    """The tables of a `Comparison`, followed by those of its levels."""
    names, measures = comparison.names, comparison.measures
    header = ["order", "for", f"{names[0]} <= {names[1]}", f"{names[1]} <= {names[0]}"]
    yield Table("Orders", header, [[*_order(key), *map(bool, pair)] for key, pair in comparison.orders.items()])
    rows = [[label, *measures[name]] for name, label in _NUMBERS.items() if name in measures]
    rows += [[f"preserves {kind}", *map(bool, pair)] for kind, pair in comparison.ageing.items()]
    found = [value for name in ("mean_lifetime", "cost_rate") for value in measures.get(name, ())]
    sampled: dict[str, Any] = max(
        (x.attrs for x in found if hasattr(x, "attrs")), key=lambda attrs: attrs["standard_error"], default={}
    )
    yield Table("Measures", ["", *names], rows, method_note(sampled), uniform=False)
    if formulas := list(_formulas(comparison)):
        yield Table("Structures", ["design", "form", "written out"], formulas)
    if comparison.precedence is not None:
        outcomes = [f"{names[0]} fails first", "together", f"{names[1]} fails first"]
        yield table_of(comparison.precedence.assign_coords(outcome=outcomes).rename("probability"), "Shared components")
    for title, parts in _ARRAYS.items():
        columns = {
            f"{label} {name}".strip(): array
            for key, label in parts.items()
            for name, array in zip(names, measures.get(key, (None, None)), strict=True)
            if array is not None
        }
        if columns:
            yield _side_by_side(title, columns)
    for j, level in enumerate(comparison.levels, 1):
        yield from (replace(table, title=f"Level {j}: {table.title.lower()}") for table in tables_of(level))


def _order(key: str) -> tuple[str, str]:
    order, _, sense = key.partition(" ")
    if order in ORDERS:
        return order, _SENSES[sense]
    return ("dominance", "survival signatures") if order == "survival" else (key, "joint signatures")


def _formulas(comparison: Any) -> Iterator[list[str]]:
    for i, name in enumerate(comparison.names):
        if (matrix := comparison.measures.get("path_incidence", (None, None))[i]) is not None:
            paths = " ".join(show_set(matrix["component"].values[row == 1].tolist()) for row in matrix.values)
            if len(paths) <= 2 * _LONGEST_FORMULA:
                yield [name, "paths", paths]
        polynomial = comparison.measures.get("reliability_polynomial", (None, None))[i]
        if polynomial and len(polynomial.coefficients) < _LONGEST_FORMULA > len(str(polynomial)):
            yield [name, "h(p)", str(polynomial)]


def _side_by_side(title: str, columns: dict[str, Any]) -> Table:
    """Arrays with the same dimensions, on the union of their labels."""
    tables = [table_of(array, long=True) for array in columns.values()]
    values = [{tuple(row[:-1]): row[-1] for row in table.rows} for table in tables]
    places = list(dict.fromkeys(place for column in values for place in column))
    if "component" not in tables[0].header:
        places.sort()
    rows = [[*place, *(column.get(place) for column in values)] for place in places]
    return Table(title, [*tables[0].header[:-1], *columns], rows)
