"""Why a system with unreliable links is down: because of its components, or because of its links."""

from typing import Any

import numpy as np
import xarray as xr

from mssig.analysis.reliability.at_probabilities import component_probabilities, labelled, through_links
from mssig.diagrams.diagram import FALSE
from mssig.errors import InputError
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import state_probability

__all__ = ["split_unreliability"]


def split_unreliability(system: ProbabilisticSystem, p: Any) -> xr.Dataset:
    """The two sums of Lemma 1 in Khanjari Sadegh (2024), for component reliabilities p as in `reliability`.

    Returns
    -------
    A `Dataset`. `components` is the probability that the working components hold no path. `links` is the
    probability that they hold one and the system is down all the same. `total` is their sum, ``1 - h_a(p)``.

    Examples
    --------
    >>> split = ms.split_unreliability(ms.ProbabilisticSystem(ms.series(2), "1/2"), "1/2")
    >>> [str(split[cause].item()) for cause in ("components", "links", "total")]
    ['3/4', '3/16', '15/16']
    """
    if not isinstance(system, ProbabilisticSystem):
        raise InputError(f"Only a ProbabilisticSystem has links to blame, not {type(system).__name__}.")
    chances, common = component_probabilities(p, system.components, "The probability p")
    working = np.broadcast_to(chances, (system.n, *chances.shape)) if common else chances
    total = state_probability(system.system, *through_links(system, 1 - working, working), FALSE)
    components = state_probability(system.system, 1 - working, working, FALSE).astype(total.dtype)
    parts = {"components": components, "links": np.maximum(total - components, 0 * total), "total": total}
    arrays = {
        name: labelled(np.asarray(values, dtype=total.dtype), p, chances if common else None, "p", name)
        for name, values in parts.items()
    }
    return xr.Dataset(arrays, attrs=arrays["total"].attrs)
