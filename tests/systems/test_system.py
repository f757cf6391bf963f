import copy
import random
from functools import reduce
from itertools import combinations
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.systems.expression import spell_label
from mssig.systems.system import diagram_of
from tests import oracle

SETS = st.lists(st.frozensets(st.integers(1, 6), min_size=1), min_size=1, max_size=6)


@given(SETS)
def test_paths_and_cuts_mean_what_they_say(sets):
    paths, cuts = ms.System.from_paths(sets, components=6), ms.System.from_cuts(sets, components=6)
    for working in oracle.subsets(range(1, 7)):
        assert paths(working) == diagram_of(paths).evaluate(working) == any(s <= working for s in sets)
        assert cuts(working) == diagram_of(cuts).evaluate(working) == all(s & working for s in sets)


@given(testing.systems())
def test_minimal_sets_relevance_and_dual_follow_their_definitions(system):
    everything = frozenset(system.components)
    paths = oracle.minimal_sets(system, everything)
    assert sorted(map(sorted, system.minimal_paths())) == sorted(map(sorted, paths))
    assert set(system.minimal_cuts()) == oracle.minimal_sets(lambda s: not system(everything - s), everything)
    assert system.is_coherent == (frozenset().union(*paths) == everything)
    assert oracle.truth(system.dual()) == {s: 1 - system(everything - s) for s in oracle.subsets(everything)}


@given(testing.systems(max_components=4), testing.systems(max_components=4) | st.just(ms.consecutive(2, [4, 1, 3])))
def test_operators_act_on_the_union_of_components(a, b):
    union = sorted({*a.components, *b.components})
    first, second = oracle.truth(a, union), oracle.truth(b, union)
    for working in first:
        assert diagram_of(a & b).evaluate(working) == (a & b)(working) == first[working] & second[working]
        assert diagram_of((a | b).dual().dual()).evaluate(working) == first[working] | second[working]
    assert (a <= b) == (b >= a) == all(first[s] <= second[s] for s in first)
    assert (a == b) == (first == second and set(a.components) == set(b.components))


@given(testing.systems())
def test_equal_systems_hash_alike_however_they_were_made(system):
    other = ms.System.from_function(system, system.components[::-1])
    assert (
        len({system, other, copy.deepcopy(system), ms.System.from_cuts(system.minimal_cuts(), components=system.n)})
        == 1
    )


def test_systems_cannot_be_changed():
    with pytest.raises(AttributeError, match="cannot be changed"):
        ms.bridge().components = (1,)


@pytest.mark.parametrize(
    ("text", "paths"),
    [
        ("1 | 2 & 3", [[1], [2, 3]]),
        ("(a OR b) And(c)", [["a", "c"], ["b", "c"]]),
        ("max(min(1, 2), 3 && 4)", [[1, 2], [3, 4]]),
        ("atleast(2, a, b | c, d)", [["a", "b"], ["a", "c"], ["a", "d"], ["b", "d"], ["c", "d"]]),
        ("pump-1 & 'a b' & \"1\" & 007 & válvula & 2a", [["pump-1", "a b", "1", "007", "válvula", "2a"]]),
        ("(" * 5000 + "a" + ")" * 5000, [["a"]]),
    ],
    ids=range(6),
)
def test_expressions(text, paths):
    assert ms.System.from_expression(text) == ms.System.from_paths(paths)


@given(st.text() | st.integers() | st.sampled_from(["and", "min", "12", "-3", "a("]))
def test_every_label_can_be_spelled(label):
    assert ms.System.from_expression(f"({spell_label(label)})").components == (label,)


def test_order_comes_from_the_structure_and_not_from_the_labels():
    labels = random.Random(0).sample(range(300), 300)
    chain = ms.System.from_cuts(labels[i : i + 3] for i in range(298))
    assert ms.path_counts(chain).equals(ms.path_counts(ms.consecutive(3, 300)))


def test_many_path_sets_and_long_chains_of_operators():
    many = ms.System.from_paths(combinations(range(18), 6))
    assert ms.path_counts(many).values.tolist() == [comb(18, size) * (size >= 6) for size in range(19)]
    chain = reduce(lambda s, i: s & ms.series([i]) if i % 2 else s | ms.series([i]), range(1, 200), ms.series([0]))
    assert ms.path_counts(chain).values[:3].tolist() == [0, 0, 1]


def exactly_one(run, works):
    return None if run + works > 1 else run + works


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ms.System.from_function(lambda s: len(s) in (1, 3), 3), r"not monotone in 1.*\{2\}"),
        (lambda: ms.System.from_function(lambda s: len(s) % 2, 41), "not monotone"),
        (lambda: ms.System.from_function(len, 2), r"gives 2 for \{1, 2\}"),
        (lambda: ms.System.from_function(lambda s: None, 2), "gives None"),
        (lambda: ms.System.from_function(lambda s: True, 2), "constant"),
        (lambda: ms.System.from_function(lambda s: False, 2), "constant"),
        (lambda: ms.System.from_automaton(3, 0, exactly_one), "not monotone"),
        (lambda: ms.System.from_automaton(3, 0, lambda state, works: [works]), "hashed"),
        (lambda: ms.System.from_paths([]), "constant"),
        (lambda: ms.System.from_cuts([[1], []]), "number 2 is empty"),
        (lambda: ms.System.from_paths([1, 2]), "collection of component labels"),
        (lambda: ms.System.from_paths(["ab"]), "collection of component labels"),
        (lambda: ms.System.from_paths([[1.5]]), "integer or a string"),
        (lambda: ms.System.from_paths([[1, 7]], components=3), "unknown component 7"),
        (lambda: ms.System.from_paths([[1]], components=[1, 1]), "more than once"),
        (lambda: ms.bridge()({6}), "unknown component 6"),
        (lambda: ms.System.from_expression("a & not b"), "negation"),
        (lambda: ms.System.from_expression("a & (b | c"), "character 5.*never closed"),
        (lambda: ms.System.from_expression("a b"), "found 'b'"),
        (lambda: ms.System.from_expression(""), "found the end"),
        (lambda: ms.System.from_expression("atleast("), "starts with a number"),
        (lambda: ms.System.from_expression("atleast(3, a, b)"), "3 of 2"),
        (lambda: ms.System.from_expression("__import__('os')"), "unknown function"),
    ],
)
def test_bad_structures_are_named(make, message):
    with pytest.raises(ms.InputError, match=message):
        make()


def test_a_large_black_box_is_checked_in_full_before_any_exact_result():
    hidden = frozenset(range(1, 18, 2))
    system = ms.System.from_function(lambda s: len(s) > 12 or s == hidden, 17)
    with pytest.raises(ms.InputError, match="not monotone"):
        ms.signature(system)


def test_a_notebook_shows_paths_and_cuts_as_text_and_builds_nothing_large():
    small = ms.System.from_paths([["<b>", 1], [2]])
    for system in (small, ms.MultistateSystem.from_levels([small]), ms.ProbabilisticSystem(small, "1/2")):
        assert "{2} {1, &lt;b&gt;}" in system._repr_html_()
        assert "{1, 2} {2, &lt;b&gt;}" in system._repr_html_()
    with ms.set_limits(diagram_nodes=1):
        assert "n = 50" in ms.consecutive(2, 50)._repr_html_()
