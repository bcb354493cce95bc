"""A CAD system's own status codes."""

from collections.abc import Callable, Sequence
from enum import Enum

from moveup_contracts.errors import unknown
from moveup_contracts.events import Status
from moveup_contracts.settings.service import FeedSettings
from moveup_service.feed import eido


class Vague(Enum):
    BUSY = "a unit that was busy goes on as it was, and any other is dispatched"


Meaning = Status | Vague | None  # None: the code says nothing about being free
Earlier = Callable[[], Status | None]  # the unit's status so far, which few codes need

PRESETS: dict[str, dict[str, Meaning]] = {
    "eido": {
        "Available": Status.AVAILABLE,
        "ConditionallyAvailable": Status.AVAILABLE,
        "NotAvailable": Vague.BUSY,
        # Secondary statuses that can stand alone, for a CAD that has only one field.
        "Assigned": Status.DISPATCHED,
        "EnRoute": Status.DISPATCHED,
        "OnScene": Status.ON_SCENE,
        "PatientContact": Status.ON_SCENE,
        "Hospital": Status.AT_HOSPITAL,
        "Break": Status.ON_BREAK,
        "Meal": Status.ON_BREAK,
        "OutofService": Status.OUT_OF_SERVICE,
        "Unmanned": Status.OUT_OF_SERVICE,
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
        "9": None,
    },
    "emstrack": {
        "UK": None,
        "AV": Status.AVAILABLE,
        "BB": Status.AVAILABLE,
        "AB": Status.AVAILABLE,
        "PB": Status.DISPATCHED,
        "AP": Status.ON_SCENE,
        "HB": Status.TRANSPORTING,
        "AH": Status.AT_HOSPITAL,
        "WB": Vague.BUSY,  # a waypoint may come at any stage of a call
        "AW": Vague.BUSY,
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
        self._spellings, self._stated = list(known), {code.casefold() for code in stated}
        self._meanings = {code.casefold(): status for code, status in known.items()}

    def status(self, code: str | None, secondary: Sequence[str], was: Earlier) -> Status | None:
        meaning = self._qualified(None if code is None else self._primary(code), secondary, was)
        if not isinstance(meaning, Vague):
            return meaning
        earlier = was()
        idle = earlier in (None, Status.AVAILABLE, Status.OFF_DUTY)
        return Status.DISPATCHED if idle else earlier

    def _primary(self, code: str) -> Meaning:
        if code.casefold() not in self._meanings:
            raise ValueError(unknown("status", code, self._spellings))
        return self._meanings[code.casefold()]

    def _qualified(self, primary: Meaning, secondary: Sequence[str], was: Earlier) -> Meaning:
        meanings = (self._meanings.get(code.casefold()) for code in secondary)
        return next(filter(None, meanings), primary)


class EidoCodes(Codes):
    def _primary(self, code: str) -> Meaning:
        joined = eido.spelling(code)  # as in NOT AVAILABLE
        exact = code.casefold() in self._meanings or joined not in self._meanings
        return super()._primary(code if exact else joined)

    def _qualified(self, primary: Meaning, secondary: Sequence[str], was: Earlier) -> Meaning:
        words = [c for c in secondary if eido.is_word(c) and c.casefold() not in self._stated]
        if own := super()._qualified(None, [c for c in secondary if c not in words], was):
            return own
        if primary is Status.AVAILABLE or not words:
            return eido.out_of_use(words) or primary
        idle = Status.OUT_OF_SERVICE if primary is Vague.BUSY else None
        return eido.activity(words, was, idle) or primary


def codes_of(settings: FeedSettings) -> Codes:
    return (EidoCodes if settings.preset == "eido" else Codes)(settings)
