from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from moveup_contracts.geo import Nearest
from moveup_contracts.roads.router import network_of
from moveup_replay.generated_roads import with_generated_roads
from tests.service.console.room import county, wait_until

MARKUP = "<img src=x>"
# Each label, and each pair of them that shares a pixel. The browser knows how a street name slants.
OVERLAPS = """() => {
  const shown = [...document.querySelectorAll("#map :is(.unit, .label, .street)")]
    .filter((each) => each.checkVisibility({ visibilityProperty: true }));
  for (const each of shown) each.style.pointerEvents = "auto";
  const clashes = new Set();
  for (const [index, a] of shown.entries()) {
    for (const b of shown.slice(0, index)) {
      const [p, q] = [a, b].map((each) => each.getBoundingClientRect());
      for (let x = Math.max(p.left, q.left) + 1; x < Math.min(p.right, q.right); x += 4) {
        for (let y = Math.max(p.top, q.top) + 1; y < Math.min(p.bottom, q.bottom); y += 4) {
          const here = document.elementsFromPoint(x, y);
          if (here.includes(a) && here.includes(b)) clashes.add(a.outerHTML + b.outerHTML);
        }
      }
    }
  }
  return [shown.filter((each) => each.dataset.unit).length, [...clashes]];
}"""


@pytest.fixture
def room(open_room):
    region = with_generated_roads(county())
    region.travel.roads.name[:] = [f"{name} {MARKUP}" for name in region.travel.roads.name]
    return open_room(region)


def corners(steps):
    return np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / 100_000


def test_streets_and_routes_lie_on_the_roads_and_need_a_token(room):
    region, network = room.region, network_of(room.region.travel.roads)
    on_roads = Nearest(network.lat, network.lon)
    streets = room.ask("/v1/console/streets").json()["streets"]
    assert {name for name, *_ in streets} == set(region.travel.roads.name)
    assert on_roads.find(*np.vstack([corners(steps) for *_, steps in streets]).T)[1].max() < 1
    start, end = room.at(0), room.at(5)
    path = "/v1/console/route?lat={}&lon={}&to_lat={}&to_lon={}"
    route = corners(room.ask(path.format(*start.values(), *end.values())).json()["corners"])
    assert route[[0, -1]].ravel() == pytest.approx([*start.values(), *end.values()], abs=1e-5)
    assert len(route) > 20 and on_roads.find(*route.T)[1].max() < 1
    assert room.ask(path.format(0, 0, *end.values())).json() == {"corners": []}
    assert room.ask(path.format("nan", 0, 0, 0)).status_code == 422
    assert room.ask("/v1/console/streets", token="wrong").status_code == 401


def test_a_region_without_roads_has_no_streets(open_room):
    assert open_room().ask("/v1/console/streets").json() == {"credit": "", "streets": []}


def test_the_map_names_streets_gives_credit_and_a_move_follows_its_road(open_room, visit):
    region = with_generated_roads(county())
    roads = replace(region.travel.roads, credit="© OpenStreetMap contributors")
    room = open_room(replace(region, travel=replace(region.travel, roads=roads)))
    room.free("A1", 0)
    page = visit(room.link(), ".street")
    expect(page.locator("#credit")).to_have_text(roads.credit)
    assert set(page.locator(".street").all_text_contents()) <= set(roads.name)
    # A plain curve turns one way only, and a road both ways.

    def turns():
        steps = page.locator(".arrow").get_attribute("d").strip("M").split("L")
        heading = np.diff([complex(*map(float, each.split())) for each in steps])
        angle = np.angle(heading[1:] / heading[:-1])
        return angle.min() < -0.25 and angle.max() > 0.25

    wait_until(turns)


def test_labels_do_not_overlap_with_80_units_on_a_desk_or_a_phone(room, visit):
    zones, rng = room.region.zones, np.random.default_rng(0)
    at = rng.choice(len(zones), 80, p=zones.demand / zones.demand.sum()).tolist()
    room.send(
        *(
            {"unit": f"Medic {n}", "status": "on_scene", "lat": zones.lat[z], "lon": zones.lon[z]}
            for n, z in enumerate(at)
        )
    )
    page = visit(room.link(), ".street", 1920, 1080)
    assert MARKUP in page.locator(".street").first.text_content()
    assert page.evaluate(OVERLAPS) == [80, []]
    page.set_viewport_size({"width": 390, "height": 844})
    page.locator("#map.dense").scroll_into_view_if_needed()
    assert page.evaluate(OVERLAPS) == [80, []]
