"""Writing a run's files into a folder."""

import json
from pathlib import Path

from windcli.reports.results import Results

MAX_CSV_ROWS = 1_000_000


def write_results(results: Results, folder: Path, plots: bool = True) -> None:
    results.forecasts.to_parquet(folder / "forecasts.parquet", index=False)
    if len(results.forecasts) <= MAX_CSV_ROWS:
        results.forecasts.to_csv(folder / "forecasts.csv", index=False)
    for name in ("metrics", "summary", "timings"):
        getattr(results, name).to_csv(folder / f"{name}.csv", index=False)
    for name in ("history", "fronts", "components", "flags"):
        if not (table := getattr(results, name)).empty:
            table.to_parquet(folder / f"{name}.parquet", index=False)
    (folder / "config.yaml").write_text(results.config, encoding="utf-8")
    (folder / "run.json").write_text(json.dumps(results.info), encoding="utf-8")
