"""What someone else needs to repeat a run: its plugins, its libraries and its data."""

from collections.abc import Sequence
from importlib.metadata import packages_distributions
from pathlib import Path
from typing import Any

from windcli.core.files import file_digest, relative_path
from windcli.core.plugins import Plugin, plugin_file
from windcli.datasets.files.unpacking import find_files
from windcli.datasets.settings import DatasetSettings, is_frame
from windcli.execution.code import imported_by, outside_source
from windcli.results.facts import RunFacts, package_versions
from windcli.workflows.run.plan import Plan


def with_provenance(
    info: RunFacts, plan: Plan, plugins: Sequence[Plugin], folder: Path
) -> RunFacts:
    """Add the versions, plugins and data files. Their paths count from the results `folder`."""
    parts = [
        part for variant in plan.study.variants for part in variant.method.named_parts.values()
    ]
    libraries = {name for part in parts for name in part.libraries}
    if imports := {name for plugin in plugins for name in imported_by(plugin)}:
        packages = packages_distributions()
        libraries |= {package for name in imports for package in packages.get(name, ())}
    named: list[dict[str, Any]] = [
        {
            "path": relative_path(own.path, folder),
            "sha256": own.checksum,
            "names": sorted(own.names),
        }
        for own in plugins
    ]
    # A class that a script or a notebook has registered has no file of its own.
    scripted = {own.name: own for own in parts if not (own.is_built_in or plugin_file(own))}
    named += [
        {"path": None, "sha256": outside_source(own), "names": [name]}
        for name, own in scripted.items()
    ]
    datasets = {repr(own): own for own in (case.settings.data.dataset for case in plan.cases)}
    files = {key: _files(dataset, folder) for key, dataset in datasets.items()}
    cases = [
        facts | {"files": files[repr(case.settings.data.dataset)]}
        for facts, case in zip(info["cases"], plan.cases + plan.totals, strict=True)
    ]
    return info | {
        "versions": package_versions(sorted(libraries)),
        "plugins": named,
        "cases": cases,
    }


def _files(dataset: DatasetSettings, folder: Path) -> list[dict[str, str]]:
    paths = find_files([path for path in dataset.every_path if not is_frame(path)])
    return [{"path": relative_path(path, folder), "sha256": file_digest(path)} for path in paths]
