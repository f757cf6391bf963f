"""Laws and their margins in words, for a reader who does not write Python."""

from collections.abc import Mapping
from typing import NamedTuple

from mssig.labels import Label
from mssig.lifetimes.margins import Margin
from mssig.lifetimes.tails.standard import Standard

__all__ = ["Words", "margins_in_words"]

# scipy's name of a family: the usual name, and that of its shape if it has one.
_FAMILIES = {
    "expon": ("exponential", ""),
    "weibull_min": ("Weibull", "shape"),
    "gamma": ("gamma", "shape"),
    "lognorm": ("lognormal", "σ"),
    "norm": ("normal", ""),
    "uniform": ("uniform", ""),
    "fisk": ("log-logistic", "shape"),
    "pareto": ("Pareto", "shape"),
    "lomax": ("Lomax", "shape"),
    "gompertz": ("Gompertz", "shape"),
    "rayleigh": ("Rayleigh", ""),
    "invgauss": ("inverse Gaussian", "shape"),
}


class Words(NamedTuple):
    """`whole` ends the sentence "The component lifetimes ...". `by_component` is empty if that says it all."""

    whole: str
    by_component: Mapping[Label, str] = {}


def margins_in_words(margins: Mapping[Label, Margin]) -> Words:
    """Such as "all Weibull with shape 2 and scale 10", or "exponential or Weibull, in 6 different laws"."""
    laws = {margin: Standard(margin.dist) for margin in dict.fromkeys(margins.values())}
    texts = {margin: _with_parameters(law) for margin, law in laws.items()}
    if len(laws) == 1:
        return Words(f"all {next(iter(texts.values()))}")
    families = " or ".join(sorted({_family(law) for law in laws.values()}, key=str.casefold))
    return Words(f"{families}, in {len(laws):,} different laws", {c: texts[margin] for c, margin in margins.items()})


def _family(law: Standard) -> str:
    if law.name is None:
        return "of a given distribution"
    return _FAMILIES[law.name][0] if law.name in _FAMILIES else f"of scipy's family {law.name}"


def _with_parameters(law: Standard) -> str:
    if law.name is None:
        return _family(law)
    if law.name == "uniform":
        return f"uniform from {law.loc:g} to {law.loc + law.scale:g}"
    if law.name == "norm":
        return f"normal with mean {law.loc:g} and standard deviation {law.scale:g}"
    parameters = [f"rate {1 / law.scale:g}" if law.name == "expon" else f"scale {law.scale:g}"]
    if law.shapes:
        shape = _FAMILIES[law.name][1] if law.name in _FAMILIES else "shape"
        parameters.insert(0, f"{shape} {', '.join(f'{value:g}' for value in law.shapes)}")
    shift = f", shifted by {law.loc:g}" if law.loc else ""
    return f"{_family(law)} with {' and '.join(parameters)}{shift}"
