"""A backtest as a task."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.datasets.panel import Panel
from windcli.decompositions import Decomposition
from windcli.execution import Task
from windcli.execution.code import outside_source
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.lacks import lacking_weather
from windcli.workflows.run.decomposing import adopt
from windcli.workflows.run.plan import Plan, Planned


def backtest_identity(backtest: Backtest, panel: Panel) -> dict[str, Any]:
    return {
        "data": [panel.checksum, *backtest.labels],
        "settings": [part.model_dump(mode="json") for part in (backtest.method, backtest.cleaning)],
        "source": [outside_source(part) for part in backtest.method.named_parts.values()],
        "schedule": repr(backtest.schedule),
        "seed": [backtest.seed, backtest.repeat],
    }


def forecast_task(plan: Plan, planned: Planned) -> Task:
    """Return a backtest's task. Its result has a `BacktestResult` per series in `backtests`."""
    panel, wanted = planned.case.panel, plan.components_of(planned)
    work = partial(_forecast, planned.backtest, [own.decomposition for own in wanted])
    needs = (panel.checksum, *(own.key for own in wanted))
    identity = backtest_identity(planned.backtest, panel)
    return Task(planned.name, work, identity, needs, planned.variant.label)


def _forecast(
    backtest: Backtest, decompositions: Sequence[Decomposition], panel: Panel, *tails: Floats
) -> State:
    adopt(panel, backtest.series, decompositions, tails)
    results = backtest.run(panel)
    if not len(results[0].forecasts):
        record, columns = panel.target(backtest.series), backtest.method.weather_columns
        if lack := lacking_weather(record, columns, backtest.folds(panel)[0].test):
            raise InputError(f"{lack} Add weather for the test period.")
        raise ValueError(
            "no test row got a forecast: the model gave NaN, or an input lacks on every one"
        )
    return {"backtests": results}
