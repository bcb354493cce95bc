"""The work that goes to a worker."""

from collections.abc import Callable
from dataclasses import dataclass

from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.records import Records
from moveup_replay.simulate import simulate
from moveup_replay.tune.candidates import Candidate


@dataclass(frozen=True, eq=False)
class Study:
    """What every task needs. It is pickled, so `build` is a module's own function."""

    region: Region
    build: Callable[[Region], Tables]
    tuning: Trace
    held_out: Trace


def build_tables(study: Study, candidate: Candidate) -> Tables:
    return study.build(study.region.changed(candidate.settings))


def replay(study: Study, candidate: Candidate, tables: Tables, held_out: bool) -> Records:
    calls = study.held_out if held_out else study.tuning
    return simulate(study.region.changed(candidate.settings), tables, calls)
