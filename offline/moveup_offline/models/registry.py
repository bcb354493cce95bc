"""The location models by name. A new one is a file in this folder, and a line in `MODELS`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_offline.models import mslp
from moveup_offline.models.fair import fair
from moveup_offline.models.fractional import fractional_mexclp
from moveup_offline.models.lscp import lscp
from moveup_offline.models.mclp import mclp
from moveup_offline.models.p_median import p_median
from moveup_offline.models.replays import Replays
from moveup_offline.models.stations import Stations
from moveup_offline.models.td_mexclp import mexclp, td_mexclp
from moveup_offline.solver.method import Method


class OpensSites(NamedTuple):
    """A model that opens a given number of sites. `compare` runs them all."""

    solve: Callable[[Stations, int, Method], Plan]


class ReplaysCalls(NamedTuple):
    solve: Callable[[Region, Method, Replays], Plan]


MODELS: dict[str, Callable[[Region, Method], Plan] | OpensSites | ReplaysCalls] = {
    "td-mexclp": td_mexclp,
    "mexclp": mexclp,
    "fractional-mexclp": fractional_mexclp,
    "mclp": OpensSites(mclp),
    **{name: OpensSites(partial(mslp.mslp, name)) for name in mslp.NAMES},
    "p-median": OpensSites(p_median),
    "lscp": lscp,
    "fair": ReplaysCalls(fair),
}


def site_models() -> dict[str, OpensSites]:
    return {name: model for name, model in MODELS.items() if isinstance(model, OpensSites)}


def run_model(name: str, region: Region, method: Method, replays: Replays | None = None) -> Plan:
    if not (model := MODELS.get(name.strip().lower())):
        raise InputError(unknown("model", name, MODELS))
    if isinstance(model, ReplaysCalls):
        assert replays, "this model needs a simulator"
        return model.solve(region, method, replays)
    if replays and replays.given is not None:
        raise InputError("only --model fair replays calls; the others use zones.csv")
    if isinstance(model, OpensSites):
        return model.solve(stations := Stations(region), stations.count, method)
    return model(region, method)
