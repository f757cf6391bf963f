"""Dependent lifetimes, exact verdicts, the catalogue and estimates."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import mssig as ms
from benchmarks.inputs import grid_edges, probability, run_free_tail, warm_up
from benchmarks.measure import GB, Clock, Row
from benchmarks.release import measure_both

__all__ = ["catalogue", "dependent", "estimate", "verdicts"]


def dependent(inputs: Path) -> Iterator[Row]:
    for work, task, arguments in [
        ("Joint probability signature, 20 unequal rates", _joint, (20, False)),
        ("Joint probability signature, 10 Weibull and lognormal laws", _joint, (10, True)),
        ("Probability signature, consecutive-2-out-of-100:F, 100 laws, to 1e-9", _hundred_laws, ()),
    ]:
        ours = measure_both(task, *arguments)
        yield Row(work, ours, ours.value, "2 GB", ours.peak <= 2 * GB)


def verdicts(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_verdicts, 1000)
    yield Row(
        "hr and IFR verdicts, 1,000 components", ours, ours.value, "10 s; 1 GB", ours.seconds <= 10 and ours.peak <= GB
    )


def catalogue(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_catalogue)
    met = ours.seconds <= 10 and ours.peak <= GB
    yield Row("Catalogue of order 6 with IFR verdicts", ours, ours.value == (16143, 520), "10 s; 1 GB", met)


def estimate(inputs: Path) -> Iterator[Row]:
    ours = measure_both(_estimate, 30, 100_000)
    yield Row("Estimate, 30×30 grid, 100,000 samples", ours, ours.value, "1 GB", ours.peak <= GB)


def _mixed_laws(n: int) -> ms.Independent:
    from scipy import stats

    kinds = [stats.lognorm, stats.weibull_min]
    return ms.Independent([kinds[i % 2](0.5 + i % 7 / 3, scale=1 + i / n) for i in range(n)])


def _near_simulation(result: Any, law: Any, runs: list[int]) -> bool:
    """Whether the result is within five standard errors of consecutive systems simulated from their definition."""
    ranks = law.sample(200_000, seed=0).values.argsort(axis=1).argsort(axis=1)
    fatal = [np.lib.stride_tricks.sliding_window_view(ranks, k, axis=1).max(axis=2).min(axis=1) for k in runs]
    shares = np.zeros(result.shape)
    np.add.at(shares, tuple(fatal), 1 / len(ranks))
    return bool((abs(shares - result.values) <= 5 * np.sqrt((abs(result.values) + 1e-5) / len(ranks))).all())


def _joint(clock: Clock, n: int, mixed: bool) -> bool:
    warm_up()
    with clock:
        law = _mixed_laws(n) if mixed else ms.Exponential(range(1, n + 1))
        joint = ms.joint_signature(ms.consecutive(2, n), ms.consecutive(3, n), lifetimes=law)
    return _near_simulation(joint, law, [2, 3])


def _hundred_laws(clock: Clock) -> bool:
    """With Weibull laws of one shape the order is that of exponentials, for which s_2 has a closed form."""
    from scipy import stats

    warm_up()
    with clock:
        result = ms.signature(ms.consecutive(2, 100), lifetimes=(law := _mixed_laws(100)))
    rates = np.linspace(1, 50, 100)
    weibulls = ms.Independent([stats.weibull_min(3, scale=rate ** (-1 / 3)) for rate in rates])
    first_two = np.outer(rates / rates.sum() / (rates.sum() - rates), rates)
    second = ms.signature(ms.consecutive(2, 100), lifetimes=weibulls).values[1]
    closed = abs(second - np.trace(first_two, 1) - np.trace(first_two, -1)) < 1e-9
    return closed and result.attrs["error"] < 1e-9 and _near_simulation(result, law, [2])


def _verdicts(clock: Clock, n: int) -> bool:
    """Longer runs make the better system, and the witness against IFR must break the definition."""
    warm_up()
    with clock:
        a, b = ms.consecutive(2, n), ms.consecutive(3, n)
        smaller, ifr = ms.is_smaller(a, b, "hr"), ms.preserves(a, "IFR")
    tail, step = run_free_tail(2, n), 1 + Fraction(1, 10**30)
    low, high = (probability(tail, p * step) / probability(tail, p) for p in ifr.witness)
    return bool(smaller) and low < high


def _catalogue(clock: Clock) -> tuple[int, int]:
    warm_up()
    with clock:
        systems, table = ms.coherent_systems(6), ms.catalogue_table(6)
    return len(systems), len(set(map(tuple, table["signature"].values)))


def _estimate(clock: Clock, side: int, samples: int) -> bool:
    """Whether the reliability at p = 0.6 is that of a direct simulation, within five of its standard errors."""
    import networkx as nx
    from scipy import sparse, stats

    warm_up()
    ms.estimate_signature(ms.System.from_graph(nx.path_graph(3)), samples=1)
    edges, source, sink = grid_edges(side)
    with clock:
        result = ms.estimate_signature(ms.System.from_graph(nx.Graph(edges), [source, sink]), samples=samples, seed=0)
    estimated = result["estimate"].values @ stats.binom.cdf(np.arange(len(edges)), len(edges), 0.4)
    generator, joined = np.random.default_rng(0), []
    for _ in range(4000):
        working = np.array(edges)[generator.random(len(edges)) < 0.6]
        matrix = sparse.coo_array((np.ones(len(working)), tuple(working.T)), shape=(sink + 1, sink + 1))
        parts = sparse.csgraph.connected_components(matrix, directed=False)[1]
        joined.append(parts[source] == parts[sink])
    return bool(abs(np.mean(joined) - estimated) < 5 * 0.5 / len(joined) ** 0.5)
