from fractions import Fraction
from math import comb

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import mssig as ms
from mssig import testing
from mssig.plot.structure.groups import Group, descriptions
from tests import oracle
from tests.plot.measure import axes

PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 & (2 | 3)")
RATES = ms.Exponential([1, 2, 3])


def cells(ax):
    return ax.collections[0].get_array().filled(0).T


def marked(ax, kind):
    return np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in ax.lines if line.get_gid() == kind)])


def words(ax):
    return " ".join(text.get_text() for axes in (ax, *ax.child_axes) for text in axes.texts).replace("\n", " ")


def test_the_bars_are_the_structure_and_the_probability_signature():
    ax = ms.plot.signature(ms.bridge(), lifetimes=ms.Exponential(range(1, 6)), ax=axes())
    assert ax.containers[0].datavalues.tolist() == [0, 0.2, 0.6, 0.2, 0]
    assert ax.containers[1].datavalues == pytest.approx([0, 807 / 5005, 575 / 1144, 13459 / 40040, 0])


def test_an_estimate_has_bars_of_two_standard_errors():
    estimate = ms.estimate_signature(ms.bridge(), samples=200, seed=0)
    bars, errors = ms.plot.signature(estimate, ax=axes()).containers
    assert bars.datavalues == pytest.approx(estimate.estimate.values)
    lengths = [np.ptp(segment[:, 1]) for segment in errors.lines[2][0].get_segments()]
    assert lengths == pytest.approx(4 * estimate.standard_error.values)


def test_the_heat_map_has_the_first_system_across_with_its_marginal_above():
    ax, truth = ms.plot.joint_signature(*PAIR, ax=axes()), oracle.joint_signature(PAIR)
    assert cells(ax) == pytest.approx(truth.astype(float))
    written = {text.get_position(): Fraction(text.get_text()) for text in ax.texts}
    assert written == {(i + 1, j + 1): value for (i, j), value in np.ndenumerate(truth)}
    for strip, axis in zip(ax.child_axes, (1, 0), strict=True):
        assert strip.patches[0].get_data().values[::2] == pytest.approx(truth.sum(axis=axis).astype(float))


def test_a_chosen_pair_is_the_same_from_systems_and_from_their_table():
    three, truth = [*PAIR, ms.series(3)], oracle.joint_signature([ms.series(3), PAIR[0]]).astype(float)
    for source in (three, [ms.joint_signature(*three)]):
        ax = ms.plot.joint_signature(*source, pair=(3, 1), names=["a", "b", "c"], ax=axes())
        assert cells(ax) == pytest.approx(truth)
        assert ax.get_xlabel().endswith("\nc")


def test_the_quality_is_the_same_from_a_law_and_from_its_nested_sets():
    for source in (RATES, ms.joint_relative_quality(RATES, nested=True)):
        assert cells(ms.plot.quality(source, ax=axes())) == pytest.approx(ms.joint_relative_quality(RATES).values)


def test_an_exchangeable_quality_is_one_over_the_number_of_chains():
    table = cells(ms.plot.quality(ms.IID(stats.expon(), 60), ax=axes()))
    assert table[40, 7] == table[7, 40] == pytest.approx(1 / (comb(60, 40) * comb(40, 7)), abs=0, rel=1e-9)


def test_the_survival_signature_is_held_at_the_selection():
    types = {"left": [1, 4], "right": [2, 5], "middle": [3]}
    ax = ms.plot.survival_signature(ms.bridge(), types=types, select={"right": 1}, ax=axes())
    assert cells(ax) == pytest.approx(np.array([[0, 0], [0.5, 1], [1, 1]]))
    assert "right = 1" in words(ax)


@pytest.mark.parametrize("bridge", [ms.bridge(), "0, 1/5, 3/5, 1/5, 0"])
def test_the_curves_are_the_reliability_with_the_crossing_marked(bridge):
    ax = ms.plot.reliability(bridge, ms.k_out_of_n(2, 3), ax=axes())
    p, h = ax.lines[0].get_data()
    assert h == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
    assert marked(ax, "crossings") == pytest.approx(np.array([[0.5, 0.5]]))
    assert set(marked(ax, "witnesses")[:, 0]) == {1 / 3, 2 / 3}


def test_a_crossing_in_time_is_at_the_median_from_systems_and_from_their_curves():
    pair, law = (ms.bridge(), ms.k_out_of_n(2, 3)), stats.expon()
    curves = [ms.survival_function(system, np.linspace(0, 3, 200), law) for system in pair]
    for ax in (ms.plot.reliability(*pair, lifetimes=law, ax=axes()), ms.plot.reliability(*curves, ax=axes())):
        t, survival = ax.lines[1].get_data()
        assert survival == pytest.approx(3 * np.exp(-2 * t) - 2 * np.exp(-3 * t))
        assert marked(ax, "crossings") == pytest.approx(np.array([[np.log(2), 0.5]]), abs=1e-4)


def test_equal_curves_do_not_cross_and_a_constant_rate_does_not_fall():
    same = ms.series(3), ms.System.from_expression("3 & 2 & 1")
    for draw in (ms.plot.reliability, ms.plot.hazard):
        assert len(draw(*same, lifetimes=RATES, ax=axes()).lines) == 2


def test_the_hazard_curves_are_those_of_the_definition():
    p, ratio = ms.plot.hazard(ms.parallel(2), ax=axes()).lines[0].get_data()
    assert ratio == pytest.approx((2 - 2 * p) / (2 - p))
    ax = ms.plot.samaniego(ms.bridge(), ax=axes())
    x, h = ax.lines[0].get_data()
    assert h == pytest.approx((4 * x + 18 * x**2 + 4 * x**3) / (1 + 5 * x + 8 * x**2 + 2 * x**3))
    assert marked(ax, "falls")[0, 0] == pytest.approx(x[h.argmax()], rel=0.04)
    assert sorted(marked(ax, "witnesses")[:, 0]) == [9, 10]


def test_hazard_curves_are_marked_where_they_meet():
    ax = ms.plot.hazard(ms.bridge(), ms.k_out_of_n(2, 3), ax=axes())
    ((p, ratio),) = marked(ax, "crossings")
    assert [np.interp(p, *line.get_data()) for line in ax.lines[:2]] == pytest.approx([ratio] * 2, rel=1e-4)


def test_ifr_is_lost_in_time_where_the_verdict_says():
    ((_, p),) = ms.preserves(ms.bridge()).details["ranges"]
    ax = ms.plot.hazard(ms.bridge(), lifetimes=stats.expon(), t=np.linspace(0, 5, 251), ax=axes())
    assert marked(ax, "falls")[[0, -1], 0] == pytest.approx([-np.log(float(p)), 5], abs=0.02)


def test_the_states_of_a_counter_are_binomial():
    ax = ms.plot.state_probabilities(ms.MultistateSystem.from_function(len, 3), lifetimes=stats.expon(), ax=axes())
    t = ax.lines[0].get_xdata()
    expected = stats.binom.pmf(np.arange(4)[:, None], 3, np.exp(-t))
    assert np.array([line.get_ydata() for line in ax.lines]) == pytest.approx(expected)


def test_the_importance_is_ranked_and_says_what_it_leaves_out():
    ax = ms.plot.importance(ms.System.from_expression("(1 | 2) & 3"), most=2, ax=axes())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["3", "1"]
    assert ax.containers[0].datavalues == pytest.approx([2 / 3, 1 / 6])
    assert ax.get_ylabel() == "Top 2 of 3"


def test_contours_lie_at_their_levels_of_the_joint_reliability():
    times = [np.linspace(1, 0, 41), np.linspace(0, 1, 41)]
    ax = ms.plot.joint_reliability(ms.series([1]), ms.series([2]), times=times, lifetimes=RATES, ax=axes())
    t1, t2 = np.concatenate(ax.collections[0].allsegs[5]).T
    heights = np.exp(-t1 - 2 * t2)
    assert (heights.min(), heights.max()) == pytest.approx((0.5, 0.6), abs=1e-3)


def test_a_residual_has_structure_only_above_its_error():
    times = [np.linspace(0, 1, 6)] * 2
    ax = ms.plot.residual(*PAIR, times=times, lifetimes=stats.expon(), ax=axes())
    assert not ax.collections
    assert words(ax).startswith("Zero within rounding error largest size")
    parts = ms.decompose_reliability(*PAIR, times=times, lifetimes=RATES)
    filled = ms.plot.residual(parts, ax=axes()).collections[0]
    assert (filled.zmin, filled.zmax) == (parts.residual.min(), parts.residual.max())


def test_the_hasse_diagram_has_each_edge_upwards():
    graph = ms.hasse_diagram(ms.coherent_systems(4), "hr")
    ax = ms.plot.hasse(graph)
    node = {text.get_position(): int(text.get_text().split()[0]) for text in ax.texts}
    edges = ax.collections[0].get_segments()
    assert {(node[tuple(edge[0])], node[tuple(edge[-1])]) for edge in edges} == set(graph.edges)
    assert all(edge[0, 1] < edge[-1, 1] for edge in edges)


def works(group, working):
    if not isinstance(group, Group):
        return group in working
    if group.weights:
        return sum(group.weights[label] for label in group.parts if label in working) >= int(group.vote[2:])
    needed = len(group.parts) if group.kind == "series" else int(group.vote.partition("/")[0] or 1)
    return sum(works(part, working) for part in group.parts) >= needed


@given(testing.systems(max_components=5))
def test_every_block_diagram_is_the_system(drawn):
    for system in (drawn, drawn & ms.weighted([2, 1, 1, 0], 3) | ms.k_out_of_n(2, ["a", "b", 1])):
        found = [{s: works(group, s) for s in oracle.subsets(system.components)} for group, _ in descriptions(system)]
        assert len(found) >= 2
        assert all(truth == oracle.truth(system) for truth in found)


def test_an_abridged_diagram_counts_what_it_leaves_out():
    *shown, rest = (text.get_text() for text in ms.plot.system(ms.series(60), ax=axes()).texts)
    assert rest == f"{60 - len(shown)} more"


def test_a_graph_keeps_its_coordinates_and_marks_its_terminals():
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, {"a": 0, "b": 8, "c": 8}, "Longitude")
    nx.set_node_attributes(graph, {"a": 59, "b": 59, "c": 62}, "Latitude")
    ax = ms.plot.system(graph, terminals=["a", "c"], ax=axes())
    ((across, up),) = np.diff(marked(ax, "terminal"), axis=0)
    assert across / up == pytest.approx(8 * np.cos(np.radians(60)) / 3)
    assert "1 of the nodes" in words(ax)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: ms.plot.signature(), "nothing to draw"),
        (lambda: ms.plot.signature(ms.joint_signature(*PAIR)), "joint_signature"),
        (lambda: ms.plot.signature(ms.signature(PAIR[0]), lifetimes=RATES), "already computed"),
        (lambda: ms.plot.signature(PAIR[0], ax="left"), "one matplotlib Axes"),
        (lambda: ms.plot.joint_signature(ms.bridge()), "two systems"),
        (lambda: ms.plot.joint_signature(*PAIR, names="ab"), "names as a list"),
        (lambda: ms.plot.reliability(ms.bridge(), t=[0, 1]), "needs lifetimes="),
        (lambda: ms.plot.hazard(ms.survival_function(PAIR[0], [0, 1], RATES)), "not a survival_function"),
        (lambda: ms.plot.residual(*PAIR, times=(1, 2), lifetimes=RATES), "several values"),
        (lambda: ms.plot.survival_signature(PAIR[0], types={"a": [1], "b": [2], "c": [3]}), "select="),
        (lambda: ms.plot.system(nx.path_graph(2), pos={0: "here"}), "two numbers"),
        (lambda: ms.plot.figure(columns=3), "from 1 to 2"),
        (lambda: ms.plot.save(axes(), "figure.docx"), "'.pdf', '.svg', '.png'"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(draw, message):
    with pytest.raises(ms.InputError, match=message):
        draw()
    assert not plt.get_fignums()
