"""Which column tells stacked series apart."""

import re
from functools import lru_cache
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from windcli.core.arrays import Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.numbers import looks_like_number
from windcli.datasets.cells.table import FILE_COLUMN, Cells, distinct
from windcli.datasets.cells.time_spelling import looks_like_time

ID_SEPARATOR = "/"
"""Between the parts of an id that several columns make."""

_SAMPLE_ROWS = 20_000


def early_rows(keys: Indexes) -> Mask:
    """Mark a sample of the earliest rows that holds all the rows of each key in it."""
    stride = 1 + len(keys) // (10 * _SAMPLE_ROWS)
    spread = np.sort(keys[::stride])
    return np.asarray(keys <= spread[min(len(spread) - 1, _SAMPLE_ROWS // stride)])


def _splitting_columns(cells: Cells, candidates: list[str], keys: Indexes) -> list[str]:
    """Return the columns that tell apart most rows with equal keys, the best first."""
    early = early_rows(keys)
    keys = keys[early]
    repeats = len(keys) - len(np.unique(keys))
    if repeats <= 0.1 * len(keys):
        return []
    sample, left = cells[early], {}
    for name in candidates:
        texts, codes = distinct(sample.columns[name])
        fractions = any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text) for text in sample.sample(name))
        if 1 < len(texts) <= len(keys) / 2 + 1 and not fractions:
            left[name] = int(pd.DataFrame({"key": keys, "id": codes}).duplicated().sum())
    useful = [name for name in left if left[name] < 0.7 * repeats]
    return sorted(useful, key=lambda name: (not names.is_id(name), left[name]))


def find_id(
    cells: Cells, candidates: list[str], keys: Indexes | None, needed: bool
) -> tuple[str | None, str]:
    """Return the id column and the reason. `needed` says that a series was asked for by name."""
    named = [name for name in candidates if names.is_id(name)]
    for name in [] if keys is None else _splitting_columns(cells, candidates, keys):
        if name in named or _is_numbered(cells.sample(name)):
            return name, "it tells apart the rows that share a time"
    for name in named:
        count = len(distinct(cells.columns[name])[0])
        # A bare `id` often numbers the rows.
        if 1 < count <= len(cells) / 2 or (needed and len(named) == 1):
            return name, "its name"
    for name in candidates if keys is None else []:
        if _is_numbered(cells.sample(name)):
            sizes = np.bincount(distinct(cells.columns[name])[1])
            if len(sizes) > 1 and sizes.min() == sizes.max() > 1:
                return name, "it has equally many rows for each of its labels"
    return None, "no column names series"


def _is_numbered(labels: list[str]) -> bool:
    """Return whether the labels differ only in a number or a letter, like `T1` and `T2`.

    Labels like `wind` and `solar` may be different things, which must not be summed.
    """
    stems = {re.sub(r"\d+|\b[A-Z]$", "", text) for text in labels}
    return len(stems) == 1 and not any(looks_like_number(x) or looks_like_time(x) for x in labels)


def read_ids(cells: Cells, columns: list[str]) -> tuple[list[str], Indexes]:
    """Return the ids in natural order, and the position of each row's among them."""
    if not columns:
        return [""], np.zeros(len(cells), dtype=np.int16)
    texts, codes = _labels(cells, columns[0])
    for column in columns[1:]:
        texts, codes = joined_ids(texts, codes, *_labels(cells, column))
    # One id in two letter cases is one series, under its first spelling.
    spellings = {names.fold(text): text for text in reversed(texts)}
    ids = sorted(spellings.values(), key=_natural_order)
    places = {names.fold(text): at for at, text in enumerate(ids)}
    kind: type = np.int16 if len(ids) < 2**15 else np.int32
    return ids, np.array([places[names.fold(text)] for text in texts], dtype=kind)[codes]


def joined_ids(
    first: list[str], first_codes: Indexes, second: list[str], second_codes: Indexes
) -> tuple[list[str], Indexes]:
    """Return the pairs of ids that occur, as in `South/Wind`, and each row's index among them."""
    codes, pairs = pd.factorize(first_codes.astype(np.int64) * len(second) + second_codes, True)
    parts = ((first[pair // len(second)], second[pair % len(second)]) for pair in pairs)
    return [ID_SEPARATOR.join(filter(None, part)) for part in parts], codes


def _labels(cells: Cells, column: str) -> tuple[list[str], Indexes]:
    if column == FILE_COLUMN and column not in cells.columns:
        used, codes = np.unique(cells.places.file_numbers, return_inverse=True)
        return [_file_ids(cells.places.files)[number] for number in used], codes
    found, codes = distinct(cells.columns[column])
    texts = found.to_pylist()
    if "" in texts:
        row = np.isin(codes, [at for at, text in enumerate(texts) if not text]).argmax()
        raise InputError(
            f"{cells.places.of(row)}: the id in '{column}' is empty. Fill it in.", ("id",)
        )
    return texts, codes


@lru_cache(maxsize=4)
def _file_ids(files: tuple[str, ...]) -> list[str]:
    return [PurePosixPath(file).name.split(".")[0] or file for file in files]


def matched_ids(own: list[str], wanted: list[str]) -> list[str]:
    """Respell the `own` ids as in `wanted`, where they match but for case or by their number."""
    for key in (names.fold, lambda text: tuple(map(int, re.findall(r"\d{1,18}", text)))):
        spellings: dict[object, str] = {key(text): text for text in wanted}
        keys = list(map(key, own))
        unique = len(spellings) == len(wanted) and len(set(keys)) == len(own) and all(keys)
        if unique and spellings.keys() & keys:
            return [spellings.get(each, text) for each, text in zip(keys, own, strict=True)]
    return own


def _natural_order(text: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text), text
