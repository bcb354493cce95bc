"""A PostgreSQL cluster of the tests' own, its standby, and a PgBouncer."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import psycopg

from benchmarks.served import free_port, wait_for
from tests.needs import need

PASSWORD = "tulip-and-4-lanterns"


def _programs():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = shutil.which("initdb") or (installed and installed[-1])
    need(initdb, "PostgreSQL")
    return Path(initdb).resolve().parent


class Cluster:
    def __init__(self, standby_of=None):
        self._primary = standby_of
        self._programs, self.port = _programs(), free_port()
        self._user = "nobody" if os.geteuid() == 0 else None  # it will not run as root
        self._folder = Path(tempfile.mkdtemp(prefix="moveup-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)

    def __enter__(self):
        if primary := self._primary:
            source = f"host=127.0.0.1 port={primary.port} user=moveup"
            self._run("pg_basebackup", "-d", source, "-R", "--no-sync", "--checkpoint=fast")
        else:
            self._run("initdb", "--username=moveup", "--auth=trust", "--no-sync", "--encoding=UTF8")
        self.start()
        if primary:
            primary.ask("ALTER SYSTEM SET synchronous_standby_names = '*'")
            primary.ask("SELECT pg_reload_conf()")
            wait_for(lambda: primary.ask("SELECT sync_state FROM pg_stat_replication") == "sync")
        return self

    def __exit__(self, *_):
        self.crash(check=False)
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -k {self._folder}"
        self._run("pg_ctl", "start", "--wait", "-o", options, "-l", self._folder / "log")

    def crash(self, check=True):
        self._run("pg_ctl", "stop", "--mode=immediate", check=check)

    def promote(self):
        self._run("pg_ctl", "promote", "--wait")

    def url(self, database="postgres"):
        return f"postgresql://moveup:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def ask(self, statement, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return next(iter(cursor.fetchone() or ()), None) if cursor.description else None

    def new_database(self):
        """The URL of an empty schema, which is much quicker to make than a database."""
        self.ask(f"CREATE SCHEMA {(name := f'test_{uuid4().hex}')}")
        return f"{self.url()}?options=-csearch_path%3D{name}"

    def whole_database(self, options=""):
        """The name of a new one."""
        self.ask(f"CREATE DATABASE {(name := f'test_{uuid4().hex}')} {options}")
        return name

    @contextmanager
    def pgbouncer(self, connections):
        """The port of a pooler in transaction mode."""
        program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
        need(program, "PgBouncer")
        port, file = free_port(), self._folder / "pgbouncer.ini"
        file.write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port} user=moveup\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            f"pool_mode = transaction\ndefault_pool_size = {connections}\n"
        )

        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        with subprocess.Popen([program, "--quiet", file], user=self._user) as process:
            try:
                wait_for(listens, 30)
                yield port
            finally:
                process.kill()

    def _run(self, program, *arguments, check=True):
        command = [self._programs / program, "-D", self._folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=check, capture_output=True)
