"""Names for sites that tell them apart in the little room that a map or a list has."""

from collections import Counter
from collections.abc import Sequence

_MANY = 4


def labels(ids: Sequence[str], names: Sequence[str]) -> list[str]:
    """Names without a start of several words that many of them share. Namesakes gain their id."""
    split = [tuple(name.split()) for name in names]
    starts = Counter(words[:end] for words in set(split) for end in range(2, len(words)))
    short = []
    for name, words in zip(names, split, strict=True):
        end = max((end for end in range(len(words)) if starts[words[:end]] >= _MANY), default=0)
        numbered = end and not words[end][0].isalpha()  # "Station 3" says more than "3"
        short.append(" ".join(words[end - 1 if numbered else end :]) if end else name)
    short = _unless_ambiguous(short, names)
    return _unless_ambiguous(short, [f"{n} ({i})" for n, i in zip(names, ids, strict=True)])


def _unless_ambiguous(wanted: Sequence[str], otherwise: Sequence[str]) -> list[str]:
    uses = Counter(wanted)
    return [
        each if uses[each] == 1 else other for each, other in zip(wanted, otherwise, strict=True)
    ]
