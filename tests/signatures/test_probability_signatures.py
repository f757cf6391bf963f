from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig.testing import multistate_systems, system_pairs
from mssig.testing.laws import lifetimes
from tests import oracle
from tests.lifetimes import references

NORMAL = stats.Normal(mu=1) if hasattr(stats, "Normal") else stats.norm(1)  # the new style needs scipy 1.15
PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
FIVE = ms.bridge(), ms.System.from_expression("1 & 2 | 4")


def with_law(structures):
    def law_for(drawn):
        n = (drawn[0] if isinstance(drawn, tuple) else drawn).n
        return st.tuples(st.just(drawn), lifetimes(min_components=n, max_components=n))

    return structures.flatmap(law_for)


def simulated(law, systems, size=100_000):
    sample = law.sample(size, seed=7)
    numbers = [(sample.values < references.lifetimes_of(system, sample)[:, None]).sum(axis=1) for system in systems]
    return np.histogramdd(numbers, [np.arange(law.n + 1)] * len(systems))[0] / size


def test_worked_values():
    single = ms.signature(ms.bridge(), lifetimes=ms.Exponential([1, 2, 3, 4, 5]), exact=True)
    assert single.values.astype(str).tolist() == ["0", "807/5005", "575/1144", "13459/40040", "0"]
    joint = ms.joint_signature(*PAIR, lifetimes=ms.Exponential([1, 2, 3]), exact=True)
    assert joint.values.astype(str).tolist() == [["0", "0", "0"], ["0", "4/15", "7/12"], ["0", "3/20", "0"]]
    assert joint.attrs["exact"] and ms.joint_signature(*PAIR, lifetimes=stats.expon()).dtype == float


@given(with_law(system_pairs(max_components=6)))
def test_orders_the_tensor_and_the_walk_agree_exactly(case):
    pair, law = case
    masses = oracle.joint_signature(pair, references.orders(law))
    tail = oracle.tail(masses).tolist()
    assert ms.joint_signature(*pair, lifetimes=law, exact=True).values.tolist() == masses.tolist()
    assert ms.joint_tail_signature(*pair, lifetimes=law, exact=True).values.tolist() == tail
    assert ms.joint_tail_from_quality(ms.joint_relative_quality(law, exact=True), *pair).values.tolist() == tail
    assert abs(ms.joint_signature(*pair, lifetimes=law).values - masses.astype(float)).max() < 1e-14
    single = ms.joint_tail_from_quality(ms.relative_quality(law, exact=True), pair[0])
    assert single.equals(ms.tail_signature(pair[0], lifetimes=law, exact=True))


@settings(max_examples=20)
@given(with_law(multistate_systems(max_components=4)))
def test_theorem_3_holds_for_any_number_of_levels(case):
    system, law = case
    tail = oracle.tail(oracle.joint_signature(system.decompose(), references.orders(law))).tolist()
    q = ms.joint_relative_quality(law, sets=system.m, nested=True, exact=True)
    assert ms.joint_tail_from_quality(q, system).values.tolist() == tail
    assert ms.joint_tail_signature(system, lifetimes=law, exact=True).values.tolist() == tail
    assert ms.signature(system, lifetimes=law).dims == ("level", "k")


def test_a_system_lives_on_all_the_components_of_the_law():
    law = ms.Exponential({"spare": 5, "b": 2, "a": 1, 7: 3})
    systems = ms.parallel(["a", "b"]), ms.series(["a", 7]), ms.series(["b"])
    masses = oracle.joint_signature(systems, references.orders(law))
    assert ms.joint_signature(*systems, lifetimes=law, exact=True).values.tolist() == masses.tolist()
    q = ms.joint_relative_quality(law, sets=3, exact=True)
    assert ms.joint_tail_from_quality(q, *systems).values.tolist() == oracle.tail(masses).tolist()
    alike = ms.signature(ms.series([1]), lifetimes=ms.IID(stats.expon(), 4))
    assert alike.values.tolist() == [0.25] * 4


@pytest.mark.parametrize("shape", [1, 0.5, 3])
@pytest.mark.parametrize("rates", [[1, 2, 3, 4, 5], [1e-6, 1e3, 1e-3, 1, 1e-5]])
def test_weibull_margins_of_one_shape_match_their_rates(shape, rates):
    law = ms.Independent([stats.weibull_min(shape, scale=rate ** (-1 / shape)) for rate in rates])
    for function, systems in (ms.signature, FIVE[:1]), (ms.joint_signature, FIVE), (ms.joint_tail_signature, FIVE):
        found = function(*systems, lifetimes=law)
        assert abs(found - function(*systems, lifetimes=ms.Exponential(rates))).max() < found.attrs["error"] < 1e-9


def test_a_long_system_matches_the_walk_over_its_sets():
    system, law = ms.consecutive(2, 16), ms.Exponential(np.geomspace(0.01, 100, 16))
    swept = ms.signature(system, lifetimes=law)
    assert swept.attrs["method"] == "quadrature"
    assert abs(swept.values - ms.joint_signature(system, system, lifetimes=law).values.diagonal()).max() < 1e-12


@pytest.mark.parametrize(
    "dists",
    [
        [stats.weibull_min(0.5), stats.lognorm(1), stats.weibull_min(3), stats.lognorm(0.2), stats.lognorm(3)],
        [stats.uniform(), stats.triang(0.3, 0.2), NORMAL, stats.gamma(0.5, 0.5), stats.lomax(0.3)],
    ],
)
def test_mixed_margins_match_simulation(dists):
    law = ms.Independent(dists)
    joint = ms.joint_signature(*FIVE, lifetimes=law)
    assert abs(joint - simulated(law, FIVE)).max() < 0.006
    assert abs(ms.marginal_signature(joint, 1) - ms.signature(FIVE[0], lifetimes=law)).max() < 1e-10


@pytest.mark.parametrize(
    ("family", "parameter", "sampled"),
    [("clayton", 1, False), ("frank", 5, False), ("fgm", 1, False), ("gaussian", 0.6, False), ("gaussian", -0.4, True)],
)
def test_copulas_match_simulation_and_say_when_they_sample(family, parameter, sampled):
    law = ms.Copula(family, parameter, [stats.expon(), stats.weibull_min(2), stats.expon(scale=0.5)])
    with pytest.warns(ms.MssigWarning, match="one common factor.*sampled") if sampled else nullcontext():
        joint = ms.joint_signature(*PAIR, lifetimes=law)
        single = ms.signature(PAIR[0], lifetimes=law)
    assert abs(joint - simulated(law, PAIR)).max() < 0.007
    assert ("standard_error" in joint.attrs) == ("samples" in joint.attrs) == sampled
    assert abs(ms.marginal_signature(joint, 1) - single).max() < 1e-10


def test_gumbel_dependence_raises_exponential_rates_to_its_power():
    law = ms.Copula("gumbel", 2, [stats.expon(scale=1 / rate) for rate in (1, 2, 3)])
    expected = ms.joint_signature(*PAIR, lifetimes=ms.Exponential([1, 4, 9]))
    assert abs(ms.joint_signature(*PAIR, lifetimes=law) - expected).max() < 1e-11


def test_a_table_gives_the_shares_of_its_rows():
    source = ms.Exponential([1, 2, 3, 4, 5])
    found = ms.joint_signature(*FIVE, lifetimes=ms.Empirical(source.sample(500, seed=7)))
    assert abs(found - simulated(source, FIVE, 500)).max() < 1e-15
    assert found.attrs["samples"] == 500 and 0.01 < found.attrs["standard_error"] < 0.023


def test_a_walk_past_the_limit_offers_sampling():
    with pytest.raises(ms.TooLargeError, match="ms.Empirical"):
        ms.joint_signature(ms.series(40), ms.parallel(40), lifetimes=ms.Exponential(range(1, 41)), exact=True)
