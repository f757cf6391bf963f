"""The answers of the commands compare and ageing."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mssig as ms
from mssig.analysis.design.comparison_tables import tables_of
from mssig.analysis.orders.ageing import ageing_under_law, preservation
from mssig.analysis.orders.ageing_classes import preservable_classes
from mssig.cli.answer import Answer, by_key
from mssig.cli.event_data import common_law
from mssig.cli.loading import KINDS, Study, kind_of, load_study, with_law
from mssig.cli.options import Format, Inputs, Laws
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.signatures.mixed import as_signature
from mssig.tabular import Table

__all__ = ["ageing_answer", "comparison_answer"]

_NUMBERS = re.compile(r"[-+0-9eE.,;/()\[\] ]*[0-9][-+0-9eE.,;/()\[\] ]*")
_WRITTEN_OUT = 12  # components, up to which Samaniego's function is printed
_EXPLAINED = ("st", "hr")  # the orders whose verdicts are printed with their reasons


def ageing_answer(source: Inputs, laws: Laws, output: Format) -> Answer:
    """For several systems, each value is a list with an item for each."""
    designs: dict[str, Any]
    law = None
    if all(map(_is_signature, source.inputs)):
        _refuse_unused(source, [])
        if replace(laws, iid=False) != Laws():
            raise InputError("A law goes with systems. A signature has no components to match with it.")
        designs = {text: as_signature(text) for text in source.inputs}
    else:
        study = load_study(source, laws)
        designs = dict(replace(study, law=None).levels())
        # Programs read CSV and LaTeX as one table, and would take a second one for more rows of the first.
        if output in (Format.table, Format.json) or laws.lifetimes is not None or laws.event_data:
            law = study.law
    items, rows, rows_under_law, paragraphs = [], [], [], []
    for name, design in designs.items():
        verdicts = {kind: preservation(design, ageing) for kind, ageing in preservable_classes().items()}
        quick = ms.quick_ifr_test(design)
        item = {**verdicts, "hazard_falls": verdicts["IFR"].details["ranges"], "quick_ifr_test": quick}
        rows += _rows(name, verdicts)
        lines = [*_lines(verdicts), f"Quick test of IFR: {quick}"]
        if len(as_signature(design)) <= _WRITTEN_OUT:
            lines.append(f"h(x) = {ms.samaniego_function(design)}")
        if law is not None:
            under_law, notes = ageing_under_law(design, law)
            item |= {"under_law": under_law, "notes": notes}
            rows_under_law += _rows(name, under_law)
            lines += ["Under the given law:", *(f"  {line}" for line in [*_lines(under_law), *notes])]
        items.append(item)
        paragraphs.append([name, *(f"  {line}" for line in lines)])
    data = by_key(items)
    tables = [Table("", ["system", "class", "preserved", "reason"], rows)]
    if rows_under_law:
        tables.append(Table("Under the given law", ["system", "class", "holds", "reason"], rows_under_law))
    return Answer({"systems": list(designs)} | data, tables, paragraphs)


def _rows(system: str, verdicts: dict[str, ms.Verdict]) -> list[list[Any]]:
    return [[system, kind, bool(verdict), verdict.reason] for kind, verdict in verdicts.items()]


def _lines(verdicts: dict[str, ms.Verdict]) -> list[str]:
    width = max(map(len, verdicts), default=0)
    return [f"{kind:{width}}  {verdict}" for kind, verdict in verdicts.items()]


def comparison_answer(source: Inputs, laws: Laws) -> Answer:
    """The law and the types are those that the inputs agree on."""
    studies, designs = _two_designs(source, laws)
    if len(designs) != 2:
        raise InputError(
            f"compare needs two designs, and the input gives {len(designs)}: {show_set(designs)}. Give two inputs, or "
            "two of --system, --top or --terminals."
        )
    given = [study.law for study in studies if study.law is not None]
    if len(given) == 2 and given[0] != given[1] and not laws.iid and laws.lifetimes is None:
        if not laws.event_data:
            raise InputError("The two models have different laws. Add --iid, or put both systems in one model.")
        given = [common_law(*given)]
    if laws.event_data and not studies:
        raise InputError("--event-data goes with a fault tree, and no input is one.")
    systems = {name: design for name, design in designs.items() if hasattr(design, "components")}
    if laws.lifetimes is not None and len(systems) < 2:
        raise InputError("--lifetimes goes with systems. A signature has no components to match with the table.")
    law = with_law(Study("", systems, law=given[0] if given else None), laws).law
    if law is not None and not law.has_times:  # The mean life and the orders need them.
        raise InputError(
            "The model's law gives the order of the failures but no times. Add --iid to compare without it."
        )
    typed = [study.types for study in studies]
    types = typed[0] if len(systems) == 2 and typed[0] == typed[-1] else None
    result = ms.compare(*designs.values(), names=list(designs), lifetimes=law, types=types)
    display: list[Table | str | list[str]] = [result.summary, *tables_of(result), _reasons(result), list(result.notes)]
    return Answer(_described(result), list(tables_of(result, for_export=True)), display)


def _reasons(result: ms.Comparison) -> list[str]:
    """Why each design is, or is not, the smaller."""
    first, second = result.names
    lines = []
    for order, (forward, backward) in result.orders.items():
        if order in _EXPLAINED:
            lines.append(f"{first} <= {second}: {forward.reason}")
            lines.append(f"{second} <= {first}: {backward.reason}")
    return lines


def _is_signature(text: str) -> bool:
    return bool(_NUMBERS.fullmatch(text)) and not (len(text) < 200 and Path(text).exists())


def _refuse_unused(source: Inputs, kinds: list[str]) -> None:
    for kind, options in KINDS.items():
        if kind not in kinds and (given := [option for option in options if getattr(source, option) is not None]):
            raise InputError(f"--{given[0]} goes with a {kind}, and no input is one.")


def _two_designs(source: Inputs, laws: Laws) -> tuple[list[Study], dict[str, Any]]:
    """With two inputs, an option that is given twice goes to each in turn."""
    # A table of lifetimes is read later, for both designs. Like --iid, it sets the inputs' own data aside.
    each = Laws(iid=laws.iid or laws.lifetimes is not None, event_data=laws.event_data)
    if len(source.inputs) != 2 and not any(map(_is_signature, source.inputs)):
        study = load_study(source, each)
        one_plant = len(study.systems) == 1 and isinstance(next(iter(study.systems.values())), ms.MultistateSystem)
        return [study], dict(study.levels() if one_plant else study.systems)
    kinds = ["signature" if _is_signature(text) else kind_of(text) for text in source.inputs]
    _refuse_unused(source, kinds)
    studies: list[Study] = []
    named: list[tuple[str, Any]] = []
    for i, (text, kind) in enumerate(zip(source.inputs, kinds, strict=True)):
        if kind == "signature":
            named.append((text if len(text) <= 16 else "signature", as_signature(text)))
            continue
        overrides: dict[str, Any] = {option: None for other in KINDS.keys() - {kind} for option in KINDS[other]}
        for option in KINDS[kind]:
            values = getattr(source, option)
            if isinstance(values, list) and len(values) == kinds.count(kind) == 2:
                overrides[option] = [values[i]]
        study = load_study(replace(source, inputs=[text], **overrides), each)
        studies.append(study)
        named += [(Path(text).stem if len(study.systems) == 1 else name, x) for name, x in study.systems.items()]
    repeated = len(dict(named)) < len(named)
    return studies, {f"{name} ({i})" if repeated else name: design for i, (name, design) in enumerate(named, 1)}


def _described(result: ms.Comparison) -> dict[str, Any]:
    return {
        "names": result.names,
        "better": result.better,
        "summary": result.summary,
        "orders": result.orders,
        "ageing": result.ageing,
        "crossings": [vars(crossing) for crossing in result.crossings],
        "measures": result.measures,
        "precedence": result.precedence,
        "levels": [_described(level) for level in result.levels],
        "notes": result.notes,
    }
