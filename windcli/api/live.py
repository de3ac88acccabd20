"""`windcli.fit`, `load` and `predict`, which train a model and forecast with it."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from windcli.api.arguments import (
    Data,
    FilePath,
    FilePaths,
    opened_study,
    paths_of,
    plugins_of,
    warn_of_doubts,
    weather_paths,
)
from windcli.config.document import ConfigSource
from windcli.config.python_values import Overrides, plain
from windcli.core.errors import InputError, InputWarning
from windcli.core.failures import Failure, TasksFailedError
from windcli.core.text import listed
from windcli.execution import Execution
from windcli.workflows.live import predicting
from windcli.workflows.live.delivery import Delivery
from windcli.workflows.live.fitting import fit_model, plan_fit
from windcli.workflows.live.model_file import SavedModel, check_destination, load_model, save_model
from windcli.workflows.live.outputs import Outputs

Origin = str | int | date | np.datetime64 | None


class FittedModel:
    """A trained method, from `fit` or `load`. `notes` holds the notes of `windcli fit`."""

    def __init__(self, saved: SavedModel, notes: Sequence[str] = ()) -> None:
        self._saved = saved
        self.notes = [*notes, *saved.notes]

    def __repr__(self) -> str:
        series = self._saved.series
        until = max(fit["cutoff"] for each in series for fit in each.fits)[:19].replace("T", " ")
        cases = f" for {listed([each.case for each in series])}" if len(series) > 1 else ""
        zone = " UTC" if series[0].utc else ""
        return f"<FittedModel {self._saved.label}{cases}, trained up to {until}{zone}>"

    def save(self, path: FilePath) -> None:
        """Write the file that `load` and `windcli predict` read. It replaces only a model."""
        check_destination(target := Path(path).expanduser())
        save_model(self._saved, target)

    def predict(
        self,
        data: Data,
        weather: Data = None,
        origin: Origin = None,
        *,
        log: FilePath | None = None,
        scenarios: FilePath | None = None,
        capacity: Mapping[str, float] | None = None,
        deliver: FilePath | None = None,
        step: str | None = None,
        unit: str | None = None,
        stamps: str | None = None,
        power_unit: str | None = None,
    ) -> pd.DataFrame:
        """Return the forecast table for recent data.

        The arguments are those of `windcli.predict`.
        """
        outputs = _outputs(log, scenarios, deliver, Delivery(step, unit, stamps, power_unit))
        return _forecast(self._saved, data, weather, origin, capacity or {}, outputs)


def fit(
    config: ConfigSource,
    data: Data = None,
    weather: Data = None,
    *,
    overrides: Overrides = (),
    all_rows: bool = False,
    method: str | None = None,
    case: str | None = None,
    jobs: int | None = None,
    plugins: FilePaths = (),
) -> FittedModel:
    """Train a config's method for later forecasts, as `windcli fit` does.

    The other arguments are those of `run`.

    :param all_rows: Train on the test period too. Without it, the model is the backtest's first.
    :param method: The label of the method to fit; by default, the main one.
    :param case: The label of the case to fit; by default, the first.
    """
    execution = Execution(jobs, plugins_of(plugins))
    with opened_study(config, data, weather, overrides) as study:
        plan, notes = plan_fit(study, method, case)
        warn_of_doubts(own.record for own in plan.cases)
        return FittedModel(fit_model(plan, all_rows, execution), notes)


def load(path: FilePath, *, plugins: FilePaths = ()) -> FittedModel:
    """Read a model that `FittedModel.save` or `windcli fit` wrote.

    :param plugins: The Python files with its components, if it has any of your own.
    """
    plugins_of(plugins)
    return FittedModel(load_model(Path(path).expanduser()))


def predict(
    model: FittedModel | FilePath,
    data: Data,
    weather: Data = None,
    origin: Origin = None,
    *,
    log: FilePath | None = None,
    scenarios: FilePath | None = None,
    capacity: Mapping[str, float] | None = None,
    deliver: FilePath | None = None,
    step: str | None = None,
    unit: str | None = None,
    stamps: str | None = None,
    power_unit: str | None = None,
) -> pd.DataFrame:
    """Forecast with a trained model, as `windcli predict` does.

    Stale or unfamiliar inputs give an `InputWarning`. The table's `attrs["notes"]` has the notes.

    :param model: A `FittedModel`, or the path of a saved one.
    :param data: Recent data in the form of the training data, as a frame or a path.
    :param weather: Weather forecasts, if they were apart in training. Named sources go in a dict.
    :param origin: The time to forecast from. By default it is that of the newest power, or under a
        schedule the time of issue that is due.
    :param log: A CSV file to add the forecasts to, for `score`.
    :param scenarios: A file for the sample paths, if the model has `scenarios`.
    :param capacity: The rated power of each series that a global model has not seen, by its id.
    :param deliver: The file to send on, with a row for each series and period in local time. Its
        suffix is .csv, .xlsx, .json or .parquet.
    :param step: The delivery's periods, as in "15min"; by default, the data's.
    :param unit: The delivery's unit, a power such as "MW" or an energy such as "MWh".
    :param stamps: "start" or "end", if the model does not know what the data's times name.
    :param power_unit: The data's unit, if the model does not know it.
    :raises TasksFailedError: If only some series have a forecast, or if the delivery lacks one
        for its missing rows. Its `results` holds the forecasts that were made.
    """
    fitted = model if isinstance(model, FittedModel) else load(model)
    outputs = _outputs(log, scenarios, deliver, Delivery(step, unit, stamps, power_unit))
    return _forecast(fitted._saved, data, weather, origin, capacity or {}, outputs)


def _outputs(
    log: FilePath | None, scenarios: FilePath | None, deliver: FilePath | None, delivery: Delivery
) -> Outputs:
    def path(own: FilePath | None) -> Path | None:
        return None if own is None else Path(own).expanduser()

    return Outputs(None, path(log), path(deliver), delivery, path(scenarios))


def _forecast(
    saved: SavedModel,
    data: Data,
    weather: Data,
    origin: Origin,
    capacities: Mapping[str, float],
    outputs: Outputs,
) -> pd.DataFrame:
    with ExitStack() as stack:
        files, runs = paths_of(data, "data", stack), weather_paths(weather, stack)
        if len(files) != 1 or any(len(paths) > 1 for paths in runs.values()):
            raise InputError("give one frame, path or glob as 'data', and so for 'weather'.")
        moment = None if origin is None else str(plain(origin))
        found = predicting.predict(saved, files[0], runs, moment, capacities)
    written = outputs.write(saved, found)
    found.forecasts.attrs["notes"] = found.notes + written.notes + found.warnings + written.warnings
    for text in found.warnings + written.warnings:
        warnings.warn(text, InputWarning, stacklevel=3)
    faults = dict(found.failures)
    if outputs.deliver:
        faults |= {case: f"{n:,} rows are missing." for case, n in found.missing_rows.items()}
    if faults:
        failures = [Failure(f"case {case}", text) for case, text in faults.items()]
        raise TasksFailedError(failures, found.forecasts)
    return found.forecasts
