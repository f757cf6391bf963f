"""The catalogue of coherent systems as a table of signatures and ageing verdicts."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import xarray as xr

from mssig.analysis.orders.ageing import preserves, quick_ifr_test
from mssig.diagrams.diagram import Array
from mssig.signatures.mixed import Signature
from mssig.signatures.single import binomials
from mssig.systems.families.catalogue import catalogue_counts, catalogue_paths

__all__ = ["catalogue_signatures", "catalogue_table"]


def catalogue_table(n: int) -> xr.Dataset:
    """The coherent systems of order n, up to 6, with their signatures and ageing verdicts.

    Returns
    -------
    Dataset
        Over `system`, the place in ``coherent_systems(n)``: the minimal `paths` as text, the `signature` (also
        over `k`), whether it preserves `IFR` and `DFR`, and the answer of `quick_ifr_test`.

    Examples
    --------
    >>> table = ms.catalogue_table(3)
    >>> table.paths[~table.IFR].item()
    '{1} {2, 3}'
    """
    signatures, rows = catalogue_signatures(n)
    paths = [" ".join(f"{{{str(path)[1:-1]}}}" for path in own) for own in catalogue_paths(n)]
    columns = {
        "paths": ("system", np.array(paths, dtype=object)),
        "signature": (("system", "k"), np.array(signatures, dtype=object)[rows]),
        "IFR": ("system", np.array([bool(preserves(s, "IFR")) for s in signatures])[rows]),
        "DFR": ("system", np.array([bool(preserves(s, "DFR")) for s in signatures])[rows]),
        "quick_ifr_test": ("system", np.array([quick_ifr_test(s) for s in signatures], dtype=object)[rows]),
    }
    coords = {"system": np.arange(len(rows)), "k": np.arange(1, n + 1)}
    return xr.Dataset(columns, coords=coords, attrs={"method": "exact count", "exact": True})


def catalogue_signatures(n: int) -> tuple[list[Signature], Array]:
    """The distinct signatures of the catalogue, and the place among them of each system's."""
    distinct, rows = np.unique(catalogue_counts(n), axis=0, return_inverse=True)
    tails = (map(Fraction, counts[::-1], binomials(int(n))) for counts in distinct.tolist())
    return [tuple(before - after for before, after in pairwise(tail)) for tail in tails], rows
