"""The values of a model, each with the keys that lead to it, so that a fault can be placed."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher
from fractions import Fraction
from math import isfinite
from pathlib import Path
from typing import Any

from mssig.errors import InputError, one_of, suggestion
from mssig.io.files import beside, keyword, label_from_text, trimmed
from mssig.labels import Label, as_components, show_set
from mssig.rationals import as_fraction

__all__ = ["Entry", "Fault", "Keys", "Names", "placed_faults"]

Keys = tuple[str | int, ...]

_MOST_BITS = 12_000  # Python refuses to print a much longer integer, even in a message


class Fault(InputError):
    """A problem with the value at `keys`. Whoever knows the file turns it into a message."""

    def __init__(self, keys: Keys, problem: str) -> None:
        path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")
        super().__init__(f"{path}: {problem}" if path else problem)
        self.keys = keys


@contextmanager
def placed_faults() -> Iterator[None]:
    """Turn a `Fault` into a plain `InputError`, for data that come from no file of text."""
    try:
        yield
    except Fault as fault:
        raise InputError(str(fault)) from None


@dataclass(slots=True)
class Entry:
    """`folder` is where the files that a model names are found, or None if it may name none."""

    value: Any
    keys: Keys = ()
    folder: Path | None = None

    def fault(self, problem: str) -> Fault:
        return Fault(self.keys, problem)

    def expected(self, what: str) -> Fault:
        if isinstance(self.value, dict | list):
            return self.fault(f"expected {what}, found a {'table' if isinstance(self.value, dict) else 'list'}.")
        found = repr(self.value) if isinstance(self.value, str) else str(self.value).lower()
        return self.fault(f"expected {what}, found {found[:60]}.")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Place here any `InputError` from the block that has no place yet."""
        try:
            yield
        except Fault:
            raise
        except InputError as error:
            raise self.fault(str(error)) from None

    def named(self) -> dict[str, "Entry"]:
        """A table whose keys are the user's own names."""
        if not isinstance(self.value, dict):
            raise self.expected("a table")
        return {str(key): Entry(value, (*self.keys, str(key)), self.folder) for key, value in self.value.items()}

    def table(self, allowed: Collection[str], required: Iterable[str] = ()) -> dict[str, "Entry"]:
        """A table of keywords, in any letter case. A key that is not allowed is a fault."""
        found: dict[str, Entry] = {}
        spelt = {keyword(key): key for key in allowed}
        for key, entry in self.named().items():
            if (word := spelt.get(keyword(key))) is None:
                raise entry.fault(
                    f"unknown key {key!r}.{suggestion(key, allowed)} The keys here are {', '.join(allowed)}."
                )
            if found.setdefault(word, entry) is not entry:
                raise entry.fault(f"the key {word!r} is given twice.")
        if missing := [key for key in required if key not in found]:
            raise self.fault(f"the key {missing[0]!r} is missing.")
        return found

    def get(self, key: str) -> "Entry | None":
        """The value of one keyword, whatever other keys the table has."""
        return next((entry for name, entry in self.named().items() if keyword(name) == key), None)

    def one_key_of(self, forms: Collection[str]) -> str:
        """The one key of the table that says which of several forms it has."""
        named = self.named()
        found = list(dict.fromkeys(word for key in named if (word := keyword(key)) in forms))
        if len(found) > 1:
            raise self.fault(f"the keys {found[0]!r} and {found[1]!r} exclude each other. Give one of them.")
        if not found:
            needed = f"One of these keys is needed: {', '.join(forms)}."
            if not named:
                raise self.fault(f"the table is empty. {needed}")
            key = max(named, key=lambda key: max(SequenceMatcher(None, keyword(key), form).ratio() for form in forms))
            raise named[key].fault(f"the key {key!r} does not say what this is.{suggestion(key, forms)} {needed}")
        return found[0]

    def listed(self, what: str = "a list") -> list["Entry"]:
        if not isinstance(self.value, list):
            raise self.expected(what)
        return [Entry(value, (*self.keys, i), self.folder) for i, value in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.expected("text in quotes")
        return self.value

    def choice(self, choices: Collection[str]) -> str:
        with self.blamed():
            return one_of(keyword(self.text()), choices, "the value")

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.expected("true or false")
        return self.value

    def whole(self) -> int:
        if (number := self.number()).denominator != 1:
            raise self.expected("a whole number")
        return number.numerator

    def number(self) -> Fraction:
        """An exact number: a decimal means what it says, and text may hold a fraction."""
        if isinstance(self.value, int | float | Decimal | str):
            with suppress(InputError):
                number = as_fraction(self.value, "")
                if max(map(abs, number.as_integer_ratio())).bit_length() <= _MOST_BITS:
                    return number
        raise self.expected('a finite number, such as 2, 0.25 or "1/3"')

    def real(self) -> Fraction | float:
        """An exact number, or the nearest float if it is written ``{ float = 0.1 }``."""
        if isinstance(self.value, dict):
            return self.table(["float"], ["float"])["float"].rounded()
        return self.number()

    def rounded(self) -> float:
        if isinstance(self.value, float | Decimal) and isfinite(self.value):  # spares a fraction for each sample
            return float(self.value)
        try:
            return float(self.number())
        except OverflowError:
            raise self.expected("a number below 1e308") from None

    def label(self) -> Label:
        """An integer or a string, exactly as it is written."""
        if type(self.value) not in (int, str):
            raise self.expected("a label, which is a whole number or text in quotes")
        label: Label = self.value
        return label

    def components(self) -> tuple[Label, ...]:
        """A list of labels, or a number n for 1..n."""
        with self.blamed():
            if type(self.value) is int:
                return as_components(self.value)
            return as_components([entry.label() for entry in self.listed("a list of labels, or their number")])

    def file(self) -> Path:
        if self.folder is None:
            raise self.fault("stored data cannot name a file.")
        with self.blamed():
            return beside(self.folder, self.text())


class Names:
    """The labels that a model has declared, if it has. A reference finds its label despite spaces or quotes."""

    def __init__(self, declared: Sequence[Label] | None = None, kind: str = "component") -> None:
        self.declared = declared
        self._kind = kind
        self._known = set(declared or ())
        self._by_text = {trimmed(str(label)): label for label in declared or ()}

    def find(self, written: Label, entry: Entry) -> Label:
        if written in self._known:
            return written
        if self.declared is None:
            label = trimmed(written) if isinstance(written, str) else written
            if label == "":
                raise entry.fault(f"the name of a {self._kind} is empty.")
            return label
        if (text := trimmed(str(written))) not in self._by_text:
            raise entry.fault(
                f"unknown {self._kind} {written!r}.{suggestion(written, self._known)} "
                f"The {self._kind}s are {show_set(self._known, 12)}."
            )
        return self._by_text[text]

    def one(self, entry: Entry) -> Label:
        return self.find(entry.label(), entry)

    def many(self, entry: Entry) -> list[Label]:
        return [self.one(member) for member in entry.listed(f"a list of {self._kind}s")]

    def keyed(self, entry: Entry, *, of_lists: bool | None = False) -> dict[Label, Entry]:
        """Values by label: from a table, a list of [label, value] pairs, or a list in order.

        `of_lists` says whether the values are lists, and is None if each may be a list or not.
        """
        if isinstance(entry.value, dict):  # The keys of a table are always text.
            written = entry.named().items()
            pairs = [(self.find(k if self.declared else label_from_text(k), value), value) for k, value in written]
        elif (items := entry.listed(f"a table by {self._kind}, or a list")) and all(
            self._is_pair(item.value, of_lists) for item in items
        ):
            pairs = [(self.one(label), value) for label, value in map(Entry.listed, items)]
        else:
            labels = self.declared or range(1, len(items) + 1)
            if len(labels) != len(items):
                raise entry.fault(f"there are {len(items)} values for {len(labels)} {self._kind}s.")
            pairs = list(zip(labels, items, strict=True))
        values: dict[Label, Entry] = {}
        for label, value in pairs:
            if values.setdefault(label, value) is not value:
                raise value.fault(f"the {self._kind} {label!r} is given twice.")
        return values

    def _is_pair(self, item: Any, of_lists: bool | None) -> bool:
        """Whether it is [label, value], and not itself a value."""
        if not isinstance(item, list) or len(item) != 2:
            return False
        label, value = item
        if of_lists is None:
            return isinstance(value, list) or (type(label) in (int, str) and trimmed(str(label)) in self._by_text)
        return isinstance(value, list) == of_lists
