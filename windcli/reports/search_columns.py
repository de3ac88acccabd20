"""How the columns of `search.csv` are named and written, in its table and its plot."""

from typing import Any

import pandas as pd

from windcli.reports.metric_columns import METRIC_FORMATS
from windcli.results.outline import Outline


def setting_columns(candidates: pd.DataFrame) -> list[str]:
    """Return the keys that these candidates of `search.csv` vary."""
    names = candidates.columns[candidates.columns.to_list().index("error") + 1 :]
    return [name for name in names if candidates[name].notna().any()]


def setting_text(value: Any) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:.0f}" if value.is_integer() else f"{value:.4g}"
    return "" if pd.isna(value) else str(value)


def objective_name(outline: Outline, objective: str, case: str | None = None) -> str:
    if objective not in METRIC_FORMATS:
        return objective.replace("_", " ").capitalize()
    name = f"Validation {METRIC_FORMATS[objective].name}"
    return outline.with_unit(name, case) if METRIC_FORMATS[objective].decimals is None else name
