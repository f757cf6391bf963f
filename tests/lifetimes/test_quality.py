from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import mssig as ms
from mssig.testing.laws import lifetimes
from tests import oracle
from tests.lifetimes import references

PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")


def label(members):
    return "{" + ",".join(map(str, sorted(members))) + "}"


def quality(orders, *sets):
    return sum(p for order, p in orders.items() if all(set(order[len(order) - len(s) :]) == s for s in sets))


def test_worked_values():
    law = ms.Exponential({3: 3, 1: 1, 2: 2})
    assert ms.relative_quality(law, exact=True).sel(A=["{1,2}", "{1}"]).values.astype(str).tolist() == ["1/2", "7/12"]
    for nested in False, True:
        q = ms.joint_relative_quality(law, exact=True, nested=nested).sel(A="{1,2}", B="{1}")
        assert (q.item(), q.size_A.item(), q.size_B.item()) == (Fraction(1, 3), 2, 1)


@given(lifetimes(max_components=4))
def test_quality_is_its_definition(law):
    orders, sets = references.orders(law), oracle.subsets(law.components)
    single, joint = ms.relative_quality(law, exact=True), ms.joint_relative_quality(law, exact=True)
    assert single.A.values.tolist() == list(map(label, sets))
    assert single.values.tolist() == [quality(orders, a) for a in sets]
    assert joint.values.tolist() == [[quality(orders, a, b) for b in sets] for a in sets]
    assert abs(ms.joint_relative_quality(law).values - joint.values.astype(float)).max() < 1e-14


@given(lifetimes(max_components=3))
def test_quality_of_three_sets_is_its_definition(law):
    orders, sets = references.orders(law), oracle.subsets(law.components)
    found = ms.joint_relative_quality(law, sets=3, exact=True).values.ravel().tolist()
    assert found == [quality(orders, *three) for three in product(sets, repeat=3)]


def test_exchangeable_laws_give_q0():
    q = ms.joint_relative_quality(ms.Copula("frank", 3, [stats.gamma(2), stats.gamma(a=2)] * 2), exact=True)
    uniform = ms.joint_relative_quality(ms.FailureOrder(oracle.uniform_orders([1, 2, 3, 4])), exact=True)
    assert q.attrs["method"] == "closed form" and q.equals(uniform)


def test_quadrature_gives_the_quality_of_the_matching_rates():
    rates = [0.01, 1, 2, 50, 3, 3, 7]
    found = ms.joint_relative_quality(ms.Independent([stats.weibull_min(2, scale=r**-0.5) for r in rates]))
    assert abs(found - ms.joint_relative_quality(ms.Exponential(rates))).max() < found.attrs["error"] < 1e-10


def test_a_users_own_tensor_is_read_in_every_form():
    law = ms.Exponential([1, 2, 3])
    q, expected = ms.joint_relative_quality(law, exact=True), ms.joint_tail_signature(*PAIR, lifetimes=law, exact=True)
    sets, orders = oracle.subsets(law.components), references.orders(law)
    mapping = {(a, b): quality(orders, a, b) for a in sets for b in sets if b <= a}
    for own in q.values.tolist(), q.isel(A=slice(None, None, -1)), q.to_pandas(), mapping:
        assert ms.joint_tail_from_quality(own, *PAIR).equals(expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({("{1}", "{2}"): 0.1}, "unless the sets are nested"),
        ({("{1}", "{1,2}"): 0.0}, "not symmetric"),
        ({("{1}", "{1,2}"): 0.1, ("{1,2}", "{1}"): 0.1}, "not consistent"),
        ({("{1}", "{1}"): 0.1}, "not consistent"),
        ({("{}", "{}"): 0.0}, "not consistent"),
        ({("{1}", "{1}"): -0.1}, "not a probability"),
        ({("{1}", "{1}"): np.nan}, "not a probability"),
        ({("{1,2,3}", "{1,2,3}"): 0.5}, "1 at the full set"),
    ],
)
def test_an_inconsistent_tensor_is_refused(changes, message):
    q = ms.joint_relative_quality(ms.Exponential([1, 2, 3]))
    for place, value in changes.items():
        q.loc[place] = value
    with pytest.raises(ms.InputError, match=message):
        ms.joint_tail_from_quality(q, *PAIR)


def test_a_quality_must_fit_its_systems_and_some_order():
    with pytest.raises(ms.InputError, match="one component more"):
        ms.joint_tail_from_quality({"{}": 1, "{1}": 1, "{2,3}": 1, "{1,2,3}": 1}, PAIR[0])
    with pytest.raises(ms.InputError, match=r"nothing about the components \{3\}"):
        ms.joint_tail_from_quality(ms.joint_relative_quality(ms.Exponential([1, 2])), *PAIR)
    with pytest.raises(ms.InputError, match="function of 1 sets"):
        ms.joint_tail_from_quality(ms.relative_quality(ms.Exponential([1, 2, 3])), *PAIR)


def test_tensors_past_the_limit_say_what_to_do():
    with pytest.raises(ms.TooLargeError, match="nested=True"):
        ms.joint_relative_quality(ms.Exponential(range(1, 14)))
    with pytest.raises(ms.TooLargeError, match="lifetimes="):
        ms.joint_relative_quality(ms.Exponential(range(1, 17)), nested=True)
