"""The catalogue of coherent systems as a table of signatures and ageing verdicts."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

import numpy as np
import xarray as xr

from mssig.analysis.orders.ageing import preservation, quick_ifr_test
from mssig.analysis.orders.ageing_classes import preservable_classes
from mssig.diagrams.diagram import Array
from mssig.signatures.mixed import Signature
from mssig.signatures.single import binomials
from mssig.systems.families.catalogue import catalogue_counts, catalogue_paths

__all__ = ["catalogue_signatures", "catalogue_table"]


def catalogue_table(n: int) -> xr.Dataset:
    """The coherent systems of order n, up to 6, with their signatures and ageing verdicts.

    Parameters
    ----------
    n : int
        The number of components, from 1 to 6.

    Returns
    -------
    xarray.Dataset
        Over ``system``, the place in ``coherent_systems(n)``: the minimal ``paths`` as text, the ``signature`` (also
        over ``k``), whether it preserves ``IFR`` and ``DFR``, and the answer of `quick_ifr_test`.

    Notes
    -----
    Each verdict is decided once for each distinct signature: 520 times for the 16,143 systems of order 6.

    References
    ----------
    Samaniego, F. J. (2007). *System Signatures and their Applications in Engineering Reliability*. Springer.
    doi:10.1007/978-0-387-71797-5

    Examples
    --------
    >>> table = ms.catalogue_table(3)
    >>> table.paths[~table.IFR].item()
    '{1} {2, 3}'
    """
    signatures, rows = catalogue_signatures(n)
    paths = [" ".join(map(_in_braces, system)) for system in catalogue_paths(n)]
    columns = {
        "paths": ("system", np.array(paths, dtype=object)),
        "signature": (("system", "k"), np.array(signatures, dtype=object)[rows]),
    }
    for name, ageing in preservable_classes().items():
        preserved = np.array([bool(preservation(signature, ageing)) for signature in signatures])
        columns[name] = ("system", preserved[rows])
    quick = np.array([quick_ifr_test(signature) for signature in signatures], dtype=object)
    columns["quick_ifr_test"] = ("system", quick[rows])
    coords = {"system": np.arange(len(rows)), "k": np.arange(1, n + 1)}
    return xr.Dataset(columns, coords=coords, attrs={"method": "exact count", "exact": True})


def catalogue_signatures(n: int) -> tuple[list[Signature], Array]:
    """The distinct signatures of the catalogue, and the place among them of each system's."""
    distinct, rows = np.unique(catalogue_counts(n), axis=0, return_inverse=True)
    # Boland's formula: the tail at k is r_{n-k} / C(n, k), with r_i path sets of size i.
    tails = (map(Fraction, counts[::-1], binomials(int(n))) for counts in distinct.tolist())
    return [tuple(before - after for before, after in pairwise(tail)) for tail in tails], rows.ravel()


def _in_braces(path: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, path)) + "}"
