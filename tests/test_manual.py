"""The examples of the manual that are not Python sessions, and its links."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import mssig as ms
from mssig.cli import main

ROOT = Path(__file__).parents[1]
PAGES = {page: page.read_text(encoding="utf-8") for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)]


COMMANDS = [
    pair for block in blocks("console") for pair in re.findall(r"^\$ mssig (.*)\n((?:(?!\$ ).*\n)*)", block, re.M)
]


@pytest.mark.parametrize(("arguments", "shown"), COMMANDS, ids=[arguments for arguments, _ in COMMANDS])
def test_a_command_prints_what_the_manual_shows(capsys, arguments, shown):
    main(shlex.split(arguments))
    printed = "".join(capsys.readouterr())
    assert doctest.OutputChecker().check_output(shown, printed, doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS), (
        printed
    )


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text.splitlines()[0])
def test_a_model_of_the_manual_can_be_read(tmp_path, text):
    """A fragment gets what it leaves out: a system, types, or the graph that it names."""
    if "[systems" not in text:
        text += '\n[systems.bridge]\nfamily = "bridge"\n'
    if "by_type" in text and "[types]" not in text:
        text += "\n[types]\npump = [1, 4]\nvalve = [2, 3, 5]\n"
    nodes = '<node id="Lisbon"/><node id="Helsinki"/><edge source="Lisbon" target="Helsinki"/>'
    (tmp_path / "backbone.graphml").write_text(f'<graphml><graph edgedefault="undirected">{nodes}</graph></graphml>')
    (tmp_path / "model.toml").write_text(text, encoding="utf-8")
    assert list(ms.read_model(tmp_path / "model.toml").systems) == list(
        dict.fromkeys(re.findall(r"\[systems\.(\w+)", text))
    )


def test_every_link_leads_to_a_file_and_a_heading():
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            linked = (page.parent / target).resolve() if target else page
            assert linked.exists(), f"{page.name}: {target}"
            headings = re.findall(r"^#+ (.*)", PAGES.get(linked, ""), re.M)
            assert anchor in ["", *(re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings)], anchor


def test_the_readme_links_every_page():
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in PAGES[ROOT / "README.md"]] == []


def test_the_api_page_lists_every_public_name():
    assert [name for name in ms.__all__ if not re.search(rf"`(ms\.)?{name}\b", PAGES[ROOT / "docs/api.md"])] == []


def test_the_gallery_has_every_kind_of_figure():
    drawn = set(re.findall(r"^ms\.plot\.(\w+)\(", PAGES[ROOT / "docs/gallery.md"], re.M))
    assert drawn == set(ms.plot.__all__) - {"figure", "save", "style"}


def test_the_limits_page_has_the_defaults():
    listed = dict(re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", PAGES[ROOT / "docs/limits.md"], re.M))
    assert listed == {name: f"{value:,}" for name, value in ms.get_limits().items() if name != "memory"}


def test_the_version_is_the_same_everywhere():
    for name in ("pyproject.toml", "CITATION.cff"):
        assert re.findall(r"^version\W+([\d.]+)", (ROOT / name).read_text(), re.M) == [ms.__version__]
