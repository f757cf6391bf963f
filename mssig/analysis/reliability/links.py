"""Why a system with unreliable links is down: because of its components, or because of its links."""

import numpy as np
import xarray as xr

from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept, through_links
from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.diagrams.weights import node_weights
from mssig.errors import InputError
from mssig.lifetimes.working_sets import blocks, rows_of
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import state_probability
from mssig.systems.system import diagram_of

__all__ = ["split_unreliability"]

# A layer rounds the weights of a link, the weights of two nodes, and a product and a sum with their difference.
_ROUNDINGS_PER_LAYER = 16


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
    Each case costs two sweeps of the decision diagram, and five in floats. Floats state their error, and ``links`` is
    no difference of the other two, so it keeps its digits when the links are nearly perfect.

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

    # Lemma 1 of Khanjari Sadegh. The first sum is the unreliability with perfect links.
    not_counting, counting = through_links(system, failed, working)
    failed = failed.astype(counting.dtype)  # a link that is a float makes them all floats
    working = working.astype(counting.dtype)
    total = state_probability(system.system, not_counting, counting, FALSE)
    of_components = state_probability(system.system, failed, working, FALSE)
    if total.dtype == object:  # fractions lose nothing in a subtraction
        of_links = np.asarray(total - of_components, dtype=object)
    else:
        of_links = _lost_to_links(system, failed, working)

    attrs = swept(total, _ROUNDINGS_PER_LAYER * system.n).attrs
    parts = {"components": of_components, "links": of_links, "total": total}
    arrays = {name: xr.DataArray(values, given.coords, given.dims, name, attrs) for name, values in parts.items()}
    return xr.Dataset(arrays, attrs=attrs)


def _lost_to_links(system: ProbabilisticSystem, failed: Array, working: Array) -> Array:
    """The second sum, with no subtraction of the first, so that it keeps its digits.

    Let the links fail one at a time, in the order of the layers. The system is lost to link i if that link is down,
    its component works, and that component is critical, with the earlier links in play and the later ones perfect.
    """
    diagram = diagram_of(system.system)
    rows = rows_of(system.components, diagram)
    link_fails = np.array([float(1 - link) for link in system.links.values()])
    shape = failed.shape[1:]
    # Axes: layer, value, case.
    perfect = np.stack([failed, working], axis=1).reshape(system.n, 2, -1)[rows]
    linked = np.stack(through_links(system, failed, working), axis=1).reshape(system.n, 2, -1)[rows]
    cut_off = perfect[:, 1] * link_fails[rows, None]

    # Upwards, for each node: the probabilities that it leads to FALSE and to TRUE with perfect links, and that it
    # leads to TRUE with them and to FALSE with the real ones. Axes: node, case.
    lost = np.empty(perfect.shape[2])
    for cases in blocks(len(lost), 3 * diagram.width):
        downs = node_weights(diagram, perfect[:, :, cases], FALSE)
        ups = node_weights(diagram, perfect[:, :, cases], TRUE)
        below = np.zeros((2, len(lost[cases])))
        for depth, down, up in zip(reversed(range(system.n)), downs, ups, strict=False):
            low, high = diagram.layers[depth]
            critical = np.where(up[high] < down[low], up[high] - up[low], down[low] - down[high])
            later = linked[depth, 0, cases] * below[low] + linked[depth, 1, cases] * below[high]
            below = cut_off[depth, cases] * np.maximum(critical, 0) + later
        lost[cases] = below[diagram.root]
    return np.minimum(lost, 1).reshape(shape)
