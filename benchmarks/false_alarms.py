"""How often each test finds a difference that is not there, and one that is.

`python -m benchmarks.false_alarms` fills the table in docs/reference/metrics.md.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.signal import lfilter

from docs.generate import DOCS, fill, table
from windcli.core.arrays import Floats
from windcli.metrics.ranks import critical_difference, friedman, holm, signed_rank_test
from windcli.metrics.significance import Losses, Timeline, diebold_mariano
from windcli.metrics.sources import confidence_set_p_values, mean_interval

TRIALS = 2000
SKILL = 0.2
"""For the power, the first method's errors are smaller by this share."""

_UNEQUAL = [10, 8, 8, 4, 2, 2, 2, 2, 2]

Trial = Callable[[np.random.Generator, float], float]
"""Gives a p-value, from random numbers and the first method's skill."""


def errors(rng: np.random.Generator, shape: tuple[int, ...], rho: float, horizon: int) -> Floats:
    """Return errors that persist by `rho`, and overlap over `horizon` steps."""
    noise = rng.normal(size=(*shape[:-1], shape[-1] + 100 + horizon))
    return lfilter(np.ones(horizon), [1, -rho], noise)[..., -shape[-1] :]


@dataclass(frozen=True)
class Methods:
    """Methods whose errors share a part, as those of real forecasts do."""

    rows: int
    rho: float = 0.0
    horizon: int = 1
    repeats: tuple[int, ...] = (1, 1)

    def losses(self, rng: np.random.Generator, skill: float) -> list[Losses]:
        shared, *own = errors(rng, (1 + len(self.repeats), self.rows), self.rho, self.horizon)
        found = []
        for at, repeats in enumerate(self.repeats):
            # A seed changes the whole loss by about 10%, and leaves its expectation as it is.
            luck = rng.lognormal(-0.005, 0.1, (repeats, 1)) if repeats > 1 else np.ones((1, 1))
            found.append(Losses.of(luck * ((shared + own[at]) * (1 - skill * (at == 0))) ** 2))
        return found

    def __call__(self, rng: np.random.Generator, skill: float) -> float:
        first, *rivals = self.losses(rng, skill)
        return holm([diebold_mariano(first, own, self.horizon).p_value for own in rivals]).min()


def overlapping(rows: int, every: int, rng: np.random.Generator, skill: float) -> float:
    """Of 48 leads. An error is partly that of its time, and partly one that its issue carries."""
    origins, leads = (grid.ravel() for grid in np.mgrid[0:rows:every, 1:49])
    times = origins + leads
    by_time = errors(rng, (2, times.max() + 1), 0.8, 1)[:, times]
    by_issue = rng.normal(0, 0.5, (2, len(times) // 48, 48)).cumsum(axis=2).reshape(2, -1)
    order = np.argsort(times, kind="stable")
    timeline = Timeline.of(times[order], origins[order])
    losses = timeline.totals(((by_time + by_issue) * [[1 - skill], [1]])[:, order] ** 2)
    return diebold_mariano(
        Losses.of(losses[:1]), Losses.of(losses[1:]), timeline.longest_lead
    ).p_value


def ranks(cases: int, methods: int, nemenyi: bool, rng: np.random.Generator, skill: float) -> float:
    scores = np.sqrt((errors(rng, (cases, methods, 144), 0.8, 1) ** 2).mean(axis=2))
    scores[:, 0] *= 1 - skill
    test = friedman(scores)
    if nemenyi:
        return float(np.ptp(test.mean_ranks) <= critical_difference(methods, cases))
    return test.p_value


def sources(sizes: list[int], as_set: bool, rng: np.random.Generator, skill: float) -> float:
    """Of four methods. The tasks of a source share most of their luck."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    losses = rng.normal(0, 0.05, (len(sizes), 4))[labels] + rng.normal(0, 0.02, (len(labels), 4))
    losses[:, 0] += np.log(1 - skill)
    if as_set:
        return confidence_set_p_values(losses, labels).min()
    low, high = mean_interval(losses[:, :1] - losses[:, 1:2], labels, 0.05)
    return float(low[0] < 0 < high[0])


def wilcoxon(runs: int, rng: np.random.Generator, skill: float) -> float:
    first, second = rng.lognormal(0, 0.2, (2, runs))
    return signed_rank_test(first * (1 - skill), second)[0]


CELLS: dict[str, Trial] = {
    "Diebold-Mariano, 24 independent rows": Methods(24),
    "144 independent rows": Methods(144),
    "144 rows, AR(1) of 0.8": Methods(144, 0.8),
    "144 rows, AR(1) of 0.95": Methods(144, 0.95),
    "2,000 rows, AR(1) of 0.95": Methods(2000, 0.95),
    "144 rows, 12 steps ahead": Methods(144, 0.5, 12),
    "144 rows, 24 steps ahead": Methods(144, 0.5, 24),
    "144 rows, 72 steps ahead": Methods(144, 0.5, 72),
    "2,000 rows, 144 steps ahead": Methods(2000, 0.5, 144),
    "48 leads every 6 steps, 288 steps": partial(overlapping, 288, 6),
    "48 leads every 24 steps, 2,000 steps": partial(overlapping, 2000, 24),
    "2,000 rows; 2 repeats against a fixed method": Methods(2000, repeats=(2, 1)),
    "2,000 rows; 3 repeats against a fixed method": Methods(2000, repeats=(3, 1)),
    "2,000 rows; 3 repeats each": Methods(2000, repeats=(3, 3)),
    "2,000 rows; 10 repeats each": Methods(2000, repeats=(10, 10)),
    "144 rows, AR(1) of 0.8; 10 repeats each": Methods(144, 0.8, repeats=(10, 10)),
    "Any of 7 rivals, with Holm's correction; 500 rows": Methods(500, 0.8, repeats=(1,) * 8),
    "Friedman, 4 cases of 2 methods": partial(ranks, 4, 2, False),
    "Friedman, 7 cases of 3 methods": partial(ranks, 7, 3, False),
    "Friedman, 20 cases of 8 methods": partial(ranks, 20, 8, False),
    "Nemenyi, 4 cases of 2 methods": partial(ranks, 4, 2, True),
    "Nemenyi, 7 cases of 3 methods": partial(ranks, 7, 3, True),
    "Nemenyi, 20 cases of 8 methods": partial(ranks, 20, 8, True),
    "A leaderboard's interval, 3 sources": partial(sources, [4] * 3, False),
    "9 sources of 2 to 10 tasks": partial(sources, _UNEQUAL, False),
    "Confidence set of 4 methods, 3 sources": partial(sources, [4] * 3, True),
    "Confidence set, 9 sources of 2 to 10 tasks": partial(sources, _UNEQUAL, True),
    "Wilcoxon, 10 runs of two optimizers": partial(wilcoxon, 10),
    "Wilcoxon, 51 runs": partial(wilcoxon, 51),
}


def rate(trial: Trial, skill: float, trials: int) -> float:
    """Return the share of trials with p below 0.05, or NaN if the test gives no verdict."""
    rng = np.random.default_rng(0)
    p_values = np.array([trial(rng, skill) for _ in range(trials)])
    return np.nan if np.isnan(p_values).all() else float(np.mean(p_values < 0.05))


if __name__ == "__main__":
    rows = []
    for name, trial in CELLS.items():
        rates = [rate(trial, skill, TRIALS) for skill in (0, SKILL)]
        rows.append((name, *("no verdict" if np.isnan(own) else f"{own:.1%}" for own in rates)))
        print(*rows[-1], sep="  ")
    page = DOCS / "reference/metrics.md"
    figures = table(("Test", "False alarms", "Power"), rows)
    page.write_text(fill(page.read_text("utf-8"), "false_alarms", figures), "utf-8")
