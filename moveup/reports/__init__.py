"""Self-contained HTML reports: no script, and no request to any host."""

from moveup.reports.build import write_build_report
from moveup.reports.compare import write_compare_report
from moveup.reports.evaluate import write_evaluate_report
from moveup.reports.locate import write_locate_report
from moveup.reports.replay import write_replay_report
from moveup.reports.shadow import write_shadow_report
from moveup.reports.tune import write_tune_report

__all__ = [
    "write_build_report",
    "write_compare_report",
    "write_evaluate_report",
    "write_locate_report",
    "write_replay_report",
    "write_shadow_report",
    "write_tune_report",
]
