"""The leaderboard's figures, from the table of tasks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.text import counted
from windcli.metrics.ranks import ALPHA, average_ranks, critical_difference
from windcli.metrics.sources import confidence_set_p_values, effective_sources, mean_interval
from windcli.results.outline import MARK
from windcli.workflows.leaderboard.joining import NOT_RUN, SCORED

COLUMNS = [
    "method", "look_ahead", "tasks", "failed", "skill", "skill_low", "skill_high", "win_rate",
    "mean_rank", "in_confidence_set", "seconds",
]  # fmt: skip
RELATIVE_LIMITS = (0.01, 100)
"""As in fev, so that one perfect or absurd forecast cannot decide a geometric mean."""


@dataclass(frozen=True, eq=False, repr=False)
class Standings:
    tasks: pd.DataFrame
    """The table of `tasks.csv`: a row for each method on each task."""

    baselines: Sequence[str] = ()
    cautions: Sequence[str] = ()
    """What limits the comparison, of all that the tables do not show."""

    def __repr__(self) -> str:
        return f"<Leaderboard of {counted(len(self.table), 'method')} on {self.extent}. See .table>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """The table of `leaderboard.csv`: the true forecasts, then the others, each by skill."""
        methods = self.tasks.groupby("method", sort=False)
        table = methods.agg(
            look_ahead=("look_ahead", "first"),
            tasks=("task", "size"),
            failed=("status", lambda status: int((status != SCORED).sum())),
            seconds=("seconds", "mean"),
        )
        ahead = table["look_ahead"] != ""
        sides = [self._compared(list(own.index), not key) for key, own in table.groupby(ahead)]
        return pd.concat(sides).join(table).rename_axis("method").reset_index()[COLUMNS]

    def _compared(self, methods: list[str], true_forecasts: bool) -> pd.DataFrame:
        losses, sources = self._losses[methods].to_numpy(), self._sources.to_numpy(str)
        least, most = mean_interval(losses, sources, ALPHA)
        ranks = average_ranks(losses).mean(axis=0)
        columns = {
            "skill": _skill(losses.mean(axis=0)),
            "skill_low": _skill(most),
            "skill_high": _skill(least),
            "win_rate": (len(methods) - ranks) / (len(methods) - 1 or np.nan),
            "mean_rank": ranks,
            "in_confidence_set": true_forecasts
            and confidence_set_p_values(losses, sources) >= ALPHA,
        }
        table = pd.DataFrame(columns, index=methods)
        return table.sort_values("skill", ascending=False, kind="stable")

    @cached_property
    def _losses(self) -> pd.DataFrame:
        """The logarithms of the relative errors, as (tasks, methods)."""
        errors = self.tasks.pivot(index="task", columns="method", values="relative_rmse")
        return np.log(errors.clip(*RELATIVE_LIMITS))

    @cached_property
    def _sources(self) -> pd.Series:
        return self.tasks.groupby("task")["source"].first()

    @property
    def sides(self) -> list[pd.DataFrame]:
        """The rows of the true forecasts, and those of the methods that look ahead."""
        ahead = self.table["look_ahead"] != ""
        return [self.table[~ahead], self.table[ahead]]

    @property
    def source_count(self) -> int:
        return self._sources.nunique()

    @property
    def effective_sources(self) -> float:
        return effective_sources(self._sources.to_numpy(str))

    @property
    def extent(self) -> str:
        return f"{counted(len(self._sources), 'task')} from {counted(self.source_count, 'source')}"

    def critical_difference(self, methods: int) -> float:
        """Return Nemenyi's gap in mean rank, as if the tasks of a source always ranked alike."""
        return critical_difference(methods, int(self.effective_sources + 1e-9), ALPHA)

    def skill_by(self, column: str) -> pd.DataFrame:
        """Return each method's skill for each value of a column of `tasks`, where it ran."""
        tasks = self.tasks[self.tasks["status"] != NOT_RUN]
        losses = np.log(tasks["relative_rmse"].clip(*RELATIVE_LIMITS))
        means = losses.groupby([tasks["method"], tasks[column]]).mean().unstack()
        return _skill(means.reindex(self.table["method"], columns=self.tasks[column].unique()))

    def marked(self, method: str) -> str:
        """Return the label as a person reads it."""
        return f"{method} {MARK}" if method in set(self.sides[1]["method"]) else method


def _skill(mean_losses: Floats) -> Floats:
    return 100 * (1 - np.exp(mean_losses))
