"""What the fleet really did, in the form that the engine takes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import groupby
from math import inf
from operator import itemgetter

from moveup_contracts.events import Event
from moveup_contracts.moves import Move
from moveup_contracts.notes import note
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace

Batch = tuple[float, list[Event]]
"""Events that are decided on together, after the time at which they became known."""


@dataclass(frozen=True, eq=False)
class History:
    batches: Iterable[Batch]  # in order of time; read once
    calls: Trace
    sites_known: bool  # it says where free units were; otherwise that is a guess
    assumptions: list[str]
    start_s: float = -inf  # what comes before only brings the engine up to date
    hindsight: bool = False  # the guess puts units near their next calls, and so flatters cover


def from_log(
    region: Region,
    events: Iterable[tuple[float, Event]],
    accepted: Iterable[tuple[float, Move]],
    calls: Trace,
    start_s: float = -inf,
) -> History:
    """The service's log. Each event and each accepted move comes after its time."""
    postings = [(time_s, Event(move.unit, time_s, site=move.site)) for time_s, move in accepted]
    # On a tie the feed's events come first, since the move answered them.
    batches = merge(_batches(region, events), _batches(region, postings), key=itemgetter(0))
    assumptions = [
        "A free unit is at the site that the feed named, that its position is at, or that a "
        "move accepted for it named.",
        "A call is taken from an arrival on scene, and units at one scene are one call. It is "
        "timed from its dispatch plus the usual time for handling.",
    ]
    return History(batches, calls.where(calls.time_s >= start_s), True, assumptions, start_s)


def _batches(region: Region, timed: Iterable[tuple[float, Event]]) -> Iterator[Batch]:
    for time_s, together in groupby(timed, key=itemgetter(0)):
        yield time_s, [_at_known_sites(region, event) for _, event in together]


def _at_known_sites(region: Region, event: Event) -> Event:
    def known(site: str | None) -> str | None:
        if site is None or site in region.sites.index:
            return site
        note(f"the log names the site {site!r}, which the region no longer has")
        return None

    return event._replace(site=known(event.site), home=known(event.home))
