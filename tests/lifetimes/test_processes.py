"""The three processes: given a factor, as a Markov chain, and as a table."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mssig as ms
from mssig.lifetimes.in_time.given_factor import ConditionalProcess
from mssig.lifetimes.in_time.markov_chain import ChainProcess
from mssig.lifetimes.in_time.observed import ObservedProcess
from mssig.lifetimes.in_time.uniformisation import FailureChain
from mssig.lifetimes.law import diagrams_on
from tests.lifetimes import references

RATES = np.array([1, 2, 0.5])
MARGINS = [stats.expon(scale=1 / rate) for rate in RATES]
LAW = ms.Independent(MARGINS)
LINKS = np.array([0.9, 0.5, 1])
TIMES = np.array([0.3, 1.1])


def constant_rates(rates):
    return lambda sets: (sets[:, None] >> np.arange(len(rates)) & 1) * np.array(rates, dtype=float)


def diagram(system):
    return diagrams_on(LAW, [system])[0]


def counts_of(states, chances, n):
    counts = np.zeros((n + 1, n + 1))
    np.add.at(counts, ((states < 1).sum(axis=1), (states < 2).sum(axis=1)), chances)
    return counts


@pytest.fixture(params=["given the factor", "chain"])
def exponential(request):
    """Two routes to one law."""
    if request.param == "chain":
        return ChainProcess((1, 2, 3), constant_rates(RATES))
    return LAW.process()


def test_states_and_counts_of_independent_components_are_products(exponential):
    cells = -np.diff(np.exp(-np.outer(RATES, [0, *TIMES, np.inf])))
    states, found = exponential.states(TIMES)
    expected = cells[range(3), states].prod(axis=1)
    assert sorted(map(tuple, states)) == list(product(range(3), repeat=3))
    assert found.values == pytest.approx(expected, rel=1e-13, abs=0)
    assert exponential.failure_counts(TIMES[:, None])[0] == pytest.approx(counts_of(states, expected, 3), abs=1e-15)


def test_a_series_and_then_a_parallel_system_work(exponential):
    first, second = TIMES
    expected = np.exp(-RATES.sum() * first) * (1 - np.prod(-np.expm1(-RATES * (second - first))))
    found = exponential.all_work(diagrams_on(LAW, [ms.series(3), ms.parallel(3)]), TIMES[:, None])
    assert found.values == pytest.approx([expected], rel=1e-13)


def test_two_out_of_three_with_links_is_a_signed_sum_of_exponentials(exponential):
    sets = {(0, 1): 1, (0, 2): 1, (1, 2): 1, (0, 1, 2): -2}
    weights = np.array([count * LINKS[list(members)].prod() for members, count in sets.items()])
    rates = np.array([RATES[list(members)].sum() for members in sets])
    t = np.array([0, 0.4, 300])
    terms = weights * np.exp(-np.outer(t, rates))
    survival = terms.sum(axis=1)
    system = diagram(ms.k_out_of_n(2, 3))
    assert exponential.survival(system, t, LINKS).values == pytest.approx(survival, rel=1e-12, abs=0)
    assert exponential.hazard(system, t, LINKS).values == pytest.approx(terms @ rates / survival, rel=1e-12)
    assert exponential.residual_life(system, t, LINKS).values == pytest.approx(
        terms @ (1 / rates) / survival, rel=1e-11
    )
    assert exponential.mean(system, LINKS).values == pytest.approx(weights @ (1 / rates), rel=1e-12)


def test_the_hazard_rate_outlasts_the_underflow_of_survival(exponential):
    assert exponential.hazard(diagram(ms.parallel(3)), np.array([5000.0]), np.ones(3)).values == pytest.approx([0.5])


@pytest.mark.parametrize(("family", "theta"), [("clayton", 2), ("clayton", -0.3), ("gumbel", 2), ("fgm", -1)])
@pytest.mark.parametrize("margins", [MARGINS, MARGINS[:1] * 3])
def test_states_and_counts_are_differences_of_the_copula(family, theta, margins):
    law = ms.Copula(family, theta, margins)
    corners = [references.joint_survival(law, at) for at in product([0, *TIMES, np.inf], repeat=3)]
    boxes = np.reshape(corners, (4, 4, 4))
    for axis in range(3):
        boxes = -np.diff(boxes, axis=axis)
    states, found = law.process().states(TIMES)
    expected = boxes[tuple(states.T)]
    assert found.values == pytest.approx(expected, abs=1e-13)
    assert law.process().failure_counts(TIMES[:, None])[0] == pytest.approx(counts_of(states, expected, 3), abs=1e-13)


@pytest.mark.parametrize("correlation", [0.5, -0.3, [[1, 0.3, 0.2], [0.3, 1, 0.4], [0.2, 0.4, 1]]])
def test_gaussian_counts_with_one_margin_follow_the_arcsine_formula(correlation):
    pairs = np.broadcast_to(correlation, (3, 3))[np.triu_indices(3, 1)]
    none_fail = 1 / 8 + np.arcsin(pairs).sum() / (4 * np.pi)
    process = ms.Copula("gaussian", correlation, [stats.expon()] * 3).process()
    at_median = process.failure_counts(np.array([[np.log(2), 0.1], [2, 2]]))[0].sum(axis=1)
    assert at_median == pytest.approx([none_fail, 0.5 - none_fail, 0.5 - none_fail, none_fail], abs=1e-13)


@pytest.mark.parametrize(("shape", "limit"), [(0.3, np.inf), (0.5, 1), (0.8, 0)])
def test_the_hazard_rate_at_a_singular_start_is_its_limit(shape, limit):
    # Two Weibull components in parallel have failed by t with probability about t^(2 shape).
    law = ms.IID(stats.weibull_min(shape), 2)
    assert ms.hazard_rate(ms.parallel(2), 0, law).item() == pytest.approx(limit)


@pytest.mark.parametrize(("dist", "mean"), [(stats.lomax(1.05), 20), (stats.lomax(1), np.inf), (stats.norm(1), 1)])
def test_means_count_heavy_tails_and_negative_times(dist, mean):
    assert ms.mean_lifetime(ms.series(1), dist) == pytest.approx(mean, rel=1e-10)


def test_short_cuts_to_exchangeability_agree_with_the_table():
    process = ms.Copula("clayton", 1, MARGINS).process()
    assert isinstance(process, ConditionalProcess)
    found = process.evident_asymmetry(TIMES, 1e-9)
    states, table = process.states(TIMES)
    chance = dict(zip(map(tuple, states), table.values, strict=True))
    assert sorted(found.state) == sorted(found.permuted)
    assert found.probability == pytest.approx(chance[tuple(found.state)])
    assert found.permuted_probability == pytest.approx(chance[tuple(found.permuted)])
    assert not process.known_symmetric(TIMES)

    alike = ms.Independent([stats.expon(), stats.gamma(1), stats.weibull_min(1)]).process()
    assert alike.known_symmetric(TIMES)
    assert alike.evident_asymmetry(TIMES, 1e-9) is None


@pytest.mark.parametrize("route", ["_by_steps", "_by_squaring"])
def test_a_stiff_chain_keeps_the_digits_of_its_least_probabilities(route):
    rates = [1e-9, 1e-9, 30]
    chain = FailureChain(constant_rates(rates), np.arange(8))
    found = getattr(chain, route)(np.eye(8)[:, 7:], np.array([15.0]))[:, 0]
    with mp.workdps(50):
        working = [mp.exp(-15 * mp.mpf(rate)) for rate in rates]
        expected = [mp.fprod(p if mask >> i & 1 else 1 - p for i, p in enumerate(working)) for mask in range(8)]
    assert found == pytest.approx(np.array(expected, dtype=float), rel=1e-12, abs=0)


def test_a_table_gives_the_shares_and_means_of_its_rows():
    table = ObservedProcess((1, 2, 3), np.array([[1.0, 2, 3], [4, 1, 6], [5, 7, 2], [1, 2, 3]]))
    system = diagram(ms.k_out_of_n(2, 3))  # it lives for 2, 4, 5 and 2
    links = np.ones(3)
    times = np.array([1.0, 3])
    assert table.survival(system, np.array([0, 2, 4.5, 5]), links).values.tolist() == [1, 0.5, 0.25, 0]
    assert table.mean(system, links).values == 3.25
    assert table.mean(system, links).error == pytest.approx(stats.sem([2, 4, 5, 2]))
    assert table.residual_life(system, np.array([2.0, 5]), links).values == pytest.approx([2.5, np.nan], nan_ok=True)
    assert table.all_work(diagrams_on(LAW, [ms.series(3), ms.parallel(3)]), times[:, None]).values == [0.25]
    states, found = table.states(times)
    assert dict(zip(map(tuple, states), found.values, strict=True)) == {
        (0, 1, 1): 0.5,
        (2, 0, 2): 0.25,
        (2, 2, 1): 0.25,
    }
    assert (table.failure_counts(times[:, None])[0] == counts_of(states, found.values, 3)).all()
    with pytest.raises(ms.InputError, match="links"):
        table.mean(system, LINKS)


def test_the_hazard_rate_of_a_table_is_within_its_standard_errors():
    table = ObservedProcess((1, 2, 3), np.random.default_rng(0).exponential(1 / RATES, (20_000, 3)))
    found = table.hazard(diagram(ms.series(3)), np.array([0, 0.2, 0.6]), np.ones(3))
    assert (abs(found.values - RATES.sum()) < 4 * found.error).all()
    assert found.error.max() < 0.2
