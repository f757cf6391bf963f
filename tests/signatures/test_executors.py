import os
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from math import comb
from multiprocessing import get_context

import pytest
from scipy import stats

import mssig as ms

TYPES = {"odd": range(1, 71, 2), "even": range(2, 71, 2)}
# Each builds its systems afresh, since a system keeps its counts.
COUNTS = [
    lambda **how: ms.path_counts(ms.consecutive(3, 200), **how),
    lambda **how: ms.signature(ms.consecutive(3, 70), **how),
    lambda **how: ms.tail_signature(ms.bridge(), lifetimes=stats.expon(), **how),
    lambda **how: ms.joint_signature(ms.consecutive(2, 45), ms.k_out_of_n(20, 45), **how),
    lambda **how: ms.joint_tail_signature(ms.bridge(), ms.series([1, 2]), lifetimes=stats.expon(), **how),
    lambda **how: ms.survival_signature(ms.consecutive(2, 70), types=TYPES, **how),
]


class Watched(ThreadPoolExecutor):
    tasks = 0

    def submit(self, task):
        self.tasks += 1
        return super().submit(task)


class Doomed(ProcessPoolExecutor):
    def submit(self, task):
        return super().submit(os._exit, 1)


def die_once(marker, task):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return task()
    os._exit(1)


@pytest.mark.parametrize("count", COUNTS)
def test_every_count_hands_tasks_to_the_executor(count):
    with Watched(2) as pool:
        assert count(executor=pool).identical(count())
    assert pool.tasks


@pytest.mark.parametrize("count", COUNTS)
def test_what_is_not_an_executor_is_refused(count):
    with pytest.raises(ms.InputError, match="executor must be"):
        count(executor=4)


def test_processes_give_the_same_counts():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        for count in COUNTS:
            assert count(executor=pool).identical(count())


def test_a_process_that_dies_gives_a_clear_error():
    with Doomed(1, mp_context=get_context("spawn")) as pool, pytest.raises(BrokenExecutor, match=r"worker .* died"):
        COUNTS[0](executor=pool)


def test_dask_gives_the_same_counts_even_when_a_worker_dies(tmp_path):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster) as client:
        executor = client.get_executor()
        submit = executor.submit
        executor.submit = lambda task: submit(partial(die_once, tmp_path / "died", task))
        for count in COUNTS:
            assert count(executor=executor).identical(count())
    assert (tmp_path / "died").exists()


def test_the_limit_on_operations_is_that_of_one_task():
    with ms.set_limits(operations=300_000), ThreadPoolExecutor(1) as pool:
        counts = ms.path_counts(ms.consecutive(2, 500), executor=pool)
    assert counts.values.tolist() == [comb(i + 1, 500 - i) for i in range(501)]


@pytest.mark.parametrize("place", range(3))
def test_a_k_out_of_n_system_is_split_off_without_changing_the_result(place, monkeypatch):
    systems = [ms.bridge(), ms.System.from_expression("1 & 2 | 3 & 4 & 5")]
    systems.insert(place, ms.k_out_of_n(3, 5))
    counted = ms.joint_signature(*systems)
    monkeypatch.setattr("mssig.signatures.joint._QUICK_NODES", 0)
    assert ms.joint_signature(*systems).identical(counted)


def test_two_large_voting_systems_need_no_product():
    with ms.set_limits(diagram_width=200):
        joint = ms.joint_signature(ms.k_out_of_n(100, 200), ms.k_out_of_n(80, 200))
    assert joint.sel(k1=101, k2=121).item() == joint.values.sum() == 1
    assert {type(entry) for entry in joint.values.flat} == {Fraction}


def test_a_count_that_is_far_out_of_reach_is_refused_before_its_product_is_built():
    pair = ms.k_out_of_n(100, 200), ms.k_out_of_n(80, range(5, 205))
    with ms.set_limits(operations=10**8, diagram_nodes=100_000), pytest.raises(ms.TooLargeError, match="would take"):
        ms.joint_signature(*pair)
