"""The worst days, beside what tells whether the weather forecast or the farm was at fault."""

import numpy as np
import pandas as pd

from windcli.reports.plots import common
from windcli.reports.plots.gallery import shown_groups
from windcli.reports.render.table import Cell, Table, number
from windcli.reports.timeline import local_times, worst_days
from windcli.results.money import has_energy, megawatt_hours
from windcli.results.outline import Group
from windcli.results.tables import Results

_COLUMNS = {
    "rmse": ("RMSE", ""),
    "short": (
        "Short of forecast",
        "Short of forecast is the day's forecast energy less the measured. Below 0, the farm "
        "gave more.",
    ),
    "forecast_wind": ("Forecast wind", ""),
    "measured_wind": ("Measured wind", "The winds are the day's means, at their own heights."),
    "availability": ("In service", ""),
    "lost": (
        "Lost at the farm",
        "Lost at the farm is the energy that the measured wind usually gave in training, less the "
        "measured energy. The rest of the shortfall is due to the weather forecast or the model.",
    ),
}


def worst_day_tables(results: Results) -> list[Table]:
    """Return a table for each case of the figures, at its farthest horizon."""
    groups = {group.case: group for group in shown_groups(results.outline)}
    return [table for group in groups.values() if (table := _table(results, group))]


def _table(results: Results, group: Group) -> Table | None:
    outline, rows = results.outline, common.one_per_time(results.aligned[group])
    if (times := rows.shared("time")).dtype.kind != "M":
        return None
    method = common.by_interest(results, rows.rows)[0]
    local, errors = local_times(times, common.zone(results, group.case)), rows.errors(method)[0]
    if not (worst := worst_days(local, errors)):
        return None
    days = pd.DataFrame(worst).set_index("day")
    days = days.join(_conditions(results, group.case))
    daily = pd.Series(errors).groupby(local.dt.tz_localize(None).dt.normalize().to_numpy())
    sums = daily.agg(["sum", "count"]).loc[pd.to_datetime(days.index)].set_axis(days.index)
    case, unit = outline.cases[group.case], outline.unit(group.case)
    if has_energy(case):
        days["short"] = -sums["sum"] * megawatt_hours(case)
        days["lost"] = days.get("power_lost", np.nan) * sums["count"] * megawatt_hours(case)
    days = days.reindex(columns=list(_COLUMNS)).dropna(axis=1, how="all")
    energy = "MWh" if unit else "power x h"
    units = {"rmse": unit, "short": energy, "lost": energy}
    header = [_COLUMNS[name][0] + (f" ({units[name]})" if units.get(name) else "") for name in days]
    specs = {name: ".0%" if name == "availability" else _spec(own) for name, own in days.items()}
    cells = [
        [Cell(str(day)), *(number(row[name], spec) for name, spec in specs.items())]
        for day, row in days.iterrows()
    ]
    where = f", {outline.title(group)}" if len(outline.groups) > 1 else ""
    notes = " ".join(filter(None, (_COLUMNS[name][1] for name in days)))
    title = f"The worst days of {outline.marked(method)}{where}"
    return Table(title, ["Day", *header], [cells], [notes] * bool(notes))


def _conditions(results: Results, case: str) -> pd.DataFrame:
    if (table := results.conditions).empty:
        return pd.DataFrame()
    own = table[table["case"] == case]
    return own.set_index(own["day"].dt.strftime("%Y-%m-%d"))


def _spec(values: pd.Series) -> str:
    highest = values.abs().max()
    return ",.0f" if highest >= 100 else ".1f" if highest >= 3 else ".3f"
