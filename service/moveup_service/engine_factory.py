"""Making an engine from the region's files and what the log adds to them."""

import threading
from functools import partial

from moveup_contracts.region import Region
from moveup_contracts.tables import Table, Tables
from moveup_service.amendments import Amendments
from moveup_service.engine import Engine, Mode, RegionMap
from moveup_service.store.versions import StoredTables

_MAPS_KEPT = 3  # the usual one, the present one and a preview's
_UNCOMPILED = {"policy.name": "dmexclp"}  # it needs nothing, and relocates nobody


class EngineFactory:
    """With `patience_s`, a policy that takes longer to compile is stood in for meanwhile."""

    def __init__(self, files: Region, mode: Mode) -> None:
        self.patience_s: float | None = None
        self.stood_in = False  # until whoever renews the engine takes it back
        self._files, self._mode = files, mode
        self._compiler: threading.Thread | None = None
        self._maps: dict[str, RegionMap] = {}  # the last used comes last
        self._lock = threading.Lock()

    @property
    def compiling(self) -> bool:
        return self._compiler is not None and self._compiler.is_alive()

    def wait_for_compiler(self, patience_s: float) -> None:
        if self._compiler:
            self._compiler.join(patience_s)

    def region(self, stored: StoredTables, amendments: Amendments) -> Region:
        learnt = stored.learnt.applied_to(self._files) if stored.learnt else self._files
        return amendments.applied_to(learnt)

    def engine(self, stored: StoredTables, amendments: Amendments) -> Engine:
        """Its fleet is empty."""
        region = self.region(stored, amendments)
        make = partial(self._made, stored, amendments)
        if region.settings.policy.kind.fitted and self.patience_s is not None:
            if self._compiler is None:
                self._compiler = threading.Thread(target=make, args=[region], daemon=True)
                self._compiler.start()
                self.wait_for_compiler(self.patience_s)
            if self.compiling:
                self.stood_in, region = True, region.changed(_UNCOMPILED)
        return make(region)

    def own_engine(self, stored: StoredTables, amendments: Amendments) -> Engine:
        """Never with another policy standing in, however long that takes."""
        return self._made(stored, amendments, self.region(stored, amendments))

    def _made(self, stored: StoredTables, amendments: Amendments, region: Region) -> Engine:
        # Policy and crew settings leave the map as it is.
        overrides = [each.override.model_dump_json() for each in amendments.in_force]
        key = f"{overrides}{stored.learnt and stored.learnt.model_dump_json()}"
        region_map = self._maps.get(key) or RegionMap(region)
        with self._lock:
            others = [each for each in self._maps.items() if each[0] != key]
            self._maps = dict([*others, (key, region_map)][-_MAPS_KEPT:])
        return Engine(
            region,
            stored.tables,
            mode=self._mode,
            outdated=amendments.outdates(stored.made_for),
            own_threshold="policy.threshold" not in amendments.settings,
            drop_silent=True,
            region_map=region_map,
        )


def blank_tables(region: Region) -> Tables:
    """With these, the engine fills each level with the site that adds most cover."""
    return Tables(tables=[Table(period=each.name, levels=[], homes=[]) for each in region.periods])
