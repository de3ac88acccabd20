"""Files in the forms that grid operators and portals publish. The values are invented."""

import io
import json
import zipfile
from datetime import time

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.loading import load_records
from windcli.datasets.offers import read_section, working_sections
from windcli.datasets.settings import DatasetSettings

HOUR = pd.Timedelta(hours=1)


def power_of(record):
    return record.values("power").tolist()


def offers(path, **keys):
    section = {"path": [path], **keys}
    with pytest.raises(InputError) as raised:
        read_section(section)
    found = working_sections(section, raised.value, read_section)
    return [{key: own[key] for key in own if key not in section} for own in found]


def book(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for name, sheet in sheets.items():
            sheet.to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def days_in_rows(first, unused=np.nan):
    """Three days of quarter hours in Chicago, stamped at their ends, and four more columns."""
    starts = pd.date_range(first, pd.Timestamp(first) + 72 * HOUR, freq="15min", tz="US/Central")
    rows = {}
    for number, start in enumerate(starts[:-1], 1):
        end = start.tz_localize(None) + HOUR / 4
        label = f"{end:%H:%M} (DST)" if start.to_pydatetime().fold else f"{end.hour}:{end:%M}"
        rows.setdefault(str(start.date()), {})[label] = number
    extra = [f"{clock} (DST)" for clock in ("01:15", "01:30", "01:45", "02:00")]
    table = pd.DataFrame.from_dict(rows, "index").reindex(columns=[*rows[first], *extra])
    table[extra] = table[extra].fillna(unused)
    return table.rename_axis("Date").reset_index(), starts[1:].tz_convert(None)


@pytest.mark.parametrize("unused", [np.nan, 0])
@pytest.mark.parametrize("first", ["2021-11-06", "2021-03-13"])
def test_a_day_in_a_row_with_columns_for_the_repeated_hour(read, first, unused):
    table, times = days_in_rows(first, unused)
    record = read(table, timezone="America/Chicago")
    assert list(record.frame.index) == list(times)
    assert power_of(record) == list(range(1, len(times) + 1))


def test_such_a_workbook_with_fuels_and_a_summary(read, save):
    table, times = days_in_rows("2021-11-06")
    table.columns = [
        time(*map(int, name.split(":"))) if name[-3] == ":" else name for name in table.columns
    ]
    coal = table.map(lambda cell: cell if isinstance(cell, str) else 2 * cell).assign(Fuel="Coal")
    fuels = pd.concat([coal, table.assign(Fuel="Wind")]).assign(Total=1.5)
    summary = pd.DataFrame({"Energy, GWh": ["Coal", "Wind"], "Jan": [1.5, 2.5], "Feb": [3.5, 4.5]})
    content = book(Summary=summary, Nov=fuels)
    keys = {"timezone": "America/Chicago", "sheet": "all"}
    assert offers(save(content), **keys) == [{"where": {"Fuel": "Wind"}}]
    assert power_of(read(content, where={"Fuel": "Wind"}, **keys)) == [*range(1, len(times) + 1)]


@pytest.mark.parametrize("sentinel", [-99.99, -99.9, -99, -8888, -9999999, 2**31 - 1])
def test_a_sentinel_in_the_power(read, table, sentinel):
    table.loc[10:21, "power"] = sentinel
    assert np.isnan(read(table).values("power")).nonzero()[0].tolist() == [*range(10, 22)]


def test_a_sentinel_in_single_precision_and_a_true_minus_99(read, table):
    table.loc[3, "power"] = -99.99
    assert np.isnan(read(table.astype({"power": "float32"}).to_parquet()).values("power")[3])
    table.loc[3:6, "power"] = [-99, -104, -87, -120]
    assert read(table).values("power")[3] == -99


@pytest.mark.parametrize(("first", "periods"), [("2023-03-25", 46), ("2023-10-28", 50)])
def test_settlement_periods(read, save, first, periods):
    days = pd.date_range(first, periods=3).strftime("%d-%b-%Y")
    rows = [(d, n + 1) for d, size in zip(days, (48, periods, 9), strict=True) for n in range(size)]
    table = pd.DataFrame(rows, columns=["SETTLEMENT_DATE", "SETTLEMENT_PERIOD"])
    table["WIND_GENERATION"] = range(len(table))
    record = read(table, timezone="Europe/London")
    assert power_of(record) == list(range(len(table)))
    assert record.frame.index[0] == pd.Timestamp(first, tz="Europe/London").tz_convert(None)
    assert offers(save(table))[0] == {"timezone": "Europe/London"}
    assert read(table[:20]).step == HOUR / 2


@pytest.mark.parametrize("forecast", [np.nan, 7.5])
def test_rows_between_the_powers_steps(read, table, assert_same, forecast):
    between = pd.DataFrame({"time": table["time"] + HOUR / 2, "Prévision J": forecast})
    content = pd.concat([table, between]).sort_values("time")
    record = read(content)
    assert_same(record)
    assert read(content[:4], step="1h").step == HOUR
    assert read(content, step="30min").step == HOUR / 2


PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n50,10,9,"


@pytest.mark.parametrize(
    ("title", "name", "hours"),
    [
        (PLACE + "0,GMT,GMT\n\n", "time", 0),
        (PLACE + "7200,Europe/Berlin,GMT+2\n\n", "time", 2),
        ("# Time zone: UTC\n", "time", 0),
        ("Timezone,UTC-05:00\n", "time", -5),
        ("Time zone,Asia/Tokyo\n", "time", 9),
        ("All times are in UTC\n", "time", 0),
        ("", "time (UTC)", 0),
    ],
)
@pytest.mark.parametrize("offsets", [False, True])
def test_a_zone_that_the_weather_file_states(read, save, title, name, hours, offsets):
    utc = pd.date_range("2021-10-30", periods=72, freq="h")
    local = utc.tz_localize("UTC").tz_convert("Europe/Berlin")
    weather = pd.DataFrame({name: utc + hours * HOUR, "wind_speed_100m (km/h)": range(72)})
    power = pd.DataFrame(
        {"time": local if offsets else local.tz_localize(None), "power": range(72)}
    )
    path = save(title + weather.to_csv(index=False))
    record = read(power, weather=path, timezone=None if offsets else "Europe/Berlin")
    assert record.values("wind_speed_100m (km/h)").tolist() == power_of(record) == [*range(72)]


def test_a_zone_that_the_power_file_states(read, save, table, assert_same):
    content = "# Time zone: UTC\n" + table.to_csv(index=False)
    assert read(content).timezone is None
    assert_same(read(content, timezone="Asia/Tokyo"))
    weather = pd.DataFrame({"time": table["time"].dt.tz_localize("UTC"), "nwp": table["power"]})
    record = read(content, weather=save(weather))
    assert record.values("nwp").tolist() == power_of(record)
    assert load_records(record.read_with)[""].checksum == record.checksum


@pytest.mark.parametrize("seconds", [[-20], [20], [-20, -45, 15, -700, 431, 1290, -1503, 977]])
def test_extra_readings_lose_to_the_regular_ones(read, table, assert_same, seconds):
    extra = table[5 :: 72 // len(seconds)][: len(seconds)].assign(power=111.0)
    extra["time"] += pd.to_timedelta(seconds, "s")
    assert_same(read(pd.concat([table, extra]).sort_values("time")))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    ("separator", "cell"), [(",", "|"), (",", "a|b"), (",", "on;1"), (";", "|"), ("|", "a;b")]
)
def test_another_separator_in_a_cell_of_every_row(
    read, table, assert_same, separator, cell, header
):
    table.insert(2, "state", cell)
    assert_same(read(table.to_csv(index=False, sep=separator, header=header), power="2"))


def daily_report(day, tabs="\t", lead=""):
    lines = [f"{day}{tabs}\tRenewables (MW)", lead + tabs.join(["Hour", "BIOMASS", "WIND TOTAL"])]
    lines += [lead + tabs.join(map(str, (hour, 200, 500 + hour))) for hour in range(1, 25)]
    lines += ["", "\t\tAll production (MW)"]
    lines += [lead + tabs.join(["Hour", "NUCLEAR", "IMPORTS", *["HYDRO"] * len(lead)])]
    lines += [
        lead + tabs.join(map(str, (h, 2200, 7000 + h, *[5] * len(lead)))) for h in range(1, 25)
    ]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("form", [("\t", ""), ("\t\t", "\t")])
def test_a_second_table_and_the_date_in_the_title(read, form):
    record = read(daily_report("04/15/2021", *form), power="WIND TOTAL")
    assert (record.label(0), power_of(record)) == ("2021-04-15 01:00", [*range(501, 525)])
    assert power_of(read(daily_report("04/15/2021", *form), power="IMPORTS"))[0] == 7001
    days = "".join(daily_report(f"04/{day}/2021", *form) for day in range(13, 21))
    assert power_of(read(days)) == [*range(501, 525)] * 8


@pytest.mark.parametrize("rows", [8, 200, 400])
@pytest.mark.parametrize("order", [1, -1])
def test_another_table_above_or_below(read, table, assert_same, rows, order):
    times = pd.date_range("2021-03-04", periods=rows, freq="D")
    other = pd.DataFrame({"Day": times, "Price": 40.5, "Stops": 2, "Hours": 7})
    parts = [part.to_csv(index=False) for part in (table, other)]
    assert_same(read("\n".join(parts[::order])))


def test_joined_files_with_their_columns_in_another_order(read, table, assert_same):
    later = table[30:][["time", "wind_speed", "power"]]
    assert_same(read(table[:30].to_csv(index=False) + later.to_csv(index=False)))
    lines = table.to_csv(index=False).splitlines()
    assert_same(read("\n".join([*lines[:30], "logger,was,restarted", *lines[30:]])))


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("Fuel Category", ["Nuclear", "Wind", "Hydro"]),
        ("Art", ["Photovoltaik", "Wind Onshore", "Erdgas"]),
        ("tag", ["wind_speed", "active_power", "temperature"]),
    ],
)
def test_different_things_are_not_summed(read, save, table, assert_same, column, labels):
    table = table[["time", "power"]]
    rows = [table.assign(**{column: label}, power=5.5) for label in labels]
    rows[1]["power"] = table["power"]
    content = pd.concat(rows).rename(columns={"power": "Gen MW"})
    assert offers(save(content), id=column) == [{"series": labels[1]}]
    assert offers(save(content)) == [{"where": {column: labels[1]}}]
    assert_same(read(content, where={column: labels[1]}))
    assert "different things" in read(content, id=column, series="total").doubts[0]


def test_farms_with_fuels_in_their_names_are_summed(read, table):
    farms = pd.concat(
        table.assign(farm=name) for name in ("Coal Clough", "Windy Hill", "Black Law")
    )
    assert power_of(read(farms)) == pytest.approx(3 * table["power"])


@pytest.mark.parametrize(
    ("power", "decoy"),
    [
        ("風力発電実績", "風力出力制御量"),
        ("風力実績", "風力抑制量"),
        ("風力発電実績", "太陽光発電実績"),
        ("风电发电量", "弃风功率"),
        ("풍력 발전량", "풍력 출력제어량"),
        ("Wind Einspeisung", "Wind Leistung abgeregelt"),
        ("Geração eólica", "Potência de restrição eólica"),
    ],
)
def test_curtailment_is_not_the_power(read, table, assert_same, power, decoy):
    renamed = table.rename(columns={"power": power, "wind_speed": decoy})
    assert_same(read(renamed[["time", decoy, power]]))


@pytest.mark.parametrize("hubs", [["NORTH", "SOUTH"], [*"ABCDEFGHI", "SOUTH"]])
def test_two_columns_key_a_series(read, save, table, assert_same, hubs):
    pairs = [(hub, fuel) for hub in hubs for fuel in ("Solar", "Wind")]
    content = pd.concat(
        table[["time"]].assign(HUB=hub, TYPE=fuel, MW=table["power"] + (len(pairs) - n), GROUP=n)
        for n, (hub, fuel) in enumerate(pairs, 1)
    )
    wind = {"where": {"TYPE": "Wind"}, "id": "HUB"}
    assert offers(save(content)) == [wind, wind | {"series": "each"}]
    assert_same(read(content, id=["HUB", "TYPE"], series="SOUTH/Wind"))


def test_a_date_with_many_leads_is_the_time_of_issue(read, save, table):
    runs = [(f"20210304{h:02}", lead, h + lead / 100) for h in (0, 12) for lead in range(1, 25)]
    record = read(table, weather=save(pd.DataFrame(runs, columns=["date", "hors", "ws"])))
    assert record.at_target("ws", np.array([11, 12]), np.array([20, 20])).tolist() == [0.2, 12.08]


def as_records(table):
    return json.loads(table.to_json(orient="records", date_format="iso"))


@pytest.mark.parametrize(
    "write",
    [
        lambda t: json.dumps(
            {"total": 72, "fields": [{"id": "a"}], "records": as_records(t)[::-1]}
        ),
        lambda t: json.dumps({"response": {"data": as_records(t.astype(str))}}, indent=1),
        lambda t: json.dumps(
            [{"at": r["time"], "values": {"power": r["power"]}} for r in as_records(t)]
        ),
        lambda t: json.dumps([{"name": "Farm", "points": as_records(t)}]),
        lambda t: json.dumps(
            {"units": {"power": "kW"}, "hourly": t.astype({"time": str}).to_dict("list")}
        ),
        lambda t: json.dumps(
            {"series": [[int(a.timestamp() * 1000), b] for a, b, _ in t.to_numpy()]}
        ),
        lambda t: t.to_json(orient="records", lines=True, date_format="iso"),
        lambda t: t.to_json(date_format="iso"),
        lambda t: t.set_index("time").to_json(orient="index", date_format="iso"),
        lambda t: t.set_index("time").to_json(orient="split", date_format="iso"),
        lambda t: t.to_json(orient="table"),
    ],
)
def test_json(read, table, assert_same, write):
    assert_same(read(write(table)))


def test_json_weather_states_its_zone(read, save, table):
    hourly = {"time": table["time"].astype(str).tolist(), "ws": list(range(72))}
    weather = save(json.dumps({"utc_offset_seconds": 0, "timezone": "GMT", "hourly": hourly}))
    assert read(table, weather=weather, timezone="UTC-2").values("ws")[0] == 2


def test_status_logs_in_an_archive_are_passed_over(read, read_panel, table, assert_same):
    log = "# Log\nTimestamp start,Timestamp end,Status,Code,Message\n"
    stops = "2021-03-04 00:12:00,2021-03-04 00:40:11,Stop,100,Low wind\n" * 200
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for number in (1, 2):
            title = f"# Turbine: Hill {number}\n# Turbine type: X\n# Time zone: UTC\n# "
            rows = table.assign(power=table["power"] * number).to_csv(index=False)
            archive.writestr(f"Turbine_Data_{number}.csv", title + rows)
            archive.writestr(f"Status_{number}.csv", log + stops * (number - 1))
    record = read(content.getvalue(), series="1")
    assert_same(record)
    assert list(read_panel(content.getvalue(), series="1").sites) == ["Hill 1", "Hill 2"]
    assert any("passed over" in note and "Status_2.csv" in note for note in record.notes)
    assert_same(read(content.getvalue(), id="file", series="Turbine_Data_1"))


@pytest.mark.parametrize("zone", [None, "America/Chicago"])
@pytest.mark.parametrize("whole", [24, 2400])
def test_later_rows_that_lost_their_hour(read, whole, zone):
    times = pd.date_range(end="2016-09-02 23:00", periods=whole + 48, freq="h")
    texts = [*times[:whole].strftime("%m/%d/%y %I:%M %p"), *times[whole:].strftime("%m/%d/%Y")]
    content = pd.DataFrame({"n": times.hour, "MKTHOUR": texts, "MWh": range(len(times))})
    with pytest.raises(InputError, match=f"the stamps have no hour from line {whole + 2} on"):
        read(content, timezone=zone)


def test_one_series_over_two_sheets(read, save, table, assert_same):
    content = book(Jan=table[:40], Feb=table[40:])
    assert offers(save(content))[0] == {"sheet": "all"}
    assert_same(read(content, sheet="all"))
    assert_same(read(content, sheet=["Jan", "Feb"]))


def test_a_lock_file_is_no_data(save, table, assert_same, tmp_path):
    paths = [save(b"\x05Maria" + b" " * 160, "~$farm.xlsx"), save(book(a=table), "farm.xlsx")]
    for path in (paths, str(tmp_path / "*.xlsx")):
        assert_same(load_records(DatasetSettings(path=path))[""])


def annotated(table, field, number):
    head = (
        "#group,false,false,true,true,false,false,true,true\n"
        "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,"
        "string\n#default,_result,,,,,,,\n,result,table,_start,_stop,_time,_value,_field,_measurement"
    )
    span = "2021-03-01T00:00:00Z,2021-04-01T00:00:00Z"
    pairs = zip(table["time"], table[field], strict=True)
    return "\r\n".join(
        [head, *(f",,{number},{span},{t:%FT%TZ},{v},{field},scada" for t, v in pairs)]
    )


def test_an_annotated_csv(read, save, table, assert_same):
    assert_same(read(annotated(table, "power", 0)))
    both = annotated(table, "wind_speed", 0) + "\r\n\r\n" + annotated(table, "power", 1)
    assert offers(save(both)) == [{"where": {"_field": "power"}}]
    assert_same(read(both, where={"_field": "power"}))


def test_a_repeated_stamp_keeps_the_row_with_a_value(read, table, assert_same):
    assert_same(read(pd.concat([table[:9].assign(power=np.nan), table])))


def test_tabs_that_line_the_columns_up(read):
    lines = [
        "04/15/21\t\t\tRenewables (MW)",
        "\tHour\t\tBIOGAS\t\tSMALL HYDRO\tWIND TOTAL\tSOLAR PV",
    ]
    lines += [f"\t{hour}\t\t190\t\t170\t\t{1500 + hour}\t\t0" for hour in range(1, 25)]
    assert power_of(read("\n".join(lines), power="WIND TOTAL")) == [*range(1501, 1525)]


@pytest.mark.parametrize(
    ("titles", "keys"),
    [
        (["Turbine: North", "Turbine: South"], {"series": "North"}),
        (["Wind (MW)", "Solar (MW)"], {"where": {"title": "Wind (MW)"}}),
    ],
)
def test_tables_that_only_their_titles_tell_apart(read, table, assert_same, titles, keys):
    parts = zip(titles, (table, table.assign(power=1.5)), strict=True)
    assert_same(read("\n".join(f"{title}\n{t.to_csv(index=False)}" for title, t in parts), **keys))


def test_a_summary_below_and_columns_of_other_fuels(read, table, assert_same):
    assert_same(read(table.to_csv(index=False) + "\nSummary\nMean,Max\n3.5,29.5\n"))
    with pytest.raises(InputError, match="different things"):
        read(table.set_axis(["time", "Wind", "Solar"], axis=1), power="*")


def test_json_with_named_lists(read, table, assert_same):
    kinds = [{"name": "Wind onshore", "data": table["power"].tolist()}]
    seconds = (table["time"].astype("int64") // 10**6).tolist()
    assert_same(read(json.dumps({"unix_seconds": seconds, "production_types": kinds})))


def test_a_power_curve_above_the_data_and_a_zone_that_says_too_little(read, table, assert_same):
    curve = "Speed,power\n" + "".join(f"{speed},{speed**3}\n" for speed in range(3, 13))
    record = read(f"{curve}\nTime zone: EST\n{table.to_csv(index=False)}", power="power")
    assert_same(record)
    assert any("'EST' in the title is not applied" in note for note in record.notes)
