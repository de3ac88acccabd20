"""Keys that exist, but not where a config has put them."""

from collections.abc import Iterator

from windcli.config.settings import Config, DataSettings, LabelledMethod
from windcli.core.errors import InputError
from windcli.core.settings import Settings
from windcli.datasets.settings import DatasetSettings
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.merging import Raw
from windcli.forecasting.method import COMPONENTS, component_keys
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.split import Split

_SECTIONS: dict[str, type[Settings]] = {
    "inputs": Inputs,
    "split": Split,
    "schedule": ScheduleSettings,
    "dataset": DatasetSettings,
}


def refuse_misplaced_keys(raw: Raw, settings: type[Settings]) -> None:
    """Say where a key belongs. A key that belongs nowhere is left to `settings`."""
    for key in raw:
        if key not in settings.model_fields and (advice := next(_advice(key, raw, settings), "")):
            raise InputError(f"unknown key '{key}' at this level. {advice}", (key,))


def _advice(key: str, raw: Raw, settings: type[Settings]) -> Iterator[str]:
    homes = [name for name, section in _SECTIONS.items() if key in section.model_fields]
    homes += [name for name in COMPONENTS if key in component_keys(name, raw.get(name))]
    if homes := [name for name in homes if name in settings.model_fields]:
        yield f"It belongs under {' or '.join(homes)}, as in {homes[0]}.{key}."
    if key in DataSettings.model_fields:
        yield "All methods run on the same data; list other data under 'cases'."
    if key in LabelledMethod.model_fields and key != "label":
        yield "All cases run the same methods; list other methods under 'compare'."
    if key in Config.model_fields and key not in ("name", "label"):
        yield "It holds for the whole study, so set it at the top level."
    if key.partition(".")[0] in settings.model_fields:
        section, _, rest = key.partition(".")
        yield f"Outside 'sweep' and --set, nest it, as in '{section}: {{{rest}: ...}}'."
