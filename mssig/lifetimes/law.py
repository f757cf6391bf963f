"""What all joint laws of the component lifetimes share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.lifetimes.failure_orders.exchangeable import ExchangeableOrders
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.wording import Words
from mssig.rationals import as_whole
from mssig.seeds import Seed, as_generator
from mssig.systems.system import Immutable, System, common_diagrams

if TYPE_CHECKING:
    from mssig.lifetimes.in_time.degrading import Degrading

__all__ = ["Law", "diagrams_on", "given_margins", "given_rates", "in_words", "route_of"]

_BYTES_PER_DRAWN_NUMBER = 48  # a float, and five temporary ones


class Law(Immutable, ABC):
    """A joint law of the component lifetimes. Laws are immutable.

    Components are matched with a system's by label, so their order does not matter. A law may have more
    components than the system. The system then lives on all of them, the others being irrelevant: their
    failures count in k, and change nothing that is measured in time.

    Attributes
    ----------
    components : tuple
        The labels, integers or strings.
    exchangeable : bool
        True only if permuting the components is known to leave the law as it is.
    has_ties : bool
        Whether two components can fail at the same instant. Signatures and relative qualities are then refused.

    Notes
    -----
    To add a law, write a subclass:

    1. Set ``components`` in the constructor, through ``vars(self)``. Set ``exchangeable``, ``has_ties`` and
       ``rational`` where they hold.
    2. Define ``_draw(size, rng)``, which gives lifetimes over (draw, component), and ``_content()``, which equal
       laws share.
    3. Override `process` for all that is measured in time, and `failure_orders` for signatures and relative
       qualities. ``mssig.lifetimes.in_time`` and ``mssig.lifetimes.failure_orders`` hold the ready routes.
    4. For model files and `save`, give it an entry in ``mssig.io.model.law_formats``. For the report,
       define ``_in_words()``.

    Whatever needs a part that the law lacks raises `InputError` with the name of its class. It is never sampled
    instead.

    Examples
    --------
    >>> law = ms.Exponential({"pump": 1, "valve": 2})
    >>> isinstance(law, ms.Law), law.exchangeable, law.rational, law.has_times
    (True, False, True, True)
    """

    components: tuple[Label, ...]
    exchangeable: bool = False
    has_ties: bool = False

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    @property
    def rational(self) -> bool:
        """Whether the failure orders have rational probabilities that can be computed, so that ``exact=True`` works."""
        return self.exchangeable and not self.has_ties

    @property
    def has_times(self) -> bool:
        """Whether the law says when the components fail, and not just in which order."""
        return type(self).process is not Law.process

    def process(self) -> Process:
        """The component states in time.

        Returns
        -------
        Process
            The route by which survival, hazard and means are computed.

        Raises
        ------
        InputError
            If the law has no times.
        """
        raise InputError(
            f"A {type(self).__name__} has no times: it gives at most the order in which the components fail, which "
            "is enough for signatures and relative qualities. Use a law with times, such as ms.Exponential or "
            "ms.LoadSharing."
        )

    def failure_orders(self) -> FailureOrders:
        """The law of the order in which the components fail.

        An exchangeable law without ties needs no route of its own, as all its orders are equally likely.

        Returns
        -------
        FailureOrders
            The route by which signatures and relative qualities are computed.

        Raises
        ------
        InputError
            If the law has ties, or no such route.
        """
        _check_no_ties(self)
        if self.exchangeable:
            return ExchangeableOrders(self.components)
        raise InputError(
            f"A {type(self).__name__} does not give the law of the order in which the components fail, which "
            "signatures and relative qualities need. Define its failure_orders(), or estimate them from a sample, "
            "with lifetimes=ms.Empirical(law.sample(100_000, seed=1))."
        )

    def state_process(self) -> "Degrading | None":
        """The chains of components that have more than two states, or are repaired.

        Returns
        -------
        Degrading or None
            None, if each component has one lifetime. `process` then describes them.
        """
        return None

    def sample(self, size: int, *, seed: Seed = None) -> xr.DataArray:
        """Independent draws of all the lifetimes.

        Parameters
        ----------
        size : int
            The number of draws.
        seed : int or numpy.random.Generator, optional
            The same number gives the same draws.

        Returns
        -------
        xarray.DataArray
            Over ``sample`` and ``component``.

        Examples
        --------
        >>> ms.Exponential({"pump": 1, "valve": 2}).sample(1000, seed=1).shape
        (1000, 2)
        """
        size = as_whole(size, "The size of the sample")
        limits.check_memory(_BYTES_PER_DRAWN_NUMBER * size * self.n, "The sample", "draw it in parts")
        # Numpy would turn integers that stand among strings into text.
        mixed = len({type(label) for label in self.components}) > 1
        coords = {"component": np.array(self.components, dtype=object if mixed else None)}
        draws = self._draw(size, as_generator(seed))
        return xr.DataArray(draws, dims=("sample", "component"), coords=coords, name="lifetimes")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law):
            return NotImplemented
        return type(self) is type(other) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash((type(self), frozenset(self.components)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} law of the components {show_set(self.components, 12)}>"

    def _given_margins(self) -> Mapping[Label, Any]:
        """The scipy.stats distribution of each component, if the law is given by them."""
        return {}

    def _given_rates(self) -> Mapping[Label, Any]:
        """The rate of each component, if the law is that of independent exponentials and is given by them."""
        return {}

    def _in_words(self) -> Words:
        """What a report calls this law."""
        return Words(f"follow a law of the kind {type(self).__name__}")

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        """Lifetimes, over (draw, component)."""

    @abstractmethod
    def _content(self) -> object:
        """What two equal laws of this class have in common."""


def route_of(law: Law, *, exact: bool) -> FailureOrders:
    """The law's route to its failure orders, if they are defined, and are fractions where `exact` asks for that."""
    _check_no_ties(law)
    route = law.failure_orders()
    if exact and not law.rational:
        raise InputError(
            f"This {type(law).__name__} law gives no exact fractions, so leave out exact=True. Exchangeable laws, "
            "Exponential, LoadSharing, FailureOrder and Empirical do."
        )
    return route


def diagrams_on(law: Law, systems: Sequence[System]) -> list[Diagram]:
    """The systems' diagrams in one order, with a layer for each component of the law."""
    diagrams = common_diagrams(systems)
    in_systems = set(diagrams[0].variables)
    only_in_law = [label for label in law.components if label not in in_systems]
    order = (*diagrams[0].variables, *only_in_law)
    return [diagram.padded(order) for diagram in diagrams]


def given_margins(law: object) -> Mapping[Label, Any]:
    """The distribution of each component, if this is a law that is given by them; else nothing."""
    return law._given_margins() if isinstance(law, Law) else {}


def given_rates(law: object) -> Mapping[Label, Any]:
    """The rates as they were written, if this is a law of independent exponentials that is given by them."""
    return law._given_rates() if isinstance(law, Law) else {}


def in_words(law: Law) -> Words:
    """The law as it describes itself."""
    return law._in_words()


def _check_no_ties(law: Law) -> None:
    if law.has_ties:
        raise InputError(
            f"A {type(law).__name__} has ties: several components can fail at one instant, so there is no k-th "
            "failure, and signatures and relative qualities are not defined under it. Leave out lifetimes= (--iid on "
            "the command line) for the structure signature, or ask for a quantity in time, such as "
            "ms.survival_function."
        )
