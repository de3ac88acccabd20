"""Tables that show what was done to the data: its components, and the rows that were flagged."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from windcli.datasets.cleaning import Cleaning
from windcli.experiment.forecast_table import Part, stack, with_zone
from windcli.experiment.plan import Case, Plan
from windcli.experiment.tasks import decomposition_key
from windcli.forecasting.training import capacity_at


def components_table(plan: Plan, shared: Mapping[str, Any]) -> pd.DataFrame:
    """Each component's value at each time, as a method at that origin sees it."""
    parts: list[Part] = []
    for case in plan.cases:
        times = case.record.stamps(np.arange(len(case.record)))
        seen: dict[str, str] = {}
        for variant in plan.study.variants:
            used = variant.method.used_decomposition
            if not used or (key := decomposition_key(case.record.checksum, used)) in seen:
                continue
            if (lags := shared.get(plan.lags_key(key))) is None:
                continue
            label = f"{used.display_name()}, {used.protocol}"
            seen[key] = f"{label}, of {variant.label}" if label in seen.values() else label
            keys = {
                "case": case.label,
                "decomposition": seen[key],
                "look_ahead": "whole_series" if used.protocol == "whole_series" else "",
            }
            parts += [
                (keys | {"component": number}, {"time": times, "value": values})
                for number, values in enumerate(lags[:, :, -1].T, 1)
            ]
    return with_zone(stack(parts), (case.record for case in plan.cases))


def flags_table(plan: Plan) -> pd.DataFrame:
    """Every row of each cleaned case, with the first rule that flags it at the first fit."""
    parts = [
        ({"case": case.label}, _flags(case, cleaning))
        for case in plan.cases
        if (cleaning := case.settings.data.dataset.clean).rules
    ]
    return with_zone(stack(parts), (case.record for case in plan.cases))


def _flags(case: Case, cleaning: Cleaning) -> dict[str, Any]:
    record = case.record
    first = case.settings.data.split.periods(record, case.horizons[0])[0]
    masks = cleaning.flags(record, first.training, capacity_at(record, first.training))
    rows = np.arange(len(record))
    rule = np.select(list(masks.values()), list(masks), default="")
    tested = rows >= first.test.targets[0]
    column = cleaning.speed_column(record)
    return {
        "time": record.stamps(rows),
        "wind_speed": record.held(column) if column else rows * np.nan,
        "power": record.values("power"),
        "rule": rule,
        "period": np.where(tested, "test", "training"),
        "dropped": (rule != "") & (~tested | cleaning.test),
    }
