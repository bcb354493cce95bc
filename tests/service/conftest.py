from concurrent.futures import Future
from contextlib import ExitStack

import pytest
import structlog

from benchmarks.served import Served
from moveup.api.build import build
from moveup.api.load import load
from moveup.api.serve import service_for
from moveup_contracts.errors import InputError
from moveup_contracts.progress import quiet
from moveup_offline.files.region import write_region
from moveup_offline.files.tables import write_tables
from moveup_replay.generated_region import generated_region
from moveup_service.nightly import schedule, upkeep
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, create_token
from tests.service.kit import Api, Clock, Receiver
from tests.service.postgres import Cluster


@pytest.fixture(autouse=True)
def logs():
    with structlog.testing.capture_logs() as captured:
        yield captured


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("service") / "region"
    write_region(path, generated_region(zones=60, sites=8, units=8))
    return path


@pytest.fixture(scope="session")
def region(folder):
    return load(folder)


@pytest.fixture(scope="session")
def tables(region):
    return build(region)


@pytest.fixture(scope="session")
def tables_file(folder, tables):
    write_tables(folder.parent / "tables.json", tables)
    return folder.parent / "tables.json"


@pytest.fixture(scope="session")
def cluster():
    with Cluster() as running:
        yield running


@pytest.fixture
def sqlite(tmp_path):
    return str(tmp_path / "moveup.db")


@pytest.fixture
def postgresql(cluster):
    return cluster.new_database()


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def stack():
    with ExitStack() as held:
        yield held


@pytest.fixture
def start(stack, region, tables, clock):
    """Start a replica in this process."""

    def started(db, settings=None, *, region=region, tables=tables, history=None, **options):
        database = stack.enter_context(opened(db))
        options = {"clock": clock} | options
        return Api(
            service_for(region.changed(settings or {}), database, tables, **options), history
        )

    return started


@pytest.fixture
def builds_here(monkeypatch):
    """Run builds in this process, there and then."""

    class Here:
        def __init__(self, job, progress=quiet, *, humble):
            self.future, self.kill = Future(), lambda: None
            try:
                self.future.set_result(job(progress))
            except InputError as error:
                self.future.set_exception(error)

    for module in (schedule, upkeep):
        monkeypatch.setattr(module, "ChildProcess", Here)


@pytest.fixture
def api(start, db):
    return start(db)


@pytest.fixture
def serve(stack, folder, tables_file, tmp_path):
    """Start a replica as a process."""

    def served(db, *options):
        with opened(db) as database:
            secret, token = create_token(database, Role.ADMIN)
        log = tmp_path / f"{token.id}.log"
        return stack.enter_context(
            Served(folder, db, secret, log, "--tables", tables_file, *options)
        )

    return served


@pytest.fixture
def receiver(stack):
    running = Receiver()
    stack.callback(running.down)
    return running
