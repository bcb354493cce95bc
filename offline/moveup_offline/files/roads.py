"""A region's road network on disk: NumPy arrays in a zip."""

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moveup_contracts.errors import InputError
from moveup_contracts.roads import ROAD_CLASSES, Roads
from moveup_contracts.roads.network import steps_of
from moveup_offline.files.atomic import replacing
from moveup_offline.files.limits import require_within

ROADS_FILE = "roads.npz"
ROADS_FORMAT = 1
MAX_POINTS = 20_000_000
PER_DEGREE = 10_000_000  # as in OpenStreetMap

_MOST_BYTES = 64 * MAX_POINTS
_FAULTS = (OSError, EOFError, LookupError, MemoryError, RuntimeError, TypeError, ValueError)


def write_network(path: Path, roads: Roads) -> None:
    """Positions and vertices are stored as the step from the one before, which packs well."""
    names, name = np.unique(roads.name, return_inverse=True)
    lat, lon = np.round(np.array([roads.lat, roads.lon]) * PER_DEGREE).astype(np.int64)
    with replacing(path) as draft, draft.open("wb") as stream:
        np.savez_compressed(
            stream,
            format=ROADS_FORMAT,
            lat=np.diff(lat, prepend=0),
            lon=np.diff(lon, prepend=0),
            vertices=np.diff(roads.vertices, prepend=0).astype(np.int32),
            length=roads.length.astype(np.int32),
            forward_ms=roads.forward_ms,
            backward_ms=roads.backward_ms,
            road_class=roads.road_class.astype(np.int8),
            is_link=roads.is_link,
            name=name.astype(np.int32),
            texts=np.frombuffer("\n".join([roads.credit, *names]).encode(), np.uint8),
        )


def read_network(path: Path) -> Roads:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(each.file_size for each in archive.infolist())
        require_within(size, _MOST_BYTES, "bytes after decompression", path)
        with np.load(path, allow_pickle=False) as stored:
            if (version := int(stored["format"])) > ROADS_FORMAT:
                raise InputError(f"has format {version}, which needs a newer moveup", path)
            roads = _unpacked(stored)
    except InputError:
        raise
    except (*_FAULTS, zipfile.BadZipFile, zlib.error):
        raise InputError(
            "is damaged; run `moveup init --roads` again, or delete it to do without roads", path
        ) from None
    require_within(int(steps_of(roads)[1].sum()), MAX_POINTS, "points on roads", path)
    return roads


def _unpacked(stored: Mapping[str, NDArray[Any]]) -> Roads:
    credit, *names = stored["texts"].tobytes().decode().split("\n")
    lat, lon, vertices = (np.cumsum(stored[key], dtype=int) for key in ("lat", "lon", "vertices"))
    ways = [stored[key] for key in ("length", "forward_ms", "backward_ms", "road_class", "is_link")]
    length, forward_ms, backward_ms, road_class, is_link = ways
    name = np.array(names, object)[stored["name"]]
    speed_ms = np.array([forward_ms, backward_ms])
    sound = (
        {each.shape for each in (*ways, name)} == {(len(length),)}
        and len(lat) == len(lon) > vertices.max() >= vertices.min() >= 0
        and length.min() >= 2
        and length.sum() == len(vertices)
        and 0 <= road_class.min() <= road_class.max() < len(ROAD_CLASSES)
        and 0 <= speed_ms.min() <= speed_ms.max() < np.inf
        and abs(lat).max() <= 90 * PER_DEGREE
        and abs(lon).max() <= 180 * PER_DEGREE
    )
    if not sound:
        raise ValueError("its arrays do not fit together")
    return Roads(
        lat / PER_DEGREE,
        lon / PER_DEGREE,
        vertices,
        length.astype(int),
        forward_ms,
        backward_ms,
        road_class.astype(int),
        is_link.astype(bool),
        name,
        credit,
    )
