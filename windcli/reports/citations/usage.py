"""Which components, data sets and statistics a run used."""

import re
from collections.abc import Iterator
from typing import Any

from windcli.reports.study import datasets
from windcli.results.tables import Results

# A file does not say where it came from, but these names are the service's own.
_OPEN_METEO = re.compile(r"open.?meteo|\bwind_(?:speed|direction|gusts)_\d+m\b", re.IGNORECASE)


def used_by(results: Results) -> set[str]:
    info = results.info
    names = {"taylor_diagram", *results.outline.baselines}
    for method in results.outline.methods.values():
        names.update(_components(method.get("settings", {})))
    if not results.significance.empty or not results.pairwise.empty:
        names.add("diebold_mariano")
    if not results.ranks.empty:
        names.add("friedman")
    for dataset in datasets(results):
        names.add(str(dataset.get("name")))
        files = f"{info['name']} {dataset.get('path')}".lower()
        names.update(f"gefcom{year}" for year in re.findall(r"gefcom.?(2012|2014)", files))
        columns = [dict(case).get("columns") for case in info["cases"]]
        if dataset.get("weather") and _OPEN_METEO.search(f"{columns} {results.config}"):
            names.add("open_meteo")
    if "era5_" in results.config:
        names.add("era5")
    return names


def _components(settings: dict[str, Any]) -> Iterator[str]:
    """Yield the `name` of each section, at any depth."""
    for key, section in settings.items():
        if key == "correction" and section:
            yield key
        elif isinstance(section, dict):
            yield str(section.get("name"))
            yield from _components(section)
