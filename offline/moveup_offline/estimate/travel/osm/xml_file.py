"""OpenStreetMap's XML, as an export, Overpass or an editor writes it.

osmium would keep what an editor has marked as deleted, and lose the nodes that it has added.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from xml.parsers import expat

from moveup_contracts.errors import InputError
from moveup_offline.estimate.travel.osm.elements import Elements

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_xml(head: bytes, blocks: Iterable[bytes], elements: Elements, path: Path) -> None:
    parser, handler = expat.ParserCreate("utf-8"), _Handler(elements)
    parser.StartElementHandler = handler.start
    parser.EntityDeclHandler = _refuse_entity
    try:
        for text in _decoded(head, blocks):
            parser.Parse(text)
            elements.require_few()
        parser.Parse(b"", True)
        handler.finish()
    except InputError:
        raise
    except expat.ExpatError as error:
        cause = f"it is no PBF, and as XML it is broken or cut short ({error})"
        raise unreadable(cause, path) from None
    except KeyError as error:
        raise unreadable(f"{error} is missing on line {parser.CurrentLineNumber}", path) from None
    except (ValueError, OverflowError, LookupError) as error:
        raise unreadable(f"line {parser.CurrentLineNumber}: {error}", path) from None


def _decoded(head: bytes, blocks: Iterable[bytes]) -> Iterator[str]:
    """A text editor saves a file in another encoding, and leaves its declaration as it was."""
    encoding = "utf-8-sig"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif (declared := _DECLARED.match(head)) and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
        "".encode(encoding)  # refuses a codec that is not for text
    texts = codecs.iterdecode(chain([head], blocks), encoding, "surrogateescape")
    for text in chain([next(texts, "").lstrip()], texts):
        yield text if text.isascii() else _STRAY_BYTE.sub(_as_western, text)


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def unreadable(cause: str, path: Path) -> InputError:
    one_line = " ".join(cause.split())[:200]
    return InputError(f"cannot be read as an OpenStreetMap file: {one_line}", path)


class _Handler:
    """An element is finished when the next one starts, which halves the calls from the parser."""

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._kind, self._id = "", 0
        self._tags: dict[str, str] = {}
        self._refs: list[int] = []

    def start(self, name: str, given: dict[str, str]) -> None:
        if name == "tag":
            self._tags[given["k"]] = given.get("v", "")
        elif name == "nd":
            if self._kind == "way":
                self._refs.append(self._placed(_id(given["ref"]), given))
        elif name in ("node", "way", "relation"):
            self.finish()
            is_deleted = given.get("action") == "delete" or given.get("visible") == "false"
            self._kind = "" if is_deleted else name
            if self._kind == "node":
                self._id = self._placed(_id(given["id"]), given)
        elif name == "osmChange":
            raise ValueError("it holds changes to a map, and not the map")

    def finish(self) -> None:
        if self._tags:
            if self._kind == "node":
                self._elements.add_node_tags(self._id, self._tags)
            elif self._kind == "way":
                self._elements.add_way(self._refs, self._tags)
        self._tags, self._refs = {}, []

    def _placed(self, node: int, given: dict[str, str]) -> int:
        if "lat" in given:
            try:
                lat, lon = float(given["lat"]), float(given["lon"])
            except ValueError:
                raise ValueError(f"the position of node {node} is not in numbers") from None
            self._elements.add_position(node, lat, lon)
        return node


def _id(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"the id {text[:40]!r} is not a whole number") from None


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares an entity, which no map does")
