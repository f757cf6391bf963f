"""Static fault trees in Galileo's text format (Sullivan, Dugan and Coppit, 1999), as Open-PSA elements."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mssig.errors import InputError, suggestion
from mssig.io.fault_trees.packed import unpacked_bytes
from mssig.io.files import decode, trimmed
from mssig.io.xml_tree import Element

__all__ = ["read_galileo"]

_BYTES_PER_BYTE = 150  # a name of a few letters becomes an element
_TOKEN = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"[^"\n]*"|[;="]|(?:(?!//|/\*)[^\s;="])+', re.DOTALL)
_VOTE = re.compile(r"(?:vot(?P<k>[0-9]{1,9})|(?P<least>[0-9]{1,9})(?:of|/)(?P<n>[0-9]{1,9}))")
_ZERO = re.compile(r"[+-]?(0+\.?0*|\.0+)([eE][+-]?[0-9]+)?")
_ONE = re.compile(r"\+?1(\.0*)?")
_STATIC = ("and", "or", "not", "xor", "nand", "nor")
_DYNAMIC = {
    "pand": "priority AND",
    "por": "priority OR",
    "seq": "sequence enforcer",
    "mutex": "mutual exclusion",
    "fdep": "functional dependency",
    "pdep": "probabilistic dependency",
    "rdep": "rate dependency",
    "wsp": "warm spare",
    "csp": "cold spare",
    "hsp": "hot spare",
    "spare": "spare",
}
# The values at which an attribute changes nothing. Dormancy never does, since a static tree has no spares.
_WITHOUT_EFFECT = {"dorm": re.compile(".*"), "cov": _ONE, "repl": _ONE, "phases": _ONE, "res": _ZERO, "repair": _ZERO}


@dataclass(frozen=True)
class _Statement:
    """The words up to a semicolon. Names keep their quotes."""

    words: list[str]
    path: Path
    line: int

    def element(self, tag: str, *children: Element, **attributes: str) -> Element:
        return Element(tag, attributes, self.path, self.line, list(children))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {problem}")


def read_galileo(path: Path) -> Element:
    """The gates and basic events. An element ``unread`` stands for each attribute that is passed over."""
    root = Element("opsa-mef", {}, path, 1, [])
    for statement in _statements(decode(unpacked_bytes(path, _BYTES_PER_BYTE), path), path):
        first, *rest = statement.words
        if first.lower() == "toplevel":
            if len(rest) != 1 or "toplevel" in root.attributes:
                raise statement.error('a tree has one top event, given as toplevel "name"; with its semicolon.')
            root.attributes["toplevel"] = _name(rest[0])
        elif first.lower() == "param":
            raise statement.error("parameters without a value cannot be read. Write numbers in their place.")
        elif not rest or (rest[1:2] == ["="] and not _dynamic_kind(rest[0])):
            root.children.append(_basic_event(statement))
        else:
            root.children.append(statement.element("define-gate", _formula(statement), name=_name(first)))
    return root


def _statements(text: str, path: Path) -> Iterator[_Statement]:
    words: list[str] = []
    line = 1
    counted = 0  # the characters whose line ends are in `line`
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word.startswith(("//", "/*")):
            continue
        if not words or word == '"':
            line += text.count("\n", counted, token.start())
            counted = token.start()
        if word == '"':
            raise InputError(f"{path}, line {line}: a quotation mark is not closed.")
        if word != ";":
            words.append(word)
        elif words:
            yield _Statement(words, path, line)
            words = []
    if words:
        raise InputError(f"{path}, line {line}: this statement does not end with a semicolon.")


def _name(word: str) -> str:
    return trimmed(word.strip('"'))


def _dynamic_kind(word: str) -> str | None:
    """What a dynamic gate is called, from a word such as ``wsp`` or ``pand-excl``."""
    return _DYNAMIC.get(re.split(r"[^a-z]", word.lower())[0])


def _formula(statement: _Statement) -> Element:
    name, written, *inputs = statement.words
    kind = written.lower()
    if dynamic := _dynamic_kind(kind):
        raise statement.error(
            f"the gate {_name(name)!r} is a dynamic gate, {written} ({dynamic}). Its state depends on more than the "
            "set of failed events, so the tree has no structure function. Only static gates can be read."
        )
    vote = _VOTE.fullmatch(kind)
    if not vote and kind not in _STATIC:
        raise statement.error(
            f"{written} is not a type of gate.{suggestion(kind, _STATIC)} Write and, or, or a vote such as 2of3."
        )
    # Where the other names have quotes, a bare keyword is the start of the next statement.
    keywords = [word for word in inputs if word.lower() in (*_STATIC, *_DYNAMIC) or _VOTE.fullmatch(word.lower())]
    if keywords or "=" in inputs or "toplevel" in inputs:
        raise statement.error(f"the gate {_name(name)!r} runs into the next statement. End it with a semicolon.")
    references = [statement.element("event", name=_name(word)) for word in inputs]
    if not vote:
        return statement.element(kind, *references)
    if vote["n"] and int(vote["n"]) != len(inputs):
        raise statement.error(f"the gate {_name(name)!r} is {written}, but has {len(inputs)} inputs.")
    return statement.element("atleast", *references, min=vote["k"] or vote["least"])


def _basic_event(statement: _Statement) -> Element:
    name = _name(statement.words[0])
    keys, signs, values = (statement.words[start::3] for start in (1, 2, 3))
    if len(keys) != len(values) or set(signs) - {"="}:
        raise statement.error(f"the event {name!r} needs attributes such as lambda=0.001, and then a semicolon.")
    given = {key.lower(): value.strip('"') for key, value in zip(keys, values, strict=True)}
    if len(given) < len(keys):
        raise statement.error(f"the event {name!r} has an attribute twice.")
    given = {k: v for k, v in given.items() if k not in _WITHOUT_EFFECT or not _WITHOUT_EFFECT[k].fullmatch(v)}
    if "repl" in given:
        raise statement.error(f"the event {name!r} is replicated (repl). Write each copy as an event of its own.")
    if "lambda" in given and "prob" in given:
        for key in ("prob", "lambda"):
            if _ZERO.fullmatch(given[key]):
                del given[key]
                break
    parts = []
    # Tools disagree on what the two mean together, so then neither is read. With phases, lambda is not the rate.
    if "prob" in given and "lambda" not in given:
        parts.append(statement.element("float", value=given.pop("prob")))
    elif "lambda" in given and not given.keys() & {"prob", "phases", "shape"}:
        rate = statement.element("float", value=given.pop("lambda"))
        parts.append(statement.element("exponential", rate, statement.element("system-mission-time")))
    parts += [statement.element("unread", name=key) for key in given]
    return statement.element("define-basic-event", *parts, name=name)
