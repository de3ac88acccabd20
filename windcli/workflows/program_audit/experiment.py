"""The experiment: run a program on changed data, and compare the forecasts made before the cut."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import comb

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.datasets.findings import Findings
from windcli.workflows.program_audit.changes import Change, changed_values, decimals
from windcli.workflows.program_audit.data import AuditData
from windcli.workflows.program_audit.layouts import find_layout, forecasts_of
from windcli.workflows.program_audit.outputs import read_output
from windcli.workflows.program_audit.programs import Program, ProgramError
from windcli.workflows.program_audit.scatter import distances, p_value

REPEATS = 8
"""The runs on unchanged data that measure the scatter, once any forecast has differed."""

_ROUNDING = 1e-6
"""As a share of the forecasts' range. It lies above the error of single precision."""

_SUSPECT, _FALL = 0.35, 0.48
"""Changed data is run again while its p-value stays below a bound, which falls with each run."""

_MOST_CHANGED_RUNS = 10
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

    def p_value(self, rows: Mask) -> float:
        return p_value(self.apart(rows), self.changed)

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
        """Return all forecasts made by the cut, and the newest, which alone show a short leak.

        A cut before the data is a control, in which every forecast counts.
        """
        made = (self.origins <= cut) | (cut < 0)
        return [made, self.origins == self.origins[made].max()] if made.any() else []


class Experiment:
    """Runs the program, and keeps each run's forecasts."""

    def __init__(
        self,
        program: Program,
        data: AuditData,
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

    def _repeat(self, size: int) -> None:
        self._unchanged += [self._run(None) for _ in range(size - len(self._unchanged))]

    def compared(self, label: str, change: Change | None, size: int | None = None) -> Runs:
        """Return the runs so far, or with `size` that many on the changed data."""
        changed = self._changed.setdefault(change, []) if change else []
        changed += [self._run(change) for _ in range((size or 0) - len(changed))]
        runs = [run[label] for run in (*self._unchanged, *changed[:size])]
        keys = np.unique(np.concatenate([own for own, _ in runs]))
        table = np.full((len(runs), len(keys)), np.nan)
        for row, (own, forecasts) in zip(table, runs, strict=True):
            row[np.searchsorted(keys, own)] = forecasts
        origins, leads = np.divmod(keys, 1 << 32)
        tolerance = _ROUNDING * (float(np.ptp(runs[0][1])) or 1)
        return Runs(origins, origins + leads, table, len(changed[:size]), tolerance)

    def moves(self, label: str, change: Change, level: float) -> bool:
        """Return whether the forecasts made by the cut move, at the significance `level`.

        The changed data is run again for as long as its runs stand apart from the others.
        """
        if not self.differs(label, change):
            return False
        self._repeat(REPEATS)
        # The chance of an error is shared by two windows, and by an early and a last decision.
        level /= 4
        early = next(n for n in count(1) if comb(REPEATS + n, n) * level >= 1)
        last, suspects = max(early, _MOST_CHANGED_RUNS), [0, 1]
        for size in range(1, last + 1):
            runs = self.compared(label, change, size)
            windows = runs.windows(change.cut)
            chances = {at: runs.p_value(windows[at]) for at in suspects}
            if size in (early, last) and min(chances.values()) <= level:
                return True
            suspects = [at for at in suspects if chances[at] <= _SUSPECT * _FALL ** (size - 1)]
            if not suspects:
                break
        return False

    def differs(self, label: str, change: Change) -> bool:
        """Return whether one run moves the forecasts made by the cut.

        Without scatter, that decides.
        """
        runs = self.compared(label, change, 1)
        return any(runs.apart(rows).any() for rows in runs.windows(change.cut))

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
        """Return whether any change so far has clearly moved forecasts, even after its cut."""
        for change, found in self._changed.items():
            # Rows that are placed by their values move with any reordering, also if none was read.
            if not found or change.kind in ("shuffled", "sorted"):
                continue
            runs = self.compared(label, change)
            apart = runs.apart(runs.origins > change.cut)
            among, between = apart[: runs.unchanged, : runs.unchanged], apart[-1, : runs.unchanged]
            if between.min() > 3 * among.max():
                return True
        return False
