"""Several sources or sinks, shared components, and networks in one line."""

from math import inf, nan

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig.systems.system import source_of
from tests import oracle
from tests.systems.test_networks import assert_diagram_is, graphs


@pytest.mark.filterwarnings("ignore:.*has no effect")
@settings(max_examples=120)
@given(st.data(), st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]), st.sampled_from(["edges", "nodes", "both"]))
def test_each_sink_is_reached_from_some_source_through_parts_that_may_share_components(data, kind, failing):
    graph = data.draw(graphs(kind, 5, 5))
    if data.draw(st.booleans()):
        for *_, attributes in [*graph.edges(data=True), *graph.nodes(data=True)]:
            attributes["component"] = data.draw(st.sampled_from("abcde"))
    others = data.draw(st.permutations(list(graph)[1:]))
    cut = data.draw(st.integers(0, len(others) - 1))
    sources = [0, *others[:cut]]
    sinks = others[cut : cut + data.draw(st.integers(1, 3))]
    perfect = data.draw(st.lists(st.sampled_from(list(graph)), unique=True, max_size=3))

    def works(working):
        left = kind()
        for node, name in graph.nodes(data="component"):
            if failing == "edges" or node in perfect or (name or node) in working:
                left.add_node(node)
        for u, v, name in graph.edges(data="component"):
            if u in left and v in left and (failing == "nodes" or name in working):
                left.add_edge(u, v)
        return all(any(s in left and t in left and nx.has_path(left, s, t) for s in sources) for t in sinks)

    assume(not works(frozenset()))
    if len(sources) == 1 and data.draw(st.booleans()):
        system = ms.System.from_graph(graph, [0, *sinks], failing=failing, perfect=perfect)
    else:
        system = ms.System.from_graph(graph, sinks, sources=sources, failing=failing, perfect=perfect)
    assert_diagram_is(system, works, data.draw(st.randoms()).shuffle)
    source = source_of(system)
    cases = list(oracle.subsets(source.variables))
    values = np.array([[label in case for case in cases] for label in source.variables])
    assert source.evaluate_many(values).tolist() == list(map(works, cases))


@pytest.mark.parametrize(
    ("line", "paths"),
    [
        ("s -- 1:2 -- 3 -- t", [[1, 3], [2, 3]]),
        ("createSystem(s -- 1 -- 2 -- t, s -- 3 -- 4 -- t, 1:3 -- 5 -- 2:4)", [[1, 2], [3, 4], [1, 5, 4], [3, 5, 2]]),
        ("s – 'main pump' – t", [["main pump"]]),
        ("s -+ 1:2, 1 -+ 3 -+ t, 2 +- 3, 2 -+ 4 +-+ t", [[1, 3], [2, 4]]),
    ],
)
def test_a_line_with_s_and_t_is_a_block_diagram(line, paths):
    assert set(ms.System.from_graph(line).minimal_paths()) == set(map(frozenset, paths))


def test_the_edges_of_a_line_fail_on_request_and_keep_their_order():
    assert ms.System.from_graph("s -- a -- t, s -- t", failing="edges").components == ("a-s", "a-t", "s-t")
    with pytest.raises(ms.InputError, match="expected the name of a node at character 8"):
        ms.System.from_graph("s -- 1: -- t")


def test_junctions_and_pipes_with_one_number_are_two_components():
    graph = nx.Graph([(1, 2, {"component": 1}), (2, 3, {"component": 2})])
    assert ms.System.from_graph(graph, [1, 3], failing="both") == ms.series(["node 2", 1, 2])


@pytest.mark.parametrize("none", [inf, nan])
def test_an_infinite_or_missing_distance_is_no_link(none):
    assert ms.System.from_graph([[0, 2, none], [2, 0, 5], [none, 5, 0]], [0, 2]) == ms.series(["0-1", "1-2"])


def test_a_number_and_its_text_are_not_silently_two_nodes():
    with pytest.raises(ms.InputError, match="the number 2 and the text '2'"):
        ms.System.from_graph(nx.Graph([(1, 2), ("2", 3), (1, 3)]), [1, 3])


@pytest.mark.parametrize(
    ("options", "advice"), [({"failing": "both"}, r"perfect=\[\]"), ({"perfect": [0]}, "failing=")]
)
def test_an_option_without_effect_is_announced(options, advice):
    with pytest.warns(ms.MssigWarning, match=f"no effect.*{advice}"):
        ms.System.from_graph(nx.cycle_graph(3), **options)


@pytest.mark.parametrize(
    ("keys", "paths"),
    [
        ('edges = "s -- 1:2 -- 3 -- t"', [[1, 3], [2, 3]]),
        ('edges = [["w", "t", 1], ["l", "t", 2]]\nsources = ["w", "l"]', [[1], [2]]),
        ('edges = [[1, 2, "p"], [2, 3, "q"], [1, 3, "p"]]\nterminals = [2, 3]', [["p"], ["q"]]),
        ('edges = [[1, 2, 1], [2, 3, 2]]\nterminals = [1, 3]\nfailing = "both"', [[1, 2, "node 2"]]),
        ('edges = "s -- a -- b -- t, s -- c -- t"\nnode_components = {a = "p", c = "p"}', [["p"]]),
        (
            "edges = [{from = 1, to = 2, directed = true}, [3, 2], {from = 3, to = 1, directed = true}]\n"
            "terminals = [1, 3]",
            [["1->2", "2-3"]],
        ),
    ],
)
def test_a_model_says_the_same_and_is_written_back_whole(tmp_path, keys, paths):
    path = tmp_path / "m.toml"
    path.write_text(f"[systems.a]\n{keys}")
    system = ms.read_model(path).systems["a"]
    assert set(system.minimal_paths()) == set(map(frozenset, paths))
    ms.write_model({"a": system}, path)
    back = ms.read_model(path).systems["a"]
    assert (back, back.components) == (system, system.components)
