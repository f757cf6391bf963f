from itertools import permutations, product
from math import prod

import numpy as np
import pytest

import mssig as ms
from mssig.lifetimes import working_sets
from mssig.systems.system import diagram_of
from tests.lifetimes import references


def digits_by_code(n, base):
    return [digits[::-1] for digits in product(range(base), repeat=n)]


@pytest.mark.parametrize("m", [1, 2, 3])
def test_a_digit_counts_the_sets_that_hold_its_component(m):
    members = np.array([working_sets.members_of(masks, 3) for masks in working_sets.chain_sets(3, m)])
    assert list(map(tuple, members.sum(axis=0).tolist())) == digits_by_code(3, m + 1)
    assert (members[1:] <= members[:-1]).all()


def test_sums_and_products_follow_the_digits():
    cells = np.array([[2, 3, 5], [7, 11, 13]])
    chosen = [[cells[i, digit] for i, digit in enumerate(digits)] for digits in digits_by_code(2, 3)]
    assert working_sets.digit_sums(cells).tolist() == list(map(sum, chosen))
    assert working_sets.weighed_states(cells).tolist() == list(map(prod, chosen))


@pytest.mark.parametrize(("n", "m"), [(1, 1), (4, 1), (4, 2), (3, 3)])
def test_the_ways_to_a_chain_are_the_orders_that_pass_through_it(n, m):
    digits = digits_by_code(n, m + 1)
    ways = np.ones(1, dtype=int)
    visited = []
    for stage in working_sets.stages(n, m):
        before, ways = ways, np.zeros(len(stage.codes), dtype=int)
        for targets, sources in stage.moves:
            ways[targets] += before[sources]
        for code, count in zip(stage.codes, ways, strict=True):
            failed = [digit for digit in digits[code] if digit < m]
            assert count == sum(list(order) == sorted(order) for order in permutations(failed))
        visited += stage.codes.tolist()
    assert sorted(visited) == list(range((m + 1) ** n - 1))


def test_tables_and_lifetimes_read_the_components_in_the_order_of_the_law():
    system, labels = ms.bridge(), [4, 1, 5, 3, 2]
    diagram = diagram_of(system)
    rows = working_sets.rows_of(labels, diagram)
    sets = [{label for i, label in enumerate(labels) if mask >> i & 1} for mask in range(32)]
    assert working_sets.truth_table(diagram, rows).tolist() == [bool(system(working)) for working in sets]
    sample = ms.Exponential(dict.fromkeys(labels, 1)).sample(200, seed=1).round(1)  # with ties
    assert (
        working_sets.system_lifetimes(diagram, sample.values, rows) == references.lifetimes_of(system, sample)
    ).all()


@pytest.mark.parametrize(("each", "sizes"), [(3, [3, 3, 1]), (50, [1] * 7), (0, [7])])
def test_blocks_cover_the_cases_within_the_budget(each, sizes):
    parts = [list(range(7))[part] for part in working_sets.blocks(7, each, 10)]
    assert list(map(len, parts)) == sizes
    assert np.concatenate(parts).tolist() == list(range(7))
