"""Self-contained HTML reports: no script, and no request to any host."""

from moveup_replay.report.build import write_build_report
from moveup_replay.report.compare import write_compare_report
from moveup_replay.report.evaluate import write_evaluate_report
from moveup_replay.report.locate import write_locate_report
from moveup_replay.report.replay import write_replay_report
from moveup_replay.report.shadow import write_shadow_report
from moveup_replay.report.tune import write_tune_report

__all__ = [
    "write_build_report",
    "write_compare_report",
    "write_evaluate_report",
    "write_locate_report",
    "write_replay_report",
    "write_shadow_report",
    "write_tune_report",
]
