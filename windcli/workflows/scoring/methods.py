"""Which columns of numbers are forecasts, which are their bands, and which are neither."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations

import pandas as pd

from windcli.datasets.findings import Findings, quoted_list
from windcli.workflows.scoring.other_columns import no_forecasts

_OWNER = r"(?:(?P<owner>.+?)[-_. ])??"
_UNIT = r"(?:[-_ ]*[(\[]?[kmg]?wh?[)\]]?)?"
_BOUND = re.compile(
    rf"{_OWNER}(?:(?:ci|pi)[-_. ]?)?(?P<side>lower|upper|low|high|lo|hi|lwr|upr|lb|ub)"
    rf"(?:[-_. ]?(?:bound|limit|ci|pi))?(?:[-_. ]?(?P<level>\d\d(?:\.\d+)?|0\.\d+)%?)?{_UNIT}",
    re.IGNORECASE,
)
_QUANTILE = re.compile(
    rf"{_OWNER}(?:(?:q|ql|quantile)?[-_ ]?(?P<share>0\.\d*[1-9]\d*)"
    rf"|(?:p|q|quantile)[-_ ]?(?P<percent>[1-9][05]|0?[15]|99)){_UNIT}",
    re.IGNORECASE,
)
_CENTRE = r"[-_. ]?(median|mean|point|forecast|pred)"
_CONFIDENCE = re.compile(
    r"(?P<owner>.*?)[-_. ]?confidence[-_. ]?(?P<percent>\d\d?)%?", re.IGNORECASE
)


@dataclass
class MethodColumns:
    """The columns that hold one method's forecast, bounds and quantiles."""

    forecast: str
    bounds: dict[float | None, dict[str, str]] = field(default_factory=dict)
    """For each stated level, `lower` and `upper`."""

    quantiles: dict[str, str] = field(default_factory=dict)


def find_methods(
    others: pd.DataFrame, wanted: Sequence[str], actual: pd.Series | None, findings: Findings
) -> list[MethodColumns]:
    """Group the columns into methods. Those in `wanted` are forecasts, whatever they look like."""
    bands = _bands([name for name in others if name not in wanted], others, findings)
    used = {name for band in bands.values() for name in _names(band)}
    names = [name for name in others if name not in used]
    if not wanted:
        unused = no_forecasts(others[names], actual)
        if unused:
            findings.note(
                f"not taken as forecasts: {quoted_list(unused)}. --methods names the columns."
            )
    methods = {
        name: MethodColumns(name) for name in wanted or [n for n in names if n not in unused]
    }
    for owner, band in bands.items():
        name = _owner(owner, names)
        if name is not None and name not in methods:
            continue
        if name is None and len(methods) == 1 and (not owner or len(bands) == 1):
            name = next(iter(methods))
        if name is None and not wanted and (name := band.quantiles.get("q0.5")):
            methods[name] = MethodColumns(name)
        if name in methods:
            methods[name].bounds |= band.bounds
            methods[name].quantiles |= band.quantiles
        elif not wanted:
            findings.note(
                f"no one method owns the band {quoted_list(_names(band))}, so it is not scored. "
                "Name its columns NAME_lower and NAME_upper, or choose a method with --methods."
            )
    return list(methods.values())


def _names(band: MethodColumns) -> list[str]:
    bounds = [name for sides in band.bounds.values() for name in sides.values()]
    return [*bounds, *band.quantiles.values()]


def _owner(prefix: str, names: list[str]) -> str | None:
    pattern = rf"{re.escape(prefix)}({_CENTRE})?{_UNIT}"
    fitting = [name for name in names if prefix and re.fullmatch(pattern, name, re.IGNORECASE)]
    return prefix if prefix in fitting else next(iter(fitting), None)


def _bands(names: list[str], others: pd.DataFrame, findings: Findings) -> dict[str, MethodColumns]:
    """Return the bounds and quantiles by their names' prefix.

    A lone `low` or `p50` is left out, since it may be a method.
    """
    bands: dict[str, MethodColumns] = defaultdict(lambda: MethodColumns(""))
    for name in names:
        if match := _BOUND.fullmatch(name):
            level = match["level"] and float(match["level"])
            level = round(level / 100, 6) if level and level >= 1 else level or None
            side = "lower" if match["side"].lower().startswith("l") else "upper"
            bands[match["owner"] or ""].bounds.setdefault(level, {})[side] = name
        elif match := _QUANTILE.fullmatch(name):
            share = float(match["share"] or int(match["percent"]) / 100)
            bands[match["owner"] or ""].quantiles[f"q{share:g}"] = name
    stated = [match for name in names if (match := _CONFIDENCE.fullmatch(name))]
    for low, high in permutations(stated, 2):
        percent = int(low["percent"])
        if low["owner"] == high["owner"] and percent == 100 - int(high["percent"]) < 50:
            sides = {"lower": low.string, "upper": high.string}
            bands[low["owner"]].bounds[round(1 - percent / 50, 6)] = sides
    for band in bands.values():
        band.bounds = {
            level: sides
            for level, sides in band.bounds.items()
            if len(sides) == 2 or all(name.endswith(side) for side, name in sides.items())
        }
        named = all(re.search(r"(^|_)q0\.\d+$", name) for name in band.quantiles.values())
        shares = sorted(float(key[1:]) for key in band.quantiles)
        if not (named or shares[0] < 0.5 < shares[-1]):
            band.quantiles = {}
        elif not named:
            _turn_exceedances(band, others, findings)
    return {owner: band for owner, band in bands.items() if _names(band)}


def _turn_exceedances(band: MethodColumns, others: pd.DataFrame, findings: Findings) -> None:
    """Flip quantiles that fall. In energy trading, P90 is often the power exceeded with 90%."""
    low, high = (band.quantiles[pick(band.quantiles)] for pick in (min, max))
    if (others[low] > others[high]).sum() > (others[low] < others[high]).sum():
        band.quantiles = {f"q{1 - float(key[1:]):g}": name for key, name in band.quantiles.items()}
        findings.note(f"'{high}' lies below '{low}', so they are taken as chances of exceeding.")
