from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from tests import draws, oracle
from tests.shared import shared_file


def pivotal(reliability, system, p):
    return [reliability(system, p | {c: 1}) - reliability(system, p | {c: 0}) for c in system.components]


@given(testing.systems(), st.data())
def test_birnbaum_is_the_pivotal_difference(system, data):
    p = data.draw(draws.by_component(system))
    truth = pivotal(oracle.reliability, system, p)
    assert ms.birnbaum(system, p).values.tolist() == truth
    assert ms.birnbaum(system, {c: float(x) for c, x in p.items()}).values == pytest.approx(np.array(truth, float))


@given(draws.linked_systems(), st.data())
def test_with_links_birnbaum_is_the_pivotal_difference_too(linked, data):
    p = data.draw(draws.by_component(linked))
    assert ms.birnbaum(linked, p).values.tolist() == pivotal(ms.reliability, linked, p)


def test_birnbaum_on_an_industrial_tree():
    tree = ms.read_fault_tree(shared_file("fault-trees/baobab1.xml"))
    p = {c: Fraction(99 - i % 7, 100) for i, c in enumerate(tree.components)}
    assert ms.birnbaum(tree, p).values.tolist() == pivotal(ms.reliability, tree, p)
    indices = ms.barlow_proschan(tree)
    assert indices.sum() == 1
    assert ms.barlow_proschan(tree, exact=False).values == pytest.approx(indices.values.astype(float), rel=1e-10)


def test_a_tiny_importance_keeps_its_digits_at_either_end():
    assert ms.birnbaum(ms.parallel(4), 1 - 2**-20).values == pytest.approx(2.0**-60, rel=1e-12, abs=0)
    assert ms.birnbaum(ms.series(4), 2**-20).values == pytest.approx(2.0**-60, rel=1e-12, abs=0)


def test_arrays_levels_and_mixed_labels_are_coordinates():
    system = ms.MultistateSystem.from_capacities({1: 1, "b": 1}, [1, 2])
    result = ms.birnbaum(system, np.array([0.25, 0.5]))
    assert result.dims == ("level", "component", "p")
    assert result.sel(component=1, p=0.25).values.tolist() == [0.75, 0.25]


@given(testing.systems())
def test_structural_importance_is_the_share_of_critical_states(system):
    states = oracle.subsets(system.components)
    critical = [sum(system(s) - system(s - {c}) for s in states) for c in system.components]
    assert ms.structural_importance(system).values.tolist() == [Fraction(x, len(states) // 2) for x in critical]


@given(testing.systems())
def test_barlow_proschan_is_the_chance_of_being_the_fatal_failure(system):
    table, fatal = oracle.truth(system), Counter()
    for order, probability in oracle.uniform_orders(system.components).items():
        fatal[order[oracle.failure_number(table, order) - 1]] += probability
    truth = [fatal[c] for c in system.components]
    assert ms.barlow_proschan(system).values.tolist() == truth
    assert ms.barlow_proschan(system, exact=False).values == pytest.approx(np.array(truth, float))


@pytest.mark.parametrize("n", [21, 22, 23, 43, 44, 100])
def test_barlow_proschan_stays_exact_as_more_primes_are_needed(n):
    assert set(ms.barlow_proschan(ms.consecutive(2, n, circular=True)).values) == {Fraction(1, n)}
    assert ms.barlow_proschan(ms.series(["x"]) & ms.parallel(n - 1)).sel(component="x") == Fraction(n - 1, n)


@given(testing.systems())
def test_the_incidence_matrix_lists_the_minimal_paths(system):
    matrix = ms.path_incidence(system)
    rows = [frozenset(matrix.component.values[row == 1].tolist()) for row in matrix.values]
    assert len(rows) == len(set(rows))
    assert set(rows) == oracle.minimal_sets(system, system.components)


def test_an_adjacency_matrix_is_a_graph():
    graph = nx.gnm_random_graph(6, 10, seed=1)
    assert ms.System.from_graph(nx.to_numpy_array(graph), [0, 5]) == ms.System.from_graph(graph, [0, 5])
    assert ms.System.from_graph(nx.to_pandas_adjacency(graph)[::-1], [0, 5]) == ms.System.from_graph(graph, [0, 5])
    assert list(ms.System.from_graph([[0, 1, 0], [0, 0, 1], [1, 0, 0]], [0, 2]).minimal_paths()) == [{"0->1", "1->2"}]
    with pytest.raises(ms.InputError, match="square"):
        ms.System.from_graph([(1, 2), (2, 3), (3, 1)])


@given(draws.linked_systems(), st.data())
def test_the_multivariate_polynomial_is_the_reliability(linked, data):
    p = data.draw(draws.by_component(linked))
    assert ms.multivariate_polynomial(linked.system)(p) == oracle.reliability(linked.system, p)
    through = {c: p[c] * linked.links[c] for c in p}
    assert ms.multivariate_polynomial(linked)(p) == oracle.reliability(linked.system, through)


def test_labels_stay_text_in_a_polynomial():
    assert ms.multivariate_polynomial(ms.series([1, "a_b & 50%"])).latex() == r"p_{1} p_{\text{a\_b \& 50\%}}"


def test_what_is_too_long_to_write_out_is_refused():
    with pytest.raises(ms.TooLargeError, match="ms.reliability"):
        ms.multivariate_polynomial(ms.parallel(40))
    with pytest.raises(ms.TooLargeError, match="minimal_paths"):
        ms.path_incidence(ms.k_out_of_n(20, 40))


@given(testing.systems())
def test_owens_formula_gives_the_tail(system):
    tail = ms.tail_from_polynomial(ms.reliability_polynomial(system))
    assert tail.values.tolist() == oracle.tail(oracle.joint_signature([system])).tolist()


@pytest.mark.parametrize("coefficients", [[0, 2], [1], [0, 3, -2], []])
def test_owens_formula_refuses_other_polynomials(coefficients):
    with pytest.raises(ms.InputError, match="not the reliability polynomial"):
        ms.tail_from_polynomial(coefficients)
