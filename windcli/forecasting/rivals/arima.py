"""ARIMA (Box and Jenkins 1970), estimated and filtered by statsmodels."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.extras import OptionalLibrary
from windcli.core.state import Stored
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.inputs.sequences import History
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.leaves.base import LeafModel
from windcli.forecasting.leaves.stepwise import StepwiseLeaf
from windcli.forecasting.rows import Rows
from windcli.models.base import SearchSpace

_LIBRARY = OptionalLibrary("statsmodels", "statsmodels", "rivals")
_SETTLING_ROWS = 200
"""By then the filter has all but forgotten at which row it started."""

_MOST_STATES = 200
_ORIGINS_AT_ONCE = 10_000


@dataclass(frozen=True)
class ArimaFit(Stored):
    """The target is `level`, plus the weather times its `slopes`, plus an ARIMA process."""

    level: float
    slopes: Floats
    process: Floats
    """In the order of statsmodels: the AR terms, the MA terms, the seasonal ones, the variance."""

    converged: bool

    def regression(self, weather: Floats) -> Floats:
        return self.level + (weather * self.slopes).sum(axis=-1)


@dataclass(frozen=True)
class ArimaState(Stored):
    fits: dict[str, ArimaFit]
    """By the label of the series."""

    history_rows: int
    report: FitReport


@dataclass(frozen=True)
class ArimaLeaf(StepwiseLeaf["Arima", ArimaState]):
    def __post_init__(self) -> None:
        super().__post_init__()
        self.refuse_inputs("ARIMA", "past", other="'linear'")

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> ArimaState:
        histories = self.training_histories(panel, rows)
        self.refuse_components("ARIMA", histories[0])
        pairs = zip(panel.series, histories, strict=True)
        fits = {series.label: self._estimate(history) for series, history in pairs}
        report = FitReport({"converged": all(fit.converged for fit in fits.values())})
        needed = _SETTLING_ROWS + self.model.states
        return ArimaState(fits, min(needed, panel.cutoff + 1), report)

    def _estimate(self, history: History) -> ArimaFit:
        # A row without weather counts as a gap, since statsmodels allows none in a regressor.
        complete = np.isfinite(history.weather.sum(axis=1))
        target = np.where(complete, history.target, np.nan)
        weather = np.where(complete[:, None], history.weather, 0)
        varying = np.ptp(weather[complete], axis=0) > 0
        process = self.model.process(target, exog=weather[:, varying] if varying.any() else None)
        with warnings.catch_warnings():
            # It warns of the starting values that it replaces. Whether it converged is kept.
            warnings.simplefilter("ignore")
            result = process.fit(cov_type="none", low_memory=True)
        level, own, terms = np.split(result.params, np.cumsum([process.k_trend, varying.sum()]))
        slopes = np.zeros(len(varying))
        slopes[varying] = own
        return ArimaFit(float(level.sum()), slopes, terms, bool(result.mle_retvals["converged"]))

    def forecast(
        self, state: ArimaState, panel: KnownPanel, series: KnownSeries, origins: Indexes
    ) -> Iterator[Floats]:
        """Yield the forecasts of all origins from one pass of the Kalman filter.

        The mean at step k is Z T^(k-1) a, where a is the state predicted for the first step
        (Durbin and Koopman 2012, section 4.11).
        """
        fit, newest = state.fits[series.label], origins - series.delay
        history = History.of(series, panel.target, self.inputs, 0, int(newest[-1]) + 1)
        process = self.model.process(history.target - fit.regression(history.weather), trend="n")
        process.update(fit.process)
        # The covariances of all rows would take the memory of the states times their number.
        process.ssm.set_conserve_memory(
            memory_no_predicted_cov=True, memory_no_filtered=True, memory_no_smoothing=True
        )
        states = process.ssm.filter().predicted_state
        loadings = [process.ssm["design"][0]]
        for _ in range(1, self.steps(panel)):
            loadings.append(loadings[-1] @ process.ssm["transition"])
        for first in range(0, len(origins), _ORIGINS_AT_ONCE):
            own = slice(first, first + _ORIGINS_AT_ONCE)
            paths = np.einsum("so,ks->ok", states[:, newest[own] + 1], loadings)
            yield (paths + fit.regression(self.weather_ahead(panel, series, origins[own])))[
                ..., None
            ]

    def history_rows(self, state: ArimaState, panel: KnownPanel) -> int:
        return state.history_rows


class Arima(LeafModel):
    """ARIMA, with the weather as regressors, by statsmodels. Needs the extra `rivals`."""

    libraries: ClassVar[tuple[str, ...]] = ("statsmodels",)
    search_space: ClassVar[SearchSpace] = {"p": [1, 2, 3, 4], "d": [0, 1], "q": [0, 1, 2]}
    leaf = ArimaLeaf

    p: int = Field(2, ge=0, le=100, description="Autoregressive terms.")
    d: int = Field(0, ge=0, le=2, description="Differences. Without any, there is a constant.")
    q: int = Field(1, ge=0, le=100, description="Moving-average terms.")
    seasonal: tuple[int, int, int, int] | None = Field(
        None, description="The seasonal orders and the season's rows, as in `[1, 0, 0, 24]`."
    )

    @model_validator(mode="before")
    @classmethod
    def _read_order(cls, values: Any) -> Any:
        """Accept `order: [p, d, q]`, as papers and statsmodels write it."""
        if not (isinstance(values, dict) and "order" in values):
            return values
        rest = dict(values)
        order = rest.pop("order")
        if not isinstance(order, list | tuple) or len(order) != 3 or rest.keys() & set("pdq"):
            raise InputError("give three numbers as [p, d, q], or else those keys.", ("order",))
        return rest | dict(zip("pdq", order, strict=True))

    @model_validator(mode="after")
    def _check(self) -> Self:
        _LIBRARY.require(self.name)
        if self.seasonal:
            *orders, rows = self.seasonal
            overlap = (orders[0] and self.p >= rows) or (orders[2] and self.q >= rows)
            if min(orders) < 0 or rows < 2 or overlap:
                raise InputError(
                    "give [P, D, Q, rows], none below 0, with more rows than 1, p and q.",
                    ("seasonal",),
                )
        if self.states > _MOST_STATES:
            raise InputError(
                f"these orders reach {self.states} rows back, and over {_MOST_STATES} would take "
                "hours to fit. Resample the data, or choose lower orders.",
                ("seasonal",),
            )
        return self

    @property
    def states(self) -> int:
        """The length of the Kalman filter's state."""
        ar, differences, ma, rows = self.seasonal or (0, 0, 0, 0)
        return max(self.p + ar * rows, self.q + ma * rows + 1) + self.d + differences * rows

    def process(self, values: Floats, **options: Any) -> Any:
        """Return the model of statsmodels for these values."""
        with _LIBRARY.loading():
            from statsmodels.tsa.arima.model import ARIMA

        seasonal = self.seasonal or (0, 0, 0, 0)
        return ARIMA(values, order=(self.p, self.d, self.q), seasonal_order=seasonal, **options)
