"""Solving each model for each number of sites, and scoring the plans alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.plans import Plan
from moveup_contracts.progress import quiet
from moveup_contracts.region import Region
from moveup_contracts.studies import Contender, Indicator, ModelComparison, ReplayedPlan
from moveup_offline.compare.by_replay import replayed
from moveup_offline.compare.envelopment import weighted_outputs
from moveup_offline.compare.scenarios import INDICATORS, indicators
from moveup_offline.models import mslp
from moveup_offline.models.lscp import lscp
from moveup_offline.models.registry import site_models
from moveup_offline.models.replays import Replays
from moveup_offline.models.site_rules import counted
from moveup_offline.models.stations import Stations
from moveup_offline.solver.method import Method

_REPLAYED_CALLS = 20_000


def compare_models(
    region: Region,
    method: Method,
    models: Sequence[str] = (),
    counts: Sequence[int] = (),
    seed: int = 0,
    replays: Replays | None = None,
) -> ModelComparison:
    """By default all models, with one to four quarters of the sites that may be opened."""
    stations = Stations(region)
    plans = _plans(stations, method, _names(stations, models), counts or _quarters(stations))
    opened = [counted(region, plan.open_sites) > 0 for plan in plans]
    everything = np.array([*opened, _best_for_survival(stations)])
    scores = indicators(stations, everything, seed, method.progress)
    means, one_site_s = scores[:-1].mean(axis=1), scores[-1, :, 0].mean()
    cvs = scores[:-1].std(axis=1, ddof=1) / np.maximum(means, 1e-300)
    # An output must grow as things get better, so a response time counts by what it saves.
    outputs = np.column_stack([np.maximum(one_site_s - means[:, 0], 0), means[:, 1:]])
    parts = weighted_outputs(np.sum(opened, axis=1).astype(float), outputs)
    judged, calls, warnings = list[ReplayedPlan | None]([None] * len(plans)), 0, _warnings(plans)
    if replays:
        trace = replays.calls(_REPLAYED_CALLS)
        judged, calls = replayed(region, plans, trace, replays, method.progress), len(trace)
        if None in judged:
            warnings.append("a plan whose sites cannot hold the fleet is not replayed")
    return ModelComparison(
        replayed_calls=calls,
        region=region.settings.name,
        scenarios=region.settings.compare.scenarios,
        seed=seed,
        one_site_response_s=one_site_s,
        plans=list(map(_contender, plans, means, cvs, parts, judged)),
        correlations=_correlations(means),
        warnings=warnings,
    )


def _names(stations: Stations, models: Sequence[str]) -> list[str]:
    models = [name.strip().lower() for name in models]
    known = [*site_models(), "lscp"]
    for name in models:
        if name not in known:
            raise InputError(unknown("model to compare", name, known))
    usual = known if stations.responses.reach.any() else site_models()
    return list(dict.fromkeys(models or usual))


def _quarters(stations: Stations) -> list[int]:
    fewest = max(int(stations.fixed.sum()), 1)
    return [max(round(stations.count * quarter / 4), fewest) for quarter in range(1, 5)]


def _plans(
    stations: Stations, method: Method, names: Sequence[str], counts: Sequence[int]
) -> list[Plan]:
    stations.require_sites(max(counts))
    cases = [(name, n) for n in sorted(set(counts)) for name in names if name != "lscp"]
    plans, silent = [], replace(method, progress=quiet)
    for name, count in cases:
        plans.append(site_models()[name].solve(stations, count, silent.part(f"{name}.{count}")))
        method.progress("Solving the models", len(plans) / len(cases))
    if "lscp" in names:
        plans.append(lscp(stations.region, silent.part("lscp")))
    return plans


def _best_for_survival(stations: Stations) -> Bools:
    """The study's baseline: MSLP with one site."""
    survival = np.einsum("psz,pz->s", mslp.values("mslp", stations), stations.responses.demand)
    survival[~stations.usable] = -1
    return np.arange(len(survival)) == survival.argmax()


def _contender(
    plan: Plan, means: Floats, cvs: Floats, parts: Floats, judged: ReplayedPlan | None
) -> Contender:
    return Contender(
        **plan.model_dump(include={"model", "open_sites", "objective", "gap", "status"}),
        sites=len(plan.open_sites),
        indicators={
            name: Indicator(mean=mean, cv=cv)
            for name, mean, cv in zip(INDICATORS, means, cvs, strict=True)
        },
        replayed=judged,
        efficiency=min(parts.sum(), 1),
        weighted_outputs=dict(zip(INDICATORS, parts, strict=True)),
    )


def _warnings(plans: Sequence[Plan]) -> list[str]:
    """What holds for every plan is said once. Any other warning names its plan."""
    common = [text for text in plans[0].warnings if all(text in plan.warnings for plan in plans)]
    return common + [
        f"{plan.model} with {len(plan.open_sites)} sites: {text}"
        for plan in plans
        for text in plan.warnings
        if text not in common
    ]


def _correlations(means: Floats) -> dict[str, dict[str, float | None]]:
    columns = dict(zip(INDICATORS, means.T, strict=True))

    def between(first: Floats, second: Floats) -> float | None:
        varies = min(np.ptp(first), np.ptp(second)) > 1e-12
        return float(np.corrcoef(first, second)[0, 1]) if varies else None

    return {a: {b: between(columns[a], columns[b]) for b in columns} for a in columns}
