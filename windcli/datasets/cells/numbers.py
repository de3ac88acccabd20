"""From cells to numbers, whichever way their decimals, thousands and gaps are spelled."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.datasets.cells.table import Cells, Column, as_mask, distinct, is_text
from windcli.datasets.findings import AmbiguousFileError, Findings
from windcli.datasets.names import is_weather

_MISSING = (
    r"[-–—?*./_ ]*|[-+]?(nan|inf|infinity)|n[./]?[ade]\.?|n\. ?[av]\.|k\. ?a\.|s/[do]|nat|null|none"  # noqa: RUF001
    r"|nil|<na>|\\n|missing|no data|#[a-z¡][a-z/0]*[!?]?|#+|缺测|缺失|无|空"
)
_UNIT = r"\s*([kmg]?wh?|m/s|km/h|%|°[cf]?|deg|hpa|rpm)$"
_EXPONENT = r"(e[-+]?\d+)?"
_NUMBER_PATTERNS = {
    ".": rf"^[-+]?([1-9]\d{{0,2}}(,\d\d)*(,\d{{3}})+(\.\d*)?|(\d+(\.\d*)?|\.\d+){_EXPONENT})$",
    ",": rf"^[-+]?([1-9]\d{{0,2}}(\.\d{{3}})+(,\d*)?|(\d+(,\d*)?|,\d+){_EXPONENT})$",
}
_RESPELLINGS = (
    (r"^[−–]", "-"),  # noqa: RUF001
    (r"^\((.*)\)$|^(.*\d)-$", r"-\1\2"),
    (r"(\d)[ '’](\d{3})", r"\1\2"),  # noqa: RUF001
    (r"(\d)[ '’](\d{3})", r"\1\2"),  # noqa: RUF001
)
_NUMBER = re.compile(
    rf"[-+−–(]?[.,]?\d([\d.,'’]|\s(?=\d{{3}}))*(e[-+]?\d+)?[-)]?({_UNIT})?",  # noqa: RUF001
    re.IGNORECASE,
)
_OTHER = {".": ",", ",": "."}


def is_missing(text: str) -> bool:
    return bool(re.fullmatch(_MISSING, text.lower()))


def looks_like_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


@dataclass(frozen=True)
class _Spelling:
    """A column's different texts, read with each decimal mark. NaN where that fails."""

    readings: dict[str, Floats]
    missing: Mask
    codes: Indexes

    @property
    def ambiguous(self) -> Mask:
        """Marks the texts, such as 1,234, that are a different number under each decimal mark."""
        return np.fmax(*self.readings.values()) > np.fmin(*self.readings.values())

    @property
    def marks(self) -> set[str]:
        """The decimal marks for which there is a text that the other mark cannot read."""
        known = {mark: np.isfinite(values) for mark, values in self.readings.items()}
        return {mark for mark in known if (known[mark] & ~known[_OTHER[mark]]).any()}

    def whole_number_mark(self) -> str | None:
        """Return the decimal mark that makes the ambiguous texts whole, if they seem so.

        That is when the column has plain hundreds and many cells such as 1,234, but none such as
        1,23.
        """
        point, comma = self.readings.values()
        if self.ambiguous.sum() < 30 or not ((point == comma) & (point >= 100)).any():
            return None
        return "." if (np.abs(point) > np.abs(comma))[self.ambiguous].all() else ","


def read_numbers(
    cells: Cells,
    names: Sequence[str],
    decimal: str | None,
    missing: Sequence[str],
    findings: Findings,
) -> dict[str, Floats]:
    """Return the named columns as numbers, leaving out those that hold mostly other text."""
    plain = {name: plain_numbers(cells.columns[name]) for name in names}
    spelled = {name: _spell(cells.columns[name], missing) for name in names if plain[name] is None}
    spelled = {name: spelling for name, spelling in spelled.items() if _is_numeric(spelling)}
    marks = {mark for spelling in spelled.values() for mark in spelling.marks}
    marks |= {read[1] for read in plain.values() if read and read[1]}
    if decimal or len(marks) == 1:
        reason = "given" if decimal else "some numbers can be read in no other way"
        decimal = decimal or marks.pop()
        findings.decide("decimal", decimal, reason)
    numbers = {}
    for name in names:
        if name in spelled:
            numbers[name] = _resolve_decimals(spelled[name], cells, name, decimal, findings)
        elif read := plain[name]:
            numbers[name] = read[0]
            _count_marked(np.isnan(read[0]), cells.columns[name], findings)
    stated = [float(text) for text in missing if re.fullmatch(r"-?\d+(\.\d+)?", text)]
    return {
        name: without_sentinels(values, name, stated, findings) for name, values in numbers.items()
    }


def _spell(column: Column, missing: Sequence[str]) -> _Spelling:
    texts, codes = distinct(column)
    texts = pc.utf8_lower(texts)
    absent = as_mask(pc.match_substring_regex(texts, f"^({_MISSING})$"))
    absent |= as_mask(pc.is_in(texts, pa.array([text.lower() for text in missing], pa.string())))
    if as_mask(pc.match_substring_regex(texts, r"\d.*[^\d.,]|[^ -~]"))[~absent].any():
        texts = _respell(texts)
    readings = {}
    for mark, pattern in _NUMBER_PATTERNS.items():
        fitting = pc.if_else(pc.match_substring_regex(texts, pattern), texts, None)
        plain = pc.replace_substring(pc.replace_substring(fitting, _OTHER[mark], ""), mark, ".")
        readings[mark] = np.where(absent, np.nan, np.asarray(plain.cast(pa.float64())))
    return _Spelling(readings, absent, codes)


def _respell(texts: Any) -> Any:
    texts = pc.utf8_normalize(texts, "NFKC")
    units = pc.extract_regex(texts, _UNIT.replace("(", r"(?P<unit>", 1)).drop_null()
    # A column that mixes kW and MW keeps its units, and so is no column of numbers.
    if len(pc.unique(units.field("unit"))) == 1:
        texts = pc.replace_substring_regex(texts, _UNIT, "")
    for pattern, replacement in _RESPELLINGS:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def _is_numeric(spelling: _Spelling) -> bool:
    known = np.isfinite(np.fmax(*spelling.readings.values()))
    rows = np.bincount(spelling.codes, minlength=len(known))
    return bool(rows[known].sum() >= rows[~known & ~spelling.missing].sum())


def _resolve_decimals(
    spelling: _Spelling, cells: Cells, name: str, decimal: str | None, findings: Findings
) -> Floats:
    """Return the column's numbers.

    Its own cells decide its decimal mark, and `decimal` is used where they fit either.
    """
    mark = next(iter(spelling.marks)) if len(spelling.marks) == 1 else decimal
    if mark is None and spelling.ambiguous.any():
        mark = _choose_mark(spelling, cells, name, findings)
    first, second = spelling.readings[mark or "."], spelling.readings[_OTHER[mark or "."]]
    values = np.where(np.isnan(first), second, first)
    unread = (np.isnan(values) & ~spelling.missing)[spelling.codes]
    if unread.any():
        row = unread.argmax()
        example = f"read as missing; first {cells.text(name, row)!r} at {cells.places.of(row)}"
        findings.count(f"cells of '{name}' that are no number", unread.sum(), example)
    if spelling.missing.any():
        _count_marked(spelling.missing[spelling.codes], cells.columns[name], findings)
    return values[spelling.codes]


def _count_marked(missing: Mask, column: Column, findings: Findings) -> None:
    marked = np.count_nonzero(missing) - column.null_count if is_text(column) else 0
    findings.count("cells marked as missing", marked, "such as NaN or '-'; left empty")


def _choose_mark(spelling: _Spelling, cells: Cells, name: str, findings: Findings) -> str:
    row = spelling.ambiguous[spelling.codes].argmax()
    text = cells.text(name, row)
    if not spelling.marks and (mark := spelling.whole_number_mark()):
        findings.note(f"'{_OTHER[mark]}' in {text} marks thousands. If not, set 'decimal'.")
        findings.decide("decimal", mark, "the other mark always stands before three digits")
        return mark
    if "." in text and not spelling.marks and findings.settings.get("separator") == ",":
        findings.decide("decimal", ".", "commas separate the cells")
        return "."
    raise AmbiguousFileError(
        f"{cells.places.of(row)}: {text!r} in '{name}' may have decimals or thousands. "
        "Set 'decimal' to '.' or ','.",
        "decimal",
        [".", ","],
    )


_SAMPLE = 1000
_USUAL_GAPS = ["NA", "N/A", "n/a", "#N/A", "-", "null", "NULL", "None"]
# A point in a column of decimal commas marks thousands, and must fail here.
_COMMA_TO_POINT = bytes.maketrans(b",.", b".x")


def plain_numbers(column: Column) -> tuple[Floats, str | None] | None:
    """Return the numbers with their decimal mark, or None if the column needs the slow path."""
    if pa.types.is_timestamp(column.type):
        return None
    if not is_text(column):
        return np.asarray(column.cast(pa.float64(), safe=False)), None
    sample = pa.chunked_array([chunk[:_SAMPLE] for chunk in column.chunks], pa.string())
    for mark in ".,":
        decimals = rf"^-?(\d+[{mark}](\d\d?|\d{{4,}})|0[{mark}]\d+)$"
        parts = (sample[:_SAMPLE], sample[_SAMPLE:])
        if any(pc.any(pc.match_substring_regex(part, decimals)).as_py() for part in parts):
            values, end = np.empty(len(column)), 0
            try:
                for chunk in column.chunks:
                    values[end : end + len(chunk)] = _floats(chunk, mark)
                    end += len(chunk)
            except pa.ArrowInvalid:
                return None
            return values, mark
    return None


def _floats(texts: Any, mark: str) -> Floats:
    if mark == "," and texts.null_count < len(texts):
        known, offsets, data = texts.buffers()
        buffers = [known, offsets, pa.py_buffer(data.to_pybytes().translate(_COMMA_TO_POINT))]
        texts = pa.Array.from_buffers(pa.string(), len(texts), buffers, offset=texts.offset)
    try:
        return np.asarray(texts.cast(pa.float64()))
    except pa.ArrowInvalid:
        gaps = pc.is_in(texts, pa.array(_USUAL_GAPS))
        return np.asarray(pc.if_else(gaps, None, texts).cast(pa.float64()))


_NINES = [10**size - 1 + tail for size in range(3, 10) for tail in (0, 0.9, 0.99, 0.999)]
_SENTINELS = (*(-nines for nines in _NINES), -999.25, -32768, -32767, -(2**31), -(2**31) + 1)
_WEATHER_SENTINELS = (-99, -99.9, -99.99, 9999, 9999.9, 99999)
_LOW_SENTINELS = (-99, -99.9, -99.99, -99.999, -888, -6999, -7777, -7999, -8888, -88888)
_HIGH_SENTINELS = (*_NINES, 32767, 65535, 2**31 - 1, 2**32 - 1)


def _among(values: Floats, sentinels: Sequence[float]) -> Mask:
    """Mark the values that equal a sentinel, also after rounding to single precision."""
    known = np.sort(np.array(sentinels, dtype=float))
    nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, values)]
    return np.asarray((values == nearest) | (values == nearest.astype(np.float32)))


def without_sentinels(values: Floats, name: str, stated: list[float], findings: Findings) -> Floats:
    """Return the values with NaN for the usual no-value codes, such as -999, and for `stated`."""
    weather = is_weather(name)
    small = weather or np.fmax.reduce(values, initial=0) < 1000
    suspects = np.flatnonzero((values <= -99) | (values >= (999 if small else 9999)))
    odd = values[suspects]
    marked = _among(odd, _SENTINELS + _WEATHER_SENTINELS * weather) | (np.abs(odd) > 1e30)
    # 9999 may be a farm's true power, unless it stands far above all else.
    if (high := _among(odd, _HIGH_SENTINELS)).any():
        rest = np.fmax.reduce(np.delete(values, suspects[high | marked]), initial=np.nan)
        marked |= high & (odd > 2.5 * rest)
    # An idle farm may really draw -99 from the grid, but then nearby values occur too.
    for value in np.unique(odd[_among(odd, _LOW_SENTINELS) & ~marked]):
        own = odd == value
        around = np.count_nonzero((values < value / 2) & (values > 2 * value)) - own.sum()
        marked |= own & (own.sum() > 2 * around)
    rows = suspects[marked]
    if stated:
        rows = np.union1d(rows, np.flatnonzero(np.isin(values, stated)))
    if len(rows):
        treatment = f"such as {values[rows[0]]:g}; read as missing"
        findings.count(f"sentinels in '{name}'", len(rows), treatment)
        values = values.copy()
        values[rows] = np.nan
    return values
