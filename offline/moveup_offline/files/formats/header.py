"""Telling the header from the titles above it."""

from collections.abc import Sequence

from moveup_offline.files.formats import IsTitle

SAMPLE_ROWS = 50


def find_header(rows: Sequence[Sequence[str]], known: IsTitle) -> tuple[int, int]:
    """The header's index among a table's first rows, and how many known names it has."""
    hits = [sum(map(known, set(cells[:200]))) for cells in rows]
    if max(hits, default=0) > 1:
        return hits.index(max(hits)), max(hits)
    # A title fills fewer cells than the table under it.
    filled = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    least = min(2, max(filled, default=0))
    wide = [at for at, count in enumerate(filled) if count >= least]
    narrow = [at for at, hit in enumerate(hits) if hit]
    candidates = [at for at in wide if hits[at]] or narrow
    at = (candidates or wide or [0])[0]
    return at, bool(candidates)
