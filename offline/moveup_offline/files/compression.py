"""A file's content, out of its gzip or zip, and within the limits on size."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from moveup_contracts.errors import InputError
from moveup_offline.files import limits
from moveup_offline.files.limits import require_within

_BLOCK_BYTES = 2**20
_LARGE_BYTES = 2**28
_IN_WORKBOOK = {"[Content_Types].xml", "mimetype"}
ZIP = b"PK\x03\x04"


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The file's content, out of its gzip, or out of a zip that holds nothing else."""
    with reading(path), ExitStack() as stack:
        if path.exists() and not path.is_file():
            raise InputError("this is a folder or a pipe, and a file is needed", path)
        stream: IO[bytes] = stack.enter_context(path.open("rb"))
        require_within(path.stat().st_size, limits.MAX_BYTES, "bytes", path)
        yield _unpacked(stream, stack)


def open_each(path: Path, is_wanted: Callable[[str], bool]) -> Iterator[tuple[Path, IO[bytes]]]:
    """As `open_bytes`, but an archive of several files gives each one whose name is wanted."""
    with open_bytes(path) as stream:
        names = _names_in(stream)
        if not names or not _IN_WORKBOOK.isdisjoint(names):
            yield path, stream
            return
        require_within(len(names), limits.MAX_FILES, "files", path)
        with zipfile.ZipFile(stream) as archive:
            _require_modest(sum(each.file_size for each in archive.infolist()), _stored(path), path)
            for name in sorted(filter(is_wanted, names)):
                with archive.open(name) as member, ExitStack() as stack:
                    yield path / name.lstrip("/"), _unpacked(member, stack)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Say why a file cannot be read."""
    try:
        yield
    except FileNotFoundError:
        raise InputError("there is no such file", path) from None
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"cannot be read: {cause}", path) from None


def is_hidden(name: str) -> bool:
    """Whether it is something that a system or a spreadsheet left beside the user's files."""
    parts = [part for part in name.replace("\\", "/").split("/") if part.strip(".")]
    return any(part.startswith((".", "~$", "__MACOSX")) for part in parts)


def head(stream: IO[bytes]) -> bytes:
    """The first bytes, which are left to be read again."""
    first = stream.read(4096)
    stream.seek(0)
    return first


def blocks(stream: IO[bytes], path: Path) -> Iterator[bytes]:
    """The content in pieces, as long as it stays within the limits on its size."""
    size, stored = 0, _stored(path)
    while block := stream.read(_BLOCK_BYTES):
        size += len(block)
        if isinstance(stream, gzip.GzipFile):
            stored = cast(IO[bytes], stream.fileobj).tell()
        _require_modest(size, stored, path)
        yield block


def _unpacked(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    if head(stream).startswith(b"\x1f\x8b"):
        return cast(IO[bytes], stack.enter_context(gzip.open(stream)))
    if len(names := _names_in(stream)) == 1:
        return stack.enter_context(stack.enter_context(zipfile.ZipFile(stream)).open(names[0]))
    return stream


def _names_in(stream: IO[bytes]) -> list[str]:
    """The files in a zip, and none for anything else."""
    if not head(stream).startswith(ZIP):
        return []
    with zipfile.ZipFile(stream) as archive:
        names = [name for name in archive.namelist() if name[-1:] != "/" and not is_hidden(name)]
    stream.seek(0)
    return names


def _stored(path: Path) -> int:
    """The size of the file, or of the archive that holds it."""
    return next(each for each in (path, *path.parents) if each.exists()).stat().st_size


def _require_modest(size: int, stored: int, path: Path) -> None:
    require_within(size, limits.MAX_BYTES, "bytes after decompression", path)
    if size > _LARGE_BYTES:
        require_within(size / stored, limits.MAX_EXPANSION, "times its size, decompressed", path)
