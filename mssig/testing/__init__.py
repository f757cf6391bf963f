"""Tools for testing conjectures: Hypothesis strategies and an exhaustive search. Needs ``mssig[testing]``."""

from mssig.testing.structures import coherent_systems, multistate_systems, signatures, system_pairs, systems

__all__ = ["coherent_systems", "multistate_systems", "signatures", "system_pairs", "systems"]
