from math import comb

import pytest
from hypothesis import given

import mssig as ms
from mssig import testing
from mssig.diagrams.counting_modular import count_by_residues
from mssig.systems.system import diagram_of
from tests import oracle


def compiled_counts(system):
    return count_by_residues(diagram_of(system), [[0, 1]] * system.n, system.n + 1)


@given(testing.systems(max_components=8))
def test_the_compiled_sweep_equals_enumeration(system):
    assert compiled_counts(system) == oracle.path_counts(system, system.components)


@pytest.mark.parametrize("n", [n for edge in (8, 16, 32, 53, 64, 128, 192, 256) for n in range(edge - 3, edge + 6)])
def test_counts_are_exact_on_both_sides_of_every_word_size(n):
    for system, truth in [
        (ms.parallel(n), [0, *(comb(n, i) for i in range(1, n + 1))]),
        (ms.consecutive(2, n), [comb(i + 1, n - i) for i in range(n + 1)]),
    ]:
        assert compiled_counts(system) == truth
        assert ms.path_counts(system).values.tolist() == truth


@pytest.mark.parametrize("n", [62, 63, 64, 65, 125, 126, 127, 128])
def test_a_count_as_large_as_its_bound_is_exact(n):
    assert count_by_residues(diagram_of(ms.parallel(n)), [[0, 0]] * n, 1) == [2**n - 1]


def test_counts_are_exact_where_shares_would_underflow():
    assert compiled_counts(ms.k_out_of_n(1499, 1500))[-3:] == [0, 1500, 1]
