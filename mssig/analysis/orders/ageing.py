"""Whether a system of i.i.d. components inherits their increasing, or decreasing, failure rate."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

from mssig.analysis.orders.criteria import (
    Ranges,
    breach,
    density,
    level_by_level,
    ratio_falls,
    show_ranges,
    show_witness,
)
from mssig.errors import one_of
from mssig.signatures.generating.rational_function import RationalFunction, in_lowest_terms, ring
from mssig.signatures.mixed import Signature, as_signature, path_polynomial
from mssig.verdict import Verdict

__all__ = ["preserves", "quick_ifr_test", "samaniego_function"]


def preserves(system: Any, ageing: str = "IFR") -> Verdict:
    """Whether the system's lifetime is IFR (or DFR) whenever those of its i.i.d. components are.

    That is so exactly when ``p h'(p) / h(p)``, the system's hazard rate over a component's, never rises (for
    DFR, never falls) with the component reliability p. Exact root isolation decides it (Triantafyllou,
    Proposition 6).

    Parameters
    ----------
    system
        A system or a signature. For a multistate system ``details["levels"]`` holds the verdict of each level.
    ageing
        ``"IFR"`` or ``"DFR"``.

    Returns
    -------
    Verdict
        The witness of a "no" is two reliabilities between which the ratio moves the wrong way.
        ``details["ranges"]`` holds every range of p on which the hazard rate of a system of exponential
        components falls (for DFR, rises) with time.

    Examples
    --------
    >>> bool(ms.preserves(ms.k_out_of_n(2, 3), "IFR"))
    True
    >>> ms.preserves(ms.bridge(), "IFR").witness
    (Fraction(1, 11), Fraction(1, 10))
    """
    ageing = one_of(ageing, ("IFR", "DFR"), "The ageing class")
    return level_by_level(lambda level: _preserves(as_signature(level), ageing), system)


def samaniego_function(system: Any) -> RationalFunction:
    """Samaniego's h(x): the system's hazard rate over a component's, at the odds x that a component has failed.

    IFR is preserved exactly when it never falls on x > 0 (Triantafyllou, Proposition 6). `system` is a binary
    system or a signature.

    Examples
    --------
    >>> h = ms.samaniego_function(ms.parallel(2))
    >>> h, h("1/2")
    (2x / (1 + 2x), Fraction(1, 2))
    """
    signature = as_signature(system)
    above, below = _hazards(signature)
    # The odds of failure are the reciprocal of the odds of working, and both polynomials have degree n at most.
    parts = (above.numer() * below.denom()).coeffs(), (below.numer() * above.denom()).coeffs()
    return in_lowest_terms(*(ring("x").from_dict({(len(signature) - i,): c for i, c in enumerate(p)}) for p in parts))


def quick_ifr_test(system: Any) -> Literal["not preserved", "inconclusive"]:
    """Triantafyllou's Proposition 7, which reads only the last two non-zero places of the signature.

    With n0 the size of the smallest path set and ``i0 = n - n0``, IFR is not preserved if
    ``s[i0] > n0 s[i0 + 1]``. Otherwise the test says nothing, and `preserves` decides.

    Examples
    --------
    >>> ms.quick_ifr_test(ms.consecutive(2, 5)), ms.quick_ifr_test(ms.consecutive(2, 4))
    ('not preserved', 'inconclusive')
    """
    signature = as_signature(system)
    i0 = max(k for k, mass in enumerate(signature) if mass)
    return "not preserved" if i0 and signature[i0 - 1] > (len(signature) - i0) * signature[i0] else "inconclusive"


def _hazards(signature: Signature) -> tuple[Any, Any]:
    """Two polynomials in the odds of working whose quotient is ``p h'(p) / h(p)``."""
    paths = path_polynomial(signature)
    return density(paths, len(signature)).left_shift(1), paths


@lru_cache(maxsize=128)  # neighbours in the catalogue share a few signatures
def _breach(signature: Signature, ageing: str) -> tuple[tuple[Fraction, ...], Ranges] | None:
    return breach((1 if ageing == "IFR" else -1) * ratio_falls(*_hazards(signature)), 2)


def _preserves(signature: Signature, ageing: str) -> Verdict:
    wrong = "falls" if ageing == "IFR" else "rises"
    if (found := _breach(signature, ageing)) is None:
        reason = f"The system preserves {ageing}: its hazard rate over a component's never {wrong} with time."
        return Verdict(True, reason, details={"ranges": ()})
    witness, ranges = found
    reason = (
        f"The system does not preserve {ageing}: with exponential components its hazard rate {wrong} with time "
        f"while their reliability is in {show_ranges(ranges)}, such as {show_witness(witness[::-1])}."
    )
    return Verdict(False, reason, witness=witness, details={"ranges": ranges})
