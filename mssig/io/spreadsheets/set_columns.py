"""Which columns of a table of sets hold components."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import TypeAlias

from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row, is_digits, is_number, whole_number
from mssig.io.spreadsheets.frames import Frame
from mssig.io.spreadsheets.looks import counts_rows, is_decimal, shape
from mssig.labels import Label

__all__ = [
    "COMPARED",
    "KEY_HEADING",
    "MEMBER_HEADING",
    "OTHER_HEADING",
    "SET_HEADING",
    "Sets",
    "holds_decimals",
    "member_columns",
    "names_set_columns",
    "odd_columns",
    "run_numbers",
]


Sets: TypeAlias = list[frozenset[Label]]

SET_HEADING = re.compile(r"(minimal_|min_)?((path|cut)_?(set)?|set|mcs|mps)s?(_?(id|no\.?|number|name|#))?")
MEMBER_HEADING = re.compile(r"((basic_)?event|component|comp|member|element)s?(_?[0-9]*|_name)")
KEY_HEADING = re.compile(r"#|id|no\.?|nr\.?|number|index|name")
OTHER_HEADING = re.compile(
    r"order|size|length|rank|notes?|comments?|remarks?|(.*_)?(desc|prob|freq|importance|contribution|unavail).*|.*%.*"
)
COMPARED = 100  # sets, of which each is compared with each other


def names_set_columns(row: Row, below: list[Row]) -> bool:
    """Whether the row has the words of a header, and the rows below have no labels like them."""
    headings = [keyword(cell) for cell in row.cells]
    if not any(SET_HEADING.fullmatch(word) or MEMBER_HEADING.fullmatch(word) for word in headings):
        return False
    cells = {cell for other in below if other.cells != row.cells for cell in other.cells}
    if row.cells[0] and row.cells[0] in cells:
        return False
    return not any(MEMBER_HEADING.fullmatch(keyword(cell)) for cell in cells) or not any(
        map(MEMBER_HEADING.fullmatch, headings[:1])
    )


def member_columns(frame: Frame) -> tuple[list[int], bool]:
    """The columns that may hold components, and whether the options or the headings say that they do."""
    if asked := frame.asked():
        return asked, True
    headings = {i: keyword(frame.heading(i)) for i in frame.columns}
    columns = [
        i for i, word in headings.items() if not OTHER_HEADING.fullmatch(word) and not KEY_HEADING.fullmatch(word)
    ]
    if members := [i for i in columns if MEMBER_HEADING.fullmatch(headings[i])]:
        # Cells without a heading continue the column before them. Spaces split a heading such as "event 1".
        return [i for i in columns if i in members or (i > members[0] and is_digits(headings[i] or "0"))], True
    decimals = [i for i in columns if holds_decimals(frame.sample(i))]
    if frame.header and len(decimals) < len(columns):
        columns = [i for i in columns if i not in decimals]
    named = [i for i in columns if SET_HEADING.fullmatch(headings[i])]
    whole = [i for i in named if headings[i].endswith(("path", "cut", "set", "s"))]
    rest = [i for i in columns if headings[i] and i not in named]
    if whole and len(rest) < 2 and not (rest and counts_rows(run_numbers(frame.sample(whole[0])))):
        return [i for i in columns if i in whole or (i > whole[0] and not headings[i])], True
    return [i for i in columns if i not in named], False


def holds_decimals(cells: list[str]) -> bool:
    filled = [cell.rstrip("% ") for cell in cells if cell]
    return all(map(is_number, filled)) and any(
        is_decimal(cell) and "," not in cell.removeprefix("0,") for cell in filled
    )


def run_numbers(cells: list[str]) -> list[str]:
    """The numbers in names such as MCS1, MCS1, MCS2, once for each run of equal names."""
    return [re.sub(r"^[^\W\d]+[ _-]?", "", cell) for cell, _ in groupby(filter(None, cells))]


def odd_columns(frame: Frame, columns: list[int]) -> Iterator[int]:
    """Columns that look like the names of the sets, their sizes or their descriptions."""
    rows = frame.rows[:COMPARED]
    for column in columns[:3] + columns[3:][-1:]:
        cells = frame.sample(column)[:COMPARED]
        others = [[row.cell(i) for i in columns if i != column and row.cell(i)] for row in rows]
        sizes = [len(re.findall(r"[^\s,;]+", " ".join(row))) for row in others]
        unlike = not set(map(shape, cells)) & {shape(cell) for row in others for cell in row}
        names = column == columns[0] and len(set(cells)) == len(cells) > 1 and unlike and not is_number(cells[0])
        numbered = counts_rows(run_numbers(cells)) and not counts_rows(run_numbers([row[0] for row in others if row]))
        prose = all(" " in cell for cell in cells) and not any(" " in cell for row in others for cell in row)
        counted = list(map(whole_number, cells)) == sizes and len(set(sizes)) > 1
        among_words = not any(is_number(cell) for row in others for cell in row)
        repeated = any(cell in row for cell, row in zip(cells, others, strict=True))
        measured = among_words and all(map(is_number, cells)) and not any(map(is_digits, cells))
        telling = measured or (names and numbered) or (counted and (among_words or repeated))
        if telling or (frame.header and (names or prose or counted)):
            yield column
