"""Writes the files of "Tomorrow's forecast for your farm" into the current folder.

The power is real: La Haute Borne, from ENGIE, under Etalab's Open Licence 2.0. The weather runs and
the vendor's forecasts are made up, by adding noise to what happened.
"""

import numpy as np
import pandas as pd

from windcli.core.shipped import DATA_FOLDER

START, TODAY, END = pd.to_datetime(["2015-04-01", "2015-10-01", "2015-10-06"], utc=True)
HOURS_AHEAD = 48
rng = np.random.default_rng(1)


def export(turbines: pd.DataFrame, name: str) -> None:
    """As a French logger would write it: local time, semicolons and decimal commas."""
    local = turbines["time"].dt.tz_convert("Europe/Paris").dt.strftime("%d/%m/%Y %H:%M")
    columns = {"Turbine": turbines["id"], "Date": local, "Power (kW)": turbines["power"]}
    pd.DataFrame(columns).to_csv(name, sep=";", decimal=",", index=False)


def weather_runs(wind: pd.Series) -> pd.DataFrame:
    """Two runs a day, each with an error that drifts as it looks further ahead."""
    runs = []
    for issued in pd.date_range(START + pd.Timedelta("6h"), END, freq="12h"):
        times = pd.date_range(issued, periods=HOURS_AHEAD + 1, freq="h")
        speed = (wind[times] + rng.normal(0, 0.2, len(times)).cumsum()).clip(lower=0).round(1)
        runs.append(pd.DataFrame({"issued": issued, "time": times, "wind_speed_100m": speed}))
    return pd.concat(runs)


def vendor_forecasts(power: pd.Series) -> pd.DataFrame:
    """Each day's hours, issued at 09:00 on the day before."""
    hourly = power.resample("h").mean()[TODAY:END]
    local = hourly.index.tz_convert("Europe/Paris")
    guess = hourly.rolling(6, center=True, min_periods=1).mean() + rng.normal(0, 900, len(hourly))
    origins = local.normalize() - pd.Timedelta("15h")
    return pd.DataFrame({"origin": origins, "time": local, "vendor": guess.clip(0).round().array})


turbines = pd.read_parquet(DATA_FOLDER / "la_haute_borne.parquet")
turbines = turbines[turbines["time"].between(START, END)].sort_values(["time", "id"])
era5 = pd.read_parquet(DATA_FOLDER / "la_haute_borne_era5.parquet").set_index("time")

export(turbines[turbines["time"] < TODAY], "scada.csv")
export(turbines[turbines["time"] >= TODAY - pd.Timedelta("14D")], "latest.csv")
weather_runs(era5["era5_wind_speed"]).to_csv("weather.csv", index=False)
vendor_forecasts(turbines.groupby("time")["power"].sum()).to_csv("vendor.csv", index=False)
