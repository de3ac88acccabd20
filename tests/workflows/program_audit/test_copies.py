"""A changed copy keeps the form of its file, as other readers than ours see it."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt

from windcli.core.errors import InputError
from windcli.datasets.settings import DatasetSettings
from windcli.workflows.program_audit.changes import Change, changed_values
from windcli.workflows.program_audit.copies import file_writer
from windcli.workflows.program_audit.data import read_data

CUT = 1000
READERS = {
    "farm.csv": pd.read_csv,
    "farm.csv.gz": lambda file: pd.read_csv(file, compression="gzip"),
    "farm.zip": lambda file: pd.read_csv(file, compression="zip"),
    "farm.tsv": pd.read_table,
    "bare.txt": lambda file: pd.read_csv(file, header=None),
    "german.csv": lambda file: pd.read_csv(file, sep=";", decimal=",", encoding="utf-16"),
    "gbk.csv": lambda file: pd.read_csv(file, skiprows=2, encoding="gbk"),
    "book.xlsx": lambda file: pd.read_excel(file, "SCADA", skiprows=2, engine="calamine"),
    "farm.parquet": pd.read_parquet,
}


def copy_of(path, **settings):
    data = read_data(DatasetSettings(path=(str(path),), **settings), ())
    (scratch := path.parent / "scratch").mkdir()
    write = file_writer(data, path, scratch)
    values = changed_values(data, Change(CUT, "enlarged", tuple(data.measured)))
    return write(values), write(data.values), values[data.powers[0]]


@pytest.mark.parametrize("name", READERS)
def test_only_the_later_numbers_change(tmp_path, write_form, name):
    path = tmp_path / write_form(name)
    changed, same, power = copy_of(path)
    old, new, again = (READERS[name](io.BytesIO(own)) for own in (path.read_bytes(), changed, same))
    pd.testing.assert_frame_equal(old, again)
    pd.testing.assert_frame_equal(old[: CUT + 1], new[: CUT + 1])
    pd.testing.assert_frame_equal(old.isna(), new.isna())
    written = new.select_dtypes("number").iloc[:, 0]
    np.testing.assert_allclose(written, power.clip(max=32767) if "parquet" in name else power)
    assert written.max() > 10_000
    if path.suffix in (".csv", ".tsv", ".txt"):
        assert same == path.read_bytes()


@pytest.mark.parametrize(
    "line", ['"{}","a, b","{:.1f}"\r\n', "{}   ok {:9.1f}\n", "{}|| {:.1f} kW\r", "{};x;{:.4e};\n"]
)
def test_quotes_padding_units_and_line_ends_stay(tmp_path, farm, line):
    def text(power):
        rows = map(line.format, farm["time"].dt.strftime("%Y-%m-%dT%H:%M"), power)
        return "".join(rows)

    (path := tmp_path / "farm.txt").write_bytes(text(farm["power"]).encode("utf-8-sig"))
    changed, _, power = copy_of(path)
    if "e}" not in line:
        assert changed.replace(b" ", b"") == text(power).encode("utf-8-sig").replace(b" ", b"")
    path.write_bytes(changed)
    found = read_data(DatasetSettings(path=(str(path),)), ())
    np.testing.assert_allclose(found.values[found.powers[0]], power)


def test_the_sheets_of_an_old_workbook_are_changed_as_one_series(tmp_path, farm):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for title, rows in (("first", farm[:1200]), ("second", farm[1200:])):
        sheet = book.add_sheet(title)
        for line, cells in enumerate([("time", "power"), *rows[["time", "power"]].to_numpy()]):
            sheet.write(line, 0, cells[0], style)
            sheet.write(line, 1, cells[1])
    book.save(path := tmp_path / "old.xls")
    changed, _, power = copy_of(path, sheet="all")
    found = pd.concat(pd.read_excel(io.BytesIO(changed), None, engine="calamine").values())
    np.testing.assert_allclose(found["power"], power)
    assert found["time"].dt.round("s").tolist() == farm["time"].tolist()
    assert found["power"][1200:].max() > 10_000


def test_a_form_that_cannot_be_changed_is_refused(tmp_path, farm):
    farm.to_json(path := Path(tmp_path, "farm.json"), orient="records", date_format="iso")
    with pytest.raises(InputError, match="as it is JSON"):
        copy_of(path)
