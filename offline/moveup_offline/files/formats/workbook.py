"""Spreadsheets: xlsx, and also xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from moveup_contracts.errors import InputError, unknown
from moveup_offline.files import limits
from moveup_offline.files.compression import ZIP
from moveup_offline.files.formats import OpenFile, Row, Table
from moveup_offline.files.formats.header import SAMPLE_ROWS, find_header

ENDINGS: tuple[str, ...] = (".xlsx",)


def recognises(head: bytes) -> bool:
    return head.startswith((ZIP, b"\xd0\xcf\x11\xe0"))


def read(file: OpenFile) -> list[Table]:
    """The named sheet, or else those with about the most known titles."""
    from python_calamine import CalamineError, CalamineWorkbook

    path, known, sheet = file.path, file.known, file.options.sheet
    content = io.BytesIO(file.stream.read(limits.MAX_WHOLE_BYTES + 1))
    limits.require_within(len(content.getbuffer()), limits.MAX_WHOLE_BYTES, "bytes", path)
    if zipfile.is_zipfile(content):
        _require_small(zipfile.ZipFile(content), path)
    content.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(content)
        names = book.sheet_names
        if sheet in names:
            names = [sheet]
        elif sheet and len(names) > 1:
            raise InputError(f"setting input.sheet: {unknown('sheet', sheet, names)}", path)
        sheets = {name: book.get_sheet_by_name(name) for name in names}
    except CalamineError as error:
        raise InputError(f"cannot be read as a workbook: {error}", path) from None
    hits = {
        name: find_header([cells for _, cells in islice(_rows(each), SAMPLE_ROWS)], known)[1]
        for name, each in sheets.items()
        if each.height
    }
    most = max(hits.values(), default=0)
    alike = [name for name in hits if hits[name] >= 0.6 * most]
    alike.sort(key=lambda name: hits[name] < most)
    return [Table(_rows(sheets[name]), sheets[name].height, name) for name in alike]


def _require_small(archive: zipfile.ZipFile, path: Path) -> None:
    """A sheet is held as a full grid, so one stray cell in a far corner would fill the memory."""
    size = sum(member.file_size for member in archive.infolist())
    limits.require_within(size, limits.MAX_WHOLE_BYTES, "bytes in a workbook, decompressed", path)
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            xml = archive.read(name)
            last = re.match(rb'<row r="(\d+)"', xml[max(xml.rfind(b'<row r="'), 0) :][:30])
            letters = max(re.findall(rb'<c r="([A-Z]{3})', xml), default=b"A")
            width = sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))
            cells = width * int(last[1]) if last else 0
            limits.require_within(cells, limits.MAX_SHEET_CELLS, "cells in a sheet", path)


def _rows(sheet: Any) -> Iterator[Row]:
    for number, values in enumerate(sheet.iter_rows(), 1):
        yield number, [_text(value) for value in values]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, timedelta):
        value = value.total_seconds()
        return f"{value // 3600:.0f}:{value // 60 % 60:02.0f}:{value % 60:02.0f}"
    return str(value).removesuffix(".0")
