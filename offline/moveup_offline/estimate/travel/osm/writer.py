"""Roads as an OpenStreetMap file that reads back as the same roads."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from moveup_contracts.roads import ROAD_CLASSES, Roads
from moveup_offline.estimate.travel.osm.tags import SHARE_OF_LIMIT
from moveup_offline.files.atomic import write_text


def write_osm(path: Path, roads: Roads) -> None:
    root = Element("osm", version="0.6", generator="moveup", upload="never")
    for node, (lat, lon) in enumerate(zip(roads.lat, roads.lon, strict=True), 1):
        SubElement(root, "node", id=str(node), version="1", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    for way, vertices in enumerate(np.split(roads.vertices, np.cumsum(roads.length)[:-1])):
        element = SubElement(root, "way", id=str(way + 1), version="1")
        for vertex in vertices:
            SubElement(element, "nd", ref=str(vertex + 1))
        for key, value in _tags(roads, way).items():
            if value:
                SubElement(element, "tag", k=key, v=value)
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _tags(roads: Roads, way: int) -> dict[str, str]:
    forward, backward = (
        f"{3.6 * each[way] / SHARE_OF_LIMIT:.6g}" if each[way] else ""
        for each in (roads.forward_ms, roads.backward_ms)
    )
    return {
        "highway": ROAD_CLASSES[roads.road_class[way]] + "_link" * bool(roads.is_link[way]),
        "name": roads.name[way],
        "oneway": "-1" if not forward else "no" if backward else "yes",
        "maxspeed": forward or backward,
        "maxspeed:backward": backward if backward != forward else "",
    }
