from fractions import Fraction as F
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from tests import oracle


def entries(joint):
    return {tuple(int(k) + 1 for k in index): value for index, value in np.ndenumerate(joint.values) if value}


@st.composite
def overlapping_systems(draw):
    """One to three systems, each on its own part of seven components."""
    systems = []
    for system in draw(st.lists(testing.systems(max_components=5), min_size=1, max_size=3)):
        names = draw(st.permutations(range(7)))[: system.n]
        systems.append(
            ms.System.from_paths([[names[c - 1] for c in p] for p in system.minimal_paths()], components=names)
        )
    return systems


def test_worked_values():
    assert ms.signature(ms.bridge()).values.tolist() == [0, F(1, 5), F(3, 5), F(1, 5), 0]
    plant = ms.MultistateSystem.from_levels([ms.bridge(), ms.series([1, 2, 4, 5])])
    assert entries(ms.joint_signature(plant)) == {
        (2, 1): F(1, 5), (3, 1): F(7, 15), (3, 2): F(2, 15), (4, 1): F(2, 15), (4, 2): F(1, 15)
    }  # fmt: skip
    pair = map(ms.System.from_expression, ["1&2 | 3", "1 | 2&3"])
    assert entries(ms.joint_signature(*pair)) == dict.fromkeys([(2, 2), (2, 3), (3, 2)], F(1, 3))


@given(testing.systems(max_components=7))
def test_signature_counts_the_failure_orders(system):
    masses = oracle.joint_signature([system])
    assert ms.signature(system).values.tolist() == masses.tolist()
    assert ms.tail_signature(system).values.tolist() == oracle.tail(masses).tolist()
    assert ms.path_counts(system).values.tolist() == oracle.path_counts(system, system.components)


@settings(max_examples=60)
@given(overlapping_systems())
def test_joint_signature_counts_the_failure_orders(systems):
    masses = oracle.joint_signature(systems)
    joint, tail = ms.joint_signature(*systems), ms.joint_tail_signature(*systems)
    assert joint.values.tolist() == masses.tolist()
    assert tail.values.tolist() == oracle.tail(masses).tolist()
    assert {type(value) for value in [*joint.values.flat, *tail.values.flat]} == {F}
    assert ms.signature_from_tail(tail).values.tolist() == masses.tolist()
    assert ms.tail_from_signature(joint).values.tolist() == tail.values.tolist()


@given(testing.multistate_systems(max_components=4, max_levels=4), testing.systems(max_components=4), st.randoms())
def test_nested_and_repeated_systems_may_come_in_any_order(multistate, other, generator):
    levels = list(multistate.decompose())
    assert ms.joint_signature(multistate).values.tolist() == oracle.joint_signature(levels).tolist()
    mixed = generator.sample([*levels, other, other], 4)
    assert ms.joint_signature(*mixed).values.tolist() == oracle.joint_signature(mixed).tolist()


def test_systems_of_different_kinds_share_an_order():
    ring = ms.System.from_graph(nx.cycle_graph([1, 4, 2, 5, 3, 6]), [1, 5], failing="nodes", perfect=())
    systems = [ring, ms.consecutive(2, 6, circular=True), ms.consecutive(2, [6, 2, 4, 1]), ms.weighted([3, 1, 4], 4)]
    assert ms.joint_signature(*systems).values.tolist() == oracle.joint_signature(systems).tolist()


@given(testing.system_pairs())
def test_marginals_are_the_signatures(pair):
    for j, system in enumerate(pair, 1):
        assert ms.marginal_signature(ms.joint_signature(*pair), j).equals(ms.signature(system))
        assert ms.marginal_signature(ms.joint_tail_signature(*pair), j).equals(ms.tail_signature(system))
    assert ms.marginal_signature(ms.joint_signature(*pair), 2, 1).equals(ms.joint_signature(*pair[::-1]))


def test_joint_signature_of_long_chains_has_their_marginals():
    pair = ms.consecutive(3, 90), ms.consecutive(2, 90, circular=True)
    joint = ms.joint_signature(*pair)
    assert all(ms.marginal_signature(joint, j + 1).equals(ms.signature(pair[j])) for j in (0, 1))


@given(testing.systems())
def test_dual_reverses_the_signature(system):
    assert ms.signature(system.dual()).values.tolist() == ms.signature(system).values.tolist()[::-1]


@given(testing.systems(), st.fractions(0, 1, max_denominator=20))
def test_minimal_and_maximal_signatures_expand_the_reliability(system, p):
    h = oracle.reliability(system, dict.fromkeys(system.components, p))
    assert sum(a * p**k for k, a in enumerate(ms.minimal_signature(system).values, 1)) == h
    assert sum(b * (1 - p) ** k for k, b in enumerate(ms.maximal_signature(system).values, 1)) == 1 - h


def test_floats_are_rounded_after_the_differences_are_taken():
    lopsided = ms.System.from_cuts([range(1, 41)], components=80)
    rounded = ms.signature(lopsided, exact=False)
    assert rounded.sel(k=40).item() == 1 / comb(80, 40)
    assert rounded.attrs["exact"] is False


def test_a_multistate_system_has_one_signature_for_each_level():
    plant = ms.MultistateSystem.from_function(len, 2)
    assert ms.signature(plant).sel(level=2).values.tolist() == [1, 0]
    assert ms.signature_from_tail(ms.tail_signature(plant)).equals(ms.signature(plant))


def test_results_share_nothing_that_a_user_can_change():
    first = ms.signature(ms.bridge())
    first[0], first.attrs["note"], first.coords["k"].attrs["unit"] = 7, "mine", "failures"
    second = ms.signature(ms.bridge())
    assert (second[0], "note" in second.attrs, second["k"].attrs) == (0, False, {})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ms.tail_from_signature([0.5, 0.4]), "sums to 9/10"),
        (lambda: ms.tail_from_signature([1.5, -0.5]), "negative entry -1/2 at k = 2"),
        (lambda: ms.tail_from_signature(ms.tail_signature(ms.bridge())), "Expected a signature"),
        (lambda: ms.signature_from_tail([1, 0.5]), "0 at k = n"),
        (lambda: ms.marginal_signature([[1, 0], [0, 0]], 3), "from 1 to 2"),
        (lambda: ms.joint_signature(), "at least one"),
        (lambda: ms.signature([[1, 2]]), "must be a System"),
    ],
)
def test_bad_signatures_are_named(make, message):
    with pytest.raises(ms.InputError, match=message):
        make()
