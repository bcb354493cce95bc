"""Parquet, and GeoParquet of points."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from itertools import count
from typing import Any

from moveup_contracts.errors import InputError
from moveup_offline.files import limits
from moveup_offline.files.formats import OpenFile, Row, Table

ENDINGS: tuple[str, ...] = (".parquet",)
_MAGIC = b"PAR1"
_BATCH_ROWS = 4_096


def recognises(head: bytes) -> bool:
    return head.startswith(_MAGIC + b"\x15")  # the first byte of a page or a footer


def read(file: OpenFile) -> list[Table]:
    file.stream.seek(-len(_MAGIC), 2)
    if file.stream.read() != _MAGIC:
        raise InputError("cannot be read as Parquet: it is cut short", file.path)
    rows = size = 0
    with _batches(file) as batches:  # far quicker than making text of them
        for batch in batches:
            rows, size = rows + batch.num_rows, size + batch.nbytes
            limits.require_within(rows, limits.MAX_ROWS, "rows", file.path)
            limits.require_within(size, limits.MAX_BYTES, "bytes after decompression", file.path)
    return [Table(_rows(file), rows)]


def _rows(file: OpenFile) -> Iterator[Row]:
    numbers = count(2)
    with _batches(file) as batches:
        yield 1, list(batches.schema.names)
        for batch in batches:
            for cells in zip(*map(_texts, batch.columns), strict=True):
                yield next(numbers), list(cells)


@contextmanager
def _batches(file: OpenFile) -> Iterator[Any]:
    from arro3.io import read_parquet

    file.stream.seek(0)
    try:
        yield read_parquet(file.stream, batch_size=_BATCH_ROWS)
    except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the library's panics are not exceptions
        raise InputError(f"cannot be read as Parquet: {error}", file.path) from None


def _texts(column: Any) -> list[str]:
    from arro3.core import DataType

    kind = column.type
    if DataType.is_nested(kind) or any(word in str(kind) for word in ("Binary", "Duration")):
        return [_text(value) for value in column.to_pylist()]
    texts = [text or "" for text in column.cast(DataType.string()).to_pylist()]
    if DataType.is_floating(kind):  # as ids are, where some are missing
        return ["" if text == "NaN" else text.removesuffix(".0") for text in texts]
    return texts


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bytes) and len(value) == 21 and value.startswith(b"\x01\x01\0\0\0"):
        return "POINT ({} {})".format(*struct.unpack("<dd", value[5:]))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)
