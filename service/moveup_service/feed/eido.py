"""EIDO's unit statuses: NENA-STA-021.1b, tables 3-9 and 3-10.

The primary status says whether a unit can be dispatched. The secondary ones say what it does and
where, and are read together: Hospital alone is a stay there, and with EnRoute a transport.
"""

from collections.abc import Callable, Iterable

from moveup_contracts.events import Status

_WORDS = {
    "off": "OffDuty Roster",
    "unfit": "OutofService Unmanned",
    "break": "Break Meal",
    "sent": "Dispatched",
    "tasked": "Assigned ResponderInitiatedEvent",
    "staging": "Staging",
    "driving": "EnRoute",
    "departed": "Departed",
    "arrived": "Arrived",
    "scene": "OnScene PatientContact",
    "carrying": "Transporting",
    "hospital": "Hospital",
    "other place": "AlternateLocation Location",
    "done": "Cleared AssignmentCancelled",
    "no call": "BacktoAssignedArea COP_or_POP Court CoveringAlternateArea Event Investigation "
    "Meeting Post RollCall Station TrafficStop Training",
    "remark": "AcknowledgedTransmission Backup CheckedIn Delayed EquipmentIssues InService "
    "OnDuty ShiftPending",
}


def spelling(word: str) -> str:
    return "".join(filter(str.isalnum, word)).casefold()


_KINDS = {spelling(word): kind for kind, words in _WORDS.items() for word in words.split()}

_OUT_OF_USE = ({"off"}, Status.OFF_DUTY), ({"unfit"}, Status.OUT_OF_SERVICE)

# The first row whose kinds are all there. None: it is on no call, and may or may not be free.
_ROWS: tuple[tuple[set[str], Status | None], ...] = (
    *_OUT_OF_USE,
    ({"sent", "done"}, Status.DISPATCHED),
    ({"done", "carrying"}, Status.TRANSPORTING),
    ({"done", "break"}, Status.ON_BREAK),
    ({"done"}, None),
    ({"arrived", "hospital"}, Status.AT_HOSPITAL),
    ({"arrived", "carrying"}, Status.AT_HOSPITAL),
    ({"carrying"}, Status.TRANSPORTING),
    ({"hospital", "sent"}, Status.DISPATCHED),
    ({"hospital", "driving"}, Status.TRANSPORTING),
    ({"hospital", "departed"}, Status.TRANSPORTING),
    ({"scene"}, Status.ON_SCENE),
    ({"hospital"}, Status.AT_HOSPITAL),
    ({"staging"}, Status.DISPATCHED),
    ({"break"}, Status.ON_BREAK),
    ({"sent", "no call"}, Status.DISPATCHED),
    ({"no call"}, None),
    ({"arrived"}, Status.ON_SCENE),
    ({"sent"}, Status.DISPATCHED),
    ({"driving"}, Status.DISPATCHED),
    ({"tasked"}, Status.DISPATCHED),
)


def is_word(code: str) -> bool:
    return spelling(code) in _KINDS


def out_of_use(words: Iterable[str]) -> Status | None:
    """What outweighs even a primary status that says available."""
    kinds = _kinds(words)
    return next((status for needed, status in _OUT_OF_USE if needed <= kinds), None)


def activity(
    words: Iterable[str], was: Callable[[], Status | None], idle: Status | None
) -> Status | None:
    """None if the words do not tell. `idle` is the answer for a unit that is on no call."""
    kinds = _kinds(words)
    status = next((status or idle for needed, status in _ROWS if needed <= kinds), None)
    # Where no place is named, or only "another one", it is the next place of the call.
    arrived = status is Status.ON_SCENE and "scene" not in kinds
    if arrived and was() in (Status.TRANSPORTING, Status.AT_HOSPITAL):
        return Status.AT_HOSPITAL
    driving_on = {"driving", "other place"} <= kinds and "sent" not in kinds
    if (
        driving_on
        and status is Status.DISPATCHED
        and was() in (Status.ON_SCENE, Status.TRANSPORTING)
    ):
        return Status.TRANSPORTING
    return status


def _kinds(words: Iterable[str]) -> set[str]:
    return {_KINDS[spelling(word)] for word in words}
