"""The rows that `where` keeps."""

from collections.abc import Mapping

import numpy as np

from windcli.core.errors import InputError, suggest
from windcli.datasets.cells.table import Cells, distinct
from windcli.datasets.findings import Findings
from windcli.datasets.names import fold
from windcli.datasets.times.arrays import to_numbers


def select_rows(cells: Cells, where: Mapping[str, tuple[str, ...]], findings: Findings) -> Cells:
    """Keep the rows that match `where`, ignoring case and spaces.

    `1` also matches `1.0` if no cell is exactly `1`.
    """
    total = len(cells)
    for wanted, values in where.items():
        column = cells.find(wanted, "where", wanted)
        found, codes = distinct(cells.columns[column])
        texts = found.to_pylist()
        folded, kept = np.array(list(map(fold, texts))), np.zeros(len(texts), dtype=bool)
        for value in values:
            fitting = folded == fold(value)
            if not fitting.any():
                fitting = to_numbers(found) == to_numbers([value])[0]
            if not fitting.any():
                rows = "no row" if len(cells) == total else "no row that is left"
                raise InputError(
                    f"{cells.places.name} has {rows} with '{value}' in '{column}'. "
                    f"{suggest(value, texts[:1000])}",
                    ("where", wanted),
                )
            kept |= fitting
        cells = cells[kept[codes]]
    findings.count("rows that do not fit 'where'", total - len(cells), "left out")
    return cells
