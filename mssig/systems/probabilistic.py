"""Systems whose components reach the structure through unreliable links (Khanjari Sadegh, 2024)."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import TypeAlias

from mssig.labels import ByComponent, Label, as_labels, by_component, check_known, show_set
from mssig.rationals import Number, show_number
from mssig.systems.display import SPELLED_OUT, described
from mssig.systems.multistate import MultistateSystem, as_system
from mssig.systems.probability import as_probabilities, state_probability
from mssig.systems.system import Immutable, System

__all__ = ["AnySystem", "ProbabilisticSystem", "without_links"]


class ProbabilisticSystem(Immutable):
    r"""A system in which a component counts only while it works and so does its own link.

    Links work independently of one another and of the components. Calling the system with the set of working
    components gives the probability that it works,

    .. math:: \phi_a(x) = h(a_1 x_1, \dots, a_n x_n),

    where :math:`h` is the reliability function of the structure, and :math:`x_i` is 1 if component i works and 0 if
    not. It has a `survival_signature` and a `reliability`, but no Samaniego signature.

    Parameters
    ----------
    system : System
        The binary structure.
    links : number, mapping or sequence
        The probability :math:`a_i` that each component's link works: a mapping, a sequence in component order, or one
        number for all. Fractions and text such as ``"9/10"`` give exact results, and floats give floats.

    Attributes
    ----------
    system : System
        The structure without its links.

    Notes
    -----
    A call costs one pass over the structure's diagram.

    References
    ----------
    Khanjari Sadegh, M. (2024). A probabilistic model for the structure functions of coherent systems. *Stochastic
    Models in Probability and Statistics*. doi:10.22067/smps.2024.45575

    Examples
    --------
    >>> linked = ms.ProbabilisticSystem(ms.parallel(2), {1: "1/2", 2: "2/3"})
    >>> linked({1}), linked({1, 2})
    (Fraction(1, 2), Fraction(5, 6))
    """

    system: System
    _links: dict[Label, Fraction | float]
    _why_not_binary = (
        "A system with unreliable links has no Samaniego signature: the order in which its components fail does "
        "not settle when it fails, and it may be down while they all work. Use ms.survival_signature, or take "
        "the structure without links from .system."
    )

    def __init__(self, system: System, links: Number | ByComponent[Number]) -> None:
        components = as_system(system).components
        if isinstance(links, str) or not isinstance(links, Iterable):
            links = [links] * len(components)
        given = zip(components, by_component(links, components, "links"), strict=True)
        chances = {c: as_probabilities([a], f"The link probability of component {c!r}").item(0) for c, a in given}
        vars(self).update(system=system, _links=chances)

    @property
    def links(self) -> Mapping[Label, Fraction | float]:
        """The probability that each component's link works."""
        return MappingProxyType(self._links)

    @property
    def components(self) -> tuple[Label, ...]:
        """The labels, integers or strings."""
        return self.system.components

    @property
    def n(self) -> int:
        """The number of components."""
        return self.system.n

    def __call__(self, working: Iterable[Label]) -> Fraction | float:
        labels = set(as_labels(working, "The working set"))
        check_known(labels, self.components, "The working set")
        # The zero of a float is a float, so that the result has one type whichever components work.
        reaching = [a if label in labels else 0 * a for label, a in self._links.items()]
        chances = as_probabilities(reaching, "A link")
        return state_probability(self.system, 1 - chances, chances).item()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ProbabilisticSystem):
            return NotImplemented
        return self._links == other._links and self.system == other.system

    def __hash__(self) -> int:
        return hash((self.system, frozenset(self._links.items())))

    def __repr__(self) -> str:
        if self.n > SPELLED_OUT:
            return f"<ProbabilisticSystem of {self.n} components: {show_set(self.components, 6)}>"
        links = {label: str(a) if isinstance(a, Fraction) else a for label, a in self._links.items()}
        return f"ms.ProbabilisticSystem({self.system!r}, {links})"

    def _repr_html_(self) -> str:
        links = show_set(f"{label}: {show_number(a)}" for label, a in self._links.items())
        return described("System with links", {"": self.system}, links)


AnySystem: TypeAlias = System | MultistateSystem | ProbabilisticSystem


def without_links(system: AnySystem) -> System | MultistateSystem:
    """The structure behind unreliable links, and anything else as it is."""
    return system.system if isinstance(system, ProbabilisticSystem) else system
