"""What to offer when a file stacks series that nothing has told apart, or that have no sum."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windcli.core.arrays import Indexes
from windcli.datasets import names
from windcli.datasets.cells.numbers import looks_like_number
from windcli.datasets.cells.table import Cells, distinct
from windcli.datasets.cells.time_spelling import looks_like_time
from windcli.datasets.columns.ids import ID_SEPARATOR, early_rows
from windcli.datasets.findings import Choice

_MOST_COLUMNS = 3
_MOST_FARMS = 100
"""A market's file with more units than this has all its plants."""


def key_columns(cells: Cells, candidates: list[str], keys: Indexes) -> list[str]:
    """Return the fewest columns that tell apart the rows with equal keys.

    Columns of words are preferred to columns of numbers.
    """
    early = early_rows(keys)
    sample, groups = cells[early], pd.factorize(keys[early])[0]
    codes, ranks = {}, {}
    for name in candidates:
        texts, found = sample.sample(name), distinct(sample.columns[name])[1]
        numbers = all(map(looks_like_number, texts))
        if any(map(looks_like_time, texts)) or (numbers and not all(map(str.isdecimal, texts))):
            continue
        # A label comes again at other times, which a counter or a measurement need not.
        if 0 < found.max() < len(found) / 2:
            codes[name] = found
            ranks[name] = numbers, not (names.is_id(name) or names.is_category_column(name))
    chosen: list[str] = []
    for _ in range(_MOST_COLUMNS):
        count = groups.max() + 1
        split = {
            name: pd.factorize(groups * (own.max() + 1) + own)[0] for name, own in codes.items()
        }
        useful = [name for name in split if split[name].max() + 1 > 1.05 * count]
        # Whole numbers under any other name are an id only if they are about as few as the series.
        most = 2 * len(groups) / count
        useful = [name for name in useful if not all(ranks[name]) or codes[name].max() < most]
        if not useful:
            break
        chosen.append(best := min(useful, key=lambda name: (ranks[name], -split[name].max())))
        groups = split[best]
    return chosen


def stacking_choices(cells: Cells, columns: list[str], ids: Sequence[str]) -> list[Choice]:
    """Return settings that keep the wind's rows, or that make a series of each label.

    `ids` are the id columns that are already in use.
    """
    for column in columns:
        labels = distinct(cells.columns[column])[0][:1000].to_pylist()
        if is_mixed([column], labels) and (wind := wind_labels(labels)):
            return [{"where": {column: label}} for label in wind[:4]]
    keys = [*ids, *columns]
    plain = {"id": keys if keys[1:] else keys[0]}
    return [plain, plain | {"series": "each"}]


def fuel_choices(cells: Cells, columns: list[str], series: Indexes) -> list[Choice]:
    """Return the settings that keep the wind, if one of `columns` gives each series a fuel."""
    for column in columns:
        if any(map(looks_like_number, cells.sample(column, 3))):
            continue
        found, codes = distinct(cells.columns[column])
        labels = found[:_MOST_FARMS].to_pylist()
        wind = list(filter(names.is_wind_fuel, labels))
        others = [label for label in labels if label and not names.says_wind(label)]
        if wind and others and (pd.Series(codes).groupby(series).nunique() == 1).all():
            return [{"where": {column: wind if wind[1:] else wind[0]}}]
    return []


def is_mixed(columns: Sequence[str], labels: Sequence[str]) -> bool:
    """Return whether the series are different fuels or signals, and not different sites."""
    parts = [label.split(ID_SEPARATOR, len(columns) - 1) for label in labels]
    for at, column in enumerate(columns):
        own = {part[at] for part in parts if at < len(part)}
        others = sum(
            names.is_other_source(text) or names.is_weather(text) or names.is_forecast(text)
            for text in own
        )
        power = [t for t in own if names.power_rank(t) > 0 or names.may_be_power_or_speed(t)]
        if len(own) > 1 and (2 * others >= len(own) or (others and power)):
            return True
        if names.is_market_unit(column) and len(own) > _MOST_FARMS:
            return True
        if names.is_category_column(column) and 1 < len(own) > len(wind_labels(list(own))):
            return True
    return False


def wind_labels(labels: Sequence[str]) -> list[str]:
    """Return the labels that may name the measured wind power, the likeliest first."""
    ranks = {}
    for text in labels:
        bare = any(map(names.may_be_power_or_speed, text.split(ID_SEPARATOR)))
        ranks[text] = 1 if bare else names.power_rank(text) + names.says_wind(text)
    return sorted((text for text in labels if ranks[text] > 0), key=lambda text: -ranks[text])


def joined_keys(keys: Indexes, series: Indexes) -> Indexes:
    """Return keys that keep their order in time, and differ between series."""
    return np.asarray(np.unique(keys, return_inverse=True)[1] * (int(series.max()) + 1) + series)
