"""The stored tables of a results folder: writing them, and reading them back."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from windcli.core.errors import InputError
from windcli.core.files import check_stored_file
from windcli.results.csv_files import read_csv, write_csv
from windcli.results.facts import FORMAT_VERSION, RunFacts
from windcli.results.tables import DETAIL_TABLES, Results, build_results

_CSV_TABLES = ("timings", "search")


def store_results(results: Results, folder: Path) -> None:
    for name in ("forecasts", *DETAIL_TABLES):
        if not (table := getattr(results, name)).empty:
            table.to_parquet(folder / f"{name}.parquet", index=False)
    for name in _CSV_TABLES:
        if not (table := getattr(results, name)).empty:
            write_csv(table, folder / f"{name}.csv")
    if results.config:
        (folder / "config.yaml").write_text(results.config, encoding="utf-8")
    text = json.dumps(results.info, indent=1)
    (folder / "run.json").write_text(text + "\n", encoding="utf-8")


def read_info(folder: Path) -> RunFacts:
    """Return the content of `run.json`, or refuse a format that is newer than this version."""
    path = folder / "run.json"
    if not path.is_file():
        found = sorted(str(run.parent) for run in folder.glob("*/run.json"))
        hint = f"Did you mean {found[0]}?" if found else "Give a folder that windcli wrote."
        raise InputError(f"{folder} is no results folder: it has no run.json. {hint}")
    with explained(path):
        info = json.loads(path.read_bytes())
        newer = info["format_version"] > FORMAT_VERSION
        info["kind"] = str(info["kind"])
    if newer:
        raise InputError(
            f"{path} has format version {info['format_version']}, and this windcli reads up to "
            f"{FORMAT_VERSION}. Upgrade windcli."
        )
    return info


def read_results(folder: Path) -> Results:
    """Read the stored tables, and compute every score again from the forecasts."""
    info = read_info(folder)
    tables: dict[str, Any] = {}
    for name in ("forecasts", *DETAIL_TABLES):
        path = folder / f"{name}.parquet"
        if name == "forecasts" or path.exists():
            with explained(path):
                tables[name] = pd.read_parquet(path)
    for name in _CSV_TABLES:
        if (path := folder / f"{name}.csv").exists():
            with explained(path):
                table = read_csv(path, ("case", "method", "look_ahead", "error"))
                tables[name] = table.astype({"horizon": "Int64"} if "horizon" in table else {})
    if (path := folder / "config.yaml").exists():
        with explained(path):
            tables["config"] = path.read_text(encoding="utf-8")
    with explained(folder):
        return build_results(info=info, **tables)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to read `path` in the block into an `InputError`."""
    try:
        if not (path / "run.json").exists():
            check_stored_file(path)
        yield
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        cause = getattr(error, "strerror", None) or cause.partition("\n")[0].rstrip(".")
        raise InputError(
            f"cannot read {path}: {cause}. Restore it, or run its config again."
        ) from error
