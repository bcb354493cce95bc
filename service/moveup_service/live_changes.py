"""Overrides and changed settings: checking them, trying them out, and putting them in force."""

from collections.abc import Callable
from typing import Any

from moveup_contracts.arrays import Bools
from moveup_contracts.errors import InputError
from moveup_contracts.overrides import ExtraSite, Override, SiteClosed
from moveup_contracts.region import Region
from moveup_contracts.wire.base import utc
from moveup_contracts.wire.changes import (
    Effect,
    ListedOverride,
    LiveSettings,
    OverrideAnswer,
    SettingsAnswer,
    SettingsPatch,
)
from moveup_contracts.wire.moves import WireMove
from moveup_service.amendments import Amendments, Booking
from moveup_service.engine import Engine, Outcome, Refused
from moveup_service.replica import NotFound, Replica, WritingTurn
from moveup_service.setting_changes import replaced, replacements
from moveup_service.table_versions import best_at_hand, switch

_MOST_OVERRIDES = 200
_NAMES = ("site", "hospital")


def listed(booking: Booking) -> ListedOverride:
    own = {"start": utc(booking.start_s), "end": utc(booking.end_s), "text": str(booking.override)}
    return ListedOverride(**dict(booking.override) | dict(booking) | own)


def add_override(replica: Replica, override: Override, actor: str, preview: bool) -> OverrideAnswer:
    with replica.reading() as seen:
        usable = seen.active.tables.usable_sites(replica.region)

    def change(amendments: Amendments, now_s: float) -> Amendments:
        start_s = max(override.start.timestamp(), now_s) if override.start else now_s
        number = amendments.booked + 1
        booking = Booking(id=f"o-{number}", override=override, start_s=start_s, by=actor)
        _check(booking, amendments.at(now_s), replica.region, usable)
        more = {"bookings": (*amendments.bookings, booking), "booked": number}
        return amendments.model_copy(update=more).at(now_s)

    def at_its_start(amendments: Amendments, now_s: float) -> Amendments:
        changed = change(amendments, now_s)
        return changed.at(changed.bookings[-1].start_s)

    booking = change(seen.amendments, seen.now_s).bookings[-1]
    effect = _tried(replica, at_its_start)
    if preview:
        unbooked = {"id": None, "in_force": False, "effect": effect}
        return OverrideAnswer(**dict(listed(booking)) | unbooked)
    with replica.writing(actor) as turn:
        changed = change(turn.amendments, turn.now_s)
        booking = changed.bookings[-1]
        turn.note("override added", _described(booking))
        made = _made(turn, changed)
    return OverrideAnswer(**dict(listed(booking)), effect=made if booking.in_force else effect)


def remove_override(replica: Replica, override_id: str, actor: str) -> OverrideAnswer:
    with replica.writing(actor) as turn:
        bookings = {each.id: each for each in turn.amendments.bookings}
        if (booking := bookings.pop(override_id, None)) is None:
            raise NotFound(f"there is no override {override_id!r}; it may have ended")
        turn.note("override removed", _described(booking))
        effect = _made(turn, turn.amendments.model_copy(update={"bookings": (*bookings.values(),)}))
    return OverrideAnswer(**dict(listed(booking)) | {"in_force": False}, effect=effect)


def keep_bookings(turn: WritingTurn) -> Outcome | None:
    """Start and end the overrides whose time has come."""
    if turn.amendments.due_s > turn.now_s:
        return None
    changed = turn.amendments.at(turn.now_s)
    in_force = {each.id: each.in_force for each in changed.bookings}
    for each in turn.amendments.bookings:
        if in_force.get(each.id) != each.in_force:
            action = "override started" if each.id in in_force else "override ended"
            turn.note(action, _described(each), by="schedule")
    return switch(turn, best_at_hand(turn, changed), changed)


def live_settings(files: Region, amendments: Amendments) -> LiveSettings:
    region = replaced(files, amendments.settings)
    policy, crew = region.settings.policy, region.settings.crew
    return LiveSettings(policy=policy, crew=crew, changed=[*replacements(files, region)])


def change_settings(
    replica: Replica, patch: SettingsPatch, actor: str, preview: bool
) -> SettingsAnswer:
    files = replica.region
    wanted: dict[str, Any] = {
        f"{section}.{key}": value for section, values in patch for key, value in values.items()
    }

    def change(amendments: Amendments, now_s: float) -> Amendments:
        try:
            region = replaced(files, amendments.settings).changed(wanted)
        except InputError as error:
            field, _, cause = error.cause.removeprefix("setting ").partition(": ")
            raise Refused(field, cause) if cause else Refused("body", field) from None
        return amendments.model_copy(update={"settings": replacements(files, region)})

    with replica.reading() as seen:
        changed = change(seen.amendments, seen.now_s)
    effect = _tried(replica, change)
    if not preview:
        with replica.writing(actor) as turn:
            changed = change(turn.amendments, turn.now_s)
            steps = replacements(*(replaced(files, c.settings) for c in (turn.amendments, changed)))
            if steps:
                told = (f"{key}: {was} to {value}" for key, (was, value) in steps.items())
                turn.note("settings changed", "; ".join(told))
                effect = _made(turn, changed)
    return SettingsAnswer(**dict(live_settings(files, changed)), effect=effect)


def _check(booking: Booking, amendments: Amendments, files: Region, usable: Bools) -> None:
    override = booking.override
    if booking.end_s <= booking.start_s:
        raise Refused("end", f"must be after {utc(booking.start_s):%Y-%m-%dT%H:%M:%SZ}")
    if len(amendments.bookings) >= _MOST_OVERRIDES:
        raise Refused("body", f"a region holds at most {_MOST_OVERRIDES} overrides")
    extra = {b.override.site: b.id for b in amendments.bookings if b.override.kind == "extra_site"}
    if isinstance(override, SiteClosed) and (adding := extra.get(override.site)):
        raise Refused("site", f"it is an extra site; to close it, end the override {adding}")
    try:
        override.check(files)
    except InputError as error:
        named = (key for key, value in override if f" {value!r}" in error.cause and key in _NAMES)
        raise Refused(next(named, "lat"), error.cause) from None
    meanwhile = [
        each.override
        for each in amendments.bookings
        if each.start_s < booking.end_s and booking.start_s < each.end_s
    ]
    if isinstance(override, ExtraSite) and override.site in {
        each.site for each in meanwhile if isinstance(each, ExtraSite)
    }:
        raise Refused("site", f"there already is an extra site {override.site!r} at that time")
    closed = {each.site for each in (*meanwhile, override) if isinstance(each, SiteClosed)}
    sites = zip(files.sites.ids, usable, strict=True)
    if not any(in_use and site not in closed for site, in_use in sites):
        raise Refused("site", "it is the last of the region's sites that is open at that time")


def _tried(replica: Replica, change: Callable[[Amendments, float], Amendments]) -> Effect:
    """On a spare engine, which also does the slow work of a first decision away from the lock."""
    with replica.reading() as turn:
        fleet, before = turn.engine.dump(), turn.engine.coverage(turn.now_s).expected
        changed = change(turn.amendments, turn.now_s)
        tables = best_at_hand(turn, changed)
    try:
        spare = replica.factory.own_engine(tables, changed)
    except InputError as error:
        raise Refused("body", error.cause) from None
    spare.load(fleet, turn.now_s)
    unmoved = spare.coverage(turn.now_s).expected
    return _effect(before, unmoved, spare, spare.replan(turn.now_s), turn.now_s)


def _made(turn: WritingTurn, amendments: Amendments) -> Effect:
    before = turn.engine.coverage(turn.now_s).expected
    tables = best_at_hand(turn, amendments)
    spare = turn.factory.engine(tables, amendments)
    spare.load(turn.engine.dump(), turn.now_s)
    unmoved, outcome = spare.coverage(turn.now_s).expected, switch(turn, tables, amendments)
    return _effect(before, unmoved, turn.engine, outcome, turn.now_s)


def _effect(
    before: float, unmoved: float, engine: Engine, outcome: Outcome, now_s: float
) -> Effect:
    return Effect(
        coverage_before=before,
        coverage_unmoved=unmoved,
        coverage_after=engine.coverage(now_s).expected,
        moves=[WireMove.of(move) for move in outcome.moves],
    )


def _described(booking: Booking) -> str:
    span = f"{utc(booking.start_s):%Y-%m-%dT%H:%MZ} to {utc(booking.end_s):%Y-%m-%dT%H:%MZ}"
    note = f" ({booking.override.note})" if booking.override.note else ""
    return f"{booking.id}: {booking.override}, {span}{note}"
