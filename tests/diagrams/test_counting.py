from collections import Counter
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.diagrams import compiled, counting, counting_modular
from mssig.diagrams.counting_modular import count_by_residues
from mssig.systems.system import diagram_of
from tests import oracle
from tests.diagrams.truth_tables import diagram_from, tables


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


@pytest.mark.parametrize("in_one_integer", [True, False])
@pytest.mark.parametrize("arity", [2, 3])
@given(data=st.data())
def test_both_routes_count_the_true_rows_by_kind(in_one_integer, arity, data):
    n, table = data.draw(tables(most=4, arity=arity))
    kinds = [[data.draw(st.sampled_from([None, 0, 1])) for _ in range(arity)] for _ in range(n)]
    taken = ([kinds[i][value] for i, value in enumerate(row)] for row in table)
    truth = Counter((of_row.count(0), of_row.count(1)) for of_row in taken)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(counting, "_quick", lambda *_: in_one_integer)
        counts = counting.count_by_kind(diagram_from(n, table, arity), kinds, 2)
    assert {index: count for index, count in np.ndenumerate(counts) if count} == truth


@given(tables())
def test_counts_by_size_have_an_entry_for_every_size(case):
    n, table = case
    sizes = Counter(map(sum, table))
    assert counting.count_by_size(diagram_from(n, table)) == [sizes[size] for size in range(n + 1)]


@pytest.mark.parametrize("word", [np.uint16, np.uint32, np.uint64])
def test_every_word_gives_the_same_table(word, monkeypatch):
    monkeypatch.setattr(counting, "_quick", lambda *_: False)
    monkeypatch.setattr(counting_modular, "_word_for", lambda *_: word)
    monkeypatch.setattr(compiled, "_WORK_OF_A_PART", 5000)
    kinds = [(None, min(i % 9, 1 + i % 2)) for i in range(81)]
    sizes = Counter(kind for _, kind in kinds)
    counts = counting.count_by_kind(diagram_of(ms.k_out_of_n(30, 81)), kinds, 3)
    assert counts.shape == (sizes[0] + 1, sizes[1] + 1, sizes[2] + 1)
    for (a, b, c), count in np.ndenumerate(counts):
        assert count == (comb(sizes[0], a) * comb(sizes[1], b) * comb(sizes[2], c) if a + b + c >= 30 else 0)


def test_a_count_that_would_pass_the_memory_limit_takes_narrower_words():
    diagram = diagram_of(ms.k_out_of_n(100, 200))
    with ms.set_limits(memory=300_000):  # two layers of 64-bit words would take about 800,000 bytes
        counts = count_by_residues(diagram, [[0, 10]] * 200, 2001)
    assert counts[::10] == [comb(200, i) if i >= 100 else 0 for i in range(201)]


def test_threads_may_share_every_layer(monkeypatch):
    monkeypatch.setattr(compiled, "_WORK_OF_A_PART", 100)
    assert compiled_counts(ms.k_out_of_n(30, 70)) == [comb(70, i) if i >= 30 else 0 for i in range(71)]
