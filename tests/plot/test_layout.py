import os
import subprocess
import sys

import matplotlib as mpl
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import mssig as ms
from tests.plot.gallery import AWKWARD, figures
from tests.plot.measure import axes, drawn_texts, faults
from tests.shared import shared_file

LABELS = [*AWKWARD[:4], r"$\bad$", "_x", r"\$"]


def global_state():
    return dict(dict.items(mpl.rcParams)), list(mpl.colormaps), plt.get_fignums()


@pytest.mark.parametrize("n", [5, 60])
@pytest.mark.parametrize("name", list(figures(5)))
def test_no_text_overlaps_is_clipped_or_is_tiny_and_no_setting_changes(name, n):
    draw, before, ax = figures(n)[name], global_state(), axes()
    assert draw(ax=ax) is ax
    assert faults(ax.figure) == []
    assert global_state() == before


def test_the_measure_sees_each_kind_of_fault():
    ax = axes()
    for text, x, size in [("one", 0.5, 9), ("two", 0.5, 9), ("small", 0.8, 4), ("far out", 0.98, 9)]:
        ax.figure.text(x, 0.5, text, size=size)
    assert sorted(fault[0] for fault in faults(ax.figure)) == ["clipped", "overlap", "tiny"]


def test_a_backbone_is_readable_with_all_its_nodes_named():
    graph = ms.read_graph(shared_file("networks/Geant2012.graphml"))
    route = ms.System.from_graph(graph, ["PT", "FI"])
    network, joint = ms.plot.system(route, pos=graph), ms.plot.joint_signature(route, ms.System.from_graph(graph))
    assert {text.get_text() for text in network.texts} == set(graph)
    assert isinstance(joint.collections[0].norm, mpl.colors.LogNorm)
    assert joint.get_ylim()[1] < 25  # a spanning tree needs 39 of the 61 links
    assert faults(network.figure) + faults(joint.figure) == []


@pytest.mark.parametrize(
    "draw",
    [
        lambda: ms.plot.signature(dict.fromkeys(LABELS, ms.bridge())),
        lambda: ms.plot.importance(ms.series(LABELS)),
        lambda: ms.plot.system(ms.parallel(LABELS)),
        lambda: ms.plot.system(nx.cycle_graph(LABELS)),
        lambda: ms.plot.hasse({label: ms.series(n) for n, label in enumerate(LABELS, 1)}),
    ],
)
def test_labels_are_drawn_as_the_text_they_are(draw):
    with mpl.rc_context({"text.usetex": True}):
        shown = {text._preprocess_math(text.get_text()) for text in drawn_texts(draw().figure)}
    assert shown >= {(label, False) for label in LABELS}


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_in_a_grid_the_extras_stay_in_the_space_of_their_axes(layout):
    figure = Figure(figsize=(11, 4.8), layout=layout)
    grid = figure.subplots(ncols=2)
    for name, ax in zip(["levels", "joint reliability"], grid, strict=True):
        figures(60)[name](ax=ax).set_title(name)
    assert faults(figure) == []
    assert figure.axes == list(grid)
    for ax in grid:
        space = ax.get_position(original=True).transformed(figure.transFigure).padded(1)
        for box in (strip.get_tightbbox() for strip in ax.child_axes):
            assert box.x1 <= space.x1
            assert box.y1 <= space.y1 + 5  # half of the top tick's label


def test_the_style_lasts_for_its_block_even_if_that_fails():
    before = global_state()
    with pytest.raises(KeyError), ms.plot.style():
        assert Figure().text(0, 0, "").get_fontfamily()[0] == "STIXGeneral"
        raise KeyError
    assert global_state() == before


def test_a_figure_of_its_own_is_pyplots_and_leaves_the_random_state():
    state = np.random.get_state()[1].tolist()  # noqa: NPY002
    ax = ms.plot.system(nx.petersen_graph())
    assert plt.gca() is ax
    assert np.random.get_state()[1].tolist() == state  # noqa: NPY002


def test_files_are_vector_with_embedded_fonts_and_the_same_in_every_process(tmp_path):
    script = """if True:
        import sys, mssig as ms
        system = ms.System.from_expression("a & (b | c)")
        assert "matplotlib" not in sys.modules
        figure, (left, right) = ms.plot.figure(2, ncols=2, pyplot=False)
        ms.plot.joint_signature(system, system.dual(), ax=left)
        ms.plot.signature(system, system.dual(), ax=right)
        for suffix in sys.argv[2:]:
            ms.plot.save(left, sys.argv[1] + suffix)
        assert "matplotlib.pyplot" not in sys.modules
    """
    suffixes = [".pdf", ".svg", ".png"]
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", script, tmp_path / seed, *order], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed, order in [("1", suffixes), ("2", suffixes[::-1])]
    ]
    assert [run.wait() for run in runs] == [0, 0]
    first, second = ([(tmp_path / f"{seed}{suffix}").read_bytes() for suffix in suffixes] for seed in "12")
    assert [a == b for a, b in zip(first, second, strict=True)] == [True] * 3
    pdf, svg, _ = first
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/Subtype /Image" not in pdf
    assert b"<image" not in svg
    assert b"<text" not in svg
    assert b'width="504pt"' in svg


def test_a_figure_that_fails_to_draw_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "figure.pdf").write_text("earlier")
    ax = axes()
    ax.set_title(r"$\bad$")
    with pytest.raises(ValueError, match="bad"):
        ms.plot.save(ax, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
