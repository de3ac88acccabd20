"""How soon the alarm of `predict --log` rings after a halving, and how often without one.

`python -m benchmarks.alarm POWER WEATHER` takes the stacked files of GEFCom2012's wind track,
with the columns `date, farm, power` and `date, hors, farm, u, v, ws, wd`.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from windcli.api.arguments import opened_study
from windcli.datasets.record import Record
from windcli.workflows.live.alarm import alarm, usual_bias
from windcli.workflows.live.fitting import plan_fit
from windcli.workflows.run.plan import Planned

DAY = 24


def config(power: str, weather: str) -> dict[str, object]:
    """The thresholds were chosen on three farms in 2009 and 2010, so 2011 is new to them."""
    runs = {"path": weather, "issued": "date", "lead": "hors"}
    return {
        "dataset": {"path": power, "id": "farm", "series": "each", "capacity": 1, "weather": runs},
        "split": {"test_start": "2011-01-01", "refit": "3mo"},
        "schedule": {"at": "09:00", "target": "next_day"},
        "inputs": {"future": ["ws", "u", "v"]},
        "model": "auto",
    }


def halved(record: Record, row: int) -> Record:
    factors = np.where(np.arange(len(record)) > row, 0.5, 1)
    return replace(record, frame=record.frame.assign(power=record.values("power") * factors))


def trial(planned: Planned) -> tuple[list[bool], list[float]]:
    """Return whether it rings each morning, and the days until it rings after each halving."""
    backtest, panel, record = planned.backtest, planned.case.panel, planned.case.record
    fits, mornings, parts = {}, [], []
    for fold in backtest.folds(panel):
        fitted, origins = backtest.fit(panel, fold), np.unique(fold.test.origins).tolist()
        saved = {"familiar": {"weekly_bias": usual_bias(panel, fitted)}}
        fits |= {origin: [saved] for origin in origins}
        forecast = fitted.predict(panel, fold.test).mean
        parts.append(pd.DataFrame({"time": record.stamps(fold.test.targets), "forecast": forecast}))
        mornings += origins
    log = pd.concat(parts)

    def rings(data: Record, origin: int) -> bool:
        return alarm(log, data, str(record.moment(origin)), fits[origin]) is not None

    delays = []
    for start in mornings[8:-7]:
        changed = halved(record, start)
        # The forecasts stay as they were, although one that reads the power would adapt a little.
        days = (day for day in range(1, 8) if rings(changed, start + day * DAY))
        delays.append(next(days, np.nan))
    return [rings(record, origin) for origin in mornings[8:]], delays


if __name__ == "__main__":
    with opened_study(config(*sys.argv[1:]), None, None, ()) as study:
        for planned in plan_fit(study, None, None)[0].backtests:
            false, delays = trial(planned)
            episodes = int((np.diff(false, prepend=False, n=1) & np.array(false)).sum())
            print(
                f"{planned.case.label}: unchanged, it rings on {sum(false)} of {len(false)} "
                f"mornings, in {episodes} episodes; halved, within a week in "
                f"{np.isfinite(delays).sum()} of {len(delays)}, after {np.nanmedian(delays):g} "
                "days in the median",
                flush=True,
            )
