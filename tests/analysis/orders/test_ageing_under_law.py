from math import log, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from tests.analysis.orders import mp_curves

ONE, TWO = ms.series([1]), ms.series([2])
CLASSES = ["IFR", "DFR", "IFRA", "NBU", "DMRL", "ILR", "DRHR"]
TIMES = np.geomspace(1e-3, 12, 60)
RATES = st.lists(st.integers(1, 4), min_size=4, max_size=4).map(lambda rates: dict(enumerate(rates, 1)))


def classes_of(system, law, names=CLASSES):
    return {name for name in names if ms.has_ageing(system, name, lifetimes=law)}


def test_two_in_parallel_with_rates_one_and_two_are_not_ifr():
    verdict = ms.has_ageing(ms.parallel(2), "IFR", lifetimes=ms.Exponential([1e-9, 2e-9]))
    assert (verdict.holds, verdict.exact) == (False, True)
    assert verdict.details["ranges"] == ((pytest.approx(-log(sqrt(5) - 2) * 1e9, rel=1e-10), np.inf),)


@pytest.mark.parametrize(("n", "ilr", "dmrl"), [(3, 4, 4), (4, 14, 15), (5, 103, 107)])
def test_the_counts_for_unit_exponentials(n, ilr, dmrl):
    systems = list(ms.coherent_systems(n))
    for name, count in {"ILR": ilr, "DMRL": dmrl, "IFRA": len(systems)}.items():
        verdicts = [ms.has_ageing(system, name) for system in systems]
        assert sum(map(bool, verdicts)) == count
        assert all(verdict.exact for verdict in verdicts)


@settings(max_examples=60)
@given(
    st.lists(testing.systems(max_components=4), min_size=2, max_size=2),
    RATES,
    st.sampled_from(["st", "hr", "rh", "lr", "mrl", "IFR", "DFR", "DMRL", "ILR", "DRHR"]),
)
def test_exponential_verdicts_agree_with_the_definitions_by_both_routes(systems, rates, name):
    systems = systems if name.islower() else systems[:1]
    decide = ms.is_smaller if name.islower() else ms.has_ageing
    exact = decide(*systems, name, lifetimes=ms.Exponential(rates))
    as_gamma = ms.Independent({label: stats.gamma(1, scale=1 / rate) for label, rate in rates.items()})
    numerical = decide(*systems, name, lifetimes=as_gamma)
    assert (exact.exact, numerical.exact) == (True, False)
    lives = [mp_curves.of_exponentials(system, rates) for system in systems]
    for verdict in (exact, numerical):
        assert mp_curves.breaks(name, lives, TIMES if verdict else verdict.witness) != verdict.holds
    assert not numerical or "numerical" in numerical.reason


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (ms.Exponential(["1/3", "1/2"]), True),
        (ms.Exponential([0.1, 0.3]), True),
        (ms.Independent([stats.expon(scale=3), stats.expon(scale=1 / 3)]), True),
        (ms.Exponential([1, 2, 1.000001]), True),  # the third component plays no part
        (ms.Exponential([1, "2.00000000000000000001"]), False),
        (ms.Independent([stats.expon(), stats.expon(loc=1)]), False),
        (ms.Copula("clayton", 1, [stats.expon()] * 2), False),
    ],
)
def test_only_small_multiples_of_one_rate_are_exact(law, exact):
    assert ms.has_ageing(ms.parallel(2), "IFR", lifetimes=law).exact == exact


@pytest.mark.parametrize(
    ("dist", "classes"),
    [
        (stats.gamma(1, scale=1e9), set(CLASSES)),
        (stats.weibull_min(3, scale=1e-6), set(CLASSES) - {"DFR"}),
        (stats.uniform(1000, 1), set(CLASSES) - {"DFR"}),
        (stats.triang(0.5, 0, 2), set(CLASSES) - {"DFR"}),
        (stats.expon(loc=5), set(CLASSES) - {"DFR"}),
        (stats.norm(5, 1), set(CLASSES) - {"DFR"}),
        (stats.weibull_min(0.7), {"DFR", "DRHR"}),
        (stats.lomax(3), {"DFR", "DRHR"}),
        (stats.lognorm(1), {"DRHR"}),
    ],
)
def test_textbook_distributions_are_in_their_classes(dist, classes):
    assert classes_of(ONE, dist) == classes


def test_a_mixed_system_of_exponentials_need_not_be_new_better_than_used():
    mixed = ["1/2", 0, 0, 0, 0, 0, 0, "1/2"]
    s, t = ms.has_ageing(mixed, "NBU").witness

    def survival(t):
        return (np.exp(-8 * t) + 1 - (1 - np.exp(-t)) ** 8) / 2

    assert survival(s + t) > survival(s) * survival(t)
    s, t = ms.has_ageing(mixed, "IFRA").witness
    assert -log(survival(s)) / s > -log(survival(t)) / t


def test_a_chain_has_the_classes_of_its_sum_of_exponentials():
    # The two lives in turn are exponential with the rates 2 and 3, and their sum has a log-concave density.
    law = ms.LoadSharing(lambda c, working: 1 if len(working) == 2 else 3, 2)
    assert classes_of(ms.parallel(2), law) == set(CLASSES) - {"DFR"}


@pytest.mark.parametrize(("shape", "classes"), [(1, {"IFR", "DFR", "IFRA", "NBU", "DMRL"}), (0.5, {"DFR"})])
def test_a_table_is_read_as_a_sample(shape, classes):
    table = ms.Empirical(ms.IID(stats.weibull_min(shape), 1).sample(5000, seed=1))
    assert classes_of(ONE, table, CLASSES[:5]) == classes


def test_the_mean_residual_life_order_is_weaker_than_hr_and_does_not_imply_st():
    # A uniform life of mean 0.95 is more reliable than a unit exponential at first, and always has less left.
    law = ms.Independent([stats.uniform(0, 1.9), stats.expon()])
    assert [ms.is_smaller(ONE, TWO, order, lifetimes=law).holds for order in ("mrl", "st")] == [True, False]
    assert not ms.is_smaller(TWO, ONE, "mrl", lifetimes=law)


def test_the_mean_residual_life_order_in_a_table():
    # At t = 1 the first has 3 left, and the second 2.5 on average.
    law = ms.Empirical([[1, 2], [4, 5]])
    assert ms.is_smaller(ONE, TWO, "mrl", lifetimes=law).witness == (1,)
    assert ms.is_smaller(ONE, TWO, "mrl", lifetimes=ms.Empirical([[1, 0.5], [2, 5]]))


def test_a_multistate_system_is_judged_level_by_level():
    system = ms.MultistateSystem([ms.parallel(2), ms.series(2)])
    assert [bool(level) for level in ms.has_ageing(system, "DFR").details["levels"]] == [False, True]


@pytest.mark.parametrize(
    ("name", "law", "message"),
    [
        ("NWU", None, "must be one of"),
        ("DMRL", stats.lomax(0.8), "infinite mean"),
        ("IFR", ms.FailureOrder({(1, 2): 1}), "has no times"),
        ("IFR", ms.Empirical([[1.0], [2.0]]), "too little"),
        ("ILR", ms.Empirical([[1.0], [2.0]]), "densities"),
    ],
)
def test_what_cannot_be_decided_is_refused_by_its_cause(name, law, message):
    with pytest.raises(ms.InputError, match=message):
        ms.has_ageing(ONE, name, lifetimes=law)


def test_each_level_of_a_degrading_component_has_a_lifetime():
    pump = ms.MultistateSystem.from_capacities({"pump": [0, 60, 100]})
    law = ms.Degradation({"pump": [1, 2]})
    # Level 2 lasts an exponential time, and level 1 the sum of two.
    assert ms.has_ageing(pump, "ILR", lifetimes=law)
    assert [bool(level) for level in ms.has_ageing(pump, "DFR", lifetimes=law).details["levels"]] == [False, True]
    low, high = pump.decompose()
    assert ms.is_smaller(high, low, "lr", lifetimes=law)
    assert not ms.is_smaller(low, high, "mrl", lifetimes=law)


def test_binary_degradation_is_exponential():
    verdict = ms.has_ageing(ms.parallel(2), lifetimes=ms.Degradation({1: [1], 2: [2]}))
    assert verdict.exact
    assert verdict.witness == ms.has_ageing(ms.parallel(2), lifetimes=ms.Exponential([1, 2])).witness


@pytest.mark.parametrize(
    "design", [ms.MultistateSystem.from_capacities({"pump": [0, 60, 100]}), ms.ProbabilisticSystem(ms.bridge(), 0.5)]
)
def test_the_theorem_on_ifra_is_not_applied_to_designs_outside_it(design):
    with pytest.raises(ms.InputError):
        ms.has_ageing(design, "IFRA")


def test_exponential_lifetimes_in_whole_days_refute_neither_ifr_nor_dfr():
    days = ms.Empirical(np.ceil(stats.expon(scale=20).rvs((5000, 1), random_state=2)))
    assert ms.has_ageing(ms.series(1), "IFR", lifetimes=days)
    assert ms.has_ageing(ms.series(1), "DFR", lifetimes=days)
