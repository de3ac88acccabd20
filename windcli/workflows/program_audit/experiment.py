"""The experiment: run a program on changed data, and compare the forecasts made before the cut."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.datasets.findings import Findings
from windcli.workflows.program_audit.changes import Change, changed_values, decimals
from windcli.workflows.program_audit.data import Data
from windcli.workflows.program_audit.layouts import find_layout, forecasts_of
from windcli.workflows.program_audit.outputs import read_output
from windcli.workflows.program_audit.programs import Program, ProgramError
from windcli.workflows.program_audit.scatter import distances, rank_of_split

REPEATS = 8
"""The runs on unchanged data that measure the scatter, once any forecast has differed."""

_ROUNDING = 1e-6
"""As a share of the forecasts' range. It lies above the error of single precision."""

_STILL_SUSPECT = 2
_MOST_CHANGED_RUNS = 12
_FEWEST_FORECASTS = 10

_Run = dict[str, tuple[Indexes, Floats]]
"""By label, each forecast's origin and lead as one number, and its value."""


@dataclass(frozen=True)
class Runs:
    """One column's forecasts in each run: first those on unchanged data, then the `changed`."""

    origins: Indexes
    targets: Indexes
    forecasts: Floats
    """(runs, forecasts), with NaN where a run lacks one."""

    changed: int
    tolerance: float

    def apart(self, rows: Mask) -> Floats:
        return distances(self.forecasts[:, rows], self.tolerance)

    def rank(self, rows: Mask) -> tuple[int, int]:
        return rank_of_split(self.apart(rows), self.changed)

    @property
    def unchanged(self) -> int:
        return len(self.forecasts) - self.changed

    @cached_property
    def scatter(self) -> float:
        """The greatest root mean square difference between two runs on unchanged data."""
        return float(distances(self.forecasts[: self.unchanged], self.tolerance).max())

    @cached_property
    def moves(self) -> Floats:
        """How far each forecast lies from its unchanged value, as means over the runs."""
        before, after = np.split(self.forecasts, [self.unchanged])
        return np.abs(pd.DataFrame(after).mean() - pd.DataFrame(before).mean()).to_numpy()

    def windows(self, cut: int) -> list[Mask]:
        """Return all forecasts made by the cut, and the newest, which alone show a short leak."""
        made = self.origins <= cut
        return [made, self.origins == self.origins[made].max()] if made.any() else []


class Experiment:
    """Runs the program, and keeps each run's forecasts."""

    def __init__(
        self,
        program: Program,
        data: Data,
        horizon: str | None,
        methods: Sequence[str],
        on_run: Callable[[int], None],
    ) -> None:
        self.data, self.notes, self.runs = data, Findings(), 1
        self._program, self._on_run = program, on_run
        output = read_output(program(data.values), data, self.notes)
        on_run(self.runs)
        self.layout = find_layout(output, data, horizon, methods, self.notes)
        self.first = forecasts_of(output, self.layout, data, data.values)
        self.labels = list(dict.fromkeys(p.label for own in self.layout.values() for p in own))
        table = self.first.reset_index()
        inside = table["label"][table["target"].between(0, data.steps.max())].value_counts()
        for label in (own for own in self.labels if inside.get(own, 0) < _FEWEST_FORECASTS):
            raise ProgramError(
                f"'{label}' has {inside.get(label, 0)} forecasts for the times of {data.name}, and "
                f"the audit needs {_FEWEST_FORECASTS}. Make the program forecast its test period "
                "from {data}, and give each forecast the time of its target."
            )
        self._unchanged, self._changed = [self._by_label(self.first)], dict[Change, list[_Run]]()
        self._repeat(2)

    def _by_label(self, forecasts: pd.DataFrame) -> _Run:
        table = forecasts.reset_index()
        keys = (table["origin"].to_numpy() << 32) + (table["target"] - table["origin"]).to_numpy()
        rows = {label: (table["label"] == label).to_numpy() for label in self.labels}
        return {label: (keys[at], table["forecast"].to_numpy()[at]) for label, at in rows.items()}

    def _run(self, change: Change | None) -> _Run:
        values = changed_values(self.data, change) if change else self.data.values
        self.runs += 1
        output = read_output(self._program(values), self.data, Findings())
        self._on_run(self.runs)
        return self._by_label(forecasts_of(output, self.layout, self.data, values))

    def _repeat(self, count: int) -> None:
        self._unchanged += [self._run(None) for _ in range(count - len(self._unchanged))]

    def compared(self, label: str, change: Change | None, count: int | None = None) -> Runs:
        """Return the runs so far, or with `count` that many on the changed data."""
        changed = self._changed.setdefault(change, []) if change else []
        changed += [self._run(change) for _ in range((count or 0) - len(changed))]
        runs = [run[label] for run in (*self._unchanged, *changed[:count])]
        keys = np.unique(np.concatenate([own for own, _ in runs]))
        table = np.full((len(runs), len(keys)), np.nan)
        for row, (own, forecasts) in zip(table, runs, strict=True):
            row[np.searchsorted(keys, own)] = forecasts
        origins, leads = np.divmod(keys, 1 << 32)
        tolerance = _ROUNDING * (float(np.ptp(runs[0][1])) or 1)
        return Runs(origins, origins + leads, table, len(changed[:count]), tolerance)

    def moves(self, label: str, change: Change, level: float, cut: int | None = None) -> bool:
        """Whether the forecasts made by the cut move, with at most the chance `level` of an error.

        The changed data is run again for as long as its runs stand apart from the others.
        """
        cut = change.cut if cut is None else cut
        runs = self.compared(label, change, 1)
        if not any(runs.apart(rows).any() for rows in runs.windows(cut)):
            return False
        self._repeat(REPEATS)
        suspects = {0, 1}
        for count in range(1, _MOST_CHANGED_RUNS + 1):
            runs = self.compared(label, change, count)
            ranks = {at: runs.rank(rows) for at, rows in enumerate(runs.windows(cut))}
            suspects &= {at for at, (rank, _) in ranks.items() if rank <= _STILL_SUSPECT}
            if not suspects or any(ranks[at][0] / ranks[at][1] <= level for at in suspects):
                break
        return bool(suspects)

    def check(self, change: Change) -> None:
        """Run a change once, and raise if the program fails or splits the data elsewhere."""
        for label in self.labels:
            runs = self.compared(label, change, 1)
            made = np.isfinite(runs.forecasts[:, runs.targets <= change.cut])
            at_random = (made[: runs.unchanged] != made[0]).any()
            if not at_random and (made[-1] != made[0]).any():
                raise ProgramError(
                    "the program forecasts other rows before the cut, as it drops rows by their "
                    "values. Make it split the data at a fixed time."
                )

    def smallest_move(self, label: str) -> float:
        """Return about the least move of the forecasts that the experiment would notice."""
        runs = self.compared(label, None)
        places = decimals(runs.forecasts[0])
        return max(runs.scatter, runs.tolerance, 0 if places is None else 10.0**-places)

    def responds(self, label: str) -> bool:
        """Whether any change so far has clearly moved forecasts, also those made after its cut."""
        for change in (change for change, runs in self._changed.items() if runs):
            runs = self.compared(label, change)
            apart = runs.apart(runs.origins > change.cut)
            among, between = apart[: runs.unchanged, : runs.unchanged], apart[-1, : runs.unchanged]
            if between.min() > 3 * among.max():
                return True
        return False
