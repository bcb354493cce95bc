import bz2
import gzip
import io
import zipfile

import numpy as np
import osmium
import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.progress import quiet
from moveup_contracts.settings.travel import TravelSettings
from moveup_offline.estimate.travel.network import over_roads
from moveup_offline.estimate.travel.osm import read_roads
from moveup_offline.estimate.travel.osm.tags import Profile
from tests.streets import osm_text

PROFILE = Profile(TravelSettings())
BOTH, THERE, BACK, CLOSED = (True, True), (True, False), (False, True), (False, False)
# A short cut of 2 km from 1 through 5 to 2, and a way round of 11 km.
POINTS = {1: (48, 11), 2: (48, 11.027), 3: (48.04, 11), 4: (48.04, 11.027), 5: (48, 11.0135)}
WAYS = [([1, 3, 4, 2], {}), ([1, 5, 2], {"name": "Äußere Straße"})]
PLAIN = osm_text(POINTS, WAYS)


def tags_of(text):
    return dict(pair.split("=") for pair in text.split(", ") if pair)


def kmh(text):
    road = PROFILE.road({"highway": "primary"} | tags_of(text))
    return (3.6 * road.forward_ms, 3.6 * road.backward_ms) if road else (0, 0)


def read(folder, content):
    (folder / "map").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_roads(folder / "map", TravelSettings(), quiet)


def takes_short_cut(roads):
    return over_roads(roads, *np.array([POINTS[1], POINTS[2]], float).T, quiet).seconds[0, 1] < 200


def as_pbf(folder, text):
    with osmium.SimpleWriter(str(folder / "made.pbf")) as writer:
        for each in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
            writer.add(each)
    return (folder / "made.pbf").read_bytes()


def zipped(content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("map", content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("directions", "cases"),
    [
        (
            BOTH,
            [
                "",
                "highway=motorway, oneway=no",
                "oneway=alternating",
                "oneway:bicycle=yes",
                "oneway:bus=yes",
                "oneway=yes, oneway:emergency=no",
                "oneway=yes, oneway:psv=no",
                "oneway=yes, oneway:motor_vehicle=no",
                "access=private",
                "access=no, emergency=yes",
                "access=no, bus=designated",
                "motor_vehicle=emergency",
                "bus=no",
                "highway=busway, access=no",
                "highway=pedestrian, emergency=designated",
                "highway=track, motor_vehicle=yes",
                "highway=service, service=emergency_access, access=no",
                "maxheight=default",
                "maxheight=12'6\"",
                "maxwidth=2,5",
                "maxweight=2",
            ],
        ),
        (
            THERE,
            [
                "oneway=Yes",
                "junction=roundabout",
                "highway=motorway",
                "oneway=yes, oneway:bicycle=no",
                "oneway:motorcar=yes",
                "oneway=no, oneway:vehicle=yes",
                "motor_vehicle:backward=no",
            ],
        ),
        (BACK, ["oneway=-1", "oneway=yes, oneway:emergency=-1", "access:forward=no"]),
        (
            CLOSED,
            [
                "highway=footway",
                "highway=footway, emergency=phone",
                "highway=construction, emergency=yes",
                "highway=steps, emergency=yes",
                "highway=busway, emergency=no",
                "access=no",
                "access=no, emergency=fire_hydrant",
                "access=yes, emergency=no",
                "area=yes",
                "impassable=yes",
                "oneway=reversible",
                "maxheight=2.1 m",
                "maxheight=6'6\", emergency=yes",
                "maxheight:physical=8 ft",
                "maxwidth=1,8",
                "width=150 cm",
            ],
        ),
    ],
)
def test_tags_decide_which_way_a_road_may_be_driven(directions, cases):
    assert [case for case in cases if tuple(map(bool, kmh(case))) != directions] == []


@pytest.mark.parametrize(
    ("limit_kmh", "forms"),
    [
        (30, ["30", "30 km/h", "30.0", "DE:zone30", "DE:zone:30", "FR:30", "50;30", "50|30"]),
        (20 * 1.609, ["20 mph", "20MPH", "GB:zone20"]),
        (50, ["DE:urban", "signals;50"]),
        (18.52, ["10 knots"]),
        (80, ["NL:rural"]),
        (7, ["walk"]),
        (55 / 0.95, ["signals", "0", "", "-5", "nan"]),
    ],
)
def test_the_forms_of_a_speed_limit(limit_kmh, forms):
    assert [kmh(f"maxspeed={form}")[0] for form in forms] == pytest.approx(
        [0.95 * limit_kmh] * len(forms)
    )


def test_limits_by_direction_by_zone_and_none():
    assert kmh("maxspeed=50, maxspeed:backward=30") == pytest.approx((47.5, 28.5))
    assert kmh("zone:maxspeed=DE:30") == kmh("maxspeed=30")
    assert kmh("highway=motorway, maxspeed=none") >= kmh("highway=motorway, maxspeed=130")


def test_the_vehicles_size_is_a_setting():
    low = {"highway": "primary", "maxheight": "2.4"}
    assert Profile(TravelSettings(vehicle_height_m=2.2)).road(low) and not PROFILE.road(low)


def test_which_nodes_block_a_road():
    blocking = [
        "barrier=bollard",
        "barrier=block, access=private",
        "barrier=yes",
        "barrier=kerb",
        "barrier=bus_trap, bus=yes",
        "barrier=gate, access=no",
        "barrier=gate, locked=yes",
        "barrier=height_restrictor, maxheight=2",
        "barrier=lift_gate, emergency=no",
    ]
    passable = [
        "barrier=gate",
        "barrier=lift_gate, access=private",
        "barrier=toll_booth",
        "barrier=cattle_grid",
        "barrier=kerb, kerb=lowered",
        "barrier=bollard, bollard=rising",
        "barrier=bollard, access=no, emergency=yes",
        "barrier=gate, locked=yes, emergency=yes",
        "barrier=height_restrictor, maxheight=4",
        "emergency=fire_hydrant, width=0.3",
    ]
    assert [each for each in blocking + passable if PROFILE.blocks(tags_of(each))] == blocking


EDITS = {
    "plain": (PLAIN, True),
    "barrier": (osm_text(POINTS, WAYS, {5: {"barrier": "bollard"}}), False),
    "gate": (osm_text(POINTS, WAYS, {5: {"barrier": "gate"}}), True),
    "new node": (PLAIN.replace('"5"', '"-5"'), True),
    "node beyond the border": (PLAIN.replace('id="5"', 'id="6"'), False),
    "ways first": ("\n".join(PLAIN.split("\n")[at] for at in (0, 6, 7, 5, 4, 3, 2, 1, 8)), True),
}


@pytest.mark.parametrize("edit", EDITS)
def test_xml_and_pbf_give_the_same_routes(tmp_path, edit):
    text, expected = EDITS[edit]
    assert takes_short_cut(read(tmp_path, text)) == expected
    assert takes_short_cut(read(tmp_path, as_pbf(tmp_path, text))) == expected


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
@pytest.mark.parametrize("element", ['way id="2"', 'node id="5"'])
def test_what_an_editor_has_deleted_is_gone(tmp_path, mark, element):
    assert not takes_short_cut(read(tmp_path, PLAIN.replace(element, f"{element} {mark}")))


def test_packing_encoding_and_positions_on_ways_change_nothing(tmp_path):
    declared = '<?xml version="1.0" encoding="{}"?>' + PLAIN
    inline = osm_text({}, WAYS)
    for node, (lat, lon) in POINTS.items():
        inline = inline.replace(f'ref="{node}"', f'ref="{node}" lat="{lat}" lon="{lon}"')
    contents = [declared.format(code).encode(code) for code in ("utf-16", "iso-8859-1")]
    contents += [declared.format("UTF-8").encode(code) for code in ("utf-16", "cp1252")]
    contents += [inline, "\n" + declared.format("utf-8"), PLAIN.encode("utf-8-sig")]
    for whole in (PLAIN.encode(), as_pbf(tmp_path, PLAIN)):
        contents += [pack(whole) for pack in (gzip.compress, bz2.compress, zipped)]
    for content in contents:
        roads = read(tmp_path, content)
        assert (roads.name.tolist(), takes_short_cut(roads)) == (["", "Äußere Straße"], True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,lat\n", "as XML it is broken"),
        ("", "as XML it is broken"),
        (PLAIN[:-30], "cut short"),
        (PLAIN.replace('"5"', '"5-0"'), "line 6: the id '5-0' is not a whole number"),
        (PLAIN.replace('"5"', f'"{10**30}"'), "line 6"),
        (PLAIN.replace('"48.04"', '"48,04"'), "position of node 3 is not in numbers"),
        (PLAIN.replace('"48.04"', '"nan"'), "not on the globe"),
        (PLAIN.replace('ref="5"', ""), "'ref' is missing on line 8"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]>' + PLAIN, "declares an entity"),
        ('<?xml version="1.0" encoding="zlib"?>' + PLAIN, "not a text encoding"),
        ("<osmChange/>", "changes to a map"),
        (osm_text(POINTS, []), "no roads"),
        (osm_text({}, WAYS), "no roads"),
        (b"BZh9 and nothing", "cannot be read"),
        (b"\0\0\0\x0d\n\tOSMHeader and nothing", "OpenStreetMap"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_broken_file_gets_one_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as raised:
        read(tmp_path, content)
    assert "\n" not in str(raised.value)
