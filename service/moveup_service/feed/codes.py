"""A CAD system's own status codes."""

from moveup_contracts.errors import unknown
from moveup_contracts.events import Status
from moveup_contracts.settings.service import FeedSettings

# None: the code says nothing about being free.
PRESETS: dict[str, dict[str, Status | None]] = {
    "eido": {
        "Available": Status.AVAILABLE,
        "ConditionallyAvailable": Status.AVAILABLE,
        "NotAvailable": Status.DISPATCHED,
        "Meal": Status.ON_BREAK,
        "OutofService": Status.OUT_OF_SERVICE,
        "OffDuty": Status.OFF_DUTY,
    },
    "fms": {
        "0": None,
        "1": Status.AVAILABLE,
        "2": Status.AVAILABLE,
        "3": Status.DISPATCHED,
        "4": Status.ON_SCENE,
        "5": None,
        "6": Status.OUT_OF_SERVICE,
        "7": Status.TRANSPORTING,
        "8": Status.AT_HOSPITAL,
    },
    "emstrack": {
        "AV": Status.AVAILABLE,
        "BB": Status.AVAILABLE,
        "AB": Status.AVAILABLE,
        "PB": Status.DISPATCHED,
        "AP": Status.ON_SCENE,
        "HB": Status.TRANSPORTING,
        "AH": Status.AT_HOSPITAL,
        "OS": Status.OUT_OF_SERVICE,
    },
}


class Codes:
    """moveup's own statuses, then the preset, then the settings. Case does not count."""

    def __init__(self, settings: FeedSettings) -> None:
        own = {status.value: status for status in Status}
        stated = {
            code: to if isinstance(to, Status) else None for code, to in settings.statuses.items()
        }
        known = {**own, **PRESETS.get(settings.preset or "", {}), **stated}
        self._spellings = list(known)
        self._meanings = {code.casefold(): status for code, status in known.items()}

    def status(self, code: str | None, secondary: str | None) -> Status | None:
        if code is not None and code.casefold() not in self._meanings:
            raise ValueError(unknown("status", code, self._spellings))
        meanings = (self._meanings.get(each.casefold()) for each in (secondary, code) if each)
        return next(filter(None, meanings), None)
