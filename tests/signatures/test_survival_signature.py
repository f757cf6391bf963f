from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from tests import draws, oracle
from tests.shared import expected


def test_the_table_of_coolen_and_coolen_maturi():
    links = [("s", 1), (1, 2), (1, 3), (2, 4), (3, 4), (2, 5), (3, 6), (4, 5), (4, 6), (5, "t"), (6, "t")]
    system = ms.System.from_graph(nx.Graph(links), ["s", "t"], failing="nodes")
    table = ms.survival_signature(system, types={"one": [1, 2, 5], "two": [3, 4, 6]})
    assert table.dims == ("one", "two")
    assert table.values.astype(str).tolist() == [
        ["0", "0", "0", "0"],
        ["0", "0", "1/9", "1/3"],
        ["0", "0", "4/9", "2/3"],
        ["1", "1", "1", "1"],
    ]


@pytest.mark.parametrize("side", [6, 8])
def test_node_grids_have_their_known_tables(side):
    known, n = expected("grids")[f"nodes {side}x{side}"], side * side
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side), first_label=1, ordering="sorted")
    system = ms.System.from_graph(grid, [1, n], failing="nodes", perfect=())
    table = ms.survival_signature(system, types={"odd": range(1, n + 1, 2), "even": range(2, n + 1, 2)})
    states = np.array([comb(n // 2, i) for i in range(n // 2 + 1)], dtype=object)
    assert (table.values * np.outer(states, states)).astype(str).tolist() == known


@given(testing.systems(max_components=7), st.data())
def test_the_sweep_equals_the_mean_over_states(system, data):
    types = data.draw(draws.types(system))
    assert (ms.survival_signature(system, types=types).values == oracle.survival_signature(system, types)).all()


@given(testing.systems(), st.data())
def test_neither_the_order_nor_the_names_of_the_types_matter(system, data):
    types = data.draw(draws.types(system))
    names = dict(zip(types, ["level", 7, "k"], strict=False))
    renamed = {names[name]: types[name][::-1] for name in reversed(types)}
    other = ms.survival_signature(system, types=renamed)
    assert other.dims == tuple(map(str, renamed))
    assert (ms.survival_signature(system, types=types).values == other.values.T).all()


@given(testing.multistate_systems(), st.data())
def test_a_multistate_system_goes_level_by_level(system, data):
    types = data.draw(draws.types(system))
    table = ms.survival_signature(system, types=types)
    assert table.dims == ("level", *types)
    for j in range(1, system.m + 1):
        assert (table.sel(level=j).values == oracle.survival_signature(lambda s, j=j: system(s) >= j, types)).all()


@given(testing.systems())
def test_one_type_gives_the_tail_sums_of_the_signature(system):
    table = ms.survival_signature(system)
    assert table.dims == ("working",)
    assert table.values[::-1].tolist() == oracle.tail(oracle.joint_signature([system])).tolist()


@given(draws.linked_systems(), st.data())
def test_with_links_it_is_the_mean_of_the_probabilistic_structure(linked, data):
    types = data.draw(draws.types(linked))
    truth = oracle.survival_signature(lambda s: oracle.linked_state(linked.system, linked.links, s), types)
    assert (ms.survival_signature(linked, types=types).values == truth).all()
    rounded = ms.ProbabilisticSystem(linked.system, {c: float(a) for c, a in linked.links.items()})
    table = ms.survival_signature(rounded, types=types)
    assert table.dtype == float
    assert np.abs(table.values - truth.astype(float)).max() <= table.attrs["error"]


def test_float_links_stay_in_range_where_binomials_overflow():
    table = ms.survival_signature(ms.ProbabilisticSystem(ms.parallel(1200), 0.001))
    assert table.values == pytest.approx(1 - 0.999 ** np.arange(1201))


def test_an_empty_type_is_an_axis_of_one():
    assert ms.survival_signature(ms.series(2), types={"none": [], "all": [1, 2]}).values.tolist() == [[0, 0, 1]]


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ({"a": [1, 2, 3], "b": [3, 4, 5]}, "component 3 is in both"),
        ({"a": [1, 2], "b": [3, 5]}, r"\{4\} have no type"),
        ({"a": [1, 2, 3, 4, 5, 6]}, "unknown component 6"),
        ([[1, 2], [3, 4, 5]], "must map"),
    ],
)
def test_bad_types_are_named(types, message):
    with pytest.raises(ms.InputError, match=message):
        ms.survival_signature(ms.bridge(), types=types)


def test_a_table_too_large_is_refused_before_the_structure_is_touched():
    calls = []
    system = ms.System.from_function(lambda s: calls.append(1) or len(s) > 20, 40)
    calls.clear()
    with pytest.raises(ms.TooLargeError, match="tensor_entries"):
        ms.survival_signature(system, types={f"t{i}": [i] for i in range(1, 41)})
    with ms.set_limits(memory=10_000), pytest.raises(ms.TooLargeError, match="memory"):
        ms.survival_signature(system, types={"a": range(1, 21), "b": range(21, 41)})
    assert not calls


def test_exact_reads_float_links_as_their_decimals():
    table = ms.survival_signature(ms.ProbabilisticSystem(ms.series(2), 0.9), exact=True)
    assert table.values.tolist() == [0, 0, Fraction(81, 100)]
