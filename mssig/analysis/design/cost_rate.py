"""The expected cost rate of a system."""

from typing import Any

from mssig.accuracy import Estimate
from mssig.analysis.lifetime.means import mean_lifetime
from mssig.signatures.single import signature
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

__all__ = ["cost_rate"]


def cost_rate(system: System | MultistateSystem, lifetimes: Any) -> Any:
    """The expected number of failed components when the system fails, over its expected lifetime.

    That is ``sum k s_k / E(T)``, with the probability signature s under this law. The result is a float, or an
    array over `level` for a multistate system. One that rests on a sample shows a bound on its standard error.

    Examples
    --------
    >>> from scipy import stats
    >>> round(49 * ms.cost_rate(ms.bridge(), stats.expon()), 9)
    180.0
    """
    masses, life = signature(system, lifetimes=lifetimes), mean_lifetime(system, lifetimes)
    failed = (masses * masses["k"]).sum("k")
    rate, attrs = failed / life, {"method": "mean failures over mean life", "exact": False}
    # The relative errors of the two means add up at worst, however they are correlated.
    of_life = getattr(life, "attrs", {})
    if samples := masses.attrs.get("samples") or of_life.get("samples"):
        spread = (masses * (masses["k"] - failed) ** 2).sum("k") ** 0.5 if "samples" in masses.attrs else 0
        relative = spread / samples**0.5 / failed + of_life.get("standard_error", 0) / life
        attrs |= {"samples": samples, "standard_error": float((rate * relative).max())}
    if rate.ndim:
        return rate.rename("cost_rate").drop_attrs().assign_attrs(attrs)
    return Estimate(rate.item(), attrs) if samples else rate.item()
