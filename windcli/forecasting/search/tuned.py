"""A search from end to end in this process, as a forecaster."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from windcli.core.errors import InputError
from windcli.core.state import State, Stored
from windcli.datasets.panel import Panel
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.forecaster import Forecast, Forecaster
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.method import Method
from windcli.forecasting.rows import Rows
from windcli.forecasting.search.candidates import SearchRun
from windcli.forecasting.search.space import Space
from windcli.forecasting.search.validation import Validation, before_test


@dataclass(frozen=True)
class TunedState(Stored):
    inner: Any
    winner: State
    """The settings that the search chose."""


@dataclass(frozen=True)
class Tuned(Forecaster[TunedState]):
    """It searches on the backtest's first training period, and fits the winner.

    `run` and `fit` spread the same search over their workers, and fit the winner themselves.
    """

    backtest: Backtest
    _winners: dict[str, State] = field(default_factory=dict, compare=False)
    """Equal data is searched once."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> TunedState:
        winner = self._winner(panel.series[0].panel)
        return TunedState(self._tree(winner).fit(panel, rows, rng), winner)

    def predict(self, state: TunedState, panel: KnownPanel, rows: Rows) -> Forecast:
        return self._tree(state.winner).predict(state.inner, panel, rows)

    def parts(self, state: TunedState) -> list[tuple[Forecaster[Any], Any]]:
        return [(self._tree(state.winner), state.inner)]

    def _tree(self, winner: State) -> Forecaster[Any]:
        return replace(self.backtest, method=Method.model_validate(winner)).forecaster

    def _winner(self, panel: Panel) -> State:
        backtest, seen = self.backtest, before_test(panel, self.backtest)
        if seen.checksum not in self._winners:
            validation = Validation.of(backtest, panel.target(backtest.series))
            search = SearchRun(Space(backtest.method), backtest.seed, backtest.repeat)
            search.finish(lambda method: validation.score(method, seen))
            if search.winner is None or search.winner.method is None:
                raise InputError(search.failure())
            self._winners[seen.checksum] = search.winner.method.model_dump(mode="json")
        return self._winners[seen.checksum]
