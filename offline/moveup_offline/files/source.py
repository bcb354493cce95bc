"""From a file's bytes to its text: compression, encodings, and the limits on size."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_offline.files import limits
from moveup_offline.files.limits import require_within

_BLOCK_BYTES = 2**20
_LARGE_BYTES = 2**28
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The file's content, out of its gzip, or out of a zip that holds nothing else."""
    try:
        with ExitStack() as stack:
            if path.exists() and not path.is_file():
                raise InputError("this is a folder or a pipe, and a file is needed", path)
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
            require_within(path.stat().st_size, limits.MAX_BYTES, "bytes", path)
            if _starts_with(stream, b"\x1f\x8b"):
                stream = cast(IO[bytes], stack.enter_context(gzip.open(stream)))
            elif _starts_with(stream, _ZIP):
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


def blocks(stream: IO[bytes], path: Path) -> Iterator[bytes]:
    """The content in pieces, as long as it stays within the limits on its size."""
    size, stored = 0, path.stat().st_size
    while block := stream.read(_BLOCK_BYTES):
        size += len(block)
        require_within(size, limits.MAX_BYTES, "bytes after decompression", path)
        if size > _LARGE_BYTES:
            if isinstance(stream, gzip.GzipFile):
                stored = cast(IO[bytes], stream.fileobj).tell()
            require_within(
                size / stored, limits.MAX_EXPANSION, "times its size, decompressed", path
            )
        yield block


def is_workbook(stream: IO[bytes]) -> bool:
    return _starts_with(stream, _ZIP) or _starts_with(stream, _OLD_WORKBOOK)


@contextmanager
def as_text(stream: IO[bytes], path: Path, code_page: str | None) -> Iterator[tuple[IO[str], int]]:
    """The text, and about how many lines it has. `code_page` is for text that is not Unicode."""
    encoding = _wide_encoding(stream.read(4096), path)
    stream.seek(0)
    lines, foreign = _survey(stream, path, check_utf8=encoding is None)
    if foreign and _is_mostly_utf8(foreign):
        note("some bytes are not UTF-8, and are read as a question mark", path)
        foreign = b""
    if foreign and not code_page:
        code_page = _guess_code_page(foreign)
        note(f"not UTF-8, so read as {code_page}; if names look wrong, set input.encoding", path)
    stream.seek(0)
    encoding = encoding or (code_page if foreign else "utf-8-sig")
    with io.TextIOWrapper(stream, encoding, errors="replace") as text:
        yield text, lines


def _starts_with(stream: IO[bytes], magic: bytes) -> bool:
    stream.seek(0)
    head = stream.read(len(magic))
    stream.seek(0)
    return head == magic


def _wide_encoding(head: bytes, path: Path) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if sum(byte < 9 for byte in head) > len(head) / 100:
        raise InputError("this is not a table: save it as CSV, xlsx or JSON Lines", path)
    return None


def _survey(stream: IO[bytes], path: Path, check_utf8: bool) -> tuple[int, bytes]:
    """Hold the file to the limits before any parsing.

    Gives the number of lines and, if the text is not UTF-8, some lines that are not ASCII.
    """
    decoder = codecs.getincrementaldecoder("utf-8")()
    feeds = returns = unbroken = 0
    line_limit = None
    foreign = native = b""
    for block in blocks(stream, path):
        if line_limit is None:
            is_json = block.lstrip(codecs.BOM_UTF8 + b" \t")[:1] in (b"{", b"[")
            line_limit = limits.MAX_WHOLE_BYTES if is_json else limits.MAX_LINE_BYTES
        ends = block.count(b"\n")
        feeds += ends
        if not ends:
            ends = block.count(b"\r")
            returns += ends
        unbroken = 0 if ends else unbroken + len(block)
        require_within(feeds + returns - 1, limits.MAX_ROWS, "rows", path)
        require_within(unbroken, line_limit, "bytes in one line", path)
        if check_utf8 and not foreign:
            try:
                if not decoder.decode(block).isascii() and not native:
                    native = block
            except UnicodeDecodeError:
                lines = (native + block).splitlines()
                foreign = b"\n".join(line for line in lines if not line.isascii())
    return feeds + returns, foreign


def _is_mostly_utf8(sample: bytes) -> bool:
    letters = Counter(
        letter == "\ufffd" for letter in sample.decode(errors="replace") if letter > "\x7f"
    )
    return letters[False] > 2 * letters[True]


def _guess_code_page(sample: bytes) -> str:
    """Western European, unless the text makes clearly more sense in another Windows code page."""
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(sample.translate(None, b"0123456789").split()))[:20_000]
    matches = from_bytes(words, cp_isolation=_CODE_PAGES)
    best = matches.best()
    western = [each for each in matches if "cp1252" in each.could_be_from_charset]
    if best is None or (western and western[0].chaos <= best.chaos + 0.02):
        return "cp1252"
    return best.encoding
