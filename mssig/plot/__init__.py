"""Figures in a journal style.

Each drawing function takes ``ax=``, stays within the space of that axes, returns it, and changes no global
setting. Without `ax` it makes a `figure` of a size that suits the data.
"""

from mssig.plot.ageing import hazard, samaniego
from mssig.plot.canvas.saving import save
from mssig.plot.canvas.style import figure, style
from mssig.plot.components import importance
from mssig.plot.joint import joint_signature
from mssig.plot.orders import hasse
from mssig.plot.qualities import quality
from mssig.plot.reliabilities import reliability
from mssig.plot.signatures import signature, survival_signature
from mssig.plot.states import state_probabilities
from mssig.plot.structure.drawing import system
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
