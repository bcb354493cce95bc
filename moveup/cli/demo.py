"""moveup demo"""

from moveup.cli import options
from moveup.cli.output import showing_progress
from moveup.cli.scoreboard import show
from moveup.replaying import replay
from moveup_replay.generated_region import generated_region


def command(
    calls: options.CallsOption = 10_000,
    seed: options.SeedOption = 0,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Build tables for a generated region, and compare the policies on it."""
    region = generated_region(settings=options.overrides(settings))
    with showing_progress() as progress:
        result = replay(region, calls=calls, seed=seed, progress=progress)
    show(result, as_json, report)
