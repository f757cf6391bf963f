from fractions import Fraction
from itertools import pairwise
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.signatures.mixed import as_signature

designs = testing.signatures() | testing.systems().map(as_signature)


def printed_h(s, x):
    """Proposition 6, as it is printed."""
    n = len(s)
    above = sum((n - i) * s[i] * comb(n, i) * x**i for i in range(n))
    return above / sum(sum(s[i:]) * comb(n, i) * x**i for i in range(n))


@given(designs, st.sampled_from(["IFR", "DFR"]))
def test_the_ranges_are_where_samaniegos_function_moves_the_wrong_way(s, ageing):
    verdict, sign = ms.preserves(s, ageing), 1 if ageing == "IFR" else -1
    ranges = verdict.details["ranges"]

    def breaks(low, high):
        return sign * (printed_h(s, 1 / high - 1) - printed_h(s, 1 / low - 1)) > 0

    assert bool(verdict) == (not ranges)
    assert verdict or (0 < verdict.witness[0] < verdict.witness[1] < 1 and breaks(*verdict.witness))
    for low, high in pairwise(Fraction(i, 30) for i in range(1, 30)):
        if not any(low < end < high for ends in ranges for end in ends):
            assert breaks(low, high) == any(start <= low and high <= end for start, end in ranges)


@given(designs, st.fractions(0, 9, max_denominator=9))
def test_samaniegos_function_is_the_printed_one(s, x):
    assert ms.samaniego_function(s)(x) == printed_h(s, x)


@given(designs)
def test_proposition_7_never_contradicts_proposition_6(s):
    assert ms.quick_ifr_test(s) == "inconclusive" or not ms.preserves(s, "IFR")


@pytest.mark.parametrize(("n", "ifr", "detected"), [(1, 1, 0), (2, 2, 0), (3, 4, 1), (4, 15, 4), (5, 107, 67)])
def test_the_ageing_counts_of_the_catalogue(n, ifr, detected):
    table, systems = ms.catalogue_table(n), ms.coherent_systems(n)
    assert (table.IFR.sum(), (table.quick_ifr_test == "not preserved").sum()) == (ifr, detected)
    assert table.IFR.values.tolist() == [bool(ms.preserves(system)) for system in systems]
    assert table.signature.values.tolist() == [list(as_signature(system)) for system in systems]
    assert [systems[i] for i in np.flatnonzero(table.DFR)] == [ms.series(n)]


def test_consecutive_2_systems_preserve_ifr_only_at_small_even_sizes():
    assert [n for n in range(2, 21) if ms.preserves(ms.consecutive(2, n), "IFR")] == [2, 4, 6, 8]
    for n in range(4, 21):
        s, n0 = as_signature(ms.consecutive(2, n)), n // 2
        ratio = Fraction(n0 * (n0 + 3), 2) if n % 2 else Fraction((n0 - 1) * (n0 + 4), 6)
        assert s[n - n0 - 1] / s[n - n0] == ratio
        assert (ms.quick_ifr_test(s) == "not preserved") == (ratio > n0)


def test_a_multistate_system_names_the_levels_that_lose_ifr():
    verdict = ms.preserves(ms.MultistateSystem.from_levels([ms.parallel(5), ms.bridge(), ms.bridge()]))
    assert [bool(level) for level in verdict.details["levels"]] == [True, False, False]
    assert verdict.reason.startswith("At level 2,")
    assert verdict.reason.endswith("It also fails at level 3.")


def test_a_rational_function_prints_and_takes_arrays():
    h = ms.samaniego_function(ms.parallel(3))
    assert h.latex() == r"\frac{3x^{2}}{1 + 3x + 3x^{2}}"
    assert h(np.array([0.0, 1.0])).tolist() == pytest.approx([0, 3 / 7], rel=1e-15)
    assert repr(ms.samaniego_function(ms.series(4))) == "4"
    with pytest.raises(ms.InputError, match="pole"):
        ms.samaniego_function(ms.parallel(2))("-1/2")
