"""What a column's title says, however its words are joined, prefixed or cased."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from moveup_contracts.settings.time_zones import iana_name
from moveup_offline.files.columns.vocabulary import CODES, FMS, NEMSIS, SILENT, WORDS
from moveup_offline.files.names import fold

_MEANINGS = dict.fromkeys(SILENT.split(), "")
_MEANINGS |= {word: line.split()[0] for line in WORDS.splitlines() for word in line.split()}
_TELLING = {word for word in _MEANINGS if len(word) > 5} | {"lat", "lon", "lng", "long", "time"}
_LONGEST_WORD = max(map(len, _MEANINGS))
_LONGEST_TITLE = 120
_WHOLE = CODES | {fold(label): meaning for meaning, label in NEMSIS.values() if label}
_PIECE = re.compile(r"\d+|[A-ZÀ-Þ]+(?![a-zß-ÿ])|[A-ZÀ-Þ]?[^\W\dA-ZÀ-Þ_]+")
_SECTIONS = "times|response|scene|dispatch|disposition|patient|situation|vitals|arrest|outcome"
_SECTIONS += "|medications|procedures|payment|record|injury|crew|history|exam|airway|other"
_ELEMENT = re.compile(rf"(?:(?<![a-z])|(?-i:(?=e[A-Z])))e(?:{_SECTIONS})[\W_]?\d\d(?!\d)", re.I)
_FMS_STATUS = re.compile(r"(?<![a-z])(?:fms[\W_]*)?(?:status|fms|s)[\W_]*([1-478])(?!\d).*", re.I)
_CLOCK_FORMAT = re.compile(r"[(\[]?\b(?:hh?:mm(?::ss)?|mm?:ss)\b[)\]]?", re.I)
_ZONE = re.compile(
    r"(?:utc|gmt) ?([+-]\d\d?)(?::?00)?|\b((?:America|Europe|Asia|Africa|Australia|Pacific)/\w+)"
    r"|(?<![a-z])(utc|gmt|zulu|[ecmp][sd]t|ces?t|mes?z|bst|local|lokal)(?![a-z])|(utc)$",
    re.I,
)
_ZONES = {"e": "America/New_York", "c": "America/Chicago", "m": "America/Denver"}
_ZONES |= {"p": "America/Los_Angeles", "b": "Europe/London"}

_Reading = tuple[int, int, tuple[str, ...], tuple[str, ...]]  # letters lost, words, known, unknown

LOCAL = "local"


@dataclass(frozen=True)
class Title:
    words: frozenset[str]  # meanings, as `WORDS` names them
    unknown: tuple[str, ...] = ()
    time_zone: str | None = None  # an IANA name, or `LOCAL`


@lru_cache(16_384)
def parse_title(text: str) -> Title:
    if len(text) > _LONGEST_TITLE:
        return Title(frozenset(["other"]))
    zone = _ZONE.search(text)
    text = _CLOCK_FORMAT.sub(" ", _ZONE.sub(" ", text)).replace("#", " number ")
    if element := _ELEMENT.search(text):
        text = NEMSIS.get(fold(element[0]), ["other"])[0]
    text = _FMS_STATUS.sub(lambda status: f" {FMS[status[1]]} ", _WHOLE.get(fold(text), text))
    # What stands before a point is the table that the column came from.
    known, unknown = _split(re.sub(r"^\[?\w+\]?\.(?=\[?[A-Za-z]\w{2})", _table_name, text))
    return Title(frozenset(known) - {""}, unknown, _time_zone(zone) if zone else None)


def _table_name(match: re.Match[str]) -> str:
    """Kept if it is one known word, as in "Dispatch.Time"."""
    return match[0] if fold(match[0]) in _MEANINGS else ""


def _split(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The reading with the fewest letters in unknown pieces, and then with the fewest words."""
    plain = re.sub("(?<=[^aeiou][aou])e(?=[a-z]{2})", "", text, flags=re.I)  # ae for ä, and so on
    readings = [_segments([fold(each) for each in _PIECE.findall(form)]) for form in (text, plain)]
    _, _, known, unknown = min(readings, key=lambda reading: len(reading[3]))
    return known, unknown


def _segments(pieces: list[str]) -> _Reading:
    """Known words may lie within a piece or across several. An unknown one starts a piece."""
    letters, edges = "".join(pieces), [0, *accumulate(map(len, pieces))]
    piece_at = dict(zip(edges, pieces, strict=False))
    best: dict[int, _Reading] = {0: (0, 0, (), ())}

    def offer(end: int, reading: _Reading) -> None:
        best[end] = min(best.get(end, reading), reading)

    for start in range(len(letters)):
        if start not in best:
            continue
        lost, count, known, unknown = best[start]
        if piece := piece_at.get(start):
            offer(start + len(piece), (lost + len(piece), count + 1, known, (*unknown, piece)))
        for cut in range(1, len(piece or "") - 2):  # an unknown prefix that is joined on
            if piece and piece[cut:] in _TELLING:
                found = (*known, _MEANINGS[piece[cut:]]), (*unknown, piece[:cut])
                offer(start + len(piece), (lost + cut, count + 2, *found))
        for end in range(start + 1, min(start + _LONGEST_WORD, len(letters)) + 1):
            word = letters[start:end]
            is_whole = start in edges and end in edges
            crosses = any(start < edge < end for edge in edges)
            if word not in _MEANINGS or (not is_whole and (crosses or word == "s")):
                continue
            offer(end, (lost, count + 1, (*known, _MEANINGS[word]), unknown))
            if letters[end : end + 1] in ("s", "n") and not {end, end + 1} & {
                *edges
            }:  # Ankunft-s-zeit
                offer(end + 1, (lost, count + 2, (*known, _MEANINGS[word]), unknown))
    return best[len(letters)]


def _time_zone(match: re.Match[str]) -> str | None:
    hours, name, word = match[1], match[2], (match[3] or match[4] or "").lower()
    if hours or name:
        with suppress(ValueError):
            return iana_name(name or f"Etc/GMT{-int(hours):+}")
        return None
    if word in ("utc", "gmt", "zulu"):
        return "UTC"
    if word in ("local", "lokal"):
        return LOCAL
    return "Europe/Berlin" if word[1] == "e" else _ZONES[word[0]]
