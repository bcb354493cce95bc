"""A PostgreSQL cluster of the tests' own."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from uuid import uuid4

import psycopg

from benchmarks.served import free_port
from tests.needs import need

PASSWORD = "tulip-and-4-lanterns"


def _programs():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = shutil.which("initdb") or (installed and installed[-1])
    need(initdb, "PostgreSQL")
    return Path(initdb).resolve().parent


class Cluster:
    def __init__(self):
        self._programs, self.port = _programs(), free_port()
        self._user = "nobody" if os.geteuid() == 0 else None  # it will not run as root
        self._folder = Path(tempfile.mkdtemp(prefix="moveup-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)

    def __enter__(self):
        self._run("initdb", "--username=moveup", "--auth=trust", "--no-sync", "--encoding=UTF8")
        self.start()
        return self

    def __exit__(self, *_):
        self.crash(check=False)
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -k {self._folder}"
        self._run("pg_ctl", "start", "--wait", "-o", options, "-l", self._folder / "log")

    def crash(self, check=True):
        self._run("pg_ctl", "stop", "--mode=immediate", check=check)

    def new_database(self):
        """The URL of an empty schema, which is much quicker to make than a database."""
        url = f"postgresql://moveup:{PASSWORD}@127.0.0.1:{self.port}/postgres"
        name = f"test_{uuid4().hex}"
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"CREATE SCHEMA {name}")
        return f"{url}?options=-csearch_path%3D{name}"

    def _run(self, program, *arguments, check=True):
        command = [self._programs / program, "-D", self._folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=check, capture_output=True)
