"""Opposition transition state transition algorithm."""

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats
from windcli.optimizers.base import Proposals, Run
from windcli.optimizers.methods.sta import Sta


class Otsta(Sta):
    """STA that jumps toward the opposite point when it is stuck (Wang, Zhang and Ma 2020).

    The variance test and the jump are the paper's. Reconstructed: the test looks at the rotation's
    trials, it also needs a spell without gain, and the best jump is taken even if it is worse.

    The paper jumps only while a known minimum is unreached, which no model's error has. That test
    is left out, and no result changes: it would first matter once the best point is the minimum.
    """

    stuck_variance: float = Field(
        1e-6, gt=0, description="The search counts as stuck only if the variance S2 is below this."
    )
    stuck_gain: float = Field(1e-6, ge=0, description="A relative gain up to this counts as none.")
    patience: int = Field(14, ge=1, description="Iterations in a row without gain before a jump.")

    def propose(self, run: Run) -> Proposals:
        incumbent, idle = (yield from self.begin(run)), 0
        while True:
            before = incumbent.value
            rotation_values = yield from self.iterate(run, incumbent)
            gained = before - incumbent.value > self.stuck_gain * abs(incumbent.value)
            idle = 0 if gained else idle + 1
            if idle >= self.patience and _variance(rotation_values) < self.stuck_variance:
                # e x + (1 - e)(-x), each trial with an e of its own.
                opposites = run.rng.uniform(-1, 1, (self.population, 1)) * incumbent.x
                incumbent.move_to_best(opposites, (yield opposites))
                idle = 0


def _variance(values: Floats) -> float:
    """Return the paper's S2, over the trials that have a finite value."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        return 0.0
    deviations = finite - (finite / len(finite)).sum()
    return float(((deviations / max(np.abs(deviations).max(), 1)) ** 2).sum())
