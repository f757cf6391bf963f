"""The options that several commands share. Nothing heavy is imported here, so that ``--help`` is quick."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any, get_origin

from typer import Argument, Option

from mssig.errors import warn
from mssig.spelling import typed_in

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
            help="A model (.toml), a fault tree (.xml, .dft), a graph (.graphml, .gml), a table of links or of sets "
            "(.csv, .tsv, .txt, .xlsx), or a network in one line.",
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
    sources: Annotated[str | None, Option(metavar="A,B", help="Nodes of which any one can supply the terminals.")] = (
        None
    )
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
    sets: Annotated[
        str | None, Option(metavar="cuts|paths", help="The table lists sets of this kind, and no graph.")
    ] = None
    columns: Annotated[
        str | None, Option(metavar="A,B", help="The table's columns to read, by heading or by number from 1.")
    ] = None
    layout: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="edges, arcs, matrix, neighbours; rows, padded, names, formula, long, incidence, columns; wide.",
        ),
    ] = None
    header: Annotated[
        str | None, Option(metavar="yes|no|LINE", help="Whether the table has a header, or its line.")
    ] = None
    index: Annotated[
        str | None, Option(metavar="yes|no", help="Whether the table's first column only names the rows.")
    ] = None
    delimiter: Annotated[
        str | None, Option(metavar="MARK", help="What separates the cells: a character, tab or space.")
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The table's decimal mark.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's encoding, such as cp1250.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet, by name or by number from 1.")] = (
        None
    )


@dataclass(frozen=True)
class Laws:
    """Where the law of the lifetimes comes from."""

    lifetimes: Annotated[
        str | None, Option(metavar="FILE", help="A table of observed lifetimes, in place of the model's law.")
    ] = None
    lifetimes_option: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="An option of that table, such as sheet=2, if the input is a table too."),
    ] = None
    ties: Annotated[str, Option(metavar="error|random", help="What to do about ties in that table.")] = "error"
    iid: Annotated[bool, Option("--iid", help="Ignore the model's law, and take the components as i.i.d.")] = False
    event_data: Annotated[
        bool, Option("--event-data", help="Use the laws in a fault tree. report and reliability always do.")
    ] = False
    spelling: str = "command"  # of the options of the table of lifetimes; not an option itself


@dataclass(frozen=True)
class Sampling:
    """Estimates in place of exact results."""

    samples: Annotated[
        int | None, Option(metavar="N", min=1, help="Estimate from N random failure orders, for i.i.d. components.")
    ] = None
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of those samples.")] = 0

    def __post_init__(self) -> None:
        if self.seed and self.samples is None:
            warn("--seed has no effect without --samples.")


@dataclass(frozen=True)
class Output:
    """How results are printed."""

    format: Annotated[Format, Option(case_sensitive=False, help="The form of the output.")] = Format.table
    decimals: Annotated[bool, Option("--decimals", help="Print decimals in place of fractions.")] = False


_GROUPS = (Inputs, Laws, Sampling, Output)


def _routed(source: Inputs, laws: Laws) -> tuple[Inputs, Laws]:
    """The options of tables go to the input if it is a table, and else to the table of lifetimes."""
    from mssig.io.graphs.reader import is_table
    from mssig.io.spreadsheets.options import TABLE_OPTIONS

    if any(map(is_table, source.inputs)):
        return source, replace(laws, spelling="second table")
    moved = [f"{name}={text}" for name in TABLE_OPTIONS if (text := getattr(source, name)) is not None]
    cleared: dict[str, Any] = dict.fromkeys(TABLE_OPTIONS)
    return replace(source, **cleared), replace(laws, lifetimes_option=[*moved, *(laws.lifetimes_option or [])])


def _options_of(group: type) -> dict[str, inspect.Parameter]:
    fields = inspect.signature(group).parameters
    return {name: field for name, field in fields.items() if get_origin(field.annotation) is Annotated}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each parameter that is one of the classes above replaced by that class's fields."""
    parameters = inspect.signature(command).parameters
    kinds = {name: parameter.annotation for name, parameter in parameters.items()}
    groups = {name: _options_of(kind) for name, kind in kinds.items() if kind in _GROUPS}

    @wraps(command)
    def run(**given: Any) -> None:
        built = {}
        for name, fields in groups.items():
            values = {field: given.pop(field) for field in fields}
            built[name] = kinds[name](**values)
        if "laws" in built and built["laws"].lifetimes is not None:
            built["source"], built["laws"] = _routed(built["source"], built["laws"])
        with typed_in("command"):
            command(**built, **given)

    flat: list[inspect.Parameter] = []
    for name, parameter in parameters.items():
        flat += groups[name].values() if name in groups else [parameter]
    vars(run)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
