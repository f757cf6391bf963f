"""Probability signatures: the law of the failure numbers under any law of the lifetimes, without the q tensor."""

from collections.abc import Callable, Sequence
from typing import Any

from mssig import limits
from mssig.accuracy import Measured
from mssig.lifetimes.failure_orders.walk import TWO_AT_A_TIME
from mssig.lifetimes.law import diagrams_on, route_of
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.signatures.arrays import counted
from mssig.systems.system import System

__all__ = ["probability_signature"]


def probability_signature(
    systems: Sequence[System], lifetimes: Lifetimes, structural: Callable[..., Any], *, tail: bool, exact: bool
) -> Measured:
    """The masses or the tail of the failure numbers of systems that share their components, under a law.

    Axis j is the failure number of system j. ``structural(*systems)`` is the same table of the structures alone.
    """
    law = as_law(lifetimes, systems[0].components)
    route = route_of(law, exact=exact)
    if law.exchangeable:
        # Here q = q0 (Marichal et al., equation 2), so equation (3) counts sets, and the law drops out.
        if law.n > systems[0].n:
            systems = [system.with_components(law.components) for system in systems]
        return counted(structural(*systems), "the signature", exact)

    # P(k, l) = sum_{|A| = n-k} sum_{|B| = n-l} q(A, B) φ1(A) φ2(B)   (equation 3), summed by the law's own route.
    instead = TWO_AT_A_TIME if len(systems) > 2 else None
    limits.check("tensor_entries", (law.n + 1) ** len(systems), "The joint signature has {} entries", instead)
    return route.failure_numbers(diagrams_on(law, systems), tail=tail, exact=exact)
