"""The classical small families."""

from typing import Any

from mssig.errors import InputError
from mssig.labels import Components, as_components
from mssig.rationals import as_fraction, as_whole
from mssig.systems.system import System
from mssig.systems.threshold import Threshold, read_weights

__all__ = ["bridge", "k_out_of_n", "parallel", "series", "weighted"]


def k_out_of_n(k: int, n: Components) -> System:
    """The system that works when at least k of its n components work (k-out-of-n:G).

    Examples
    --------
    >>> ms.k_out_of_n(2, 3)
    ms.System.from_paths([[1, 2], [1, 3], [2, 3]])
    """
    components = as_components(n)
    return System(Threshold(dict.fromkeys(components, 1), as_whole(k, "k", 1, len(components))))


def series(n: Components) -> System:
    """The system that works when all its n components work.

    Examples
    --------
    >>> ms.series(["pump", "valve"])
    ms.System.from_paths([['pump', 'valve']])
    """
    components = as_components(n)
    return k_out_of_n(len(components), components)


def parallel(n: Components) -> System:
    """The system that works when any of its n components works.

    Examples
    --------
    >>> ms.parallel(2) == ms.series(2).dual()
    True
    """
    return k_out_of_n(1, n)


def bridge() -> System:
    """The five-component bridge, with component 3 across it.

    Examples
    --------
    >>> ms.bridge()
    ms.System.from_paths([[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]])
    """
    return System.from_paths([[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]])


def weighted(weights: Any, threshold: Any) -> System:
    """The system that works when the weights of the working components sum to at least the threshold.

    `weights` is a mapping by component, or a sequence for 1..n. Numbers are exact: 0.1 means 1/10.

    Examples
    --------
    >>> ms.weighted([0.1, 0.2, 0.3], 0.3)
    ms.System.from_paths([[3], [1, 2]])
    """
    exact, needed = read_weights(weights, "weight"), as_fraction(threshold, "The threshold")
    if not 0 < needed <= (total := sum(exact.values())):
        raise InputError(
            f"The system is constant: the threshold {threshold} must be above 0 and at most the total weight {total}."
        )
    return System(Threshold(exact, needed))
