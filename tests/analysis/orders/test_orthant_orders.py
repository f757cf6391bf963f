import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from tests import oracle

PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")


@settings(max_examples=25)
@given(
    testing.system_pairs(max_components=3), testing.system_pairs(max_components=4), st.sampled_from(["upper", "lower"])
)
def test_joint_signatures_of_any_sizes_stand_for_their_systems(a, b, orthant):
    n = 4
    padded = [[system.with_components(range(1, n + 1)) for system in pair] for pair in (a, b)]
    first, second = (oracle.joint_signature(pair) for pair in padded)
    corners = [(k, j) for k in range(n + 1) for j in range(n + 1)]
    if orthant == "upper":
        holds = all(first[k:, j:].sum() <= second[k:, j:].sum() for k, j in corners)
    else:
        holds = all(first[:k, :j].sum() >= second[:k, :j].sum() for k, j in corners)
    for sides in [(a, b), (ms.joint_signature(*a), ms.joint_tail_signature(*b))]:
        verdict = ms.is_orthant_smaller(*sides, orthant=orthant)
        assert (verdict.holds, verdict.exact) == (holds, True)


@pytest.mark.parametrize("orthant", ["upper", "lower"])
@pytest.mark.parametrize("exact", [False, True])
def test_sampling_error_refutes_no_order_and_hides_no_clear_gap(orthant, exact):
    table = ms.Empirical(ms.IID(stats.expon(), 3).sample(2000, seed=1))
    sampled = ms.joint_signature(*PAIR, lifetimes=table, exact=exact)
    for sides in [(sampled, PAIR), (PAIR, sampled)]:
        verdict = ms.is_orthant_smaller(*sides, orthant=orthant)
        assert (verdict.holds, verdict.exact) == (True, False)
        assert "numerical" in verdict.reason
    assert not ms.is_orthant_smaller(sampled, [ms.series(3)] * 2, orthant=orthant)
