"""The keys of a model that say how to read a table that it names."""

from typing import Any

from mssig.io.model.entries import Entry
from mssig.io.spreadsheets.options import TABLE_OPTIONS, TableOptions

__all__ = ["TABLE_KEYS", "table_options"]

TABLE_KEYS = TABLE_OPTIONS


def table_options(given: dict[str, Entry], main: Entry) -> dict[str, Any]:
    """The options among `given`, as the readers take them. `main` must then name a file."""
    options = {}
    for key in TABLE_KEYS:
        if entry := given.get(key):
            if not isinstance(main.value, str):
                raise entry.fault("this key goes with the name of a table, and none is given.")
            with entry.blamed():
                TableOptions(**{key: entry.value})
            options[key] = entry.value
    return options
