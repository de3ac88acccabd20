"""The stored files of a comparison, from which all the others follow."""

import json
from pathlib import Path

import pandas as pd

from windcli.core.errors import InputError
from windcli.reports.optimizer_benchmark.results import Benchmark

KIND = "optimizers"
FORMAT_VERSION = 1
_TABLES = ("runs", "history", "fronts", "reference_fronts", "surfaces")
_INFO_KEYS = (
    "command", "versions", "optimizers", "reference", "functions", "variants", "evaluations",
    "runs", "seed", "notes", "failures",
)  # fmt: skip
STORED_FILES = ("run.json", *(f"{name}.parquet" for name in _TABLES))


def store(benchmark: Benchmark, folder: Path) -> None:
    for name in _TABLES:
        if not (table := getattr(benchmark, name)).empty:
            table.to_parquet(folder / f"{name}.parquet", index=False)
    (folder / "run.json").write_text(json.dumps(benchmark.info, indent=1), encoding="utf-8")


def load(folder: Path) -> Benchmark:
    path = folder / "run.json"
    try:
        info = json.loads(path.read_bytes())
        if info["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {info['format_version']}, and this windcli reads up "
                f"to {FORMAT_VERSION}. Upgrade windcli."
            )
        if missing := [key for key in _INFO_KEYS if key not in info]:
            raise KeyError(missing[0])
        tables = {}
        for name in _TABLES:
            path = folder / f"{name}.parquet"
            if name == "runs" or path.exists():
                tables[name] = pd.read_parquet(path)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is {'damaged' if path.exists() else 'missing'}. "
            "Write the folder again with 'windcli benchmark-optimizers'."
        ) from error
    return Benchmark(info, **tables)
