"""The error and the bias of the last days, at each day of the test."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.reports.plots import common
from windcli.reports.plots.style import INK, panels
from windcli.results.outline import Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DAYS = 7
_LEAST_DAYS = 4


def spans_weeks(results: Results, group: Group) -> bool:
    times = results.aligned[group].shared("time")
    return times.dtype.kind == "M" and times.iloc[-1] - times.iloc[0] > pd.Timedelta(days=_DAYS + 3)


def rolling_error(results: Results, group: Group, figure: "Figure") -> None:
    outline, rows = results.outline, results.aligned[group]
    error, bias = panels(figure, 2, height=2.1, sharex=True)
    times = rows.shared("time")
    for method in common.leading(results, common.FEW_METHODS, rows.rows):
        means = weekly_means(pd.Series(rows.errors(method)[0], common.moments(times)))
        style = common.look(outline, method).line
        error.plot(
            means.index, np.sqrt(means["square"]), label=common.name(outline, method), **style
        )
        bias.plot(means.index, means["error"], **style)
    error.set_ylim(0, 1.04 * error.get_ylim()[1])
    error.set_ylabel(common.axis(outline, "RMSE", group.case))
    bias.axhline(0, color=INK, linewidth=0.8)
    bias.set_ylabel(common.axis(outline, "Bias", group.case))
    common.label_time(bias, times)


def weekly_means(errors: pd.Series) -> pd.DataFrame:
    """Return the mean `error` and `square` of the week up to each day's end.

    A week needs errors on most of its days.
    """
    days = pd.DataFrame({"error": errors, "square": errors**2, "rows": errors.notna()})
    days = days.resample("D", label="right").sum()
    weeks = days.assign(days=days["rows"] > 0).rolling(_DAYS).sum()
    weeks = weeks.where(weeks["days"] >= _LEAST_DAYS)
    return weeks[["error", "square"]].div(weeks["rows"], axis=0)
