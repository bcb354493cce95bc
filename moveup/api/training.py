"""Putting a simulated shift, the real service and its console together."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import FastAPI

from moveup.api.serve import app_for, service_for
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.training_shift import TrainingShift
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, create_token


@contextmanager
def training(
    region: Region, tables: Tables, trace: Trace, speed: float
) -> Iterator[tuple[FastAPI, str]]:
    """An application that runs a shift, and a trainee's token. Nothing outlasts the block."""
    with TemporaryDirectory(prefix="moveup-") as folder, opened(Path(folder, "db")) as database:
        shift = TrainingShift(region, tables, trace, speed)
        service = service_for(shift.region, database, tables, clock=lambda: shift.now_s)
        shift.begin(service)
        app = app_for(service, chores=[shift.keep_pace])
        app.state.pace = shift.pace
        yield app, create_token(database, Role.DISPATCHER, "Trainee")[0]
