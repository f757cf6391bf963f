"""The classical small families."""

from collections.abc import Iterable
from typing import TypeAlias

from mssig.diagrams.formula import Circuit
from mssig.errors import InputError
from mssig.labels import ByComponent, Label, as_components, as_label, natural_key
from mssig.rationals import Number, as_whole
from mssig.systems.amounts import as_amount
from mssig.systems.system import System, source_of
from mssig.systems.threshold import Threshold, read_weights, rounding_of

__all__ = ["bridge", "k_out_of_n", "parallel", "series", "weighted"]

#: A number n for the components 1..n, or labels and whole systems.
Members: TypeAlias = int | Iterable[Label | System]


def k_out_of_n(k: int, n: Members) -> System:
    r"""The system that works when at least k of its n components work (k-out-of-n:G).

    .. math:: \phi(A) = 1 \iff |A| \ge k.

    Parameters
    ----------
    k : int
        How many must work, from 1 to n.
    n : int or iterable of labels and systems
        The number of components, which are then 1..n, or the members. A `System` counts as one member, and members
        that have a label in common share that component.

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
    members = _members(n)
    needed = as_whole(k, "k", 1, len(members))
    labels = [member for member in members if not isinstance(member, System)]
    if len(labels) == len(members):
        return System(Threshold(dict.fromkeys(labels, 1), needed))
    circuit = Circuit()
    inputs = [circuit.include(source_of(m)) if isinstance(m, System) else circuit.variable(m) for m in members]
    components = dict.fromkeys(label for member in members for label in _labels_of(member))
    return System(circuit.formula(circuit.at_least(needed, inputs)), list(components))


def series(n: Members) -> System:
    r"""The system that works when all its n components work.

    .. math:: \phi(A) = 1 \iff |A| = n.

    Parameters
    ----------
    n : int or iterable of labels and systems
        The number of components, which are then 1..n, or the members. A `System` counts as one member, and members
        that have a label in common share that component.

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
    >>> ms.series([ms.parallel(["a", "b"]), "valve"])
    ms.System.from_paths([['a', 'valve'], ['b', 'valve']])
    """
    members = _members(n)
    return k_out_of_n(len(members), members)


def parallel(n: Members) -> System:
    r"""The system that works when any of its n components works.

    .. math:: \phi(A) = 1 \iff A \ne \emptyset.

    Parameters
    ----------
    n : int or iterable of labels and systems
        The number of components, which are then 1..n, or the members. A `System` counts as one member, and members
        that have a label in common share that component.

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
        1/10, ``1 / 3`` a third, and ``0.1 + 0.2`` 3/10. If a float has no such reading, like ``2**0.5``, a sum within
        rounding of the threshold reaches it.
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
    needed = as_amount(threshold, "The threshold") * (1 - rounding_of(weights, threshold))
    total = sum(exact.values())
    if not 0 < needed <= total:
        raise InputError(
            f"The system is constant: the threshold {threshold} must be above 0 and at most the total weight {total}."
        )
    return System(Threshold(exact, needed))


def _members(n: Members) -> list[Label | System]:
    """The checked members, in the order given; those of a set in natural order."""
    if isinstance(n, str | bytes) or not isinstance(n, Iterable):
        return list(as_components(n))
    members = [member if isinstance(member, System) else as_label(member) for member in n]
    labels = [member for member in members if not isinstance(member, System)]
    if labels or not members:
        as_components(labels)  # which refuses none at all, and a label that is listed twice
    if isinstance(n, set | frozenset):
        members.sort(key=lambda member: [natural_key(label) for label in _labels_of(member)])
    return members


def _labels_of(member: Label | System) -> tuple[Label, ...]:
    return member.components if isinstance(member, System) else (member,)
