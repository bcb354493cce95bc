"""Every command's report, on a region whose names are full of markup."""

import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.browser import CHROMIUM, chromium
from moveup.api.locate import locate
from moveup.cli import main
from moveup.reports import write_build_report, write_locate_report
from moveup.reports.coverage import SiteCover, at_homes
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.tables import Table, Tables, Tier
from moveup_offline.files.region import write_region
from moveup_offline.files.safe_csv import write_csv
from tests.moveup.reports.pages import Page
from tests.needs import need
from tests.replay.made_up import TWO_PRIORITIES, tiered
from tests.service.engine.towns import nested, road

NAME = '</title><script>alert("x")</script> {{ 7 * 7 }} & co'
SITES = (
    "<img src=x onerror=f()>",
    r"$\frac{1}$ and $x$",
    "_東京 1.23456",
    "--></svg><b>",
    "a\x1bb",
    "ש",
)
PERIODS = [{"name": "day", "start": "07:00"}, {"name": "night", "start": "19:00", "units": 2}]
QUICK_FAIR = "--calls 500 --set fair.starts=1 --set fair.rounds=1 --set fair.neighbours=1"
COMMANDS = {
    "replay": "replay {region} {export}",
    "tune": "tune {region} {export} --policy dmexclp --workers 1",
    "shadow": "shadow {region} {export}",
    "build": "build {region}",
    "evaluate_table": "evaluate {region} {table}",
    "evaluate_plan": "evaluate {region} {plan}",
    "locate": "locate {region} --model td-mexclp",
    "sites": "locate {region} --model mclp --set locate.max_sites=2",
    "fair": f"locate {{region}} --model fair {QUICK_FAIR}",
    "compare": "compare {region} --set compare.scenarios=5",
}


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    region = road(settings={"name": NAME, "fleet.units": 3, "periods": PERIODS})
    write_region(folder / "region", replace(region, sites=replace(region.sites, names=SITES)))
    hours = np.datetime64("2024-01-01T00:00") + np.arange(120) * np.timedelta64(40, "m")
    rows = [
        (
            call,
            f"Z{call % 6}",
            NAME[call % 2 :],
            NAME + str(call % 3),
            *(at + np.array([0, 1, 6, 30])),
        )
        for call, at in enumerate(hours)
    ]
    header = "id", "zone", "priority", "unit", "time", "dispatched", "on_scene", "available"
    write_csv(folder / "export.csv", header, rows)
    (folder / "table.csv").write_text("level,site\n1,S0\n2,S0\n2,S1\n3,S0\n3,S1\n3,S2\n")
    (folder / "plan.csv").write_text("period,site,units\nday,S0,3\nnight,S5,2\n")
    files = {name: folder / f"{name}.csv" for name in ("export", "table", "plan")}
    for name, command in COMMANDS.items():
        arguments = [word.format(region=folder / "region", **files) for word in command.split()]
        with pytest.raises(SystemExit) as ended:
            main([*arguments, "--report", str(folder / f"{name}.html")])
        assert not ended.value.code, name
    return {name: folder / f"{name}.html" for name in COMMANDS}


def test_pages_are_self_contained_and_names_stay_text(reports):
    for name, path in reports.items():
        page = Page(path)
        tags = {tag for tag, _ in page.tags}
        assert "svg" in tags and not tags & {"script", "img", "iframe", "object", "a"}, name
        links = [value for _, own in page.tags for key, value in own.items() if "href" in key]
        assert all(link.startswith(("#", "data:")) for link in links), name
        assert not re.search(r"://|@import|url\((?!#)", page.source), name
        assert NAME in page.text(), name
        assert not re.search(r"\b(None|nan|inf)\b", page.text()), name
    assert all(site in Page(reports["replay"]).text("svg") for site in SITES[:4])


def test_in_a_browser_pages_ask_for_nothing_fit_a_phone_and_print(reports):
    need(CHROMIUM, "Chromium")
    with chromium() as browser:
        page, noise = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("request", lambda request: request.is_navigation_request() or noise.append(request))
        page.on("console", noise.append)
        for name, path in reports.items():
            page.goto(path.as_uri())
            assert page.title().startswith(NAME), name
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, name
        assert page.pdf().startswith(b"%PDF")
        assert not noise


def test_a_table_shows_what_each_level_adds_and_covers(tmp_path):
    write_build_report(tmp_path / "a.html", road(settings={"fleet.units": 3}), nested([1, 4, 2]))
    text = Page(tmp_path / "a.html").text()
    assert "1 S1 50.0% 2 S4 100.0% 3 S2 100.0%" in text
    # Z1, Z2 and Z3 have two units in reach and the others one, each free half of the time.
    assert f"Expected coverage {(3 * 0.75 + 3 * 0.5) / 6:.1%}" in text


@pytest.mark.parametrize("zones", [1, 6])
def test_a_plan_that_hit_the_time_limit_is_not_called_optimal(tmp_path, zones):
    period = PlanPeriod(name="all", sites={"S0": 2}, expected_coverage=0.25)
    plan = Plan(periods=[period], status="time_limit", gap=0.02)
    write_locate_report(tmp_path / "a.html", road(zones), plan)
    page = Page(tmp_path / "a.html")
    assert "2.000% Stopped at the time limit" in page.text() and "optimal" not in page.text()
    assert (
        page.text("h1") == f"{min(2 / zones, 1):.1%} of calls are within reach of 2 units at 1 site"
    )


def test_the_same_result_gives_the_same_bytes(tmp_path):
    for name in "ab":
        write_build_report(tmp_path / name, road(), nested([1, 4, 2]))
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_report_that_cannot_be_written_is_bad_input(cli, tmp_path):
    write_region(folder := tmp_path / "region", road())
    ran = cli("replay", folder, "--calls", 60, "--report", folder)
    assert ran.code == 2 and "cannot be written" in ran.err
    assert list(tmp_path.iterdir()) == [folder]


@pytest.fixture(scope="module")
def two_classes():
    red, green = TWO_PRIORITIES
    fleet = {"fleet.classes": {"ALS": 2, "BLS": 2}, "travel.noise": 0.3}
    return tiered(priorities=[red | {"needs": "ALS"}, green], **fleet)


def test_each_class_has_its_own_table_and_each_priority_its_own_cover(tmp_path):
    red, green = TWO_PRIORITIES
    fleet = {"fleet.classes": {"ALS": 1, "BLS": 1}}
    region = tiered(priorities=[red | {"needs": "ALS"}, green], **fleet)
    tiers = [Tier(classes=[c], levels=[[s]], homes=[s]) for c, s in (("ALS", "S1"), ("BLS", "S4"))]
    write_build_report(tmp_path / "a.html", region, Tables(tables=[Table.of_tiers("all", tiers)]))
    text = Page(tmp_path / "a.html").text()
    # The ALS unit is free half of the time, and reaches three zones in 300 s but not the hills.
    assert "Priority red 90.0% 100.0% 25.0% Hills 90.0% 100.0% 0.0%" in text
    assert re.search(r"Free ALS units .*? 1 S1 .*Free BLS units .*? 1 S4 ", text)


def test_the_zones_of_a_map_add_up_to_what_the_model_promises(two_classes, tmp_path):
    plan = locate(two_classes, "mexclp")
    cover, (period,) = SiteCover(two_classes, two_classes.periods[0]), plan.periods
    chance = cover.chance(at_homes(period.homes, period.tiers))
    assert cover.mean(chance) == pytest.approx(period.expected_coverage)
    assert next(cover.by_group(chance)).share == pytest.approx(
        plan.figures["expected_coverage_red"]
    )
    write_locate_report(tmp_path / "a.html", two_classes, plan)
    assert "Site ALS BLS" in Page(tmp_path / "a.html").text()
