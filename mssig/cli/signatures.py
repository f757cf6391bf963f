"""The answers of the commands signature, joint and survival."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

import mssig as ms
from mssig.accuracy import Measured, standard_errors
from mssig.cli.answer import Answer, by_key
from mssig.cli.loading import Study
from mssig.cli.options import Sampling
from mssig.errors import InputError
from mssig.io.results.export import nontrivial_table
from mssig.lifetimes.law import Law
from mssig.signatures.conversion import tail_sums
from mssig.signatures.single import signature_of, tail_of
from mssig.signatures.types import restricted
from mssig.systems.multistate import has_multistate_components, real_components
from mssig.tabular import Table, method_note, table_of

__all__ = ["joint_answer", "possible_rows", "signature_answer", "survival_answer", "under_law"]

#: `under_law`, or the same with a memory.
Solver = Callable[..., xr.DataArray]

_EXACT_UNDER_A_LAW = 8  # components; with more, the fractions of unequal rates are pages long
_MATRIX = 12  # columns that a terminal can show
_MATRIX_ROWS = 60
_PIPED_WIDTH = 120  # characters, if there is no terminal to ask
_MATRIX_TITLES = {
    "joint_signature": "Joint signature",
    "standard_error": "Its standard error",
    "structure_joint_signature": "Joint structure signature",
}


def under_law(function: Callable[..., xr.DataArray], study: Study, *systems: Any) -> xr.DataArray:
    """A signature under the study's law: in fractions where the law gives short ones."""
    if not study.dependent:
        return function(*systems)
    return function(*systems, lifetimes=study.law, exact=_gives_short_fractions(study.law))


def _gives_short_fractions(law: Law) -> bool:
    """A law of the order alone is as short as its input. A table of observations is shown with its standard errors."""
    if not law.rational:
        return False
    if not law.has_times:
        return True
    return law.n <= _EXACT_UNDER_A_LAW and not law.process().is_table


def signature_answer(study: Study, sampling: Sampling, solve: Solver = under_law) -> Answer:
    """For several systems, each value is a list with an item for each."""
    levels = study.levels()
    results = [_results(study, sampling, "signature", "tail", [level], solve) for level in levels.values()]
    tables = []
    n = len(study.components)
    for name, (columns, stated) in zip(levels, results, strict=True):
        rows = list(zip(range(1, n + 1), *(values[-n:].tolist() for values in columns.values()), strict=True))
        tables.append(Table(f"{name}: {n} components", ["k", *columns], rows, _note(study, stated)))
    data = {key: [columns[key] for columns, _ in results] for key in results[0][0]}
    whole = tables[0]
    if len(levels) == 1:
        data = {key: values[0] for key, values in data.items()}
    else:
        rows = [(name, *row) for name, table in zip(levels, tables, strict=True) for row in table.rows]
        whole = Table("", ["system", *whole.header], rows, " ".join(dict.fromkeys(table.note for table in tables)))
    return Answer(_heading(study, list(levels), [stated for _, stated in results]) | data, [whole], tables)


def joint_answer(study: Study, sampling: Sampling, solve: Solver = under_law) -> Answer:
    levels = study.levels()
    columns, stated = _results(study, sampling, "joint_signature", "joint_tail", list(levels.values()), solve)
    n = len(study.components)
    dims = [f"k{j}" for j in range(1, len(levels) + 1)]
    masses = {key: values for key, values in columns.items() if not key.endswith("tail")}
    places = np.argwhere(np.any([values != 0 for key, values in masses.items() if key != "standard_error"], axis=0))
    rows = [[*(place + 1).tolist(), *(values[tuple(place)] for values in masses.values())] for place in places]
    listed = Table("Joint signature, non-zero entries", [*dims, *masses], rows, _note(study, stated))
    shown = (_matrices(masses, listed.note) if len(dims) == 2 else None) or [listed]
    legend = [f"{dim}: {name}" for dim, name in zip(dims, levels, strict=True)]
    return Answer(_heading(study, list(levels), [stated]) | columns, [listed], [[f"{n} components", *legend], *shown])


def _matrices(masses: dict[str, Any], note: str) -> list[Table] | None:
    """Each array as a matrix, if all fit the terminal: whole, or else without the margins that are all zero."""
    occurs = np.any([values != 0 for key, values in masses.items() if key != "standard_error"], axis=0)
    whole = [np.arange(size) for size in occurs.shape]
    cropped = [np.arange(places.min(), places.max() + 1) for places in np.nonzero(occurs)]
    width = shutil.get_terminal_size((_PIPED_WIDTH, 0)).columns
    for (rows, columns), remark in ((whole, ""), (cropped, "All other entries are 0.")):
        if len(columns) > (width // 3 if remark else _MATRIX) or len(rows) > _MATRIX_ROWS:
            continue
        tables = []
        for key, values in masses.items():
            body = [[i + 1, *values[i, columns].tolist()] for i in rows.tolist()]
            tables.append(Table(_MATRIX_TITLES[key], ["k1 \\ k2", *(columns + 1).tolist()], body))
        if all(len(line) <= width for table in tables for line in table.text().splitlines()):
            return [replace(tables[0], note=f"{note} {remark}".strip()), *tables[1:]]
    return None


def survival_answer(study: Study, sampling: Sampling, *, nontrivial: bool = False) -> Answer:
    """Each system keeps its own components. For several, each value is a list with an item for each."""
    tables, shown, items = [], [], []
    for name, system in study.systems.items():
        types = study.types and {k: v for k, v in restricted(study.types, real_components(system)).items() if v}
        result: Any
        if sampling.samples is None:
            result = ms.survival_signature(system, types=types)
            values = {"survival_signature": result}
        else:
            result = ms.estimate_survival_signature(system, types=types, samples=sampling.samples, seed=sampling.seed)
            values = {"survival_signature": result["estimate"], "standard_error": result["standard_error"]}
        dims = list(values["survival_signature"].dims)
        title = f"{name}: probability of working, by the number of working components"
        if types:
            title += " of each type"
        if has_multistate_components(system):
            title = f"{name}: probability of reaching each level, by the number of components in at least each state"
        tables.append(
            nontrivial_table(result, title) if nontrivial else possible_rows(table_of(result, title, long=True))
        )
        is_listed = nontrivial or has_multistate_components(system) or result.sizes[dims[-1]] > _MATRIX
        shown.append(tables[-1] if is_listed else table_of(result, title))
        about = {"components": real_components(system), "types": types, "dimensions": dims}
        items.append(about | values | result.attrs)
    data = by_key(items)
    if len(tables) > 1:
        tables = [_with_system_column(name, table) for name, table in zip(study.systems, tables, strict=True)]
        if all(table.header == tables[0].header for table in tables):
            # The note of a system without rows does not hold for the others.
            first = next((table for table in tables if table.rows), tables[0])
            tables = [replace(first, rows=[row for table in tables for row in table.rows])]
    return Answer({"systems": list(study.systems)} | data, tables, shown)


def possible_rows(table: Table) -> Table:
    """A survival signature without the counts that cannot occur, whose entries are NaN."""
    return replace(table, rows=[row for row in table.rows if not (isinstance(row[-1], float) and np.isnan(row[-1]))])


def _with_system_column(name: str, table: Table) -> Table:
    return replace(table, header=["system", *table.header], rows=[[name, *row] for row in table.rows])


def _results(
    study: Study, sampling: Sampling, masses: str, tail: str, systems: list[ms.System], solve: Solver
) -> tuple[dict[str, Any], Measured]:
    """The arrays by the name under which they are printed, and how the first was obtained."""
    if sampling.samples is not None:
        if study.dependent:
            raise InputError("--samples draws the failure orders of i.i.d. components. Add --iid to set the law aside.")
        sampled = getattr(ms, f"estimate_{masses}")(*systems, samples=sampling.samples, seed=sampling.seed)
        shares, errors = sampled["estimate"].values, sampled["standard_error"].values
        tails = tail_sums(np.rint(shares * sampling.samples)) / sampling.samples
        return {masses: shares, tail: tails, "standard_error": errors}, Measured.stated_by(sampled["estimate"])
    if masses == "signature" and not study.dependent:
        # The first DataArray of a process imports Dask and Pint if they are installed, which takes most of a second.
        plain = {masses: np.array(signature_of(systems[0])), tail: np.array(tail_of(systems[0]))}
        return plain, Measured(plain[masses], None, "exact count")
    result = solve(getattr(ms, masses), study, *systems)
    columns = {masses: result.values, tail: tail_sums(result.values)}
    stated = Measured.stated_by(result)
    if stated.samples:
        columns["standard_error"] = standard_errors(result.values, stated.samples)
    if study.dependent:
        columns[f"structure_{masses}"] = solve(getattr(ms, masses), replace(study, law=None), *systems).values
    return columns, stated


def _heading(study: Study, names: list[str], results: list[Measured]) -> dict[str, Any]:
    """The opening keys in JSON: how the results were obtained, and the largest bound on a numerical error."""
    heading: dict[str, Any] = {"components": study.components, "systems": names}
    first = results[0]
    heading |= {key: value for key, value in first.attrs.items() if key in ("method", "exact", "samples", "seed")}
    bounds = [result.largest_error for result in results if result.error is not None and not result.samples]
    if bounds:
        heading["error"] = max(bounds)
    return heading


def _note(study: Study, stated: Measured) -> str:
    law = f"Under the {type(study.law).__name__} law. " if study.dependent else ""
    if stated.samples:  # The standard errors have a column in the table.
        stated = replace(stated, error=None)
    return (law + method_note(stated)).strip()
