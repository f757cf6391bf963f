from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from scipy import stats

import mssig as ms
from mssig import testing
from tests import oracle

POINTS = [Fraction(i, 7) for i in range(1, 7)]


def curve(system):
    return [oracle.reliability(system, dict.fromkeys(system.components, p)) for p in POINTS]


def test_the_cost_rate_of_the_bridge():
    assert ms.cost_rate(ms.bridge(), stats.expon()) == pytest.approx(180 / 49, rel=1e-12)
    assert ms.cost_rate("0, 1/5, 3/5, 1/5, 0", stats.expon()) == pytest.approx(180 / 49, rel=1e-12)
    assert ms.compare(ms.bridge(), ms.series(1)).measures["cost_rate"] == (Fraction(180, 49), 1)


def test_the_cost_rate_counts_the_failures_under_the_law():
    # In 1 & (2 | 3) with rates 4, 1, 1, the first failure is fatal with chance 2/3; the mean life is 7/30.
    system = ms.System.from_expression("1 & (2 | 3)")
    assert ms.cost_rate(system, ms.Exponential([4, 1, 1])) == pytest.approx((4 / 3) / (7 / 30))
    levels = ms.MultistateSystem.from_function(len, 2)
    assert ms.cost_rate(levels, stats.expon()).values == pytest.approx([2 / 1.5, 1 / 0.5])


@settings(max_examples=20)
@given(testing.systems(max_components=5), testing.systems(max_components=5))
def test_the_better_design_is_more_reliable_and_otherwise_the_curves_cross_or_agree(a, b):
    result, pairs = ms.compare(a, b), list(zip(curve(a), curve(b), strict=True))
    if result.better is None:
        assert result.crossings or all(x == y for x, y in pairs)
    else:
        assert all(x >= y if result.better == "first" else x <= y for x, y in pairs)
        assert repr(result.better) in result.summary
    for system, mean in zip((a, b), result.measures["mean_lifetime"], strict=True):
        assert ms.mean_lifetime(system, stats.expon()) == pytest.approx(float(mean))


def test_the_two_example_networks():
    model = ms.read_model(Path(__file__).parents[2] / "data/two-networks.toml")
    result = ms.compare(*model.systems.values(), names=list(model.systems), types=model.types)
    assert result.better == "fan"
    assert [bool(verdict) for verdict in result.orders["survival signature"]] == [True, False]
    assert result.measures["minimal_paths"] == (8, 9)
    assert result.precedence.sum() == 1
    for title in ("Orders", "Measures", "Structures", "Signatures", "Survival signatures", "Importance"):
        assert title in repr(result)


def test_a_law_can_order_what_no_iid_law_does():
    a, b = (ms.System.from_paths([[i]], components=2) for i in (1, 2))
    result = ms.compare(a, b, lifetimes=ms.Exponential([1, 2]))
    assert result.better is None
    assert "equally reliable" in result.summary
    assert "Under the given law, 'first' is more reliable" in result.summary
    assert result.measures["mean_lifetime"] == pytest.approx((1, 0.5))


def test_links_can_make_the_curves_cross():
    result = ms.compare(ms.ProbabilisticSystem(ms.series(1), "1/2"), ms.series(2))
    assert [(crossing.lower, crossing.better_above) for crossing in result.crossings] == [(Fraction(1, 2), "second")]
    assert result.measures["mean_lifetime"] == (Fraction(1, 2), Fraction(1, 2))
    assert result.measures["signature"][0] is None


def test_multistate_systems_go_level_by_level():
    a, b, c = (ms.MultistateSystem.from_capacities([1] * 4, demands) for demands in ([1, 3], [1, 4], [2, 3]))
    assert ms.compare(a, b).better == "first"
    assert [bool(verdict) for verdict in ms.compare(a, b).orders["upper orthant"]] == [False, True]
    mixed = ms.compare(b, c)
    assert (mixed.better, [level.better for level in mixed.levels]) == (None, ["first", "second"])
    assert "Level 2: importance" in repr(mixed)


def test_names_stay_text():
    html = ms.compare([0.5, 0.5], ms.series(["<i>"]), names=["<b>", "$x$"])._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html
    assert "<i>" not in html


@pytest.mark.parametrize(
    ("b", "options", "message"),
    [
        (ms.series(2), {"names": ["x", "x"]}, "two different names"),
        (ms.series(2), {"p": 2}, "between 0 and 1"),
        ([0.5, 0.4], {}, "sums to"),
        ([1], {"types": {"a": [1]}}, "no components"),
        (ms.series(2), {"types": {"a": range(1, 7)}}, "unknown component 6"),
        (ms.MultistateSystem.from_function(len, 2), {}, "as many levels"),
    ],
)
def test_bad_input_is_named(b, options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.compare(ms.bridge(), b, **options)


def test_a_table_of_lifetimes_gives_estimates_that_say_so():
    sample = ms.Empirical(ms.IID(stats.expon(), 5).sample(2000, seed=0))
    result = ms.compare(ms.bridge(), ms.series(5), lifetimes=sample)
    rate = result.measures["cost_rate"][0]
    assert 0 < abs(rate - 180 / 49) < 3 * rate.attrs["standard_error"] < 0.3
    assert [key for key in result.orders if key.endswith("law")] == ["st law", "hr law", "rh law"]
    assert "Estimated from 2,000 samples" in repr(result)


@pytest.mark.parametrize(
    "law",
    [
        ms.IID(stats.expon(), 7),
        ms.Exponential([1] * 7),
        ms.LoadSharing(lambda c, working: 1, 7),
        ms.Copula("fgm", 1, [stats.expon()] * 7),  # any six are independent
    ],
)
def test_each_design_pays_for_its_own_failures_only(law):
    rates = ms.compare(ms.bridge(), ms.series([6, 7]), lifetimes=law).measures["cost_rate"]
    assert rates == pytest.approx((180 / 49, 2))


@pytest.mark.parametrize(
    "law", [ms.Exponential([4, 1, 1, 9]), ms.LoadSharing(lambda c, working: [4, 1, 1, 9][c - 1], 4)]
)
def test_the_other_design_leaves_a_cost_rate_alone_under_unequal_laws(law):
    result = ms.compare(ms.System.from_expression("1 & (2 | 3)"), ms.series([4]), lifetimes=law)
    assert result.measures["cost_rate"] == pytest.approx(((4 / 3) / (7 / 30), 9))


def test_a_mean_life_of_zero_or_infinity_has_a_cost_rate():
    assert ms.cost_rate(ms.series(2), ms.Empirical([[0, 1], [2, 0]])) == float("inf")
    assert ms.cost_rate(ms.series(1), stats.lomax(0.5)) == 0
    # The first of two failures has the mean 2, and the second an infinite one.
    assert ms.compare([1, 0], [0, 1], lifetimes=stats.lomax(0.75)).measures["cost_rate"] == pytest.approx((0.5, 0))


def test_a_sampled_cost_rate_is_covered_as_often_as_stated():
    law = ms.IID(stats.expon(), 5)
    rates = [ms.cost_rate(ms.bridge(), ms.Empirical(law.sample(300, seed=seed))) for seed in range(400)]
    covered = sum(abs(rate - 180 / 49) < 1.96 * rate.attrs["standard_error"] for rate in rates)
    assert 0.92 < covered / 400 < 0.98


def test_a_numerical_verdict_says_so_in_the_summary_and_the_table():
    margins = [stats.weibull_min(5, scale=1000)] * 3 + [stats.expon(scale=1e4)] * 2
    result = ms.compare(ms.series(5), ms.bridge(), lifetimes=ms.Copula("gaussian", 0.5, margins))
    assert result.summary.endswith("'second' is more reliable at all times, by a numerical test.")
    assert repr(result).count("the given law (numerical)") == 4
    assert "numerical" not in repr(ms.compare(ms.series(2), ms.parallel(2), lifetimes=ms.Exponential([1, 2])))


def test_a_signature_has_no_cost_rate_under_a_law_with_ties():
    law = ms.MarshallOlkin({1: 1, 2: 1, (1, 2): 1})
    assert "cost_rate" not in ms.compare([1, 0], [0, 1], lifetimes=law).measures
    with pytest.raises(ms.InputError, match="has ties"):
        ms.cost_rate([1, 0], law)
