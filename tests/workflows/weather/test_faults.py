import json
import logging
import socket
from pathlib import Path

import pandas as pd
import pytest

from windcli import InputError
from windcli.workflows.weather import service
from windcli.workflows.weather.replies import VARIABLES

KEY = "s3cr3t-key"
SECOND_RUN = "2025-03-01T06:00"
STREAM_FAILURE = b"Unexpected error while streaming data: "


def refusing(status, reason):
    return lambda handler: handler.refuse(status, reason)


def breaking_off(cause=b"timeoutReached", keep=900, hang_up=True):
    def fault(handler):
        begun = json.dumps(handler.document()).encode()[:keep]
        handler.send(begun + STREAM_FAILURE + cause, hang_up=hang_up)

    return fault


def changing(change):
    def fault(handler):
        document = handler.document()
        change(document)
        handler.send(document)

    return fault


def setting(section, name, value):
    return changing(lambda document: document[section].update({name: value}))


def blank(document):
    document["hourly"].update({k: [None] * 72 for k in document["hourly"] if k != "time"})


def hours_from(start, step="h"):
    return list(pd.date_range(start, periods=72, freq=step).strftime("%Y-%m-%dT%H:%M"))


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def message(result, code):
    assert result.exit_code == code, result.output
    (line,) = [line for line in result.stderr.splitlines() if line.startswith("Error: ")]
    return line


def runs_held():
    return pd.read_csv("weather.csv")["issued"].nunique()


@pytest.fixture
def before(fetch, server):
    """The files, with the runs of the day before."""
    fetch(start="2025-02-28", end="2025-02-28")
    server.asked()
    return files()


@pytest.mark.parametrize(
    "fault",
    [
        refusing(400, "The requested model run is not available. Model: ecmwf_ifs"),
        breaking_off(b"modelRunUnavailable(model: App.DomainRegistry.ecmwf_ifs)", keep=0),
        changing(blank),
    ],
)
def test_a_recent_run_that_is_not_archived_is_skipped_counted_and_asked_for_next_time(
    fetch, server, clock, fault
):
    clock.now = clock.now.replace(month=3, day=3)
    server.faults[SECOND_RUN] = [fault]
    result = fetch("--json")
    assert json.loads(result.stdout)["not_archived"] == 1
    assert "Skipped 1 run not archived: 2025-03-01 06:00" in result.stderr
    assert (len(server.asked()), runs_held()) == (4, 3)
    fetch()
    assert (server.asked(), runs_held()) == ([SECOND_RUN], 4)


def test_an_old_run_that_is_not_archived_is_remembered(fetch, server):
    server.faults[SECOND_RUN] = refusing(400, "The requested model run is not available.")
    fetch()
    server.asked()
    counts = json.loads(fetch("--json").stdout)
    assert (counts["held"], counts["not_archived"], server.asked()) == (3, 1, [])


def nulls(part, hours):
    def change(document):
        for name in (name for name in VARIABLES if part in name):
            document["hourly"][name][hours] = [None] * len(range(72)[hours])

    return changing(change)


@pytest.mark.parametrize(
    "fault",
    [nulls("wind", slice(72)), nulls("speed_100m", slice(72)), nulls("", slice(20, 30))],
)
def test_a_run_with_gaps_is_counted_and_asked_for_again(fetch, server, fault):
    server.faults[SECOND_RUN] = [fault, nulls("", slice(40, 50))]
    assert "Wind is missing in 1 run: 2025-03-01 06:00" in fetch().stderr
    server.asked()
    fetch()
    assert server.asked() == [SECOND_RUN]
    assert json.loads(fetch("--json").stdout)["incomplete"] == 0
    fetch(out="unbroken.csv")
    assert files()["weather.csv"] == files()["unbroken.csv"]


def test_gaps_that_stay_are_not_asked_for_without_end(fetch, server):
    server.faults[SECOND_RUN] = nulls("wind", slice(72))
    counts = [json.loads(fetch("--json").stdout)["incomplete"] for _ in range(6)]
    assert (counts, server.asked().count(SECOND_RUN)) == ([1] * 6, 4)


def test_the_key_never_reaches_a_proxy(fetch, server, other_server, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", other_server.url)
    assert fetch(api_key=KEY).exit_code == 0
    assert server.requests[0]["headers"]["X-Api-Key"] == KEY
    assert not other_server.requests


def test_without_any_run_nothing_is_written(fetch, server):
    server.faults["all"] = refusing(400, "The requested model run is not available.")
    assert "none of these runs" in message(fetch(), 2)
    assert not files()


@pytest.mark.parametrize(
    "fault",
    [
        breaking_off(),
        breaking_off(hang_up=False),
        breaking_off(keep=None),
        refusing(503, "The service is overloaded"),
        refusing(429, "Minutely API request limit exceeded. Please try again in one minute."),
        refusing(429, "Too many concurrent requests"),
        lambda handler: setattr(handler, "close_connection", True),
    ],
)
def test_a_passing_fault_is_tried_again_and_leaves_no_trace(fetch, server, clock, fault):
    server.faults[SECOND_RUN] = [fault, fault]
    assert fetch().exit_code == 0
    assert server.asked().count(SECOND_RUN) == 3
    assert 1 <= clock.sleeps[0] < clock.sleeps[1]
    fetch(out="unbroken.csv")
    assert files()["weather.csv"] == files()["unbroken.csv"]


def test_a_run_that_always_breaks_off_is_not_stored_and_holds_up_no_other(fetch, server):
    server.faults[SECOND_RUN] = breaking_off()
    assert "06:00 UTC broke off: Unexpected error while streaming" in message(fetch(), 3)
    assert (server.asked().count(SECOND_RUN), runs_held()) == (4, 3)


def test_at_the_daily_limit_it_stops_and_later_goes_on(fetch, server):
    server.faults["2025-03-01T12:00"] = [refusing(429, "Daily API request limit exceeded.")]
    text = message(fetch(), 3)
    assert "Daily" in text
    assert "gains 2 runs" in text
    assert (len(server.asked()), runs_held()) == (3, 2)
    assert fetch().exit_code == 0
    assert (len(server.asked()), runs_held()) == (2, 4)


@pytest.mark.parametrize(
    ("fault", "code", "requests", "words"),
    [
        (lambda handler: handler.send(b" " * 3_000_000), 3, 1, "too large"),
        (refusing(429, "Hourly API request limit exceeded."), 3, 1, "limit is reached"),
        (refusing(429, "Minutely API request limit exceeded."), 3, 4, "Minutely"),
        (lambda handler: handler.send(b"<html>Sign in</html>"), 3, 12, "no whole JSON"),
        (lambda handler: handler.send(b"<html>", 502), 3, 12, "status 502"),
        (lambda handler: handler.send([]), 3, 3, "another form"),
        (refusing(400, "No data is available for this location"), 2, 1, "the coordinates"),
        (refusing(400, "Cannot initialize MultiDomains from \x1b[2J"), 2, 1, r"\x1b[2J"),
        (setting("hourly_units", "wind_speed_100m", "km/h"), 3, 3, "in 'km/h', not in m/s"),
        (setting("hourly", "wind_speed_100m", [1.0]), 3, 3, "lacks a value of wind_speed_100m"),
        (setting("hourly", "wind_speed_100m", ["7"] * 72), 3, 3, "hourly.wind_speed_100m.0"),
        (setting("hourly", "wind_speed_100m", [-999] * 72), 3, 3, "impossible wind_speed_100m"),
        (setting("hourly", "time", hours_from("2025-06-01")), 3, 3, "cannot cover"),
        (setting("hourly", "time", hours_from("2025-02-27")), 3, 3, "cannot cover"),
        (setting("hourly", "time", hours_from("2025-03-02")), 3, 3, "of another run"),
        (setting("hourly", "time", hours_from("2025-03-02", "3h")), 3, 3, "one hour apart"),
        (changing(lambda document: document.update(utc_offset_seconds=3600)), 3, 3, "not in UTC"),
    ],
)
def test_a_lasting_fault_gets_one_message_and_the_file_keeps_what_it_had(
    fetch, server, before, fault, code, requests, words
):
    server.faults["all"] = fault
    assert words in message(fetch(), code)
    assert len(server.asked()) == requests
    assert files() == before


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_no_network(fetch, before, monkeypatch, listening):
    monkeypatch.setattr(service, "_TIMEOUT", 0.02)
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listening:
            dead.listen()
        result = fetch(server=f"http://127.0.0.1:{dead.getsockname()[1]}")
    assert "cannot reach 127.0.0.1" in message(result, 3)
    assert files() == before


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"start": "2024-03-13"}, "begins on 2024-03-14"),
        ({"start": "1.3.2025"}, "Write it as 2025-01-31"),
        ({"end": "2025-02-01"}, "before --start"),
        ({"start": "2025-06-02", "end": None}, "has been issued yet"),
        ({"latitude": 91}, "--latitude: the value should be less than or equal to 90"),
        ({"latitude": "nan"}, "--latitude"),
        ({"longitude": 354.4}, "--longitude"),
        ({"latitude": 48.46}, "another place: --latitude 48.45"),
        ({"model": "icon_eu", "delay": 7}, "other settings: --model ecmwf_ifs"),
        ({"delay": 5}, "--delay 7"),
        ({"delay": 0}, "--delay"),
        ({"model": "era5"}, "looks ahead"),
        ({"model": "a,b"}, "--model"),
        ({"hours": 6}, "ends before a run is known"),
        ({"run_hour": 24}, "from 0 to 23"),
        ({"out": "weather.xlsx"}, ".csv or .parquet"),
        ({"out": "weather.csv/inner.csv"}, "cannot write"),
        ({"server": "127.0.0.1"}, "must be an address"),
        ({"server": None}, "must be an address"),
        ({"api_key": "two\nlines"}, "special character"),
    ],
    ids=str,
)
def test_bad_input_is_refused_before_any_request(fetch, server, before, flags, words):
    assert words in message(fetch(**flags), 2)
    assert not server.requests
    assert files() == before


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("weather.csv", lambda text: "time,power\n2025-01-01,3\n", "is not a table as"),
        ("weather.csv", lambda text: text.replace("Z,", ","), "is not a table as"),
        ("weather.csv", lambda text: text.replace(",0.05,", ",calm,"), "is not a table as"),
        ("weather.csv.json", lambda text: "", "missing or damaged"),
        ("weather.csv.json", lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
    ],
)
def test_a_file_that_is_not_its_own_is_left_alone(fetch, before, name, edit, words):
    Path(name).write_text(edit(Path(name).read_text()))
    edited = files()
    assert words in message(fetch(), 2)
    assert files() == edited


@pytest.mark.parametrize("source", ["flag", "environment"])
def test_the_key_goes_into_one_header_and_nowhere_else(fetch, server, monkeypatch, caplog, source):
    caplog.set_level(logging.DEBUG)
    flags = {"api_key": KEY} if source == "flag" else {}
    if not flags:
        monkeypatch.setenv("OPEN_METEO_API_KEY", f"{KEY}\n")
    server.faults[SECOND_RUN] = refusing(400, f"The API key {KEY} is invalid.")
    result, helped = fetch("--debug", **flags), fetch("--help", **flags)
    assert "professional plan" in result.stderr
    assert [request["headers"]["X-Api-Key"] for request in server.requests] == [KEY, KEY]
    paths = [request["path"] for request in server.requests]
    assert KEY not in str([result.output, helped.output, caplog.text, files(), paths])
    assert runs_held() == 1


def test_a_redirect_is_not_followed(fetch, server, other_server):
    def redirect(handler):
        handler.send(b"moved", 307, [("Location", other_server.url + handler.path)])

    server.faults["all"] = redirect
    assert "not followed" in message(fetch(api_key=KEY), 3)
    assert not other_server.requests


def test_an_address_that_would_expose_the_key_is_refused():
    """Only text is checked here. Nothing is sent."""
    with pytest.raises(InputError, match="unencrypted"):
        service.choose_address("http://weather.invalid", KEY)
    with pytest.raises(InputError) as refusal:
        service.choose_address(f"https://weather.invalid/?apikey={KEY}", "")
    assert KEY not in str(refusal.value)
