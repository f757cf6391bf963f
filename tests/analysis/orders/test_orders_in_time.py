from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from mssig.analysis.orders.ageing_classes import ageing_class_named
from mssig.analysis.orders.on_grid import lifetime_of, on_grid_of_law
from mssig.analysis.orders.stochastic_orders import order_named
from tests import oracle

ORDERS = ["st", "hr", "rh", "lr"]
ONE, TWO = ms.series([1]), ms.series([2])


def curve(system, t, order, dists):
    """The survival function, distribution function or density, for independent components."""
    p = {c: dist.sf(t) for c, dist in dists.items()}
    if order != "lr":
        return abs((order == "rh") - oracle.reliability(system, p))
    pivots = {c: oracle.reliability(system, p | {c: 1}) - oracle.reliability(system, p | {c: 0}) for c in p}
    return sum(dists[c].pdf(t) * pivot for c, pivot in pivots.items())


def breaks(a, b, order, times, dists):
    one, two = (curve(system, np.array(times), order, dists) for system in (a, b))
    return one[0] > two[0] if order == "st" else two[0] * one[1] > two[1] * one[0]


@settings(max_examples=25)
@given(testing.systems(max_components=4), testing.systems(max_components=4), st.sampled_from(ORDERS))
def test_the_grid_agrees_with_the_exact_test_on_a_chain_that_is_iid(a, b, order):
    law, dists = ms.LoadSharing(lambda c, working: 1000, 4), dict.fromkeys(range(1, 5), stats.expon(scale=1e-3))
    for lifetimes, exact in [(law, False), (dists[1], True), (stats.gamma(1, scale=1e-3), False)]:
        verdict = ms.is_smaller(a, b, order, lifetimes=lifetimes)
        assert (verdict.holds, verdict.exact) == (ms.is_smaller(a, b, order).holds, exact)
        assert verdict or breaks(a, b, order, verdict.witness, dists)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("first", "second", "holds"),
    [
        (stats.expon(scale=1e-6), stats.expon(scale=2e-6), True),
        (stats.gamma(0.5), stats.gamma(3), True),
        (stats.uniform(1000, 1), stats.uniform(1000.5, 1), True),
        (stats.pareto(2), stats.pareto(0.5), True),
        (stats.weibull_min(1), stats.weibull_min(2), False),
    ],
)
def test_textbook_distributions_are_ordered_as_known(first, second, holds, order):
    law = ms.Independent([first, second])
    assert ms.is_smaller(ONE, TWO, order, lifetimes=law).holds == holds
    assert breaks(TWO, ONE, order, ms.is_smaller(TWO, ONE, order, lifetimes=law).witness, law.dists)


def test_a_system_can_be_smaller_in_st_and_not_in_hr():
    # The rate of 1 | 2 passes 1, which is that of the component 1 alone, and then falls back to it.
    law = ms.Exponential([1, 2])
    assert [ms.is_smaller(ONE, ms.parallel(2), order, lifetimes=law).holds for order in ("st", "hr")] == [True, False]


@pytest.mark.parametrize("order", ORDERS)
def test_a_signature_stands_for_its_system_under_an_exchangeable_law(order):
    law = ms.Copula("clayton", 2, [stats.expon()] * 3)
    systems = [ms.series(2), ms.System.from_expression("1 | 2 & 3")]
    for a, b in permutations(systems):
        own = ms.is_smaller(a, b, order, lifetimes=law)
        assert ms.is_smaller(ms.signature(a), ms.signature(b), order, lifetimes=law).holds == own.holds
        assert ms.is_smaller(ms.signature(a), a, order, lifetimes=law)
    assert not own


def test_a_table_is_compared_at_its_own_times():
    law = ms.Empirical([[1, 2], [4, 5]])
    assert ms.is_smaller(ONE, TWO, lifetimes=law)
    assert ms.is_smaller(TWO, ONE, lifetimes=law).witness in [(1,), (4,)]
    assert ms.is_smaller(ONE, TWO, "hr", lifetimes=law).witness == (1, 2)


@pytest.mark.parametrize(
    ("a", "options", "message"),
    [
        ("1/2, 1/2", {"lifetimes": ms.Exponential([1, 2])}, "exchangeable"),
        ("0, 0, 1", {"lifetimes": ms.Exponential([1, 1])}, "only 2 components"),
        (ms.bridge(), {"lifetimes": ms.Exponential([1, 1])}, "no law for the components"),
        (TWO, {"lifetimes": ms.FailureOrder({(1, 2): 1})}, "has no times"),
        (TWO, {"lifetimes": ms.Empirical([[1, 2]]), "order": "lr"}, "densities"),
        (TWO, {"lifetimes": stats.expon(), "criterion": "signature"}, "depends on no law"),
    ],
)
def test_a_law_that_cannot_answer_says_why(a, options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.is_smaller(a, ONE, **options)


def holding(a, b, law):
    return {order for order in ORDERS if ms.is_smaller(a, b, order, lifetimes=law)}


@pytest.mark.parametrize(
    ("first", "second", "orders"),
    [
        (stats.uniform(0, 2), stats.uniform(0, 1), set()),
        (stats.uniform(0, 1), stats.uniform(0, 2), set(ORDERS)),
        (stats.uniform(0, 1), stats.uniform(5, 1), set(ORDERS)),
        (stats.triang(0.5, 0, 2), stats.uniform(1, 1), set(ORDERS)),
        (stats.uniform(0.1, 0.2), stats.uniform(0.15, 0.15), set(ORDERS)),  # the ends differ only by rounding
        (stats.uniform(1, 1), stats.uniform(0, 3), set()),
        (stats.uniform(0, 1), stats.expon(loc=0.5), {"st", "hr", "rh"}),
    ],
)
def test_supports_may_differ(first, second, orders):
    assert holding(ONE, TWO, ms.Independent([first, second])) == orders


@pytest.mark.parametrize("rate", [1e-7, 1.0123e-7])
def test_small_failure_probabilities_are_compared(rate):
    law = ms.Exponential([rate] * 4 + [1e-8] * 3)
    four, three = ms.parallel([1, 2, 3, 4]), ms.parallel([5, 6, 7])
    assert holding(four, three, law) == set()
    (t,) = ms.is_smaller(four, three, lifetimes=law).witness
    assert np.expm1(-rate * t) ** 4 < -(np.expm1(-1e-8 * t) ** 3)


CLASSES = ["IFR", "DFR", "IFRA", "NBU", "ILR", "DRHR"]
IMPLICATIONS = [
    ("lr", "hr"),
    ("lr", "rh"),
    ("hr", "st"),
    ("rh", "st"),
    ("ILR", "IFR"),
    ("IFR", "IFRA"),
    ("IFRA", "NBU"),
]
# Bounded, shifted and heavy-tailed: the family, its shapes, and its shift and scale in the unit of time.
MARGINS = st.tuples(
    st.sampled_from(
        [
            (stats.uniform, ()),
            (stats.triang, (0.5,)),
            (stats.beta, (2, 3)),
            (stats.expon, ()),
            (stats.weibull_min, (2,)),
            (stats.lomax, (0.8,)),
            (stats.fisk, (3,)),
        ]
    ),
    st.sampled_from([0, 0, 1]),
    st.sampled_from([1, 2, 3]),
)


def in_unit(margins, unit):
    return ms.Independent(
        [family(*shapes, loc=unit * loc, scale=unit * scale) for (family, shapes), loc, scale in margins]
    )


@settings(max_examples=12)
@given(
    st.lists(testing.systems(max_components=3), min_size=2, max_size=2),
    st.lists(MARGINS, min_size=3, max_size=3),
    st.sampled_from([1e-7, 0.3, 8760.0]),
)
def test_the_criteria_imply_one_another_in_any_unit_of_time(systems, margins, unit):
    found = []
    for law in (in_unit(margins, 1), in_unit(margins, unit)):
        # Each criterion alone, without the weaker ones that a verdict goes on to test.
        first, second = on_grid_of_law([lifetime_of(system, law) for system in systems])
        held = {name for name in ORDERS if not order_named(name).in_time.breach(first, second)}
        held |= {name for name in CLASSES if not ageing_class_named(name).in_time.breach(first)}
        assert all(weaker in held for stronger, weaker in IMPLICATIONS if stronger in held)
        found.append(held)
    assert found[0] == found[1]


@settings(max_examples=10)
@given(testing.systems(max_components=3), st.lists(MARGINS, min_size=3, max_size=3), st.sampled_from([1e-7, 8760.0]))
def test_the_unit_of_time_changes_no_signature(system, margins, unit):
    first, second = (ms.signature(system, lifetimes=in_unit(margins, each)).values for each in (1, unit))
    assert first.astype(float) == pytest.approx(second.astype(float), abs=1e-9)


@pytest.mark.parametrize("unit", [1 / 8760, 0.1, 1 / 7, 1e-9])
def test_rates_in_floats_are_read_as_the_multiples_that_they_mean(unit):
    pair = ms.series([1, 2]), ms.series([3])
    for law in (
        ms.Exponential([unit, 2 * unit, 3 * unit]),
        ms.Independent([stats.expon(scale=1 / (k * unit)) for k in (1, 2, 3)]),
    ):
        verdicts = ms.is_smaller(*pair, "lr", lifetimes=law), ms.is_smaller(*pair[::-1], "lr", lifetimes=law)
        assert all(verdict.holds and verdict.exact for verdict in verdicts)


@pytest.mark.parametrize("rates", [[0.3, 0.1 * 3], [1, "2.00000000000000000001"]])
def test_rates_that_only_look_alike_give_no_exact_verdict(rates):
    assert not ms.is_smaller(ms.series([1]), ms.series([2]), lifetimes=ms.Exponential(rates)).exact


def test_independent_lifetimes_are_followed_far_into_both_tails():
    one, two = ms.series([1]), ms.series([2])
    # The hazard rates 1 and 0.15 (t / 10)^0.5 cross at t = 444.
    late = ms.is_smaller(one, two, "hr", lifetimes=ms.Independent([stats.expon(), stats.weibull_min(1.5, scale=10)]))
    s, t = late.witness
    assert t - (t / 10) ** 1.5 < s - (s / 10) ** 1.5
    # The cumulative hazards (100 t)^2.1 and t^2 cross at t = 1e-42.
    law = ms.Independent([stats.weibull_min(2.1, scale=0.01), stats.weibull_min(2)])
    assert ms.is_smaller(one, two, lifetimes=law).witness[0] < 1e-42


def test_a_sample_that_misses_a_rare_survival_gives_no_false_no():
    law = ms.Copula("gaussian", -0.2, [stats.weibull_min(2)] * 4 + [stats.expon()])
    with pytest.warns(ms.MssigWarning, match="sampled"):
        verdict = ms.is_smaller(ms.series(5), ms.bridge(), "hr", lifetimes=law)
    assert verdict
    assert "standard errors" in verdict.reason
