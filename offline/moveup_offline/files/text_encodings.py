"""From bytes to text, in whichever encoding they are."""

import codecs
import io
from pathlib import Path
from typing import IO

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_offline.files import limits
from moveup_offline.files.compression import blocks, head
from moveup_offline.files.limits import require_within

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]


class _Text(io.TextIOWrapper):
    def __del__(self) -> None:
        """Whoever opened the stream closes it."""


def as_text(stream: IO[bytes], path: Path, code_page: str | None) -> tuple[IO[str], int]:
    """The text, and about how many lines it has. `code_page` is for text that is not Unicode."""
    encoding = _wide_encoding(head(stream), path)
    lines, foreign = _survey(stream, path, check_utf8=encoding is None)
    if foreign and _is_mostly_utf8(foreign):
        note("some bytes are not UTF-8, and are read as a question mark", path)
        foreign = b""
    if foreign and not code_page:
        code_page = _guess_code_page(foreign)
        note(f"not UTF-8, so read as {code_page}; if names look wrong, set input.encoding", path)
    stream.seek(0)
    encoding = encoding or (code_page if foreign else "utf-8-sig")
    return _Text(stream, encoding, errors="replace"), lines


def _wide_encoding(start: bytes, path: Path) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if sum(byte < 9 for byte in start) > len(start) / 100:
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
    letters = [letter for letter in sample.decode(errors="replace") if letter > "\x7f"]
    return len(letters) > 3 * letters.count("\ufffd")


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
