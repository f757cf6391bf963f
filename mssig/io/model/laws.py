"""From the table of lifetimes in a model to the law."""

from typing import Any

from mssig.io.model.entries import Entry, placed_faults
from mssig.io.model.law_formats import LAW_FORMATS
from mssig.io.model.margin_tables import LawEntry, Types, distribution_keys
from mssig.labels import Label
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import as_law

__all__ = ["law_from_entry", "law_from_table"]


def law_from_table(table: dict[str, Any]) -> Law:
    """The law of a table that lists its components and names no file, such as `law_to_table` gives."""
    with placed_faults():
        return law_from_entry(Entry(table), (), None)


def law_from_entry(table: Entry, components: tuple[Label, ...], types: Types) -> Law:
    """The law, which must cover `components`. It has others only if the table lists them."""
    format_by_key = {key: law_format for law_format in LAW_FORMATS for key in law_format.keys}
    key = table.one_key_of(format_by_key)
    law_format = format_by_key[key]
    given = table.table((key, *distribution_keys(table), *law_format.options, "components", "description"))
    declared = tuple(given["components"].components()) if "components" in given else components
    if not declared:
        raise table.fault("the key 'components' is missing.")
    with given[key].blamed():
        law = law_format.read(LawEntry(table, key, given, declared, types))
        return as_law(law, [*components, *declared])
