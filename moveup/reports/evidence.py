"""The plots that put a replay beside what really happened."""

from typing import Any

import numpy as np

from moveup.reports.plots.by_hour import by_hour
from moveup.reports.plots.canvas import REAL, SIMULATED
from moveup.reports.plots.real_by_area import real_by_area
from moveup.reports.plots.real_workload import real_workload
from moveup.reports.plots.response_times import response_times
from moveup_contracts.reality import RealityCheck
from moveup_contracts.region import Region

_MOST_PRIORITIES, _MOST_AREAS = 6, 30


def evidence_plots(region: Region, check: RealityCheck) -> dict[str, Any]:
    standards = {each.name: each.standard for each in region.priorities}
    times = {}
    for name, pairs in list(check.percentiles_s.items())[:_MOST_PRIORITIES]:
        real_s, simulated_s = np.reshape([(each.real, each.simulated) for each in pairs], (-1, 2)).T
        lines = [(*REAL, real_s), (*SIMULATED, simulated_s)]
        # A priority may have been renamed since init made the check.
        if pairs and name in standards:
            times[name] = response_times(lines, standards[name])
    hours = [check.by_hour.get(hour) for hour in range(24)]
    late = np.array(
        [(1 - h.real.on_time, 1 - h.simulated.on_time) if h else (np.nan, np.nan) for h in hours]
    )
    return {
        "times": times,
        "hours": by_hour([(*REAL, late[:, 0]), (*SIMULATED, late[:, 1])], "Late calls"),
        "areas": check.by_area and real_by_area(list(check.by_area.items())[:_MOST_AREAS]),
        "units": check.by_unit and real_workload(check.by_unit),
    }
