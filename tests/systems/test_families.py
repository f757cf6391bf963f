from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.systems.system import diagram_of
from tests import oracle


def assert_fails_exactly_when(system, fails):
    for working in oracle.subsets(system.components):
        failed = [c not in working for c in system.components]
        assert system(working) == diagram_of(system).evaluate(working) == (not fails(failed))


def has_run(flags, k, circular):
    n = len(flags)
    return k <= n and any(all(flags[(i + j) % n] for j in range(k)) for i in range(n if circular else n - k + 1))


@pytest.mark.parametrize(("n", "circular"), list(product(range(1, 8), [False, True])))
def test_consecutive_and_n_f_k_follow_their_definitions(n, circular):
    for k in range(1, n + 1):
        assert_fails_exactly_when(ms.consecutive(k, n, circular=circular), lambda x, k=k: has_run(x, k, circular))
        good = ms.consecutive(k, n, circular=circular, kind="G")
        assert_fails_exactly_when(good, lambda x, k=k: not has_run([not v for v in x], k, circular))
        for f in range(1, n + 2):
            system = ms.n_f_k(n, f, k, circular=circular)
            assert_fails_exactly_when(system, lambda x, k=k, f=f: sum(x) >= f or has_run(x, k, circular))


@pytest.mark.parametrize("n", range(1, 9))
def test_runs_windows_and_votes_follow_their_definitions(n):
    for k in range(1, n + 1):
        assert_fails_exactly_when(ms.k_out_of_n(k, n), lambda x, k=k: n - sum(x) < k)
        for m in range(1, n // k + 1):
            system = ms.m_consecutive(m, k, n)
            assert_fails_exactly_when(system, lambda x, k=k, m=m: sum(sum(run) // k for _, run in groupby(x)) >= m)
        for r in range(1, k + 1):
            system = ms.within_consecutive(r, k, n)
            assert_fails_exactly_when(system, lambda x, k=k, r=r: any(sum(x[i : i + k]) >= r for i in range(n)))


@given(st.lists(st.integers(0, 9), min_size=1, max_size=7).filter(any), st.data())
def test_capacities_meet_demands_in_exact_decimals(tenths, data):
    demands = sorted(data.draw(st.sets(st.integers(1, sum(tenths)), min_size=1, max_size=3)))
    system = ms.MultistateSystem.from_capacities([w / 10 for w in tenths], [d / 10 for d in demands])
    for working in oracle.subsets(system.components):
        state = sum(sum(tenths[c - 1] for c in working) >= demand for demand in demands)
        assert system(working) == sum(diagram_of(level).evaluate(working) for level in system.decompose()) == state
    assert system.decompose()[0] == ms.weighted(tenths, demands[0])


@given(testing.multistate_systems(max_components=5, max_levels=4))
def test_block_savits_levels_are_the_upper_sets_of_the_state(system):
    states = oracle.truth(system)
    rebuilt = ms.MultistateSystem.from_function(states.__getitem__, system.components)
    assert rebuilt == system
    for j, level in enumerate(rebuilt.decompose(), 1):
        assert all(diagram_of(level).evaluate(s) == (state >= j) for s, state in states.items())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ms.MultistateSystem.from_levels([ms.series(2), ms.parallel(2)]), r"level 2 works with \{2\} while"),
        (lambda: ms.MultistateSystem.from_levels([]), "one or more"),
        (lambda: ms.MultistateSystem.from_function(lambda s: len(s) + 1, 2), "must be 0"),
        (lambda: ms.MultistateSystem.from_function(lambda s: [0, 2, 1][len(s)], 2), "is 2.*falls to 1"),
        (lambda: ms.MultistateSystem.from_capacities([1, 2], [2, 1]), "ascending"),
        (lambda: ms.MultistateSystem.from_capacities([1, 2], [1, 4]), "demand 4 is never met"),
        (lambda: ms.weighted({"a": 1, "b": -1}, 1), "'b'.*negative"),
        (lambda: ms.weighted([1, float("nan")], 1), "finite number"),
        (lambda: ms.weighted([1, 1], 3), "constant"),
        (lambda: ms.k_out_of_n(4, 3), "from 1 to 3"),
        (lambda: ms.series(0), "at least one"),
        (lambda: ms.consecutive(2, 5, kind="H"), "'F', 'G'"),
        (lambda: ms.m_consecutive(3, 2, 5), "from 1 to 2"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(ms.InputError, match=message):
        make()


def test_weights_that_need_all_their_digits_reach_a_threshold_within_rounding():
    for weight in [1 / 3, *np.sqrt(np.arange(2, 40))]:
        assert ms.weighted([weight] * 4, 3 * weight) == ms.k_out_of_n(3, 4)
    assert ms.weighted([0.3333333333333] * 4, 1) == ms.series(4)
