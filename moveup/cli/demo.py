"""moveup demo"""

import logging
import os
import shlex
import signal
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated, Any

import typer

from moveup.api.build import build
from moveup.api.fit import fitted
from moveup.api.load import load
from moveup.api.replay import calls_for, replay
from moveup.cli import options, terminal
from moveup.cli.output import print_json, showing_progress
from moveup.cli.scoreboard import show
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.settings.console import MAX_SPEED, MIN_SPEED
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_offline.estimate.travel.osm.writer import write_osm
from moveup_offline.files.region import write_region
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.tables import read_tables
from moveup_replay.generated_export import generated_export
from moveup_replay.generated_region import generated_region
from moveup_replay.generated_roads import at_addresses, with_generated_roads

_GENERATED_CALLS = 10_000
_EXPORTING: dict[str, Any] = {
    "time_zone": "Europe/Amsterdam",
    "travel.noise": 0.15,
    "fleet.classes": {"ALS": 11, "BLS": 5},
    "priorities": [
        {"name": "1", "share": 0.3, "weight": 3, "needs": ["ALS"], "dispatch_s": 90},
        {"name": "2", "share": 0.45, "threshold_s": 900},
        {"name": "3", "share": 0.25, "threshold_s": 1_800, "prefers": ["BLS"], "sirens": False},
    ],
}
_FILES = ("region", "calls.csv", "stations.csv", "hospitals.csv", "roads.osm")


def command(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[REGION]", help="Default: a generated region.")
    ] = None,
    trace: options.TraceArgument = None,
    serve: Annotated[
        bool, typer.Option("--serve", help="Open the console on a simulated shift.")
    ] = False,
    # Not named `out`, which the other commands keep for a file.
    out_folder: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="DIR",
            help="Write the region here, with a made-up CAD export, stations, hospitals and roads.",
        ),
    ] = None,
    speed: Annotated[float, typer.Option(help="With --serve: times real time.")] = 60,
    port: Annotated[
        int, typer.Option(min=0, max=65_535, help="With --serve. 0 takes a free one.")
    ] = 8000,
    tables: options.TablesOption = None,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    calls: options.CallsOption = None,
    seed: options.SeedOption = 0,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Compare the policies on a generated region, work a shift on it, or write files to try."""
    if not MIN_SPEED <= speed <= MAX_SPEED:
        raise InputError(f"--speed must be from {MIN_SPEED} to {MAX_SPEED}, not {speed:g}")
    if serve and report:
        raise InputError("--report is for a replay; leave out --serve")
    if out_folder and (serve or report):
        raise InputError("--out only writes files; leave out --serve and --report")
    overrides = options.overrides(settings)
    if folder:
        region = load(folder, overrides)
    else:
        own = _EXPORTING if out_folder else {"policy.name": "lookahead"}
        region = with_generated_roads(generated_region(settings=own | overrides))
    if calls is None and trace is None:
        calls = _GENERATED_CALLS
    chosen: dict[str, Any] = {
        "where": where or (),
        "since": since,
        "until": until,
        "calls": calls,
        "seed": seed,
    }
    if out_folder:
        made = calls_for(region, trace, **chosen)
        made = made if trace else at_addresses(made, region, seed)
        _write(out_folder, region, tables, made, seed, as_json)
        return
    with showing_progress() as progress:
        given = calls_for(region, trace, **chosen, progress=progress) if serve else None
        built = _tables(region, tables, serve, progress)
        if given is None:
            result = replay(region, trace, tables=built, **chosen, progress=progress)
    if given is None:
        show(result, as_json, report)
    else:
        _serve(region, built, given, speed, port, as_json)


def _write(
    folder: Path, region: Region, tables: Path | None, trace: Trace, seed: int, as_json: bool
) -> None:
    paths = [folder / name for name in _FILES[: None if region.travel.roads else -1]]
    for path in paths:
        if path.exists():
            raise InputError("is there already, and would be lost; choose another --out", path)
    header, *rows = generated_export(region, _unfitted(region, tables), trace, seed)
    write_region(paths[0], region)
    write_csv(paths[1], header, rows)
    for path, places in zip(paths[2:4], (region.sites, region.hospitals), strict=True):
        columns = places.ids, places.names, places.lat.round(5), places.lon.round(5)
        write_csv(path, ("ID", "Name", "Latitude", "Longitude"), zip(*columns, strict=True))
    if region.travel.roads:
        write_osm(paths[4], region.travel.roads)
    if as_json:
        print_json({path.stem: str(path) for path in paths})
        return
    init = ["moveup", "init", paths[1], "--sites", paths[2], "--hospitals", paths[3]]
    init += ("--roads", paths[4]) if region.travel.roads else ()
    init += "--time-zone", region.settings.time_zone, "--out", "county"
    names = ", ".join(path.name for path in paths)
    print(f"Wrote {names} to {folder}. The export has {len(rows):,} simulated calls.")
    print(f"\nNext: {shlex.join(map(str, init))}")


def _unfitted(region: Region, path: Path | None, progress: Progress = quiet) -> Tables:
    if path:
        return read_tables(path, region)
    return build(region.changed({"policy.name": "table"}), progress=progress)


def _tables(region: Region, path: Path | None, serve: bool, progress: Progress) -> Tables:
    """With a quick fit of the look-ahead policy, where that will run: a full one takes a minute."""
    tables = _unfitted(region, path, progress)
    if tables.lookahead or (serve and not region.settings.policy.kind.fitted):
        return tables
    return fitted(region, tables, progress=progress, price_only=True)


def _serve(
    region: Region, tables: Tables, trace: Trace, speed: float, port: int, as_json: bool
) -> None:
    # The plain demo does without the web stack, which is slow to import.
    from moveup.api.training import training
    from moveup_service import logs, server

    logs.log_as_json()
    logging.getLogger().setLevel(logging.ERROR)  # else every move is printed
    if hasattr(signal, "SIGHUP"):  # closing the terminal cleans up too
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with (
        server.bound("127.0.0.1", port) as listener,
        training(region, tables, trace, speed) as (app, token),
    ):
        server.run(app, listener, lambda: _announce(server.url_of(listener), token, as_json))


def _announce(url: str, token: str, as_json: bool) -> None:
    link = f"{url}/#token={token}"
    if as_json:
        print_json({"url": url, "sign_in": link})
    else:
        print(f"A simulated shift is running. Ctrl+C ends it. Open the console at\n{link}")
    sys.stdout.flush()
    # Without a screen, `webbrowser` would take over the terminal with a text browser.
    screen = sys.platform != "linux" or os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")
    if screen and terminal.screen().isatty() and not as_json:
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
