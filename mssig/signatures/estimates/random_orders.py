"""Estimates of signatures from random failure orders, for systems past exact reach."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from math import prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.rationals import as_whole
from mssig.seeds import Seed, reportable_seed
from mssig.signatures.arrays import failure_dims, indexed
from mssig.signatures.estimates.samplers import each_failure, fewest_working, joint_failure, sample_width
from mssig.signatures.estimates.sampling import proportions, tally
from mssig.signatures.types import Types, check_table, read_types
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.system import System

__all__ = ["estimate_joint_signature", "estimate_signature", "estimate_survival_signature"]

_SAMPLES = 10_000  # no standard error is then above 0.005
_ENTRY_BYTES = 48  # the count, the estimate, its standard error and three intermediate floats


def estimate_signature(
    system: System | MultistateSystem, *, samples: int = _SAMPLES, seed: Seed = None, executor: Executor | None = None
) -> xr.Dataset:
    r"""An estimate of `signature`, from failure orders drawn at random. No decision diagram is needed.

    If the k-th failure fails the system in :math:`N_k` of N orders, the estimate and its standard error are

    .. math::

        \hat s_k = \frac{N_k}{N}, \qquad \sqrt{\frac{\tilde s_k (1 - \tilde s_k)}{N + 4}}
        \quad \text{with} \quad \tilde s_k = \frac{N_k + 2}{N + 4}.

    Parameters
    ----------
    system : System or MultistateSystem
        A multistate system gives one result for each level, along a first dimension `level`.
    samples : int, default 10000
        The number of samples.
    seed : int or numpy.random.Generator, optional
        A whole number gives the same result with any executor. The one used is recorded in ``attrs``.
    executor : concurrent.futures.Executor, optional
        Batches of samples are spread over it.

    Returns
    -------
    xarray.Dataset
        `estimate` and `standard_error`, over `k` = 1..n. The standard error is Agresti and Coull's, which counts
        two more hits and two more misses, so an entry that was never seen does not look certain.

    Notes
    -----
    One order costs a union-find pass over a network, or about log2(n) evaluations of any other structure.

    References
    ----------
    Agresti, A. and Coull, B. A. (1998). Approximate is better than "exact" for interval estimation of binomial
    proportions. *The American Statistician* 52, 119–126.

    Examples
    --------
    >>> result = ms.estimate_signature(ms.bridge(), samples=100_000, seed=1)
    >>> result.estimate.values.round(1).tolist()
    [0.0, 0.2, 0.6, 0.2, 0.0]
    """
    levels = binary_systems([system])
    samples = as_whole(samples, "samples")
    seed = reportable_seed(seed)
    shape = (len(levels), levels[0].n)
    counts = tally(partial(each_failure, levels), prod(shape), samples, sample_width(levels), seed, executor)
    return proportions(_by_level(system, counts.reshape(shape), ["k"], 1, "signature"), samples, seed)


def estimate_joint_signature(
    *systems: System | MultistateSystem, samples: int = _SAMPLES, seed: Seed = None, executor: Executor | None = None
) -> xr.Dataset:
    r"""An estimate of `joint_signature`, from failure orders drawn at random. No decision diagram is needed.

    If failure number :math:`k_j` fails system j, for every j, in :math:`N_{k_1, \dots, k_m}` of N orders,

    .. math:: \hat s_{k_1, \dots, k_m} = N_{k_1, \dots, k_m} / N.

    Parameters
    ----------
    *systems : System or MultistateSystem
        They live on the union of their components. A multistate system stands for its levels, with level 1 on the
        first of its axes.
    samples : int, default 10000
        The number of samples.
    seed : int or numpy.random.Generator, optional
        A whole number gives the same result with any executor. The one used is recorded in ``attrs``.
    executor : concurrent.futures.Executor, optional
        Batches of samples are spread over it.

    Returns
    -------
    xarray.Dataset
        `estimate` and `standard_error` as in `estimate_signature`, over `k1`, ..., `km` = 1..n.

    Notes
    -----
    One order costs as much as in `estimate_signature`, for each system.

    References
    ----------
    Navarro, J., Samaniego, F. J. and Balakrishnan, N. (2013). Mixture representations for the joint distribution of
    lifetimes of two coherent systems with shared components. *Advances in Applied Probability* 45, 1011–1027.

    Examples
    --------
    >>> result = ms.estimate_joint_signature(ms.series(2), ms.parallel(2), seed=1)
    >>> result.estimate.values.tolist()
    [[0.0, 1.0], [0.0, 0.0]]
    """
    levels = binary_systems(systems)
    samples = as_whole(samples, "samples")
    seed = reportable_seed(seed)
    m = len(levels)
    n = levels[0].n
    instead = "estimate the systems in pairs"
    # With one component the table has one entry, but the number of its axes must be bounded all the same.
    limits.check("tensor_entries", max(n, 2) ** m, f"The joint signature of {m} systems has {{}} entries", instead)
    limits.check_memory(_ENTRY_BYTES * n**m, "The joint signature", instead)
    counts = tally(partial(joint_failure, levels), n**m, samples, sample_width(levels), seed, executor)
    return proportions(indexed(counts.reshape((n,) * m), failure_dims(m), 1, "joint_signature"), samples, seed)


def estimate_survival_signature(
    system: AnySystem,
    *,
    types: Types | None = None,
    samples: int = _SAMPLES,
    seed: Seed = None,
    executor: Executor | None = None,
) -> xr.Dataset:
    r"""An estimate of `survival_signature`, from failure orders drawn at random. No decision diagram is needed.

    A sample is one order for each type, and it serves every entry. With :math:`A_s(i_1, \dots, i_r)` the set of
    :math:`i_j` components from one end of the order of each type j in sample s,

    .. math:: \hat\Phi(i_1, \dots, i_r) = \frac{1}{N} \sum_{s=1}^N \phi(A_s(i_1, \dots, i_r)).

    Parameters
    ----------
    system : System, MultistateSystem or ProbabilisticSystem
        Unreliable links are drawn afresh in each sample.
    types : mapping, optional
        The components of each type, by name. By default all are of one type, `working`.
    samples : int, default 10000
        The number of samples.
    seed : int or numpy.random.Generator, optional
        A whole number gives the same result with any executor. The one used is recorded in ``attrs``.
    executor : concurrent.futures.Executor, optional
        Batches of samples are spread over it.

    Returns
    -------
    xarray.Dataset
        `estimate` and `standard_error` as in `estimate_signature`, over the dimensions of `survival_signature`.

    Notes
    -----
    A sample costs as much as one of a signature, for each combination of the counts of the types other than the
    largest.

    References
    ----------
    Coolen, F. P. A. and Coolen-Maturi, T. (2013). Generalizing the signature to systems with multiple types of
    components. In *Complex Systems and Dependability*, 115–130. Springer. doi:10.1007/978-3-642-30662-4_8

    Examples
    --------
    >>> result = ms.estimate_survival_signature(ms.bridge(), samples=100_000, seed=1)
    >>> result.estimate.values.round(1).tolist()
    [0.0, 0.0, 0.2, 0.8, 1.0, 1.0]
    """
    levels = binary_systems([without_links(system)])
    samples = as_whole(samples, "samples")
    seed = reportable_seed(seed)
    components = levels[0].components
    reserved = ["estimate", "standard_error"]
    if isinstance(system, MultistateSystem):
        reserved.append("level")
    groups = read_types(types, components, reserved)
    check_table(groups, len(levels), _ENTRY_BYTES + 16)  # two more counts, for the running sum
    links = None
    if isinstance(system, ProbabilisticSystem):
        links = np.array(list(system.links.values()), dtype=float)

    # One evaluation serves every count of the last type, so the largest goes last.
    row = {label: i for i, label in enumerate(components)}
    rows_by_type = [np.array([row[label] for label in members], dtype=np.intp) for members in groups.values()]
    largest = int(np.argmax([len(rows) for rows in rows_by_type]))
    rows_by_type.append(rows_by_type.pop(largest))

    # Axes: level, then the working number of each type.
    shape = [len(levels), *(len(rows) + 1 for rows in rows_by_type)]
    width = sample_width(levels) * prod(shape[1:-1])
    limits.check("operations", width * samples, "The samples take {} operations", "use fewer types or samples")
    sampler = partial(fewest_working, levels, rows_by_type, links)
    fewest = tally(sampler, prod(shape), samples, width, seed, executor).reshape(shape)
    # The system works with i of the last type in the samples that need at most i.
    counts = np.moveaxis(fewest.cumsum(axis=-1), -1, largest + 1)
    return proportions(_by_level(system, counts, list(groups), 0, "survival_signature"), samples, seed)


def _by_level(system: object, counts: Array, dims: Sequence[str], first: int, name: str) -> xr.DataArray:
    """Counts whose first axis is the level, labelled. A binary system loses that axis."""
    if not isinstance(system, MultistateSystem):
        return indexed(counts[0], dims, first, name)
    return indexed(counts, ["level", *dims], first, name).assign_coords(level=np.arange(1, system.m + 1))
