"""The columns of numbers that are no forecasts, judged by their names and by their values."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from windcli.datasets import names

_COUNTS = (
    r"fold|split|window|step|steps|lead|lead time|leadtime|h|index|idx|row|id|seed|run|trial"
    r"|iter|iteration|epoch|week|weekday|day of week|dayofweek|n train|train size|version"
)
_BOOKKEEPING = re.compile(
    rf"(cv |test |forecast )?({_COUNTS})( (id|no|nr|num|number|index|h|hours|min|ahead))?"
    r"|column 1|unnamed 0|index level 0|(.* )?(errors?|residuals?|(fit|run|train\w*) ?time)"
    r"|(.* )?(temp|temperature|pressure|humidity)( .*)?"
)
_OTHER_QUANTITY = re.compile(
    r"\b(trend|season\w*|daily|weekly|yearly|holidays?|terms|regressors|capacity|installed"
    r"|factor|price|costs?|bid|share|ratio|std|sigma|variance)\b"
)
_NEARLY_EMPTY = 0.1
_MOST_SUMMANDS = 25


def no_forecasts(others: pd.DataFrame, actual: pd.Series | None) -> list[str]:
    """Return the columns to pass over.

    A poor forecast is still a forecast. So values alone rule a column out only where no method
    would give them, and never the last column that is left.
    """
    unused = [name for name in others if _is_named_otherwise(name) or others[name].isna().all()]
    for rule in (_counters, _nearly_empty, _summands, _other_quantities):
        left = others.drop(columns=unused)
        if len(found := rule(left, actual)) < left.shape[1]:
            unused += found
    return [name for name in others if name in unused]


def _is_named_otherwise(name: str) -> bool:
    direction = names.is_direction(name) and "directional" not in name.lower()
    named = names.is_wind_speed(name) or direction or _BOOKKEEPING.fullmatch(names.words(name))
    return bool(named or names.time_part(name))


def _counters(table: pd.DataFrame, actual: pd.Series | None) -> list[str]:
    """Return the columns whose values only stay, go up by one, or start again."""

    def counts(name: str) -> bool:
        numbers = table[name].to_numpy()
        if not np.isfinite(numbers).all():
            return False
        if names.is_lead(name):
            return not (numbers * 12 % 1).round(3).any() and numbers.min() >= 0
        moves = np.diff(numbers)
        counting = (moves == 0) | (moves == 1) | (numbers[1:] == numbers.min())
        return bool(not (numbers % 1).any() and counting.all() and (moves == 1).any())

    return list(filter(counts, table))


def _nearly_empty(table: pd.DataFrame, actual: pd.Series | None) -> list[str]:
    filled = table.count()
    return list(filled.index[filled < _NEARLY_EMPTY * filled.max()])


def _summands(table: pd.DataFrame, actual: pd.Series | None) -> list[str]:
    """Return pairs of columns that add up to a third, which is nearer to the power than either."""
    if actual is None or table.shape[1] > _MOST_SUMMANDS:
        return []
    errors = table.sub(actual, axis=0).abs().mean()
    head = {name: table[name].to_numpy()[:200] for name in table}
    found: list[str] = []
    for total in table:
        worse = [name for name in table if errors[name] > errors[total]]
        for pair in combinations(worse, 2):
            gaps = np.abs(head[pair[0]] + head[pair[1]] - head[total])
            if (gaps <= 0.002 * np.abs(head[total]).max()).all():
                found += pair
    return list(dict.fromkeys(found))


def _other_quantities(table: pd.DataFrame, actual: pd.Series | None) -> list[str]:
    """Return the columns that are named as something else and do not follow the power."""
    wind = any(map(names.says_wind, table))

    def is_other(name: str) -> bool:
        source = names.is_other_source(name)
        if actual is None or actual.isna().all():
            return source and wind
        values = table[name].where(np.isfinite(table[name]))
        if values.nunique() == 1 and values.max() > actual.max():
            return True
        follows = ((values - actual) ** 2).mean() < 0.5 * actual.var()
        return (source or bool(_OTHER_QUANTITY.search(names.words(name)))) and not follows

    return list(filter(is_other, table))
