"""What the text formats share: decoding, lists of numbers, XML, and the files that they name."""

import re
import urllib.parse
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

MOST_BYTES = 700_000_000
_CHUNK = 4_000_000


def text_of(data: bytes) -> str:
    """Names in an unknown code page may come out wrong, which changes no shape."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        text = data.decode("utf-16")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\t", " ")


def numbers(text: str | None, kind: type = float) -> Any:
    """They are separated by white space. Some exporters write a decimal comma."""
    text, start = (text or "").replace(",", "."), 0
    parts: list[Any] = [np.empty(0, kind)]
    while start < len(text):  # in pieces, because a list of words takes much memory
        end = text.find(" ", start + _CHUNK) + 1 or len(text)
        parts.append(np.array(text[start:end].split(), kind))
        start = end
    return np.concatenate(parts)


def xml_root(data: bytes) -> ElementTree.Element:
    """The document, with the namespaces taken off its tags and attributes."""
    if re.search(rb"<!ENTITY", data[:100_000]):
        raise ValueError("no exporter defines entities")
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError):  # often a name that is not in the stated encoding
        root = ElementTree.fromstring(text_of(data).lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        for key in [key for key in element.attrib if key[0] == "{"]:
            element.attrib.setdefault(key.rpartition("}")[2], element.attrib[key])
    return root


def companion(path: Path, name: str) -> bytes | None:
    """The file that a model names, if it is in the model's folder or below it."""
    for spelling in (name, urllib.parse.unquote(name)):
        relative = Path(spelling.replace("\\", "/"))
        is_within = not relative.anchor and ".." not in relative.parts
        found = path.parent / (relative if is_within else relative.name)
        try:
            if found.is_file() and found.stat().st_size <= MOST_BYTES:
                return found.read_bytes()
        except (OSError, ValueError):
            continue
    return None
