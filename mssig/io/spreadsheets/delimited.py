"""The cells of delimited text. The csv module will not do: it does not say which cells were quoted."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mssig import limits
from mssig.errors import InputError
from mssig.io.files import trimmed, visible
from mssig.spelling import spelled

__all__ = ["Quoted", "text_rows"]

_BYTES_PER_CELL, _BYTES_PER_ROW = 200, 1200  # of memory, for all that a reader builds
_SAMPLE = 100_000  # characters that vote on the delimiter
# A tuple, a list, a set or a dictionary as Python prints it is one cell.
_BRACKETS = "|".join(rf"\{a}(?:[^\{a}\{z}\n]|\{a}[^\{a}\{z}\n]*\{z})*+\{z}" for a, z in ("()", "[]", "{}"))
_COMMENT = re.compile(r"[^\S\n]*(?:#(?= |\n|\Z)|#[/!-]|%(?= )|```)[^\n]*")
_OTHER_FORMATS = {
    "Pajek": r"\*(vertices|network)\b",
    "Graphviz DOT": r"(strict\s+)?(di)?graph\b[^\n,;]*\s*\{",
    "GML (name it .gml)": r"graph\s*\[",
    "XML (name GraphML .graphml)": r"<\?xml|<(graphml|gexf|opsa-mef|html|!doctype)",
    "JSON": r'[{\[]\s*\{?\s*"[^"\n]*"\s*:',
    "Matrix Market": r"%%matrixmarket",
    "DIMACS": r"p\s+(max|min|edge|sp)\s+\d+\s+\d+\s*$",
    "TNTP": r"<number of ",
    "LEDA": r"leda\.graph",
    "MATPOWER": r"function\s+mpc|mpc\.\w+\s*=",
    "EPANET": r"\[(title|junctions|pipes)\]",
}


class Quoted(str):
    """The text of a cell in quotes. Its spaces count, and a ``#`` in it starts no comment."""

    __slots__ = ()


def text_rows(text: str, path: Path, delimiter: str | None) -> tuple[str, list[tuple[int, list[str]]], dict[int, str]]:
    """The delimiter, the numbered rows, and the comments by line. A space stands for any run of white space."""
    if hint := re.match(r'"?sep=([^"\n])"?[ ,;]*(?=\n)', text, re.IGNORECASE):  # Excel's way to name the delimiter
        delimiter = delimiter or hint[1]
        text = text[hint.end() :]
    text = re.sub(r"\A#(?=.*\n# GMT )", "# ", text)  # networkx signs a file with its command line and the time.
    if delimiter is None:
        _refuse_other_formats(text[:2000], path)
        delimiter = _delimiter(text)
    if delimiter == "\t":
        text = re.sub(r";(?<=[0-9];)$", "", text, flags=re.MULTILINE)  # MATLAB ends each row so.
    needed = _BYTES_PER_CELL * text.count(delimiter) + _BYTES_PER_ROW * text.count("\n")
    limits.check_memory(needed, f"Reading {path}", None)
    rows = []
    comments = {}
    for line, found in _records(text, path, delimiter):
        if isinstance(found, str):
            comments[line] = found
        else:
            rows.append((line, found))
    return delimiter, rows, comments


def _records(text: str, path: Path, delimiter: str) -> Iterator[tuple[int, list[str] | str]]:
    """The cells of each row, or the text of a comment."""
    mark = r"[^\S\n]" if delimiter == " " else re.escape(delimiter)
    padding = r"[^\S\n\t]*" if delimiter == "\t" else r"[^\S\n]*"
    end = rf"(?:({mark})|\n|\Z)"
    # R's write.table puts a backslash before a quote, where others double it.
    quoted = r'"((?:[^"]|"")*+)"|"((?:[^"\\\n]|\\.)*+)"'
    cell = re.compile(rf'{padding}+(?:(?:{quoted}|(\[?(?:{_BRACKETS})\]?)){padding}?{end}|(?!")([^\n]*?){end})')
    bare = re.compile(rf"(?:[\w.+-]++|{re.escape(delimiter)})*+", re.ASCII)  # nothing to unquote or to trim
    separator = None if delimiter == " " else delimiter
    position = 0
    line = 1
    while position < len(text):
        start = position
        stop = stop if (stop := text.find("\n", start)) >= 0 else len(text)
        whole = text[start:stop]
        position = stop + 1
        if _COMMENT.match(whole):
            yield line, whole.strip().lstrip("#%` ")
        elif bare.fullmatch(whole):
            yield line, whole.split(separator)
        elif not re.search(r'["(\[{]', whole):
            yield line, list(map(trimmed, whole.split(separator)))
        else:
            cells: list[str] = []
            position = start
            more = True
            while more:
                if not (found := cell.match(text, position)):
                    raise InputError(
                        f"{path}, line {line}: a quoted cell is not closed properly. If the cells are not separated "
                        f"by {delimiter!r}, say what does it, as in {spelled(delimiter=';')}."
                    )
                doubled, escaped, brackets, after, plain, after_plain = found.groups()
                if doubled is not None:
                    cells.append(Quoted(visible(doubled.replace('""', '"'))))
                elif escaped is not None:
                    cells.append(Quoted(visible(escaped.replace('\\"', '"'))))
                else:
                    cells.append(trimmed(brackets or plain))
                position = found.end()
                more = bool(after or after_plain)
            yield line, cells
        line += text.count("\n", start, position)


def _delimiter(text: str) -> str:
    """Each line votes, so that neither a title nor decimal commas decide."""
    masked = re.sub(rf'"[^"]*"|{_BRACKETS}', "x", text[:_SAMPLE])
    lines = [line.strip() for line in masked.split("\n") if line.strip() and not _COMMENT.match(line)]
    votes: Counter[str] = Counter()
    for line in lines:
        counts = {mark: line.count(mark) for mark in "\t;,"}
        if counts["\t"] or counts[";"] or re.fullmatch(r"(\S+ +)?[0-9]+,[0-9]+( +[0-9]+(,[0-9]+)?)+", line):
            counts[","] = len(re.findall(r",(?!\s)(?!(?<=[0-9],)[0-9])", line))
        if any(counts.values()):
            votes[max(counts, key=counts.__getitem__)] += 1
    spaced = [" " in line for line in lines]
    # Among many lines, a comma in the first alone belongs to a title.
    in_title_alone = votes == {",": 1} and "," in lines[0] and len(lines) > 2 and all(spaced)
    if votes and not in_title_alone:
        return max("\t;,", key=votes.__getitem__)
    if sum("|" in line for line in lines) > 1:
        return "|"
    # Spaces in the first line alone belong to a title, unless its words are the lines below.
    return " " if any(spaced[1:] or spaced) or (any(spaced) and set(lines[0].split()) & set(lines[1:])) else ","


def _refuse_other_formats(head: str, path: Path) -> None:
    for name, opening in _OTHER_FORMATS.items():
        if re.search(rf"^[^\S\n]*(?:{opening})", head, re.IGNORECASE | re.MULTILINE):
            raise InputError(
                f"{path}: this is not a table, but a file in the format {name}, which is not read under this name. "
                "Save its table of links alone as CSV, or convert it to GraphML or GML."
            )
