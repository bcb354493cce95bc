"""JSON Lines, a JSON list of objects, and GeoJSON."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from moveup_contracts.errors import InputError
from moveup_offline.files import limits
from moveup_offline.files.formats import OpenFile, Row, Table
from moveup_offline.files.text_encodings import as_text

ENDINGS: tuple[str, ...] = (".jsonl", ".geojson")
_MAX_KEYS = 20_000
# Numbers stay text, so that a long id keeps its digits.
_decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).decode


def recognises(head: bytes) -> bool:
    """In any encoding: without its zeros and its byte-order mark, JSON starts with ASCII."""
    return bool(re.match(rb'[\x80-\xff\s]*(\{\s*["}]|\[\s*[{\]])', head.replace(b"\0", b"")))


def read(file: OpenFile) -> list[Table]:
    text, lines = as_text(file.stream, file.path, file.options.encoding)
    return [Table(_rows(text, file.path), lines)]


def _rows(text: IO[str], path: Path) -> Iterator[Row]:
    """A header with every key, and then the records. A row's number is its line or its place."""
    keys: dict[str, None] = {}
    for _, record in _records(text, path):
        keys.update(dict.fromkeys(record))
        limits.require_within(len(keys), _MAX_KEYS, "different keys", path)
    yield 1, list(keys)
    for number, record in _records(text, path):
        yield number, [record.get(key, "") for key in keys]


def _records(text: IO[str], path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    text.seek(0)
    number = None
    try:
        first = next(line for line in text if line.strip()).strip()
        text.seek(0)
        if first[0] == "{" and first[-1] == "}" and '"FeatureCollection"' not in first:
            for number, line in enumerate(text, 1):
                if line.strip():
                    yield number, _flat(_decode(line))
            return
        whole = text.read(limits.MAX_WHOLE_BYTES + 1)
        limits.require_within(len(whole), limits.MAX_WHOLE_BYTES, "bytes in one document", path)
        document = _decode(whole)
        if isinstance(document, dict):
            document = document.get("features", [document])
        for number, record in enumerate(document, 1):
            yield number, _flat(record)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", path, number or error.lineno) from None
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise InputError("not a JSON object or a GeoJSON feature", path, number) from None


def _flat(record: dict[str, Any]) -> dict[str, str]:
    """An inner object's keys join the outer ones, and a geometry becomes x and y."""
    if set(map(type, record.values())) == {str}:
        return record
    flat: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, str):
            flat[key] = value
        elif isinstance(value, dict) and "coordinates" in value:
            flat["lon"], flat["lat"] = map(str, _centre(value))
        elif isinstance(value, dict):
            for inner, cell in _flat(value).items():
                clashes = inner in record and key != "properties"
                flat[f"{key}.{inner}" if clashes else inner] = cell
        elif isinstance(value, list):
            flat[key] = ", ".join(map(str, value))
        elif value is not None:
            flat[key] = str(value).lower()
    return flat


def _centre(geometry: dict[str, Any]) -> tuple[float, float]:
    """A point, the centroid of polygons' outer rings, or the mean of other shapes' points."""
    kind, coordinates = geometry.get("type", "Point"), geometry["coordinates"]
    if kind == "Point":
        return float(coordinates[0]), float(coordinates[1])
    if kind == "MultiPolygon":
        rings = [polygon[0] for polygon in coordinates]
    else:
        rings = [coordinates[0] if kind in ("Polygon", "MultiLineString") else coordinates]
    centres, areas = [], []
    for ring in rings:
        points = np.array(ring, float)[:, :2]
        here = points - points[0]
        after = np.roll(here, -1, axis=0)
        cross = here[:, 0] * after[:, 1] - here[:, 1] * after[:, 0]
        area = cross.sum() / 2 if "Polygon" in kind else 0
        offset = cross @ (here + after) / (6 * area) if area else here.mean(axis=0)
        centres.append(points[0] + offset)
        areas.append(abs(area) or 1e-30)
    x, y = np.average(centres, axis=0, weights=areas)
    return float(x), float(y)
