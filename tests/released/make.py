"""Has the release write stored/ and recorded/. They are kept as they are, so this is seldom run:

R=$(mktemp -d) && git archive ee25578 | tar -x -C $R
export PYTHONSAFEPATH=1 PYTHONPATH=$R:$R/contracts:$R/offline:$R/service:$R/replay:.
python -m tests.released.make
"""

import json
import lzma
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import moveup
from benchmarks.served import wait_for
from tests.released import interface
from tests.released.interface import run
from tests.released.service import ask, exchanges, log_contents, serving, tell

HERE = Path(__file__).resolve().parent
STORED, RECORDED = HERE / "stored", HERE / "recorded"

ZONES = np.array([(52.0 + 0.06 * (i // 4), 5.0 + 0.09 * (i % 4)) for i in range(12)])
SITES, HOSPITAL = (0, 3, 5, 8, 11), 6
DRIVE_S = 60 + np.hypot(*((ZONES[:, None] - ZONES) * (6_000, 3_700)).T)
# None is a default, so that a constant that is lost shows.
LOOKAHEAD = {
    "horizon_s": 1_500,
    "busy_scale": 0.6,
    "load_power": 0.8,
    "reach": 0.95,
    "price": 0.15,
    "moves_per_day": 4,
}
UNITS = """id,home,shift_start,shift_end,break_start,break_end,days
A0,S0,,,,,
A1,S3,,,,,
A2,S5,07:00,07:00,12:00,12:30,
A3,,07:00,19:00,,,mon-fri
A3,,19:00,07:00,,,sat sun
A4,S11,,,,,
"""


def write_csv(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def place(zone):
    return [round(degrees, 4) for degrees in ZONES[zone]]


def responses():
    """Five days of calls, each taken by the nearest unit that is free."""
    random, free_s, time_s = np.random.default_rng(0), np.zeros(len(SITES)), 0
    for call in range(180):
        time_s += random.exponential(2_400)
        zone = random.integers(len(ZONES))
        drives_s = DRIVE_S[SITES, zone]
        unit = np.argmin(drives_s + 10 * np.maximum(free_s - time_s, 0))
        stages_s = [100, 50, drives_s[unit], 700, DRIVE_S[zone, HOSPITAL], 800]
        times_s = max(time_s, free_s[unit]) + np.cumsum(stages_s * random.lognormal(0, 0.2, 6))
        free_s[unit] = times_s[-1]
        start = datetime.fromisoformat("2026-02-02")
        times = [start + timedelta(seconds=int(each)) for each in (time_s, *times_s)]
        yield call, f"A{unit}", 1 + call % 2, *place(zone), *times


def store_region(scratch):
    statuses = "time,dispatched,en_route,on_scene,transporting,at_hospital,available"
    write_csv(STORED / "export.csv", f"id,unit,priority,lat,lon,{statuses}", responses())
    sites = [(f"S{zone}", f"Station {zone}", *place(zone), 2) for zone in SITES]
    write_csv(STORED / "sites.csv", "id,name,lat,lon,capacity", sites)
    write_csv(STORED / "hospitals.csv", "id,lat,lon", [("H", *place(HOSPITAL))])
    ids = [f"Z{zone}" for zone in range(len(ZONES))]
    zones, travel = scratch / "zones.csv", scratch / "travel.csv"
    write_csv(zones, "id,lat,lon", [(name, *place(i)) for i, name in enumerate(ids)])
    rows = [(name, *DRIVE_S[i].round()) for i, name in enumerate(ids)]
    write_csv(travel, ",".join(["from", *ids]), rows)
    own = ["--zones", zones, "--travel", travel, "--set", "name=Released"]
    run("init", *interface.init_arguments(STORED), *own, "--out", STORED / "region")
    (STORED / "region" / "units.csv").write_text(UNITS)


def store_tables(scratch):
    """No one command writes both a rota and a look-ahead, so they are put into a build."""
    region, fair, built = STORED / "region", scratch / "fair.json", scratch / "built.json"
    run("locate", region, "--model", "fair", "--calls", 500, "--out", fair)
    run("build", region, "--out", built, "--out", STORED / "tables.csv")
    more = {"rota": json.loads(fair.read_text())["rota"], "lookahead": LOOKAHEAD}
    tables = moveup.replay(moveup.load(region), tables=built, calls=50).tables
    tables = type(tables).model_validate(tables.model_dump() | more)
    (STORED / "tables.json").write_text(tables.model_dump_json(indent=2) + "\n")


def work_a_shift(served):
    """Leaves moves in every state, two versions of the tables, a pin and a skipped build."""

    def at(zone):
        return dict(zip(("lat", "lon"), place(zone), strict=True))

    for number in range(5):
        moves = tell(served, number, f"A{number}", "available", **at(number + 6))["moves"]
        answer = "reject" if number == 2 else "accept"
        for move in moves[:1]:
            ask(served, "POST", f"/v1/moves/{move['id']}/{answer}", {"reason": "Zoë's word"})
    for call, unit in enumerate(["A0", "A1", "A4"]):
        for step, status in enumerate(["dispatched", "on_scene", "at_hospital", "available"]):
            tell(served, 10 + 40 * call + 9 * step, unit, status, **at([2, call, 6, 6][step]))
    tables = ask(served, "GET", "/v1/tables/active")
    ask(served, "PUT", "/v1/tables/active", tables | {"rota": None})
    ask(served, "POST", "/v1/tables/versions/2/pin")
    ask(served, "POST", "/v1/tables/rebuild")
    wait_for(lambda: ask(served, "GET", "/v1/tables")["builds"][0]["outcome"] != "running")
    tell(served, 130, "A3", "available", site="S8", home="S8", shift_end="2026-03-02T18:00:00Z")
    tell(served, 131, "A1", "dispatched")
    tell(served, 132, "A5", "available", **at(1))


def store_database(scratch):
    db = scratch / "moveup.db"
    token = run("token", "create", "--db", db, "--role", "admin", "--name", "Ada")["token"]
    run("token", "create", "--db", db, "--role", "cad", "--name", "old", "--region", "Released")
    run("token", "revoke", "old", "--db", db)
    with serving(STORED, db, token, scratch, {"A0": 422, "A5": 503}) as (served, _):
        work_a_shift(served)

        def pending():
            return ask(served, "GET", "/v1/webhooks/cad/deliveries?state=pending")["deliveries"]

        wait_for(lambda: {each["move"]["unit"] for each in pending()} == {"A5"})
        held = {"token": token, "pending": [each["id"] for each in pending()]}
        held["routes"] = log_contents(served)
        held["rows"] = run("db", "backup", "--db", db, "--out", scratch / "backup")
        served.stop()
    held["tokens"] = run("token", "list", "--db", db)
    run("db", "export", STORED / "region", "--db", db, "--out", STORED / "logged_calls.csv")
    for name, path in (("database", db), ("backup", scratch / "backup")):
        (STORED / f"{name}.sqlite.xz").write_bytes(lzma.compress(path.read_bytes()))
    return held


def record(scratch, database):
    region, db = moveup.load(STORED / "region"), scratch / "moveup.db"
    schema = region.settings.model_json_schema()
    settings = interface.schema_facts(schema, "", schema["$defs"])
    (scratch / "serve.out").unlink()
    with serving(STORED, db, database["token"], scratch) as (served, taken):
        service = sorted(set(exchanges(served, taken)))
    db.write_bytes(lzma.decompress((STORED / "database.sqlite.xz").read_bytes()))
    for stale in scratch.glob("moveup.db-*"):
        stale.unlink()
    from_csv = moveup.replay(region, tables=STORED / "tables.csv", calls=50).tables
    return {
        "database": database,
        "region": interface.region_contents(region),
        "tables_csv": from_csv.model_dump(mode="json"),
        "commands": interface.commands(),
        "defaults": interface.default_settings(region).model_dump(mode="json"),
        "choices": sorted({each[1:] for each in settings if " = " in each}),
        "service": service,
        "printed": sorted(set(interface.printed(STORED, db, scratch))),
        "python": sorted(set(interface.python(STORED))),
    }


if __name__ == "__main__":
    if HERE.parents[1] in Path(moveup.__file__).resolve().parents:
        raise SystemExit(f"This is today's moveup, not the release.\n\n{__doc__}")
    for folder in (STORED, RECORDED):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    with TemporaryDirectory() as temporary:
        store_region(Path(temporary))
        store_tables(Path(temporary))
        for name, value in record(Path(temporary), store_database(Path(temporary))).items():
            indent = None if name == "region" else 1
            text = json.dumps(value, indent=indent, ensure_ascii=False) + "\n"
            (RECORDED / f"{name}.json").write_text(text, encoding="utf-8")
