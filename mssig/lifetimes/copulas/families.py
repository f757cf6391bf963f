"""The copula families by name. A further family is one file, and one entry here."""

from collections.abc import Callable
from typing import Any

from mssig.lifetimes.copulas.clayton import Clayton
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.fgm import FGM
from mssig.lifetimes.copulas.frank import Frank
from mssig.lifetimes.copulas.gaussian import Gaussian
from mssig.lifetimes.copulas.gumbel import Gumbel

__all__ = ["FAMILIES"]

#: Each takes the parameter and the number of components, and raises `InputError` if they do not go together.
FAMILIES: dict[str, Callable[[Any, int], Coupling]] = {
    "clayton": Clayton,
    "gumbel": Gumbel,
    "frank": Frank,
    "fgm": FGM,
    "gaussian": Gaussian,
}
