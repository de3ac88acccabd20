"""The tables of one run."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windcli.core.errors import InputError
from windcli.reports.scores import score, scored_rows, summarize

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Results:
    """A table that does not apply is empty. `info` is the content of `run.json`."""

    forecasts: pd.DataFrame
    metrics: pd.DataFrame
    summary: pd.DataFrame
    info: dict[str, Any]
    config: str = ""
    timings: pd.DataFrame = field(default_factory=pd.DataFrame)
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    fronts: pd.DataFrame = field(default_factory=pd.DataFrame)
    components: pd.DataFrame = field(default_factory=pd.DataFrame)
    flags: pd.DataFrame = field(default_factory=pd.DataFrame)


def build_results(forecasts: pd.DataFrame, info: dict[str, Any], **tables: Any) -> Results:
    """Score a forecast table. `tables` are the other fields of `Results`."""
    scored = scored_rows(forecasts)
    if not scored.any():
        raise InputError(
            "no test row has both a power value and a forecast from every method. "
            "Choose another test period, or use fewer inputs."
        )
    metrics = score(forecasts, scored, info)
    groups = forecasts.groupby(["case", "horizon"], sort=False, dropna=False)["time"].nunique()
    kept = metrics.groupby(["case", "horizon"], sort=False, dropna=False)["n"].first()
    left_out = (groups - kept).rename("rows").reset_index().to_dict("records")
    return Results(forecasts, metrics, summarize(metrics), info | {"left_out": left_out}, **tables)
