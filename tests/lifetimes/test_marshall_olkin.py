import pickle
from fractions import Fraction
from itertools import combinations, product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig.analysis.lifetime.designs import in_time
from mssig.lifetimes.in_time.shocks.counts import counts_by_sweep
from tests.oracle import subsets

UNEVEN = {1: 1, 2: 2, 4: 0.5, 5: 3, (1, 2): 0.3, (3, 4, 5): 0.2, (2, 3): 0.7, (1, 2, 3, 4, 5): 0.1}


def by_size(n, rates):
    return {failed: rate for size, rate in rates.items() for failed in combinations(range(1, n + 1), size)}


def enumerated(law, times):
    """The law of the working sets at the times, from every way in which the shocks can fall among them."""
    edges = [0, *sorted(times), np.inf]
    table = {}
    for intervals in product(range(len(times) + 1), repeat=len(law.shocks)):
        chance = 1.0
        working = [set(law.components) for _ in times]
        for (failed, rate), b in zip(law.shocks.items(), intervals, strict=True):
            chance *= np.exp(-rate * edges[b]) - np.exp(-rate * edges[b + 1])
            for alive, t in zip(working, times, strict=True):
                if edges[b + 1] <= t:
                    alive.difference_update(failed)
        key = tuple(map(frozenset, working))
        table[key] = table.get(key, 0) + chance
    return table


def exponential_terms(system, law, links):
    """Pr(T > t) = sum c exp(-rate t), by inclusion and exclusion over the sets of components."""
    terms = []
    for members in subsets(system.components):
        if weight := sum((-1) ** len(members - part) * system(part) for part in subsets(members)):
            rate = mp.fsum(mp.mpf(str(x)) for failed, x in law.shocks.items() if members & set(failed))
            terms.append((weight * mp.fprod(links[label - 1] for label in members), rate))
    return terms


@st.composite
def laws(draw):
    sets = st.frozensets(st.integers(1, 4), min_size=1)
    shocks = draw(st.dictionaries(sets, st.sampled_from([0.1, 0.5, 1, 2]), min_size=1, max_size=4))
    spared = frozenset({1, 2, 3, 4}).difference(*shocks)
    return ms.MarshallOlkin(shocks | ({spared: 0.7} if spared else {}))


@st.composite
def systems(draw):
    paths = draw(st.lists(st.frozensets(st.integers(1, 4), min_size=1), min_size=1, max_size=3))
    return ms.System.from_function(lambda working: any(path <= working for path in paths), 4)


@settings(max_examples=40)
@given(laws(), systems(), systems(), st.sampled_from([(0.3, 0.8), (0.8, 0.3), (0.5, 0.5), (0, 1)]))
def test_both_sides_of_the_decomposition_are_those_of_enumeration(law, a, b, times):
    table = enumerated(law, times)
    parts = ms.decompose_reliability(a, b, times=times, lifetimes=law)
    assert parts.direct.item() == pytest.approx(sum(p for (x, y), p in table.items() if a(x) and b(y)), abs=1e-14)
    for k, j in product(range(1, 5), repeat=2):
        truth = sum(p for (x, y), p in table.items() if 4 - len(x) < k and 4 - len(y) < j)
        assert parts.order_statistics.values[k - 1, j - 1] == pytest.approx(truth, abs=1e-14)
    verdict = ms.states_exchangeable(law, *times)
    assert bool(verdict) == law.exchangeable
    if not verdict:
        assert verdict.details["probabilities"][0] == pytest.approx(table[verdict.witness[:2]])


def test_three_systems_have_the_counts_of_enumeration():
    law = ms.MarshallOlkin({1: 1, 3: 2, (1, 2): 0.3, (2, 3): 0.7, (1, 2, 3): 0.1})
    times = 0.2, 0.5, 0.9
    truth = np.zeros((4, 4, 4))
    for sets, chance in enumerated(law, times).items():
        truth[tuple(3 - len(working) for working in sets)] += chance
    assert law.process().failure_counts(np.array(times)[:, None])[0] == pytest.approx(truth, abs=1e-15)


@pytest.mark.parametrize("link", [1, 0.75])
@pytest.mark.parametrize(
    ("system", "shocks"),
    [
        (ms.bridge(), UNEVEN),
        (ms.bridge(), {failed: 1e-9 * rate for failed, rate in UNEVEN.items()}),
        (ms.parallel(3), {1: 1, 2: 1, 3: 1, (1, 2, 3): 1e-9}),
        (ms.parallel(2), {(1, 2): 2}),
        (ms.parallel(2), UNEVEN),
        (ms.bridge(), by_size(8, {1: 1, 2: 0.1, 8: 0.01})),
        (ms.bridge(), by_size(7, {2: 1e-9})),
    ],
)
def test_each_quantity_keeps_its_digits_in_both_tails(system, shocks, link):
    law = ms.MarshallOlkin(shocks)
    links = [link] * system.n
    design = in_time(system if link == 1 else ms.ProbabilisticSystem(system, links), law)
    times = np.array([0, 1e-12, 1e-3, 1, 40, 1e5]) / max(shocks.values())
    with mp.workdps(120):
        terms = exponential_terms(system, law, links)

        def moment(power):
            return np.array([mp.fsum(c * rate**power * mp.exp(-rate * t) for c, rate in terms) for t in times])

        alive = moment(0)
        checks = [
            (design.survival(times), alive),
            (design.failure(times), 1 - alive),
            (design.hazard(times), moment(1) / alive),
            (design.residual_life(times), moment(-1) / alive),
            (design.mean(), moment(-1)[:1]),
        ]
    for found, truth in checks:
        truth = truth.astype(float)
        assert found.values.ravel() == pytest.approx(truth, rel=1e-9, abs=1e-100)
        assert (abs(found.values.ravel() - truth) <= np.ravel(found.error) + 1e-100).all()


@pytest.mark.parametrize("n", [5, 9])
def test_the_residual_is_zero_for_an_exchangeable_law_and_not_for_another(n):
    shocks = by_size(n, {1: 1, 2: 0.2, n: 0.1})
    pair = ms.bridge(), ms.System.from_expression("1 & 2 | 3 & (4 | 5)")
    times = [[0, 0.2, 0.7], [0.1, 0.5]]
    even = ms.decompose_reliability(*pair, times=times, lifetimes=ms.MarshallOlkin(shocks))
    assert abs(even.residual).max() < 1e-14
    # A shock on components that no system has changes nothing in time, but takes the law off the closed form.
    if n > 6:
        other = ms.joint_reliability(*pair, times=times, lifetimes=ms.MarshallOlkin(shocks | {(6, 7): 5}))
        assert even.direct.values == pytest.approx(other.values, rel=1e-13)
    uneven = ms.decompose_reliability(*pair, times=times, lifetimes=ms.MarshallOlkin(shocks | {(1, 2): 1}))
    assert abs(uneven.residual).max() > 1e-3


def test_the_chain_of_an_exchangeable_law_agrees_with_the_sweep():
    process = ms.MarshallOlkin(by_size(6, {2: 1e-9, 3: 2e-9})).process()
    times = np.array([[0, 1, 1e8, 1e9], [1, 2, 1e9, np.inf]])
    swept = counts_by_sweep(list(range(6)), process.law.rates, times)
    assert process.failure_counts(times) == pytest.approx(swept, rel=1e-12, abs=1e-300)


def test_shocks_on_distant_pairs_stay_narrow():
    half = 30
    shocks = dict.fromkeys(range(1, 2 * half + 1), 1) | {(i, i + half): 0.5 for i in range(1, half + 1)}
    law = ms.MarshallOlkin(shocks | {range(1, 2 * half + 1): 0.01})
    t = 0.4
    up, spared = np.exp(-t), np.exp(-0.5 * t)
    of_pair = np.polynomial.Polynomial([1 - up, up]) ** 2 * spared + 1 - spared
    truth = (of_pair**half).coef[half:].sum() * np.exp(-0.01 * t)
    parts = ms.decompose_reliability(ms.k_out_of_n(half, 2 * half), times=[t], lifetimes=law)
    assert [parts.direct.item(), parts.mixture.item()] == pytest.approx([truth, truth], rel=1e-12)


def test_a_large_uneven_law_gives_a_witness_without_a_table():
    law = ms.MarshallOlkin(dict.fromkeys(range(1, 41), 0.01) | {(1, 2): 0.1})
    verdict = ms.states_exchangeable(law, 1, 2)
    singles = (1 - np.exp(-0.01)) ** 2
    both = (1 - np.exp(-0.1) * (1 - singles)) * np.exp(-0.76)
    assert verdict.details["probabilities"] == pytest.approx((both, singles * np.exp(-0.96)))
    assert ms.states_exchangeable(law, 0, 0)


def test_a_rare_state_keeps_its_digits():
    law = ms.MarshallOlkin({1: 1e-9, 2: 1e-9, 3: 1e-9, (1, 2): 1e-20})
    levels = ms.MultistateSystem([ms.k_out_of_n(k, 3) for k in (1, 2, 3)])
    assert ms.state_probabilities(levels, 1, law).values[:2] == pytest.approx([1.01e-27, 3.01e-18], rel=1e-8, abs=0)


def test_orders_ageing_and_printed_signatures():
    law = ms.MarshallOlkin(by_size(5, {1: 1, 2: 0.2}))
    assert ms.is_smaller(ms.series(5), ms.bridge(), "hr", lifetimes=law)
    assert not ms.is_smaller(ms.bridge(), ms.series(5), lifetimes=ms.MarshallOlkin(UNEVEN))
    assert not ms.has_ageing(ms.parallel(2), "IFR", lifetimes=ms.MarshallOlkin({1: 1, 2: 5, (1, 2): 0.1}))
    printed = ms.survival_function(ms.signature(ms.bridge()), [0.1, 1], law)
    assert printed.values == pytest.approx(ms.survival_function(ms.bridge(), [0.1, 1], law).values, rel=1e-12)


def test_samples_tie_as_often_as_the_shared_shock_comes_first():
    draws = ms.MarshallOlkin({"a": 1, "b": 2, ("a", "b"): 1}).sample(40_000, seed=1).values
    assert (draws[:, 0] == draws[:, 1]).mean() == pytest.approx(1 / 4, abs=0.01)
    assert draws.mean(axis=0) == pytest.approx([1 / 2, 1 / 3], abs=0.01)


def test_ties_refuse_what_needs_a_kth_failure():
    law = ms.MarshallOlkin(by_size(5, {1: 1, 5: 1}))
    for ask in [
        lambda: ms.signature(ms.bridge(), lifetimes=law),
        lambda: ms.joint_signature(ms.bridge(), ms.series(5), lifetimes=law),
        lambda: ms.joint_relative_quality(law),
        lambda: ms.precedence(ms.bridge(), ms.series(5), lifetimes=law),
        lambda: ms.cost_rate(ms.bridge(), law),
    ]:
        with pytest.raises(ms.InputError, match="has ties"):
            ask()


def test_without_shared_shocks_it_is_the_exponential_law():
    law = ms.MarshallOlkin({1: 1, (2,): 2, frozenset({3}): 3, 4: 4, 5: 5, (1, 2): 0})
    assert not law.has_ties
    assert ms.signature(ms.bridge(), lifetimes=law, exact=True).values[1] == Fraction(807, 5005)


def test_it_survives_files_and_its_repr(tmp_path):
    law = ms.MarshallOlkin({"pump": "1/3", 2: 1e-9, (2, "pump"): 2})
    ms.save(law, tmp_path / "law.json")
    assert ms.load(tmp_path / "law.json") == pickle.loads(pickle.dumps(law)) == law
    assert repr(law) == "ms.MarshallOlkin({'pump': '1/3', 2: 1e-09, (2, 'pump'): 2})"
    assert law != ms.MarshallOlkin({"pump": "1/3", 2: 1e-9, (2, "pump"): 3})


@pytest.mark.parametrize(
    ("shocks", "message"),
    [
        ({}, "must be a mapping"),
        ([1, 2], "must be a mapping"),
        ({(): 1}, "at least one component"),
        ({(1, 1): 1}, "more than once"),
        ({(1, 2): 1, (2, 1): 1}, "given twice"),
        ({(1, 2): -1}, r"shock on \{1, 2\} must be positive"),
        ({(1, 2): float("nan")}, r"shock on \{1, 2\}"),
        ({1: 1, (1, 2): 0}, r"fails the components \{2\}"),
        ({1.5: 1}, "integer or a string"),
    ],
)
def test_bad_shocks_are_named(shocks, message):
    with pytest.raises(ms.InputError, match=message):
        ms.MarshallOlkin(shocks)
