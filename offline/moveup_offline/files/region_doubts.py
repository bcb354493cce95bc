"""Warnings about a region that can be read, but may not say what its user meant."""

import re
from itertools import chain
from pathlib import Path

import numpy as np

from moveup_contracts.geo import Nearest
from moveup_contracts.notes import note, some
from moveup_contracts.region import Region
from moveup_contracts.roster import Crew
from moveup_contracts.settings import Overrides, Settings
from moveup_contracts.settings.priorities import folded
from moveup_offline.files.nodes import Nodes
from moveup_offline.files.positions import ELSEWHERE_M
from moveup_offline.files.roster_mark import ROSTER_FILE, has_own_roster, was_ever_learnt

_FLEET_SIZE = re.compile(r"(fleet|periods\.\d+)\.units")
_ROUNDING = 0.75  # of the units on duty


def note_doubts(region: Region, nodes: Nodes, folder: Path, overrides: Overrides) -> None:
    settings, roster = region.settings, region.roster
    _note_unknown_crews(settings, roster)
    _note_far_places(nodes, folder)
    _note_overruled(settings, roster, overrides)
    _note_index_like_name(settings, overrides)
    _note_idle_preferences(settings, roster)
    if settings.fleet.units and was_ever_learnt(folder) and has_own_roster(folder):
        _note_other_fleet(region, folder / ROSTER_FILE)


def _note_other_fleet(region: Region, path: Path) -> None:
    """`init` wrote the fleet's size in two files, and only one may have been corrected."""
    for index, period in enumerate(region.periods):
        on_duty = region.rostered(index).sum(axis=0).mean()
        if abs(on_duty - period.units) >= _ROUNDING:
            own = region.settings.periods and region.settings.periods[index].units
            key = f"periods.{index}.units" if own else "fleet.units"
            note(
                f"has {on_duty:.1f} units on duty in period {period.name!r}, but tables and plans "
                f"are made for {period.units}; correct {key} and its classes in moveup.toml",
                path,
            )


def _note_far_places(nodes: Nodes, folder: Path) -> None:
    away_m = Nearest(nodes.zones.lat, nodes.zones.lon).find(nodes.lat, nodes.lon)[1]
    if far := [nodes.labels[node] for node in np.flatnonzero(away_m > ELSEWHERE_M)]:
        note(f"far from every zone, so check lat and lon: {some(far)}", folder)


def _note_overruled(settings: Settings, roster: tuple[Crew, ...], overrides: Overrides) -> None:
    """Say so where something more specific goes before an override."""
    for key in overrides:
        section, _, name = key.partition(".")
        kind = {"fleet": "periods", "response": "priorities", "calls": "priorities"}.get(section)
        items = getattr(settings, kind) if kind else ()
        if own := [at for at, each in enumerate(items) if name in each.model_fields_set]:
            names = some([items[at].name for at in own])
            note(
                f"{key} does not apply to {kind} with their own ({names}); "
                f"set {kind}.{own[0]}.{name} and so on"
            )
        if _FLEET_SIZE.fullmatch(key) and any(crew.shifts for crew in roster):
            note(f"{key}: a replay follows the shifts in units.csv; add or remove units there")


def _note_index_like_name(settings: Settings, overrides: Overrides) -> None:
    """Priorities are often named 1, 2, 3, while an override counts them from 0."""
    names = [each.name for each in settings.priorities]
    for key in overrides:
        if match := re.fullmatch(r"priorities\.([0-9]+)(\..+)", key):
            given, rest = match.groups()
            if given in names and int(given) < len(names) and names[int(given)] != given:
                note(
                    f"{key} changes priority {names[int(given)]!r}, since a list counts from 0; "
                    f"for priority {given!r}, set priorities.{names.index(given)}{rest}"
                )


def _note_idle_preferences(settings: Settings, roster: tuple[Crew, ...]) -> None:
    fleets = [settings.fleet.classes, *(each.classes for each in settings.periods)]
    classes = {folded(name) for name in chain((crew.unit_class for crew in roster), *fleets)}
    for each in settings.priorities:
        able = classes & set(map(folded, each.needs)) if each.needs else classes
        if each.prefers and not able & set(map(folded, each.prefers)):
            note(
                f"priority {each.name!r} prefers {' or '.join(each.prefers)}, but the fleet has "
                "no such unit that may take it"
            )


def _note_unknown_crews(settings: Settings, roster: tuple[Crew, ...]) -> None:
    listed = {crew.id for crew in roster}
    others = [unit for unit in settings.crew.forbidden_sites if unit not in listed]
    if roster and others:
        note(f"crew.forbidden_sites names units that units.csv does not list: {some(others)}")
