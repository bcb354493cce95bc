"""The nodes of a region, and what a travel matrix calls them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Places, Sites, Zones
from moveup_offline.files.names import Ids


@dataclass(frozen=True, eq=False)
class Nodes:
    """The zones, in order, and then the sites and hospitals that have no zone."""

    zones: Zones
    sites: Sites
    hospitals: Places

    @classmethod
    def numbered(cls, zones: Zones, sites: Sites, hospitals: Places) -> "Nodes":
        """Give each site and hospital whose `node` is -1 a node of its own."""
        node = np.concatenate([sites.node, hospitals.node])
        node[node < 0] = len(zones) + np.arange((node < 0).sum())
        at_sites, at_hospitals = np.split(node, [len(sites)])
        return cls(zones, replace(sites, node=at_sites), replace(hospitals, node=at_hospitals))

    def __len__(self) -> int:
        return len(self._own)

    @cached_property
    def lat(self) -> Floats:
        return np.array([self._kinds[kind].lat[index] for kind, index in self._own])

    @cached_property
    def lon(self) -> Floats:
        return np.array([self._kinds[kind].lon[index] for kind, index in self._own])

    @cached_property
    def labels(self) -> list[str]:
        """Each node's id. A site or hospital that shares its id is "site:ID" or "hospital:ID"."""
        uses = Counter(each for places in self._kinds.values() for each in places.ids)
        ids = [(kind, self._kinds[kind].ids[index]) for kind, index in self._own]
        return [
            each if kind == "zone" or uses[each] == 1 else f"{kind}:{each}" for kind, each in ids
        ]

    @cached_property
    def known_labels(self) -> dict[str, int]:
        """The node of every label that a matrix may use. A shared id is the zone's."""
        known: dict[str, int] = {}
        for kind, places in reversed(self._kinds.items()):
            for each, node in zip(places.ids, places.node.tolist(), strict=True):
                known[each] = known[f"{kind}:{each}"] = node
        return known

    def find(self, labels: Sequence[str]) -> Ints:
        """The nodes along one side of a matrix, with -1 for an unknown label."""
        known = self.known_labels
        # Sites 1 to 20 down the side of a matrix are not zones 1 to 20.
        if set(labels) == set(self.sites.ids) != set(self.zones.ids):
            return self.sites.node[[self.sites.index[label] for label in labels]]
        ids = Ids(known)
        return np.array([*known.values(), -1])[[ids.find(label) for label in labels]]

    @property
    def _kinds(self) -> dict[str, Places]:
        return {"zone": self.zones, "site": self.sites, "hospital": self.hospitals}

    @cached_property
    def _own(self) -> list[tuple[str, int]]:
        """The kind and index of the place that each node stands for."""
        own: dict[int, tuple[str, int]] = {}
        for kind, places in self._kinds.items():
            for index, node in enumerate(places.node.tolist()):
                own.setdefault(node, (kind, index))
        return [own[node] for node in range(len(own))]
