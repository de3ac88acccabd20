"""Times that are bare numbers: Unix times, Excel and MATLAB serials, and day numbers."""

from datetime import date

import numpy as np

from windcli.core.arrays import Floats
from windcli.datasets.cells.time_spelling import SECOND
from windcli.datasets.findings import Findings
from windcli.datasets.times.arrays import (
    EPOCH,
    Stamps,
    from_microseconds,
)

DAY_ZERO = {
    "excel": date(1899, 12, 30).toordinal(),
    "matlab": -366,
    "day_number": date(1999, 12, 31).toordinal(),
}
_SERIALS = {"excel": (20_000, 80_000), "matlab": (720_000, 750_000)}


def number_form(sample: list[str], day: bool = False) -> str | None:
    """Return how a column of bare numbers counts time, if it does."""
    try:
        numbers = sorted(float(text.replace(",", ".")) for text in sample)
    except ValueError:
        return None
    if not numbers:
        return None
    digits = [text for text in sample if text.isdecimal() and len(text) in (8, 10, 12, 14)]
    if len(digits) == len(sample) and all("01" <= text[4:6] <= "12" for text in digits):
        plausible = (
            "01" <= text[6:8] <= "31" and text[8:10] <= "24" and text[:2] >= "19" for text in digits
        )
        if all(plausible):
            return "digits"
    middle = numbers[len(numbers) // 2]
    if middle > 1e8:
        return "unix"
    for form, (least, most) in _SERIALS.items():
        if least < numbers[0] and numbers[-1] < most:
            return form
    return "day_number" if day else None


def from_count(numbers: Floats, form: str, findings: Findings) -> Stamps:
    """Turn numbers into times. `form` says how they count, such as `unix` or `excel`."""
    if form == "unix":
        # Seconds, milliseconds, microseconds or nanoseconds.
        thousands = int(np.log10(np.median(np.fmax(numbers, 1e8)) / 1e8) // 3)
        return from_microseconds(np.round(numbers / 1000.0 ** (thousands - 1)) * 1000, in_utc=True)
    if form == "day_number":
        findings.note("there are day numbers but no dates, so day 1 is shown as 2000-01-01.")
    days = numbers + (DAY_ZERO[form] - EPOCH)
    return from_microseconds(np.round(days * 86_400) * SECOND)
