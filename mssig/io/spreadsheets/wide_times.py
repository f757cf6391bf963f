"""Lifetimes in the wide layout: a column for each component."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from mssig.errors import InputError, suggestion
from mssig.io.files import keyword, trimmed
from mssig.io.spreadsheets.cells import is_digits, is_number
from mssig.io.spreadsheets.frames import CLEAR, OUT, UNLIKELY, Frame
from mssig.io.spreadsheets.looks import counts_rows, is_decimal, is_serial, words
from mssig.io.spreadsheets.table import Reading
from mssig.io.spreadsheets.times import Flag, Sample, Wishes, is_span, is_time, time_in
from mssig.labels import Label, show_set
from mssig.progress import Progress
from mssig.spelling import spelled

__all__ = ["OBSERVATION_HEADING", "check_units", "headed_by", "wide_readings"]


OBSERVATION_HEADING = re.compile(
    r"#|(sample|run|test|trial|unit|system|row|obs|observation|replicate)(_?(id|no\.?|number|#))?|id|no\.?|nr\.?|index"
)
_REMARK = re.compile(r"unnamed:_0|date|notes?|comments?|remarks?|description")


def wide_readings(
    frame: Frame, wishes: Wishes, asked: list[int] | None, others: list[int], flags: list[Flag]
) -> Iterator[Reading[Sample]]:
    """A column for each component."""
    wanted = wishes.components
    header = frame.header
    timed = [i for i in others if any(is_time(row.cell(i)) for row in frame.rows)]
    if not timed:
        return
    notes = []
    if asked:
        columns = asked
    elif not header:
        columns = [i for i in others if timed[0] <= i <= timed[-1]]  # Only the outer columns may be text.
        if (
            wanted
            and set(map(str, wanted)) == set(frame.sample(0))
            and not is_time(frame.rows[0].cells[0])
            and len(timed) > 1
            and len(frame.rows) == len(wanted)
        ):
            raise InputError(f"{frame.sheet.path}: the components name the rows. Transpose the table.")
    else:
        headings = {i: keyword(frame.heading(i)) for i in others}
        columns = [
            i for i in others if not (OBSERVATION_HEADING.fullmatch(headings[i]) or _REMARK.fullmatch(headings[i]))
        ]
        text = [i for i in columns if i not in timed and any(frame.sample(i))]
        columns = [i for i in columns if i not in text and (headings[i] or (i and i in timed))]
        for i in text:
            if headings[i] and not wanted:
                notes.append(
                    f"{frame.sheet.where(header, i)}: the column {header.cell(i)!r} holds no numbers, and was left out."
                )
    reading = Reading(
        frame, "wide", columns, frame.doubt, partial(_by_columns, frame, wishes, columns, flags), notes=notes
    )
    first = header or frame.rows[0]
    if frame.options.header is None and all(map(is_digits, first.cells)) and len(first.cells) > 1:
        # Whole numbers in the first row may be labels or lifetimes.
        labels = counts_rows(sorted(first.cells, key=int)) or set(map(str, wanted or [None])) <= set(first.cells)
        decimals = any(is_decimal(cell) for row in frame.rows[:100] for cell in row.cells)
        if labels and not decimals and len(set(first.cells)) == len(first.cells) and len(frame.sheet.rows) > 1:
            ranks = all(set(row.cells) == set(first.cells) for row in frame.rows)
            reading.doubt = (0 if header or ranks else UNLIKELY) + (CLEAR if frame.index else 0)
        elif labels and frame.doubt < OUT and not frame.index:
            reading.doubt = 0 if header else CLEAR
        if header and not (labels and decimals):
            reading.remark = (
                f"{frame.sheet.where(header)}: this row of whole numbers was read as the labels of the components."
            )
            reading.needs = "header"
    if (
        columns[:1] == [0]
        and not asked
        and frame.options.index is None
        and (counts_rows(frame.sample(0)) or is_serial(frame.sample(0)))
    ):
        measured = any(is_decimal(cell) or len(cell) > 2 for i in columns[1:] for cell in frame.sample(i))
        reading.doubt += UNLIKELY if measured and (len(frame.rows) > 2 or header) else 0
    if not header and wanted and len(wanted) != len(columns):
        reading.doubt += 2 * CLEAR
    if not (asked or reading.remark or (header and wanted)) and (odd := _odd_column(frame, columns)) is not None:
        reading.remark = f"{frame.sheet.where(first, odd)}: this column may hold something other than lifetimes."
        reading.needs = "columns"
    if columns:
        yield reading


def _odd_column(frame: Frame, columns: list[int]) -> int | None:
    """A total, or beside measured times a column of whole numbers that look like codes or serial numbers."""
    measured = any(is_decimal(cell) for i in columns for cell in frame.sample(i))
    for i in columns[:100]:
        cells = frame.sample(i)
        if re.fullmatch("total|sum|mean|average|min(imum)?|max(imum)?", keyword(frame.heading(i))):
            return i
        if measured and len(cells) > 2 and all(map(is_digits, cells)):
            is_serial_number = i == 0 and len(cells[0]) > 3 and sorted(set(cells)) == cells
            if is_serial_number or 2 * len(set(cells)) <= min(len(cells), 6):
                return i
    return None


def _by_columns(frame: Frame, wishes: Wishes, columns: list[int], flags: list[Flag], notes: list[str]) -> Sample:
    by_label = _labelled(frame, wishes, columns)
    flag_of = _owners(frame, [flag for flag in flags if flag.censored is not None or not wishes.complete], columns)
    times = np.full((len(frame.rows), len(by_label)), np.nan)
    censored = np.zeros(times.shape, bool)
    cells = [row.cell(i) for row in frame.rows for i in by_label.values()]
    if not flag_of and frame.sheet.are_plain_numbers(cells):
        times.flat[:] = list(map(float, cells))
    unread = np.flatnonzero(~((times >= 0) & (times < np.inf)).all(axis=1)).tolist()
    with Progress("Reading the lifetimes", len(unread)) as progress:
        for r in unread:
            row = frame.rows[r]
            found = [time_in(frame, row, i, label, flag_of.get(i), wishes) for label, i in by_label.items()]
            times[r], censored[r] = zip(*found, strict=True)
            progress.advance()
    check_units(frame, list(by_label.values()), notes)
    return Sample(list(by_label), times, censored, lambda r: frame.sheet.where(frame.rows[r]))


def check_units(frame: Frame, columns: list[int], notes: list[str]) -> None:
    cells = [cell for i in columns for cell in frame.sample(i)]
    if any(map(is_span, cells)) and any(map(is_number, cells)):
        notes.append(
            f"{frame.sheet.path}: durations were read in hours, and the plain numbers beside them as they stand."
        )


def _labelled(frame: Frame, wishes: Wishes, columns: list[int]) -> dict[Label, int]:
    """The column of each component."""
    sheet = frame.sheet
    header = frame.header
    wanted = wishes.components
    if header is None:
        if frame.titles and sheet.delimiter == "," and frame.width == 2 and " " not in frame.titles[-1].cells[0]:
            raise InputError(
                f"{sheet.where(frame.rows[0])}: the row has more cells than the header. Use decimal points."
            )
        if wanted and len(wanted) != len(columns):
            raise InputError(
                f"{sheet.path}: the table has no header and {len(columns)} columns, for {len(wanted)} components. "
                f"Name theirs, as in {spelled(columns=frame.names(columns[-len(wanted) :]))}."
            )
        return dict(zip(wanted or range(1, len(columns) + 1), columns, strict=True))
    for row in frame.rows:
        if any(map(is_number, row.cells[len(header.cells) :])) and not frame.options.columns:
            raise InputError(
                f"{sheet.where(row)}: the row has more numbers than the header has labels. Give every column a "
                "heading, and use decimal points in a file that is separated by commas."
            )
    headings = {i: sheet.label(header, i) for i in (frame.columns if wanted and not frame.options.columns else columns)}
    if wanted:
        found = {label: headed_by(label, headings) for label in wanted}
        if frame.options.columns and len(columns) == len(wanted) and not all(found.values()):
            return dict(zip(wanted, columns, strict=True))
        for label, fitting in found.items():
            if len(fitting) != 1:
                raise InputError(
                    f"{sheet.where(header)}: {'several columns are' if fitting else 'no column is'} headed {label!r}."
                    f"{'' if fitting else suggestion(label, headings.values())} The headings are "
                    f"{show_set(headings.values())}. Or give the columns of {', '.join(map(str, wanted[:12]))} in this "
                    f"order, as in {spelled(columns=frame.names(columns[-len(wanted) :]))}."
                )
        if len({fitting[0] for fitting in found.values()}) < len(found):
            raise InputError(f"{sheet.where(header)}: one column fits several components. Give each its own.")
        return {label: fitting[0] for label, fitting in found.items()}
    by_label: dict[Label, int] = {}
    for i, label in headings.items():
        if label == "":
            raise InputError(f"{sheet.where(header, i)}: this column of numbers needs a heading.")
        if by_label.setdefault(label, i) != i:
            raise InputError(f"{sheet.where(header, i)}: a second column is headed {label!r}.")
    return by_label


def headed_by(label: Label, headings: dict[int, Label]) -> list[int]:
    """The columns with exactly this heading, or else in another letter case, or else after a word."""
    pattern = (r"([^\W\d]+[ _]?)?" if isinstance(label, int) else "") + re.escape(str(label))
    exact = [i for i, heading in headings.items() if str(heading) == str(label)]
    return exact or [i for i, text in headings.items() if re.fullmatch(pattern, trimmed(str(text)), re.IGNORECASE)]


def _owners(frame: Frame, flags: list[Flag], columns: list[int]) -> dict[int, Flag]:
    """The flag of each column of times: that whose heading has the most words of its own, or else the next one."""
    flag_of = {}
    for flag in flags:
        heading = set(words(frame.heading(flag.column)))
        shared = {i: len(heading.intersection(words(frame.heading(i)))) for i in columns}
        named = [i for i in columns if shared[i] == max(shared.values()) > 0]
        alternating = all(other.column - 1 in columns for other in flags) and len(flags) == len(columns)
        if len(named) == 1:
            flag_of[named[0]] = flag
        elif alternating or len(columns) == len(flags) == 1:
            flag_of[flag.column - 1 if alternating else columns[0]] = flag
        elif frame.options.columns and flag.column - 1 not in columns:
            continue  # the flag of a column that was not asked for
        elif len(flags) == 1 and not frame.options.columns and flag.censored is not None:
            # One flag for a whole row can be used only where it says that nothing is censored.
            flag_of |= dict.fromkeys(columns, flag._replace(whole_row=True))
        elif flag.column - 1 in columns:
            flag_of[flag.column - 1] = flag
        else:
            raise InputError(
                f"{frame.sheet.where(frame.rows[0], flag.column)}: this column looks like a censoring flag, but not "
                "that of one component. Head it as in 'pump_censored'."
            )
    return flag_of
