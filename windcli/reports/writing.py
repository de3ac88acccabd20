"""Writing a run's files into a folder."""

import json
from collections.abc import Sequence
from pathlib import Path

from windcli.reports.csv_files import write_csv
from windcli.reports.plots.drawing import CallAll, call_each
from windcli.reports.results import Results

MAX_CSV_ROWS = 1_000_000


def write_results(
    results: Results,
    folder: Path,
    figures: Sequence[str] = ("png",),
    call_all: CallAll = call_each,
) -> None:
    """`call_all` makes a list of picklable calls, in any order and in any process."""
    results.forecasts.to_parquet(folder / "forecasts.parquet", index=False)
    if len(results.forecasts) <= MAX_CSV_ROWS:
        write_csv(results.forecasts, folder / "forecasts.csv")
    for name in ("metrics", "summary", "timings"):
        write_csv(getattr(results, name), folder / f"{name}.csv")
    for name in ("history", "fronts", "components", "flags"):
        if not (table := getattr(results, name)).empty:
            table.to_parquet(folder / f"{name}.parquet", index=False)
    (folder / "config.yaml").write_text(results.config, encoding="utf-8")
    (folder / "run.json").write_text(json.dumps(results.info), encoding="utf-8")
