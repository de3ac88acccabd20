"""Writing a first config for a user's data."""

import json
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from windcli.config.schema import config_schema
from windcli.config.starter import SCHEMA_FILE, Starter, starter_config
from windcli.config.study import load_study
from windcli.core.errors import InputError
from windcli.core.files import write_atomically
from windcli.datasets.record import Record
from windcli.workflows.run.plan import make_plan
from windcli.workflows.weather.runs import FIRST_DAY


def init(section: dict[str, Any], out: Path, day_ahead: bool = False) -> Starter:
    """Write a config for a raw `dataset` section, and its schema."""
    if out.exists() or out.is_symlink():
        raise InputError(f"{out} exists already. Move it away, or choose another name with --out.")
    starter = starter_config(section, out.parent, day_ahead)
    write_atomically(out, starter.text.encode())
    if not (schema := out.with_name(SCHEMA_FILE)).exists():
        write_atomically(schema, json.dumps(config_schema(), indent=1).encode())
    try:
        make_plan(load_study(out))
    except InputError as error:
        starter.notes.append(f"It will not run yet: {error}")
    return starter


def days_of_weather(record: Record) -> tuple[date, date] | None:
    """Return the first and last day of the archived runs that forecast this power, if any do."""
    first, last = (record.frame.index[row].date() for row in (0, record.power_rows - 1))
    return (max(first - timedelta(2), FIRST_DAY), last) if last > FIRST_DAY else None
