"""The costs of imbalance at each scored time: from `--costs`, or as a log states them."""

import pandas as pd

from windcli.core.errors import InputError
from windcli.forecasting.costs import SIDES
from windcli.workflows.scoring.measured import Measured
from windcli.workflows.scoring.request import ScoreRequest


def with_costs(
    parts: list[pd.DataFrame], measured: Measured, request: ScoreRequest
) -> list[pd.DataFrame]:
    """Give every method and baseline of one case the same costs. The files' rows come first."""
    table, costs = parts[0], {}
    for side in SIDES:
        given, column = request.costs and getattr(request.costs, side), f"{side}_cost"
        if isinstance(given, float):
            costs[column] = pd.Series(given, table["time"].unique())
        elif isinstance(given, str) and given in measured.costs:
            costs[column] = measured.costs[given]
        elif column in table and table[column].notna().any():
            costs[column] = table.groupby("time")[column].first()
        elif given:
            raise InputError(f"--costs: no file has numbers in a column '{given}'. Check its name.")
    if len(costs) < len(SIDES):
        return [
            part.drop(columns=[f"{side}_cost" for side in SIDES], errors="ignore") for part in parts
        ]
    return [
        part.assign(**{name: own.reindex(part["time"]).to_numpy() for name, own in costs.items()})
        for part in parts
    ]
