"""From a law of lifetimes to a table of plain data that describes it."""

from typing import Any

from mssig.errors import InputError
from mssig.io.model.law_formats import LAW_FORMATS, LawFormat
from mssig.io.model.system_tables import labels_value
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import named_law

__all__ = ["law_to_table"]


def law_to_table(law: Law) -> dict[str, Any]:
    """Data for JSON or TOML, naming no file, from which `law_from_table` gives the law.

    A rate function is written as its table of rates. Distributions must be frozen members of scipy.stats.
    """
    law_format = _format_of(type(named_law(law)))
    return {"components": labels_value(law.components)} | law_format.write(law)


def _format_of(kind: type[Law]) -> LawFormat:
    """The entry of the class, or of its nearest parent if it computes as that does. Else it would come back changed."""
    format_by_class = {law_format.law: law_format for law_format in LAW_FORMATS}
    for parent in kind.__mro__:
        if parent in format_by_class and _same_routes(kind, parent):
            return format_by_class[parent]
    known = ", ".join(law.__name__ for law in format_by_class)
    raise InputError(f"A law of the class {kind.__name__} cannot be written. The model format has {known}.")


def _same_routes(kind: type[Law], parent: type[Law]) -> bool:
    return kind.process is parent.process and kind.failure_orders is parent.failure_orders
