"""Forecasts and measured power in one unit, or a message that says they are not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.shell import quoted
from windcli.datasets.units import factor
from windcli.workflows.scoring.forecast_files import ForecastFile
from windcli.workflows.scoring.long_table import forecast_columns
from windcli.workflows.scoring.measured import Measured
from windcli.workflows.scoring.request import ScoreRequest

_OTHER_UNIT = 100
"""Typical values that lie this many times apart are in different units."""

_OVER_CAPACITY = 2
_LONGEST_DELAY, _SAME_POWER = 300, 0.002


def in_unit(measured: Measured, unit: str, scale: float | None) -> Measured:
    """Return the measured power in the unit of the scores."""
    times = scale or factor(measured.unit, measured.raw_step, unit, measured.raw_step)
    notes = [f"{measured.name}: its power is multiplied by {times:g}, to {unit or 'match'}."]
    return replace(
        measured,
        power=measured.power * times,
        newest=None if measured.newest is None else measured.newest * times,
        unit=unit,
        notes=[*measured.notes, *notes * (times != 1)],
    )


def convert(file: ForecastFile, measured: dict[str, Measured], request: ScoreRequest) -> None:
    """Bring each method to the measured power's unit, by `--scale` or by its stated unit."""
    table = file.table
    bases = table["band_of"].fillna(table["method"]) if "band_of" in table else table["method"]
    factors = np.ones(len(table))
    for (case, method), rows in table.groupby([table["case"], bases]).indices.items():
        target, unit = measured[case], file.units.get(method, "")
        stated = factor(unit, file.steps[case], target.unit, target.raw_step)
        factors[rows] = own = request.scale.get(method, stated)
        if own != 1:
            file.findings.note(f"'{method}' is multiplied by {own:g}, to {target.unit or 'match'}.")
    if (factors != 1).any():
        names = forecast_columns(table) + ["origin_power"] * ("origin_power" in table)
        names += ["capacity"] * (file.own and "capacity" in table and not request.capacity)
        file.table = table.assign(**{name: table[name] * factors for name in names})


def _typical(values: pd.Series) -> float:
    """Return a high value that neither a calm nor a few wild values decide."""
    finite = values[np.isfinite(values)].abs()
    return float(finite.quantile(0.95)) if len(finite) else np.nan


def check_sizes(file: ForecastFile, measured: Measured, rows: pd.DataFrame, strict: bool) -> None:
    """Check that one case's forecasts, power and capacity seem to share a unit.

    A method that is far off is an error if `strict`, and else gets a note.
    """
    actual = _typical(measured.power)
    if "capacity" in rows and actual > _OVER_CAPACITY * (capacity := rows["capacity"].max()):
        fix = "Give --capacity in the power's unit."
        if measured.newest is not None and not file.request.capacity:
            fix = (
                "Choose the forecasts' series with --series, or give --actuals-scale for its unit."
            )
        raise InputError(
            f"{measured.name}: the power often reaches {actual:g}, but the capacity is "
            f"{capacity:g}. {fix}"
        )
    for method, own in rows.groupby("method", sort=False)["forecast"]:
        size = _typical(own)
        if size > 0 < actual and not 1 / _OTHER_UNIT < actual / size < _OTHER_UNIT:
            guess = 1000.0 ** round(np.log10(actual / size) / 3)
            flag = f"--scale {quoted(f'{method}={guess:g}')}"
            text = (
                f"'{method}' often reaches {size:g}, and the measured power {actual:g}. If their "
                f"units differ, give {f'--actuals-scale {1 / guess:g}' if file.own else flag}"
            )
            if strict and method not in file.request.scale:
                raise InputError(f"{file.name}: {text}; if not, --scale {quoted(f'{method}=1')}.")
            file.findings.note(f"{text}.")


def check_origin_power(file: ForecastFile, measured: Measured, rows: pd.DataFrame) -> None:
    """Warn if the power that a log's model saw at its origins is not that of the export."""
    origins = rows.drop_duplicates("origin")
    seen = origins["origin_power"].to_numpy()
    # The log does not say how late the power was, so each delay is tried.
    mismatches = []
    for delay in range(_LONGEST_DELAY):
        own = measured.at_origins(origins["origin"] - delay * measured.step)
        if (both := np.isfinite(seen + own) & (np.abs(seen) + np.abs(own) > 0)).sum() >= 2:
            gaps = np.abs(seen - own)[both] / np.maximum(np.abs(seen), np.abs(own))[both]
            mismatches.append((float(np.median(gaps)), delay, np.abs(own[both]).mean()))
        if mismatches and mismatches[-1][0] <= _SAME_POWER:
            return
    if mismatches:
        file.findings.note(
            f"Warning: its 'origin_power' disagrees with {measured.name}. The model saw a mean "
            f"power of {np.nanmean(np.abs(seen)):g} at the origins, and the file has "
            f"{mismatches[0][2]:g} there. Check that both hold the same turbines, in one unit; "
            "see --series."
        )
