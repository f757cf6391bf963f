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
    holds
        The answer.
    reason
        A sentence that says why.
    witness
        None when the statement holds, and otherwise the place at which it breaks.
    exact
        Whether the answer was decided in exact arithmetic, as opposed to checked numerically.
    details
        Further findings by name. The function that gives the verdict lists them.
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
        return ("Yes" if self.holds else "No") + ("" if self.exact else " (numerical)")
