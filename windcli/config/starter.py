"""The commented config that `windcli init` writes."""

import os
import re
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import yaml

from windcli.config.day_ahead import day_ahead, has_days
from windcli.core.durations import format_duration
from windcli.core.files import safe_name
from windcli.datasets import names
from windcli.datasets.dataset import Dataset, read_dataset
from windcli.datasets.grid.weather import WeatherSource
from windcli.datasets.loading import BUNDLED, load_records
from windcli.datasets.record import Record
from windcli.datasets.settings import NONE, DatasetSettings

SCHEMA_FILE = "windcli.schema.json"

_ROWS_FOR_TWO_HORIZONS = 200
_COMMENT_COLUMN = 32
_WELL_COVERED = 0.9
_AS_GIVEN = ("series", "sheet")
_REMARKS = {
    "id": "the column that names each row's turbine or farm",
    "series": "total, each, one id, or a list to sum",
    "capacity": "rated power of one series; default: the training maximum",
    "stamps": "whether a row's time is the start or the end of its period",
    "timezone": "the zone of local days, and of times without an offset",
}


@dataclass(frozen=True)
class Starter:
    text: str
    notes: list[str]
    record: Record


def starter_config(section: dict[str, Any], folder: Path, tomorrow: bool = False) -> Starter:
    """Return the text of a config that will lie in `folder`, for a raw `dataset` section.

    It forecasts the next day if `tomorrow` says so, or if the weather has times of issue.
    """
    section = section if "path" in section else {"name": next(iter(BUNDLED)), **section}
    if isinstance(section.get("weather"), str):
        section = section | {"weather": {"path": [section["weather"]]}}
    settings = DatasetSettings.model_validate(section)
    records = list(load_records(settings).values())
    record, dataset = records[0], read_dataset(settings)
    notes = list(dict.fromkeys([*record.notes, *(text for own in records for text in own.doubts)]))
    schedule = _schedule(record, tomorrow, notes)
    if schedule and not (record.stamped or settings.stamps):
        notes.append(
            "The file does not say whether a row's time is the start or the end of its period, "
            "and a bid needs that. Set 'stamps' in the config."
        )
    if schedule and record.timezone and not settings.timezone:
        section = section | {"timezone": record.timezone}
        notes.append(
            f"Days are counted in {record.timezone}. Set 'timezone' to your market's zone."
        )
    stem = re.sub(r"\W+", "_", settings.name or Path(settings.path[0]).name.split(".")[0])
    span = f"{record.label(0)} to {record.label(len(record) - 1)}"
    lines = [
        f"# yaml-language-server: $schema={SCHEMA_FILE}",
        _line("name", safe_name(stem.strip("_")[:60] or "run"), "results go to results/<name>/"),
        "",
        f"# {len(record):,} rows, from {span}",
        "dataset:",
        *_dataset(section, dataset, folder),
        "",
        "split:",
        _line("  test", "0.2", "test on the newest data: a share, a row count or a duration"),
        *(schedule or [_line("horizons", _horizons(record), "steps ahead, or durations")]),
        "",
        *_inputs(dataset, record),
        _line("model", "auto", "finds its own features; 'windcli list' shows the others"),
        _line("repeats", 3, "a random model needs several seeds for a significance test"),
        "# intervals: {name: conformal, level: 0.9}",
        "",
        _comment("compare:", "more methods; persistence is always added"),
        "  Linear: {model: linear, optimizer: none}",
    ]
    return Starter("\n".join(lines) + "\n", notes, record)


def _schedule(record: Record, asked: bool, notes: list[str]) -> list[str]:
    if not (asked or (record.runs and has_days(record))):
        return []
    plan = day_ahead(record)
    if record.runs and plan.covered < _WELL_COVERED:
        notes.append(f"The weather's runs reach only {plan.covered:.0%} of the next day.")
        if not (asked or plan.covered):
            return []
    return [
        "",
        "schedule:",
        _line("  at", plan.at, "the local time at which each forecast is issued"),
        _line("  target", "next_day", "every row of the next local day"),
        _line("  delay", plan.delay, "how long measurements take to arrive"),
        "",
        _line("fallback", "climatology", "forecasts the rows whose weather has not come"),
    ]


def _dataset(section: dict[str, Any], dataset: Dataset, folder: Path) -> list[str]:
    found = dataset.findings.settings
    keys: dict[str, Any] = {}
    if "path" in section:
        keys["path"] = [_relative(path, folder) for path in section["path"]]
        # In a table with a column per time of day, every cell is power.
        wide = "layout" in dataset.findings.reasons
        for key in ("sheet", "time_format") if wide else ("sheet", "time", "time_format", "power"):
            keys[key] = found.get(key)
        if isinstance(keys.get("power"), tuple):
            keys["power"] = section["power"]
        keys |= {key: found.get(key) for key in ("stamps", "id") if found.get(key) != NONE}
    else:
        keys["name"] = section["name"]
    keys["series"] = ["total"] if len(dataset.gridded.ids) > 1 else None
    keys |= {key: value for key, value in section.items() if not keys.get(key) or key in _AS_GIVEN}
    if isinstance(given := keys.get("weather"), list):
        pairs = zip(given, dataset.weathers, strict=True)
        keys["weather"] = [_weather(own, weather, folder) for own, weather in pairs]
    elif given:
        keys["weather"] = _weather(given, dataset.weathers[0], folder)
    lines = _nested(keys, "  ")
    if "path" in keys and "capacity" not in keys:
        lines.append(_line("  # capacity", "2000"))
    if "path" in keys and dataset.gridded.grid.timed and not keys.get("stamps"):
        lines.append(_line("  # stamps", "start"))
    if dataset.gridded.grid.timed and not dataset.gridded.grid.zone:
        lines.append(_line("  # timezone", "UTC"))
    return lines


def _weather(given: dict[str, Any], weather: WeatherSource, folder: Path) -> dict[str, Any]:
    found = weather.findings.settings
    keys = {key: found.get(key) for key in ("time", "issued", "lead", "id")}
    keys = {key: value for key, value in keys.items() if value != NONE}
    paths = [_relative(path, folder) for path in given["path"]]
    return {"name": None, "path": []} | keys | given | {"path": paths}


def _nested(keys: dict[str, Any], indent: str) -> list[str]:
    lines = []
    for key, value in keys.items():
        if value and isinstance(value, dict):
            lines += [f"{indent}{key}:", *_nested(value, f"{indent}  ")]
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            lines.append(f"{indent}{key}:")
            for first, *others in (_nested(item, f"{indent}    ") for item in value):
                lines += [f"{indent}  - {first.lstrip()}", *others]
        elif value:
            alone = isinstance(value, list | tuple) and len(value) == 1
            lines.append(_line(indent + _yaml(key), value[0] if alone else value))
    return lines


def _relative(path: str, folder: Path) -> str:
    """Return the path from `folder`, unless the user gave an absolute one."""
    return Path(path if Path(path).is_absolute() else os.path.relpath(path, folder)).as_posix()


def _horizons(record: Record) -> list[str]:
    hour = timedelta(hours=1)
    far = hour // record.step if record.step and not hour % record.step else 6
    counts = [1, far if 1 < far <= 60 else 6][: 1 + (len(record) >= _ROWS_FOR_TWO_HORIZONS)]
    return [format_duration(n * record.step) if record.step else str(n) for n in counts]


def _inputs(dataset: Dataset, record: Record) -> list[str]:
    if dataset.weathers and not record.hindsight:
        every = [name for weather in dataset.weathers for name in weather.rows.values]
        columns = [name for name in every if record.frame[name].count()] or every
        return ["inputs:", _line("  future", columns, "the weather file, taken as forecasts")]
    likely = [
        column
        for column in record.columns
        if names.is_forecast(column) or re.fullmatch(r"[uv] \d+", names.words(column))
    ]
    if not likely:
        return []
    return [
        "# If these are weather forecasts, known before the time they are for, switch them on:",
        f"# inputs: {{future: {_yaml(likely)}}}",
    ]


def _line(key: str, value: Any, remark: str = "") -> str:
    return _comment(f"{key}: {_yaml(value)}", remark or _REMARKS.get(key.strip("# "), ""))


def _comment(text: str, remark: str) -> str:
    return f"{text:<{_COMMENT_COLUMN}} # {remark}" if remark else text


def _yaml(value: Any) -> str:
    """Return one line of YAML that reads back as the same text, whatever characters it holds."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    text = str(value)
    if re.fullmatch(r"[\w./][\w./-]*", text) and text.lower() != "null":
        return text
    style = "'" if text.isprintable() else '"'
    return yaml.dump(text, default_style=style, allow_unicode=True, width=1 << 30).strip()
