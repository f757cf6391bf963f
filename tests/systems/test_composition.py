"""Minimal sets as collections, relabelling and substitution, against their definitions."""

from itertools import combinations, islice
from math import comb

import networkx as nx
import numpy as np
import pytest

import mssig as ms
from mssig.systems.system import diagram_of, source_of

OUTER = {
    "formula": ms.bridge(),
    "k out of n": ms.k_out_of_n(2, 4),
    "weighted": ms.weighted([1, 2, 3, 2], 4),
    "automaton": ms.consecutive(2, 5),
    "dual": ms.consecutive(2, 4).dual(),
    "function": ms.System.from_function(lambda up: 1 in up or {2, 3} <= up, 4),
    "network": ms.System.from_graph(nx.path_graph(6), [0, 5], failing="nodes"),
    "embedded": ms.consecutive(2, 4) & ms.parallel([1, 5]),
}


def all_sets(labels):
    return [frozenset(members) for size in range(len(labels) + 1) for members in combinations(labels, size)]


def assert_is(system, definition):
    sets = all_sets(system.components)
    expected = [bool(definition(up)) for up in sets]
    source = source_of(system)
    assert [bool(system(up)) for up in sets] == expected
    assert [diagram_of(system).evaluate(up) for up in sets] == expected
    assert source.evaluate_many(np.array([[v in up for up in sets] for v in source.variables])).tolist() == expected


@pytest.mark.parametrize("name", OUTER)
@pytest.mark.parametrize("max_size", [None, 0, 1, 2, 3, 99])
def test_minimal_sets_are_whole_on_every_pass(name, max_size):
    system = OUTER[name]
    sets = all_sets(system.components)
    for found, holds in [(system.minimal_paths, system), (system.minimal_cuts, system.dual())]:
        minimal = {s for s in sets if holds(s) and not any(holds(s - {c}) for c in s)}
        expected = {s for s in minimal if max_size is None or len(s) <= max_size}
        lazy = found(max_size=max_size)
        assert next(lazy, None) == next(iter(lazy), None)
        assert set(lazy) == set(lazy) == expected == {s for s in sets if s in lazy}
        assert len(lazy) == len(list(lazy)) == len(expected)
        assert bool(lazy) == bool(expected)
        assert lazy.count_by_size() == {len(s): sum(len(t) == len(s) for t in expected) for s in expected}


def test_next_goes_through_the_sets_once():
    cuts = ms.bridge().minimal_cuts()
    assert [next(cuts, None) for _ in range(5)] == [*cuts, None]


def test_a_count_past_the_machine_word_is_exact():
    paths = ms.k_out_of_n(50, 100).minimal_paths()
    assert paths.count_by_size() == {50: comb(100, 50)}
    assert paths
    assert [len(path) for path in islice(paths, 2)] == [50, 50]
    with pytest.raises(OverflowError, match="count_by_size"):
        len(paths)


@pytest.mark.parametrize("name", OUTER)
def test_relabelling_moves_the_structure(name):
    system = OUTER[name]
    names = {1: 2, 2: 1, 3: "x"}
    moved = system.relabel(names)
    assert moved.components == tuple(names.get(c, c) for c in system.components)
    assert_is(moved, lambda up: system({c for c in system.components if names.get(c, c) in up}))
    assert moved.relabel({new: old for old, new in names.items()}) == system


@pytest.mark.parametrize("name", OUTER)
@pytest.mark.parametrize("labels", ["abc", [1, "b", 3]])
def test_a_module_stands_for_its_component(name, labels):
    system = OUTER[name]
    modules = {1: ms.consecutive(2, list(labels)), 2: ms.System.from_expression("b & d | e")}

    def definition(up):
        kept = {c for c in system.components if c in up and c not in modules}
        return system(kept | {c for c, module in modules.items() if module(up & set(module.components))})

    assert_is(system.substitute(modules), definition)


@pytest.mark.parametrize("name", OUTER)
def test_a_composed_system_can_be_written(name, tmp_path):
    system = OUTER[name].relabel({1: "x"}).substitute({2: ms.consecutive(2, list("abcdef")).relabel({"a": 3, "b": 9})})
    ms.write_model(system, tmp_path / "m.toml")
    assert ms.read_model(tmp_path / "m.toml").systems["system"] == system


def test_systems_are_members_of_the_classical_families():
    bridge, pair = ms.bridge(), ms.parallel([5, "a"])
    assert ms.series([bridge, pair]) == bridge & pair
    assert ms.parallel(iter([bridge, pair])) == bridge | pair
    voted = ms.k_out_of_n(2, [pair, "z", bridge])
    assert voted.components == (5, "a", "z", 1, 2, 3, 4)
    assert_is(voted, lambda up: bridge(up - {"a", "z"}) + pair(up & {5, "a"}) + ("z" in up) >= 2)


def test_composition_lists_no_paths():
    ring = ms.consecutive(3, 60, circular=True)
    modules = {c: ms.bridge().relabel({i: f"{c}.{i}" for i in range(1, 6)}) for c in ring.components}
    assert ms.reliability(ring.substitute(modules), "9/10") == ms.reliability(ring, ms.reliability(ms.bridge(), "9/10"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.relabel({1: 2}), r"\{1, 2\} would all be called 2"),
        (lambda s: s.relabel({9: 10}), "unknown component 9"),
        (lambda s: s.relabel([1, 2]), "must be a dict"),
        (lambda s: s.substitute({1: "a"}), "must be a binary System"),
        (lambda s: s.minimal_cuts(max_size=-1), "max_size"),
        (lambda s: ms.series([s, "a", "a"]), "more than once"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ms.InputError, match=message):
        call(ms.bridge())
