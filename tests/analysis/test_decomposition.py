from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import mssig as ms
from mssig.testing import multistate_systems, system_pairs
from mssig.testing.laws import lifetimes
from tests import oracle
from tests.lifetimes import references
from tests.shared import shared_file

PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
MIXED = [stats.expon(), stats.weibull_min(2), stats.lognorm(0.5)]
TIMES = [0, 0.3, 1.1], [0.3, 0.7]


def order_three():
    """Every coherent system on the components 1, 2, 3."""
    shapes = ["{} & {} & {}", "{} | {} | {}", "{} & ({} | {})", "{} | {} & {}", "atleast(2, {}, {}, {})"]
    return {ms.System.from_expression(shape.format(*order)) for shape in shapes for order in permutations([1, 2, 3])}


COHERENT = order_three()


@pytest.mark.parametrize(
    "law",
    [ms.Independent(MIXED)]
    + [ms.Copula(*c, MIXED) for c in [("clayton", 2), ("clayton", -0.5), ("gumbel", 3), ("frank", 9), ("fgm", -0.7)]],
    ids=lambda law: getattr(law, "family", "independent"),
)
def test_both_sides_match_the_sum_over_boxes(law):
    systems, times = (*PAIR, ms.series([2])), ([0.2, 0.9], [0.5], [0.1, 0.5, 0.7])
    parts = ms.decompose_reliability(*systems, times=times, lifetimes=law)
    votes = [ms.k_out_of_n(4 - k, 3) for k in (2, 3, 1)]
    for at in list(product(*times))[::2]:
        here = parts.sel(t1=at[0], t2=at[1], t3=at[2])
        assert here.direct.item() == pytest.approx(references.all_work(law, systems, at), abs=1e-12)
        expected = references.all_work(law, votes, at)
        assert here.order_statistics.sel(k1=2, k2=3, k3=1).item() == pytest.approx(expected, abs=1e-12)


def test_the_chain_and_a_table_match_the_sweep():
    law = ms.Exponential([1, 2, 3])
    expected = ms.decompose_reliability(*PAIR, times=TIMES, lifetimes=law)
    for other, tolerance in (
        (ms.LoadSharing(lambda c, _: c, 3), 1e-13),
        (ms.Empirical(law.sample(40_000, seed=1)), 0.01),
    ):
        found = ms.decompose_reliability(*PAIR, times=TIMES, lifetimes=other)
        for name in "direct", "mixture", "order_statistics":
            assert abs(found[name] - expected[name]).max() < tolerance


@settings(max_examples=15)
@given(system_pairs())
def test_exchangeable_lifetimes_leave_no_residual(pair):
    n = pair[0].n
    for law in (
        stats.weibull_min(2),
        ms.Copula("clayton", 2, [stats.expon()] * n),
        ms.LoadSharing(lambda _, working: 1 / len(working), n),
    ):
        assert abs(ms.decompose_reliability(*pair, times=TIMES, lifetimes=law).residual).max() < 1e-10
    assert ms.states_exchangeable(law, 0.3, 0.7).exact


@settings(max_examples=8)
@given(multistate_systems(max_components=5))
def test_proposition_4_holds_for_any_number_of_levels(system):
    law = ms.Copula("gumbel", 2, [stats.expon()] * system.n)
    parts = ms.decompose_reliability(system, times=[[0.2, 1]] * system.m, lifetimes=law)
    assert abs(parts.residual).max() < 1e-10


def test_one_system_gives_samaniegos_mixture():
    parts = ms.decompose_reliability(ms.bridge(), times=[0.1, 0.5], lifetimes=stats.uniform())
    np.testing.assert_allclose(parts.mixture, [0.97848, 0.5])


def test_unequal_rates_leave_a_residual_and_a_witness():
    law = ms.Exponential([1, 2, 3])
    parts = ms.decompose_reliability(*PAIR, times=(0.5, 1), lifetimes=law)
    assert (parts.signature == ms.joint_signature(*PAIR)).all() and abs(parts.residual) > 0.01
    assert not ms.states_exchangeable(law, 0.5, 1)


@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize("times", [(0.01, 0.03), (0.03, 0.01), (0, 0.02)])
def test_a_witness_has_the_probabilities_that_it_states(n, times):
    verdict = ms.states_exchangeable(ms.Exponential(range(1, n + 1)), *times)
    x, y, permutation = verdict.witness

    def chance(x, y):
        ends = [
            [(t, np.inf) if c in on else (0, t) for on, t in zip((x, y), times, strict=True)] for c in range(1, n + 1)
        ]
        return np.prod(
            [np.exp(-c * max(a[0], b[0])) - np.exp(-c * min(a[1], b[1])) for c, (a, b) in enumerate(ends, 1)]
        )

    own, image = chance(x, y), chance(*({permutation[c] for c in on} for on in (x, y)))
    assert x and y and sorted(permutation.values()) == list(range(1, n + 1)) and abs(own / image - 1) > 0.01
    assert verdict.details["probabilities"] == pytest.approx((own, image), rel=1e-9, abs=0)


@settings(max_examples=8)
@given(lifetimes(min_components=3, max_components=3, timed=True))
def test_proposition_2_and_its_converse_for_three_components(law):
    residuals = (
        ms.decompose_reliability(a, b, times=(0.1, 0.2), lifetimes=law).residual for a in COHERENT for b in COHERENT
    )
    assert len(COHERENT) == 9
    assert all(abs(residual) < 1e-12 for residual in residuals) == bool(ms.states_exchangeable(law, 0.1, 0.2))


def test_condition_5_at_all_times_does_not_need_exchangeable_lifetimes():
    even = [row for row in permutations([1, 2, 3, 4]) if np.linalg.det(np.eye(4)[np.array(row) - 1]) > 0]
    law, times = ms.Empirical(even), [0.5, 1.5, 2.5, 3.5]
    assert all(ms.states_exchangeable(law, *at) for at in product(times, times))
    uniform = ms.FailureOrder(oracle.uniform_orders([1, 2, 3, 4]))
    assert not ms.joint_relative_quality(law, sets=3).equals(ms.joint_relative_quality(uniform, sets=3))
    assert abs(ms.decompose_reliability(*PAIR, times=(times, times), lifetimes=law).residual).max() < 1e-14
    assert ms.states_exchangeable(ms.Empirical(even[1:]), 1.5, 2.5).details["probabilities"][1] == 0


@pytest.mark.parametrize("n", [2, 30])
def test_margins_that_cross_satisfy_condition_5_only_there(n):
    law = ms.Independent([stats.weibull_min(shape) for shape in range(1, n + 1)])
    assert ms.states_exchangeable(law, 0, 1) and not ms.states_exchangeable(law, 0.5, 1)


def test_zero_states_are_left_out_of_condition_5():
    assert ms.states_exchangeable(ms.Independent([stats.uniform(0, 1), stats.uniform(0, 2)]), 0.5, 3)


def test_a_backbone_of_61_links_decomposes():
    graph = nx.read_graphml(shared_file("networks/Geant2012.graphml"))
    named = {data.get("label", node): node for node, data in graph.nodes(data=True)}
    pair = ms.System.from_graph(graph, [named["PT"], named["FI"]]), ms.System.from_graph(graph)
    for law in stats.expon(), ms.Copula("clayton", 1, dict.fromkeys(pair[0].components, stats.expon())):
        parts = ms.decompose_reliability(*pair, times=([0.05, 0.4], [0.02, 0.1]), lifetimes=law)
        assert parts.direct.min() > 0.05 and abs(parts.residual).max() < 1e-12
