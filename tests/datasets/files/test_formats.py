import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlwt

from windcli.core.errors import InputError
from windcli.datasets.files import formats as reading
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


def workbook(engine="openpyxl", start=0, **sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine=engine) as writer:
        for name, sheet in sheets.items():
            sheet.to_excel(writer, sheet_name=name, index=False, startrow=start, startcol=start)
    return content.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, lzma.compress, bz2.compress, lambda text: zipped(a_csv=text)]
)
def test_packed_files_are_told_by_their_bytes(read, table, assert_same, pack):
    packed = pack(table.to_csv(index=False).encode())
    assert_same(read(packed))
    with pytest.raises(InputError, match="damaged"):
        read(packed[:-30])


def test_an_archive_of_tables_is_joined(read, table, assert_same):
    halves = [half.to_csv(index=False) for half in (table[:30], table[30:])]
    record = read(zipped(a_csv=halves[0], b_csv=halves[1], notes_txt="About"))
    assert_same(record)
    assert record.counts == {"other files in the archive": 1}


@pytest.mark.parametrize(("engine", "start"), [("openpyxl", 0), ("openpyxl", 3), ("odf", 0)])
def test_workbooks(read, table, assert_same, engine, start):
    assert_same(read(workbook(engine, start, data=table)))


def test_old_workbooks(read, table, assert_same):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet, style = book.add_sheet("data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for row, (time, power) in enumerate(zip(table["time"], table["power"], strict=True)):
        sheet.write(row, 0, time.to_pydatetime(), style)
        sheet.write(row, 1, power)
    book.save(content)
    assert_same(read(content.getvalue()))


def test_a_workbook_number_with_three_decimals_has_no_thousands(read, table, assert_same):
    table["power"] = [1.234, 950] * 36
    assert_same(read(workbook(data=table)))


def test_two_tables_need_a_sheet_and_a_cover_does_not(read, table, assert_same):
    cover = pd.DataFrame({"about": ["Farm export"]})
    assert_same(read(workbook(cover=cover, data=table)))
    both = workbook(north=table.assign(power=1.5), south=table)
    with pytest.raises(InputError, match=r"'north', 'south'. Set 'sheet'"):
        read(both)
    assert_same(read(both, sheet="South"))
    assert_same(read(both, sheet=2))


def test_parquet_keeps_its_index_and_zone(read, table, assert_same):
    record = read(table.set_index("time").tz_localize("UTC").tz_convert("Asia/Tokyo").to_parquet())
    assert_same(record)
    assert record.timezone == "Asia/Tokyo"


def test_daily_files_in_different_forms_are_read_as_one(save, table, assert_same, tmp_path):
    for day, rows in table.groupby(table["time"].dt.day):
        form = {"sep": ";", "decimal": ","} if day == 5 else {}
        rows = rows.rename(columns=str.upper if day == 6 else str)
        save(rows.to_csv(index=False, date_format="%d/%m/%Y %H:%M", **form), f"day{day}.csv")
    assert_same(load_records(DatasetSettings(path=str(tmp_path / "day*.csv")))[""])


def test_a_file_for_each_series(save, table):
    paths = [save(table, "T1.csv"), save(table.assign(power=10.5), "T2.csv")]
    with pytest.raises(InputError, match="set 'id' to file"):
        load_records(DatasetSettings(path=paths))
    records = load_records(DatasetSettings(path=paths, id="file", series="each"))
    assert list(records) == ["T1", "T2"]
    assert set(records["T2"].values("power")) == {10.5}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("time,power\n", "no rows of numbers"),
        ("<!DOCTYPE html><html>404</html>", "is no table"),
        ('{"error": "too many requests"}', "holds no list of records"),
        ('[{"time": 1, "power": 2},', "line 1: the JSON is damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02", "is no table"),
        (b"PAR1 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
    ],
)
def test_what_is_no_table_is_named(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_file_is_read_once_until_it_changes(save, table, monkeypatch):
    opened, unpack = [], reading.unpack
    monkeypatch.setattr(reading, "unpack", lambda *args: opened.append(1) or unpack(*args))
    path = save(table)
    for keys in ({}, {"start": "2021-03-05"}, {"power": "wind_speed"}, {"resample": "2h"}):
        load_records(DatasetSettings(path=path, **keys))
    assert len(opened) == 1
    save(table[:10], Path(path).name)
    assert len(load_records(DatasetSettings(path=path))[""]) == 10


def test_a_workbook_with_a_wrong_checksum(read, table):
    source, content = zipfile.ZipFile(io.BytesIO(workbook(data=table[:3]))), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name))
    with pytest.raises(InputError, match="damaged"):
        read(content.getvalue().replace(b"<sheetData>", b"<sheetDatb>"))


def test_an_archive_that_lost_some_bytes(read, table):
    content = zipped(a_csv=table.to_csv(index=False))
    with pytest.raises(InputError, match="damaged"):
        read(content[:60] + content[64:])
