"""Giving the search its builder, its fitter and its workers."""

from collections.abc import Sequence
from functools import partial

from moveup.api.build import build
from moveup.api.fit import fitted
from moveup.api.replay import policies_of
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_replay.pools import Pool, cores, local_pool
from moveup_replay.tune import search
from moveup_replay.tune.candidates import MAX_BUDGET
from moveup_replay.tune.result import Tuning


def tune(
    region: Region,
    calls: Trace,
    *,
    policies: Sequence[str] | None = None,
    budget: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    generated: bool = False,
    progress: Progress = quiet,
) -> Tuning:
    """The arguments are the options of `moveup tune`. `calls` are ready to simulate."""
    budget = region.settings.policy.moves_per_day if budget is None else budget
    if not 0 <= budget <= MAX_BUDGET:
        raise InputError(f"--budget must be from 0 to {MAX_BUDGET}, not {budget:g}")
    if scheduler is not None and workers is not None:
        raise InputError("--workers counts local processes; leave it out with --scheduler")
    return search.tune(
        region,
        calls,
        policies_of(region, policies),
        budget,
        build=build,
        fit=fitted,
        pool=_cluster(scheduler) if scheduler else partial(local_pool, workers or cores()),
        generated=generated,
        progress=progress,
    )


def _cluster(address: str) -> Pool:
    try:
        from moveup_replay.tune.cluster import dask_pool
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'moveup[dask]'") from None
    return partial(dask_pool, address)
