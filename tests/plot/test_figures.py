from itertools import combinations

import matplotlib as mpl
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy import stats

import mssig as ms
from mssig import testing
from mssig.plot.blocks import blocks_of
from tests import oracle
from tests.plot.gallery import AWKWARD, figures

NAMES = list(figures(5))
PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 & (2 | 3)")


def axes():
    return ms.plot.figure(pyplot=False)[1]


def drawn_texts(figure, monkeypatch):
    """The texts that really reach the page, with their boxes."""
    seen, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            seen[text] = text.get_window_extent(renderer)

    canvas = FigureCanvasAgg(figure)
    figure.get_layout_engine().execute(figure)
    figure.set_layout_engine("none")
    monkeypatch.setattr(Text, "draw", record)
    canvas.draw()
    return seen


@pytest.mark.parametrize("n", [5, 60])
@pytest.mark.parametrize("name", NAMES)
def test_no_text_overlaps_is_clipped_or_is_tiny_and_no_setting_changes(name, n, monkeypatch):
    draw, ax, settings = figures(n)[name], axes(), dict(mpl.rcParams)
    assert draw(ax=ax) is ax
    assert dict(mpl.rcParams) == settings
    assert not plt.get_fignums()
    texts, page = drawn_texts(ax.figure, monkeypatch), ax.figure.bbox
    assert min(text.get_fontsize() for text in texts) >= 7
    assert [text for text, box in texts.items() if not (page.contains(*box.min) and page.contains(*box.max))] == []
    assert [(a, b) for a, b in combinations(texts, 2) if texts[a].padded(-0.5).overlaps(texts[b])] == []


def test_labels_are_drawn_as_the_text_they_are(monkeypatch):
    ax = ms.plot.signature(dict.fromkeys([*AWKWARD[:4], r"$\bad$", "_x"], ms.bridge()), ax=axes())
    drawn_texts(ax.figure, monkeypatch)
    shown = [text._preprocess_math(text.get_text()) for text in ax.get_legend().get_texts()]
    assert shown == [(label, False) for label in [*AWKWARD[:4], r"$\bad$", "_x"]]


def test_the_bars_are_the_signature():
    ax = ms.plot.signature(ms.bridge(), ax=axes())
    assert [bar.get_height() for bar in ax.containers[0]] == [0, 0.2, 0.6, 0.2, 0]
    assert r"$\dfrac{3}{5}$" in [text.get_text() for text in ax.texts]


def test_the_heat_map_has_the_first_system_across_with_its_marginal_above():
    ax, truth = ms.plot.joint_signature(*PAIR, ax=axes()), oracle.joint_signature(PAIR).astype(float)
    assert pytest.approx(truth) == ax.collections[0].get_array().filled(0).T
    assert {text.get_position() for text in ax.texts} == {(i + 1, j + 1) for i, j in np.argwhere(truth)}
    top, side = ax.child_axes
    assert [bar.get_height() for bar in top.containers[0]] == pytest.approx(truth.sum(axis=1))
    assert [bar.get_width() for bar in side.containers[0]] == pytest.approx(truth.sum(axis=0))


def test_the_curves_are_the_reliability_with_the_crossing_marked():
    ax = ms.plot.reliability(ms.bridge(), ms.k_out_of_n(2, 3), ax=axes())
    p, h = ax.lines[0].get_data()
    assert h == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
    assert ax.lines[2].get_xydata() == pytest.approx(np.array([[0.5, 0.5]]))
    assert set(ax.lines[3].get_xdata()) == {1 / 3, 2 / 3}


def test_the_hazard_curves_are_those_of_the_definition():
    p, ratio = ms.plot.hazard(ms.parallel(2), ax=axes()).lines[0].get_data()
    assert ratio == pytest.approx((2 - 2 * p) / (2 - p))
    ax = ms.plot.samaniego(ms.bridge(), ax=axes())
    x, h = ax.lines[0].get_data()
    assert h == pytest.approx((4 * x + 18 * x**2 + 4 * x**3) / (1 + 5 * x + 8 * x**2 + 2 * x**3))
    assert (np.diff(ax.lines[1].get_ydata()) > 0).all()  # the thick stretch, drawn towards smaller x
    assert sorted(ax.lines[2].get_xdata()) == [9, 10]


@given(testing.systems(max_components=7))
def test_a_block_diagram_is_the_system(system):
    def works(block, working):
        return block.label in working or sum(works(part, working) for part in block.parts) >= block.needed

    whole = blocks_of(list(system.minimal_paths()), list(system.minimal_cuts()))
    assert {working: works(whole, working) for working in oracle.subsets(system.components)} == oracle.truth(system)


def test_a_large_system_shows_its_smallest_cuts_first():
    system = ms.consecutive(3, 60) & ms.parallel(["a", "b"]) & ms.series(["c"])
    rows = ms.plot.system(system, ax=axes()).lines[0].get_ydata()
    assert np.bincount(rows)[1:5].tolist() == [1, 2, 3, 3]


def test_a_graph_keeps_its_coordinates():
    graph = nx.Graph([("a", "b")])
    nx.set_node_attributes(graph, {"a": {"Longitude": 3, "Latitude": 50}, "b": {"Longitude": 9, "Latitude": 40}})
    assert ms.plot.system(graph).lines[0].get_xydata().tolist() == [[3, 50], [9, 40]]


def test_in_a_plain_grid_the_extras_stay_in_their_own_place():
    left, right = Figure(figsize=(9, 4)).subplots(ncols=2)
    ms.plot.joint_signature(ms.consecutive(2, 30), ms.consecutive(3, 30), ax=left)
    assert left.get_tightbbox().x1 < right.get_window_extent().x0


def test_files_are_vector_with_embedded_fonts_and_the_same_every_time(tmp_path):
    for run in "ab":
        for suffix in ("pdf", "svg"):
            ms.plot.save(ms.plot.signature(ms.bridge()), tmp_path / f"{run}.{suffix}")
    pdf, svg = ((tmp_path / f"a.{suffix}").read_bytes() for suffix in ("pdf", "svg"))
    assert (pdf, svg) == tuple((tmp_path / f"b.{suffix}").read_bytes() for suffix in ("pdf", "svg"))
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/Subtype /Image" not in pdf
    assert b"<image" not in svg
    assert b'width="244.8pt"' in svg


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: ms.plot.signature(ms.joint_signature(*PAIR)), "joint_signature"),
        (lambda: ms.plot.joint_signature(ms.bridge()), "two systems"),
        (lambda: ms.plot.reliability(ms.bridge(), t=[0, 1]), "need a law"),
        (lambda: ms.plot.residual(ms.decompose_reliability(*PAIR, times=(1, 2), lifetimes=stats.expon())), "grid"),
        (lambda: ms.plot.system(nx.path_graph(2), pos={0: (0, 0)}), "no place"),
        (lambda: ms.plot.figure(columns=3), "1 or 2"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(draw, message):
    with pytest.raises(ms.InputError, match=message):
        draw()
    assert not plt.get_fignums()
