"""Scores in which a method's gaps count, so that it cannot win by leaving out its hard rows."""

import pandas as pd

from windcli.results.forecast_table import KEYS, quantile_columns, row_keys
from windcli.results.tables import Results, build_results


def with_gaps_filled(results: Results) -> Results | None:
    """Return the results with each method's gaps filled by persistence, or None if there are none.

    A gap is a time that another method forecasts, between this method's first and last forecast.
    Where persistence has no value either, the mean power is used.
    """
    if not any(group["rows"] for group in results.info["left_out"]):
        return None
    table = results.forecasts
    judged = [each["label"] for each in results.info["methods"] if each["role"] != "baseline"]
    known = table[table["method"].isin(judged) & table["actual"].notna()]
    # A rival that is issued once a day lacks some origins and horizons of a time, yet has no gap.
    times = dict(tuple(known.groupby(["case", "method"], observed=True)["time"]))
    fills = []
    for (case, _), group in known.groupby(["case", "horizon"], dropna=False, observed=True):
        every = group.drop_duplicates(row_keys(group))
        for (method, _), own in group.groupby(["method", "repeat"], observed=True):
            within = every["time"].between(own["time"].min(), own["time"].max())
            lacking = every[within & ~every["time"].isin(times[case, method])]
            if len(lacking):
                fills.append(_filled(lacking, own, group["actual"].mean()))
    if not fills:
        return None
    return build_results(pd.concat([table, *fills], ignore_index=True), results.info)


def _filled(rows: pd.DataFrame, own: pd.DataFrame, mean: float) -> pd.DataFrame:
    first, power = own.iloc[0], rows["origin_power"].fillna(mean)
    names = [name for name in ("forecast", "lower", "upper", *quantile_columns(own)) if name in own]
    values = {name: power if pd.notna(first[name]) else first[name] for name in names}
    labels = {name: first[name] for name in (*KEYS, "look_ahead") if name != "horizon"}
    return rows.assign(**values, **labels)
