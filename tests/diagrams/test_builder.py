import numpy as np
import pytest
from hypothesis import given

from mssig.diagrams.builder import ACCEPT, OPEN, REJECT, OverBudget, build, build_in_bulk
from mssig.diagrams.diagram import FALSE, TRUE
from tests.diagrams.truth_tables import (
    assert_reduced,
    names,
    rows,
    table_of,
    tables,
)


def one_by_one(n, table, **options):
    """The state is all the values so far, so only reduction merges nodes."""

    def step(layer, state, value):
        row = (*state, value)
        if layer < n - 1:
            return row
        return ACCEPT if row in table else REJECT

    return build(names(n), (), step, **options)


def in_bulk(n, table, arity=2, scale=1, dtype=np.int64, **options):
    def step(layer, states, value):
        moved = states.copy()
        moved[layer] = value * scale
        if layer < n - 1:
            return moved, np.full(moved.shape[1], OPEN)
        return moved, np.array([TRUE if tuple(row) in table else FALSE for row in (moved // scale).T.tolist()])

    return build_in_bulk(names(n), np.zeros(n, dtype=dtype), step, arity=arity, **options)


def random_table(n):
    generator = np.random.default_rng(0)
    return {row for row in rows(n) if generator.random() < 0.5}


@pytest.mark.parametrize("builder", [one_by_one, in_bulk])
@given(case=tables())
def test_a_builder_gives_the_reduced_diagram_of_the_table(builder, case):
    diagram = builder(*case)
    assert table_of(diagram) == case[1]
    assert_reduced(diagram)


@given(tables(most=3, arity=3))
def test_variables_may_have_more_than_two_values(case):
    diagram = in_bulk(*case, arity=3)
    assert table_of(diagram) == case[1]
    assert_reduced(diagram)


@pytest.mark.parametrize("scale, dtype", [(1, np.uint8), (2**30, np.int64), (2**62, np.int64), (2**80, object)])
def test_wide_layers_of_states_too_large_for_one_key_are_kept_apart(scale, dtype):
    table = random_table(10)
    diagram = in_bulk(10, table, scale=scale, dtype=dtype)
    assert table_of(diagram) == table
    assert_reduced(diagram)


def test_a_state_that_is_open_at_the_end_is_accepted():
    no_two_in_a_row = build(names(3), 0, lambda layer, last, value: REJECT if last and value else value)
    assert table_of(no_two_in_a_row) == set(rows(3)) - {(1, 1, 0), (0, 1, 1), (1, 1, 1)}


@pytest.mark.parametrize("builder", [one_by_one, in_bulk])
def test_a_budget_stops_the_builder_and_says_how_far_it_got(builder):
    with pytest.raises(OverBudget) as stop:
        builder(8, set(), budget=20)
    assert stop.value.done == 3 / 8  # the layers have 3, 4, 6 and 10 nodes with the constants
