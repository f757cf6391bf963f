"""Path sets or cut sets in a table."""

import re

from mssig.errors import InputError, warn
from mssig.io.files import FilePath, as_path, keyword, label_from_text
from mssig.io.spreadsheets.cells import TITLE_ROWS, Row, Sheet, is_number, read_table
from mssig.labels import Label, in_natural_order, show_set

__all__ = ["read_sets"]

_SET = re.compile(r"(minimal_|min_)?((path|cut)_?(set)?|set|mcs|mps)s?(_?(id|no\.?|number|name|#))?")
_MEMBER = re.compile(r"((basic_)?event|component|comp|member|element)s?_?[0-9]*")
_OTHER = re.compile(
    r"|#|id|no\.?|nr\.?|number|index|name|order|size|length|rank|prob(ability)?|frequency|importance"
    r"|notes?|comments?|remarks?|description"
)
_TITLE = re.compile(r"\b(path|cut|set|pathset|cutset)s?\b", re.IGNORECASE)
_PROBABILITY = re.compile(r"0[.,]0*[1-9][0-9]*|[0-9][.,]?[0-9]*[eE]-[0-9]+")
_PADDING = ("NA", "NaN", "nan", "")  # R and numpy fill short rows with these
_MARKS = {"1": True, "x": True, "true": True, "0": False, "": False, "false": False}


def read_sets(path: FilePath) -> list[frozenset[Label]]:
    """The sets in a CSV, TSV or xlsx file, for `System.from_paths` or `System.from_cuts`.

    Each row is a set, with one component in each cell or all of them in one, as in ``{1, 2}``. A header is
    optional; under one, columns such as ``id``, ``order`` and ``probability`` are left out. An incidence matrix,
    with a column of 0s and 1s for each component, is read as well.

    Parameters
    ----------
    path : str or path-like
        The table. Its delimiter and encoding are found from its contents.

    Returns
    -------
    list of frozenset
        The sets, in the file's order. A label such as ``7`` is an integer.

    Raises
    ------
    InputError
        Naming the line of an empty set, or of a cell that looks like a probability or a missing value.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Shafranovich, Y. (2005). Common format and MIME type for comma-separated values (CSV) files. RFC 4180.
    doi:10.17487/RFC4180

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cuts.csv")
    ...     _ = path.write_text("1\\n2,3\\n")
    ...     ms.System.from_cuts(ms.read_sets(path))
    ms.System.from_paths([[1, 2], [1, 3]])
    """
    table = read_table(as_path(path))
    for row in table.rows:
        while row.filled > 1 and row.cells[-1] in _PADDING:
            row.cells.pop()
    rows = _below_title(table)
    if (matrix := _incidence(table, rows)) is not None:
        return matrix
    header = rows[0] if _is_header(table, rows) else None
    if not (body := [row for row in rows if header is None or row.cells != header.cells]):
        raise InputError(f"{table.path}: the table has a header but no sets.")
    words = [keyword(cell) for cell in header.cells] if header else []
    skipped = _other_columns(words)
    width = max(len(row.cells) for row in body)
    columns = [i for i in range(width) if i not in skipped]
    # One column holds whole sets if its heading or its cells say so.
    packed = len(columns) == 1 and (
        not words or not _MEMBER.fullmatch(word := words[min(columns[0], len(words) - 1)]) or word.endswith("s")
    )
    separator = None
    if packed:
        separator = "[,;]" if any(re.search("[,;]", row.cell(columns[0])) for row in body) else r"\s+"
    key = next((i for i, word in enumerate(words) if i in skipped and (_SET.fullmatch(word) or word == "id")), None)
    sets: dict[object, set[Label]] = {}
    for row in body:
        members = _members(table, row, [i for i in columns[: len(row.cells)] if row.cell(i)], separator)
        if not members:
            raise InputError(f"{table.where(row)}: this set has no components.")
        if missing := set(_PADDING).intersection(members):
            raise InputError(f"{table.where(row)}: {missing.pop()!r} marks a missing value, and cannot be a component.")
        # With one component to a row, the rows that share an id make a set.
        grouped = key is not None and len(columns) == len(members) == 1 and not packed
        if grouped and not row.cell(key or 0):
            raise InputError(f"{table.where(row, key)}: this cell is empty, and should say which set the row is in.")
        sets.setdefault(row.cell(key or 0) if grouped else row.line, set()).update(members)
    labels = in_natural_order(set().union(*sets.values()))
    table.check_spelling(labels)
    words_among_numbers = [label for label in labels if isinstance(label, str)]
    if 0 < len(words_among_numbers) < len(labels) / 2:
        warn(f"{table.path}: most labels are numbers, but {show_set(words_among_numbers, 6)} were read as labels too.")
    return [frozenset(members) for members in sets.values()]


def _below_title(table: Sheet) -> list[Row]:
    """A lone cell at the top may be a title, or a set of one component."""
    rows = table.rows
    for i, row in enumerate(rows[1:TITLE_ROWS], 1):
        if all(above.filled == 1 or above.cells[0].endswith(":") for above in rows[:i]) and _names_columns(rows[i:]):
            return rows[i:]
        if row.filled > 1 and not row.cells[0].endswith(":"):
            break
    while len(rows) > 1 and rows[0].filled == 1 and " " in (text := rows[0].cells[-1]):
        if len(table.rows) - len(rows) == TITLE_ROWS:
            return table.rows
        if any(text in row.cells for row in rows[1:]) or _names_columns(rows):
            break
        if not _TITLE.search(text):
            below = [row for row in rows[1:] if row.filled > 1]
            if not below or any(" " in cell for row in below for cell in row.cells):
                break
            if not (
                all(is_number(cell) or not cell for row in below[1:] or below for cell in row.cells)
                or text.count(" ") > 2
            ):
                raise InputError(
                    f"{table.where(rows[0])}: {text!r} may be a title or a set of one component. Start a title "
                    "with '# ', or put a header such as 'component 1, component 2' above the sets."
                )
        rows = rows[1:]
    return rows


def _names_columns(rows: list[Row]) -> bool:
    """Whether the first row has the words of a header, and the rows below have no labels like them."""
    words = [keyword(cell) for cell in rows[0].cells]
    if not any(_SET.fullmatch(word) or _MEMBER.fullmatch(word) for word in words):
        return False
    below = {cell for row in rows[1:] if row.cells != rows[0].cells for cell in row.cells}
    return not any(_MEMBER.fullmatch(keyword(cell)) for cell in below) or not all(map(_MEMBER.fullmatch, words))


def _is_header(table: Sheet, rows: list[Row]) -> bool:
    if _names_columns(rows):
        return True
    first, rest = rows[0], rows[1:]
    if rest and not any(map(is_number, first.cells)) and all(is_number(c) or not c for row in rest for c in row.cells):
        warn(f"{table.where(first)}: {show_set(first.cells)} was read as a header, since all other labels are numbers.")
        return True
    return False


def _other_columns(words: list[str]) -> set[int]:
    """The columns that hold no components."""
    members = [i for i, word in enumerate(words) if _MEMBER.fullmatch(word)]
    if members:  # Cells without a heading continue the column before them.
        return {i for i, word in enumerate(words) if i not in members and (word or i < members[0])}
    named = [i for i, word in enumerate(words) if _SET.fullmatch(word) and word.endswith(("path", "cut", "set", "s"))]
    others = {i for i, word in enumerate(words) if (word or not i) and _OTHER.fullmatch(word)}
    others |= {i for i, word in enumerate(words) if _SET.fullmatch(word) and i not in named}
    rest = [i for i, word in enumerate(words) if word and i not in others and i not in named]
    if len(rest) > 1:
        return others | set(named)
    return others | set(rest) if named else others


def _members(table: Sheet, row: Row, columns: list[int], separator: str | None) -> list[Label]:
    """`separator` splits a cell that holds a whole set. Brackets around a row mark one too."""
    cells = [row.cells[i] for i in columns]
    if cells and cells[0][0] + cells[-1][-1] in ("{}", "[]"):
        text = ",".join(cells)[1:-1]
        separator = separator or "[,;]"
    elif cells and separator:
        text = cells[0]
    else:
        if stray := [i for i in columns if _PROBABILITY.fullmatch(row.cells[i])]:
            raise InputError(
                f"{table.where(row, stray[0])}: {row.cells[stray[0]]!r} looks like a probability, not a component. "
                "Add a header that names the columns, such as 'probability, component 1, component 2'."
            )
        return [table.label(row, i) for i in columns]
    return [label_from_text(piece.strip().strip("'\"")) for piece in re.split(separator, text) if piece.strip()]


def _incidence(table: Sheet, rows: list[Row]) -> list[frozenset[Label]] | None:
    """The sets, if each column is a component and each cell says whether the row's set has it."""
    headed = not all(cell.lower() in _MARKS for cell in rows[0].cells[1:] or rows[0].cells)
    body = rows[1:] if headed else rows
    width = max(len(row.cells) for row in rows)
    names: list[Label] = [table.label(rows[0], i) if headed else i + 1 for i in range(width)]
    words = [keyword(str(name)) for name in names]
    columns = [i for i, word in enumerate(words) if not (_OTHER.fullmatch(word) or _SET.fullmatch(word))]
    marked = (row.cells[i] for row in body for i in columns[: len(row.cells)] if i < len(row.cells))
    if not body or not all(cell.lower() in _MARKS for cell in marked):
        return None
    table.check_grid(16)
    cells = [[row.cell(i).lower() for i in columns] for row in body]
    # No list of labels repeats one, and none leaves a gap.
    if not any(len(set(row)) < len(row) and all(row) for row in cells):
        full = headed and len(cells) > 1 and all(map(all, cells)) and len(columns) > 1
        if not full and not (headed and any(row.count("x") > 1 or row.count("1") > 1 for row in cells)):
            return None
    if len({names[i] for i in columns}) < len(columns):
        raise InputError(f"{table.where(rows[0])}: two columns of the incidence matrix name the same component.")
    sets = [frozenset(names[i] for i, cell in zip(columns, row, strict=True) if _MARKS[cell]) for row in cells]
    if not all(sets):
        raise InputError(f"{table.where(body[sets.index(frozenset())])}: this set has no components.")
    return sets
