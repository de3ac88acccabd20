"""From a case's unit and step to the MWh that costs are paid on."""

from datetime import timedelta

import pandas as pd

from windcli.core.text import counted
from windcli.datasets.units import factor, is_known
from windcli.results.facts import CaseFacts, RunFacts
from windcli.results.forecast_table import COST_COLUMNS


def has_energy(case: CaseFacts) -> bool:
    """Return whether the case's unit is one of power or energy, or is not stated."""
    return is_known(case["unit"]) or not case["unit"]


def megawatt_hours(case: CaseFacts) -> float:
    """Return the MWh in one row whose power is 1."""
    step = timedelta(seconds=case["step_seconds"] or 3600)
    return factor(case["unit"] if is_known(case["unit"]) else "MW", step, "MWh", step)


def money_notes(forecasts: pd.DataFrame, info: RunFacts) -> list[str]:
    """Say what was assumed or left out to get the costs."""
    if COST_COLUMNS[0] not in forecasts:
        return []
    notes = []
    if not all(is_known(case["unit"]) for case in info["cases"]):
        notes.append("For the costs, the power is taken to be in MW. If it is not, set its unit.")
    if not all(case["step_seconds"] for case in info["cases"]):
        notes.append("The data has no times, so the costs take each row as an hour.")
    unpriced = forecasts["actual"].notna() & forecasts[COST_COLUMNS].isna().any(axis=1)
    if times := len(forecasts.loc[unpriced, ["case", "time"]].drop_duplicates()):
        notes.append(f"The totals of money leave out {counted(times, 'period')} without a cost.")
    return notes
