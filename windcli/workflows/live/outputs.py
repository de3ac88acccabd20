"""Where a live forecast goes: a delivery, a forecast table and a log."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from windcli.core.errors import InputError
from windcli.core.text import listed
from windcli.workflows.live import delivery, log_text
from windcli.workflows.live.alarm import alarm
from windcli.workflows.live.delivery import Delivery
from windcli.workflows.live.log import add_to_log, check_log_name
from windcli.workflows.live.model_file import SavedModel
from windcli.workflows.live.predicting import Prediction
from windcli.workflows.live.table_files import SUFFIXES, header_of, with_times_as_text, write_table


@dataclass
class Written:
    places: list[str] = field(default_factory=list)
    """A line on each file."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outputs:
    """A job replaces its last forecast, but a slip must not cost the data or the log."""

    out: Path | None = None
    log: Path | None = None
    deliver: Path | None = None
    delivery: Delivery = field(default_factory=Delivery)
    scenarios: Path | None = None

    def __post_init__(self) -> None:
        flags: dict[Path, str] = {}
        paths = {"--out": self.out, "--deliver": self.deliver, "--scenarios": self.scenarios}
        for flag, path in (paths | {"--log": self.log}).items():
            if path and (other := flags.setdefault(path.resolve(), flag)) != flag:
                raise InputError(
                    f"{other} and {flag} name the same file. Drop {other}, or choose another."
                )
        if self.log:
            check_log_name(self.log)
        if self.out:
            _check_own(self.out, "--out", "forecast table", log_text.FIRST_COLUMNS)
        if self.scenarios:
            first = ["case", "method", "origin", "time", "scenario"]
            _check_own(self.scenarios, "--scenarios", "table of scenarios", first)
        if self.deliver:
            if self.deliver.suffix.lower() not in SUFFIXES:
                raise InputError(f"--deliver: end the name with one of {', '.join(SUFFIXES)}.")
            _check_own(self.deliver, "--deliver", "delivery", delivery.FIRST_COLUMNS)
        elif self.delivery != Delivery():
            raise InputError("a step, a unit and stamps shape the delivery. Add --deliver FILE.")

    def write(self, model: SavedModel, prediction: Prediction) -> Written:
        """Write the outputs.

        The log comes last, so that a fault in it cannot hold up the delivery.
        """
        written = Written()
        if self.scenarios and prediction.scenarios.empty:
            raise InputError("--scenarios: this model has none. Fit it with 'scenarios: 200'.")
        if self.deliver:
            _deliver(prediction, self.delivery, self.deliver, written)
        if self.out:
            write_table(prediction.forecasts, self.out)
            written.places.append(f"The forecasts are in {self.out}")
        if self.scenarios:
            write_table(prediction.scenarios, self.scenarios)
            written.places.append(f"The scenarios are in {self.scenarios}")
        if self.log:
            marks = {log_text.MODEL: model.identifier, log_text.FIT: model.fit_identifier}
            try:
                logged = add_to_log(
                    prediction.forecasts.assign(**marks), prediction.records, self.log
                )
            except InputError as error:
                raise InputError(". ".join([*written.places, str(error)])) from error
            written.places += logged.notes
            written.warnings += logged.warnings + _alarms(model, prediction, logged.recent)
        return written


def _alarms(model: SavedModel, prediction: Prediction, logged: pd.DataFrame) -> list[str]:
    origins = prediction.forecasts.groupby("case")["origin"].max()
    fits, found = {series.case: series.fits for series in model.series}, []
    for case, rows in logged[logged["case"].isin(origins.index)].groupby("case", sort=False):
        if text := alarm(rows, prediction.records[case], str(origins[case]), fits.get(case, [])):
            found.append(f"case {case}: {text}" if len(fits) > 1 else text)
    return found


def _deliver(prediction: Prediction, wanted: Delivery, path: Path, written: Written) -> None:
    """Write the delivery with whole series only, since a part of a day could pass for all of it."""
    forecasts, partial = prediction.forecasts, list(prediction.missing_rows)
    table, notes = wanted.table(forecasts, next(iter(prediction.records.values())))
    table = table[~table["series"].isin(partial)]
    if table.empty:
        earlier = f" {path} is from an earlier run." if path.exists() else ""
        written.warnings.append(
            f"Nothing is delivered, since rows are missing.{earlier} A 'fallback' in the config "
            "fills such rows."
        )
        return
    if partial:
        written.warnings.append(f"The delivery leaves out {listed(partial)}, for missing rows.")
    write_table(table if path.suffix.lower() == ".parquet" else with_times_as_text(table), path)
    written.notes += notes
    written.places.append(f"Delivered {len(table):,} rows to {path}")


def _check_own(path: Path, flag: str, kind: str, first_columns: list[str]) -> None:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    header = header_of(path) if path.is_file() else []
    if log_text.MODEL in header:
        raise InputError(f"{path} is a log, and {flag} would replace it. Use --log to add to it.")
    if header[: len(first_columns)] != first_columns:
        raise InputError(f"{path} exists and is no {kind}. Choose another {flag}.")
