"""The options that several commands share. Nothing heavy is imported here, so that ``--help`` is quick."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

__all__ = ["Format", "Inputs", "Laws", "Output", "Sampling", "with_groups"]


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    latex = "latex"


@dataclass(frozen=True)
class Inputs:
    """Where the systems come from."""

    inputs: Annotated[
        list[str],
        Argument(
            metavar="INPUT",
            help="A model (.toml), fault-tree files (.xml, .dft) or a graph (.graphml, .gml, .csv, .tsv, .xlsx).",
        ),
    ]
    system: Annotated[
        list[str] | None, Option(metavar="NAME", help="A system of the model; all by default. Repeat for several.")
    ] = None
    top: Annotated[list[str] | None, Option(metavar="GATE", help="A gate of the fault tree. Repeat for several.")] = (
        None
    )
    terminals: Annotated[
        list[str] | None, Option(metavar="A,B", help="Nodes to connect, or 'all', the default. Repeat for several.")
    ] = None
    failing: Annotated[
        str | None, Option(metavar="edges|nodes|both", help="The parts of the graph that fail; edges by default.")
    ] = None
    perfect: Annotated[
        str | None, Option(metavar="A,B", help="Nodes that never fail, or 'none'; the terminals by default.")
    ] = None
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="How to read the graph; the file decides by default.")
    ] = None
    level: Annotated[int | None, Option(metavar="J", min=1, help="Take one level of each multistate system.")] = None


@dataclass(frozen=True)
class Laws:
    """Where the law of the lifetimes comes from."""

    lifetimes: Annotated[
        str | None, Option(metavar="FILE", help="A table of observed lifetimes, in place of the model's law.")
    ] = None
    ties: Annotated[str, Option(metavar="error|random", help="What to do about ties in that table.")] = "error"
    iid: Annotated[bool, Option("--iid", help="Ignore the model's law, and take the components as i.i.d.")] = False
    event_data: Annotated[
        bool, Option("--event-data", help="Use the laws in a fault tree. report and reliability always do.")
    ] = False


@dataclass(frozen=True)
class Sampling:
    """Estimates in place of exact results."""

    samples: Annotated[
        int | None, Option(metavar="N", min=1, help="Estimate from N random failure orders, for i.i.d. components.")
    ] = None
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of those samples.")] = 0


@dataclass(frozen=True)
class Output:
    """How results are printed."""

    format: Annotated[Format, Option(case_sensitive=False, help="The form of the output.")] = Format.table
    decimals: Annotated[bool, Option("--decimals", help="Print decimals in place of fractions.")] = False


_GROUPS = (Inputs, Laws, Sampling, Output)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each parameter that is one of the classes above replaced by that class's fields."""
    parameters = inspect.signature(command).parameters
    kinds = {name: parameter.annotation for name, parameter in parameters.items()}
    groups = {name: inspect.signature(kind).parameters for name, kind in kinds.items() if kind in _GROUPS}

    @wraps(command)
    def run(**given: Any) -> None:
        built = {}
        for name, fields in groups.items():
            values = {field: given.pop(field) for field in fields}
            built[name] = kinds[name](**values)
        command(**built, **given)

    flat: list[inspect.Parameter] = []
    for name, parameter in parameters.items():
        flat += groups[name].values() if name in groups else [parameter]
    vars(run)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
