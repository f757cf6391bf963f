"""The classical small families."""

from mssig.errors import InputError
from mssig.labels import ByComponent, Components, as_components
from mssig.rationals import Number, as_fraction, as_whole
from mssig.systems.system import System
from mssig.systems.threshold import Threshold, read_weights

__all__ = ["bridge", "k_out_of_n", "parallel", "series", "weighted"]


def k_out_of_n(k: int, n: Components) -> System:
    r"""The system that works when at least k of its n components work (k-out-of-n:G).

    .. math:: \phi(A) = 1 \iff |A| \ge k.

    Parameters
    ----------
    k : int
        How many must work, from 1 to n.
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels.

    Returns
    -------
    System
        It fails at failure number n - k + 1.

    Notes
    -----
    A layer of the diagram has at most min(k, n - k + 1) nodes, besides the two constants.

    References
    ----------
    Birnbaum, Z. W., Esary, J. D. and Saunders, S. C. (1961). Multi-component systems and structures and their
    reliability. *Technometrics* 3, 55–77.

    Examples
    --------
    >>> ms.k_out_of_n(2, 3)
    ms.System.from_paths([[1, 2], [1, 3], [2, 3]])
    """
    components = as_components(n)
    return System(Threshold(dict.fromkeys(components, 1), as_whole(k, "k", 1, len(components))))


def series(n: Components) -> System:
    r"""The system that works when all its n components work.

    .. math:: \phi(A) = 1 \iff |A| = n.

    Parameters
    ----------
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels.

    Returns
    -------
    System
        The n-out-of-n system, which fails at the first failure.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Examples
    --------
    >>> ms.series(["pump", "valve"])
    ms.System.from_paths([['pump', 'valve']])
    """
    components = as_components(n)
    return k_out_of_n(len(components), components)


def parallel(n: Components) -> System:
    r"""The system that works when any of its n components works.

    .. math:: \phi(A) = 1 \iff A \ne \emptyset.

    Parameters
    ----------
    n : int or iterable of labels
        The number of components, which are then 1..n, or their labels.

    Returns
    -------
    System
        The 1-out-of-n system, which fails at the last failure.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Examples
    --------
    >>> ms.parallel(2) == ms.series(2).dual()
    True
    """
    return k_out_of_n(1, n)


def bridge() -> System:
    r"""The five-component bridge, with component 3 across it.

    .. math:: \phi(x) = \max(x_1 x_2,\ x_4 x_5,\ x_1 x_3 x_5,\ x_2 x_3 x_4),

    where :math:`x_i` is 1 if component i works and 0 if not.

    Returns
    -------
    System
        The bridge on the components 1..5.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Examples
    --------
    >>> ms.bridge()
    ms.System.from_paths([[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]])
    """
    return System.from_paths([[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]])


def weighted(weights: ByComponent[Number], threshold: Number) -> System:
    r"""The system that works when the weights of the working components sum to at least the threshold.

    .. math:: \phi(A) = 1 \iff \sum_{i \in A} w_i \ge t.

    Parameters
    ----------
    weights : mapping or sequence of numbers
        The weights :math:`w_i`, none negative: by component, or a sequence for 1..n. Numbers are exact: 0.1 means
        1/10.
    threshold : number
        The threshold :math:`t`, above 0 and at most the total weight.

    Returns
    -------
    System
        The weighted k-out-of-n system.

    Notes
    -----
    A layer of the diagram has at most one node for each partial sum below the threshold. For whole weights, that
    makes at most :math:`n t` nodes in all.

    References
    ----------
    Wu, J.-S. and Chen, R.-J. (1994). An algorithm for computing the reliability of weighted-k-out-of-n systems. *IEEE
    Transactions on Reliability* 43, 327–328.

    Examples
    --------
    >>> ms.weighted([0.1, 0.2, 0.3], 0.3)
    ms.System.from_paths([[3], [1, 2]])
    """
    exact = read_weights(weights, "weight")
    needed = as_fraction(threshold, "The threshold")
    total = sum(exact.values())
    if not 0 < needed <= total:
        raise InputError(
            f"The system is constant: the threshold {threshold} must be above 0 and at most the total weight {total}."
        )
    return System(Threshold(exact, needed))
