"""What a table of forecasts must hold to be scored. Its index is each row's place in the file."""

import pandas as pd

from windcli.core.errors import InputError
from windcli.datasets.files.cells import Places
from windcli.reports.scores import KEYS, quantile_columns


def check_rows(table: pd.DataFrame, places: Places) -> None:
    def refuse(wrong: pd.Series, problem: str) -> None:
        if wrong.any():
            raise InputError(f"{places.of(wrong.idxmax())}: {problem}")

    refuse(table["method"] == "", "the method has no name. Fill it in.")
    refuse(table["repeat"] % 1 != 0, "the repeat is no whole number. Correct it.")
    refuse(~(table["capacity"] > 0), "the capacity must be above zero. Give --capacity.")
    refuse(
        table.duplicated([*KEYS, "time"]),
        "this time occurs twice for one method. Name the column that tells the series apart with "
        "--id, or the forecasts' origins with --origin; for clock changes, give --timezone.",
    )
    actuals = table.groupby(["case", "time"])["actual"]
    refuse(
        (table["actual"] - actuals.transform("first")).abs() > 1e-6 * table["capacity"],
        "the actual value differs from that of an earlier row with this time. Correct it, or name "
        "the column that tells the series apart with --id.",
    )
    bounds = [name for name in ("lower", "upper") if name in table]
    for name in (*bounds, *quantile_columns(table)):
        given = table[name].notna()
        refuse(
            ~given & given.groupby(table["method"]).transform("any"),
            f"'{name}' is empty here, but not in this method's other rows. Fill it in, or empty "
            "the forecast too.",
        )
    if bounds:
        lower, upper = table.reindex(columns=["lower", "upper"]).to_numpy().T
        refuse(
            pd.Series((pd.isna(lower) != pd.isna(upper)) | (lower > upper), table.index),
            "an interval needs a lower bound, and an upper one that is not below it. Correct them.",
        )
