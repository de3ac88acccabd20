"""The tables of one run."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from windcli.core.arrays import Mask
from windcli.core.errors import InputError
from windcli.reports.aligned import Aligned, align
from windcli.reports.outline import Group, Outline
from windcli.reports.scores import score, scored_rows, summarize
from windcli.reports.significance import against_baselines, rank_over_cases

FORMAT_VERSION = 1
DETAIL_TABLES = ("history", "fronts", "components", "flags")


@dataclass(frozen=True, eq=False)
class Results:
    """A table that does not apply is empty. `info` is the content of `run.json`."""

    forecasts: pd.DataFrame
    metrics: pd.DataFrame
    summary: pd.DataFrame
    info: dict[str, Any]
    scored: Mask
    """The rows of `forecasts` that the scores are computed on."""

    config: str = ""
    timings: pd.DataFrame = field(default_factory=pd.DataFrame)
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    fronts: pd.DataFrame = field(default_factory=pd.DataFrame)
    components: pd.DataFrame = field(default_factory=pd.DataFrame)
    flags: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.summary, self.info)

    @cached_property
    def aligned(self) -> dict[Group, Aligned]:
        return align(self.forecasts, self.scored)

    @cached_property
    def significance(self) -> pd.DataFrame:
        return against_baselines(self.aligned, self.outline)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return rank_over_cases(self.summary, self.outline)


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
    left_out = [
        Group.of(*key)._asdict() | {"rows": int(rows)} for key, rows in (groups - kept).items()
    ]
    summary = summarize(metrics, info)
    return Results(forecasts, metrics, summary, info | {"left_out": left_out}, scored, **tables)
