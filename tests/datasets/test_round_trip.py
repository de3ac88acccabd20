"""A random table, written in a random form, reads back the same."""

import csv
import gzip
import io
from datetime import datetime

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"]
HEADERS = [
    ("Date", "Time", "Power (kW)", "Wind speed"),
    ("日期", "时间", "有功功率", "风速"),
    ("Datum", "Uhrzeit", "Leistung", "Böen °"),
]
FORMS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
        "date": st.sampled_from(DATES),
        "clock": st.sampled_from(["%H:%M", "%H:%M:%S", "%I:%M %p"]),
        "apart": st.booleans(),
        "header": st.sampled_from(HEADERS),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "legacy"]),
        "missing": st.sampled_from(["", "NaN", "-", "n/a", "-9999"]),
        "ending": st.sampled_from(["\n", "\r\n", "\r"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "title": st.sampled_from(
            [[], [["Farm export"], []], [["Site", "North"], ["Height", "80"]]]
        ),
        "footer": st.sampled_from([[], [[], ["End of report"]]]),
        "order": st.sampled_from([1, -1]),
        "packed": st.booleans(),
    }
)


@st.composite
def tables(draw):
    """Over at least two days, since one day alone does not show the order of its date."""
    start = draw(st.datetimes(datetime(1995, 1, 1), datetime(2040, 1, 1)))
    step = draw(st.sampled_from([30, 60, 180]))
    rows = 2 * 1440 // step + draw(st.integers(1, 20))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    times = pd.date_range(pd.Timestamp(start).floor("min"), periods=rows, freq=f"{step}min")
    size = draw(st.sampled_from([1, 900, 50_000]))
    values = rng.uniform(-0.01 * size, size, (rows, 2)).round(2)
    values[1:-1][rng.random((rows - 2, 2)) < 0.1] = np.nan
    return pd.DataFrame(values, times)


def written(table, form):
    decimal, thousands = form["marks"][0], form["marks"][1:]
    marks = str.maketrans({".": decimal, ",": thousands})
    rows = [list(form["header"][not form["apart"] :])]
    for time, *values in table[:: form["order"]].itertuples():
        stamp = [time.strftime(form["date"]), time.strftime(form["clock"])]
        numbers = [form["missing"] if np.isnan(x) else f"{x:,.2f}".translate(marks) for x in values]
        rows.append([*(stamp if form["apart"] else [" ".join(stamp)]), *numbers])
    text = io.StringIO()
    csv.writer(
        text, delimiter=form["separator"], lineterminator=form["ending"], quoting=form["quoting"]
    ).writerows(form["title"] + rows + form["footer"])
    legacy = "gbk" if form["header"] == HEADERS[1] else "cp1252"
    content = text.getvalue().encode(form["encoding"].replace("legacy", legacy))
    return gzip.compress(content) if form["packed"] else content


@seed(1)
@settings(
    max_examples=150,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(table=tables(), form=FORMS)
def test_the_same_values_come_back(read, table, form):
    record = read(written(table, form))
    assert list(record.frame.index) == list(table.index)
    assert record.columns == ["power", form["header"][3]]
    np.testing.assert_array_equal(record.frame, table)
