from fractions import Fraction
from itertools import pairwise, product
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.signatures.mixed import as_signature
from tests import oracle

FIFTHS = (Fraction(1, 5), Fraction(4, 5))


@pytest.mark.parametrize(
    "written", ["1/5, 4/5", "(0.2 0.8)", "[1 / 5; 4/5]", [0.2, "4/5"], np.float32([0.2, 0.8]), iter(FIFTHS)]
)
def test_text_and_short_decimals_are_exact(written):
    assert as_signature(written) == FIFTHS


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ([1 / 3, 1 / 3, 1 / 3], "cannot be read as an exact probability vector"),
        ([0.3333333333333333, 0.6666666666666667], "not a short decimal"),
        ([0.333, 0.333, 0.333], "sums to 999/1000"),
        (["1", "1e-30"], r"sums to 1 \+ 1e-30"),
        ([2, -1], "negative entry -1 at k = 2"),
        ([float("nan"), 1], "finite number"),
        ("1/2,,1/2", "at k = 2"),
        ([], "empty"),
        ({0.25, 0.75}, "not this set"),
        (1, "not this int"),
        (ms.tail_signature(ms.series(2)), "over k = 1..n"),
        (ms.minimal_signature(ms.series(2)), "over k = 1..n"),
        (ms.joint_signature(ms.series(2), ms.series(2)), "one dimension"),
        (ms.ProbabilisticSystem(ms.series(2), "1/2"), "no Samaniego signature"),
    ],
)
def test_what_is_not_a_signature_is_refused(written, message):
    with pytest.raises(ms.InputError, match=message):
        as_signature(written)


@given(testing.systems(max_components=4), st.integers(0, 2))
def test_the_equivalent_signature_is_that_with_irrelevant_components(system, more):
    expected = oracle.joint_signature([system.with_components(system.n + more)])
    assert list(ms.equivalent_signature(ms.signature(system), system.n + more).values) == list(expected)


@given(testing.systems(max_components=8))
def test_the_signature_of_a_system_is_realized(system):
    assert as_signature(ms.realize(ms.signature(system))) == as_signature(system)


def test_a_large_signature_is_realized():
    signature = as_signature(ms.consecutive(3, 80))
    assert as_signature(ms.realize(signature)) == signature


@pytest.mark.parametrize("n", range(1, 6))
def test_exactly_the_signatures_of_semicoherent_systems_are_realized(n):
    existing = {as_signature(s.with_components(n)) for m in range(1, n + 1) for s in ms.coherent_systems(m)}
    realized = set()
    for counts in product(*(range(comb(n, k) + 1) for k in range(1, n))):
        tail = [1, *(Fraction(count, comb(n, k)) for k, count in enumerate(counts, 1)), 0]
        if min(signature := tuple(x - y for x, y in pairwise(tail))) < 0:
            continue
        if signature in existing:
            system = ms.realize(signature)
            assert ms.System.from_function(system, n) == system  # which checks that it is monotone
            realized.add(as_signature(system))
        else:
            with pytest.raises(ms.InputError, match="Kruskal–Katona inequality"):
                ms.realize(signature)
    assert realized == existing


def test_a_fraction_of_a_path_set_is_named():
    with pytest.raises(ms.InputError, match=r"r_1 = C\(2, 1\) S_1 = 3/2"):
        ms.realize("1/4, 3/4")
