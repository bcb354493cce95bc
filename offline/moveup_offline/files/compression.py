"""A file's content, out of its gzip or zip, and within the limits on size."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from moveup_contracts.errors import InputError
from moveup_offline.files import limits
from moveup_offline.files.limits import require_within

_BLOCK_BYTES = 2**20
_LARGE_BYTES = 2**28
ZIP = b"PK\x03\x04"


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The file's content, out of its gzip, or out of a zip that holds nothing else."""
    try:
        with ExitStack() as stack:
            if path.exists() and not path.is_file():
                raise InputError("this is a folder or a pipe, and a file is needed", path)
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
            require_within(path.stat().st_size, limits.MAX_BYTES, "bytes", path)
            magic = head(stream)
            if magic.startswith(b"\x1f\x8b"):
                stream = cast(IO[bytes], stack.enter_context(gzip.open(stream)))
            elif magic.startswith(ZIP):
                archive = stack.enter_context(zipfile.ZipFile(stream))
                names = [n for n in archive.namelist() if n[-1] != "/" and "__MACOSX" not in n]
                stream.seek(0)
                if len(names) == 1:
                    stream = stack.enter_context(archive.open(names[0]))
            yield stream
    except FileNotFoundError:
        raise InputError("there is no such file", path) from None
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"cannot be read: {cause}", path) from None


def head(stream: IO[bytes]) -> bytes:
    """The first bytes, which are left to be read again."""
    first = stream.read(4096)
    stream.seek(0)
    return first


def blocks(stream: IO[bytes], path: Path) -> Iterator[bytes]:
    """The content in pieces, as long as it stays within the limits on its size."""
    size, stored = 0, path.stat().st_size
    while block := stream.read(_BLOCK_BYTES):
        size += len(block)
        require_within(size, limits.MAX_BYTES, "bytes after decompression", path)
        if size > _LARGE_BYTES:
            if isinstance(stream, gzip.GzipFile):
                stored = cast(IO[bytes], stream.fileobj).tell()
            ratio = size / stored
            require_within(ratio, limits.MAX_EXPANSION, "times its size, decompressed", path)
        yield block
