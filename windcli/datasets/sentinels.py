"""Numbers that loggers write for a missing value."""

import numpy as np

from windcli.core.arrays import Floats
from windcli.datasets.findings import Findings
from windcli.datasets.names import is_weather

_SENTINELS = (-999, -999.9, -999.99, -999.25, -9999, -9999.9, -9999.99, -99999, -999999, -32768)
_WEATHER_SENTINELS = (-99, -99.9, -99.99, 9999, 9999.9, 99999)
_HIGH_SENTINELS = (999, 999.9, 9999, 9999.9, 99999, 999999, 32767, 65535)


def without_sentinels(values: Floats, name: str, stated: list[float], findings: Findings) -> Floats:
    """The values, with NaN for the usual sentinels and for those `stated`."""
    weather = is_weather(name)
    suspects = np.flatnonzero((values <= -99) | (values >= (999 if weather else 9999)))
    odd = values[suspects]
    marked = np.isin(odd, _SENTINELS + _WEATHER_SENTINELS * weather) | (np.abs(odd) > 1e30)
    # 9999 may be a farm's true power, unless it stands far above all else.
    if (high := np.isin(odd, _HIGH_SENTINELS[0 if weather else 2 :])).any():
        rest = np.fmax.reduce(np.delete(values, suspects[high | marked]), initial=np.nan)
        marked |= high & (odd > 2.5 * rest)
    rows = suspects[marked]
    if stated:
        rows = np.union1d(rows, np.flatnonzero(np.isin(values, stated)))
    if len(rows):
        treatment = f"such as {values[rows[0]]:g}; read as missing"
        findings.count(f"sentinels in '{name}'", len(rows), treatment)
        values = values.copy()
        values[rows] = np.nan
    return values
