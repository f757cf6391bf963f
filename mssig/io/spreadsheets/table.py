"""The one rule that chooses among the readings of a table.

Each layout offers a `Reading` for the frames that it fits. Frames and readings collect *doubt*, one or more points for
each thing that speaks against them, and `chosen` compares the totals.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

from mssig.errors import InputError, one_of, warn
from mssig.io.spreadsheets.cells import Row, Sheet
from mssig.io.spreadsheets.frames import CLEAR, OUT, UNLIKELY, Expected, Frame, frames_of
from mssig.io.spreadsheets.options import TableOptions
from mssig.labels import show_set
from mssig.spelling import spelled

__all__ = ["Kind", "Reading", "Understood", "chosen"]


_Result = TypeVar("_Result")
_OFFERS = 5  # readings that a refusal shows


@dataclass
class Reading(Generic[_Result]):
    """One way to understand a frame. `doubt` includes the frame's. `notes` are warnings, which `build` may add to.

    A reading with a `guess` is never taken unless the option that it `needs` is given. `remark` says why a reading
    is announced even if it has no rival, and `question` what sets it apart from its rivals.
    """

    frame: Frame
    layout: str
    columns: Sequence[int]
    doubt: int
    build: Callable[[list[str]], _Result]
    guess: str = ""
    needs: str = "layout"
    remark: str = ""
    question: str = ""
    takes_columns: bool = True
    notes: list[str] = field(default_factory=list)

    def settings(self) -> dict[str, Any]:
        """The options that lead to this reading alone."""
        frame = self.frame
        return {
            "layout": self.layout,
            "columns": list(self.columns),
            "header": frame.header is not None,
            "index": frame.index,
        }


_Near = list[tuple[Reading[_Result], _Result]]


class Kind(NamedTuple, Generic[_Result]):
    """A kind of table: edges, sets or lifetimes.

    `is_header` knows a header by its words, given the rows below. `readings` gives those of a frame. `unfit` says
    why a frame has none. `shown` gives the first items of a result. Results with one `essence` are the same.
    In a `ragged` table, rows differ in length.
    """

    name: str
    layouts: tuple[str, ...]
    is_header: Callable[[Row, list[Row]], bool]
    readings: Callable[[Frame], Iterable[Reading[_Result]]]
    unfit: Callable[[Frame], str]
    shown: Callable[[_Result], str]
    essence: Callable[[_Result], object]
    ragged: bool = False


class Understood(NamedTuple, Generic[_Result]):
    """What a table holds, and how it was read, as pairs of an aspect and its text."""

    result: _Result
    account: list[tuple[str, str]]


def chosen(sheet: Sheet, options: TableOptions, kind: Kind[_Result]) -> Understood[_Result]:
    """The reading with the least doubt: silently if no other is near it, with a warning if another is unlikely.

    If another is as likely and gives another result, or the best is only a guess, the table is refused.
    """
    if options.layout is not None:
        options.layout = one_of(options.layout, kind.layouts, "layout")
    readings, near = _nearest(sheet, options, kind)
    best = readings[0]
    given = options.given()
    if question := _open_question(near, options):
        ways = [
            f"With {spelled(**_tried(sheet, options, kind, _settling(r, readings), r, result))} it is "
            f"{kind.shown(result)}."
            for r, result in near[:_OFFERS]
        ]
        raise InputError(f"{question} {' '.join(ways)}")
    remark = "" if best.needs in given else best.remark
    if len(near) > 1 or remark:
        opening = remark or best.question or f"{sheet.path}: the table may be read in several ways."
        other = f" Another reading is {spelled(**_settling(near[1][0], readings))}." if len(near) > 1 else ""
        warn(
            f"{opening} Taken: the columns {show_set(best.frame.names(best.columns), 12)}, as "
            f"{kind.shown(near[0][1])}. To confirm it, give {spelled(**_settling(best, readings))}.{other}"
        )
    for note in best.notes:
        warn(note)
    return Understood(near[0][1], _account(best))


def _nearest(sheet: Sheet, options: TableOptions, kind: Kind[_Result]) -> tuple[list[Reading[_Result]], _Near[_Result]]:
    """All readings by their doubt; and the best with its result, followed by near rivals that have other results."""
    expected = Expected(kind.name, kind.is_header, kind.ragged)
    frames = sorted(frames_of(sheet, options, expected), key=lambda frame: frame.doubt)
    offered = (reading for frame in frames for reading in kind.readings(frame))
    readings = [reading for reading in offered if reading.doubt < OUT and options.layout in (None, reading.layout)]
    if not readings:
        raise InputError(kind.unfit(frames[0]))
    readings.sort(key=lambda reading: reading.doubt)
    best = readings[0]
    near = [(best, best.build(best.notes))]
    for rival in readings[1:]:
        if rival.doubt < best.doubt + CLEAR:
            with suppress(InputError):
                result = rival.build(rival.notes)
                if all(kind.essence(result) != kind.essence(other) for _, other in near):
                    near.append((rival, result))
    return readings, near


def _open_question(near: _Near[Any], options: TableOptions) -> str:
    """Why the best reading cannot be taken, or nothing if it can."""
    best = near[0][0]
    if best.guess and best.needs not in options.given():
        return best.guess
    frames = [reading.frame for reading, _ in near if reading.doubt < best.doubt + UNLIKELY]
    if len(frames) == 1:
        return ""
    if best.question:
        return best.question
    frame = best.frame
    if len({other.header is None for other in frames}) > 1 and frame.question:
        return frame.question
    if len({other.index for other in frames}) > 1:
        return f"{frame.sheet.where(frame.rows[0], 0)}: this column may number the rows, or hold data."
    return f"{frame.sheet.where(frame.header or frame.rows[0])}: the table can be read in several ways."


def _tried(
    sheet: Sheet,
    options: TableOptions,
    kind: Kind[_Result],
    few: dict[str, Any],
    reading: Reading[_Result],
    result: _Result,
) -> dict[str, Any]:
    """The `few` options if they do give the result, and else all that describe the reading."""
    trial = replace(options, **few)
    with suppress(InputError):
        _, near = _nearest(sheet, trial, kind)
        if not _open_question(near, trial) and kind.essence(near[0][1]) == kind.essence(result):
            return few
    every = reading.settings() | {"columns": reading.frame.names(reading.columns)}
    del every["index" if reading.takes_columns else "columns"]
    return every


def _settling(reading: Reading[Any], readings: list[Reading[Any]]) -> dict[str, Any]:
    """Few options that leave this reading without a rival."""
    settings = reading.settings()
    rivals = [other.settings() for other in readings if other.doubt < reading.doubt + CLEAR]
    needed = [reading.needs] if reading.guess or reading.remark else []
    order = ["layout", "header", "columns"] if reading.takes_columns else ["layout", "header", "index"]
    while rivals := [rival for rival in rivals if all(rival[name] == settings[name] for name in needed)]:
        if not (differing := [name for name in order if any(rival[name] != settings[name] for rival in rivals)]):
            break
        needed.append(differing[0])
    settings["columns"] = reading.frame.names(reading.columns)
    if "columns" in needed and "header" in needed and isinstance(settings["columns"][0], str):
        needed.remove("header")  # Headings imply it.
    return {name: settings[name] for name in needed or ["layout"]}


def _account(reading: Reading[Any]) -> list[tuple[str, str]]:
    frame = reading.frame
    delimiter = frame.sheet.delimiter
    unused = [i for i in frame.columns if i not in reading.columns and any(frame.sample(i))]
    account = {
        "format": f"text, with cells separated by {delimiter!r}" if delimiter else "workbook",
        "layout": reading.layout,
        "header": f"line {frame.header.line}" if frame.header else "none",
        "index": "the first column" if frame.index else "",
        "columns": ", ".join(map(str, frame.names(reading.columns)[:20])),
        "other columns": ", ".join(map(str, frame.names(unused)[:20])),
        "titles left out": "; ".join(" ".join(row.cells).strip() for row in frame.titles),
    }
    return [(aspect, text) for aspect, text in account.items() if text]
