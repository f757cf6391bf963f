"""The compiled sweep over the failure times, against the walk over all the working sets."""

import subprocess
import sys
from math import inf
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig.lifetimes.failure_orders import given_factor, plans
from mssig.lifetimes.law import diagrams_on
from mssig.testing import multistate_systems, system_pairs
from tests.shared import expected

PAIR = ms.consecutive(2, 6), ms.System.from_expression("1 & 2 | 3 & 4 & 5 | 1 & 6")
RATES = [1, 3, 10, 2, 5, 30]


def weibull(labels):
    shapes_and_scales = [(0.8 + (3 * i % 11) / 5, 1 + (2 * i % 7) / 3) for i in range(len(labels))]
    dists = [stats.weibull_min(shape, scale=scale) for shape, scale in shapes_and_scales]
    return ms.Independent(dict(zip(labels, dists, strict=True)))


def swept(systems, law, tail=False):
    route = given_factor.MarginsGivenFactor(law._joined, None)
    return route.swept(diagrams_on(law, systems), tail=tail, rival=inf)


def assert_is_the_walk(systems, law, twin=None, tail=False):
    """The twin has the same failure orders as the law."""
    with patch.object(plans, "_START_OF_NUMBA", inf):
        walked = (ms.joint_tail_signature if tail else ms.joint_signature)(*systems, lifetimes=twin or law)
    found = swept(systems, law, tail)
    assert found.method != walked.attrs["method"]
    miss = abs(found.values - walked.values).max()
    assert miss < 1e-9
    assert miss <= found.error + walked.attrs["error"] < 1e-8


@settings(max_examples=10)
@given(system_pairs(min_components=2, max_components=10), st.booleans(), st.booleans())
def test_the_sweep_of_any_pair_is_the_walk(pair, nested, tail):
    a, b = pair
    assert_is_the_walk([a, a & b if nested else b], weibull(a.components), tail=tail)


@settings(max_examples=5)
@given(multistate_systems(min_components=3, max_components=4))
def test_the_sweep_of_up_to_three_levels_is_the_walk(plant):
    rates = dict(zip(plant.components, RATES, strict=False))
    assert_is_the_walk(plant.decompose(), ms.Exponential(rates))


def test_the_sweep_of_three_systems_that_fail_in_any_order_is_the_walk():
    systems = [ms.System.from_expression(text) for text in ("1 & 2 | 3 & 4", "1 | 2 & 3 & 4", "(1 | 4) & (2 | 3)")]
    assert_is_the_walk(systems, ms.Exponential(RATES[:4]))


def test_the_error_holds_where_the_last_survivors_are_the_ones_that_keep_the_systems_working():
    pair = [ms.System.from_expression(text).with_components([1, 2, 3]) for text in ("2", "2 & (1 | 3)")]
    assert_is_the_walk(pair, ms.Exponential([1, 3, 10]))


# Each is a monotone function of an exponential lifetime with that rate, the same function for all rates.
DISGUISES = {
    "infinite density": lambda rate: stats.weibull_min(0.2, scale=rate**-5),
    "shifted infinite density": lambda rate: stats.weibull_min(0.1, loc=8760, scale=rate**-10),
    "narrow, in a tiny unit": lambda rate: stats.weibull_min(20, scale=1e-9 * rate**-0.05),
    "heavy tail": lambda rate: stats.lomax(rate / 10),
    "bounded": lambda rate: stats.beta(1, rate / 2),
    "negative times": lambda rate: stats.gumbel_l(-np.log(rate)),
}


@pytest.mark.parametrize("name", DISGUISES)
def test_the_sweep_depends_only_on_the_order_of_the_failures(name):
    assert_is_the_walk(PAIR, ms.Independent([DISGUISES[name](rate) for rate in RATES]), ms.Exponential(RATES))


@pytest.mark.parametrize(
    "law",
    [
        ms.Exponential([10.0 ** (-3 * i) for i in (2, 0, 5, 1, 4, 3)]),
        ms.Independent([stats.uniform(i / 3, 1 + i % 3) for i in range(6)]),
        ms.Independent([stats.triang(0.1 + i / 9, 0, 1 + i / 5) for i in range(6)]),
        ms.Independent([stats.weibull_min(0.5, loc=i // 2) for i in range(6)]),
    ],
    ids=["fifteen decades", "overlapping supports", "kinks", "several origins"],
)
def test_the_sweep_copes_with_awkward_laws(law):
    assert_is_the_walk(PAIR, law)


SMALL_PAIR = ms.consecutive(2, 4), ms.System.from_expression("1 & 2 | 3 & 4")


def copula(family, parameter, n=4):
    return ms.Copula(family, parameter, dict(weibull(range(1, n + 1)).dists))


def without_the_whole_rule(monkeypatch, nodes):
    """A budget for about so many nodes of the factor, each taken by itself."""
    plan_at = given_factor.MarginsGivenFactor._plan_at
    price = given_factor._BUDGET / nodes
    monkeypatch.setattr(
        given_factor.MarginsGivenFactor, "_plan_at", lambda *a, **k: plan_at(*a, **k)._replace(operations=price)
    )


def test_the_sweep_of_the_two_terms_of_the_fgm_copula_is_the_walk():
    assert_is_the_walk(SMALL_PAIR, copula("fgm", -0.9))


@pytest.mark.parametrize(("family", "parameter", "most_error"), [("gaussian", 0.3, 1e-5), ("clayton", 1, 1e-3)])
def test_the_sweep_at_a_few_nodes_of_the_factor_is_the_walk_at_all(monkeypatch, family, parameter, most_error):
    law = copula(family, parameter)
    walked = ms.joint_tail_signature(*SMALL_PAIR, lifetimes=law)
    without_the_whole_rule(monkeypatch, 20)
    monkeypatch.setattr(plans, "_START_OF_NUMBA", 0)
    monkeypatch.setattr(plans, "_OPERATIONS_PER_ENTRY", 1e4)
    monkeypatch.setattr(given_factor, "_LOOSENESS", 1)
    found = ms.joint_tail_signature(*SMALL_PAIR, lifetimes=law)
    assert found.attrs["method"] != walked.attrs["method"]
    assert abs(found - walked).max() <= found.attrs["error"] < most_error
    assert found.values[0, 0] == 1


def test_a_factor_too_rough_for_the_budget_is_sampled_with_a_warning(monkeypatch):
    without_the_whole_rule(monkeypatch, 20)
    monkeypatch.setattr(given_factor, "_MOST_DRAWS", 1000)
    law = ms.Copula("gaussian", 0.999, [stats.uniform(0, 3), stats.uniform(1, 1)])
    with pytest.warns(ms.MssigWarning, match="set_limits"):
        assert ms.precedence(ms.series([1]), ms.series([2]), lifetimes=law).attrs["samples"] == 1000


def test_a_copula_that_would_take_minutes_is_sampled_at_once_and_names_the_limit_that_allows_it(monkeypatch):
    monkeypatch.setattr(given_factor, "_MOST_DRAWS", 1000)
    monkeypatch.setattr(given_factor.FewNodes, "add", lambda *_: pytest.fail("a node was computed"))
    systems = [ms.consecutive(k, 11) for k in (2, 3, 4, 5)]
    with pytest.warns(ms.MssigWarning, match=r"about \d+ s on one core.*set_limits\(operations="):
        assert ms.joint_signature(*systems, lifetimes=copula("clayton", 2, 11)).attrs["samples"] == 1000


@pytest.mark.parametrize(("family", "parameter"), [("gaussian", 0.3), ("fgm", -0.9), ("frank", 1)])
def test_precedence_under_a_copula_sums_the_joint_signature(family, parameter):
    law = copula(family, parameter)
    pair = SMALL_PAIR
    joint = ms.joint_signature(*pair, lifetimes=law).values
    sums = [np.triu(joint, 1).sum(), joint.trace(), np.tril(joint, -1).sum()]
    assert ms.precedence(*pair, lifetimes=law).values == pytest.approx(sums, abs=1e-11)
    # Two in series fail with the first of them.
    first_of_two = ms.precedence(ms.series([1]), ms.series([2]), lifetimes=law).values[::2]
    assert ms.barlow_proschan(ms.series(2), lifetimes=law).values == pytest.approx(first_of_two, abs=1e-11)


def test_at_real_size_the_marginals_and_the_precedence_are_those_of_the_integrals_over_one_time():
    pair = ms.consecutive(2, 30), ms.k_out_of_n(24, 30)
    law = ms.Exponential(np.geomspace(1e-3, 1, 30))
    joint = ms.joint_signature(*pair, lifetimes=law)
    for j, system in enumerate(pair, 1):
        assert abs(ms.marginal_signature(joint, j) - ms.signature(system, lifetimes=law)).max() < 1e-9
    sums = [np.triu(joint, 1).sum(), joint.values.trace(), np.tril(joint, -1).sum()]
    assert ms.precedence(*pair, lifetimes=law).values == pytest.approx(sums, abs=1e-9)


def test_a_hundred_weibull_laws_give_the_recorded_tail():
    entries = expected("unequal-laws")["consecutive"]
    tail = ms.joint_tail_signature(ms.consecutive(2, 100), ms.consecutive(3, 100), lifetimes=weibull(range(1, 101)))
    assert {key: tail.values[tuple(map(int, key.split(",")))] for key in entries} == pytest.approx(entries, abs=5e-8)


def test_in_a_long_series_each_component_is_fatal_in_proportion_to_its_rate():
    rates = np.geomspace(1e-9, 1e-3, 80)
    found = ms.barlow_proschan(ms.series(80), lifetimes=ms.Exponential(rates))
    assert abs(found.values - rates / rates.sum()).max() <= found.attrs["error"] < 1e-11


def test_a_tiny_precedence_keeps_its_digits():
    law = ms.Independent([stats.expon(scale=1e10), stats.expon(scale=1e10), stats.expon()])
    found = ms.precedence(ms.parallel(2), ms.series([3]), lifetimes=law)
    assert found.values == pytest.approx([2e-20, 0, 1], rel=1e-8, abs=0)


def test_one_large_system_takes_the_compiled_sweep(monkeypatch):
    law = weibull(range(1, 7))
    plain = ms.signature(PAIR[1], lifetimes=law)
    monkeypatch.setattr(plans, "_OPERATIONS_PER_ENTRY", 1e6)
    compiled = ms.signature(PAIR[1], lifetimes=law)
    assert compiled.attrs["method"] != plain.attrs["method"]
    assert abs(compiled - plain).max() <= compiled.attrs["error"] < 1e-8


@pytest.mark.parametrize("law", [weibull(range(1, 61)), ms.Exponential(range(1, 61))], ids=["Weibull", "exponential"])
@pytest.mark.parametrize("levels", [3, 4])
def test_too_many_levels_are_refused_with_the_way_to_their_pairs(law, levels):
    systems = [ms.consecutive(k, 60) for k in range(2, 2 + levels)]
    with ms.set_limits(operations=1e11), pytest.raises(ms.TooLargeError, match="two systems or levels at a time"):
        ms.joint_signature(*systems, lifetimes=law)


def test_past_the_limit_independent_lifetimes_are_refused_and_a_copula_is_sampled_with_a_warning(monkeypatch):
    monkeypatch.setattr(given_factor, "_MOST_DRAWS", 1000)
    pair = ms.consecutive(2, 30), ms.consecutive(3, 30)
    law = weibull(range(1, 31))
    with ms.set_limits(operations=1e8):
        with pytest.raises(ms.TooLargeError, match="failure times takes"):
            ms.joint_signature(*pair, lifetimes=law)
        with pytest.warns(ms.MssigWarning, match="pass a limit"):
            assert ms.joint_signature(*pair, lifetimes=ms.Copula("fgm", 1, dict(law.dists))).attrs["samples"] == 1000


def test_a_small_problem_does_not_load_numba():
    program = (
        "import sys, mssig as ms; from scipy import stats;"
        "law = ms.Independent([stats.gamma(i) for i in range(1, 6)]);"
        "ms.joint_signature(ms.bridge(), ms.series(2), lifetimes=law); print('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\n"


def test_a_copula_with_many_kinks_is_sampled_before_its_cells_are_listed(monkeypatch):
    monkeypatch.setattr(given_factor, "_MOST_DRAWS", 1000)
    monkeypatch.setattr("mssig.lifetimes.failure_orders.several_times.cells_of", lambda *_: pytest.fail("listed"))
    law = ms.Copula("fgm", 1, [stats.uniform(i / 50, 1 + i / 77) for i in range(40)])
    with pytest.warns(ms.MssigWarning, match="sampled"):
        ms.joint_signature(*(ms.consecutive(k, 40) for k in (2, 3, 4)), lifetimes=law)
