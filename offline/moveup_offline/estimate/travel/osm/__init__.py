"""The roads of an OpenStreetMap file that an ambulance may drive."""

import bz2
import io
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress
from moveup_contracts.roads import Roads
from moveup_contracts.settings.travel import TravelSettings
from moveup_offline.estimate.travel.osm.elements import Elements
from moveup_offline.estimate.travel.osm.tags import Profile
from moveup_offline.estimate.travel.osm.xml_file import read_xml, unreadable
from moveup_offline.files.compression import blocks, open_bytes


def read_roads(path: Path, settings: TravelSettings, progress: Progress) -> Roads:
    """The format is told by the content, whatever the file is called."""
    task, elements = f"Reading {path.name}", Elements(Profile(settings), path)
    progress(task, 0)
    with open_bytes(path) as stream:
        is_bzip2 = stream.read(3) == b"BZh"
        stream.seek(0)
        content = blocks(bz2.BZ2File(stream) if is_bzip2 else stream, path)
        head = next(content, b"")
        if b"OSMHeader" not in head[:64]:
            read_xml(head, content, elements, path)
        else:
            is_packed = is_bzip2 or not isinstance(stream, io.BufferedReader)
            _read_pbf(chain([head], content) if is_packed else None, elements, path)
    progress(task, 1)
    return elements.roads()


def _read_pbf(unpacked: Iterator[bytes] | None, elements: Elements, path: Path) -> None:
    # osmium is slow to import, and needs a system library that nothing else does.
    from osmium.io import File, FileBuffer

    from moveup_offline.estimate.travel.osm.pbf_file import FAULTS, read_pbf

    try:
        if unpacked:
            read_pbf(FileBuffer(b"".join(unpacked), "pbf"), elements)
        else:
            read_pbf(File(str(path.absolute()), "pbf"), elements)
    except InputError:
        raise
    except FAULTS as error:
        raise unreadable(str(error), path) from None
