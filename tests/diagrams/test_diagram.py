import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.diagrams.truth_tables import (
    as_set,
    assert_reduced,
    diagram_from,
    names,
    rows,
    table_of,
    tables,
)


@given(tables())
def test_a_diagram_evaluates_and_lists_its_table(case):
    n, table = case
    diagram = diagram_from(n, table)
    truth = [row in table for row in rows(n)]
    assert [diagram.evaluate(as_set(row)) for row in rows(n)] == truth
    assert diagram.evaluate_many(np.array(rows(n), dtype=bool).T).tolist() == truth
    assert list(diagram.assignments()) == sorted(table)
    assert list(diagram.solutions()) == [as_set(row) for row in sorted(table)]


@given(tables())
def test_complement_and_dual(case):
    n, table = case
    diagram = diagram_from(n, table)
    false = set(rows(n)) - table
    assert table_of(diagram.complement()) == false
    assert table_of(diagram.dual()) == {tuple(1 - x for x in row) for row in false}
    assert_reduced(diagram.dual())


@given(tables(most=3))
def test_the_support_is_the_variables_that_can_change_the_value(case):
    n, table = case
    matter = {names(n)[i] for i in range(n) for row in table if (*row[:i], 1 - row[i], *row[i + 1 :]) not in table}
    assert diagram_from(n, table).support() == matter


@given(tables(most=4), st.data())
def test_padding_adds_variables_that_do_not_matter(case, data):
    n, table = case
    order = list(names(n))
    for extra in "yz":
        order.insert(data.draw(st.integers(0, len(order))), extra)
    padded = diagram_from(n, table).padded(tuple(order))
    assert table_of(padded) == {row + extras for row in table for extras in rows(2)}
    assert_reduced(padded)
