"""Every figure, for a small and for a large system. ``python -m tests.plot.gallery FOLDER`` writes them to look at."""

import sys
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import stats

import mssig as ms

AWKWARD = ["=1+1", "a_b & 50%", "$x$", "<b>", "_a label that is much longer than any figure has room for"]


@cache
def figures(n):
    """Functions of ``ax=``, by name. q has 4^n entries, so its large case is that of 9 components."""
    if n == 5:
        a, b, vote = ms.bridge(), ms.System.from_expression("1 & (2 | 3) | 4 & 5"), ms.k_out_of_n(2, 3)
        graph = nx.MultiGraph([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t"), ("a", "b"), ("a", "b")])
        network, hasse = (
            ms.System.from_graph(graph, ["s", "t"]),
            dict(zip("ABCDE", ms.coherent_systems(3), strict=True)),
        )
    else:
        a, b, vote = ms.consecutive(3, n), ms.consecutive(2, n), ms.k_out_of_n(3 * n // 4, n)
        network = ms.System.from_graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)), [0, 35])
        hasse = ms.coherent_systems(4)
    plant, rates = ms.MultistateSystem.from_levels([a | b, a & b]), ms.Exponential(range(1, n + 1))
    odd = ms.System.from_paths([AWKWARD[:2], AWKWARD[2:], AWKWARD[1:3]]) & ms.parallel(max(n - 5, 1))
    types = {"odd": range(1, n + 1, 2), AWKWARD[1]: range(2, n + 1, 2)}
    times = [np.linspace(0, 1 if n == 5 else 0.015, 12)] * 2
    unequal = ms.decompose_reliability(a, b, times=times, lifetimes=rates)
    iid = ms.IID(stats.expon(), n)
    few, plot = ms.Exponential(range(1, 1 + min(n, 9))), ms.plot
    return {
        "signature": partial(plot.signature, a),
        "signatures": partial(plot.signature, {"structure": a, "probability": ms.signature(a, lifetimes=rates)}),
        "awkward signatures": partial(plot.signature, dict(zip(AWKWARD, [a, b, vote, a | b, a & b], strict=True))),
        "logarithmic": partial(plot.signature, plant, log=True),
        "estimate": partial(plot.signature, ms.estimate_signature(a, samples=500, seed=0)),
        "joint signature": partial(plot.joint_signature, a, b, names=AWKWARD[2::2]),
        "levels": partial(plot.joint_signature, plant),
        "q(A,B)": partial(plot.quality, few),
        "q(A,B) named": partial(plot.quality, ms.joint_relative_quality(ms.Exponential([1, 2, 3]), exact=True)),
        "exchangeable q": partial(plot.quality, iid),
        "q(A)": partial(plot.quality, ms.relative_quality(few)),
        "joint reliability": partial(plot.joint_reliability, unequal),
        "residual": partial(plot.residual, unequal),
        "no residual": partial(plot.residual, ms.decompose_reliability(a, b, times=times, lifetimes=stats.expon())),
        "reliability": partial(plot.reliability, {"a": a, "vote": vote}),
        "survival functions": partial(plot.reliability, a, vote, lifetimes=stats.weibull_min(2, scale=1e6)),
        "hazard": partial(plot.hazard, {"a": a, "vote": vote}),
        "hazard rates": partial(plot.hazard, plant, lifetimes=rates),
        "samaniego": partial(plot.samaniego, a, b),
        "survival signature": partial(plot.survival_signature, a, types=types),
        "one type": partial(plot.survival_signature, plant),
        "states": partial(plot.state_probabilities, plant, lifetimes=rates),
        "many states": partial(
            plot.state_probabilities,
            ms.MultistateSystem.from_capacities([1] * n, range(1, n + 1, 1 + n // 12)),
            lifetimes=rates,
        ),
        "importance": partial(plot.importance, ms.birnbaum(odd, 0.9), ms.barlow_proschan(odd)),
        "hasse": partial(plot.hasse, hasse, "hr"),
        "awkward hasse": partial(plot.hasse, dict(zip(AWKWARD, [a, b, vote, a | b, a & b], strict=True))),
        "awkward network": partial(plot.system, nx.relabel_nodes(nx.wheel_graph(n), dict(enumerate(AWKWARD)))),
        "system levels": partial(plot.system, plant),
        "network": partial(plot.system, network),
        "system": partial(plot.system, a),
        "awkward system": partial(plot.system, odd),
        "vote": partial(plot.system, ms.series(["pump"]) & vote | ms.series(["spare", "valve"])),
    }


if __name__ == "__main__":
    for n in (5, 60):
        for i, (name, draw) in enumerate(figures(n).items()):
            ms.plot.save(draw(ax=ms.plot.figure(pyplot=False)[1]), Path(sys.argv[1], f"{n}-{i:02} {name}.png"), dpi=130)
