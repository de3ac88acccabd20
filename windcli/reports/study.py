"""What a run studied: the farm, the period, the capacity and the step."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd
import yaml

from windcli.core.text import counted, listed
from windcli.reports.plots.common import zone
from windcli.results.outline import Outline
from windcli.results.tables import Results

_DAYS = {"rest_of_day": "the rest of the day", "next_day": "the next day"}
_BUNDLED = {"la_haute_borne": "the La Haute Borne wind farm"}


def study(results: Results) -> dict[str, str]:
    """Return the main facts of a run, by their headings."""
    outline = results.outline
    cases = list(outline.cases.values())
    facts = {
        "Data": source(results),
        "Target": _either(
            outline.with_unit(name, label)
            for label, case in outline.cases.items()
            if (name := case.get("quantity"))
        ),
        "Capacity": _capacity(results),
        "Step": _either(outline.duration(1, label) for label in outline.cases).replace(
            "1 step", ""
        ),
        "Cases": listed(list(outline.cases)) if len(cases) > 1 else "",
        "Record from": _either(
            re.sub(" 00:00( UTC)?$", "", case["start"])
            for case in cases
            if case["start"] != case["test_start"]
        ),
        "Tested": _tested(results),
        "Forecasts": _forecasts(results),
        "Methods": _methods(outline),
    }
    return {heading: text for heading, text in facts.items() if text}


def source(results: Results) -> str:
    """Name the data of a run: its files or bundled dataset, and its series."""
    names = []
    for dataset in datasets(results):
        files = [PureWindowsPath(str(path)).name for path in _listed(dataset.get("path"))]
        files = ["a data frame" if file == "<data>" else file for file in files]
        name = _BUNDLED.get(str(dataset.get("name")), dataset.get("name")) or listed(files, 3)
        series = [
            str(one) for one in _listed(dataset.get("series")) if one not in ("total", "each")
        ]
        names.append(f"{name}, series {listed(series, 4)}" if name and series else str(name))
    if results.info["kind"] == "score":
        names = ["Forecasts that were made elsewhere"]
    text = _either(names)
    return text[0].upper() + text[1:] if text.startswith(("the ", "a data")) else text


def datasets(results: Results) -> Iterator[dict[str, Any]]:
    """Yield the `dataset` section of each case of each config. A comparison has several configs."""
    for config in configs(results.config):
        main = _section(config, "dataset")
        for case in list(_section(config, "cases").values()) or [None]:
            yield main | _section(case, "dataset")


@lru_cache(maxsize=4)
def configs(text: str) -> list[dict[str, Any]]:
    """Parse the stored configs. A damaged one gives none, since the report can do without."""
    try:
        documents = yaml.load_all(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        return [document for document in documents if isinstance(document, dict)]
    except (yaml.YAMLError, ValueError):
        return []


def _section(parent: Any, key: str) -> dict[str, Any]:
    found = parent.get(key) if isinstance(parent, Mapping) else None
    return dict(found) if isinstance(found, Mapping) else {}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] * (value is not None)


def _either(texts: Iterable[str]) -> str:
    distinct = [text for text in dict.fromkeys(texts) if text]
    return "; ".join(distinct[:3]) + (f"; and {len(distinct) - 3} more" if distinct[3:] else "")


def _capacity(results: Results) -> str:
    texts = []
    for label, case in results.outline.cases.items():
        if case.get("quantity"):
            continue
        group = next(group for group in results.outline.groups if group.case == label)
        power = case["capacity"] or results.aligned[group].shared("capacity").max()
        text = f"{power:,.{10 if case['capacity'] else 6}g} {case['unit']}".strip()
        texts.append(text if case["capacity"] else f"{text} (the highest power seen)")
    return _either(texts)


def _tested(results: Results) -> str:
    """Describe the test period by the scored rows, since a record may go on with only weather."""
    ends: dict[str, list[Any]] = {}
    for group in results.outline.groups:
        times = results.aligned[group].shared("time")
        if name := zone(results, group.case):
            times = times.dt.tz_convert(name)
        ends.setdefault(group.case, []).extend(times.iloc[[0, -1]])
    spans = [(min(own), max(own)) for own in ends.values()]
    periods = list(dict.fromkeys(_period(*span) for span in spans))
    if len(periods) <= 2:
        return "; ".join(periods)
    firsts, lasts = zip(*spans, strict=True)
    return f"{len(periods)} periods, {_period(min(firsts), max(lasts))}"


def _period(first: Any, last: Any) -> str:
    """Format a period, with times of day only if it is short."""
    if not isinstance(first, pd.Timestamp):
        return f"rows {first} to {last}"
    whole_days = (first.hour, first.minute, last.hour) == (0, 0, 23)
    if whole_days or last - first > pd.Timedelta(days=7):
        return " to ".join(dict.fromkeys(f"{end:%Y-%m-%d}" for end in (first, last)))
    return f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M %Z}".strip()


def _forecasts(results: Results) -> str:
    outline = results.outline
    if outline.horizons:
        ahead = list(outline.by_horizon)
        text = listed(ahead) if len(ahead) <= 6 else f"{ahead[0]} to {ahead[-1]}"
        return f"{text} ahead"
    leads = results.forecasts["lead"].to_numpy()[results.scored]
    ends = dict.fromkeys(outline.duration(int(lead)) for lead in (leads.min(), leads.max()))
    schedules = (_section(config, "schedule") for config in configs(results.config))
    return "; ".join(
        [
            *filter(None, [_either(map(_issued, schedules))]),
            f"{' to '.join(ends)} ahead, scored together",
        ]
    )


def _issued(schedule: dict[str, Any]) -> str:
    if not schedule:
        return ""
    times = listed([str(at) for at in _listed(schedule.get("at"))])
    parts = [f"Issued daily at {times}" if times else f"Issued every {schedule.get('every')}"]
    if days := [_DAYS[own] for own in _listed(schedule.get("target")) if own in _DAYS]:
        parts.append(f"for {listed(days)}")
    if re.search("[1-9]", delay := str(schedule.get("delay"))):
        parts.append(f"from measurements that are {delay} old")
    return ", ".join(parts)


def _methods(outline: Outline) -> str:
    own = [outline.marked(method) for method in outline.methods if method not in outline.baselines]
    baselines = counted(len(outline.baselines), "baseline") if outline.baselines else ""
    return ", beside ".join(filter(None, [listed(own), baselines]))
