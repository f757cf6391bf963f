from hypothesis import given
from hypothesis import strategies as st

from mssig.diagrams.products import counterexample, decreasing_pair, nested_product
from tests.diagrams.truth_tables import (
    as_set,
    assert_reduced,
    below,
    diagram_from,
    rows,
    table_of,
    tables,
    upward_closure,
)


@given(st.integers(1, 3).flatmap(lambda count: tables(count, most=4)))
def test_the_nested_product_holds_on_chains_of_true_sets(case):
    n, *functions = case
    product = nested_product([diagram_from(n, table) for table in functions])
    chains = {
        row
        for row in rows(n, len(functions) + 1)
        if all(tuple(int(value > j) for value in row) in table for j, table in enumerate(functions))
    }
    assert table_of(product) == chains
    assert_reduced(product)


@given(tables(2, most=4))
def test_a_counterexample_is_minimal_and_exists_unless_the_premise_implies(case):
    n, premise, conclusion = case
    breaches = {as_set(row) for row in premise - conclusion}
    minimal = [breach for breach in breaches if not any(other < breach for other in breaches)]
    assert counterexample(diagram_from(n, premise), diagram_from(n, conclusion)) in (minimal or [None])
    assert counterexample(diagram_from(n, premise), diagram_from(n, premise | conclusion)) is None


@given(tables())
def test_a_decreasing_pair_exists_unless_the_function_is_monotone(case):
    n, table = case
    closure = upward_closure(n, table)
    pairs = [(as_set(true), as_set(false)) for true in table for false in closure - table if below(true, false)]
    assert decreasing_pair(diagram_from(n, table)) in (pairs or [None])
    assert decreasing_pair(diagram_from(n, closure)) is None
