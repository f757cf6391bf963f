"""A table of lifetimes: its header, its summary rows and its flags, before either layout reads it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from mssig.io.files import keyword
from mssig.io.spreadsheets.cells import Row, Sheet, is_number, read_sheet
from mssig.io.spreadsheets.frames import Frame
from mssig.io.spreadsheets.long_times import long_readings
from mssig.io.spreadsheets.looks import counts_rows, is_decimal, shape
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.table import Kind, Reading, Understood, chosen
from mssig.io.spreadsheets.times import Sample, Wishes, flag_in, is_time
from mssig.io.spreadsheets.wide_times import OBSERVATION_HEADING, wide_readings
from mssig.labels import show_set
from mssig.spelling import spelled

__all__ = ["LIFETIME_LAYOUTS", "understood_lifetimes"]


LIFETIME_LAYOUTS = ("wide", "long")
_UNIT = re.compile(r"[\[(]?(in_)?(s|sec|seconds|min|minutes|h|hrs?|hours|d|days|weeks|months|y|years|cycles|km)[\])]?")
_SUMMARY = re.compile(
    r"(grand_)?(total|sum|mean|average|avg|median|sd|s\.d|std|st_?dev|std\.?_?dev|standard_(deviation|error)|se|var"
    r"|variance|min|minimum|max|maximum|count|mttf|mtbf|[0-9]+%)[.:]?"
)


def understood_lifetimes(source: Path | Sheet, options: TableOptions, wishes: Wishes) -> Understood[Sample]:
    """The times, and how the table was read."""
    sheet = source if isinstance(source, Sheet) else read_sheet(source, options)
    sheet.check_grid(48)
    # Above the numbers, a row of dashes is a rule, and one of units repeats the header.
    first = next((i for i, row in enumerate(sheet.rows) if any(map(is_time, row.cells))), 0)
    sheet.rows = [row for i, row in enumerate(sheet.rows) if not (0 < i < first + 2 and _is_units(row, i < first))]

    def essence(sample: Sample) -> object:
        return sample.labels, sample.times.tobytes(), sample.censored.tobytes()

    is_header = partial(_is_header, wishes)
    kind = Kind("lifetimes", LIFETIME_LAYOUTS, is_header, partial(_readings, wishes), _unfit, _shown, essence)
    return chosen(sheet, options, kind)


def _is_units(row: Row, may_be_rule: bool) -> bool:
    units = {keyword(cell) for cell in row.cells if cell.strip("-")}
    return (len(units) == 1 and len(row.cells) > 1 and all(map(_UNIT.fullmatch, units))) or (may_be_rule and not units)


def _is_header(wishes: Wishes, row: Row, below: list[Row]) -> bool:
    """A row that names the observations or the wanted components, or that has no time but stands above some."""
    if row.filled < max((other.filled for other in below[:5]), default=0) - 1 or row.cells[0].endswith(":"):
        return False
    if not any(map(is_time, row.cells)):
        return not below or (row.filled > 1 and any(map(is_time, below[0].cells)))
    wanted = set(map(str, wishes.components or [None]))
    named = wanted <= set(row.cells) and not all(map(is_number, row.cells))
    return named or bool(OBSERVATION_HEADING.fullmatch(keyword(row.cells[0])))


def _shown(sample: Sample) -> str:
    rows = "; ".join(", ".join(f"{time:g}" for time in row[:8]) for row in sample.times[:2].tolist())
    return f"the lifetimes of {show_set(sample.labels, 8)} in {len(sample.times)} observations ({rows})"


def _unfit(frame: Frame) -> str:
    where = frame.sheet.where(frame.header or frame.rows[0])
    if frame.options.layout == "long":
        example = spelled(columns=frame.names(frame.columns[-3:]))
        return f"{where}: name the columns of the observation, the component and the time, as in {example}."
    return (
        f"{where}: no column holds lifetimes. If something other than {frame.sheet.delimiter or ','!r} separates "
        f"the cells, say so, as in {spelled(delimiter=':')}."
    )


def _readings(wishes: Wishes, frame: Frame) -> Iterator[Reading[Sample]]:
    frame, notes = _without_summaries(frame)
    asked = frame.asked()
    flags = [flag for i in frame.columns if i not in (asked or ()) and (flag := flag_in(frame, i, wishes))]
    if asked and wishes.complete:  # The user has been told of these, and has chosen the columns without them.
        flags = [flag for flag in flags if flag.censored is not None]
    others = [i for i in frame.columns if i not in {flag.column for flag in flags}]
    unknown = [flag.column for flag in flags if flag.censored is None and wishes.complete]
    # What looks like a flag may be the components 0 and 1 of a long table.
    keyed = long_readings(frame, wishes, asked, sorted(others + unknown), flags) if unknown else ()
    for reading in [
        *long_readings(frame, wishes, asked, others, flags),
        *(replace(found, doubt=frame.doubt + 1) for found in keyed if set(unknown) & set(found.columns[1:-1])),
        *wide_readings(frame, wishes, asked, others, flags),
    ]:
        if unknown:
            reading.guess = (
                f"{frame.sheet.where(frame.rows[0], unknown[0])}: this looks like a censoring flag. Censored "
                "times are no sample of failure times, but ms.fit_lifetimes takes them. It may also be left out."
            )
            reading.needs = "columns"
        reading.notes += notes
        yield reading


def _without_summaries(frame: Frame) -> tuple[Frame, list[str]]:
    """The first summary below the data ends them. It is known by its name, or as a name of another kind beside
    the sums or the means of the rows above."""
    rows = frame.rows
    names = [row.cells[0] for row in rows]
    for i in range(max(1, len(rows) - 12), len(rows)):
        named = not is_time(names[i]) and any(_SUMMARY.fullmatch(keyword(cell)) for cell in rows[i].cells[:2])
        unlike = not is_time(names[i]) and shape(names[i]) not in set(map(shape, names[:i][-200:]))
        after_numbers = bool(names[i]) and unlike and i > 1 and counts_rows(names[:i]) and is_decimal(rows[i].cells[-1])
        if (named and names[i] not in names[:i]) or after_numbers or ((unlike or i > 4) and _sums_up(frame, i)):
            notes = [
                f"{frame.sheet.where(row)}: the row {next(filter(None, row.cells))!r} is no observation, "
                "and was left out."
                for row in rows[i:]
            ]
            return replace(frame, rows=rows[:i]), notes
    return frame, []


def _sums_up(frame: Frame, last: int) -> bool:
    """Whether a row has the sums or the means of those above it, to its last digit, in two columns or more."""
    agree = 0
    for column, cell in enumerate(frame.rows[last].cells):
        if not is_number(cell) or last < 2 or last > 10_000 or (column == 0 and frame.index):
            continue
        *above, stated = (frame.sheet.number(row, column) or "nan" for row in frame.rows[: last + 1])
        total = sum(map(float, above))
        digit = 10.0 ** -len(stated.partition(".")[2])
        slack = max(min(0.51 * digit, 1e-3 * abs(float(stated))), 1e-12 * abs(total))
        if not min(abs(total - float(stated)), abs(total / last - float(stated))) <= slack or len(set(above)) < 2:
            return False
        agree += 1
    return agree > 1
