import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import combinations, compress, pairwise, permutations, product
from math import comb, factorial
from multiprocessing import get_context

import numpy as np
import pytest

import mssig as ms
from mssig.signatures.realize import signature_count
from mssig.systems.families import catalogue
from mssig.testing import find_counterexample


def test_a_three_component_system_loses_ifr():
    assert find_counterexample(ms.preserves) == (ms.System.from_expression("1 | 2 & 3"),)


def test_st_does_not_imply_hr():
    a, b = find_counterexample(lambda a, b: not ms.is_smaller(a, b, "st") or ms.is_smaller(a, b, "hr"))
    assert ms.is_smaller(a, b, "st")
    assert not ms.is_smaller(a, b, "hr")


def test_the_dual_has_the_reversed_signature():
    assert find_counterexample(lambda s: (ms.signature(s.dual()).values == ms.signature(s).values[::-1]).all()) is None


def test_every_tuple_is_tried_once_and_smallest_first():
    seen = []
    assert find_counterexample(lambda a, b: not seen.append((a, b)), max_components=3) is None
    assert len(set(seen)) == len(seen) == (1 + 2 + 5) ** 2
    sizes = [(max(a.n, b.n), a.n + b.n) for a, b in seen]
    assert sizes == sorted(sizes)


def test_the_counts_of_an_earlier_search_do_not_stay_in_tried():
    tried = {}
    find_counterexample(lambda system: True, max_components=3, tried=tried)
    find_counterexample(lambda system: False, tried=tried)
    assert tried == {1: 1}


def test_a_failed_assertion_refutes():
    def claim(system):
        assert system.n < 2
        return True

    assert find_counterexample(claim) == (ms.series(2),)


@pytest.mark.parametrize("claim", [lambda s: None, ms.quick_ifr_test, ms.signature, lambda: True, "claim"])
def test_a_claim_without_a_truth_value_is_refused(claim):
    with pytest.raises(ms.InputError, match="The claim must"):
        find_counterexample(claim)


def test_a_search_past_the_limit_says_how_far_it_got():
    with ms.set_limits(function_calls=100), pytest.raises(ms.TooLargeError, match="fewer than 4 components"):
        find_counterexample(lambda a, b: True)


def test_only_the_strategies_need_hypothesis():
    script = (
        "import sys; sys.modules['hypothesis'] = None\n"
        "from mssig import testing\n"
        "print(testing.find_counterexample(lambda s: s.n < 2))\n"
        "testing.systems"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "(ms.System.from_paths([[1, 2]]),)\n"
    assert "mssig[testing]" in done.stderr.splitlines()[-1]


def monotone_functions(n):
    """Every semicoherent structure on 0..n-1, as its set of path sets, from all the truth tables."""
    sets = [frozenset(c) for size in range(n + 1) for c in combinations(range(n), size)]
    for states in product([False, True], repeat=len(sets) - 2):
        paths = frozenset([*compress(sets[1:-1], states), sets[-1]])
        if all(path | {i} in paths for path in paths for i in range(n)):
            yield paths


def class_of(structures, n):
    return frozenset(
        tuple(frozenset(frozenset(image[i] for i in path) for path in paths) for paths in structures)
        for image in permutations(range(n))
    )


def path_sets(system):
    sets = (c for size in range(system.n + 1) for c in combinations(range(system.n), size))
    return frozenset(frozenset(c) for c in sets if system([i + 1 for i in c]))


@pytest.mark.parametrize(
    ("over", "arity"), [("shared", 1), ("shared", 2), ("shared", 3), ("multistate", 2), ("multistate", 3)]
)
def test_each_class_of_tuples_is_tried_once(over, arity):
    n, seen = 3, []
    claim = {
        1: lambda a: not seen.append((a,)),
        2: lambda a, b: not seen.append((a, b)),
        3: lambda a, b, c: not seen.append((a, b, c)),
    }[arity]
    assert find_counterexample(claim, over=over, max_components=n) is None
    expected = {
        class_of(structures, n)
        for structures in product(monotone_functions(n), repeat=arity)
        if all(any(path - {i} not in paths for paths in structures for path in paths) for i in range(n))
        and (over == "shared" or all(upper < lower for lower, upper in pairwise(structures)))
    }
    found = [class_of(list(map(path_sets, systems)), n) for systems in seen if systems[0].n == n]
    assert len(found) == len(expected)
    assert set(found) == expected


@pytest.mark.parametrize(
    ("over", "claim", "counts"),
    [
        ("shared", lambda a, b: a.components == b.components, [1, 9, 79, 1785]),
        ("multistate", lambda plant: plant.m == 2, [0, 3, 28, 502]),
        ("signatures", lambda s: sum(s) == 1, [1, 3, 8, 24, 94, 551]),
        ("signatures", lambda s, t: True, [1, 4**2 - 1, 12**2 - 4**2]),
        ("systems", lambda s: s.is_coherent, [1, 2, 5, 20]),
    ],
)
def test_the_search_says_how_many_cases_it_tried(over, claim, counts):
    tried = {}
    assert find_counterexample(claim, over=over, max_components=len(counts), tried=tried) is None
    assert tried == dict(enumerate(counts, 1))


def test_pairs_of_order_5_number_as_burnsides_lemma_says():
    def classes(n):
        tables = np.unique(catalogue._monotone(n))[1:-1]
        return sum(int((image == tables).sum()) ** 2 for image in catalogue._relabellings(tables, n)) // factorial(n)

    assert sum(len(last) for _, last in catalogue.shared_tuples(5, 2, nested=False)) == classes(5) - classes(4)


def test_a_joint_signature_is_not_the_product_of_its_marginals():
    def is_product(a, b):
        return (ms.joint_signature(a, b).values == np.outer(ms.signature(a), ms.signature(b))).all()

    a, b = find_counterexample(is_product, over="shared")
    assert a.n == b.n == 2


def test_proposition_1_of_marichal_et_al_holds_up_to_order_4():
    def tail_sums_the_masses(a, b):
        n = a.n
        masses = np.zeros((n, n), dtype=int)
        for order in permutations(range(1, n + 1)):
            masses[tuple(sum(system(order[k:]) for k in range(1, n)) for system in (a, b))] += 1
        sums = [[Fraction(int(masses[k:, j:].sum()), factorial(n)) for j in range(n + 1)] for k in range(n + 1)]
        return ms.joint_tail_signature(a, b).values.tolist() == sums

    assert find_counterexample(tail_sums_the_masses, over="shared", max_components=4) is None


def has_a_small_cut(signature):
    return not (len(signature) == 6 and signature[0] == signature[1] == 0)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, partial(ProcessPoolExecutor, mp_context=get_context("spawn"))])
def test_an_executor_changes_nothing(pool):
    alone, spread = {}, {}
    expected = find_counterexample(ms.preserves, over="shared", tried=alone)
    with pool(1) as executor:
        assert find_counterexample(ms.preserves, over="shared", tried=spread, executor=executor) == expected
    assert spread == alone


def test_a_lambda_cannot_go_to_a_pool_of_processes():
    with ProcessPoolExecutor(1) as pool, pytest.raises(ms.InputError, match="The claim cannot be sent"):
        find_counterexample(lambda system: system.n < 3, executor=pool)


def test_threads_find_the_first_counterexample_of_many_batches():
    alone, spread = {}, {}
    expected = find_counterexample(has_a_small_cut, over="signatures", max_components=6, tried=alone)
    with ThreadPoolExecutor(4) as pool:
        assert (
            find_counterexample(has_a_small_cut, over="signatures", max_components=6, tried=spread, executor=pool)
            == expected
        )
    assert spread == alone
    assert alone[6] == 1 + list(ms.semicoherent_signatures(6)).index(*expected) > 64


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": "pairs"}, "over must be"),
        ({"over": "shared", "max_components": 6}, "from 1 to 5"),
        ({"tried": []}, "dict"),
        ({"executor": 2}, "Executor"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ms.InputError, match=message):
        find_counterexample(ms.preserves, **options)


@pytest.mark.parametrize("n", range(1, 7))
def test_the_listed_signatures_are_those_of_all_systems(n):
    of_catalogue = {(size, tuple(row)) for size in range(1, n + 1) for row in catalogue.catalogue_counts(size).tolist()}
    expected = set()
    for size, counts in of_catalogue:
        padded = np.convolve(counts, [comb(n - size, i) for i in range(n - size + 1)])
        tail = [Fraction(int(padded[n - k]), comb(n, k)) for k in range(n + 1)]
        expected.add(tuple(before - after for before, after in pairwise(tail)))
    assert sorted(ms.semicoherent_signatures(n)) == sorted(expected)


def test_the_signatures_of_orders_7_to_9_have_the_known_numbers():
    assert [sum(1 for _ in ms.semicoherent_signatures(n)) for n in (7, 8)] == [5459, 100707]
    assert [signature_count(n) for n in (7, 8, 9)] == [5459, 100707, 3718352]
    assert next(ms.semicoherent_signatures(9)) == (1, *[0] * 8)
    with pytest.raises(ms.TooLargeError, match="order 9"):
        ms.semicoherent_signatures(10)


def test_the_numbers_of_signatures_that_preserve_ifr():
    assert [sum(bool(ms.preserves(s)) for s in ms.semicoherent_signatures(n)) for n in (4, 5, 6)] == [18, 56, 279]
