"""Hill climbing on replay (Jagtenberg 2017, section 6.5.2): move one unit's home while that helps.

The paper replays every neighbour on all calls, and so does the textbook solver. The fast one
screens and races them. It ranks all moves by an estimate, and replays the best block by block
beside the present configuration, until one of the two is clearly ahead or the calls run out.
"""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.models.fair.trials import Trials
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Level
from moveup_offline.solver.stopping import Clock, WallClock

_LATE_RATIO = 0.45
"""What one more unit within reach leaves of a zone's late calls. It only orders the moves."""
_SCREENING_BLOCKS = 4
_FEWEST_BLOCKS = 2
_WINS_AT, _LOSES_AT = 2.5, -1.5
"""The lead that ends a race early, in standard errors."""


@dataclass(frozen=True, eq=False)
class Climber:
    trials: Trials
    by_site: Floats  # [site, zone]: the utility of a parked unit's mean response
    demand: Floats  # [zone]
    room: Ints  # [site]
    method: Method

    def random_start(self, rng: np.random.Generator) -> Ints:
        x = np.zeros(len(self.room), int)
        for _ in range(self.trials.region.units):
            x[rng.choice(np.flatnonzero(x < self.room))] += 1
        return x

    def climb(self, x: Ints, weights: Floats, task: str) -> tuple[Ints, bool]:
        """The top, and whether it was reached in time. A call counts for its zone's weight."""
        settings = self.trials.region.settings
        clock, seen = WallClock(settings.locate.time_limit_s), {x.tobytes()}
        patience = settings.fair.neighbours if self.method.solver == "fast" else len(x) ** 2
        tried, done = np.zeros((len(x), len(x)), bool), 0.0
        while not clock.out:
            self.method.progress(task, done := max(done, tried.sum() / (patience + 1)))
            gains = np.where(tried, -np.inf, self._estimates(x, weights))
            if tried.sum() >= patience or gains.max() == -np.inf:
                break
            origin, site = np.unravel_index(gains.argmax(), gains.shape)
            tried[origin, site], neighbour = True, x.copy()
            neighbour[[origin, site]] += -1, 1
            # A race that ends early can err, so without `seen` a climb could go round in circles.
            if neighbour.tobytes() not in seen and self._beats(neighbour, x, weights, clock):
                x, tried[:] = neighbour, False
                seen.add(x.tobytes())
        self.method.progress(task, 1)
        return x, not clock.out

    def _estimates(self, x: Ints, weights: Floats) -> Floats:
        """The gain of each move, as [origin, site]."""
        gains, weights = np.full((len(x), len(x)), -np.inf), weights * self.demand
        if np.isin(self.by_site, (0, 1)).all():
            gains[x > 0] = self._from_late_calls(x, weights, self.by_site > 0)
        else:
            busy = sum(p.call_share * p.busy_fraction for p in self.trials.region.periods)
            level = Level(Costs(1 - self.by_site, weights), busy_ranks(busy, x.sum()))
            gains[x > 0] = -level.costs.swaps(x, level.tail, np.flatnonzero(x))
        gains[:, x >= self.room] = -np.inf
        np.fill_diagonal(gains, -np.inf)
        return gains

    def _from_late_calls(self, x: Ints, weights: Floats, covers: Bools) -> Floats:
        """Where a zone is within reach or not, how late its calls are now says more than MEXCLP."""
        late = 1 - self.trials.utilities(x, _SCREENING_BLOCKS)
        without_one = np.where(x @ covers > 1, np.minimum(late / _LATE_RATIO, 1), 1)
        loss, gain = weights * (without_one - late), weights * late * (1 - _LATE_RATIO)
        left = covers[x > 0]  # [origin, zone]
        return np.where(left, loss, gain) @ covers.T - (left @ loss)[:, None]

    def _beats(self, neighbour: Ints, x: Ints, weights: Floats, clock: Clock) -> bool:
        lead = variance = 0.0
        for block, calls in enumerate(self.trials.blocks):
            if clock.out:
                return False
            ours, theirs = self.trials.worth(neighbour, block), self.trials.worth(x, block)
            differences = weights[calls.zone] * self.trials.weights[block] * (ours - theirs)
            lead, variance = lead + differences.sum(), variance + differences @ differences
            decided = lead > _WINS_AT * variance**0.5 or lead < _LOSES_AT * variance**0.5
            if decided and self.method.solver == "fast" and block + 1 >= _FEWEST_BLOCKS:
                break
        return lead > 1e-9
