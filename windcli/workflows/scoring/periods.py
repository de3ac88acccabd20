"""Which rows of the forecasts and of the measured power mean the same period."""

from datetime import timedelta

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.datasets.clock import Edge
from windcli.results.forecast_table import PERIOD_COLUMNS
from windcli.workflows.scoring.forecast_files import ForecastFile, measured_by_ends
from windcli.workflows.scoring.measured import Measured


def share_edge(files: list[ForecastFile], edge: Edge | None, source: str) -> None:
    """Take the files that do not say how they are stamped to be stamped as `source` is."""
    for file in files:
        if not edge or file.stamped or file.table["time"].dtype.kind != "M":
            continue
        file.stamped = edge
        if edge == "start":
            _move_to_ends(file)
        if not file.own:
            file.findings.note(
                f"its times are taken as the {edge}s of their periods, as in {source}. If they "
                f"are not, give --stamps {'end' if edge == 'start' else 'start'}."
            )


def _move_to_ends(file: ForecastFile) -> None:
    table, steps = file.table, pd.to_timedelta(file.table["case"].map(file.steps))
    moved = {"time": table["time"] + steps}
    if file.has_issue_times:
        moved["horizon"] = table["horizon"] + 1
    elif "origin" in table:
        moved["origin"] = table["origin"] + steps
    file.table, file.measured = table.assign(**moved), measured_by_ends(file.measured, file.steps)


def as_stamped(table: pd.DataFrame, measured: Measured) -> pd.DataFrame:
    """Turn one case's times, which are ends, back into the stamps of the measured power."""
    if measured.stamped != "start" or not isinstance(step := measured.step, timedelta):
        return table
    starts = table["time"] - step
    return table.assign(
        **dict(zip(PERIOD_COLUMNS, (starts, table["time"]), strict=True)), time=starts
    )


def match_rows(file: ForecastFile, measured: Measured) -> None:
    """Without times, match each forecast to the measured row of its label, or of its position."""
    if file.own or measured.newest is None or not file.timeless:
        return
    times, count = file.table["time"], len(measured.power)
    numbers = np.sort(file.measured["time"].unique())
    counting = numbers[0] <= 1 and np.ptp(numbers) == len(numbers) - 1
    labels = measured.labels
    if labels is not None and not counting and times.isin(labels).all():
        rows = pd.Series(measured.power.index, labels)
    elif len(numbers) == count:
        rows = pd.Series(measured.power.index, file.measured["time"].unique())
    else:
        raise InputError(
            f"{file.name} has {len(numbers):,} rows and {measured.name} has {count:,}, and neither "
            "times nor row labels say which belong together. Add a column 'time' to the "
            f"forecasts, with each one's row of {measured.name}, counted from 1."
        )
    shift = times.map(rows) - times
    moved = {name: file.table[name] + shift for name in ("time", "origin") if name in file.table}
    file.table = file.table.assign(**moved)
    file.measured = file.measured.assign(time=file.measured["time"].map(rows))
