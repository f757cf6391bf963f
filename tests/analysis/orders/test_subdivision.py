import copy
import pickle
import random
from dataclasses import asdict
from fractions import Fraction

import pytest
from flint import fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig.analysis.orders.root_isolation import is_never_negative, stretches
from mssig.analysis.orders.subdivision import brackets, brackets_in_floats, brackets_in_integers
from mssig.signatures.single import binomials


@pytest.mark.parametrize("seed", range(5))
def test_floats_find_the_brackets_that_integers_do(seed):
    rng = random.Random(seed)
    coefficients = [rng.choice([-1, 1]) * rng.randint(1, 10**30) * sets for sets in binomials(250)]
    found = brackets_in_floats(coefficients)
    assert found == brackets_in_integers(coefficients)
    assert len(found) > 3


@pytest.mark.parametrize("roots", [[1, 3], [Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30)]])
def test_floats_give_way_where_they_cannot_tell(roots):
    # The odds 1 are the first middle, and the other two roots are closer than floats resolve.
    polynomial = fmpz_poly([2, 1]) ** 210
    for root in roots:
        polynomial *= fmpz_poly([-root.numerator, root.denominator])
    assert brackets_in_floats(polynomial.coeffs()) is None
    for bracket, odds in zip(brackets(polynomial.coeffs()), roots, strict=True):
        assert bracket.lower <= Fraction(odds) / (1 + odds) <= bracket.upper


@given(st.lists(st.integers(-6, 9), max_size=7))
def test_the_shortcuts_agree_with_the_roots(coefficients):
    polynomial = fmpz_poly(coefficients)
    assert is_never_negative(polynomial) == all(stretch.sign >= 0 for stretch in stretches(polynomial))


@pytest.mark.parametrize("read", [copy.copy, copy.deepcopy, lambda verdict: pickle.loads(pickle.dumps(verdict))])
def test_a_verdict_that_is_explained_on_demand_is_like_any_other(read):
    fresh = read(ms.preserves(ms.bridge()))
    whole = ms.Verdict(**asdict(ms.preserves(ms.bridge())))
    assert (fresh, hash(fresh), repr(fresh)) == (whole, hash(whole), repr(whole))
    assert fresh.witness == (Fraction(1, 11), Fraction(1, 10))
    assert ms.Verdict(True, "So it is.").witness is None
    assert not hasattr(ms.preserves(ms.bridge()), "ranges")
