"""How often the measured power lay between a method's lowest and highest quantile."""

import numpy as np

from windcli.reports.render.table import Cell, Table, number
from windcli.results.forecast_table import quantile_columns
from windcli.results.tables import Results

_NOTE = (
    "All cases, horizons and repeats count together. A value on a quantile is inside, and so is "
    "one below 0 where the lowest quantile is 0."
)


def outer_quantile_tables(results: Results) -> list[Table]:
    names = sorted(quantile_columns(results.forecasts), key=lambda name: float(name[1:]))
    if len(names) < 2:
        return []
    scored, rows = results.forecasts.loc[results.scored, ["method", "actual", *names]], []
    for method, own in scored.groupby("method", sort=False, observed=True):
        if len(given := [name for name in names if own[name].notna().any()]) < 2:
            continue
        own = own.dropna(subset=(ends := [given[0], given[-1]]))
        actual, low, high = (own[name].to_numpy() for name in ("actual", *ends))
        below, above = np.mean((actual < low) & (low != 0)), np.mean(actual > high)
        first, last = (float(name[1:]) for name in ends)
        shares = (last - first, 1 - below - above, below, above)
        label, span = results.outline.marked(str(method)), f"{100 * first:g}% to {100 * last:g}%"
        rows.append([Cell(label), Cell(span), *(number(share, ".1%") for share in shares)])
    header = ["Method", "Quantiles", "Should cover", "Covers", "Below", "Above"]
    return [Table("Coverage of the outer quantiles", header, [rows], [_NOTE])] if rows else []
