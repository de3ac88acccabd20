"""The sizes past which a file is refused. docs/reference/limits.md lists them."""

from windcli.core.errors import InputError

MAX_BYTES = 2_000_000_000
"""The size of one file or archive, unpacked."""

MAX_EXPANSION = 250
FREE_EXPANSION_BYTES = 100_000_000
"""Up to this size, a packed file may expand by any factor."""

MAX_JSON_BYTES = 300_000_000
MAX_COLUMNS = 10_000
MAX_SHEET_CELLS = 100_000_000
MAX_GRID_ROWS = 50_000_000
MAX_VALUES = 500_000_000
"""Rows times series times columns."""

MAX_GAP_YEARS = 20
MAX_ROWS_PER_STAMP = 100
FREE_GRID_ROWS = 1_000_000
"""Up to this size, a grid may be as empty as it likes."""

MAX_ODD_SHARE = 0.03
"""The share of stamps that may be unreadable, off the grid, or repeated with another power."""


def check_limit(name: str, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{name} is over the limit of {limit:,} {what}. Export a smaller part of it.", ("path",)
        )
