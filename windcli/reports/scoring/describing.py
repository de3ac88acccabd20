"""The entries of `run.json` for the methods and cases of a file of forecasts."""

from datetime import timedelta
from typing import Any

import pandas as pd

from windcli.reports.outline import POWER_CURVE
from windcli.reports.scoring.baselines import BASELINES
from windcli.reports.scoring.horizons import Step

_REFERENCES = (*BASELINES, POWER_CURVE)


def method_infos(table: pd.DataFrame, level: float) -> list[dict[str, Any]]:
    infos = []
    for label, rows in table.groupby("method", sort=False):
        banded = "lower" in rows and rows["lower"].notna().any()
        infos.append(
            {
                "label": label,
                "role": "baseline" if label.partition(" ")[0] in _REFERENCES else "main",
                "family": label,
                "swept": {},
                "look_ahead": max(rows["look_ahead"].unique(), key=len),
                "level": level if banded else None,
            }
        )
    return infos


def case_info(label: str, rows: pd.DataFrame, step: Step, unit: str) -> dict[str, Any]:
    times = rows.drop_duplicates("time")
    return {
        "label": label,
        "swept": {},
        "unit": unit,
        "capacity": float(rows["capacity"].max()),
        "step_seconds": step.total_seconds() if isinstance(step, timedelta) else None,
        "rows": len(times),
        "missing_power": int(times["actual"].isna().sum()),
        "start": str(times["time"].min()),
        "test_start": str(times["time"].min()),
        "end": str(times["time"].max()),
        "counts": {},
        "flagged": {},
        "test_cleaned": False,
    }
