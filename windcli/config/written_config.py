"""A study as the `config.yaml` that repeats it."""

import re
from pathlib import Path
from typing import Any

import yaml
from pydantic_core import to_jsonable_python

from windcli.config.document import with_paths
from windcli.config.settings import Config, DataSettings, LabelledMethod
from windcli.config.study import Study, case_entries, leaves_data_to_cases, method_entries
from windcli.core.files import relative_path
from windcli.core.settings import Settings
from windcli.forecasting.method import COMPONENTS
from windcli.forecasting.split import DEFAULT_TEST_SHARE


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_flat_list(self, items: list[Any]) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)

    def represent_text(self, text: str) -> yaml.Node:
        # Settings such as `test` keep numbers as text; they read back the same without quotes.
        if re.fullmatch(r"[1-9]\d*|0\.\d+", text):
            return self.represent_scalar(
                f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text
            )
        return self.represent_str(text)


_Dumper.add_representer(list, _Dumper.represent_flat_list)
_Dumper.add_representer(str, _Dumper.represent_text)


def written_config(study: Study, folder: Path) -> str:
    """Return the YAML with every default written out, so that a new default cannot change it.

    The paths of the data count from `folder`, where the text will be saved.
    """
    document, config = study.document, study.config
    written = config.model_dump(mode="json") | _swept_components(config, config)
    if not (config.split.test or config.split.test_start):
        written["split"]["test"] = DEFAULT_TEST_SHARE
    written["compare"] = {
        scope[1]: _changes(
            written, _written_method(LabelledMethod.model_validate(raw), config, written)
        )
        for scope, raw in method_entries(document, config)
        if scope
    }
    for label, changes in written["compare"].items():
        if changes.get("label") == label:
            del changes["label"]
    main = config.model_dump(mode="json")
    if leaves_data_to_cases(document.raw):
        del main["dataset"], written["dataset"]
    written["cases"] = {
        label: _changes(main, _dumped_beside(main, DataSettings.model_validate(raw)))
        for label, scope, raw in case_entries(document, config)
        if scope
    }
    first = ("name", "seed", "repeats", "dataset", "split", "horizons")
    ordered = {key: written[key] for key in first if key in written} | written
    ordered = with_paths(ordered, lambda path: relative_path(path, folder))
    return yaml.dump(ordered, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


def _written_method(method: LabelledMethod, config: Config, base: dict[str, Any]) -> dict[str, Any]:
    return _dumped_beside(base, method) | _swept_components(method, config)


def _dumped_beside(base: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """Dump the settings, including a `newer_key` at its default where `base` has that key."""
    dumped = settings.model_dump(mode="json")
    for key, value in settings:
        if key in base and key not in dumped:
            dumped[key] = to_jsonable_python(value)
        elif isinstance(value, Settings) and isinstance(base.get(key), dict):
            dumped[key] = _dumped_beside(base[key], value)
    return dumped


def _swept_components(method: LabelledMethod, config: Config) -> dict[str, Any]:
    """Dump the swept components without their defaults, which the sweep's others would inherit."""
    swept = {key.removesuffix(".name") for key in config.sweep}
    # An optimizer's default budget depends on the model.
    swept |= {"optimizer"} if "model" in swept else set()
    return {
        kind: component.model_dump(mode="json", exclude_unset=True)
        for kind in COMPONENTS
        if (component := getattr(method, kind)) and kind in swept
    }


def _changes(base: dict[str, Any], entry: dict[str, Any]) -> dict[str, Any]:
    """Return what differs from `base`. A component is written whole."""
    changes = {}
    for key, value in entry.items():
        if key == "search" and value and base.get(key):
            # In full, since an inherited key gives way to a setting that is written out.
            changes[key] = value | {"space": dict.fromkeys(base[key]["space"]) | value["space"]}
            continue
        if value == base.get(key):
            continue
        section = isinstance(value, dict) and isinstance(base.get(key), dict)
        whole = key in (*COMPONENTS, "components")
        changes[key] = _changes(base[key], value) if section and not whole else value
    return changes
