"""Small made-up road maps."""

from dataclasses import replace
from xml.sax.saxutils import quoteattr

import numpy as np

from moveup_contracts.progress import quiet
from moveup_contracts.region import UNLIMITED, Places, Region, Sites, Zones
from moveup_contracts.roads import Roads
from moveup_contracts.settings import parse_settings
from moveup_contracts.travel import Travel
from moveup_offline.estimate.travel.network import over_roads
from moveup_offline.estimate.travel.snapping import door_to_door_s
from moveup_offline.files.nodes import Nodes


def osm_text(points, ways, node_tags=None):
    """`points` are positions by id, and `ways` pairs of ids and tags. Roads are primary ones."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    lines = [
        f'<node id="{n}" lat="{lat}" lon="{lon}">{tagged((node_tags or {}).get(n, {}))}</node>'
        for n, (lat, lon) in points.items()
    ]
    for number, (nodes, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{refs}{tagged({"highway": "primary"} | tags)}</way>')
    return '<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>"


def roads_of(points, ways):
    """`ways` are triples of indices in `points`, and the speeds there and back in m/s."""
    lines, forward_ms, backward_ms = zip(*ways, strict=True)
    return Roads(
        *np.array(points, float).T,
        np.concatenate(lines),
        np.array([len(line) for line in lines]),
        np.array(forward_ms, float),
        np.array(backward_ms, float),
        road_class=np.full(len(ways), 2),
        is_link=np.zeros(len(ways), bool),
        name=np.array([f"Street {number}" for number in range(len(ways))], object),
    )


def grid(seed, size=6):
    """Streets about 1 km apart, at random speeds. Some of the inner ones are one-way."""
    rng = np.random.default_rng(seed)
    row, column = np.divmod(np.arange(size**2), size)
    points = np.column_stack([52 + 0.01 * row, 5 + 0.015 * column])
    points += rng.uniform(-0.002, 0.002, points.shape)
    corners = np.arange(size**2).reshape(size, size)
    return roads_of(
        points,
        [
            (
                line,
                rng.uniform(5, 25),
                rng.uniform(5, 25) * (at % (size - 1) == 0 or rng.random() < 0.6),
            )
            for lines in (corners, corners.T)
            for at, line in enumerate(lines)
        ],
    )


def region_on(roads, zones, sites):
    """`zones` and `sites` are positions. The hospital is in the first zone."""
    settings = parse_settings({"name": "Streets"})

    def places(prefix, positions, node):
        ids = tuple(f"{prefix}{number}" for number in range(len(positions)))
        return ids, ids, *np.array(positions, float).T, node

    count = len(sites)
    nodes = Nodes.numbered(
        Zones(*places("Z", zones, np.arange(len(zones))), np.ones(len(zones))),
        Sites(
            *places("S", sites, np.full(count, -1)),
            np.full(count, UNLIMITED),
            np.full(count, np.nan),
        ),
        Places(*places("H", zones[:1], np.zeros(1, int))),
    )
    travel = Travel(nodes.lat, nodes.lon, settings.travel, roads=roads)
    routed = over_roads(roads, nodes.lat, nodes.lon, quiet)
    travel = replace(travel, measured_s=door_to_door_s(routed, nodes, settings.travel))
    return Region(settings, nodes.zones, nodes.sites, nodes.hospitals, travel)


def scattered(seed, count):
    """Positions on and around the grid."""
    return np.random.default_rng([seed, count]).uniform((52, 5), (52.05, 5.075), (count, 2))
