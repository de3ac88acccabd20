"""`windcli.score`, which scores any tool's forecasts."""

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from windcli.api.arguments import Data, FilePath, is_source, naming_keys, paths_of
from windcli.api.outcomes import Results, extended
from windcli.config.python_values import plain
from windcli.core.errors import InputError
from windcli.reports.figure_formats import figure_formats
from windcli.workflows.scoring.request import request_for
from windcli.workflows.scoring.scoring import publish_scores, score_files


def score(
    forecasts: Data,
    actuals: Data = None,
    *,
    out: FilePath | None = None,
    jobs: int | None = None,
    plots: bool = True,
    figures: str | Sequence[str] = (),
    style: str | None = None,
    **options: Any,
) -> Results:
    """Score any tool's forecasts beside the baselines, as `windcli score` does.

    `out`, `jobs`, `plots`, `figures` and `style` are as for `run`.

    :param forecasts: A frame or a path, a list of them, or frames by name. A frame has time in a
        column or the index and a column for each method, or is a forecast table.
    :param actuals: The measured power, unless the forecasts have a column for it.
    :param options: The command's other flags, as in `capacity=2000`, `reference="ours"`,
        `actuals_time="stamp"` or `scale={"vendor": 1000}`.
    """
    formats = figure_formats(figures, not plots, style)
    with ExitStack() as stack, naming_keys():
        paths = [p for name, own in _named(forecasts).items() for p in paths_of(own, name, stack)]
        if not paths:
            raise InputError("give a frame or a file of forecasts.")
        files = {"path": paths, "actuals": paths_of(_labelled(actuals), "actuals", stack) or None}
        results = score_files(request_for(plain(options) | files))
    if out is not None:
        publish_scores(results, paths, Path(out).expanduser(), formats, jobs)
    return extended(Results, results)


def _named(forecasts: Data) -> dict[str, Data]:
    """Return each table under a name of its own.

    A dict of columns, or a list of rows, is one table.
    """
    sources = {"forecasts": forecasts}
    if isinstance(forecasts, Mapping) and all(map(_is_table, forecasts.values())):
        sources = dict(forecasts)
    elif isinstance(forecasts, Mapping) and set(map(type, forecasts.values())) == {pd.Series}:
        sources = {"forecasts": pd.DataFrame(forecasts)}
    elif isinstance(forecasts, list | tuple) and all(map(is_source, forecasts)):
        sources = {f"forecasts {number}": own for number, own in enumerate(forecasts, 1)}
    named: dict[str, Data] = {}
    for key, own in sources.items():
        name = re.sub(r"[^\w ]", "_", str(key)) or "forecasts"
        name += f" {len(named) + 1}" * (name in (*named, "actuals"))
        unnamed = isinstance(own, pd.Series) and own.name is None
        named[name] = _labelled(own.rename("forecast") if unnamed else own)
    return named


def _labelled(table: Data) -> Data:
    """Keep the labels of rows that have no times, since they say which rows belong together."""
    if not isinstance(table, pd.Series | pd.DataFrame) or table.index.name is not None:
        return table
    kinds = {table.dtype.kind} if table.ndim == 1 else {own.kind for own in table.dtypes}
    labelled = table.index.dtype.kind == "i" and table.index.is_unique and kinds <= set("iuf")
    return table.rename_axis("Unnamed: 0") if labelled else table


def _is_table(value: object) -> bool:
    return is_source(value) and not isinstance(value, pd.Series)
