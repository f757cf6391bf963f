"""A page that needs no other file, with copies of its figures and tables to go beside it."""

import base64
import tempfile
from collections.abc import Callable, Iterable
from html import escape
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

import mssig as ms
from mssig.io.results.export import csv_text
from mssig.tabular import Table

__all__ = ["Page"]

_OPEN_ROWS = 24  # a longer table is folded
_SHOWN_ROWS = 600


class Page:
    """All text is escaped here. File names are the caller's own, never the user's."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.files: dict[str, bytes] = {}
        self._parts: list[str] = []
        self._sections: list[str] = []

    def section(self, title: str) -> None:
        self._sections.append(title)
        self._parts.append(f'<h2 id="section-{len(self._sections)}">{escape(title)}</h2>')

    def heading(self, title: str) -> None:
        self._parts.append(f"<h3>{escape(title)}</h3>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def items(self, items: Iterable[tuple[str, str]]) -> None:
        """A list of sentences, each after its opening in bold."""
        listed = "".join(f"<li><strong>{escape(opening)}</strong> {escape(text)}</li>" for opening, text in items)
        self._parts.append(f"<ul>{listed}</ul>")

    def table(self, name: str, table: Table, *, shown: bool = True) -> None:
        self.files[f"{name}.csv"] = csv_text(table).encode(errors="replace")
        if shown:
            body = f'<div class="table">{table.html(_SHOWN_ROWS)}</div><p class="file">In full: {name}.csv</p>'
            summary = f"<summary>{escape(table.title)} ({len(table.rows):,} rows)</summary>"
            self._parts.append(body if len(table.rows) <= _OPEN_ROWS else f"<details>{summary}{body}</details>")

    def figure(
        self, name: str, caption: str, draw: Callable[..., Any], *, columns: int = 1, height: float | None = None
    ) -> None:
        """``draw(ax=...)`` fills the figure."""
        figure, ax = ms.plot.figure(columns=columns, height=height, pyplot=False)
        draw(ax=ax)
        with tempfile.TemporaryDirectory() as folder:
            for file in (f"{name}.pdf", f"{name}.png"):
                ms.plot.save(figure, Path(folder, file))
                self.files[file] = Path(folder, file).read_bytes()
        source = "data:image/png;base64," + base64.b64encode(self.files[f"{name}.png"]).decode()
        self._parts.append(
            f'<figure class="{"wide" if columns > 1 else "narrow"}"><img src="{source}" alt="{escape(caption)}">'
            f"<figcaption>{escape(caption)} ({name}.pdf)</figcaption></figure>"
        )

    def html(self) -> str:
        body = [
            f'<div class="figures">{"".join(parts)}</div>' if figures else "\n".join(parts)
            for figures, parts in groupby(self._parts, lambda part: part.startswith("<figure"))
        ]
        links = " ".join(f'<a href="#section-{i}">{escape(title)}</a>' for i, title in enumerate(self._sections, 1))
        return "\n".join(
            [
                '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                f"<title>{escape(self.title)}</title>",
                f"<style>\n{files('mssig.cli.report').joinpath('report.css').read_text(encoding='utf-8')}</style>",
                f"</head>\n<body>\n<h1>{escape(self.title)}</h1>\n<nav>{links}</nav>",
                *body,
                f"<footer>Computed by mssig {ms.__version__}.</footer>\n</body>\n</html>",
            ]
        )
