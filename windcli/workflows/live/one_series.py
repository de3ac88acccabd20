"""The live forecasts of one series at one origin."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.datasets.cells.time_spelling import DAY
from windcli.datasets.grid.weather import FARTHEST_AHEAD
from windcli.datasets.panel import Panel
from windcli.datasets.record import take
from windcli.forecasting.columns import ForecastColumns
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.lacks import lacking_weather
from windcli.forecasting.method import Method
from windcli.forecasting.rows import Rows
from windcli.forecasting.saving import restored_fit
from windcli.results.forecast_table import with_times
from windcli.workflows.live.familiar import unfamiliar
from windcli.workflows.live.model_file import SavedSeries
from windcli.workflows.live.origins import (
    default_origin,
    given_origin,
    lateness,
    old_origin,
    replay_note,
)
from windcli.workflows.live.portfolio import LivePart

_FARTHEST_ROWS = 1_000_000


class LiveSeries:
    """`behind` counts the rows by which this series' power ends before that of another."""

    def __init__(
        self,
        methods: list[Method],
        series: SavedSeries,
        panel: Panel,
        origin: str | None,
        behind: int,
    ) -> None:
        record = panel.target()
        for method in methods:
            method.check(record)
        if series.utc != bool(record.timezone):
            form = "with" if series.utc else "without"
            raise InputError(f"training had times {form} an offset. Write these so too.")
        self._method, self._series, self._record = methods[0], series, record
        # A model that was saved without `stamps` counts days by its stamps, and keeps its rows.
        timed = record if "stamps" in series.dataset else replace(record, stamped=None)
        self._fits = [restored_fit(*each, timed) for each in zip(series.fits, methods, strict=True)]
        self._schedule = self._fits[0].schedule
        self._origin = self._choose_origin(origin, behind)
        self._panel = panel.changed(lambda own: own.extended(self._origin + 1))
        replay = None if origin else replay_note(record, self._schedule, self._origin)
        self.notes = [replay] if replay else []
        late = lateness(record, self._schedule, self._origin, origin is not None)
        self.warnings = [late] if late and (method.every_input.lags or method.leaf.baseline) else []
        if origin is None and (old := old_origin(record, self._schedule, self._origin)):
            self.warnings.append(old)
        self.missing_rows = 0

    def _choose_origin(self, given: str | None, behind: int) -> int:
        record, schedule = self._record, self._schedule
        if given is not None:
            origin = given_origin(record, given, schedule)
            if origin > len(record) + _FARTHEST_ROWS:
                raise InputError(f"--origin {given} lies far after the file's end. Check it.")
            return origin
        if not record.power_rows:
            raise InputError("the file has no power value to forecast from. Give an --origin.")
        if schedule.issuing:
            return default_origin(record, schedule, record.power_rows - 1 + behind)
        if behind > record.max_gap:
            raise InputError(
                f"its power has gone stale: it ends at {record.label(record.power_rows - 1)}, "
                f"{behind:,} rows before that of the others. Add its newer rows."
            )
        return record.power_rows - 1

    def parts(self, label: str) -> list[LivePart]:
        wanted = [fitted.schedule.from_origins(np.array([self._origin])) for fitted in self._fits]
        self._check_schedule(wanted)
        parts = [
            self._part(fitted, state, rows, label)
            for fitted, state, rows in zip(self._fits, self._series.fits, wanted, strict=True)
            if len(rows)
        ]
        made = sum(len(part.made) for part in parts)
        every = Rows.of(*np.hstack([(rows.origins, rows.targets) for rows in wanted]))
        if not made or not (self._schedule.issuing or all(len(part.made) for part in parts)):
            raise InputError(self._lack(every))
        self.missing_rows = len(every) - made
        if self.missing_rows:
            lacking = f"{self.missing_rows:,} of {len(every):,} times lack an input"
            self.warnings.append(f"{lacking}: {self._lack(every)}")
        self._check_plan(every)
        return parts

    def _check_schedule(self, wanted: list[Rows]) -> None:
        schedule, origin = self._schedule, self._origin
        if not schedule.issuing or len(schedule.origins(origin, origin + 1)):
            return
        last = schedule.origins(origin - schedule.longest_wait, origin)[-1]
        given, earlier = map(self._local, (origin, last))
        text = f"{given} is none of this model's times of issue; the last was {earlier}."
        if sum(map(len, wanted)) < schedule.count_day_targets(origin):
            raise InputError(f"{text} It has not learned the leads from there. Give that --origin.")
        self.notes.append(text)

    def _local(self, row: int) -> str:
        """Return a row's origin in local time, as `--origin` takes it."""
        if not (zone := self._record.timezone):
            return self._record.origin_label(row)
        moment = pd.Timestamp(self._record.ends(np.array([row]))[0], tz="UTC")
        return moment.tz_convert(zone).isoformat(" ", "minutes")

    def _part(self, fitted: Fitted, state: State, rows: Rows, label: str) -> LivePart:
        record = self._record
        needed = fitted.history_rows(self._panel)
        if self._origin + 1 < needed:
            raise InputError(
                f"the history is too short: this model reads {needed} rows up to the origin "
                f"{record.origin_label(self._origin)}, and the file has {self._origin + 1}. "
                "Add earlier rows."
            )
        forecast = fitted.predict(self._panel, rows)
        columns = with_times(fitted.columns(self._panel, rows, forecast), record, periods=True)
        self.warnings += unfamiliar(record, fitted, state.get("familiar", {}), rows)
        if fitted.adaptive:
            self._note_replay(fitted)
        marks = [self._method.look_ahead(record)]
        # Row numbers start again in every file, so they cannot tell which came first.
        if record.step and self._origin < fitted.cutoff:
            marks.append("in_sample")
            self.notes.append(
                "The model was trained on rows after this origin, so what it gives there is no "
                "forecast. It is marked 'in_sample'."
            )
        keys: dict[str, str | int | None] = {
            "case": self._series.case,
            "method": label,
            "repeat": 1,
            "look_ahead": ", ".join(filter(None, marks)),
        }
        if self._schedule.issuing:
            keys["horizon"] = None
        else:
            columns["horizon"] = rows.leads
        made = ForecastColumns.of(columns, forecast)[np.isfinite(forecast.mean)]
        return LivePart(keys, made, fitted.method)

    def _check_plan(self, rows: Rows) -> None:
        if self._fits[0].policy.full_capacity is None:
            return
        if self._record.available is None:
            raise InputError("this model needs the capacity in service. Add its column.")
        plan = self._record.available.reindex(self._record.stamps(rows.targets))
        if unknown := int(plan.isna().sum()):
            self.warnings.append(
                f"The capacity in service is not given for {unknown:,} of {len(rows):,} times, so "
                "the last known one is taken. Add rows with the plan, and the power left empty."
            )

    def _lack(self, rows: Rows) -> str:
        """Why a forecast could not be made."""
        record = self._record
        if lack := lacking_weather(record, self._method.weather_columns, rows):
            last = record.power_rows - 1
            ahead = np.diff(record.microseconds(np.array([last, rows.targets.max()])))[0]
            if self._series.dataset.get("weather") and ahead > FARTHEST_AHEAD:
                return (
                    f"the power ends at {record.label(last)}, and weather over "
                    f"{FARTHEST_AHEAD // DAY} days after that is not read. Add newer rows."
                )
            return f"{lack} Add the weather that was known for then, or choose another --origin."
        past = [name for name in self._method.every_input.past if name in self._method.used_columns]
        empty = [name for name in past if np.isnan(self._panel.target().held(name)[self._origin])]
        return (
            f"'{(*empty, 'power')[0]}' has a gap of over {record.max_gap} steps at or shortly "
            f"before the origin {record.origin_label(self._origin)}. Fill it, or choose another "
            "--origin."
        )

    def _note_replay(self, fitted: Fitted) -> None:
        record, schedule = self._record, fitted.schedule
        since = fitted.cutoff + schedule.delay
        rows = schedule.rows(
            since + schedule.leads[0], max(since, self._origin - schedule.delay) + 1
        )
        rows = rows[rows.origins >= since]
        replayable = rows.origins + 1 >= fitted.history_rows(self._panel)
        if missing := int(
            (~replayable | np.isnan(take(record.values("power"), rows.targets))).sum()
        ):
            where = f"At horizon {schedule.horizon} the" if schedule.horizon else "The"
            self.notes.append(
                f"{where} intervals adapt to the outcomes since {record.label(fitted.cutoff)}, "
                f"and the file lacks {missing:,} of those {len(rows):,}. They adapted to the rest."
            )
