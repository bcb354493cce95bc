"""Every call's record under one policy, as columns that a person can read."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from moveup_contracts.arrays import Ints, Texts
from moveup_replay.call_standards import CallStandards
from moveup_replay.late_causes import CAUSES, late_causes
from moveup_replay.records import Records

Columns = dict[str, NDArray[Any]]


def call_columns(standards: CallStandards, policy: str, records: Records) -> Columns:
    region, trace = standards.region, standards.trace
    local = ZoneInfo(region.settings.time_zone)
    times = [datetime.fromtimestamp(s, local).isoformat(timespec="seconds") for s in trace.time_s]
    priority = trace.priority
    if region.settings.priorities:
        priority = _named([each.name for each in region.priorities], standards.priority)
    return {
        "policy": np.full(len(trace), policy, object),
        "call": np.where(trace.id == "", np.arange(1, len(trace) + 1).astype(str), trace.id),
        "time": np.array(times, object),
        "priority": priority,
        "zone": _named(region.zones.ids, trace.zone),
        "lat": trace.lat,
        "lon": trace.lon,
        "unit": _named(records.units, records.unit),
        "class": _named(records.unit_class, records.unit),
        "start_site": _named(region.sites.ids, records.start_site),
        "start_lat": records.start_lat,
        "start_lon": records.start_lon,
        "handling_s": records.handling_s,
        "wait_s": records.wait_s,
        "chute_s": records.chute_s,
        "drive_s": records.drive_s,
        "response_s": records.response_s,
        "threshold_s": standards.limit_s,
        "on_time": standards.on_time(records.response_s),
        "late_cause": _named(list(CAUSES), late_causes(standards, records)),
    }


def _named(names: Sequence[str], index: Ints) -> Texts:
    """−1 has no name."""
    return np.array([*names, ""], object)[index]
