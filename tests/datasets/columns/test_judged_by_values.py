"""Files in which a column's name alone would mislead."""

import json

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.core.errors import InputError
from windcli.datasets.findings import AmbiguousFileError


@pytest.mark.parametrize(("plant", "fuel"), [("plant", "fuel"), ("powerplant", "motivepower")])
def test_plants_of_several_fuels_are_not_summed(read, table, plant, fuel):
    fuels = {"Alpha": "Water", "Bravo": "Oil", "Charlie": "Wind", "Delta": "Wind"}
    parts = [
        pd.DataFrame({"time": table["time"], plant: name, fuel: kind, "mwh": table["power"]})
        for name, kind in fuels.items()
    ]
    with pytest.raises(AmbiguousFileError) as raised:
        read(pd.concat(parts))
    assert raised.value.choices == [{"where": {fuel: "Wind"}}]
    found = read(pd.concat(parts), where={fuel: "Wind"}).values("power")
    np.testing.assert_allclose(found, 2 * table["power"])


def test_a_nearly_empty_column_is_not_the_power(read, table, assert_same):
    sparse = table["power"].where(table.index < 3) + 7
    assert_same(
        read(pd.DataFrame({"time": table["time"], "Bid": sparse, "Realtime": table["power"]}))
    )
    with pytest.raises(AmbiguousFileError, match="'output', 'Wind power bid'"):
        read(
            pd.DataFrame(
                {"time": table["time"], "Wind power bid": sparse, "output": table["power"]}
            )
        )


@pytest.mark.parametrize("order", ["%d;%m;%Y;%H;%M", "%m;%d;%Y;%H;%M"])
def test_a_time_in_five_columns_with_the_year_third(read, table, assert_same, order):
    lines = table["time"].dt.strftime(order) + ";" + table["power"].astype(str)
    assert_same(read("\n".join(lines), power="6", time=list("12345")))


def test_days_as_columns_are_named(read):
    lines = ["Wind report", "Date,Hour Ending,05/13/2022,05/14/2022,05/15/2022"]
    lines += [f",{hour},{600 + hour},{700 - hour},810" for hour in range(1, 25)]
    with pytest.raises(InputError, match="a column for each day"):
        read("\n".join(lines))


@pytest.mark.parametrize("form", ["null({})", "/**/ jQuery_1.done({});\n"])
def test_json_inside_a_call(read, table, assert_same, form):
    rows = table.astype({"time": str}).to_dict("records")
    assert_same(read(form.format(json.dumps({"rows": rows}))))


@pytest.mark.parametrize("later_hours", [0, 6])
def test_two_providers_in_one_list_are_refused(read, save, wind_park, later_hours):
    power, runs = wind_park
    other = runs.assign(wind_speed_100m=runs["wind_speed_100m"] + 1)
    other["issued"] -= pd.Timedelta(hours=later_hours)
    with pytest.raises(InputError, match=r"would be mixed. Make each a source with a name"):
        read(power, weather=[save(runs), save(other)])
    halves = [save(runs[:5000]), save(runs[4000:])]
    assert read(power, weather=halves).checksum == read(power, weather=save(runs)).checksum


def test_cleaning_does_not_judge_the_power_by_a_forecast_wind(day_ahead):
    results = windcli.run(day_ahead(dataset={"clean": "all"}), jobs=1)
    assert set(results.flags["rule"]) <= {"", "stuck", "out_of_range"}
    assert any("Cleaning skips stoppage" in note for note in results.info["notes"])


def test_a_stray_stamp_moves_no_origin(write_config, farm):
    stray = pd.concat([farm, farm.tail(1).assign(time=pd.Timestamp("2023-01-10"))])
    model = windcli.fit(write_config(stray, split={"test": 0.2}), jobs=1)
    assert model.predict(stray)["origin"].tolist() == [farm["time"].iloc[-1]]
