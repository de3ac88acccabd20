import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets import limits


@pytest.mark.parametrize("year", ["2121", "1921", "0221"])
def test_a_stamp_mistyped_by_a_century_is_pointed_at(read, table, year):
    lines = table.to_csv(index=False).splitlines()
    lines[9] = lines[9].replace("2021", year, 1)
    with pytest.raises(InputError, match=f"line 10: {year}-03-04.*limit of 20 years"):
        read("\n".join(lines))


def test_a_stamp_mistyped_by_a_year_is_pointed_at(read, table):
    table.loc[8, "time"] = pd.Timestamp("2022-03-04 08:00")
    assert "(dropped; check 2022-03-04 08:00:00 at table0.csv, line 10)" in read(table).notes[-1]
    assert len(read(table)) == 72


def test_a_nearly_empty_grid_is_not_made(read, table):
    table["time"] = pd.date_range("2021-01-01", periods=72, freq="s")
    table.loc[60:, "time"] += pd.Timedelta(days=3650)
    with pytest.raises(InputError, match=r"line 62.*limit of 1,000,000 grid rows"):
        read(table)


@pytest.mark.parametrize(
    ("limit", "named"),
    [("MAX_GRID_ROWS", "rows on the"), ("MAX_VALUES", "values on the"), ("MAX_BYTES", "bytes")],
)
def test_a_limit_is_named(read, table, monkeypatch, limit, named):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(InputError, match=f"over the limit of 50 {named}"):
        read(table)


def test_a_file_that_swells_is_not_unpacked(read, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 1000)
    zeros, archive = b"0\n" * 1_000_000, io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("a.csv", zeros)
    for content in (gzip.compress(zeros), archive.getvalue()):
        with pytest.raises(InputError, match="bytes unpacked"):
            read(content)


def test_too_many_columns(read):
    with pytest.raises(InputError, match="limit of 10,000 columns"):
        read(("1," * 10_001 + "\n") * 2)


def test_a_stray_cell_far_out_in_a_sheet(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["ZZ200000"] = 1
    book.save(content)
    with pytest.raises(InputError, match="cells in a sheet"):
        read(content.getvalue())


def test_a_series_in_one_long_row_is_refused_at_once(read):
    with pytest.raises(InputError, match="3,000 columns, most without a name"):
        read(",".join(["1.5"] * 3000))


def test_the_last_day_of_the_calendar_has_no_zone(read):
    with pytest.raises(InputError, match="line 3: this time is at the very end"):
        read("time,power\n2021-01-01 00:00,1\n9999-12-31 23:59,2", timezone="America/Chicago")
