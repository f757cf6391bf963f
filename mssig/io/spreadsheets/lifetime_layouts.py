"""The layouts of a table of lifetimes, and how well each fits."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np

from mssig import limits
from mssig.errors import InputError, suggestion
from mssig.io.files import keyword, trimmed
from mssig.io.spreadsheets.cells import Row, is_number, read_sheet
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.table import (
    CLEAR,
    OUT,
    UNLIKELY,
    Frame,
    Kind,
    Reading,
    Understood,
    chosen,
    counts_rows,
    is_decimal,
    is_serial,
    shape,
    words,
)
from mssig.io.spreadsheets.times import Flag, Sample, Wishes, flag_in, is_span, is_time, time_in
from mssig.labels import Label, show_set
from mssig.progress import Progress
from mssig.spelling import spelled

__all__ = ["LIFETIME_LAYOUTS", "understood_lifetimes"]

LIFETIME_LAYOUTS = ("wide", "long")

_OBSERVATION = re.compile(
    r"#|(sample|run|test|trial|unit|system|row|obs|observation|replicate)(_?(id|no\.?|number|#))?|id|no\.?|nr\.?|index"
)
_REMARK = re.compile(r"unnamed:_0|date|notes?|comments?|remarks?|description")
_COMPONENT = re.compile(r"(component|comp|part|item|variable|type)(_?(id|name|no\.?|number))?")
_TIME = re.compile(r"(.*_)?(time|lifetime|life|ttf|hours|age|duration|value|cycles)s?(_.*)?|t")
_UNIT = re.compile(r"[\[(]?(in_)?(s|sec|seconds|min|minutes|h|hrs?|hours|d|days|weeks|months|y|years|cycles|km)[\])]?")
_SUMMARY = re.compile(
    r"(grand_)?(total|sum|mean|average|avg|median|sd|s\.d|std|st_?dev|std\.?_?dev|standard_(deviation|error)|se|var"
    r"|variance|min|minimum|max|maximum|count|mttf|mtbf|[0-9]+%)[.:]?"
)


def understood_lifetimes(path: Path, options: TableOptions, wishes: Wishes) -> Understood[Sample]:
    """The times, and how the table was read."""
    sheet = read_sheet(path, options)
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
    return named or bool(_OBSERVATION.fullmatch(keyword(row.cells[0])))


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
    for reading in [*_long(frame, wishes, asked, others, flags), *_wide(frame, wishes, asked, others, flags)]:
        if wishes.complete and (unknown := [flag.column for flag in flags if flag.censored is None]):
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


def _wide(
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
        columns = [i for i in others if not (_OBSERVATION.fullmatch(headings[i]) or _REMARK.fullmatch(headings[i]))]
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
    if frame.options.header is None and all(map(str.isdigit, first.cells)) and len(first.cells) > 1:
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
        reading.doubt += UNLIKELY if measured and len(frame.rows) > 2 else 0
    if not header and wanted and len(wanted) != len(columns):
        reading.doubt += 2 * CLEAR
    if columns:
        yield reading


def _by_columns(frame: Frame, wishes: Wishes, columns: list[int], flags: list[Flag], notes: list[str]) -> Sample:
    by_label = _labelled(frame, wishes, columns)
    flag_of = _owners(frame, [flag for flag in flags if flag.censored is not None or not wishes.complete], columns)
    times = np.empty((len(frame.rows), len(by_label)))
    censored = np.empty(times.shape, bool)
    with Progress("Reading the lifetimes", len(times)) as progress:
        for r, row in enumerate(frame.rows):
            found = [time_in(frame, row, i, label, flag_of.get(i), wishes) for label, i in by_label.items()]
            times[r], censored[r] = zip(*found, strict=True)
            progress.advance()
    _check_units(frame, list(by_label.values()), notes)
    return Sample(list(by_label), times, censored, lambda r: frame.sheet.where(frame.rows[r]))


def _check_units(frame: Frame, columns: list[int], notes: list[str]) -> None:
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
        found = {label: _headed(label, headings) for label in wanted}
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


def _headed(label: Label, headings: dict[int, Label]) -> list[int]:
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


def _long(
    frame: Frame, wishes: Wishes, asked: list[int] | None, others: list[int], flags: list[Flag]
) -> Iterator[Reading[Sample]]:
    """A row for each time, with its component and perhaps its observation."""
    stated = frame.options.layout == "long"

    def reading(columns: list[int], doubt: int, guess: bool) -> Reading[Sample]:
        found = Reading(frame, "long", columns, frame.doubt + doubt, partial(_by_rows, frame, wishes, columns, flags))
        if guess:
            found.guess = (
                f"{frame.sheet.where(frame.rows[0])}: this looks like a long table, with one time in each row."
            )
            found.needs = "columns"
        return found

    if asked:
        if len(asked) in (2, 3) and (
            stated or _is_grid(frame, asked[:-1]) or not is_time(frame.rows[0].cell(asked[-2]))
        ):
            yield reading(asked, -CLEAR, False)
        return
    timed = [i for i in others if any(map(is_time, frame.sample(i)))]
    headed = [[i for i in others if p.fullmatch(keyword(frame.heading(i)))] for p in (_OBSERVATION, _COMPONENT, _TIME)]
    units, parts, times = headed
    units = units or ([0] if frame.index and len(set(frame.sample(0))) < len(frame.sample(0)) else [])
    times = [i for i in times if i in timed] or [i for i in timed if i not in units + parts]
    if len(parts) == len(times) == 1:
        units = [i for i in units or others if i not in parts + times and _is_grid(frame, [i, *parts])] or units
        if not wishes.complete:
            units = []
        yield reading([*units[:1], *parts, *times], -2 * CLEAR, wishes.complete and not units)
        return
    keys = [i for i in others[:6] if not any(map(is_decimal, frame.sample(i)))]
    grids = [list(pair) for pair in permutations(keys, 2) if _is_grid(frame, list(pair))]
    grids = [pair for pair in grids if pair[0] in units] or grids
    repeating = [[i] for i in keys if i not in units and _is_grid(frame, [i])]
    for found in grids or repeating:
        values = [i for i in timed if i not in found and i not in units]
        by_text = not any(map(is_time, frame.sample(found[-1])))
        measured = any(is_decimal(cell) or len(cell) > 2 for i in values for cell in frame.sample(i))
        if len(values) == 1 and (stated or by_text or measured or (grids and len(frame.rows) > 3)):
            yield reading([*found, *values], -1 if by_text or grids else 0, True)


def _is_grid(frame: Frame, keys: list[int]) -> bool:
    """Whether each key repeats its values, and two keys together name each row once, in most combinations."""
    counts = [Counter(row.cell(i) for row in frame.rows) for i in keys]
    if not all(1 < len(count) <= 0.6 * len(frame.rows) for count in counts):
        return False
    if len(keys) == 1:
        return min(counts[0].values()) > 1
    pairs = {(row.cell(keys[0]), row.cell(keys[1])) for row in frame.rows}
    return len(pairs) == len(frame.rows) > 0.7 * len(counts[0]) * len(counts[1])


def _by_rows(frame: Frame, wishes: Wishes, columns: list[int], flags: list[Flag], notes: list[str]) -> Sample:
    """Without a column of observations, the k-th time of each component belongs to the k-th."""
    *unit, part, time = columns
    sheet = frame.sheet
    flags = [flag for flag in flags if flag.censored is not None or not wishes.complete]
    if len(flags) > 1:
        raise InputError(
            f"{sheet.path}: the columns {frame.names(f.column for f in flags)} all look like censoring flags."
        )
    observations: dict[object, dict[Label, tuple[float, bool]]] = {}
    first_rows: dict[object, Row] = {}
    seen: Counter[Label] = Counter()
    for row in frame.rows:
        if (label := sheet.label(row, part)) == "":
            raise InputError(f"{sheet.where(row, part)}: this cell is empty, and should name a component.")
        seen[label] += 1
        key = sheet.label(row, unit[0]) if unit else seen[label]
        first_rows.setdefault(key, row)
        if label in observations.setdefault(key, {}):
            raise InputError(f"{sheet.where(row)}: the observation {key!r} has a second time for {label!r}.")
        observations[key][label] = time_in(frame, row, time, label, flags[0] if flags else None, wishes)
    names = dict(enumerate(seen))
    written = {}
    for label in wishes.components or seen:
        if len(fitting := _headed(label, names)) != 1:
            raise InputError(
                f"{sheet.path}: the table names {show_set(seen)}, and not exactly one of them is {label!r}."
            )
        written[label] = names[fitting[0]]
    limits.check_memory(100 * len(observations) * len(written), f"Reading {sheet.path}", None)
    for name, found in observations.items():
        if wishes.complete and (missing := set(written.values()) - found.keys()):
            raise InputError(f"{sheet.where(first_rows[name])}: this observation has no time for {show_set(missing)}.")
    # Axes: observation, component, then the time and its flag.
    table = np.array(
        [[found.get(name, (np.nan, False)) for name in written.values()] for found in observations.values()]
    )
    places = list(first_rows.values())
    _check_units(frame, [time], notes)
    return Sample(list(written), table[..., 0], table[..., 1] > 0, lambda r: sheet.where(places[r]))
