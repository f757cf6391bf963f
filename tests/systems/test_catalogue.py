from itertools import permutations

import pytest
from hypothesis import given

import mssig as ms
from mssig import testing


def relabellings(system):
    paths = list(system.minimal_paths())
    return frozenset(
        frozenset(frozenset(order[c - 1] for c in path) for path in paths) for order in permutations(system.components)
    )


@pytest.fixture(scope="module")
def classes():
    return {n: [relabellings(system) for system in ms.coherent_systems(n)] for n in range(1, 6)}


def test_the_catalogue_has_the_known_sizes_and_numbers_of_signatures():
    tables = [ms.catalogue_table(n) for n in range(1, 7)]
    assert [table.sizes["system"] for table in tables] == [1, 2, 5, 20, 180, 16143]
    assert [len(set(map(tuple, table.signature.values))) for table in tables] == [1, 2, 5, 17, 79, 520]


def test_the_members_are_coherent_and_no_two_are_relabellings(classes):
    for n, of_order in classes.items():
        assert len(set(of_order)) == len(of_order)
        systems = ms.coherent_systems(n)
        assert all(system.is_coherent and system.components == tuple(range(1, n + 1)) for system in systems)
        assert (systems[0], systems[-1]) == (ms.series(n), ms.parallel(n))


@given(testing.coherent_systems(max_components=5))
def test_every_coherent_system_is_a_relabelling_of_a_member(classes, system):
    assert relabellings(system) in classes[system.n]


def test_orders_outside_the_catalogue_are_refused():
    with pytest.raises(ms.TooLargeError, match="ends at order 6"):
        ms.coherent_systems(7)
    with pytest.raises(ms.InputError, match="at least 1"):
        ms.coherent_systems(0)
