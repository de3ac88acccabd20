"""The columns that say how much of a farm was in service, and which rows do not count."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.numbers import is_missing
from windcli.datasets.cells.table import Cells, distinct
from windcli.datasets.findings import Findings
from windcli.datasets.times.arrays import to_numbers

AVAILABLE, EXCLUDED = "\0available", "\0excluded"
"""Their names among the other columns, until a record takes them out. No header has these."""

_HEADROOM = 1.5


def check_available(
    cells: Cells, column: str, available: Floats, power_column: str, power: Floats
) -> None:
    """Refuse a column of available capacity that is negative, empty or in another unit."""
    if (negative := available < 0).any():
        row = negative.argmax()
        raise InputError(
            f"{cells.places.of(row)}: {cells.text(column, row)!r} in '{column}' is no capacity. "
            "Correct it, or list it under 'missing'.",
            ("available",),
        )
    if np.isnan(available).all():
        raise InputError(f"{cells.places.name}: '{column}' is empty. Fill it in.", ("available",))
    both = ~np.isnan(available + power)
    if not both.any():
        return
    most, high = available[both].max(), np.quantile(power[both], 0.99)
    if high > _HEADROOM * most or most > 500 * power[both].max() > 0:
        raise InputError(
            f"{cells.places.name}: '{column}' reaches {most:,.6g}, but '{power_column}' reaches "
            f"{high:,.6g}. Give the capacity in service in the power's unit, not as a share.",
            ("available",),
        )


def read_excluded(cells: Cells, column: str, findings: Findings) -> Floats:
    """Return 1 for each row with a number other than 0 or a word such as `yes`, and else 0."""
    texts, codes = distinct(cells.columns[column])
    flags = np.nan_to_num(to_numbers(texts), nan=np.inf)
    for at in np.flatnonzero(np.isinf(flags)):
        text = texts[at].as_py()
        answer = False if is_missing(text) else names.yes_or_no(text)
        if answer is None:
            raise InputError(
                f"{cells.places.of((codes == at).argmax())}: {text[:80]!r} in '{column}' says "
                "neither yes nor no. Write 0 for the rows that count, and 1 for the others.",
                ("exclude",),
            )
        flags[at] = answer
    excluded: Floats = (flags != 0).astype(float)[codes]
    findings.count(f"rows marked in '{column}'", excluded.sum(), "neither learned from nor scored")
    return excluded
