"""Figures for publication. Each function takes ``ax=``, returns the axes, and changes no global setting."""

from mssig.plot.bars import importance, signature
from mssig.plot.curves import hazard, reliability, samaniego, state_probabilities
from mssig.plot.heat_maps import joint_signature, quality, survival_signature
from mssig.plot.journal import figure, save, style
from mssig.plot.networks import hasse
from mssig.plot.structures import system
from mssig.plot.surfaces import joint_reliability, residual

__all__ = [
    "figure",
    "hasse",
    "hazard",
    "importance",
    "joint_reliability",
    "joint_signature",
    "quality",
    "reliability",
    "residual",
    "samaniego",
    "save",
    "signature",
    "state_probabilities",
    "style",
    "survival_signature",
    "system",
]
