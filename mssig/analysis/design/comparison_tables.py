"""A comparison laid out as tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mssig.accuracy import Estimate, Measured
from mssig.analysis.design.conclusion import DOMINANCE, UPPER_ORTHANT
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
# The key of a verdict is the name of an order and then its sense, or is one of the others.
_SENSES = {"": "every i.i.d. law", "signature": "signatures", "law": "the given law"}
_OTHER_ORDERS = {DOMINANCE: ("dominance", "survival signatures"), UPPER_ORTHANT: (UPPER_ORTHANT, "joint signatures")}
_LONGEST_FORMULA = 100  # characters
_LONGEST_PATHS = 200  # characters


def tables_of(comparison: Any, *, for_export: bool = False) -> Iterator[Table]:
    """The tables of a `Comparison`, followed by those of its levels.

    Programs find an exported verdict by its first two cells, so `for_export` only the note says that it is numerical.
    """
    first, second = comparison.names
    yield _orders(comparison, for_export)
    yield _numbers(comparison)
    if formulas := list(_formulas(comparison)):
        yield Table("Structures", ["design", "form", "written out"], formulas)
    if comparison.precedence is not None:
        outcomes = [f"{first} fails first", "together", f"{second} fails first"]
        yield table_of(comparison.precedence.assign_coords(outcome=outcomes).rename("probability"), "Shared components")
    for title, labels in _ARRAYS.items():
        columns = {
            f"{label} {name}".strip(): array
            for key, label in labels.items()
            for name, array in zip(comparison.names, _pair(comparison, key), strict=True)
            if array is not None
        }
        if columns:
            yield _side_by_side(title, columns)
    for j, level in enumerate(comparison.levels, 1):
        for table in tables_of(level, for_export=for_export):
            yield replace(table, title=f"Level {j}: {table.title.lower()}")


def _pair(comparison: Any, measure: str) -> tuple[Any, Any]:
    return comparison.measures.get(measure, (None, None))


def _orders(comparison: Any, for_export: bool) -> Table:
    first, second = comparison.names
    header = ["order", "for", f"{first} <= {second}", f"{second} <= {first}"]
    rows = []
    noted: dict[str, list[str]] = {}  # the numerical orders, by sense
    for key, verdicts in comparison.orders.items():
        order, sense = _order_and_sense(key)
        is_numerical = not all(verdict.exact for verdict in verdicts)
        if is_numerical and for_export:
            noted.setdefault(sense, []).append(order)
        elif is_numerical:
            sense += " (numerical)"
        rows.append([order, sense, *map(bool, verdicts)])
    note = " ".join(f"Numerical for {sense}: {', '.join(orders)}." for sense, orders in noted.items())
    return Table("Orders", header, rows, note)


def _order_and_sense(key: str) -> tuple[str, str]:
    if key in _OTHER_ORDERS:
        return _OTHER_ORDERS[key]
    order, _, sense = key.partition(" ")
    return order, _SENSES.get(sense, sense)


def _numbers(comparison: Any) -> Table:
    rows = [[label, *_pair(comparison, name)] for name, label in _NUMBERS.items() if name in comparison.measures]
    sampled = [cell for row in rows for cell in row if isinstance(cell, Estimate) and Measured.stated_by(cell).samples]
    least_certain = max(sampled, key=lambda number: Measured.stated_by(number).largest_error, default=None)
    note = "" if least_certain is None else method_note(least_certain)
    rows += [[f"preserves {name}", *map(bool, verdicts)] for name, verdicts in comparison.ageing.items()]
    return Table("Measures", ["", *comparison.names], rows, note, uniform=False)


def _formulas(comparison: Any) -> Iterator[list[str]]:
    """The minimal paths and the reliability polynomial of each design, where they are short."""
    incidences = _pair(comparison, "path_incidence")
    polynomials = _pair(comparison, "reliability_polynomial")
    for name, incidence, polynomial in zip(comparison.names, incidences, polynomials, strict=True):
        if incidence is not None:
            components = incidence["component"].values
            paths = " ".join(show_set(components[row == 1].tolist()) for row in incidence.values)
            if len(paths) <= _LONGEST_PATHS:
                yield [name, "paths", paths]
        # The degree is tested first, which spares writing out a huge polynomial.
        if polynomial and len(polynomial.coefficients) < _LONGEST_FORMULA and len(str(polynomial)) < _LONGEST_FORMULA:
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
