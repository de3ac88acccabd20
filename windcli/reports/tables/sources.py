"""What each source of weather was worth."""

import numpy as np

from windcli.reports.render.table import Cell, Table, number
from windcli.results.tables import Results

_NOTE = (
    "Each method is also fitted without each source, and that fit makes the rows for which the "
    "source is absent. Both errors are over the test rows that have it. They are not tested for "
    "significance."
)


def source_tables(results: Results) -> list[Table]:
    outline, table = results.outline, results.forecasts
    sources = [name for case in outline.cases.values() for name in case.get("weather_sources", ())]
    columns = {name: f"without_{name}" for name in sources if f"without_{name}" in table}
    if not columns:
        return []
    groups = []
    for method, rows in table[results.scored].groupby("method", sort=False):
        group = []
        for source, column in columns.items():
            absent = rows[column] == rows["forecast"]
            if len(own := rows[rows[column].notna() & ~absent]):
                errors = own[["forecast", column]].sub(own["actual"], axis=0)
                used, lacking = 100 * np.sqrt((errors.div(own["capacity"], axis=0) ** 2).mean())
                figures = (number(used, ".2f"), number(lacking, ".2f"))
                worth = number(100 * (1 - used / lacking), ".1f")
                group.append([Cell(outline.marked(str(method))), Cell(source), *figures, worth])
        groups += [group] * bool(group)
    header = ["Method", "Source", "NRMSE with it (%)", "Without it (%)", "Gain (%)"]
    return [Table("What each source of weather was worth", header, groups, [_NOTE], "sources")]
