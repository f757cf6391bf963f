"""What cells look like: the evidence from which a header, an index and a layout are judged."""

import re
from collections.abc import Sequence

from mssig.io.spreadsheets.cells import Row, is_digits, is_number, whole_number

__all__ = [
    "NUMBERS",
    "counts_rows",
    "is_decimal",
    "is_generated",
    "is_quantity",
    "is_serial",
    "is_value",
    "look_alike",
    "mostly_decimals",
    "recurs_below",
    "shape",
    "words",
]

_GENERATED = re.compile(r"(V|X|Var|Column ?|Col ?)([0-9]+)")  # the headings that R, MATLAB and Excel make up
NUMBERS = re.compile(r"[0-9]+([ ,;]+[0-9]+)+")  # a set in one cell
_TIME_SPAN = re.compile(r"[0-9]+(:[0-9]+|\s+days?\b).*")


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, ... or 1, 2, ..., perhaps with words such as ``Mean`` below them."""
    if not cells or whole_number(cells[0]) not in (0, 1):
        return False
    numbers = list(map(whole_number, cells))
    while numbers and numbers[-1] is None and not is_number(cells[len(numbers) - 1]):
        numbers.pop()
    return len(numbers) > max(1, len(cells) // 9) and numbers in (
        list(range(len(numbers))),
        list(range(1, len(numbers) + 1)),
    )


def is_serial(cells: Sequence[str]) -> bool:
    """Whether the cells are three or more consecutive whole numbers."""
    return len(cells) > 2 and all(whole_number(cell) == i for i, cell in enumerate(cells, whole_number(cells[0]) or 0))


def is_generated(cells: Sequence[str]) -> bool:
    """Whether the cells are V1, V2, ... or the like."""
    found = [_GENERATED.fullmatch(cell) for cell in cells]
    return all(found) and counts_rows([match[2] for match in found if match])


def is_decimal(cell: str) -> bool:
    """Whether the cell is a number but no integer."""
    return is_number(cell) and whole_number(cell) is None


def shape(cell: str) -> str:
    """How a label looks: ``PUMP-A`` and ``DG-B`` are alike, and so are ``c1`` and ``c12``."""
    if stem := re.fullmatch(r"(.*?)[0-9]+", cell):
        return f"{stem[1]}9"
    letters = "".join("A" if c.isupper() else "a" if c.isalpha() else c for c in cell)
    return letters if len(cell) == 1 else re.sub(r"(.)\1*", r"\1\1", letters)


def words(heading: str) -> list[str]:
    """The words and numbers of a heading, in lower case: ``FromBus_1`` has three."""
    return re.findall(r"[^\W\d_]+|[0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def look_alike(cells: list[str], rows: list[Row]) -> bool:
    """Whether the cells are single letters or numbered names, like the labels in the rows."""
    shapes = {shape(cell) for row in rows for cell in row.cells}
    return all(shape(cell) in shapes and (len(cell) == 1 or cell[-1].isdigit()) for cell in cells)


def mostly_decimals(rows: list[Row]) -> bool:
    quantities = [cell for row in rows for cell in row.cells if is_quantity(cell)]
    cells = sum(row.filled for row in rows)
    return 2 * sum(not is_digits(cell) for cell in quantities) > cells


def recurs_below(row: Row, below: list[Row]) -> bool:
    cells = set(row.cells) - {""}
    return any(not cells.isdisjoint(other.cells) for other in below if other.cells != row.cells)


def is_value(cell: str) -> bool:
    return cell.lower() not in ("", "-", "na", "nan", "n/a", "none", "<na>", "inf", "infinity", "∞")


def is_quantity(cell: str) -> bool:
    if is_number(cell) or cell.lower() in ("true", "false"):
        return True
    return bool(_TIME_SPAN.fullmatch(cell) or NUMBERS.fullmatch(cell))
