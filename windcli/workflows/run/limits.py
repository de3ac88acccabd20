"""The sizes past which a study is refused. docs/reference/limits.md lists them."""

from collections.abc import Sequence

from windcli.config.study import Study
from windcli.core.errors import InputError
from windcli.datasets.record import Record
from windcli.forecasting.schedule import Schedule

MAX_TASKS = 1_000_000
MAX_FORECAST_CELLS, MAX_CELLS_OF_ONE_METHOD = 1_000_000_000, 100_000_000
MAX_INPUT_CELLS = 2_000_000_000
MAX_PATH_VALUES = 100_000_000


def check_size(study: Study, cases: Sequence[tuple[Schedule, Record]]) -> None:
    """Estimate the sizes from the settings alone, so that nothing large is ever made."""
    tasks = cells = paths = 0
    for schedule, record in cases:
        spacing = schedule.longest_wait // 2 if schedule.times_of_day else schedule.spacing
        per_row = len(schedule.leads) / max(spacing, 1)
        tested = max(len(record) - schedule.split.first_test_row(record), 1)
        for variant in study.variants:
            method = variant.method
            repeats = study.config.repeats if method.random else 1
            tasks += repeats * (1 if method.used_multistep == "joint" else len(schedule.horizons))
            own = int(tested * per_row * (1 + len(method.levels)))
            paths += int(tested * per_row * method.scenarios) * (variant.role != "baseline")
            what = "forecast values for one method in one case"
            _check(own, MAX_CELLS_OF_ONE_METHOD, what, "horizons or quantiles", "horizons")
            cells += repeats * own
            joint = method.used_multistep == "joint" or schedule.issuing
            width = method.every_input.lags + method.every_input.past_lags * len(
                method.every_input.past
            )
            inputs = int(len(record) * (per_row if joint else 1) * width)
            _check(inputs, MAX_INPUT_CELLS, "inputs in one fit", "lags or leads", "inputs")
    _check(paths, MAX_PATH_VALUES, "values of scenarios", "scenarios or origins", "scenarios")
    _check(tasks, MAX_TASKS, "tasks", "repeats, horizons or methods", "repeats")
    _check(
        cells, MAX_FORECAST_CELLS, "forecast values", "horizons, quantiles or repeats", "horizons"
    )


def _check(size: int, limit: int, what: str, causes: str, key: str) -> None:
    if size > limit:
        raise InputError(
            f"this study has about {size:,} {what}, which is over the limit of {limit:,}. "
            f"Use fewer {causes}.",
            (key,),
        )
