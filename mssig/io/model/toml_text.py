"""TOML text: parsing with exact decimals, finding the line of a key, and writing."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from mssig.errors import InputError, TooLargeError
from mssig.io.model.entries import Keys

__all__ = ["line_of", "parse_toml", "toml_text"]

_STRING = r'''"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'.*?'{3,5}|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*\''''
_TOKEN = re.compile(rf"""{_STRING}|#[^\n]*|[\n\[\]{{}},=]|[^\s\[\]{{}},="'#]+""", re.DOTALL)
_BARE = re.compile(r"[A-Za-z0-9_-]+")
_DEEPEST = 200  # tomllib recurses on brackets, and takes quadratic memory for the parts of a dotted key
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_DEEPEST}}}""")
_HINTS = {
    "[“”‘’]": "Use straight quotes.",
    r'"[^"]*\\': "Write a path with / or in single quotes.",
    r"=\s*-?[0-9]+,[0-9]+\s*$": "Write decimals with a point.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"^[^\"'=#]*[^\0-\x7f][^\"'=]*(=|\]\s*$)": "Put a key with accents or in another script in quotes.",
    r"[=\[,]\s*[^\W\d]": "Text, such as a label, goes in quotes.",
}
_WIDTH = 110


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """The document, with decimals as `Decimal`."""
    too_deep = TooLargeError(f"{path}: keys or brackets nest some {_DEEPEST} deep. Name the inner parts instead.")
    if _LONG_KEY.search(text):
        raise too_deep
    too_long = InputError(f"{path}: a number has too many digits to be read.")
    if re.search(r"\b0[xob][0-9a-fA-F_]{1000}", text):
        raise too_long
    if not text.isascii():  # Text that was pasted from a page may be spaced with no-break spaces.
        text = re.sub(rf"{_STRING}|#[^\n]*|([^\S\n])", lambda m: " " if m[1] else m[0], text, flags=re.DOTALL)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise too_deep from None
    except (ValueError, ArithmeticError) as error:
        place = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
        if not place:
            raise too_long from None
        lines = text.rstrip().split("\n")
        line = min(int(place[2] or len(lines)), len(lines))
        shown = lines[line - 1].strip()[:200]
        hint = next((f" {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, shown)), "")
        raise InputError(f"{path}, line {line}: this is not valid TOML ({place[1]}): {shown[:80]!r}.{hint}") from None


def line_of(text: str, keys: Keys) -> int | None:
    """The line on which the value at `keys`, or else the nearest table around it, begins in valid TOML."""
    best = None
    longest = 0
    for path, line in _places(text):
        shared = min(len(path), len(keys))
        if shared > longest and path[:shared] == keys[:shared]:
            best = line
            longest = shared
    return best


def toml_text(document: Mapping[str, Any]) -> str:
    """TOML for a table of plain values, lists and tables."""
    return "\n".join(_section(document, ())).lstrip("\n") + "\n"


def _places(text: str) -> Iterator[tuple[Keys, int]]:
    """The keys and the line of every header, key and list item."""
    section: Keys = ()
    current: Keys = ()
    unclosed: list[Keys] = []  # For a list, the last key is the index of its current item.
    repeats: Counter[Keys] = Counter()
    key = ""
    wants_key = True
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            pass
        elif token == "\n":
            if not unclosed and key:
                section = ()
                parts = _parts(key.strip("[]"))
                for part in parts:
                    section = (*section, repeats[section] - 1, part) if repeats[section] else (*section, part)
                if key.startswith("[[") and parts:
                    repeats[section] += 1
                    section = (*section, repeats[section] - 1)
                yield section, line
            if not unclosed:
                key = ""
                wants_key = True
        elif wants_key and token == "=":
            current = (*(unclosed[-1][:-1] if unclosed else section), *_parts(key))
            key = ""
            wants_key = False
            yield current, line
        elif wants_key and token != "}":
            key += token
        elif token in ("]", "}"):
            unclosed.pop()
            wants_key = False
        elif token == ",":
            *outer, last = unclosed[-1]
            wants_key = isinstance(last, str)
            if not wants_key:
                current = (*outer, int(last) + 1)
                unclosed[-1] = current
        else:
            yield current, line
            if token in ("[", "{"):
                current = (*current, 0 if token == "[" else "")
                unclosed.append(current)
                wants_key = token == "{"
        line += token.count("\n")


def _parts(key: str) -> list[str]:
    parts = []
    table = tomllib.loads(f"{key} = 0")
    while isinstance(table, dict):
        ((part, table),) = table.items()
        parts.append(part)
    return parts


def _section(table: Mapping[str, Any], keys: tuple[str, ...]) -> Iterator[str]:
    """A table's own values, and then under headers those that hold tables or are too long for a line."""
    lines = []
    inner = {}
    for key, value in table.items():
        line = f"{_key(key)} = {_inline(value)}"
        long = len(line) > _WIDTH
        if isinstance(value, dict) and (long or not keys or keys == ("systems",)):
            inner[key] = value
        elif isinstance(value, list) and long:
            lines += [f"{_key(key)} = [", *_wrapped(value), "]"]
        else:
            lines.append(line)
    if keys and (lines or not inner):
        yield from ("", f"[{'.'.join(map(_key, keys))}]")
    yield from lines
    for key, value in inner.items():
        yield from _section(value, (*keys, key))


def _wrapped(items: list[Any]) -> Iterator[str]:
    line = "   "
    for text in map(_inline, items):
        if len(line) + len(text) > _WIDTH and line.strip():
            yield line
            line = "   "
        line += f" {text},"
    yield line


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return _quoted(value) if isinstance(value, str) else repr(value).lower()


def _key(key: str) -> str:
    return key if _BARE.fullmatch(key) else _quoted(key)


def _quoted(text: str) -> str:
    if re.search("[\ud800-\udfff]", text):
        raise InputError(f"The label {text!r} is not valid Unicode, so it cannot be written.")
    # Reading composes accents, and an escape is safe from that.
    plain = text.isprintable() and unicodedata.is_normalized("NFC", text)
    if plain and '"' in text and "'" not in text:
        return f"'{text}'"
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + (escaped if plain else re.sub("[^ -~]", lambda sign: f"\\U{ord(sign[0]):08X}", escaped)) + '"'
