"""One local optimum on Utrecht from a random start, on the paper's 5,000 hours of calls.

A fast climb does not replay every neighbour. `--audit` then does, which takes some minutes, and
says how many beat the top and whether the best one does on new calls too.
"""

import argparse

import numpy as np

from benchmarks.measure import SHARED_DATA, report, timed
from moveup.api.load import load
from moveup.api.locate import at_home
from moveup.api.replay import calls_for
from moveup_contracts.arrays import Ints
from moveup_offline.models.fair import climber_for
from moveup_offline.models.fair.trials import Trials
from moveup_offline.models.site_rules import counted
from moveup_offline.models.td_mexclp import mexclp
from moveup_offline.solver.method import Method

TARGET_S = 120
CALLS = round(5_000 * 60 / 6.4)


def on_time(trials: Trials, x: Ints) -> float:
    blocks = range(len(trials.blocks))
    return float(np.concatenate([trials.worth(x, block) for block in blocks]).mean())


def neighbours(x: Ints) -> list[Ints]:
    one = np.eye(len(x), dtype=int)
    return [x - one[a] + one[b] for a in np.flatnonzero(x) for b in range(len(x)) if a != b]


def gain(trials: Trials, x: Ints, top: Ints) -> float:
    """In the share on time. One that falls four standard errors behind is not replayed further."""
    won = lost = 0
    for block in range(len(trials.blocks)):
        ours, theirs = trials.worth(x, block), trials.worth(top, block)
        won, lost = won + (ours > theirs).sum(), lost + (ours < theirs).sum()
        if won - lost < -4 * np.sqrt(won + lost):
            break
    return (won - lost) / CALLS


def audit(climbed: Trials, unseen: Trials, top: Ints) -> None:
    others = neighbours(top)
    gains = np.array([gain(climbed, other, top) for other in others])
    again = gain(unseen, others[gains.argmax()], top)
    print(
        f"        {(gains > 0).sum()} of {len(others)} neighbours are better. The best gains "
        f"{100 * gains.max():+.3f} points, and {100 * again:+.3f} on new calls"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=3)
    parser.add_argument("--audit", action="store_true", help="of the first start")
    options = parser.parse_args()
    region = load(SHARED_DATA / "utrecht" / "region", {"locate.time_limit_s": 3_600})
    simulate, calls = at_home(region), calls_for(region, None, calls=CALLS)
    unseen = Trials(region, calls_for(region, None, calls=CALLS, seed=1), simulate)
    usual, replay_s = timed(
        on_time, unseen, counted(region, mexclp(region, Method()).periods[0].homes)
    )
    print(f"MEXCLP's homes have {usual:.2%} on time. One full replay takes {replay_s:.1f} s.")
    for seed in range(options.starts):
        climber = climber_for(region, Method(), calls, simulate)
        start = climber.random_start(np.random.default_rng(seed))
        (top, _), seconds = timed(climber.climb, start, np.ones(len(region.zones)), "Climbing")
        measured = (
            f"{seconds:.0f} s, {climber.trials.replayed_calls / CALLS:.0f} full replays' worth; "
            f"from {on_time(unseen, start):.2%} to {on_time(unseen, top):.2%} on new calls; "
            f"the textbook's last step alone needs {len(neighbours(top))} replays"
        )
        report(f"one local optimum, start {seed}", measured, f"{TARGET_S} s", seconds <= TARGET_S)
        if options.audit and not seed:
            audit(climber.trials, unseen, top)


if __name__ == "__main__":
    main()
