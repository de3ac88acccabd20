"""A run's summary for the terminal."""

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from windcli.reports.results import Results

_COLUMNS = ("rmse", "mae", "nrmse", "mape", "skill")


def render(results: Results) -> RenderableType:
    parts: list[RenderableType] = []
    groups = results.summary.groupby(["case", "horizon"], sort=False, dropna=False)
    for (case, horizon), rows in groups:
        table = Table("method", *_COLUMNS, title=Text(f"{case}, horizon {horizon}"), box=box.SIMPLE)
        for row in rows.sort_values(["look_ahead", "rmse"]).to_dict("records"):
            label = row["method"] + (" †" if row["look_ahead"] else "")
            table.add_row(Text(label), *(f"{row[name]:.2f}" for name in _COLUMNS))
        parts.append(table)
    if results.summary["look_ahead"].str.contains("concurrent").any():
        parts.append(Text("† Concurrent inputs make this a power curve fit and no forecast."))
    return Group(*parts)
