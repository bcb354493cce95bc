"""The order of priorities' codes, where nothing else says which is the most urgent."""

import re
from collections.abc import Iterable

# Each scale runs from the most urgent to the least. Words between two commas rank alike.
_SCALES = (
    "purple, red rot rood, orange oranje amber, yellow gelb geel, green grün gruen groen, "
    "blue blau blauw, white weiß weiss wit",
    "echo, delta, charlie, bravo, alpha, omega",
    "critical immediate life highest, emergent emergency high hoch hoog notfall spoed, "
    "urgent serious dringend, medium moderate mittel middel normal, "
    "low lower less minor niedrig laag, non routine scheduled planned besteld",
)
_RANKS = {
    word: rank
    for scale in _SCALES
    for rank, words in enumerate(scale.split(","))
    for word in words.split()
}


def by_urgency(codes: Iterable[str]) -> list[str]:
    """The distinct codes: by their number if they have one, or else by their words. "" is last."""

    def key(code: str) -> tuple[int, str, int, str]:
        ranks = [_RANKS[word] for word in re.findall(r"[^\W\d_]+", code.lower()) if word in _RANKS]
        if numbered := re.match(r"(\D*)(\d{1,9})", code):
            return 0, numbered[1].casefold(), int(numbered[2]), code
        if ranks:
            return 0, "", max(ranks), code  # "non-urgent" is not urgent
        return 1 + (not code), "", len(code), code

    return sorted(set(codes), key=key)
