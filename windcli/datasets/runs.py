"""A power file that also holds weather runs, with each time once for every run."""

from dataclasses import replace

import numpy as np

from windcli.datasets.columns.service import AVAILABLE, EXCLUDED
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.grid.repeats import in_order, same_run
from windcli.datasets.observations import Observations
from windcli.datasets.settings import DatasetSettings, FileSettings, WeatherSettings


def split_runs(
    rows: Observations, settings: DatasetSettings, findings: Findings
) -> tuple[Observations, tuple[WeatherSettings, ...], list[str]]:
    """Return the measurements, the settings that read the weather, and its columns in this file.

    Keeping just one row of each time could pick a run that was issued after the origin.
    """
    separate = any(source.path != settings.path for source in settings.sources)
    if separate or not rows.issue_column or not (forecasts := _differing(rows)):
        return rows, settings.sources, []
    findings.note(f"'{rows.issue_column}' is the time of issue of {quoted_list(forecasts, 4)}.")
    if findings.treatments.get("columns of text") == f"not used: {rows.issue_column!r}":
        del findings.counts["columns of text"]
    keys = {key: getattr(settings, key) for key in FileSettings.model_fields}
    keys |= {key: findings.settings[key] for key in ("time", "id")}
    weather = settings.sources or (WeatherSettings(**keys, issued=rows.issue_column),)
    measured = {name: own for name, own in rows.columns.items() if name not in forecasts}
    return replace(rows, columns=measured), weather, forecasts


def _differing(rows: Observations) -> list[str]:
    rows = in_order(rows, Findings())
    again = (np.diff(rows.times) == 0) & same_run(rows)
    return [
        name
        for name, values in rows.values.items()
        if name not in ("power", AVAILABLE, EXCLUDED)
        and again.sum() > len(rows) / 10
        and (np.abs(np.diff(values)[again]) > 0).mean() > 0.1
    ]
