"""A yes or a no, with its reason."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

__all__ = ["Verdict", "explained_on_demand"]


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer to a question about an order, an ageing class or a condition. True or false in an ``if``.

    Attributes
    ----------
    holds : bool
        The answer.
    reason : str
        A sentence that says why.
    witness : object
        None when the statement holds, and otherwise the place at which it breaks.
    exact : bool
        Whether the answer was decided in exact arithmetic, as opposed to checked numerically.
    details : mapping
        Further findings by name. The function that gives the verdict lists them.

    Examples
    --------
    >>> verdict = ms.is_smaller(ms.parallel(2), ms.series(2))
    >>> bool(verdict), verdict.witness, verdict.exact
    (False, (Fraction(1, 2),), True)
    """

    holds: bool
    reason: str
    _: KW_ONLY
    witness: Any = None
    exact: bool = True
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __bool__(self) -> bool:
        return bool(self.holds)

    def __repr__(self) -> str:
        return f"{self._answer()}: {self.reason}"

    def _repr_html_(self) -> str:
        return f"<p><strong>{self._answer()}:</strong> {escape(self.reason)}</p>"

    def _answer(self) -> str:
        answer = "Yes" if self.holds else "No"
        return answer if self.exact else f"{answer} (numerical)"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            """Python asks here only for what is missing: a field that `explained_on_demand` has left out."""
            if name not in self.__dataclass_fields__ or "_explain" not in vars(self):
                raise AttributeError(f"'Verdict' object has no attribute {name!r}")
            vars(self).update(vars(self._explain()))
            return vars(self)[name]


del Verdict.witness  # the constructor keeps this default, and on the class it would hide a missing field


def explained_on_demand(holds: bool, explain: Callable[[], Verdict]) -> Verdict:
    """The exact verdict that `explain` gives, which is called only when more than the answer is read.

    A search reads thousands of answers and one reason, and the reason costs several times as much.
    """
    verdict = object.__new__(Verdict)
    vars(verdict).update(holds=holds, exact=True, _explain=explain)
    return verdict
