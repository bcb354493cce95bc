"""The report of shadow mode."""

from collections import Counter
from pathlib import Path

import numpy as np

from moveup.reports.map_legends import by_change
from moveup.reports.page import write_page
from moveup.reports.plots.by_hour import by_hour, hourly_means
from moveup.reports.plots.canvas import BLUE, GREY
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.week import local_hours
from moveup_replay.shadow.result import Shadow

_LISTED = 15


def write_shadow_report(path: Path, result: Shadow) -> None:
    region, cover = result.region, result.cover
    hour = local_hours(cover.start_s, region.settings.time_zone)
    lines = [
        (name, colour, hourly_means(hour, weighed_s / cover.watched_s, cover.watched_s))
        for name, colour, weighed_s in (
            ("Without the advice", GREY, cover.without_s),
            ("With the advice", BLUE, cover.advised_s),
        )
    ]
    gain = np.divide(cover.zone_gain_s, cover.watched_s.sum())
    relocations = (each.move for each in result.advice if each.move.from_site)
    late = [call for call in result.late if call.open_advice]
    write_page(
        path,
        "shadow",
        region,
        result=result,
        figures=result.summary(),
        hours=by_hour(lines, "Expected coverage", from_zero=False),
        map=zone_map(region, by_change(gain, "Coverage, with the advice")),
        commonest=Counter((move.from_site, move.site) for move in relocations).most_common(5),
        latest=result.advice[-_LISTED:],
        worst=sorted(late, key=lambda call: (not call.covered_by, call.priority, -call.response_s))[
            :_LISTED
        ],
    )
