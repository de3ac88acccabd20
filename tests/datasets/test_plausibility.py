from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.datasets.loading import load_new, load_panel
from windcli.datasets.plausibility import doubts
from windcli.datasets.settings import DatasetSettings


@pytest.fixture
def month():
    wind = 7 + np.convolve(np.random.default_rng(0).normal(size=743), np.ones(24) / 2, "valid")
    power = np.clip((wind - 3) / 9, 0, 1) ** 3 * 2000
    return pd.DataFrame(
        {"time": pd.date_range("2021-01-01", periods=720, freq="h"), "power": power}
    )


def changed(table, rows, change):
    return table.assign(power=table["power"].mask(rows, change(table["power"])))


@pytest.mark.parametrize(
    ("spoil", "sign"),
    [
        (lambda t: changed(t, t.index % 97 < 2, lambda p: -77), "exactly -77 in 16 rows"),
        (lambda t: changed(t, t.index > 690, lambda p: -1), "exactly -1 in 29 rows"),
        (lambda t: changed(t, t.index > 500, lambda p: p / 1000), "If the unit changes"),
        (lambda t: changed(t, t.index > 680, lambda p: p * 1000), "If the unit changes"),
        (lambda t: changed(t, t.index // 150 == 2, lambda p: p / 1000), "If the unit changes"),
        (lambda t: changed(t, t.index == 48, lambda p: 4e6), "4,000,000 at 2021-01-03 00:00"),
        (lambda t: t[t.index % 24 != 5], "1 of every 24 rows lack it"),
        (lambda t: t[(t.index < 600) | (t.index % 3 == 0)], "2 of every 3 rows lack it"),
        (lambda t: pd.concat([t, t[:9].assign(power=1.5)]), "9 stamps come with different values"),
        (lambda t: t.assign(power=-t["power"]), "hardly ever above zero"),
    ],
)
def test_each_sign_is_named_alone(read, month, spoil, sign):
    record = read(spoil(month))
    assert [sign in text for text in record.doubts] == [True]
    assert record.doubts[0] in record.notes


def test_a_sum_does_not_hide_its_series(read, month):
    broken = changed(month, month.index > 690, lambda p: -77).assign(turbine="T2")
    assert "of 'T2'" in read(pd.concat([month.assign(turbine="T1"), broken])).doubts[0]


def test_real_turbines_raise_no_doubt_in_any_fortnight(read):
    panel = load_panel(DatasetSettings(name="la_haute_borne"))
    turbines = {name: panel.records[name] for name in panel.sites}
    assert not list(doubts(turbines))
    for start in range(0, len(panel.target()), 2016):
        rows = slice(start, start + 2016)
        part = {name: replace(own, frame=own.frame[rows]) for name, own in turbines.items()}
        assert not list(doubts(part)), start


@pytest.mark.parametrize(("capacity", "written"), [(2, "2"), (2e6, "2,000,000")])
def test_a_capacity_in_another_unit_is_an_error(read, month, capacity, written):
    month.loc[0, "power"] = 2000
    with pytest.raises(InputError, match=f"capacity is {written}, but the power reaches 2,000 kW"):
        read(month.rename(columns={"power": "Power (kW)"}), capacity=capacity)


@pytest.mark.parametrize(("capacity", "doubted"), [(500, 1), (2000, 0), (8000, 0), (90_000, 1)])
def test_a_capacity_far_from_the_data_is_named(read, month, capacity, doubted):
    assert len(read(month, capacity=capacity).doubts) == doubted


def test_new_data_for_a_model_may_be_calm(read, save, month):
    settings = read(month, capacity=2000).read_with
    assert not load_new(settings, [save(month.assign(power=month["power"] / 1000))]).target().doubts
