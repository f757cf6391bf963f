from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig.papers import definitions
from mssig.papers.claims import Claim, Finding, Status
from mssig.papers.definitions import P, never_negative, rational
from mssig.papers.evidence import Family, together

NUMBERS = Family("n = 1..4", [(n,) for n in range(1, 5)])
YES, NO = Finding(True, "yes"), Finding(False, "no")


def test_an_identity_names_its_family_and_the_first_case_that_breaks_it():
    assert NUMBERS.identity(lambda n: (n + n, 2 * n)) == Finding(True, "The sides are equal in the 4 cases (n = 1..4).")
    assert NUMBERS.identity(lambda n: (n + n, n * n)) == Finding(
        False, "The sides differ in 3 of the 4 cases (n = 1..4). For n = 1 they are 2 and 1."
    )


@pytest.mark.parametrize(
    "sides",
    [
        (1, 1, 2),
        ([1, 2], [1, 2, 0]),
        (Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30)),
        (0.5, 0.5000001),
        (float("nan"), float("nan")),
        (ms.signature(ms.series(2)), [0, 1]),
    ],
)
def test_an_identity_fails_on_any_difference(sides):
    assert not NUMBERS.identity(lambda n: sides).holds


def test_an_identity_of_floats_states_its_tolerance():
    finding = NUMBERS.identity(lambda n: (0.1 * 3, Fraction(3, 10)))
    assert finding.holds and "within 1e-09" in finding.value


def test_the_other_kinds_of_evidence_can_hold_and_can_fail():
    assert [NUMBERS.implication(lambda n: n > 2, lambda n, m=m: n > m).holds for m in (1, 3)] == [True, False]
    assert [NUMBERS.equivalence(lambda n: n > 2, lambda n, m=m: n > m).holds for m in (2, 1, 3)] == [True, False, False]
    assert [NUMBERS.always(lambda n, m=m: n > m).holds for m in (0, 1)] == [True, False]
    assert [NUMBERS.sometimes(lambda n, m=m: n > m).holds for m in (3, 4)] == [True, False]
    assert [together(YES, other).holds for other in (YES, NO)] == [True, False]


def test_a_check_that_tests_nothing_confirms_nothing():
    empty = Family("nothing", [])
    assert not empty.identity(lambda: (1, 1)).holds
    assert not empty.always(lambda: True).holds
    assert not NUMBERS.implication(lambda n: False, lambda n: True).holds
    assert not NUMBERS.equivalence(lambda n: True, lambda n: True).holds


@pytest.mark.parametrize(
    ("printed", "corrected", "status"),
    [(NO, YES, Status.corrected), (YES, YES, Status.mismatch), (NO, NO, Status.mismatch), (YES, NO, Status.mismatch)],
)
def test_a_misprint_must_fail_as_printed_and_hold_as_corrected(printed, corrected, status):
    assert Claim("Lemma", "a", lambda: printed, "b", lambda: corrected).outcome().status is status


@given(
    st.dictionaries(st.fractions(-1, 2, max_denominator=50), st.integers(1, 3), max_size=4), st.sampled_from([1, -1])
)
def test_a_polynomial_changes_sign_at_its_roots_of_odd_multiplicity(roots, sign):
    polynomial = sign * (P**2 + 1)
    for root, multiplicity in roots.items():
        polynomial *= (P - rational(root)) ** multiplicity
    odd = [root for root, multiplicity in roots.items() if multiplicity % 2 and root > 0]
    assert never_negative(polynomial, None) == (sign > 0 and not odd)
    assert never_negative(polynomial) == (sign * (-1) ** len(odd) > 0 and all(root >= 1 for root in odd))


def test_the_definitions_give_the_bridge_its_known_values():
    bridge = ms.bridge()
    assert definitions.signature(bridge) == [Fraction(i, 5) for i in (0, 1, 3, 1, 0)]
    assert definitions.exponential_mean(definitions.reliability_polynomial(bridge)) == Fraction(49, 60)
    assert {definitions.fatal_failure(bridge, order) for order in permutations(bridge.components)} == {2, 3, 4}
