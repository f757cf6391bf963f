"""The components that a row lists: in cells, in brackets, or joined by operators."""

import re
from collections.abc import Iterator

from mssig.errors import InputError
from mssig.io.files import keyword, label_from_text
from mssig.io.spreadsheets.cells import Row, is_digits, is_number, whole_number
from mssig.io.spreadsheets.delimited import Quoted
from mssig.io.spreadsheets.frames import Frame
from mssig.io.spreadsheets.workbook import Formula
from mssig.labels import Label

__all__ = ["MISSING", "PROBABILITY", "is_bare_sum", "sets_in_rows"]

#: What R, numpy and pandas fill short rows with.
MISSING = ("NA", "NaN", "nan", "None", "<NA>", "-", "")
PROBABILITY = re.compile(r"0[.,]0*[1-9][0-9]*|[0-9][.,]?[0-9]*[eE]-[0-9]+|[0-9.,]+ ?%")

_SUM = re.compile(r"(?<![0-9][eE])\+|[|∨∪]|\bOR\b|(?<= )or(?= )")
_PRODUCT = re.compile(r"[*&·×∧∩]|\bAND\b|(?<= )and(?= )|\.(?=\s)")
_DOT = re.compile(r"(?<=\w)\.(?=[^\W\d])")  # a product, if it stands in a sum
_NAME = re.compile(r"^\w[\w ]{0,15}(?:=\s*(?=\S)|:\s*(?=[({\[]))|^[^\W\d]*[0-9]+[:).]\s+")  # "K1 = ...", "1: ..."
_BRACKETED = re.compile(r"(frozenset|set|list|c)?[({\[].*[)}\]][.,; ]*|[({\[\]})][,; ]*")
_GROUP = re.compile(r"[({\[]([^(){}\[\]]*)[)}\]]")
_BETWEEN_GROUPS = re.compile(r"([\s,;.+(){}\[\]]|frozenset|set|list|c|and|or|OR)*")
_NEGATED = re.compile(r"[/\\~!¬]\s*\w.*|(NOT|not)([ (].*)?|-[0-9]+|.*\u0305")
_NO_LABEL = re.compile(r"[^\w\s]+|AND|OR|.*\s(AND|OR|[*+])\s.*|.*\w\*\w.*|[({\[][^)}\]]*[)}\]]?|[^({\[]*[)}\]]")


def is_bare_sum(texts: list[str]) -> bool:
    """Whether the rows have ``+`` and no sign of a product. Some programs join the events of one set with it."""
    return any(re.search(r"\w ?\+ ?[^\W\d]|[0-9] ?\+ ?[0-9]", text) for text in texts) and not any(
        _PRODUCT.search(text) or _DOT.search(text) or _GROUP.search(text) for text in texts
    )


def sets_in_rows(frame: Frame, columns: list[int], layout: str) -> Iterator[list[frozenset[Label]]]:
    """The sets in each row: usually one, but a formula or a list in brackets may have more."""
    separator = _separator(frame, columns) if layout != "long" else None
    sample = [" ".join(row.cell(i) for i in columns[: len(row.cells)]) for row in frame.rows[:200]]
    plus_joins = layout == "rows" and is_bare_sum(sample)
    dashed = not all(row.cell(i).startswith("-") for row in frame.rows[:200] for i in columns[:1] if row.cell(i))
    for row in frame.rows:
        where = frame.sheet.where(row)
        filled = [i for i in columns[: len(row.cells)] if row.cell(i)]
        if layout == "padded":
            filled = [i for i in filled if whole_number(row.cells[i]) not in (0, -1)]
        if len(columns) > 1:
            filled = [i for i in filled if not PROBABILITY.fullmatch(row.cells[i])]
        if formulas := [i for i in filled if isinstance(row.cells[i], Formula)]:
            raise InputError(
                f"{frame.sheet.where(row, formulas[0])}: the workbook holds no result for this formula. "
                "Open it in a spreadsheet program, and save it again."
            )
        if not filled:
            raise InputError(f"{where}: this set has no components.")
        sets = _sets(frame, row, filled, separator, plus_joins)
        for members in sets:
            if not members:
                raise InputError(f"{where}: this set has no components.")
            for label in members:
                _check(str(label), where, dashed)
        yield list(map(frozenset, sets))


def _separator(frame: Frame, columns: list[int]) -> str | None:
    """What splits a cell, if one column holds whole sets."""
    heading = keyword(frame.heading(columns[0]))
    if len(columns) > 1 or re.fullmatch(r"(basic_)?(event|component|comp|member|element)(_?[0-9]*|_name)", heading):
        return None
    return "[,;]" if any(re.search("[,;]", row.cell(columns[0])) for row in frame.rows) else r"\s+"


def _sets(frame: Frame, row: Row, filled: list[int], separator: str | None, plus_joins: bool) -> list[list[Label]]:
    cells = [row.cells[i] for i in filled]
    spaced = frame.sheet.delimiter == " "
    whole = (" " if spaced else ",").join(cells)
    # Without a header or an index, nothing says that a quoted cell is more than one label.
    literal = not (frame.header or frame.index) and any(isinstance(cell, Quoted) for cell in cells)
    text = whole if literal else _NAME.sub("", whole)
    one_text = (spaced or len(cells) == 1) and not literal and (spaced or separator is not None)
    has_operator = re.search(rf"[\w)] ?({_SUM.pattern}|{_PRODUCT.pattern}) ?[\w(/~!¬-]|\w \+$|^\+ ", text)
    if _BRACKETED.fullmatch(text) and _BETWEEN_GROUPS.fullmatch(_GROUP.sub("", text)):
        groups = _GROUP.findall(text)
        if not any(_SUM.search(group) for group in groups):
            return [_split(group, _within(group)) for group in groups]
    if one_text and has_operator:
        if plus_joins:
            return [_split(text, r"\+")]
        if re.search(r"[()\[\]]|'(?!\w)", text):
            raise InputError(
                f"{frame.sheet.where(row)}: {text[:60]!r} is not a plain sum of products without negations. "
                "Write it as the expression of a model file instead."
            )
        product = rf"{_PRODUCT.pattern}|{_DOT.pattern}|\s+(?![^\s*&·×∧∩]*\s*[*&·×∧∩])"
        terms = [term.strip() for term in _SUM.split(text) if term.strip()]
        return [_split(term, _PRODUCT.pattern if _PRODUCT.search(term) else product) for term in terms]
    if text != whole and (spaced or len(cells) == 1 or re.match(r"\S*[0-9][:)]", whole)):
        return [_split(text, _within(text))]
    is_one_label = literal and separator != "[,;]" and not all(map(is_number, whole.split()))
    if separator and not is_one_label and re.search(separator, whole):
        return [_split(whole, separator)]
    return [[frame.sheet.label(row, i) for i in filled]]


def _within(text: str) -> str:
    """What separates the components of one set."""
    if re.search("[,;]", text):
        return "[,;]"
    return _PRODUCT.pattern if _PRODUCT.search(text) else r"\s+(?=(?:[^']*'[^']*')*[^']*$)"


def _split(text: str, separator: str) -> list[Label]:
    pieces = [piece.strip() for piece in re.split(separator, text) if piece.strip()]
    bare = [piece[1:-1] if re.fullmatch(r"""(['"]).*\1""", piece) else piece for piece in pieces]
    return [label_from_text(piece) if (n := whole_number(piece)) is None or is_digits(piece) else n for piece in bare]


def _check(label: str, where: str, dash_negates: bool) -> None:
    if label in MISSING:
        raise InputError(f"{where}: {label!r} marks a missing value, and cannot be a component.")
    if _NEGATED.fullmatch(label) or (dash_negates and label.startswith("-")):
        raise InputError(
            f"{where}: {label!r} is a negated event, so the sets are not those of a monotone system. "
            "Remove the negated events to get its usual monotone approximation."
        )
    if PROBABILITY.fullmatch(label):
        raise InputError(f"{where}: {label!r} looks like a probability, not a component. Give it a column of its own.")
    if re.fullmatch(r"[0-9]+(,[0-9]+)+", label):
        raise InputError(f"{where}: {label!r} looks like several components. Put each set in braces, or in a row.")
    if _NO_LABEL.fullmatch(label) and label.isascii():
        raise InputError(f"{where}: {label!r} holds an operator or a bracket, and cannot be a component.")
