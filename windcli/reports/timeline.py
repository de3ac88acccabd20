"""The data of the page's chart over the whole test. `render/templates/chart.js` draws it."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.text import printable
from windcli.reports.plots import bands, common
from windcli.reports.plots.gallery import shown_groups
from windcli.results.aligned import Aligned
from windcli.results.outline import Group
from windcli.results.tables import Results

MOST_VALUES = 1_500_000
"""The most values in all lines together, which take 4 MB. The first view is always given."""

MOST_VIEWS = 60
_LEAST_LINES = 3
_WORST_DAYS = 5
_MISSING = 2**16 - 1


def timeline(results: Results) -> dict[str, Any]:
    """Return a view for each case and horizon that fits, with those of the figures first."""
    outline = results.outline
    groups = list(dict.fromkeys([*shown_groups(outline), *outline.groups]))[:MOST_VIEWS]
    views: dict[Group, list[dict[str, Any]]] = {}
    room = MOST_VALUES
    for group in groups:
        rows = results.aligned[group]
        count = len(rows.shared("time"))
        most = max(min(common.MOST_METHODS, MOST_VALUES // count - 1), _LEAST_LINES)
        methods = common.leading(results, most, rows.rows)
        room -= count * (len(methods) + 1)
        if views and room < 0:
            break
        picks = {"": common.one_per_time(rows)}
        if picks[""] is not rows:
            picks = {", newest forecast": picks[""]}
            picks[", oldest forecast"] = common.one_per_time(rows, newest=False)
        views[group] = [
            {"title": printable(outline.title(group) + pick)} | _view(results, group, own, methods)
            for pick, own in picks.items()
        ]
    return {
        "views": [view for group in outline.groups for view in views.get(group, ())],
        "repeated": bool(results.summary["repeats"].max() > 1),
        "whole": len(views) == len(outline.groups),
    }


def _view(results: Results, group: Group, rows: Aligned, methods: list[str]) -> dict[str, Any]:
    outline, times = results.outline, rows.shared("time")
    ordered = common.by_interest(results, methods)
    rivals = [method for method in ordered if method not in outline.baselines]
    first = [*rivals[:2], common.main_baseline(results, ordered)]
    banded = [method for method in bands.banded(results, group) if method in methods][:1]
    lines = []
    for method in ordered:
        look = common.look(outline, method)
        line = {
            "label": printable(outline.marked(method)),
            "colour": look.color,
            "dashes": look.linestyle,
            "baseline": method in outline.baselines,
            "shown": method in first,
            "values": packed(rows.values("forecast", method)[0]),
        }
        if method in banded:
            columns = bands.band_columns(results, rows, method)[0]
            line["band"] = [packed(rows.values(name, method)[0]) for name in columns]
            line["bandName"] = bands.band_name(outline.methods[method]["level"], columns)
        lines.append(line)
    dated = times.dtype.kind == "M"
    local = local_times(times, common.zone(results, group.case))
    return {
        "quantity": printable(outline.worded("Power", group.case)),
        "unit": printable(outline.unit(group.case)),
        "dated": dated,
        "zone": str(local.dt.tz) if dated and local.dt.tz else "",
        **_runs(_seconds(times)),
        "actual": packed(rows.shared("actual").to_numpy()),
        "lines": lines,
        "judged": printable(outline.marked(ordered[0])),
        "worst": worst_days(local, rows.errors(ordered[0])[0]) if dated else [],
    }


def packed(values: Floats) -> dict[str, Any]:
    """Encode each value in two bytes as `low + step * code`, which is finer than any screen."""
    known = np.isfinite(values)
    low, high = (values[known].min(), values[known].max()) if known.any() else (0.0, 0.0)
    step = (high - low) / (_MISSING - 1) or 1.0
    codes = np.where(known, np.rint((values - low) / step), _MISSING).astype("<u2").tobytes()
    return {"low": float(low), "step": float(step), "codes": base64.b64encode(codes).decode()}


def worst_days(times: pd.Series, errors: Floats) -> list[dict[str, Any]]:
    """Return the days with the highest RMSE, of those with at least half the usual rows."""
    wall = times.dt.tz_localize(None) if times.dt.tz else times
    days, starts, counts = np.unique(
        wall.to_numpy().astype("datetime64[D]"), return_index=True, return_counts=True
    )
    rmse = np.sqrt(np.add.reduceat(errors**2, starts) / counts)
    full = np.flatnonzero((counts >= np.median(counts) / 2) & np.isfinite(rmse))
    seconds = _seconds(times)
    return [
        {
            "day": str(days[at]),
            "from": float(seconds[starts[at]]),
            "to": float(seconds[starts[at] + counts[at] - 1]),
            "rmse": float(rmse[at]),
        }
        for at in full[np.argsort(-rmse[full], kind="stable")][: min(_WORST_DAYS, len(full) // 2)]
    ]


def local_times(times: pd.Series, zone: str | None) -> pd.Series:
    return times.dt.tz_convert(zone) if zone and getattr(times.dtype, "tz", None) else times


def _seconds(times: pd.Series) -> Floats:
    at = common.moments(times)
    return at.astype("datetime64[ms]").astype(float) / 1000 if at.dtype.kind == "M" else at * 1.0


def _runs(seconds: Floats) -> dict[str, Any]:
    """Encode the times as stretches without a gap: where each starts, and how many steps it has."""
    steps = np.diff(seconds).round(3)
    step = float(steps.min()) if len(steps) else 1.0
    starts = np.flatnonzero(np.r_[True, steps > step])
    counts = np.diff(np.r_[starts, len(seconds)])
    return {"step": step, "starts": seconds[starts].tolist(), "counts": counts.tolist()}
