"""The times in the cells of a table, and the flags that say whether they are censored."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from math import inf, nan
from typing import NamedTuple

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.io.spreadsheets.cells import Row, is_digits, is_number, whole_number
from mssig.io.spreadsheets.frames import Frame
from mssig.io.spreadsheets.looks import is_decimal, words
from mssig.labels import Label, show_set
from mssig.spelling import spelled

__all__ = ["Flag", "Sample", "Wishes", "flag_in", "is_span", "is_time", "time_in"]

_SPAN = re.compile(r"(?:([0-9]{1,9}) days?,? ?)?(?:([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?)?")
_MARKED = re.compile(r">=? ?([0-9].*)|([0-9].*?) ?[+*]")  # R's survival package prints a censored time as 120+
_MISSING = ("", "-", "na", "nan", "n/a")
_SAYS_CENSORED = re.compile(r"cens.*|susp.*|surviv(ed|or)|alive|running|working|runout")
_SAYS_FAILED = re.compile(r"fail(ed|ure)?|event|status|observed|dead|died|death|delta|uncensored|exact")
_CENSORED_VALUES = re.compile(rf"{_SAYS_CENSORED.pattern}|right.?cens.*|s|c|rc|\+")
_FAILED_VALUES = re.compile(r"fail(ed|ure)?|event|observed|dead|died|death|uncensored|exact|f")
_YES = ("1", "true", "yes", "y", "t", "x")
_NO = ("0", "false", "no", "n", "f", "")


class Wishes(NamedTuple):
    """What the caller needs: these components, and if `complete`, a failure time of each in every observation.

    `censored` is the value of a flag that marks a censored time, if the user has said it.
    """

    components: tuple[Label, ...] | None
    complete: bool
    censored: str | None = None


@dataclass
class Sample:
    """Axes: observation, component. A missing time is NaN. `where` gives the place of an observation."""

    labels: list[Label]
    times: Array
    censored: Array
    where: Callable[[int], str]


class Flag(NamedTuple):
    """A column that says which times are censored. `censored` has the values that say so, or is None if unknown.

    A flag for the `whole_row` does not say which of its times it means.
    """

    column: int
    censored: frozenset[str] | None
    whole_row: bool = False


def is_span(cell: str) -> bool:
    """Whether the cell is a duration, such as ``36:15:00`` or ``1 day, 12:15:00``."""
    return bool(cell and _SPAN.fullmatch(cell))


def is_time(cell: str) -> bool:
    """Whether the cell is a number or a duration, censored or not."""
    marked = _MARKED.fullmatch(cell)
    return is_number(cell) or is_span(cell) or bool(marked and is_number(marked[1] or marked[2]))


def flag_in(frame: Frame, column: int, wishes: Wishes) -> Flag | None:
    """The column as a flag, if its values or its heading make it one."""
    stated = None if wishes.censored is None else _plain(wishes.censored)
    if stated is None and len({_plain(cell) for cell in frame.sample(column)} - {""}) > 2:
        return None
    values = {_plain(row.cell(column)) for row in frame.rows}
    heading = words(frame.heading(column))
    says_censored = any(map(_SAYS_CENSORED.fullmatch, heading))
    says_failed = any(map(_SAYS_FAILED.fullmatch, heading))
    binary = values <= {*_YES, *_NO} and values != {""}
    spoken = values != {""} and all(_CENSORED_VALUES.fullmatch(v) or _FAILED_VALUES.fullmatch(v) for v in values - {""})
    coded = (says_censored or says_failed) and values <= {"0", "1", "2", "-1"}
    if binary and not (says_censored or says_failed or spoken) and not _stands_out(frame, column, values):
        return None
    has_codes = (says_censored or says_failed) and all(len(value) < 2 for value in values)
    # The user's own word makes a flag of any column, such as one that names the modes of failure.
    named = bool(stated) and stated in values and (has_codes or not any(map(is_time, values)))
    if not (binary or spoken or coded or named):
        return None
    if stated is not None:
        alike = next((group for group in (_YES, _NO) if binary and not spoken and stated in group), (stated,))
        is_mistaken = len(values - {""}) > 1 and values.isdisjoint(alike)
        return Flag(column, None if is_mistaken else frozenset(alike))
    if spoken and not (values <= {"f", ""} and (says_censored or says_failed)):
        return Flag(column, frozenset(filter(_CENSORED_VALUES.fullmatch, values)))
    # In a column called just "cens" or "censor", some books write 1 for a failure, and others for a censored time.
    unsure = {"cens", "censor", "censoring", "not", "non", "no"}.intersection(heading)
    if binary and not spoken and says_censored != says_failed and not unsure:
        return Flag(column, frozenset(_YES if says_censored else _NO))
    return Flag(column, None)


def _stands_out(frame: Frame, column: int, values: set[str]) -> bool:
    """Whether a column of 0s and 1s, or of yes and no, is unlikely to hold lifetimes."""
    others = [cell for i in frame.columns if i != column for cell in frame.sample(i)]
    large = any(is_decimal(cell) or (whole_number(cell) or 0) > 20 for cell in others)
    if not any(map(is_digits, values)):
        return True
    if values == {"0", "1"} and len(frame.rows) > 2:  # Few lifetimes are 0, and fewer still are 0 or 1 throughout.
        return large or any((whole_number(cell) or 0) > 3 for cell in others)
    # Written with decimals, as 1.0, they may be times unless there are many of them.
    fewest = 2 if all(map(is_digits, frame.sample(column))) else 5
    return large and len(frame.rows) >= fewest and "" not in values


def _plain(cell: str) -> str:
    number = whole_number(cell)
    return ("" if cell.lower() in _MISSING else cell.lower().strip()) if number is None else str(number)


def time_in(frame: Frame, row: Row, column: int, label: Label, flag: Flag | None, wishes: Wishes) -> tuple[float, bool]:
    """The time in a cell, and whether it is censored. A duration is in hours."""
    sheet = frame.sheet
    cell = row.cell(column)
    censored = False
    number = sheet.number(row, column)
    if number is None and not wishes.complete:
        if cell.lower() in _MISSING:
            return nan, False
        if marked := _MARKED.fullmatch(cell):
            censored = True
            number = sheet.number(Row(row.line, [*row.cells[:column], marked[1] or marked[2]]), column)
    if number is None and cell and (span := _SPAN.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
        number = repr(24 * days + hours + minutes / 60 + seconds / 3600)
    if number is None or not 0 <= float(number) < inf:
        limit = "; censored or missing lifetimes cannot be used" if wishes.complete else ""
        raise InputError(
            f"{sheet.where(row, column)}: the lifetime of component {label!r} is {repr(cell) if cell else 'empty'}. "
            f"Each must be a finite number that is not negative{limit}."
        )
    if flag is not None:
        censored = censored or _is_censored(frame, row, flag, wishes)
    if censored and wishes.complete:
        raise InputError(
            f"{sheet.where(row, flag.column if flag else column)}: this flag says that the lifetime of {label!r} is "
            "censored, so the table is no sample of failure times. Fit a law to it with ms.fit_lifetimes."
        )
    if censored and flag and flag.whole_row:
        raise InputError(
            f"{sheet.where(row, flag.column)}: this flag does not say which of the row's times is censored. "
            "Give each component its own, headed as in 'pump_censored'."
        )
    return float(number), censored


def _is_censored(frame: Frame, row: Row, flag: Flag, wishes: Wishes) -> bool:
    if flag.censored is not None:
        return _plain(row.cell(flag.column)) in flag.censored
    values = sorted(set(frame.sample(flag.column)) - {""})
    ways = " or ".join(spelled(censored=int(v) if is_digits(v) else v) for v in (values if len(values) > 1 else "01"))
    raise InputError(
        f"{frame.sheet.where(row, flag.column)}: this column of {show_set(values)} looks like a censoring flag, and "
        f"nothing says which value marks a censored time. Give {ways}."
    )
