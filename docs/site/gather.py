"""Collect the sources of the site in one folder: ``python docs/site/gather.py FOLDER``.

The pages stay plain Markdown. What only a site needs is added here: the menus, a page for each public name, the links
to those pages, and the figures of the gallery.
"""

import inspect
import re
import shutil
import sys
import textwrap
from pathlib import Path

import mssig

ROOT = Path(__file__).resolve().parents[2]
#: These pages have a place of their own in the top menu. The README's other pages make up the guide.
TOP_MENU = {
    "docs/tutorial": "Tutorial",
    "guide": "Guide",
    "docs/gallery": "Gallery",
    "docs/api": "API",
    "docs/glossary": "Glossary",
    "notebooks/index": "Notebooks",
}
#: An alias of types has no docstring.
ALIASES = {
    "Lifetimes": "For annotations: a `Law`, or one scipy.stats distribution for i.i.d. components.",
    "Times": "For annotations: one time, or a sequence of times.",
}


def public_names() -> dict[str, object]:
    """Every public object by its name below `mssig`, with `plot` and `testing` opened up."""
    names = {}
    for name in mssig.__all__:
        value = getattr(mssig, name)
        if inspect.ismodule(value):
            names |= {f"{name}.{member}": getattr(value, member) for member in value.__all__}
        else:
            names[name] = value
    return names


def api_page(name: str, value: object) -> str:
    module, _, bare = f"mssig.{name}".rpartition(".")
    if name in ALIASES:
        body = f".. py:data:: {bare}\n\n   {ALIASES[name]}"
    elif inspect.isclass(value):
        body = f".. autoclass:: {bare}\n   :members:"
    else:
        body = f".. autofunction:: {bare}"
    return f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {module}\n\n{body}\n"


def api_file(name: str, value: object) -> str:
    """`Distortion` and `distortion` must not share a file where names ignore their case."""
    return f"{'class-' if inspect.isclass(value) else ''}{name}"


def menu(entries: list[str], *, hidden: bool = True) -> str:
    options = ":hidden:" if hidden else ":maxdepth: 1"
    return "\n".join(["", "```{toctree}", options, *entries, "```", ""])


def with_links(text: str, names: dict[str, object]) -> str:
    """Turn code such as `signature(system)` into a link to the page of that name."""

    def link(code: re.Match[str]) -> str:
        name = code[1]
        return f"[{code[0]}](../api/{api_file(name, names[name])}.rst)" if name in names else code[0]

    return re.sub(r"(?<![`\[])`(?:ms\.)?([\w.]+)(?:\([^`]*\))?`", link, text)


def with_figures(text: str) -> str:
    """Have each block of Python run, one after the other, and followed by its figure."""

    def plotted(block: re.Match[str]) -> str:
        # The directive cannot number its files in Markdown, so the place in the page names each.
        body = f":context: close-figs\n:filename-prefix: gallery-{block.start()}\n\n{block[1]}"
        return f"```{{eval-rst}}\n.. plot::\n{textwrap.indent(body, '   ')}```"

    return re.sub(r"^```python\n(.*?)^```", plotted, text, flags=re.S | re.M)


def gather(target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    for folder in ("data", "docs", "notebooks"):
        shutil.copytree(ROOT / folder, target / folder, ignore=shutil.ignore_patterns("site", ".*"))
    for file in ("CITATION.cff", "CONTRIBUTING.md", "LICENSE"):
        shutil.copy(ROOT / file, target)

    def read(page: str) -> str:
        return (ROOT / page).read_text(encoding="utf-8")

    names = public_names()
    readme = read("README.md")
    listed = re.findall(r"\]\(([\w/-]+)\.md\)", readme.partition("## The manual")[2])
    guide = [page for page in listed if page not in TOP_MENU]
    notebooks = sorted((path.stem for path in ROOT.glob("notebooks/*.ipynb")), key=lambda stem: (stem != "tour", stem))
    api_files = [f"../api/{api_file(name, names[name])}" for name in sorted(names, key=str.lower)]
    top_menu = [f"{title} <{page}>" for page, title in TOP_MENU.items()]

    pages = {
        "index.md": readme.replace("](notebooks)", "](notebooks/index.md)") + menu(top_menu),
        "guide.md": "# Guide\n" + menu(guide, hidden=False),
        "notebooks/index.md": "# Notebooks\n" + menu(notebooks, hidden=False),
        "docs/api.md": with_links(read("docs/api.md"), names) + menu(api_files),
        "docs/glossary.md": with_links(read("docs/glossary.md"), names),
        "docs/gallery.md": with_figures(with_links(read("docs/gallery.md"), names)),
    }
    pages |= {f"api/{api_file(name, value)}.rst": api_page(name, value) for name, value in names.items()}
    (target / "api").mkdir()
    for page, text in pages.items():
        (target / page).write_text(text, encoding="utf-8")
    # The empty line that ends an example is there for doctest alone.
    for path in target.rglob("*.md"):
        path.write_text(path.read_text(encoding="utf-8").replace("\n\n```\n", "\n```\n"), encoding="utf-8")


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
