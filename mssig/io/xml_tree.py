"""XML as a tree that remembers its lines. Nothing is expanded and nothing is fetched."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

from mssig import limits
from mssig.errors import InputError
from mssig.io.files import decode, read_bytes

__all__ = ["BYTES_PER_BYTE", "Element", "parse_xml", "read_xml"]

_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""", re.IGNORECASE)
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>", re.IGNORECASE)
_CUSTOM_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[\w.:-]+;")
#: The memory that reading takes, for each byte of a file.
BYTES_PER_BYTE = 55


@dataclass(eq=False, repr=False, slots=True)
class Element:
    """The tag and the names of attributes are in lower case, without any namespace prefix."""

    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: list["Element"]
    text: str = ""

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}"

    def required(self, attribute: str) -> str:
        """The value of an attribute that must be there."""
        if not (value := self.attributes.get(attribute, "").strip()):
            raise InputError(f"{self.where}: <{self.tag}> needs the attribute {attribute!r}.")
        return value


def read_xml(path: Path, root: str, kind: str) -> Element:
    """The root element, whose tag must be `root`. `kind` names the format in messages."""
    return parse_xml(read_bytes(path, BYTES_PER_BYTE), path, (root,), kind)


def parse_xml(data: bytes, path: Path, roots: tuple[str, ...], kind: str) -> Element:
    """The root element of a file's contents. Its tag must be one of `roots`, of which the first is the usual one."""
    declared = _ENCODING.match(data[:1000])
    text = decode(data, path, declared[1].decode() if declared else None)
    if declaration := _DECLARATION.match(text):  # It no longer describes the text. Its lines still count.
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = expat.ParserCreate()
    deepest = limits.limit("nesting_depth")
    document = Element("", {}, path, 0, [])
    unclosed: list[tuple[Element, list[str]]] = [(document, [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        named = {name.lower(): value for name, value in attributes.items()}
        element = Element(tag.rpartition(":")[2].lower(), named, path, parser.CurrentLineNumber, [])
        if len(unclosed) > deepest:
            raise limits.too_large("nesting_depth", f"{element.where}: elements nest {len(unclosed):,} deep", None)
        unclosed[-1][0].children.append(element)
        unclosed.append((element, []))

    def end(tag: str) -> None:
        element, pieces = unclosed.pop()
        element.text = "".join(pieces).strip()

    def doctype(name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if has_declarations or _CUSTOM_ENTITY.search(text):
            raise InputError(
                f"{path}, line {parser.CurrentLineNumber}: XML entities and other declarations in a DOCTYPE are "
                "refused, since they can expand without bound or read other files. Write their values out."
            )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = doctype
    parser.CharacterDataHandler = lambda piece: unclosed[-1][1].append(piece)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        inside = f", inside the <{unclosed[-1][0].tag}> of line {unclosed[-1][0].line}" if unclosed[1:] else ""
        raise InputError(
            f"{path}, line {error.lineno}: this is not well-formed XML ({expat.ErrorString(error.code)}{inside})."
        ) from None
    if (element := document.children[0]).tag not in roots:
        raise InputError(
            f"{element.where}: {kind} starts with <{roots[0]}>, but this file starts with <{element.tag}>."
        )
    return element
