"""A yes or a no, with its reason."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from html import escape
from typing import Any

__all__ = ["Verdict"]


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
