"""Reading a table or a location plan, as moveup writes it or as a person would."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan
from moveup_contracts.tables import Table, Tables
from moveup_offline.files.compression import head, open_bytes
from moveup_offline.files.plans_by_hand import read_by_hand
from moveup_offline.files.text_encodings import as_text

_MAX_DOCUMENT_CHARACTERS = 256 * 2**20


def table_or_plan(given: Tables | Plan | str | Path, region: Region) -> Tables | Plan:
    """From a file, or else checked as one would be."""
    if not isinstance(given, Tables | Plan):
        return read_table_or_plan(Path(given), region)
    (given if isinstance(given, Tables) else _as_tables(given, region)).require_fit(region)
    return given


def read_configuration(path: Path, region: Region) -> dict[str, int]:
    """The units by site, in the period of a plan or a table that has the most."""
    read = read_table_or_plan(path, region)
    homes = [each.homes for each in (read.tables if isinstance(read, Tables) else read.periods)]
    return dict(Counter(sorted(homes, key=len)[-1]))


def read_table_or_plan(path: Path, region: Region) -> Tables | Plan:
    """It has every period of the region, and fits the sites."""
    document = _document(path, region)
    try:
        read = read_by_hand(path, region) if document is None else _parsed(document, region)
        return table_or_plan(read, region)
    except InputError as error:
        raise InputError(error.cause, error.file or path, error.row) from None
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise InputError(f"{where}: {first['msg'].removeprefix('Value error, ')}", path) from None


def _document(path: Path, region: Region) -> dict[str, Any] | None:
    """The JSON object that the file holds, or None if it holds rows."""
    with open_bytes(path) as stream:
        if head(stream).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] != b"{":
            return None
        text, _ = as_text(stream, path, region.settings.input.encoding)
        content = text.read(_MAX_DOCUMENT_CHARACTERS).strip()
    try:
        document, end = json.JSONDecoder().raw_decode(content)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", path, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("this is not a table or a plan", path) from None
    is_lines = end < len(content) or "site" in document
    return None if is_lines else document


def _parsed(document: dict[str, Any], region: Region) -> Tables | Plan:
    """A document without periods stands for them all."""
    if (version := document.get("format", 1)) not in (1, 2):
        raise InputError(f"this moveup reads formats 1 and 2, not {str(version)[:20]}; upgrade it")
    names = [period.name for period in region.periods]
    if "levels" in document:
        document = {"tables": [{"homes": [], **document, "period": name} for name in names]}
    elif "sites" in document:
        document = {"periods": [{"name": name, "sites": document["sites"]} for name in names]}
    if "tables" in document:
        return Tables.model_validate(document)
    if "periods" in document:
        if document.get("rota"):
            return FairPlan.model_validate(document)
        return Plan.model_validate(
            {k: document[k] for k in ("periods", "open_sites") if k in document}
        )
    raise InputError(
        'it holds neither "tables", as `build` writes, nor "periods", as `locate` does'
    )


def _as_tables(plan: Plan, region: Region) -> Tables:
    names = [period.name for period in region.periods]
    given = Counter(period.name for period in plan.periods)
    for name in given:
        if name not in names:
            raise InputError(unknown("period", name, names))
    for name in names:
        if given[name] != 1:
            raise InputError(f"period {name!r} must stand once, and stands {given[name]} times")
    for period in plan.periods:
        if not period.homes:
            raise InputError(f"period {period.name!r} has no units")
    return Tables(
        tables=[
            Table(period=p.name, levels=[], homes=p.homes, tiers=p.tiers) for p in plan.periods
        ],
        rota=getattr(plan, "rota", None),
    )
