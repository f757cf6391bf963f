"""Why a system with unreliable links is down: because of its components, or because of its links."""

import numpy as np
import xarray as xr

from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept, through_links
from mssig.diagrams.diagram import FALSE
from mssig.errors import InputError
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import state_probability

__all__ = ["split_unreliability"]


def split_unreliability(system: ProbabilisticSystem, p: Probabilities) -> xr.Dataset:
    r"""The probability that a system with unreliable links is down, split by its cause.

    With :math:`X` the set of working components, and :math:`\phi_a(A)` the probability that the system works with
    those in :math:`A`:

    .. math::

        1 - h_a(p) = \sum_{\phi(A) = 0} \Pr(X = A) + \sum_{\phi(A) = 1} (1 - \phi_a(A)) \Pr(X = A)

    Parameters
    ----------
    system
        A system with unreliable links.
    p
        The components' reliabilities, in any form that `reliability` takes. Fractions give fractions.

    Returns
    -------
    xarray.Dataset
        ``components`` is the first sum, the probability that the working components hold no path. ``links`` is the
        second, the probability that they hold one and the system is down all the same. ``total`` is both.

    Notes
    -----
    Each case costs two sweeps of the decision diagram.

    References
    ----------
    Khanjari Sadegh, M. (2024). A probabilistic model for the structure functions of coherent systems.
    doi:10.22067/smps.2024.45575. Lemma 1.

    Examples
    --------
    >>> split = ms.split_unreliability(ms.ProbabilisticSystem(ms.series(2), "1/2"), "1/2")
    >>> [str(split[cause].item()) for cause in ("components", "links", "total")]
    ['3/4', '3/16', '15/16']
    """
    if not isinstance(system, ProbabilisticSystem):
        raise InputError(f"Only a ProbabilisticSystem has links to blame, not {type(system).__name__}.")
    given = GivenProbabilities.read(p, system.components, "p")
    working = given.by_component
    failed = 1 - working

    # Lemma 1 of Khanjari Sadegh. The first sum is the unreliability with perfect links, and the second is the rest.
    total = state_probability(system.system, *through_links(system, failed, working), FALSE)
    of_components = state_probability(system.system, failed, working, FALSE).astype(total.dtype)
    of_links = np.asarray(total - of_components, dtype=total.dtype)
    if total.dtype != object:
        of_links = np.maximum(of_links, 0)  # rounding can leave it just below 0

    attrs = swept(total, None).attrs
    parts = {"components": of_components, "links": of_links, "total": total}
    arrays = {name: xr.DataArray(values, given.coords, given.dims, name, attrs) for name, values in parts.items()}
    return xr.Dataset(arrays, attrs=attrs)
