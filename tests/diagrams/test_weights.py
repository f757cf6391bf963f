from fractions import Fraction
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mssig.diagrams import weights as sweeps
from mssig.diagrams.diagram import FALSE
from mssig.diagrams.weights import slopes, weigh
from tests.diagrams.truth_tables import (
    diagram_from,
    rows,
    tables,
)

CASES = 3
PRIME = 2**31 - 1
seeds = st.integers(0, 1000)


def drawn(seed, n, arity=2):
    """Axes: layer, value, case."""
    return np.random.default_rng(seed).integers(PRIME, size=(n, arity, CASES)).astype(object)


def total(table, weights):
    terms = (prod(weights[i, value] for i, value in enumerate(row)) for row in table)
    return sum(terms, start=np.zeros(CASES, dtype=object))


def differences(n, table, weights):
    def with_fixed(layer, value):
        fixed = weights.copy()
        fixed[layer] = 0
        fixed[layer, value] = 1
        return total(table, fixed)

    return np.array([with_fixed(layer, 1) - with_fixed(layer, 0) for layer in range(n)])


@pytest.mark.parametrize("arity", [2, 3])
@given(data=st.data(), seed=seeds)
def test_weighing_sums_the_products_over_the_rows(arity, data, seed):
    n, table = data.draw(tables(most=4, arity=arity))
    diagram = diagram_from(n, table, arity)
    weights = drawn(seed, n, arity)
    assert weigh(diagram, weights).tolist() == total(table, weights).tolist()
    assert weigh(diagram, weights, FALSE).tolist() == total(set(rows(n, arity)) - table, weights).tolist()


@given(tables(), seeds)
def test_slopes_are_differences_in_integers_and_in_residues(case, seed):
    diagram = diagram_from(*case)
    weights = drawn(seed, case[0])
    truth = differences(*case, weights)
    assert slopes(diagram, weights).tolist() == truth.tolist()
    assert slopes(diagram, weights.astype(np.int64), PRIME).tolist() == (truth % PRIME).tolist()


@given(tables(), seeds)
def test_slopes_are_differences_in_floats(case, seed):
    working = drawn(seed, case[0])[:, 0] * Fraction(1, PRIME)
    weights = np.stack([1 - working, working], axis=1)
    truth = differences(*case, weights).astype(float)
    assert slopes(diagram_from(*case), weights.astype(float)) == pytest.approx(truth, rel=0, abs=1e-14)


def test_tiny_results_keep_their_digits():
    any_of_four = diagram_from(4, set(rows(4)) - {(0, 0, 0, 0)})
    weights = np.tile([[1e-9], [1 - 1e-9]], (4, 1, 1))
    assert weigh(any_of_four, weights, FALSE) == pytest.approx([1e-36], rel=1e-14, abs=0)
    assert slopes(any_of_four, weights)[:, 0] == pytest.approx([1e-27] * 4, rel=1e-14, abs=0)


def test_cases_may_be_taken_a_few_at_a_time(monkeypatch):
    table = {row for row in rows(4) if sum(row) in (1, 3, 4)}
    diagram = diagram_from(4, table)
    monkeypatch.setattr(sweeps, "_BLOCK", 2 * diagram.width)
    monkeypatch.setattr(sweeps, "_KEPT", 2 * diagram.size)
    weights = drawn(0, 4)
    assert weigh(diagram, weights).tolist() == total(table, weights).tolist()
    assert slopes(diagram, weights).tolist() == differences(4, table, weights).tolist()
