"""The log of `predict` keeps what was issued."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.workflows.live import log_text
from windcli.workflows.live.log import add_to_log

NINE = pd.Timestamp("2021-03-20 09:00", tz="Europe/Paris")
HOUR = pd.Timedelta("1h")


def read(name="log.csv"):
    return pd.read_csv(name, parse_dates=["origin", "time"])


def rows(origin, **changes):
    header = "case,method,repeat,horizon,origin,time,forecast,capacity,model_id,fit_id"
    table = pd.read_csv(io.StringIO(f"{header}\nall,a,1,1,{origin},9,1.5,2.5,m,f"))
    return table.assign(**changes)


def test_the_same_origin_replaces_its_rows_and_leaves_the_rest_as_text(fitted, morning):
    fitted()
    morning("--log", "log.csv", time=NINE - 24 * HOUR)
    before = Path("log.csv").read_text()
    morning("--log", "log.csv", late=2)
    assert "in place of 24" in morning("--log", "log.csv").stderr
    assert Path("log.csv").read_text().startswith(before)
    assert len(read()) == 48


def test_a_log_is_safe_from_other_models_and_slips(fitted, morning):
    fitted()
    morning("--log", "log.csv")
    before = Path("log.csv").read_bytes()
    assert "--out would replace it" in morning("--out", "log.csv").stderr
    assert "no log of forecasts" in morning("--log", "farm.csv").stderr
    fitted(model="power_curve")
    assert "another model with the label 'main'" in morning("--log", "log.csv").stderr
    assert Path("log.csv").read_bytes() == before
    fitted(model="power_curve", label="curve", quantiles=[0.5])
    morning("--log", "log.csv")
    assert read()["method"].value_counts().to_dict() == {"main": 24, "curve": 24}


@pytest.mark.parametrize(
    "form",
    [
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-8-sig"},
        {"sep": ",", "encoding": "gbk"},
        {"sep": ",", "decimal": ","},
    ],
)
def test_a_log_that_a_spreadsheet_saved_goes_on_in_its_form(cli, fitted, morning, form):
    fitted()
    for days in (2, 1):
        morning("--log", "log.csv", time=NINE - days * 24 * HOUR)
    old = read().assign(comment="für")
    old.to_csv("log.csv", index=False, lineterminator="\r\n", date_format="%FT%TZ", **form)
    with Path("log.csv").open("ab") as file:
        file.write(form["sep"].encode() * 5 + b"\r\n")
    assert "in place of 24" in morning("--log", "log.csv", time=NINE - 24 * HOUR).stderr
    new = pd.read_csv("log.csv", **form)
    np.testing.assert_allclose(new["forecast"], old["forecast"])
    assert list(new["comment"].dropna()) == ["für"] * 24
    scored = cli("score", "log.csv", "--actuals", "farm.csv", "--json", "--no-plots")
    assert scored.exit_code == 0, scored.output
    assert json.loads(scored.stdout)["summary"][0]["n"] == 48


def test_a_log_with_a_spreadsheets_dates_is_left_alone(fitted, morning):
    fitted()
    morning("--log", "log.csv")
    read().to_csv("log.csv", index=False, date_format="%d/%m/%Y %H:%M")
    before = Path("log.csv").read_bytes()
    assert "A spreadsheet may have changed it" in morning("--log", "log.csv").stderr
    assert Path("log.csv").read_bytes() == before


def test_a_replaced_forecast_is_kept_beside_the_log(fitted, morning):
    fitted()
    morning("--log", "log.csv", weather_late=12)
    first = read()
    morning("--log", "log.csv")
    assert "already holds" in morning("--log", "log.csv").stderr
    pd.testing.assert_frame_equal(read("log.replaced.csv"), first)
    assert len(read()) == 24
    assert not np.allclose(read()["forecast"], first["forecast"])


def test_neither_hindsight_nor_a_part_replaces_an_issued_forecast(cli, fitted, morning):
    config = fitted()
    morning("--log", "log.csv")
    issued = Path("log.csv").read_bytes()
    assert "The new one has fewer rows" in morning("--log", "log.csv", weather_late=24).stderr
    cli("fit", config, "--all", "--out", "farm.model", "--jobs", 1)
    assert "The new one looks ahead" in morning("--log", "log.csv").stderr
    assert Path("log.csv").read_bytes() == issued
    assert len(read("log.replaced.csv")) == 14 + 24


@pytest.mark.parametrize("capacity", [None, 2000])
@pytest.mark.parametrize("days_later", [0, 1])
def test_another_farm_is_refused_and_a_refit_is_not(
    fitted, morning, wind_park, capacity, days_later
):
    later = NINE + days_later * 24 * HOUR
    fitted(dataset={"capacity": capacity})
    morning("--log", "log.csv")
    fitted(dataset={"capacity": capacity}, split={"test_start": "2021-03-19"})
    assert morning("--log", "log.csv", time=later).exit_code == 0
    before = Path("log.csv").read_bytes()
    wind_park[0]["power"] = 0.8 * np.roll(wind_park[0]["power"], 3)
    fitted(dataset={"capacity": capacity})
    refused = morning("--log", "log.csv", time=later)
    assert refused.exit_code == 2
    assert "another farm's forecasts" in refused.stderr
    assert Path("log.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("01,a", "1,a", "has '1' where this model has '01'"), ("0.9", "90%", "no plain number")],
)
def test_what_a_spreadsheet_changed_is_refused_before_writing(tmp_path, old, new, message):
    log = tmp_path / "log.csv"
    add_to_log(rows(1, case="01", level=0.9), {}, log)
    log.write_text(changed := log.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        add_to_log(rows(2, case="01", level=0.9), {}, log)
    assert log.read_text() == changed


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_new_columns_and_replacing_leave_odd_cells_as_they_are(tmp_path, newline):
    log, remark = tmp_path / "log.csv", 'two\nlines, "quoted"'
    old = pd.concat([rows(1, remark=remark), rows(11, remark=remark), rows(2, remark=remark)])
    log.write_bytes(old.to_csv(index=False, lineterminator=newline).strip().encode())
    add_to_log(rows(3), {}, log)
    add_to_log(rows(1, forecast=2.0, bid=1.0), {}, log)
    found = pd.read_csv(log, keep_default_na=False)
    assert list(found["origin"]) == [11, 2, 3, 1]
    assert list(found["remark"]) == [remark, remark, "", ""]
    assert list(found["bid"]) == ["", "", "", "1.0"]


WRITER = f"""
import os, sys, pathlib, pandas as pd
from windcli.workflows.live import log_text
from windcli.workflows.live.log import add_to_log
table = pd.DataFrame({rows(0).to_dict("list")})
log = pathlib.Path(sys.argv[2])
"""


def test_a_killed_writer_leaves_the_log_whole_and_the_next_tidies_up(tmp_path):
    log = tmp_path / "log.csv"
    add_to_log(rows(1), {}, log)
    before = log.read_bytes()
    script = WRITER + "os.fsync = lambda file: os._exit(9)\nadd_to_log(table, {}, log)"
    assert subprocess.run([sys.executable, "-c", script, "a", log]).returncode == 9
    assert log.read_bytes() == before
    assert list(tmp_path.glob(".*.part"))
    add_to_log(rows(2), {}, log)
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_two_writers_lose_no_row(tmp_path):
    script = WRITER + (
        "print(flush=True), input()\n"
        "for origin in range(40):\n"
        "    add_to_log(table.assign(method=sys.argv[1], origin=origin), {}, log)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    log = tmp_path / "log.csv"
    writers = [subprocess.Popen([sys.executable, "-c", script, n, log], **pipes) for n in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
    for writer in writers:
        writer.communicate()
    assert pd.read_csv(log)["method"].value_counts().to_dict() == {"a": 40, "b": 40}


def test_the_alarm_rings_within_a_week_of_a_halving_and_not_before(fitted, morning):
    fitted(model="power_curve")
    halved_from = NINE + 8 * 24 * HOUR

    def halved(scada, weather):
        power = scada["power"].mask(scada["time"] >= halved_from, scada["power"] / 2)
        return scada.assign(power=power), weather

    days = (NINE + pd.DateOffset(days=day) for day in range(16))
    rings = ["Alarm" in morning("--log", "log.csv", time=t, change=halved).stderr for t in days]
    assert not any(rings[:9])
    assert rings[-1]


def test_a_long_log_is_checked_and_replaced_in_its_middle_too(tmp_path, monkeypatch):
    def at(day, **changes):
        return rows(day, time=day, **{"model_id": "m12345678"} | changes)

    monkeypatch.setattr(log_text, "_BLOCK_BYTES", 500)
    log, days = tmp_path / "log.csv", pd.date_range("2020-01-01", periods=200, freq="3D")
    table = at(days[0]).loc[[0] * len(days)].assign(origin=days, time=days)
    table.iloc[50, [1, 8]] = "b", "m87654321"
    table.to_csv(log, index=False, date_format="%F %T")
    add_to_log(at(days[120], forecast=2.0), {}, log)
    assert read(log).set_index("origin")["forecast"].sum() == 199 * 1.5 + 2
    with pytest.raises(InputError, match="another model with the label 'b'"):
        add_to_log(at(days[-1], method="b"), {}, log)
    lines = log.read_text().splitlines()
    lines[90] = "cut,short"
    log.write_text("\n".join(lines))
    with pytest.raises(InputError, match="row 91 has 2 cells"):
        add_to_log(at(days[-1]), {}, log)
