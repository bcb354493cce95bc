"""Which unit to send."""

from fastapi import APIRouter

from moveup_contracts.wire.dispatch import CallToAnswer, RankedUnit, Ranking
from moveup_service.api.access import Reader, Running
from moveup_service.api.problems import documented
from moveup_service.service import require_past, unknown_priorities

router = APIRouter(tags=["moves"])


@router.post("/dispatch", responses=documented(400, 413))
def rank_units(service: Running, _: Reader, call: CallToAnswer) -> Ranking:
    """The units that may take a call, best first. It is advice, and changes nothing."""
    region = service.region
    priority = region.priority_of(call.priority or "") or 0
    with service.reading() as turn:
        time_s = call.time.timestamp() if call.time else turn.now_s
        if service.replica.clock:
            require_past("time", time_s, turn.now_s)
        received_s = call.received.timestamp() if call.received else time_s
        require_past("received", received_s, time_s)
        # The fleet is known only as it is now, so an earlier `time` only tells the wait.
        now_s, waited_s = max(time_s, turn.now_s), time_s - received_s
        choices = turn.engine.rank(call.lat, call.lon, priority, now_s - waited_s, now_s)
    return Ranking(
        units=[RankedUnit(**choice._asdict()) for choice in choices],
        priority=region.priorities[priority].name,
        warnings=unknown_priorities(region, [call.priority]),
    )
