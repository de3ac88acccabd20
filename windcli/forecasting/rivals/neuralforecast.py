"""Any network of Nixtla's neuralforecast (Olivares et al. 2022), by its name."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import at_key
from windcli.core.extras import OptionalLibrary
from windcli.core.state import State, Stored
from windcli.forecasting.forecaster import FitReport, TooFewRowsError
from windcli.forecasting.inputs.scaling import Scaling
from windcli.forecasting.inputs.sequences import History
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.leaves.base import LeafModel
from windcli.forecasting.leaves.stepwise import StepwiseLeaf
from windcli.forecasting.rows import Rows
from windcli.models.params import Params

if TYPE_CHECKING:
    from windcli.forecasting.rivals.neuralforecast_network import NeuralForecastNetwork

_LIBRARY = OptionalLibrary("neuralforecast", "neuralforecast", "rivals")
_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class NeuralForecastState(Stored):
    weights: State
    scaling: Scaling
    """It is that of the target, then the `past` columns, then the weather."""

    past: int
    steps: int
    seed: int
    history_rows: int
    report: FitReport


class NeuralForecastLeaf(StepwiseLeaf["NeuralForecast", NeuralForecastState]):
    def check(self) -> None:
        with at_key("model"):
            kind = _networks().checked_class(self.model.network, self.model.params)
        unread = ["past"] * (not kind.EXOGENOUS_HIST)
        unread += ["future", "concurrent"] * (not kind.EXOGENOUS_FUTR)
        self.refuse_inputs(self.model.network, *unread, other="NHITS or TFT")

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> NeuralForecastState:
        self.check()
        networks, histories = _networks(), self.training_histories(panel, rows)
        if not networks.checked_class(self.model.network, {}).EXOGENOUS_HIST:
            self.refuse_components(self.model.network, histories[0])
        tables = [_table(history) for history in histories]
        values = np.concatenate(tables)
        scaling = Scaling.fit(values[np.isfinite(values).all(axis=1)], "zscore")
        past, steps, seed = histories[0].past.shape[1], self.steps(panel), int(rng.integers(2**31))
        network = self._network(scaling, past, steps, seed)
        if (needed := 2 * (network.history_rows + steps)) > len(tables[0]):
            raise TooFewRowsError(
                f"too few rows: {self.model.network} has {len(tables[0])} training rows, and needs "
                f"{needed} for these lags and horizons. Use more data, or fewer lags."
            )
        weights, facts = network.fit([scaling.apply(table) for table in tables])
        return NeuralForecastState(
            weights, scaling, past, steps, seed, network.history_rows, FitReport(facts)
        )

    def _network(
        self, scaling: Scaling, past: int, steps: int, seed: int
    ) -> "NeuralForecastNetwork":
        model, weather = self.model, len(scaling.centre) - 1 - past
        params = {"input_size": self.inputs.lags, "random_seed": seed} | model.params
        return _networks().NeuralForecastNetwork(
            model.network, params, model.loss, steps, past, weather
        )

    def forecast(
        self, state: NeuralForecastState, panel: KnownPanel, series: KnownSeries, origins: Indexes
    ) -> Iterator[Floats]:
        network = self._network(state.scaling, state.past, state.steps, state.seed)
        network.load(state.weights)
        length, columns = state.history_rows, len(state.scaling.centre)
        batch = max(1, _VALUES_AT_ONCE // ((length + state.steps) * columns))
        for history, weather in self.windows(panel, series, origins, length, batch):
            ahead = np.full((len(weather), state.steps, columns), np.nan)
            ahead[:, : weather.shape[1], 1 + state.past :] = weather[:, : state.steps]
            windows = state.scaling.apply(np.concatenate([_table(history), ahead], axis=1))
            paths = network.predict(windows)
            yield (paths * state.scaling.spread[0] + state.scaling.centre[0])[..., None]

    def history_rows(self, state: NeuralForecastState, panel: KnownPanel) -> int:
        return state.history_rows


def _table(history: History) -> Floats:
    return np.concatenate([history.target[..., None], history.past, history.weather], axis=-1)


def _networks() -> ModuleType:
    with _LIBRARY.loading():
        from windcli.forecasting.rivals import neuralforecast_network

    return neuralforecast_network


class NeuralForecast(LeafModel):
    """PatchTST, iTransformer, TFT, NHITS or another network of neuralforecast, by its name.

    It needs the extra `rivals`.
    """

    title: ClassVar[str] = "neuralforecast"
    random: ClassVar[bool] = True
    libraries: ClassVar[tuple[str, ...]] = ("neuralforecast", "pytorch-lightning", "torch")
    leaf = NeuralForecastLeaf

    network: str = Field("NHITS", description="The name of the network's class.")
    params: Params = Field(
        {}, description="Its parameters, such as `max_steps`. `input_size` is `inputs.lags`."
    )
    loss: Literal["mse", "mae"] = Field(
        "mse", description="`mse` trains for the mean, and `mae` for the median."
    )

    @model_validator(mode="after")
    def _require_library(self) -> Self:
        _LIBRARY.require(self.name)
        return self

    def __hash__(self) -> int:
        return hash(self.network)

    def short_label(self) -> str:
        return self.network
