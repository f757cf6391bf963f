from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from tests import oracle


@given(testing.systems(max_components=5), testing.systems(max_components=5))
def test_precedence_counts_the_failure_orders(a, b):
    masses = oracle.joint_signature([a, b])
    expected = [np.triu(masses, 1).sum(), masses.trace(), np.tril(masses, -1).sum()]
    assert list(ms.precedence(a, b).values) == expected


def test_precedence_follows_the_law():
    pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    chances = ms.precedence(*pair, lifetimes=ms.Exponential({1: 1, 2: 2, 3: 3}), exact=True)
    assert list(chances.values) == [Fraction(7, 12), Fraction(4, 15), Fraction(3, 20)]


def test_precedence_goes_level_by_level():
    a, b = ms.MultistateSystem.from_function(len, 2), ms.MultistateSystem.from_levels([ms.series(2)] * 2)
    assert ms.precedence(a, b).values.tolist() == [[0, 0, 1], [0, 1, 0]]
    with pytest.raises(ms.InputError, match="2 and 1 levels"):
        ms.precedence(a, ms.series(2))


@given(
    testing.system_pairs(max_components=4), testing.system_pairs(max_components=4), st.sampled_from(["upper", "lower"])
)
def test_orthant_orders_compare_the_masses_of_every_orthant(a, b, orthant):
    n = max(a[0].n, b[0].n)
    gap = np.subtract(*(oracle.joint_signature([system.with_components(n) for system in pair]) for pair in (a, b)))
    places = product(range(n + 1), repeat=2)
    wrong = [(i, j) for i, j in places if (gap[i:, j:].sum() if orthant == "upper" else -gap[:i, :j].sum()) > 0]
    assert ms.is_orthant_smaller(a, b, orthant=orthant).witness == (wrong[0] if wrong else None)


def test_joint_signatures_may_be_given_as_arrays():
    system, weakest = ms.MultistateSystem.from_function(len, 2), [[1, 0], [0, 0]]
    assert ms.is_orthant_smaller(weakest, system).exact
    assert ms.is_orthant_smaller(ms.joint_tail_signature(system), ms.joint_signature(system))
    rounded = ms.is_orthant_smaller(ms.joint_signature(system, exact=False), weakest)
    assert (rounded.holds, rounded.exact) == (False, False)
    with pytest.raises(ms.InputError, match="2 and 3 systems"):
        ms.is_orthant_smaller(weakest, [ms.series(3)] * 3)


def test_a_sampled_precedence_has_the_standard_error_of_its_own_shares():
    law = ms.IID(stats.expon(), 6)
    rows = 4000
    chances = ms.precedence(
        ms.series([1, 2, 3]), ms.series([4, 5, 6]), lifetimes=ms.Empirical(law.sample(rows, seed=1))
    )
    binomial = max(float(share * (1 - share) / rows) ** 0.5 for share in chances.values)
    assert chances.attrs["standard_error"] == pytest.approx(binomial, rel=0.01)
