"""The file of a saved model: a zip of JSON and arrays, so that loading one runs no code."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from windcli.core.errors import InputError
from windcli.core.files import clear_leftovers, write_atomically, write_error
from windcli.core.settings import explain
from windcli.core.state import DamagedStateError, State, dump_state, load_state
from windcli.forecasting.merging import ABSENT, lookup
from windcli.forecasting.method import COMPONENTS, Method

FORMAT = "windcli model"
FORMAT_VERSION = 3
_WHAT_IS_FORECAST = ("power", "series", "where", "capacity", "unit", "resample")


@dataclass(frozen=True)
class SavedSeries:
    """The fits for one series: one for each horizon, or one for all."""

    case: str
    dataset: dict[str, Any]
    """The dataset settings, with all that was detected in the training file written out."""

    utc: bool
    """Whether its times were in UTC, and not as written."""

    fits: list[State]


@dataclass(frozen=True)
class SavedModel:
    label: str
    method: dict[str, Any]
    plugins: dict[str, str]
    """For each key of `method` whose component comes from a plugin, the name of that file."""

    series: list[SavedSeries]
    versions: dict[str, str]
    notes: list[str] = field(default_factory=list)
    """What a search chose."""

    totals: dict[str, list[str]] = field(default_factory=dict)
    """For each total, the cases that it adds up. An empty list stands for all."""

    @property
    def is_global(self) -> bool:
        """Whether the first series holds the states of all."""
        return bool(self.method.get("global"))

    @property
    def identifier(self) -> str:
        """The same for a model that is fitted again with the same settings, on any files."""
        series = [
            (each.case, each.utc, [each.dataset.get(key) for key in _WHAT_IS_FORECAST])
            for each in self.series
        ]
        reach = [(fit["steps"], fit.get("schedule")) for fit in self.series[0].fits]
        text = json.dumps([self.method, series, reach], sort_keys=True)
        return "m" + hashlib.sha256(text.encode()).hexdigest()[:8]

    @property
    def fit_identifier(self) -> str:
        """It changes with the training data, and so tells one refit from the next."""
        fits = [(fit["cutoff"], fit.get("familiar")) for each in self.series for fit in each.fits]
        return "f" + hashlib.sha256(json.dumps(fits, sort_keys=True).encode()).hexdigest()[:8]

    def load_method(self, fit: State) -> Method:
        """Return the method of one fit, which after a search is its own winner."""
        method = fit.get("method", self.method)
        for key, file in self.plugins.items():
            name = lookup(method, f"{key}.name")
            kind = next(part for part in reversed(key.split(".")) if part in COMPONENTS)
            if name is ABSENT or ("method" in fit and name in COMPONENTS[kind]):
                # A search may have chosen a built-in component for this fit.
                continue
            if not COMPONENTS[kind].is_users(name):
                raise InputError(
                    f"this model's {kind} '{name}' comes from a plugin, which a model never loads "
                    f"itself. Add --plugin {file}"
                )
        try:
            return Method.model_validate(method)
        except ValidationError as error:
            raise InputError(
                f"the model's settings are not valid here ({explain(error)}) Fit it again."
            ) from error


def check_destination(path: Path) -> None:
    """Refuse to replace anything but a saved model."""
    if not path.exists():
        return
    try:
        ours = path.is_file() and load_state(path.read_bytes()).get("format") == FORMAT
    except (DamagedStateError, OSError):
        ours = False
    if not ours:
        raise InputError(f"{path} exists and is no windcli model. Choose another --out.")


def save_model(model: SavedModel, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(path, error) from error
    clear_leftovers(path.parent)
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    write_atomically(path, dump_state(header | asdict(model)))


def load_model(path: Path) -> SavedModel:
    damaged = f"{path} is damaged, or is no windcli model. Write it again with 'windcli fit'."
    try:
        state = load_state(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the model {path}: {error.strerror}. Check it.") from None
    except DamagedStateError as error:
        raise InputError(damaged) from error
    version = state.pop("format_version", None)
    if state.pop("format", None) != FORMAT or not isinstance(version, int):
        raise InputError(damaged)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has the model format {version}, and this windcli reads up to "
            f"{FORMAT_VERSION}. Upgrade windcli."
        )
    try:
        series = [SavedSeries(**entry) for entry in state.pop("series")]
        model = SavedModel(**state, series=series)
    except (KeyError, TypeError) as error:
        raise InputError(damaged) from error
    kinds = [(model.label, str), (model.method, dict), (model.plugins, dict), (model.notes, list)]
    kinds += [pair for each in series for pair in ((each.case, str), (each.dataset, dict))]
    if not (series and all(isinstance(value, kind) for value, kind in kinds)):
        raise InputError(damaged)
    return model
