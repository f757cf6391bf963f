"""Tools for testing conjectures: an exhaustive search, and Hypothesis strategies, which need ``mssig[testing]``."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mssig.testing.search import find_counterexample

if TYPE_CHECKING:
    from mssig.testing.laws import lifetimes
    from mssig.testing.structures import coherent_systems, multistate_systems, signatures, system_pairs, systems

__all__ = [
    "coherent_systems",
    "find_counterexample",
    "lifetimes",
    "multistate_systems",
    "signatures",
    "system_pairs",
    "systems",
]


def __getattr__(name: str) -> Any:
    """Load a strategy, and with it Hypothesis, on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        import_module("hypothesis")
    except ModuleNotFoundError:
        message = f"The strategy mssig.testing.{name} needs Hypothesis. Install it with the extra: mssig[testing]."
        raise ModuleNotFoundError(message, name="hypothesis") from None
    module = "laws" if name == "lifetimes" else "structures"
    return getattr(import_module(f"{__name__}.{module}"), name)


def __dir__() -> list[str]:
    return __all__
