from fractions import Fraction
from math import comb, prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from tests import draws, oracle


def chance(working, p):
    return prod(p[c] if c in working else 1 - p[c] for c in p)


def state(linked, working):
    return oracle.linked_state(linked.system, linked.links, working)


@given(draws.linked_systems(max_components=5))
def test_the_structure_is_the_chance_that_the_links_of_a_path_work(linked):
    assert all(linked(working) == state(linked, working) for working in oracle.subsets(linked.components))


@given(st.lists(draws.probabilities, min_size=6, max_size=6))
def test_the_four_examples(numbers):
    a, p = numbers[:3], numbers[3:]
    x, y, z = (link * component for link, component in zip(a, p, strict=True))
    for system, formula in [
        (ms.series(3), x * y * z),
        (ms.parallel(3), 1 - (1 - x) * (1 - y) * (1 - z)),
        (ms.k_out_of_n(2, 3), x * y + x * z + y * z - 2 * x * y * z),
        (ms.System.from_expression("1 & (2 | 3)"), x * y + x * z - x * y * z),
    ]:
        assert ms.reliability(ms.ProbabilisticSystem(system, a), p) == formula


@given(draws.linked_systems(max_components=5), st.data())
def test_unreliability_splits_into_links_and_components(linked, data):
    p, states = data.draw(draws.by_component(linked)), oracle.subsets(linked.components)
    split = ms.split_unreliability(linked, p)
    assert split["links"] == sum((1 - state(linked, s)) * chance(s, p) for s in states if linked.system(s))
    assert split["components"] == sum(chance(s, p) for s in states if not linked.system(s))
    assert split["total"] == 1 - sum(state(linked, s) * chance(s, p) for s in states)


@given(draws.linked_systems(), draws.probabilities)
def test_the_survival_signature_mixes_to_the_reliability(linked, p):
    n, truth = linked.n, oracle.reliability(linked.system, {c: a * p for c, a in linked.links.items()})
    table = ms.survival_signature(linked).values
    assert sum(table[i] * comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(n + 1)) == truth
    assert ms.reliability_polynomial(linked)(p) == truth


@given(testing.system_pairs())
def test_without_links_dominance_is_the_stochastic_order_of_signatures(pair):
    first, second = (oracle.tail(oracle.joint_signature([system])) for system in pair)
    assert bool(ms.is_dominated(*pair)) == (first <= second).all()


@given(draws.linked_systems(max_components=4), draws.linked_systems(max_components=4), draws.probabilities)
def test_dominance_orders_the_reliabilities_and_a_witness_breaks_it(a, b, p):
    verdict = ms.is_dominated(a, b)
    if verdict:
        assert ms.reliability(a, p) <= ms.reliability(b, p)
    else:
        types = {"working": range(1, 1 + max(a.n, b.n))}
        first, second = (
            oracle.survival_signature(lambda s, x=x: state(x, s.intersection(x.components)), types) for x in (a, b)
        )
        assert first[verdict.witness["working"]] == verdict.details["first"] > second[verdict.witness["working"]]


@given(testing.system_pairs(), st.data())
def test_a_better_structure_dominates_with_any_types_in_any_order(pair, data):
    types = data.draw(draws.types(pair[0]))
    worse, better = (ms.survival_signature(system, types=types) for system in (pair[0] & pair[1], pair[0]))
    assert ms.is_dominated(worse, better.T)
    if not (verdict := ms.is_dominated(better, worse.T)):
        assert better.sel(verdict.witness) > worse.sel(verdict.witness)
    assert bool(verdict) == (pair[0] <= pair[1])


def test_dominance_names_the_level():
    a, b = (ms.MultistateSystem.from_capacities([1, 1, 1], demands) for demands in ([1, 2], [1, 3]))
    assert ms.is_dominated(b, a)
    assert ms.is_dominated(a, b).witness == {"level": 2, "working": 2}


def test_dominance_refuses_what_is_no_survival_signature():
    with pytest.raises(ms.InputError, match="counts failures"):
        ms.is_dominated(ms.tail_signature(ms.bridge()), ms.tail_signature(ms.bridge()))
    with pytest.raises(ms.InputError, match="different dimensions"):
        ms.is_dominated(ms.survival_signature(ms.series(2), types={"a": [1, 2]}), ms.bridge())


@given(testing.systems(), draws.probabilities)
def test_perfect_links_give_the_binary_system(system, p):
    linked = ms.ProbabilisticSystem(system, 1)
    assert oracle.truth(linked) == oracle.truth(system)
    assert ms.survival_signature(linked).equals(ms.survival_signature(system))
    assert ms.reliability(linked, p) == ms.reliability(system, p)
    assert ms.reliability_polynomial(linked) == ms.reliability_polynomial(system)
    assert ms.split_unreliability(linked, p)["links"] == 0


@given(testing.systems(), st.data())
def test_reliability_by_type_is_that_of_the_structure(system, data):
    types, times = data.draw(draws.types(system)), [0, 0.3, 2, 40]
    laws = {"a": stats.expon(), "b": stats.weibull_min(0.5, scale=3), "c": stats.lognorm(1)}
    result = ms.reliability_by_type(ms.survival_signature(system, types=types), times, {k: laws[k] for k in types})
    truth = [oracle.reliability(system, {c: laws[k].sf(t) for k in types for c in types[k]}) for t in times]
    assert result.values == pytest.approx(np.array(truth), rel=1e-10, abs=0)


@pytest.mark.parametrize("function", [ms.signature, ms.tail_signature, ms.joint_signature, ms.estimate_signature])
def test_there_is_no_samaniego_signature(function):
    with pytest.raises(ms.InputError, match="no Samaniego signature"):
        function(ms.ProbabilisticSystem(ms.bridge(), Fraction(1, 2)))


@pytest.mark.parametrize("link", [1.5, -0.1, "7/5", float("nan")])
def test_a_bad_link_names_its_component(link):
    with pytest.raises(ms.InputError, match="component 'valve'"):
        ms.ProbabilisticSystem(ms.series(["pump", "valve"]), {"pump": 1, "valve": link})


def test_dominance_does_not_take_sampling_noise_for_a_breach():
    sampled = ms.estimate_survival_signature(ms.bridge(), seed=0)["estimate"]
    assert ms.is_dominated(sampled, ms.bridge())
    assert ms.is_dominated(ms.bridge(), sampled)
    assert not ms.is_dominated(sampled, ms.k_out_of_n(3, 5))
