"""OpenStreetMap's binary format."""

from typing import Any

import osmium

from moveup_offline.estimate.travel.osm.elements import Elements

FAULTS = (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError)


def read_pbf(source: "osmium.io.File | osmium.io.FileBuffer", elements: Elements) -> None:
    """Only roads and obstacles reach Python, unless the file is out of the usual order."""
    only_nodes = osmium.filter.KeyFilter(*elements.profile.node_keys)
    only_nodes.enable_for(osmium.osm.NODE)
    only_ways = osmium.filter.KeyFilter("highway")
    only_ways.enable_for(osmium.osm.WAY)
    reader = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    each: Any
    placed = False
    for each in reader.with_filter(only_nodes).with_filter(only_ways):
        if each.deleted:
            continue
        if each.is_node():
            elements.add_node_tags(each.id, dict(each.tags))
            continue
        nodes = list(each.nodes)
        if elements.add_way([node.ref for node in nodes], dict(each.tags)):
            for node in nodes:
                if (location := node.location).valid():
                    elements.add_position(node.ref, location.lat, location.lon)
                    placed = True
    # osmium's index holds neither an editor's negative ids, nor nodes that come after their ways.
    unplaced = elements.unplaced()
    if wanted := set((unplaced[unplaced < 0] if placed else unplaced).tolist()):
        for each in osmium.FileProcessor(source, osmium.osm.NODE):
            if each.id in wanted and each.location.valid():
                elements.add_position(each.id, each.lat, each.lon)
