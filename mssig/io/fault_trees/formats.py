"""The formats of fault trees. Each reader gives a file's definitions as the elements of an Open-PSA model."""

from collections.abc import Callable
from pathlib import Path

from mssig.io.fault_trees.galileo import read_galileo
from mssig.io.fault_trees.packed import unpacked_bytes
from mssig.io.formats import Format, by_suffix
from mssig.io.xml_tree import BYTES_PER_BYTE, Element, parse_xml

__all__ = ["FAULT_TREE_FORMATS", "read_definitions"]

_MODELS = ("opsa-mef", "open-psa")  # the standard's root, and XFTA's
_PARTS = ("define-fault-tree", "define-component", "model-data")  # roots of files that are made to be included


def _read_open_psa(path: Path) -> Element:
    root = parse_xml(unpacked_bytes(path, BYTES_PER_BYTE), path, (*_MODELS, *_PARTS), "an Open-PSA model")
    return root if root.tag in _MODELS else Element("opsa-mef", {}, path, root.line, [root])


_OPEN_PSA: Format[Callable[[Path], Element]] = Format(_read_open_psa)
_GALILEO: Format[Callable[[Path], Element]] = Format(read_galileo)

FAULT_TREE_FORMATS: dict[str, Format[Callable[[Path], Element]]] = {
    ".xml": _OPEN_PSA,
    ".opsa": _OPEN_PSA,
    ".dft": _GALILEO,
    ".xml.gz": _OPEN_PSA,
    ".opsa.gz": _OPEN_PSA,
    ".dft.gz": _GALILEO,
}


def read_definitions(path: Path) -> Element:
    """The element that holds the file's definitions. A file with any other suffix is read as Open-PSA.

    Its attribute ``toplevel`` names the top event, if the format has a way to.
    """
    tree_format = by_suffix(FAULT_TREE_FORMATS, path) or _OPEN_PSA
    return tree_format.read(path)
