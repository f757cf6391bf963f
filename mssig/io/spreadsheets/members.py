"""The components that a row lists: in cells, in brackets, or joined by operators."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mssig.errors import InputError
from mssig.io.files import keyword, label_from_text
from mssig.io.spreadsheets.cells import Row, is_digits, is_number, whole_number
from mssig.io.spreadsheets.delimited import Quoted
from mssig.io.spreadsheets.frames import Frame
from mssig.io.spreadsheets.workbook import Formula
from mssig.labels import Label

__all__ = ["MISSING", "PROBABILITY", "is_bare_sum", "sets_in_rows", "split_phrases"]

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
_PLAIN = re.compile(r"\w++(-\w++)*+( \w++(-\w++)*+)*+")  # words, with nothing that joins or names sets
_WORD_OPERATORS = {"AND", "OR", "and", "or"}
_OPERATOR = re.compile(rf"[\w)] ?({_SUM.pattern}|{_PRODUCT.pattern}) ?[\w(/~!¬-]|\w \+$|^\+ ")
_NO_LABEL = re.compile(r"[^\w\s]+|AND|OR|.*\s(AND|OR|[*+])\s.*|.*\w\*\w.*|[({\[][^)}\]]*[)}\]]?|[^({\[]*[)}\]]")


def is_bare_sum(texts: list[str]) -> bool:
    """Whether the rows have ``+`` and no sign of a product. Some programs join the events of one set with it."""
    return any(re.search(r"\w ?\+ ?[^\W\d]|[0-9] ?\+ ?[0-9]", text) for text in texts) and not any(
        _PRODUCT.search(text) or _DOT.search(text) or _GROUP.search(text) for text in texts
    )


class _Style(NamedTuple):
    """How a table writes its sets. `separator` splits a cell, if one column holds whole sets."""

    separator: str | None
    plus_joins: bool
    spaces_split: bool


def sets_in_rows(frame: Frame, columns: list[int], layout: str) -> Iterator[list[frozenset[Label]]]:
    """The sets in each row: usually one, but a formula or a list in brackets may have more."""
    sheet = frame.sheet
    texts = _texts(frame, columns)
    # Where a sign separates the components of one set, spaces belong to the names in all.
    spaces_split = layout != "names" and not any(map(_has_signs, texts))
    separator = None if layout in ("long", "names") else _separator(frame, columns, spaces_split)
    style = _Style(separator, layout == "rows" and is_bare_sum(texts), spaces_split)
    dash_negates = not all(word.startswith("-") for text in texts for word in re.split("[ ,]+", text))
    checked: set[Label] = set()
    for row in frame.rows:
        filled = [i for i in columns[: len(row.cells)] if row.cell(i)]
        if layout == "padded":
            filled = [i for i in filled if whole_number(row.cells[i]) not in (0, -1)]
        cells = [row.cells[i] for i in filled]
        if all(map(str.isalnum, cells)) and (len(cells) == 1 or sheet.delimiter != " " or _is_list(cells, style)):
            sets = [list(map(label_from_text, cells))]
        else:
            sets = _sets(frame, row, _without_probabilities(frame, row, filled, len(columns)), style)
        for members in sets:
            if not members:
                raise InputError(f"{sheet.where(row)}: this set has no components.")
            for label in members:
                if isinstance(label, str) or label < 0:
                    if label not in checked and (fault := _fault(str(label), dash_negates)):
                        raise InputError(f"{sheet.where(row)}: {str(label)!r} {fault}")
                    checked.add(label)
        yield list(map(frozenset, sets))


def _is_list(words: list[str], style: _Style) -> bool:
    return style.spaces_split and _WORD_OPERATORS.isdisjoint(words)


def _without_probabilities(frame: Frame, row: Row, filled: list[int], width: int) -> list[int]:
    if formulas := [i for i in filled if isinstance(row.cells[i], Formula)]:
        raise InputError(
            f"{frame.sheet.where(row, formulas[0])}: the workbook holds no result for this formula. "
            "Open it in a spreadsheet program, and save it again."
        )
    return [i for i in filled if width == 1 or not PROBABILITY.fullmatch(row.cells[i])]


def _texts(frame: Frame, columns: list[int]) -> list[str]:
    """The first rows as they were written."""
    mark = " " if frame.sheet.delimiter == " " else ","
    return [mark.join(filter(None, map(row.cell, columns[: len(row.cells)]))) for row in frame.rows[:200]]


def _has_signs(text: str) -> bool:
    """Whether a comma or a sign of a product stands between two names."""
    return bool(re.search(rf"""[\w'"] ?([,;]|{_PRODUCT.pattern}) ?['"]?[^\W\d]""", _NAME.sub("", text)))


def split_phrases(frame: Frame, columns: list[int]) -> list[list[str]]:
    """The words of each row, if only spaces stand between them, so that a row may also be one name."""
    texts = [text.strip("{}[]") for text in _texts(frame, columns)]
    quoted = any(isinstance(cell, Quoted) for row in frame.rows[:200] for cell in row.cells[columns[0] :])
    if not all(map(_PLAIN.fullmatch, texts)) or (quoted and len(columns) > 1):
        return []
    return [text.split() for text in texts]


def _separator(frame: Frame, columns: list[int], spaces_split: bool) -> str | None:
    heading = keyword(frame.heading(columns[0]))
    if len(columns) > 1 or re.fullmatch(r"(basic_)?(event|component|comp|member|element)(_?[0-9]*|_name)", heading):
        return None
    listed = re.search("[,;]", "".join(row.cell(columns[0]) for row in frame.rows))
    return r"\s+" if spaces_split and not listed else "[,;]"


def _sets(frame: Frame, row: Row, filled: list[int], style: _Style) -> list[list[Label]]:
    separator = style.separator
    cells = [row.cells[i] for i in filled]
    spaced = frame.sheet.delimiter == " "
    whole = (" " if spaced else ",").join(cells)
    quoted = any(isinstance(cell, Quoted) for cell in cells)
    # Without a header or an index, nothing says that a quoted cell is more than one label.
    literal = quoted and not (frame.header or frame.index)
    text = whole if literal else _NAME.sub("", whole)
    if _BRACKETED.fullmatch(text) and _BETWEEN_GROUPS.fullmatch(_GROUP.sub("", text)):
        groups = _GROUP.findall(text)
        if not any(_SUM.search(group) for group in groups):
            return [_split(group, _within(group, style)) for group in groups]
    one_text = not literal and (spaced or (len(cells) == 1 and separator is not None))
    if one_text and _OPERATOR.search(text):
        if style.plus_joins:
            return [_split(text, r"\+")]
        if re.search(r"[()\[\]]|'(?!\w)", text):
            raise InputError(
                f"{frame.sheet.where(row)}: {text[:60]!r} is not a plain sum of products without negations. "
                "Write it as the expression of a model file instead."
            )
        unsigned = rf"{_DOT.pattern}|\s+" if style.spaces_split else _DOT.pattern
        terms = [term.strip() for term in _SUM.split(text) if term.strip()]
        return [_split(term, _PRODUCT.pattern if _PRODUCT.search(term) else unsigned) for term in terms]
    named = text != whole and (spaced or len(cells) == 1 or re.match(r"\S*[0-9][:)]", whole))
    if named or (spaced and not quoted and not style.spaces_split):
        return [_split(text, _within(text, style))]
    is_one_label = literal and separator != "[,;]" and not all(map(is_number, whole.split()))
    if separator and not is_one_label and re.search(separator, whole):
        return [_split(whole, separator)]
    return [[frame.sheet.label(row, i) for i in filled]]


def _within(text: str, style: _Style) -> str:
    """What separates the components of one set."""
    if _PRODUCT.search(text) and not re.search("[,;]", text):
        return _PRODUCT.pattern
    by_spaces = style.spaces_split or all(map(is_digits, text.split()))
    return r"\s+(?=(?:[^']*'[^']*')*[^']*$)" if by_spaces and not re.search("[,;]", text) else "[,;]"


def _split(text: str, separator: str) -> list[Label]:
    pieces = [piece.strip() for piece in re.split(separator, text) if piece.strip()]
    bare = [piece[1:-1] if re.fullmatch(r"""(['"]).*\1""", piece) else piece for piece in pieces]
    return [label_from_text(piece) if (n := whole_number(piece)) is None or is_digits(piece) else n for piece in bare]


def _fault(label: str, dash_negates: bool) -> str:
    """Why the label cannot be a component, or nothing if it can."""
    if label in MISSING:
        return "marks a missing value, and cannot be a component."
    if label.isalnum() and label not in ("AND", "OR", "NOT", "not"):
        return ""
    if _NEGATED.fullmatch(label) or (dash_negates and label.startswith("-")):
        return (
            "is a negated event, so the sets are not those of a monotone system. "
            "Remove the negated events to get its usual monotone approximation."
        )
    if PROBABILITY.fullmatch(label):
        return "looks like a probability, not a component. Give it a column of its own."
    if re.fullmatch(r"[0-9]+(,[0-9]+)+", label):
        return "looks like several components. Put each set in braces, or in a row."
    if _NO_LABEL.fullmatch(label) and label.isascii():
        return "holds an operator or a bracket, and cannot be a component."
    return ""
