"""The notebooks run, and what they show when opened is what they give today."""

import json
import re
import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
# Whether a progress bar appears depends on the speed of the machine.
NO_BARS = "import mssig.progress; mssig.progress._DELAY_SECONDS = 1e9"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
ATLAS = FOLDER / "atlas.ipynb"  # it takes minutes


def shown(cell):
    """The text of a cell's outputs. A figure counts by its presence, since its pixels vary with the fonts."""
    parts = []
    for output in cell.outputs:
        assert output.output_type != "error", cell.source
        if output.output_type == "stream":
            parts.append(output.text)
        elif "image/png" in output.data:
            parts.append("[figure]")
        else:
            parts.append(output.data["text/plain"])
    return "".join(parts)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Makes kernels of this interpreter, free of the user's kernels, profile and matplotlib settings."""
    (tmp_path / "here").mkdir()
    command = [
        sys.executable,
        "-m",
        "ipykernel_launcher",
        "-f",
        "{connection_file}",
        f"--IPKernelApp.exec_lines={NO_BARS}",
    ]
    (tmp_path / "here/kernel.json").write_text(json.dumps({"argv": command, "display_name": "here"}))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    specs = KernelSpecManager(kernel_dirs=[str(tmp_path)])
    return lambda: AsyncKernelManager(kernel_name="here", kernel_spec_manager=specs)


def stored_and_fresh_cells(path, kernel, edit=str):
    stored, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    for cell in code_cells(fresh):
        cell.source = edit(cell.source)
    NotebookClient(fresh, km=kernel(), resources={"metadata": {"path": FOLDER}}).execute(cleanup_kc=True)
    return zip(code_cells(stored), code_cells(fresh), strict=True)


@pytest.mark.parametrize("path", [path for path in NOTEBOOKS if path != ATLAS], ids=lambda path: path.stem)
def test_a_notebook_gives_the_outputs_that_it_stores(path, kernel):
    for old, new in stored_and_fresh_cells(path, kernel):
        assert shown(new) == shown(old), f"Run {path.name} again and save it. This cell has changed:\n{old.source}"


def test_the_atlas_gives_the_rows_that_it_stores_for_the_smaller_orders(kernel):
    def rows(cell):
        return {tuple(line.split()) for line in shown(cell).splitlines()}

    for old, new in stored_and_fresh_cells(ATLAS, kernel, lambda code: code.replace("LARGEST = 8", "LARGEST = 6")):
        assert rows(new) <= rows(old)
        assert bool(rows(new)) == bool(rows(old))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_small_and_tidy(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    text = "".join(map(shown, cells))
    assert path.stat().st_size < 300_000
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(cell.metadata for cell in cells)
    assert not any(output.get("name") == "stderr" for cell in cells for output in cell.outputs)
    assert "[figure]" in text
    assert all("[figure]" in shown(cell) for cell in cells if "ms.plot." in cell.source)
    assert not re.search(r"\.py:\d| at 0x|\.\d{10}", text), "a path, an address, or digits that vary by machine"


def test_slow_work_shows_a_bar_in_a_notebook_and_then_clears_it(kernel):
    code = (
        "import mssig.progress as progress\n"
        "progress._DELAY_SECONDS = 0\n"
        "bar = progress.Progress('<Counting>', 4)\n"
        "bar.advance()"
    )
    for ending, expected in [
        ("", '&lt;Counting&gt; <progress value="0.250"></progress> 25%'),
        ("\nwith bar: pass", ""),
    ]:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code + ending)])
        NotebookClient(notebook, km=kernel()).execute(cleanup_kc=True)
        assert [output.data["text/html"] for output in notebook.cells[0].outputs] == [expected]
