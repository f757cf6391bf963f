"""Systems of multistate components against the enumeration of their state vectors."""

import pickle
from collections import Counter
from fractions import Fraction
from math import inf, isnan

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mssig as ms
from tests.state_oracle import KINDS, Multistate, cases, distribution, extreme_vectors, uneven

LINE = {"a": [0, 1, 1.5], "b": [0, 1.5, 2], "c": [0, 4]}


def indicators(vector):
    return {f"{label}>={j}" for label, state in vector.items() for j in range(1, state + 1)}


def listed(case, vectors):
    return sorted(tuple(vector[label] for label in case.states) for vector in vectors)


def test_the_worked_expression():
    system = Multistate.from_expression("min(a + b, c)", LINE)
    p = {"a": ["0.1", "0.1", "0.8"], "b": ["0.08", "0.22", "0.7"], "c": "0.96"}
    shares = ms.state_distribution(system, p)
    expected = [Fraction(x, 100_000) for x in (4768, 768, 8256, 6720, 2112, 23616, 53760)]
    assert shares.values.tolist() == expected
    assert shares["performance"].values.tolist() == list(system.performances) == [0, 1, 1.5, 2, 2.5, 3, 3.5]
    assert ms.expected_performance(system, p) == Fraction("2.9088")
    assert ms.unmet_demand(system, p, 2) == 2 * expected[0] + expected[1] + expected[2] / 2
    assert system.decompose()[0].components == ("a>=1", "a>=2", "b>=1", "b>=2", "c>=1")


def test_the_worked_flow():
    p = [[0.05, 0.1, 0.25, 0.6], [0.1, 0.3, 0.6], [0.1, 0.9], [0.1, 0.9], [0.1, 0.9], [0.05, 0.25, 0.7]]
    graph = nx.DiGraph()
    for label, (ends, row) in enumerate(zip(["su", "ut", "uv", "vu", "sv", "vt"], p, strict=True), 1):
        graph.add_edge(*ends, component=label, capacity=list(range(len(row))))
    system = Multistate.from_flow(graph, "s", "t")
    at_least = ms.state_distribution(system, p).values[:0:-1].cumsum()[::-1]
    assert at_least == pytest.approx([0.98892, 0.8830725, 0.611415, 0.20412], abs=1e-14)
    vectors = sorted(tuple(x.values()) for x in system.minimal_path_vectors(3))
    assert vectors == [(2, 1, 1, 0, 1, 2), (2, 2, 0, 0, 1, 1), (3, 2, 1, 0, 0, 1)]


def test_the_worked_survival_signature():
    system = Multistate.from_function(lambda x: min(x[1], max(x[2], x[3])), 3, states=2)
    table = ms.survival_signature(system, types={"x": [1, 2, 3]})
    assert table.dims == ("level", "x>=1", "x>=2")
    assert table.sel({"level": 1, "x>=2": 0}).values.tolist() == [0, 0, Fraction(2, 3), 1]
    assert table.sel({"level": 2, "x>=1": 3}).values.tolist() == [0, 0, Fraction(2, 3), 1]
    rounded = ms.survival_signature(system, exact=False)
    assert rounded.dtype == float
    assert abs(Fraction(rounded.values[0, 2, 0]) - Fraction(2, 3)) <= rounded.attrs["error"]


def test_twenty_stages_of_ten_components():
    stages = [{f"c{s}_{u}": [k * (1 + (s + u) % 5) for k in range(4)] for u in range(10)} for s in range(20)]
    text = f"min({', '.join(' + '.join(stage) for stage in stages)})"
    system = Multistate.from_expression(text, {label: row for stage in stages for label, row in stage.items()})
    shares = ms.state_distribution(system, [0.05, 0.1, 0.25, 0.6])
    assert shares.where(shares["performance"] >= 50).sum() == pytest.approx(0.75514933, abs=5e-9)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=10)
@given(data=st.data())
def test_distribution_and_vectors_equal_enumeration(kind, data):
    case = data.draw(cases(kind))
    system = case.system
    assert (system.states, list(system.performances)) == (case.states, case.performances)
    p = uneven(case.states)
    expected = distribution(case, p)
    assert ms.state_distribution(system, p).values.tolist() == expected
    rounded = ms.state_distribution(system, {label: np.array(row, dtype=float) for label, row in p.items()})
    assert max(abs(Fraction(x) - y) for x, y in zip(rounded.values, expected, strict=True)) <= rounded.attrs["error"]
    for level in {1, (system.m + 1) // 2, system.m}:
        assert listed(case, system.minimal_path_vectors(level)) == extreme_vectors(case, level, -1)
        assert listed(case, system.minimal_cut_vectors(level)) == extreme_vectors(case, level, +1)


@given(cases(most=3))
def test_the_levels_sum_to_the_state_on_every_vector(case):
    levels = case.system.decompose()
    binary = max(case.states.values()) == 1
    for x, state in case.table.items():
        vector = case.named(x)
        working = {label for label in vector if vector[label]} if binary else indicators(vector)
        assert case.system(vector) == sum(level(working) for level in levels) == state
    assert Multistate.from_levels(levels) == case.system


@settings(max_examples=20)
@given(cases(most=4).filter(lambda case: max(case.states.values()) > 1))
def test_a_level_has_the_paths_cuts_and_dual_of_its_vectors(case):
    j = (case.system.m + 1) // 2
    level = case.system.decompose()[j - 1]
    paths = [{f"{c}>={s}" for c, s in case.named(x).items() if s} for x in extreme_vectors(case, j, -1)]
    cuts = [set(level.components) - indicators(case.named(x)) for x in extreme_vectors(case, j, +1)]
    assert Counter(level.minimal_paths()) == Counter(map(frozenset, paths))
    assert Counter(level.minimal_cuts()) == Counter(map(frozenset, cuts))
    assert level.is_coherent == (set().union(*paths) == set(level.components))
    mirrored = {label: row[::-1] for label, row in uneven(case.states).items()}
    assert ms.state_distribution(level.dual(), mirrored)[0] == sum(distribution(case, uneven(case.states))[j:])


def test_levels_of_several_systems_combine_on_their_shared_states():
    low, high = Multistate.from_expression("min(a, b)", {"a": [0, 1, 2], "b": [0, 1, 2]}).decompose()
    (other,) = Multistate.from_capacities({"c": [0, 1], "a": [0, 0, 1]}, [1]).decompose()
    p = {"a": ["1/2", "1/3", "1/6"], "b": ["1/4", "1/4", "1/2"], "c": "1/5"}
    assert ms.state_distribution(low & other, p)[1] == Fraction(3, 4) * (Fraction(1, 6) + Fraction(1, 15))
    assert ms.state_distribution(ms.series(["c"]) | high, p)[0] == Fraction(4, 5) * Fraction(11, 12)
    assert (high < low, low > high, low <= high, low & high == high, low | high == low) == (1, 1, 0, 1, 1)
    with pytest.raises(ms.InputError, match="not nested: level 2 works at {'a': 1, 'b': 1}"):
        Multistate.from_levels([high, low])
    with pytest.raises(ms.InputError, match="'a' has the states 0..2 in one system and 0..1"):
        low & ms.series(["a"])
    with pytest.raises(ms.InputError, match="plain System"):
        low & ms.series(["a>=1"])


@given(cases(most=4).filter(lambda case: max(case.states.values()) > 1))
def test_birnbaum_importance_equals_enumeration(case):
    p = uneven(case.states)
    exact = ms.birnbaum(case.system, p)
    assert exact.dims == ("level", "component", "state")
    for label, top in case.states.items():
        fixed = [distribution(case, p | {label: [int(s == k) for k in range(top + 1)]}) for s in range(top + 1)]
        at_least = np.array(fixed, dtype=object)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        found = exact.sel(component=label).values.T
        assert found[:top].tolist() == np.diff(at_least, axis=0).tolist()
        assert not found[top:].any()
    rounded = ms.birnbaum(case.system, {label: np.array(row, dtype=float) for label, row in p.items()})
    assert abs(rounded.values - exact.values.astype(float)).max() <= rounded.attrs["error"]


@given(cases(most=5, highest=2).filter(lambda case: max(case.states.values()) > 1))
def test_the_survival_signature_equals_enumeration(case):
    types = {f"t{top}": [c for c in case.states if case.states[c] == top] for top in set(case.states.values())}
    table = ms.survival_signature(case.system, types=types)
    axes = [(name, int(j)) for name, j in (dim.split(">=") for dim in table.dims[1:])]
    cells = {}
    for x, state in case.table.items():
        cell = tuple(sum(case.named(x)[c] >= j for c in types[name]) for name, j in axes)
        cells.setdefault(cell, []).append(state)
    for (level, *cell), share in np.ndenumerate(table.values):
        if found := cells.get(tuple(cell)):
            assert share == Fraction(sum(state > level for state in found), len(found))
        else:
            assert isnan(share)


def test_a_large_survival_signature_has_the_totals_of_a_convolution():
    system = Multistate.from_capacities([[0, 1, 3]] * 24 + [2] * 16, [50])
    table = ms.survival_signature(system, types={"x": range(1, 25), "y": range(25, 41)}).values[0]
    for (some, full, spare), share in np.ndenumerate(table):
        assert isnan(share) if full > some else share == (some + 2 * full + 2 * spare >= 50)


@settings(max_examples=15)
@given(cases(most=5, highest=1))
def test_binary_components_give_the_results_of_plain_systems(case):
    paths = [
        [[c for c, s in case.named(x).items() if s] for x in extreme_vectors(case, j + 1, -1)]
        for j in range(case.system.m)
    ]
    plain = Multistate.from_levels([ms.System.from_paths(sets, components=list(case.states)) for sets in paths])
    assert case.system == plain
    assert ms.signature(case.system).identical(ms.signature(plain))
    assert ms.survival_signature(case.system).identical(ms.survival_signature(plain))
    p = {label: row[1] for label, row in uneven(case.states).items()}
    assert ms.birnbaum(case.system, p).identical(ms.birnbaum(plain, p))
    for system in (case.system, plain):
        at_least = ms.state_distribution(system, p).values[:0:-1].cumsum()[::-1]
        assert at_least.tolist() == ms.reliability(plain, p).values.tolist()


def test_a_binary_system_has_two_states_with_or_without_links():
    for system in (ms.bridge(), ms.ProbabilisticSystem(ms.bridge(), "4/5")):
        works = ms.reliability(system, "9/10")
        assert ms.state_distribution(system, "9/10").values.tolist() == [1 - works, works]


@given(ms.testing.multistate_systems(max_components=4, max_state=3))
def test_drawn_systems_run_from_0_to_m_and_are_at_their_levels_on_their_path_vectors(system):
    assert (system(dict.fromkeys(system.components, 0)), system(system.states)) == (0, system.m)
    assert all(system(x) >= 2 for x in system.minimal_path_vectors(2))
    assert all(system(x) < 2 for x in system.minimal_cut_vectors(2))


def test_a_tiny_probability_between_two_large_ones_keeps_its_digits():
    system = Multistate.from_expression("min(1, 2)", [[0, 1, 2]] * 2)
    assert ms.state_distribution(system, [0.5, 1e-200, 0.5]).values[1] == pytest.approx(1e-200, rel=1e-14, abs=0)
    parallel = Multistate.from_expression("max(1, 2)", [[0, 1, 2]] * 2)
    assert ms.birnbaum(parallel, [1e-30, 0.5, 0.5]).values[0, 0, 0] == pytest.approx(1e-30, rel=1e-14, abs=0)


def test_amounts_beyond_machine_integers_and_without_bound():
    huge = 10**30
    assert Multistate.from_capacities([[0, 1, huge], huge]).performances == (0, 1, huge, huge + 1, 2 * huge)
    graph = nx.Graph([("s", "u", {"capacity": [0, 1, inf]}), ("u", "t", {"capacity": [0, 3500, huge]})])
    assert Multistate.from_flow(graph, "s", "t").performances == (0, 1, 3500, huge)
    graph.edges["u", "t"]["capacity"] = inf
    assert ms.state_distribution(Multistate.from_flow(graph, "s", "t", [1, 7]), [[0, 0, 1], 1])[2] == 1
    with pytest.raises(ms.InputError, match="no bound"):
        Multistate.from_flow(graph, "s", "t")


def test_relabelling_substitution_and_pickling_keep_the_performances():
    system = Multistate.from_expression("min(a + b, c)", LINE)
    swapped = system.relabel({"a": "c", "c": "a"})
    assert swapped == Multistate.from_expression("min(c + b, a)", {"c": LINE["a"], "b": LINE["b"], "a": LINE["c"]})
    assert swapped != system == pickle.loads(pickle.dumps(system))
    assert swapped.performances == system.performances
    assert pickle.loads(pickle.dumps(system.decompose()[2])) == system.decompose()[2]
    plant = Multistate.from_capacities([20, 10], [10, 30]).substitute({1: ms.parallel(["a", "b"])})
    assert ms.expected_performance(plant, "1/2") == Fraction(10, 2) + Fraction(30, 1) * Fraction(3, 8)


@pytest.mark.parametrize("parts", [3, 7, 9, 11, 13, 49, 97])
@pytest.mark.parametrize("whole", [1, 1000, 1e-3])
def test_floats_are_read_as_they_are_meant(parts, whole):
    assert ms.weighted([whole / parts] * (parts + 1), whole)(range(1, parts + 1))
    assert not ms.weighted([whole / parts] * (parts + 1), whole)(range(1, parts))
    assert Multistate.from_capacities([[0, 0, whole / parts]] * parts, [whole]).m == 1


def test_one_rule_for_floats_holds_in_every_constructor():
    assert ms.weighted([1 / 3] * 4, 1) == ms.weighted(np.float32([1 / 3] * 4), 1) == ms.k_out_of_n(3, 4)
    assert ms.weighted([0.1, 0.2, 0.3], 0.1 + 0.2) == ms.System.from_paths([[1, 2], [3]])
    assert ms.weighted([0.333333] * 4, 1) == ms.series(4)
    assert Multistate.from_expression("max(1, 2)", [0.1 + 0.2, 0.3]).performances == (0, Fraction(3, 10))
    graph = nx.Graph([("s", "t", {"capacity": 0.3})])
    assert Multistate.from_flow(graph, "s", "t", [0.1 + 0.2])({"s-t"}) == 1


def line(text="min(a + b, c)", **options):
    return Multistate.from_expression(text, LINE, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Multistate.from_capacities({"a": [0, 2, 1]}), "'a' falls from 2 in state 1 to 1 in state 2"),
        (lambda: Multistate.from_capacities({"a": [1]}), "at least two states"),
        (lambda: Multistate.from_capacities({"a": [-1, 2]}), "cannot be negative"),
        (lambda: Multistate.from_capacities({"a": [1, 1]}), "constant"),
        (lambda: Multistate.from_capacities({"a": [1, 2, 3]}, [1, 2]), "demand 1 is always met"),
        (lambda: line(demands=[4]), "never met: the highest performance is 7/2"),
        (lambda: line("a * b"), "character 3.*not expected"),
        (lambda: line("sum(a, b)"), "no function 'sum'"),
        (lambda: line("min(a, b"), "never closed"),
        (lambda: line("min()"), "a label is expected"),
        (lambda: line("a, b"), "not expected"),
        (lambda: line(""), "a label is expected"),
        (lambda: line("a + d"), "unknown component 'd'"),
        (lambda: line()({"a"}), "Give a dict"),
        (lambda: line()({"a": 1, "b": 1}), "no value for the components {c}"),
        (lambda: line()({"a": 3, "b": 1, "c": 1}), "from 0 to 2, not 3"),
        (lambda: line().minimal_path_vectors(7), "from 1 to 6"),
        (lambda: ms.state_distribution(line(), 0.9), "list of 3 probabilities"),
        (lambda: ms.state_distribution(line(), [[0.1, 0.1, 0.7], [0, 0, 1], 1]), "'a' sum to 0.9, not to 1"),
        (lambda: ms.state_distribution(line(), [[-0.1, 0.2, 0.9], [0, 0, 1], 1]), "between 0 and 1"),
        (lambda: ms.survival_signature(line()), "separate types"),
        (lambda: Multistate.from_function(lambda x: x[1] % 2, 1, states=3), "1 at {1: 1}, and falls to 0 at {1: 2}"),
        (lambda: Multistate.from_function(lambda x: sum(x.values()) % 9, 20, states=3), "not monotone"),
        (lambda: Multistate.from_function(lambda x: x[1] / 2, 1, states=2), "gives 0.5 for {1: 1}"),
        (lambda: Multistate.from_function(len, 2, states=0), "highest state of component 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ms.InputError, match=message):
        call()
