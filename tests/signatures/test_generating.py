from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import mssig as ms
from tests import oracle


def budget(n):
    """Fails when the failures lead the working components by three."""
    return ms.System.from_automaton(
        n, 0, lambda lead, works: max(lead - 1, 0) if works else None if lead == 2 else lead + 1
    )


FAMILIES = {
    "consecutive": partial(ms.consecutive, 3),
    "circular": partial(ms.consecutive, 3, circular=True),
    "circular G": partial(ms.consecutive, 2, circular=True, kind="G"),
    "n f k": lambda n: ms.n_f_k(n, 4, 2),
    "m-consecutive": partial(ms.m_consecutive, 2, 2),
    "within": partial(ms.within_consecutive, 2, 4),
    "automaton": budget,
    "dual": lambda n: budget(n).dual(),
}


@pytest.mark.parametrize("member", FAMILIES.values(), ids=FAMILIES)
def test_coefficients_are_the_signatures_up_to_forty(member):
    family = ms.generating_function(member(4))
    for n in range(4, 41):
        assert family.signature(n).equals(ms.signature(member(n)))


@pytest.mark.parametrize("member", FAMILIES.values(), ids=FAMILIES)
def test_the_reliability_series_is_the_resolvent_of_the_transition_matrix(member):
    family, z, p = ms.generating_function(member(5)), Fraction(2, 7), Fraction(3, 5)
    matrix = family.transition_matrix(p).values
    assert (matrix.sum(axis=1) == 1).all()
    assert (np.linalg.matrix_power(matrix, 5) @ family.working)[0] == oracle.reliability(member(5), [p] * 6)
    equations = fmpq_mat(
        [[fmpq(*x.as_integer_ratio()) for x in row] for row in np.eye(len(matrix), dtype=int) - z * matrix]
    )
    resolvent = equations.solve(fmpq_mat([[int(works)] for works in family.working]))
    assert family.reliability(z, p) == Fraction(str(resolvent[0, 0]))


def test_path_counts_are_the_coefficients_of_proposition_2():
    x, t = Fraction(1, 10**6), 3
    counts = [[1], [1, 1], *(oracle.path_counts(ms.consecutive(2, n), range(1, n + 1)) for n in range(2, 7))]
    known = sum(r * t**i * x**n for n, row in enumerate(counts) for i, r in enumerate(row))
    assert 0 < ms.generating_function(ms.consecutive(2, 9)).path_counts(x, t) - known < ((1 + t) * x) ** 7


def test_a_family_prints_its_chain_and_its_latex():
    family = ms.generating_function(ms.consecutive(2, 2))
    assert family.transition_matrix().values.tolist() == [["p", "q", "0"], ["p", "0", "q"], ["0", "0", "1"]]
    assert family._repr_latex_() == r"$R(z; p) = \frac{1 + z - z p}{1 - z p - z^{2} p + z^{2} p^{2}}$"


def test_what_has_no_generating_function_is_refused():
    with pytest.raises(ms.InputError, match="from_automaton"):
        ms.generating_function(ms.bridge())
    with pytest.raises(ms.InputError, match="no system of 2 components"):
        ms.generating_function(ms.consecutive(3, 3)).signature(2)
    counter = ms.System.from_automaton(3, 0, lambda seen, works: seen + 1 if works else None)
    with pytest.raises(ms.TooLargeError, match="may never stop"):
        ms.generating_function(counter)
