"""Scoring a candidate on the newest rows of a backtest's first training period."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.forecaster import MIN_TRAINING_ROWS
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Fold, Schedule
from windcli.forecasting.search.objectives import entropy_result, forecast_result

_LEAST_ROWS = 10


@dataclass(frozen=True)
class Validation:
    """A backtest in small: it learns from `start` to `split`, and forecasts the rows to `stop`."""

    backtest: Backtest
    objective: str
    schedule: Schedule
    start: int
    split: int
    stop: int

    @classmethod
    def of(cls, backtest: Backtest, record: Record) -> Self:
        search = backtest.method.used_search
        assert search is not None
        first = backtest.schedule.folds(record)[0]
        span = first.training
        known = span.start + np.flatnonzero(np.isfinite(record.values("power")[span]))
        learned = len(known) - max(1, round(search.validation * len(known)))
        split = int(known[learned]) if learned > 0 else span.start
        return cls(backtest, search.objective, first.schedule, span.start, split, span.stop)

    def check(self, record: Record) -> None:
        known = np.isfinite(record.values("power"))
        learned = int(known[self.start : self.split].sum())
        scored = int(known[self.fold().test.targets].sum())
        if learned < MIN_TRAINING_ROWS or scored < _LEAST_ROWS:
            raise InputError(
                f"a candidate would learn from {learned} rows and be scored on {scored} forecasts, "
                f"and needs {MIN_TRAINING_ROWS} and {_LEAST_ROWS}. Add data, or change this share.",
                ("search", "validation"),
            )

    def fold(self) -> Fold:
        schedule = self.schedule.for_fit(self.split - 1)
        rows = schedule.rows(self.split, self.stop)
        after_fit = rows.origins - schedule.delay >= self.split - 1
        return Fold(schedule, slice(self.start, self.split), rows[after_fit])

    def score(self, method: Method, panel: Panel) -> State:
        """Return the `score`, its `n` rows and the `goals` for an optimizer, or else an `error`."""
        try:
            result = self._score(method, panel)
        except InputError as error:
            return {"error": str(error), "bad_input": True}
        except MemoryError:
            # It says nothing about the candidate, so it must not be stored as its result.
            raise
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}".removesuffix(": ")}
        return (
            result if np.isfinite(result["goals"]).all() else {"error": "its score is not finite"}
        )

    def _score(self, method: Method, panel: Panel) -> State:
        record = panel.target(self.backtest.series)
        if self.objective == "envelope_entropy":
            assert method.decomposition is not None
            power = record.held("power")[: self.stop]
            return entropy_result(method.decomposition, power, self.split)
        # These are training rows, so what cleaning flags among them is not scored.
        cleaning = self.backtest.cleaning.model_copy(update={"test": True})
        backtest = replace(self.backtest, method=method, cleaning=cleaning)
        fold = backtest.for_every_series(panel, self.fold())
        fitted = backtest.fit(panel, fold)
        if (forecast := fitted.predict(panel, fold.test)).diverged:
            raise ValueError("the model gave NaN")
        columns = backtest.columns(panel, fold, fitted, forecast)
        usual = float(np.nanmean(record.values("power")[self.start : self.split]))
        return forecast_result(self.objective, method, columns, usual)


def before_test(panel: Panel, backtest: Backtest) -> Panel:
    """Return all that a search gets to see. Not even the weather of the test period is in it."""
    first = backtest.schedule.split.first_test_row(panel.target(backtest.series))
    return panel.changed(lambda record: record.before(first))
