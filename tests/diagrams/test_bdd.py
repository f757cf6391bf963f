import tempfile
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig.diagrams import bdd
from mssig.diagrams.bdd_managers import stack_for
from mssig.diagrams.builder import OverBudget
from tests.diagrams.truth_tables import (
    assert_reduced,
    below,
    diagram_from,
    names,
    rows,
    table_of,
    tables,
    upward_closure,
)


def random_function(n):
    generator = np.random.default_rng(1)
    table = {row for row in rows(n) if generator.random() < 0.5}
    return table, diagram_from(n, table)


# A small budget reads the result node by node, and a large one exports it from a thread of its own.
@pytest.mark.parametrize("budget", [2**10, 2**18 + 1])
@given(case=tables(), data=st.data())
def test_reordering_keeps_the_function(budget, case, data):
    order = tuple(data.draw(st.permutations(names(case[0]))))
    diagram = bdd.reordered(diagram_from(*case), order, budget)
    assert diagram.variables == order
    assert table_of(diagram) == case[1]
    assert_reduced(diagram)


def test_a_large_function_comes_back_whole():
    table, diagram = random_function(12)
    backwards = bdd.reordered(diagram, names(12)[::-1], None)
    assert table_of(backwards) == table
    assert_reduced(backwards)


def test_a_budget_that_is_too_small_stops_the_attempt():
    _, diagram = random_function(10)
    with pytest.raises(OverBudget):
        bdd.reordered(diagram, names(10)[::-1], 32)


@given(tables())
def test_minimal_solutions_have_no_true_subset(case):
    n, seeds = case
    table = upward_closure(n, {row for row in seeds if 2 * sum(row) >= n - 1})
    minimal = {row for row in table if not any(below(other, row) for other in table - {row})}
    assert table_of(bdd.minimal_solutions(diagram_from(n, table))) == minimal


@pytest.mark.parametrize("variables", [1, 5, 401, 99_999])
def test_a_stack_is_whole_pages_of_any_size(variables):
    assert stack_for(variables) % 2**16 == 0


def test_a_large_diagram_needs_no_temporary_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    system = ms.System.from_cuts([range(1, 51)]) & ms.k_out_of_n(20, 50)
    assert ms.path_counts(system).values.tolist() == [comb(50, size) if size >= 20 else 0 for size in range(51)]
