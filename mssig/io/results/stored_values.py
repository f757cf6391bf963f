"""Any result as plain data that JSON can hold, and back. Only the types listed here are ever built."""

import math
from dataclasses import fields
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np
import xarray as xr

from mssig.accuracy import Estimate
from mssig.analysis.design.comparison import Comparison
from mssig.analysis.design.optimal import Design
from mssig.analysis.orders.copulas.distortion import Distortion
from mssig.analysis.orders.iid import Crossing
from mssig.analysis.reliability.paths import MultivariatePolynomial
from mssig.analysis.reliability.polynomial import ReliabilityPolynomial
from mssig.errors import InputError
from mssig.io.model.law_tables import law_to_table
from mssig.io.model.laws import law_from_table
from mssig.io.model.reader import Model
from mssig.io.model.system_tables import system_to_table
from mssig.io.model.systems import system_from_table
from mssig.io.results.stored_arrays import Shelf, array_from, array_record, labelled_from, labelled_record
from mssig.lifetimes.law import Law
from mssig.rationals import exact_text, from_exact_text
from mssig.signatures.generating.generating_function import GeneratingFunction
from mssig.signatures.generating.rational_function import RationalFunction
from mssig.systems.probabilistic import AnySystem
from mssig.verdict import Verdict

__all__ = ["Codec"]

# Saved files hold these names and those of the classes' fields. A field may be added only with a default.
_RECORDS: dict[str, Any] = {
    "Comparison": Comparison,
    "Crossing": Crossing,
    "Design": Design,
    "Distortion": Distortion,
    "GeneratingFunction": GeneratingFunction,
    "Model": Model,
    "MultivariatePolynomial": MultivariatePolynomial,
    "RationalFunction": RationalFunction,
    "ReliabilityPolynomial": ReliabilityPolynomial,
    "Verdict": Verdict,
}
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_GRAPHS: dict[str, Any] = {kind.__name__: kind for kind in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)}


class Codec:
    """Lists, text, truth values and ordinary numbers stand for themselves. All else is an object with a "type"."""

    def __init__(self, shelf: Shelf | None = None) -> None:
        self._shelf = shelf

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        kind = type(value)
        if value is None or kind in (str, bool):
            return value
        if kind is int:  # Many readers of JSON round a larger integer.
            return value if abs(value) <= 2**53 else {"type": "int", "value": exact_text(value)}
        if kind is float:
            return value if math.isfinite(value) else {"type": "float", "value": repr(value)}
        if kind is list:
            return list(map(self.encode, value))
        name, content = self._described(value)
        return {"type": name, **content}

    def decode(self, data: Any) -> Any:
        if not isinstance(data, dict):
            return list(map(self.decode, data)) if isinstance(data, list) else data
        match name := data["type"]:
            case "int" | "Fraction":
                number = from_exact_text(data["value"])
                return int(number) if name == "int" else number
            case "float":
                return float(data["value"])
            case "dict":
                return dict(self.decode(data["items"])) if "items" in data else self._decoded(data["fields"])
            case "ndarray":
                return array_from(data, self.decode, self._shelf)
            case "DataArray" | "Dataset":
                return labelled_from(data, self.decode, self._shelf)
            case "System":
                return system_from_table(self.decode(data["table"]))
            case "Law":
                return law_from_table(self.decode(data["table"]))
            case "Estimate":
                return Estimate(self.decode(data["value"]), self.decode(data["attrs"]))
        if name in _COLLECTIONS:
            return _COLLECTIONS[name](self.decode(data["items"]))
        if name in _RECORDS:
            return _RECORDS[name](**self._decoded(data["fields"]))
        if name not in _GRAPHS:
            raise ValueError(f"unknown type {name!r}")
        graph = _GRAPHS[name]()
        graph.graph.update(self.decode(data["attrs"]))
        graph.add_nodes_from(self.decode(data["nodes"]))
        graph.add_edges_from(self.decode(data["edges"]))
        return graph

    def _described(self, value: Any) -> tuple[str, dict[str, Any]]:
        kind = type(value)
        name = kind.__name__
        if kind is Fraction:
            return name, {"value": exact_text(value)}
        if kind is Estimate:
            return name, {"value": self.encode(float(value)), "attrs": self.encode(value.attrs)}
        if _COLLECTIONS.get(name) is kind:
            return name, {"items": self.encode(list(value) if kind is tuple else sorted(value, key=repr))}
        if isinstance(value, dict):
            if all(type(key) is str for key in value):
                return "dict", {"fields": {key: self.encode(item) for key, item in value.items()}}
            return "dict", {"items": self.encode(list(map(list, value.items())))}
        if _RECORDS.get(name) is kind:
            return name, {"fields": {key: self.encode(item) for key, item in _saved_fields(value).items()}}
        if kind is np.ndarray:
            return name, array_record(value, self.encode, self._shelf)
        if kind in (xr.DataArray, xr.Dataset):
            return name, labelled_record(value, self.encode, self._shelf)
        if isinstance(value, AnySystem):
            return "System", {"table": self.encode(system_to_table(value))}
        if isinstance(value, Law):
            return "Law", {"table": self.encode(law_to_table(value))}
        if _GRAPHS.get(name) is kind:
            edges = value.edges(data=True, keys=True) if value.is_multigraph() else value.edges(data=True)
            parts = {"attrs": value.graph, "nodes": list(value.nodes(data=True)), "edges": list(edges)}
            return name, {key: self.encode(part) for key, part in parts.items()}
        raise InputError(
            f"A {name} cannot be saved. ms.save keeps this package's results, systems and laws, networkx graphs, "
            "numbers, text and arrays, and lists, tuples, sets and dicts of them."
        )

    def _decoded(self, named: dict[str, Any]) -> dict[str, Any]:
        return {key: self.decode(item) for key, item in named.items()}


def _saved_fields(record: Any) -> dict[str, Any]:
    """A field marked ``saved_if_set`` is left out while it is None, so that a release that lacks it reads the file."""
    values = {field: getattr(record, field.name) for field in fields(record)}
    return {field.name: x for field, x in values.items() if x is not None or "saved_if_set" not in field.metadata}
