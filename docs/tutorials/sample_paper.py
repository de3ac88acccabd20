"""Writes the data of "Check a paper" into the current folder.

It is real: one turbine of La Haute Borne, from ENGIE, under Etalab's Open Licence 2.0.
"""

import pandas as pd

from windcli.core.shipped import DATA_FOLDER

turbines = pd.read_parquet(DATA_FOLDER / "la_haute_borne.parquet")
turbine = turbines[turbines["id"] == "R80711"].set_index("time").sort_index()
month = turbine.loc["2015-01", ["power", "wind_speed"]].dropna().round(2).tz_localize(None)
month.to_csv("turbine.csv")
