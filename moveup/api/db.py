"""Backups. Whatever the database, a backup is one SQLite file."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_offline.files.atomic import replacing
from moveup_service.store.backups import copy_all
from moveup_service.store.migrations import opened


def back_up(db: str, out: Path, progress: Progress = quiet) -> dict[str, int]:
    with opened(db, create=False) as source:
        if source.file and out.exists() and out.samefile(source.file):
            raise InputError("is the database itself", out)
        with replacing(out) as draft, opened(draft) as target:
            return copy_all(source, target, progress)


def restore(backup: Path, db: str, progress: Progress = quiet) -> dict[str, int]:
    # An older format is brought up to date in a copy, so that the backup stays as it is.
    with TemporaryDirectory() as folder:
        copy = Path(folder, backup.name or "backup")
        try:
            shutil.copyfile(backup, copy)
            # A database that was in use has its latest commits beside it.
            if (recent := Path(f"{backup}-wal")).exists():
                shutil.copyfile(recent, f"{copy}-wal")
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", backup) from None
        try:
            with opened(copy, create=False) as source, opened(db) as target:
                return copy_all(source, target, progress)
        except InputError as error:
            raise InputError(
                error.cause, backup if error.file == str(copy) else error.file
            ) from None
