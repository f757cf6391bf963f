"""The answers of the commands signature, joint and survival."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

import mssig as ms
from mssig.accuracy import standard_errors
from mssig.cli.answer import Answer
from mssig.cli.loading import Study
from mssig.cli.options import Sampling
from mssig.errors import InputError
from mssig.signatures.conversion import tail_sums
from mssig.signatures.single import signature_of, tail_of
from mssig.signatures.types import restricted
from mssig.tabular import Table, method_note, table_of

__all__ = ["joint_answer", "signature_answer", "survival_answer", "under_law"]

_EXACT_UNDER_A_LAW = 8  # components; with more, the fractions of unequal rates are pages long
_MATRIX = 12  # columns that a terminal can show


def under_law(function: Callable[..., xr.DataArray], study: Study, *systems: Any) -> xr.DataArray:
    """A signature under the study's law: in fractions where the law gives short ones."""
    if not study.dependent:
        return function(*systems)
    small = isinstance(study.law, ms.Exponential | ms.LoadSharing) and study.law.n <= _EXACT_UNDER_A_LAW
    return function(*systems, lifetimes=study.law, exact=small or isinstance(study.law, ms.FailureOrder))


def signature_answer(study: Study, sampling: Sampling) -> Answer:
    """For several systems, each value is a list with an item for each."""
    levels = study.levels()
    results = [_results(study, sampling, "signature", "tail", [level]) for level in levels.values()]
    tables = []
    for name, (columns, attrs) in zip(levels, results, strict=True):
        n = len(study.components)
        rows = list(zip(range(1, n + 1), *(values[-n:].tolist() for values in columns.values()), strict=True))
        tables.append(Table(f"{name}: {n} components", ["k", *columns], rows, _note(study, attrs)))
    data = {key: [columns[key] for columns, _ in results] for key in results[0][0]}
    whole = tables[0]
    if len(levels) == 1:
        data = {key: values[0] for key, values in data.items()}
    else:
        rows = [(name, *row) for name, table in zip(levels, tables, strict=True) for row in table.rows]
        whole = Table("", ["system", *whole.header], rows, " ".join(dict.fromkeys(table.note for table in tables)))
    return Answer(_heading(study, list(levels), [attrs for _, attrs in results]) | data, [whole], tables)


def joint_answer(study: Study, sampling: Sampling) -> Answer:
    levels = study.levels()
    columns, attrs = _results(study, sampling, "joint_signature", "joint_tail", list(levels.values()))
    n, dims = len(study.components), [f"k{j}" for j in range(1, len(levels) + 1)]
    masses = {key: values for key, values in columns.items() if not key.endswith("tail")}
    places = np.argwhere(np.any([values != 0 for key, values in masses.items() if key != "standard_error"], axis=0))
    rows = [[*(place + 1).tolist(), *(values[tuple(place)] for values in masses.values())] for place in places]
    listed = Table("Joint signature, non-zero entries", [*dims, *masses], rows, _note(study, attrs))
    shown = listed
    if len(dims) == 2 and n <= _MATRIX and len(masses) == 1:
        matrix = xr.DataArray(columns["joint_signature"], dict.fromkeys(dims, np.arange(1, n + 1)), dims)
        shown = table_of(matrix, "Joint signature")
    legend = [f"{dim}: {name}" for dim, name in zip(dims, levels, strict=True)]
    return Answer(_heading(study, list(levels), [attrs]) | columns, [listed], [[f"{n} components", *legend], shown])


def survival_answer(study: Study, sampling: Sampling) -> Answer:
    """Each system keeps its own components. For several, each value is a list with an item for each."""
    tables, shown, items = [], [], []
    for name, system in study.systems.items():
        types = study.types and {k: v for k, v in restricted(study.types, system.components).items() if v}
        result: Any
        if sampling.samples is None:
            result = ms.survival_signature(system, types=types)
            values = {"survival_signature": result}
        else:
            result = ms.estimate_survival_signature(system, types=types, samples=sampling.samples, seed=sampling.seed)
            values = {"survival_signature": result["estimate"], "standard_error": result["standard_error"]}
        dims = list(values["survival_signature"].dims)
        title = f"{name}: probability of working, by the number of working components" + " of each type" * bool(types)
        tables.append(table_of(result, title, long=True))
        shown.append(table_of(result, title) if result.sizes[dims[-1]] <= _MATRIX else tables[-1])
        about = {"components": system.components, "types": types, "dimensions": dims}
        items.append(about | values | result.attrs)
    keys = dict.fromkeys(key for item in items for key in item)
    data = items[0] if len(items) == 1 else {key: [item.get(key) for item in items] for key in keys}
    if len(tables) > 1:
        pairs = zip(study.systems, tables, strict=True)
        tables = [replace(t, header=["system", *t.header], rows=[[name, *r] for r in t.rows]) for name, t in pairs]
        if all(table.header == tables[0].header for table in tables):
            tables = [replace(tables[0], rows=[row for table in tables for row in table.rows])]
    return Answer({"systems": list(study.systems)} | data, tables, shown)


def _results(
    study: Study, sampling: Sampling, masses: str, tail: str, systems: list[ms.System]
) -> tuple[dict[str, Any], dict[Any, Any]]:
    """The arrays by the name under which they are printed, and the attributes of the first."""
    if sampling.samples is not None:
        if study.dependent:
            raise InputError("--samples draws the failure orders of i.i.d. components. Add --iid to set the law aside.")
        sampled = getattr(ms, f"estimate_{masses}")(*systems, samples=sampling.samples, seed=sampling.seed)
        shares, errors = sampled["estimate"].values, sampled["standard_error"].values
        tails = tail_sums(np.rint(shares * sampling.samples)) / sampling.samples
        return {masses: shares, tail: tails, "standard_error": errors}, sampled.attrs
    if masses == "signature" and not study.dependent:
        # The first DataArray of a process imports Dask and Pint if they are installed, which takes most of a second.
        plain = {masses: np.array(signature_of(*systems)), tail: np.array(tail_of(*systems))}
        return plain, {"method": "exact count", "exact": True}
    result = under_law(getattr(ms, masses), study, *systems)
    columns = {masses: result.values, tail: tail_sums(result.values)}
    if "samples" in result.attrs:
        columns["standard_error"] = standard_errors(result.values, result.attrs["samples"])
    if study.dependent:
        columns[f"structure_{masses}"] = getattr(ms, masses)(*systems).values
    return columns, result.attrs


def _heading(study: Study, names: list[str], attrs: list[dict[Any, Any]]) -> dict[str, Any]:
    about = {key: attrs[0][key] for key in ("method", "exact", "samples", "seed") if key in attrs[0]}
    errors = [own["error"] for own in attrs if "error" in own]
    return {"components": study.components, "systems": names} | about | ({"error": max(errors)} if errors else {})


def _note(study: Study, attrs: dict[Any, Any]) -> str:
    law = f"Under the {type(study.law).__name__} law. " if study.dependent else ""
    return (law + method_note({key: value for key, value in attrs.items() if key != "standard_error"})).strip()
