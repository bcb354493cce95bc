"""How an agency posts its free units about the region. `init` fits this, and `as_is` repeats it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from moveup_contracts.arrays import Floats


@dataclass(frozen=True)
class PostingHabit:
    """Sites are indices. The fields are those of the settings `as_is`."""

    posts: Sequence[Sequence[int]]
    keep_filled: int
    freed_to_nearest: bool

    def level(self, free: int) -> list[int]:
        """A post for each free unit, the most important first."""
        return list(islice(cycle(self.posts[min(free, len(self.posts)) - 1]), free))

    def posted(self, sites: list[int], to_sites_s: Callable[[int], Floats]) -> list[int]:
        """Where the free units go, which are now at `sites`: -1 for one that has no post.
        `to_sites_s` gives a unit's drive to each site."""
        sites, level = list(sites), self.level(len(sites))
        while -1 in sites:
            unit, empty = sites.index(-1), _without(level, sites)
            sites[unit] = (
                min(empty, key=to_sites_s(unit).item) if self.freed_to_nearest else empty[0]
            )
        kept = level[: self.keep_filled]
        for post in _without(kept, sites):
            spare = _without(sites, kept)
            movable = (unit for unit, site in enumerate(sites) if site in spare)
            sites[min(movable, key=lambda unit: to_sites_s(unit).item(post))] = post
        return sites


def _without(these: list[int], those: list[int]) -> list[int]:
    """Each of `those` cancels one of `these`."""
    left = list(these)
    for each in those:
        if each in left:
            left.remove(each)
    return left
