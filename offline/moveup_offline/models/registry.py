"""The location models by name. `fair` is not here, since it needs calls and a simulator too."""

from collections.abc import Callable
from functools import partial

from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_offline.models import gradual
from moveup_offline.models.fractional import fractional_mexclp
from moveup_offline.models.lscp import lscp
from moveup_offline.models.mclp import mclp
from moveup_offline.models.p_median import p_median
from moveup_offline.models.stations import StationModel, Stations
from moveup_offline.models.td_mexclp import mexclp, td_mexclp
from moveup_offline.solver import Method

STATION_MODELS: dict[str, StationModel] = {
    "mclp": mclp,
    **{name: partial(gradual.gradual, name) for name in gradual.NAMES},
    "p-median": p_median,
}
"""Those that open a given number of sites. `compare` runs them all."""


def _as_many_as_allowed(model: StationModel, region: Region, method: Method) -> Plan:
    stations = Stations(region)
    return model(stations, stations.count, method)


MODELS: dict[str, Callable[[Region, Method], Plan]] = {
    "td-mexclp": td_mexclp,
    "mexclp": mexclp,
    "fractional-mexclp": fractional_mexclp,
    **{name: partial(_as_many_as_allowed, model) for name, model in STATION_MODELS.items()},
    "lscp": lambda region, method: lscp(Stations(region), method),
}
