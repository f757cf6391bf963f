"""GML as it is published: with repeated labels, and parallel edges that the header does not declare."""

import html
import re
from pathlib import Path
from typing import Any, NamedTuple

from mssig import limits
from mssig.errors import InputError, suggestion
from mssig.io.files import label_from_text, read_text
from mssig.io.graphs.listing import Edge, Listing
from mssig.labels import Label

__all__ = ["read_gml"]

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_REAL = re.compile(r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf|nan)", re.IGNORECASE)
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{1,32});")
_BYTES_PER_BYTE = 60


class _Pair(NamedTuple):
    key: str
    value: Any
    line: int


def read_gml(path: Path) -> Listing:
    """The one graph in a GML file."""
    graphs = [pair for pair in _parse(read_text(path, _BYTES_PER_BYTE), path) if pair.key.lower() == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0].value, list):
        raise InputError(f"{path}: a GML file must hold one 'graph [ ... ]', and this one has {len(graphs)}.")
    listing = Listing()
    for key, value, line in graphs[0].value:
        kind = key.lower()
        where = f"{path}, line {line}"
        if kind in ("node", "edge"):
            attributes = _attributes(value) if isinstance(value, list) else {}
            if kind == "node":
                identifier = _identifier(attributes, "id", where)
                listing.add_node(identifier, _with_drawn_label(attributes), where)
                if attributes.get("isGroup") == 1:
                    listing.groups.add(identifier)
            else:
                source, target = (_identifier(attributes, end, where) for end in ("source", "target"))
                attributes.pop("key", None)  # networkx's number for a parallel edge
                listing.edges.append(Edge(source, target, attributes, where))
        elif kind == "directed":
            if str(value).lower() not in ("0", "1", "false", "true"):
                raise InputError(f"{where}: 'directed' must be 0 or 1.")
            listing.directed = str(value).lower() in ("1", "true")
        elif isinstance(value, list) and {"source", "target"} <= {pair.key.lower() for pair in value}:
            raise InputError(f"{where}: {key!r} has a source and a target, but is no edge.{suggestion(key, ['edge'])}")
        elif kind != "multigraph":
            listing.attributes |= _attributes([_Pair(key, value, line)])
    drawn = [edge.attributes.get("graphics") for edge in listing.edges]
    listing.arrowless = all(isinstance(line, dict) and not _has_arrow(line) for line in drawn)
    return listing


def _has_arrow(line: dict[str, Any]) -> bool:
    """yEd writes ``targetArrow``, and others ``arrow``."""
    return any("arrow" in key.lower() and value not in ("none", 0) for key, value in line.items())


def _with_drawn_label(attributes: dict[str, Any]) -> dict[str, Any]:
    drawn = attributes.get("LabelGraphics")
    if isinstance(drawn, dict) and "text" in drawn and not attributes.get("label"):
        return attributes | {"label": drawn["text"]}
    return attributes


def _identifier(attributes: dict[str, Any], name: str, where: str) -> Label:
    # Beside the exact key, another letter case is an ordinary attribute.
    keys = [name] if name in attributes else [key for key in attributes if key.lower() == name]
    if len(keys) != 1 or isinstance(attributes[keys[0]], list | dict):
        raise InputError(f"{where}: this {'node' if name == 'id' else 'edge'} needs exactly one {name!r}.")
    return label_from_text(str(attributes.pop(keys[0])))


def _attributes(pairs: list[_Pair]) -> dict[str, Any]:
    """Values by key. Brackets give a dictionary and a repeated key gives a list."""
    result: dict[str, Any] = {}
    waiting = [(result, pairs)]
    while waiting:
        record, listed = waiting.pop()
        values: dict[str, list[Any]] = {}
        for key, value, _ in listed:
            values.setdefault(key, []).append({} if isinstance(value, list) else value)
            if isinstance(value, list):
                waiting.append((values[key][-1], value))
        record.update({key: found if len(found) > 1 else found[0] for key, found in values.items()})
    return result


def _parse(text: str, path: Path) -> list[_Pair]:
    unclosed = [_Pair("", [], 0)]
    key = ""  # the one that waits for its value
    line = 1
    deepest = limits.limit("nesting_depth")
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] in "\n#":
            pass
        elif token == "]" and not key and len(unclosed) > 1:
            unclosed.pop()
        elif not key and _KEY.fullmatch(token):
            key = token
        elif not key or token in ']"':
            wanted = f"a value for {key!r}" if key else "a key"
            raise InputError(
                f"{path}, line {line}: expected {wanted}, found {token[:40]!r}. Check brackets and quotes."
            )
        else:
            pair = _Pair(key, [] if token == "[" else _value(token), line)
            unclosed[-1].value.append(pair)
            key = ""
            if token == "[":
                unclosed.append(pair)
                if len(unclosed) > deepest:
                    raise limits.too_large("nesting_depth", f"{path}, line {line}: brackets nest too deeply", None)
        line += token.count("\n")
    if key or len(unclosed) > 1:
        if not key:
            key, _, line = unclosed[-1]
        raise InputError(f"{path}, line {line}: the file ends before {key!r} is complete. It may be cut short.")
    return list(unclosed[0].value)


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1]).strip()
    if re.fullmatch(r"[-+]?[0-9]{1,100}", token):
        return int(token)
    return float(token) if _REAL.fullmatch(token) else token
