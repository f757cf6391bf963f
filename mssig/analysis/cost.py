"""The expected cost rate of a system."""

from typing import Any

from mssig.analysis.means import mean_lifetime
from mssig.signatures.single import signature
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

__all__ = ["cost_rate"]


def cost_rate(system: System | MultistateSystem, lifetimes: Any) -> Any:
    """The expected number of failed components when the system fails, over its expected lifetime.

    That is ``sum k s_k / E(T)``, with the probability signature s under this law. The result is a float, or an
    array over `level` for a multistate system.

    Examples
    --------
    >>> from scipy import stats
    >>> round(49 * ms.cost_rate(ms.bridge(), stats.expon()), 9)
    180.0
    """
    masses = signature(system, lifetimes=lifetimes)
    rate = (masses * masses["k"]).sum("k") / mean_lifetime(system, lifetimes)
    return rate.rename("cost_rate").assign_attrs(exact=False) if rate.ndim else rate.item()
