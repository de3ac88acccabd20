"""One signal gives the same periods, forecasts and scores, however its file is stamped."""

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.datasets.record import take
from windcli.forecasting.known import KnownSeries

ZONE = "Europe/Berlin"
SCHEDULES = {
    "next_day": {"schedule": {"at": "09:00", "target": "next_day", "delay": "2h"}},
    "horizons": {"schedule": {"at": "09:00"}, "horizons": [1, 3]},
    "every_row": {"horizons": [2]},
}


def signal(first_day, step):
    """Return each period's start and power, and runs of the wind at instants."""
    rng = np.random.default_rng(0)
    start = pd.Timestamp(first_day, tz=ZONE).tz_convert("UTC")
    starts = pd.date_range(start, start + pd.Timedelta("24D"), freq=step, inclusive="left")
    hours = pd.date_range(start, periods=27 * 24, freq="h")
    wind = pd.Series(8 + rng.normal(size=len(hours)).cumsum() % 6, hours)
    power = 100 * wind.reindex(starts, method="ffill") + rng.normal(0, 20, len(starts))
    runs = [
        pd.DataFrame(
            {"issued": hours[at], "time": hours[at : at + 60], "ws": wind[at : at + 60].array}
        )
        for at in range(0, 24 * 24, 8)
    ]
    return power.round(1), pd.concat(runs)


def spellings(power, step):
    starts = power.index.tz_convert(ZONE)
    ends, form = starts + pd.Timedelta(step), "%d.%m.%Y %H:%M"
    times = {
        "startTime": starts.strftime("%Y-%m-%dT%H:%M%z"),
        "interval end": ends.strftime(form),
        "MTU": starts.strftime(form) + " - " + ends.strftime(form),
    }
    return [pd.DataFrame({name: own, "power": power.array}) for name, own in times.items()]


@pytest.mark.parametrize(
    ("first_day", "step", "resample", "schedule"),
    [
        ("2022-03-07", "1h", None, "next_day"),
        ("2022-10-10", "15min", None, "next_day"),
        ("2022-10-10", "10min", "15min", "next_day"),
        ("2022-03-07", "30min", "1h", "horizons"),
        ("2022-10-10", "30min", None, "every_row"),
    ],
)
def test_every_spelling_gives_the_same_forecasts(first_day, step, resample, schedule):
    power, runs = signal(first_day, step)
    config = SCHEDULES[schedule] | {
        "dataset": {"timezone": ZONE, "resample": resample, "capacity": 2000},
        "split": {"test": "7d"},
        "model": "elm",
        "label": "elm",
        "inputs": {"future": ["ws"]},
    }
    tables = spellings(power, step)
    first, *others = (windcli.run(config, table, runs, jobs=1) for table in tables)
    for other in others:
        found, right = (each.forecasts.drop(columns="time") for each in (other, first))
        pd.testing.assert_frame_equal(found, right, rtol=1e-6)
        pd.testing.assert_frame_equal(other.significance, first.significance, rtol=1e-5)
    rows = first.forecasts
    assert (rows["period_start"] >= rows["origin"]).all()
    perfect = rows.assign(method="perfect", forecast=rows["actual"])[rows["method"] == "elm"]
    for table in tables:
        flags = {"timezone": ZONE, "resample": resample, "jobs": 1}
        scores = windcli.score(perfect.drop(columns="actual"), table, **flags).summary
        assert scores["rmse"][scores["method"] == "perfect"].max() < 1e-9
    if schedule == "next_day":
        days = rows[rows["method"] == "elm"].groupby("origin")
        starts, ends = days["period_start"].min(), days["period_end"].max()
        assert set(starts.dt.tz_convert(ZONE).dt.strftime("%H:%M")) == {"00:00"}
        assert len(set((ends - starts)[:-1])) == 2


@pytest.mark.parametrize("schedule", ["next_day", "every_row"])
def test_a_row_that_starts_at_the_origin_is_not_known(schedule):
    power, _ = signal("2022-03-07", "1h")
    table = spellings(power, "1h")[0]
    config = SCHEDULES[schedule] | {"dataset": {"timezone": ZONE}, "model": "persistence"}
    found = windcli.fit(config, table, jobs=1).predict(table, origin="2022-03-28 09:00")
    newest = "2022-03-28 06:00+02:00" if schedule == "next_day" else "2022-03-28 08:00+02:00"
    assert set(found["forecast"]) == {power[pd.Timestamp(newest)]}
    assert set(found["origin"]) == {pd.Timestamp("2022-03-28 09:00+02:00")}
    assert found["period_start"].equals(found["time"])


def test_audit_catches_a_use_of_the_unfinished_period(monkeypatch):
    def by_stamp(self, column, origins):
        return take(self.record.held(column), origins + self.record.rows_to_end)

    power, _ = signal("2022-03-07", "1h")
    config = SCHEDULES["horizons"] | {"dataset": {"timezone": ZONE}, "model": "linear"}
    starts, ends, _ = spellings(power, "1h")
    assert windcli.audit(config, starts, jobs=1).passed
    monkeypatch.setattr(KnownSeries, "at_origins", by_stamp)
    assert windcli.audit(config, ends, jobs=1).passed
    assert not windcli.audit(config, starts, jobs=1).passed


def test_a_schedule_says_what_it_assumes(day_ahead):
    for stamps, assumed in ((None, True), ("end", False)):
        notes = windcli.run(day_ahead(dataset={"stamps": stamps}), jobs=1).info["notes"]
        assert any("Set dataset.stamps" in note for note in notes) == assumed
