"""Each route on its own, against a sum over all the failure orders."""

from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import stats

import mssig as ms
from mssig.lifetimes.failure_orders import given_factor, plans
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.failure_orders.walk import possible_numbers
from mssig.lifetimes.law import diagrams_on
from mssig.systems.system import diagram_of
from tests.lifetimes import references

RATES = {3: 1, 1: 20, 4: 3, 2: 5}
UNEQUAL = references.orders(ms.Exponential(RATES))
SHARING = ms.LoadSharing(lambda component, working: component + 7 * (1 not in working), 4)
# Weibull laws of one shape fail in the orders of exponential ones.
WEIBULL = ms.Independent({label: stats.weibull_min(0.5, scale=rate**-2) for label, rate in RATES.items()})
ROUTES = {
    "ExchangeableOrders": (ms.IID(stats.gamma(2), 4), dict.fromkeys(UNEQUAL, Fraction(1, 24))),
    "ListedOrders": (ms.FailureOrder(UNEQUAL), UNEQUAL),
    "MarkovJumps": (SHARING, references.orders(SHARING)),
    "JumpsOrMargins": (ms.Exponential(RATES), UNEQUAL),
    "MarginsGivenFactor": (WEIBULL, UNEQUAL),
}
SYSTEMS = [ms.System.from_expression(text) for text in ("1 & 2 | 3 & 4", "1 | 2 & 3 & 4", "(1 | 4) & (2 | 3)")]


def failure_numbers(orders, systems, tail):
    table = np.full((5 if tail else 4,) * len(systems), Fraction(0))
    for order, probability in orders.items():
        numbers = [next(k for k in range(1, 5) if not system(set(order[k:]))) for system in systems]
        table[tuple(slice(k) if tail else k - 1 for k in numbers)] += probability
    return table


def qualities(orders, components, m):
    table = np.full((m + 1) ** 4, Fraction(0))
    for order, probability in orders.items():
        for failures in combinations_with_replacement(range(5), m):
            digits = [sum(label in order[k:] for k in failures) for label in components]
            table[sum(digit * (m + 1) ** i for i, digit in enumerate(digits))] += probability
    return table


def assert_agrees(compute, law, expected):
    rounded = compute(exact=False)
    assert abs(rounded.values - expected.astype(float)).max() <= rounded.error < 1e-9
    if law.rational:
        assert compute(exact=True).values.tolist() == expected.tolist()


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("name", ROUTES)
def test_a_route_gives_q_of_every_chain(name, m):
    law, orders = ROUTES[name]
    route = law.failure_orders()
    assert type(route).__name__ == name
    assert_agrees(lambda exact: route.qualities(m, exact=exact), law, qualities(orders, law.components, m))


@pytest.mark.parametrize("tail", [False, True])
@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("name", ROUTES)
def test_a_route_gives_the_law_of_the_failure_numbers(name, m, tail):
    law, orders = ROUTES[name]
    diagrams = diagrams_on(law, SYSTEMS[:m])
    expected = failure_numbers(orders, SYSTEMS[:m], tail)
    assert_agrees(lambda exact: law.failure_orders().failure_numbers(diagrams, tail=tail, exact=exact), law, expected)


@pytest.mark.parametrize("name", ROUTES)
def test_a_route_gives_the_chances_of_failing_first(name):
    law, orders = ROUTES[name]
    joint = failure_numbers(orders, SYSTEMS[::2], False)
    expected = np.array([np.triu(joint, 1).sum(), joint.trace(), np.tril(joint, -1).sum()])
    assert_agrees(partial(law.failure_orders().precedence, *diagrams_on(law, SYSTEMS[::2])), law, expected)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("name", ROUTES)
def test_a_route_gives_the_chance_that_each_component_is_the_fatal_one(name, system):
    law, orders = ROUTES[name]
    chances = dict.fromkeys(law.components, Fraction(0))
    for order, probability in orders.items():
        chances[next(order[k] for k in range(4) if not system(set(order[k + 1 :])))] += probability
    route = law.failure_orders()
    for compute in route.fatal_components, partial(FailureOrders.fatal_components, route):
        assert_agrees(partial(compute, *diagrams_on(law, [system])), law, np.array(list(chances.values())))
    found = ms.barlow_proschan(system, lifetimes=law, exact=law.rational)
    assert found.to_series().to_dict() == (chances if law.rational else pytest.approx(chances, abs=1e-12))


def test_a_walk_carries_its_integrals_from_one_piece_of_the_grid_to_the_next(monkeypatch):
    monkeypatch.setattr(plans, "_WALK_BLOCK", 1)
    expected = qualities(UNEQUAL, WEIBULL.components, 2)
    assert_agrees(lambda exact: WEIBULL.failure_orders().qualities(2, exact=exact), WEIBULL, expected)


def test_past_the_budget_a_copula_is_sampled_and_says_so_but_independent_lifetimes_are_not(monkeypatch):
    law = ms.Copula("clayton", 2, [stats.expon(scale=scale) for scale in (1, 2, 3)])
    computed = law.failure_orders().qualities(1, exact=False)
    monkeypatch.setattr(given_factor, "_budget", lambda: 1)
    monkeypatch.setattr(given_factor, "_MOST_DRAWS", 20_000)
    with pytest.warns(ms.MssigWarning, match="20,000 sampled"):
        sampled = law.failure_orders().qualities(1, exact=False)
    assert (computed.samples, sampled.samples) == (None, 20_000)
    assert abs(sampled.values - computed.values).max() < sampled.noise(4)
    assert WEIBULL.failure_orders().qualities(1, exact=False).method == "quadrature"


@pytest.mark.parametrize("system", [*SYSTEMS, ms.bridge(), ms.series(3), ms.parallel(3), ms.k_out_of_n(2, 5)])
def test_the_possible_failure_numbers_are_those_of_the_structure_signature(system):
    assert possible_numbers(diagram_of(system)).tolist() == (ms.signature(system).values > 0).tolist()
