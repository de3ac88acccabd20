"""Any regressor of scikit-learn (Pedregosa et al. 2011), by its name."""

import inspect
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, at_key, suggest
from windcli.core.state import State
from windcli.models.base import Model
from windcli.models.params import Params

# Workers already use the cores, and a task must not print into a command's output.
_FIXED = {"n_jobs": 1, "verbose": False}
_SQUARE_IN_ROWS = ("GaussianProcessRegressor", "KernelRidge")
_MOST_SQUARED_ROWS = 12_000
_POSITIVE_LOSSES = ("poisson", "gamma")
_LEAST_POSITIVE = 0.01


class Sklearn(Model):
    """Any regressor of scikit-learn, by its name."""

    title: ClassVar[str] = "sklearn"

    libraries: ClassVar[tuple[str, ...]] = ("skops",)

    estimator: str = Field(
        "RandomForestRegressor", description="The name of the regressor's class."
    )
    params: Params = Field(
        {},
        description="Its parameters. One that is a regressor is `{estimator: NAME, params: ...}`.",
    )

    @model_validator(mode="after")
    def _check_estimator(self) -> Self:
        self.build()
        return self

    def __hash__(self) -> int:
        return hash(self.estimator)

    @property
    def random(self) -> bool:  # type: ignore[override]
        return bool(_open_seeds(self.build()))

    def short_label(self) -> str:
        return self.estimator.removesuffix("Regressor")

    def build(self) -> Any:
        return _build(self.estimator, self.params)

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        from sklearn.utils import get_tags

        from windcli.models.sklearn_file import dump_estimator

        if self.estimator in _SQUARE_IN_ROWS and len(target) > _MOST_SQUARED_ROWS:
            raise InputError(
                f"{self.estimator} needs memory for the square of its {len(target):,} training "
                f"rows. Train on {_MOST_SQUARED_ROWS:,} at most, or use the model 'kelm'."
            )
        estimator = self.build()
        estimator.set_params(**{key: int(rng.integers(2**31)) for key in _open_seeds(estimator)})
        wants = get_tags(estimator).target_tags
        loss = self.params.get("loss", self.params.get("criterion"))
        positive = wants.positive_only or loss in _POSITIVE_LOSSES
        offset = float(target.min()) - _LEAST_POSITIVE if positive else 0.0
        shifted = target - offset
        try:
            # Some regressors change their inputs in place.
            estimator.fit(inputs.copy(), shifted if wants.single_output else shifted[:, None])
        except (ValueError, TypeError) as error:
            raise InputError(
                f"{self.estimator} cannot be fitted: {error} Change model.params."
            ) from error
        return {"estimator": dump_estimator(estimator), "offset": offset}

    def predict(self, state: State, inputs: Floats) -> Floats:
        from windcli.models.sklearn_file import load_estimator

        try:
            estimator = load_estimator(state["estimator"], inputs.shape[1])
        except Exception as error:  # skops has no error of its own for a damaged file.
            raise InputError(
                f"the stored {self.estimator} is damaged, or from another version of "
                f"scikit-learn ({str(error).partition(chr(10))[0]}). Fit the model again."
            ) from error
        try:
            forecast = np.asarray(estimator.predict(inputs.copy()), dtype=float)
        except ValueError as error:
            raise InputError(f"{self.estimator} cannot forecast: {error}") from error
        return forecast.reshape(len(inputs)) + state["offset"]


@cache
def regressors() -> dict[str, Any]:
    from sklearn.utils import all_estimators

    return dict(all_estimators(type_filter="regressor"))


def _build(name: Any, params: Any) -> Any:
    if not isinstance(name, str) or name not in regressors():
        hint = suggest(str(name).rpartition(".")[2], regressors())
        raise InputError(f"scikit-learn has no regressor named '{name}'. {hint}", ("estimator",))
    with at_key("params"):
        if not isinstance(params, dict):
            raise InputError(f"expected keys with values, but got {params!r}.")
        known = inspect.signature(regressors()[name]).parameters
        values: dict[str, Any] = {key: value for key, value in _FIXED.items() if key in known}
        for key, value in params.items():
            if key not in known:
                raise InputError(f"{name} has no parameter '{key}'. {suggest(key, known)}", (key,))
            with at_key(key):
                values.setdefault(
                    key, _members(value) if key == "estimators" else _parameter(value)
                )
        for key, parameter in known.items():
            if parameter.default is parameter.empty and key not in values:
                form = "[{estimator: Ridge}]" if key == "estimators" else "{estimator: Ridge}"
                raise InputError(f"{name} needs the parameter '{key}', such as {form}. Add it.")
        estimator = regressors()[name](**values)
        try:
            # scikit-learn runs this check in `fit`, which is too late to spare the other work.
            getattr(estimator, "_validate_params", list)()
        except ValueError as error:
            raise InputError(str(error)) from None
    return estimator


def _parameter(value: Any) -> Any:
    """Return a config's value as scikit-learn wants it, with regressors built by name."""
    if _names_regressor(value):
        if unknown := sorted(value.keys() - {"estimator", "params"}):
            raise InputError(f"unknown key '{unknown[0]}'. Put it under 'params'.", (unknown[0],))
        return _build(value["estimator"], value.get("params", {}))
    return value


def _members(entries: Any) -> list[tuple[str, Any]]:
    """Build an ensemble's members. Each is a regressor, or a pair of a name and a regressor."""
    members = []
    for place, entry in enumerate(entries if isinstance(entries, list) and entries else [None], 1):
        name, member = entry if isinstance(entry, list) and len(entry) == 2 else (None, entry)
        if not _names_regressor(member):
            raise InputError("list the members as in [{estimator: Ridge}, {estimator: SVR}].")
        members.append((f"member{place}" if name is None else str(name), _parameter(member)))
    return members


def _names_regressor(value: Any) -> bool:
    return isinstance(value, dict) and "estimator" in value


def _open_seeds(estimator: Any) -> list[str]:
    """Return the seeds, also of inner regressors, that the config has not set."""
    seeds = estimator.get_params().items()
    return [key for key, seed in seeds if key.endswith("random_state") and seed is None]
