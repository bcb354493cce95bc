"""How the simulated CAD system reaches an engine."""

from typing import NamedTuple, Protocol

from moveup_contracts.events import Event
from moveup_contracts.moves import Move
from moveup_service.engine import Engine, Refused


class Question(NamedTuple):
    """A call for which a unit is sought."""

    lat: float
    lon: float
    priority: int
    code: str  # of the priority
    received_s: float
    now_s: float


class Driver(Protocol):
    every_status: bool
    """Whether to send the statuses between `dispatched` and `available` too."""

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        """Deliver events. Crews follow the accepted moves that come back, and answer the rest."""

    def answer(self, move: Move, accept: bool, now_s: float) -> list[Move]:
        """Accept or reject a move, and give the moves that this leads to."""

    def rank(self, question: Question) -> list[str]:
        """The units that the engine would send, best first."""


class InProcess:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # Those statuses change no move, unless the policy reads them or they find a rest over.
        self.every_status = engine.reads_busy_units or not engine.region.settings.policy.auto_accept

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        return self._engine.apply(events, now_s).moves

    def answer(self, move: Move, accept: bool, now_s: float) -> list[Move]:
        return self._engine.answer(move.id, accept, now_s).moves

    def rank(self, question: Question) -> list[str]:
        lat, lon, priority, _, received_s, now_s = question
        try:
            choices = self._engine.rank(lat, lon, priority, received_s, now_s)
        except Refused:  # the call lies far outside the region
            return []
        return [choice.unit for choice in choices]
