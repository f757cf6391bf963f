"""The formats of fault trees. Each reader gives a file's definitions as the elements of an Open-PSA model."""

from collections.abc import Callable
from pathlib import Path

from mssig.io.formats import Format, by_suffix
from mssig.io.xml_tree import Element, read_xml

__all__ = ["FAULT_TREE_FORMATS", "read_definitions"]

_OPEN_PSA: Format[Callable[[Path], Element]] = Format(lambda path: read_xml(path, "opsa-mef", "an Open-PSA model"))

FAULT_TREE_FORMATS: dict[str, Format[Callable[[Path], Element]]] = {
    ".xml": _OPEN_PSA,
    ".opsa": _OPEN_PSA,
}


def read_definitions(path: Path) -> Element:
    """The element that holds the file's definitions. A file with any other suffix is read as Open-PSA."""
    tree_format = by_suffix(FAULT_TREE_FORMATS, path) or _OPEN_PSA
    return tree_format.read(path)
