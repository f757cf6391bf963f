"""A page that needs no other file, with copies of its figures and tables to go beside it."""

import base64
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from html import escape
from importlib.resources import files
from typing import Any

import mssig as ms
from mssig.cli.report.cells import table_html
from mssig.cli.report.wording import counted
from mssig.errors import InputError, TooLargeError
from mssig.io.results.export import csv_text
from mssig.plot.canvas.framing import fixed_frames
from mssig.plot.canvas.saving import rendered
from mssig.tabular import Table

__all__ = ["OPEN_ROWS", "Page"]

OPEN_ROWS = 12  # a longer table is folded
_SHOWN_ROWS = 300
_SHORT_WARNINGS = 350  # characters, up to which they stand in the summary
_DPI = 300
_QUICK_PNG = {"compress_type": zlib.Z_RLE}  # Figures are mostly runs of one colour.
_PIXELS_PER_INCH = 128  # on the page, at most; lettering of 9 points is then as large as the text
_TOPICS = ("System", "Lifetime", "Weak points", "Comparison", "Ageing", "Long run")


class Page:
    """All text is escaped here. File names are the caller's own, never the user's.

    The sections are written in turn. Each may add to the summary, which stands before them all. A group, a fold or
    a section to which nothing was written leaves no trace.
    """

    def __init__(self, title: str) -> None:
        self.title = title
        self.files: dict[str, bytes] = {}
        self.headline = ""
        self.warnings: list[str] = []
        self._findings: dict[str, list[str]] = {topic: [] for topic in _TOPICS}
        self._assumed: list[str] = []
        self._left_out: dict[str, list[str]] = {}  # the parts, by the reason
        self._figures: dict[str, str] = {}
        self._glance: list[str] = []
        self._parts: list[str] = []
        self._sections: list[str] = []

    def finding(self, topic: str, sentence: str) -> None:
        self._findings[topic].append(sentence)

    def proviso(self, topic: str, sentence: str) -> None:
        """Put the sentence before the findings on the topic, if there are any."""
        if self._findings[topic]:
            self._findings[topic].insert(0, sentence)

    def assumed(self, sentence: str) -> None:
        self._assumed.append(sentence)

    @contextmanager
    def attempt(self, part: str) -> Iterator[None]:
        """If the part is past a limit or is not defined for this input, the page says so and goes on."""
        try:
            yield
        except (InputError, TooLargeError, MemoryError) as error:
            reason = "It ran out of memory." if isinstance(error, MemoryError) else str(error)
            self._left_out.setdefault(reason, []).append(part)
            self._parts.append(f'<p class="note">Left out: {escape(part)}. <a href="#notes">Why</a></p>')

    @contextmanager
    def section(self, title: str, introduction: str = "") -> Iterator[None]:
        with self._collected() as parts, self.attempt(f"the rest of “{title}”"):
            yield
        if parts:
            self._sections.append(title)
            opening = f"<h2>{escape(title)}</h2>" + (f"<p>{escape(introduction)}</p>" if introduction else "")
            self._parts.append(f'<section id="section-{len(self._sections)}">{opening}{"".join(parts)}</section>')

    def side_by_side(self) -> AbstractContextManager[None]:
        """Each figure, table or `column` in the block is one cell of a row that wraps."""
        return self._within('<div class="row">', "</div>")

    def column(self) -> AbstractContextManager[None]:
        return self._within("<div>", "</div>")

    def folded(self, summary: str, *, printed: bool = False) -> AbstractContextManager[None]:
        kind = ' class="printed"' if printed else ""
        return self._within(f"<details{kind}><summary>{escape(summary)}</summary>", "</details>")

    @contextmanager
    def at_a_glance(self, *, first: bool = False) -> Iterator[None]:
        """What is written in the block stands in the summary, beside the findings."""
        with self._collected() as parts:
            yield
        self._glance = parts + self._glance if first else self._glance + parts

    @contextmanager
    def shown_if(self, is_shown: bool) -> Iterator[None]:
        """Otherwise only the files of the block are kept."""
        with self._collected() as parts:
            yield
        if is_shown:
            self._parts += parts

    def heading(self, title: str) -> None:
        self._parts.append(f"<h3>{escape(title)}</h3>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def items(self, items: Iterable[tuple[str, str]]) -> None:
        """A list of sentences, each after its opening in bold."""
        if listed := "".join(f"<li><strong>{escape(opening)}</strong> {escape(text)}</li>" for opening, text in items):
            self._parts.append(f"<ul>{listed}</ul>")

    def file(self, name: str, table: Table) -> str:
        """Keep the table beside the page, with every digit. Gives the name of the file."""
        self.files[f"{name}.csv"] = csv_text(table).encode(errors="replace")
        return f"{name}.csv"

    def table(self, table: Table, file: str = "", *, fold: bool | None = None) -> None:
        """Show the table, folded if it is long. `file` is the one that has its numbers in full."""
        count = len(table.rows)
        if not count:
            return
        notes = [table.note]
        if count > _SHOWN_ROWS:
            notes.append(f"The first {_SHOWN_ROWS} of {count:,} rows.")
        if file:
            notes.append(f"In full: {file}")
        shown = replace(table, rows=table.rows[:_SHOWN_ROWS], note=" ".join(notes).strip())
        if count > OPEN_ROWS if fold is None else fold:
            with self.folded(f"{table.title} ({count:,} rows)"):
                self._parts.append(table_html(replace(shown, title="")))
        else:
            self._parts.append(f'<div class="sheet">{table_html(shown)}</div>')

    def figure(self, name: str, title: str, draw: Callable[[], Any], note: str = "", *, columns: int = 1) -> None:
        """`draw` is a function of `mssig.plot` with its arguments. It may take up to so many `columns`."""
        with fixed_frames(columns):
            figure = draw().figure
        self.files[f"{name}.pdf"] = rendered(figure, ".pdf", _DPI)
        self.files[f"{name}.png"] = rendered(figure, ".png", _DPI, pil_kwargs=_QUICK_PNG)
        source = "data:image/png;base64," + base64.b64encode(self.files[f"{name}.png"]).decode()
        width, height = (round(_PIXELS_PER_INCH * inches) for inches in figure.get_size_inches())
        kind = ' class="wide"' if figure.get_figwidth() > 5 else ""
        self._figures[name] = (
            f'<figure{kind}><figcaption class="title">{escape(title)}</figcaption>'
            f'<img src="{source}" width="{width}" height="{height}" alt="{escape(title)}">'
            f'<p class="note">{escape(note)} {name}.pdf</p></figure>'
        )
        self.figure_again(name)

    def figure_again(self, name: str) -> None:
        self._parts.append(self._figures[name])

    def html(self) -> str:
        return "\n".join(
            [
                '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                f"<title>{escape(self.title)}</title>",
                f"<style>\n{files('mssig.cli.report').joinpath('report.css').read_text(encoding='utf-8')}</style>",
                f"</head>\n<body>\n<header><h1>{escape(self.title)}</h1>",
                f'<p class="headline">{escape(self.headline)}</p></header>',
                self._summary(),
                *self._parts,
                self._notes(),
                f"<footer>Computed by mssig {ms.__version__}. The files named here lie beside this page, and each "
                "figure is there as PDF and as PNG.</footer>\n</body>\n</html>",
            ]
        )

    @property
    def _has_long_warnings(self) -> bool:
        return sum(map(len, self.warnings)) > _SHORT_WARNINGS

    def _summary(self) -> str:
        findings = {topic: escape(" ".join(sentences)) for topic, sentences in self._findings.items()}
        findings["Assumed"] = escape(" ".join(dict.fromkeys(self._assumed)))
        if self._has_long_warnings:
            findings["Note"] = f'<a href="#notes">{counted(len(self.warnings), "warning")}</a> at the end of the page.'
        else:
            findings["Note"] = escape(" ".join(self.warnings))
        if parts := [part for parts in self._left_out.values() for part in parts]:
            findings["Left out"] = f'{escape(_sentence(parts))} <a href="#notes">Why</a>'
        listed = "".join(f"<dt>{topic}</dt><dd>{text}</dd>" for topic, text in findings.items() if text)
        links = " ".join(f'<a href="#section-{i}">{escape(title)}</a>' for i, title in enumerate(self._sections, 1))
        glance = f'<div class="glance">{"".join(self._glance)}</div>'
        return f'<div class="summary"><dl>{listed}</dl>{glance}<nav>{links}</nav></div>'

    def _notes(self) -> str:
        items = "".join(
            f"<li><strong>{escape(_sentence(parts))}</strong> {escape(reason)}</li>"
            for reason, parts in self._left_out.items()
        )
        if self._has_long_warnings:
            items += "".join(f"<li>{escape(warning)}</li>" for warning in self.warnings)
        return f'<section id="notes"><h2>Left out or assumed</h2><ul>{items}</ul></section>' if items else ""

    @contextmanager
    def _collected(self) -> Iterator[list[str]]:
        outer, self._parts = self._parts, []
        try:
            yield self._parts
        finally:
            self._parts = outer

    @contextmanager
    def _within(self, opening: str, closing: str) -> Iterator[None]:
        start = len(self._parts)
        try:
            yield
        finally:  # What was written before a refusal stays.
            if self._parts[start:]:
                self._parts[start:] = ["\n".join([opening, *self._parts[start:], closing])]


def _sentence(parts: list[str]) -> str:
    text = "; ".join(dict.fromkeys(parts))
    return f"{text[0].upper()}{text[1:]}."
