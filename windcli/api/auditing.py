"""`windcli.audit`, which checks a config or a function for look-ahead."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, overload

import pandas as pd

from windcli.api.arguments import (
    Data,
    FilePath,
    FilePaths,
    is_path,
    naming_keys,
    opened_study,
    paths_of,
    plugins_of,
)
from windcli.api.outcomes import Audit, ProgramAudit, extended
from windcli.api.reading import read
from windcli.config.document import ConfigSource
from windcli.config.python_values import Overrides, plain
from windcli.core.errors import InputError
from windcli.datasets.settings import DatasetSettings
from windcli.execution import Execution
from windcli.execution.folder import ResultsFolder
from windcli.workflows.audit import audit_plan, refuse_script
from windcli.workflows.program_audit.auditing import Options, audit_function
from windcli.workflows.program_audit.data import read_data
from windcli.workflows.program_audit.page import FILES, publish_finding
from windcli.workflows.run.plan import make_plan


@overload
def audit(config: Callable[[Any], Any], data: Data, **options: Any) -> ProgramAudit: ...
@overload
def audit(
    config: ConfigSource, data: Data = None, weather: Data = None, **options: Any
) -> Audit: ...
def audit(
    config: ConfigSource | Callable[[Any], Any],
    data: Data = None,
    weather: Data = None,
    *,
    overrides: Overrides = (),
    origins: int = 3,
    jobs: int | None = None,
    plugins: FilePaths = (),
    scheduler: str | None = None,
    **options: Any,
) -> Audit | ProgramAudit:
    """Show by experiment whether a config or a function looks ahead, as `windcli audit` does.

    The other arguments are those of `run`.

    :param config: A config, or a function that takes a frame and returns a table of forecasts. The
        function is called in this process, with no time limit, on changed copies of `data`.
    :param origins: The origins to probe for each method, case and horizon.
    :param options: For a function, the flags of `audit --command`, as in `horizon=6`,
        `future=["nwp_speed"]`, `methods=["ours"]`, `power="P_avg"` or `out="finding"`.
    """
    if origins < 1:
        raise InputError(f"origins is {origins}. Give 1 or more.")
    if callable(config):
        if weather is not None or overrides or plugins or scheduler:
            raise InputError(
                "a function takes no 'weather', 'overrides', 'plugins' or 'scheduler'."
            )
        return _audit_function(config, data, int(origins), **options)
    if is_path(config):
        refuse_script(str(config))
    for name in options:
        raise InputError(f"'{name}' is no option for the audit of a config. Drop it.")
    execution = Execution(jobs, plugins_of(plugins), scheduler=scheduler)
    with opened_study(config, data, weather, overrides) as study:
        return extended(Audit, audit_plan(make_plan(study), int(origins), execution))


def _audit_function(
    function: Callable[[Any], Any],
    data: Data,
    cuts: int,
    horizon: int | str | None = None,
    future: str | Sequence[str] = (),
    methods: str | Sequence[str] = (),
    out: FilePath | None = None,
    **settings: Any,
) -> ProgramAudit:
    if is_path(data):
        data, settings = read(data, **settings), {}
    if not isinstance(data, pd.DataFrame | pd.Series):
        raise InputError("give the function's input as 'data': a pandas frame, or a path.")
    folder = None if out is None else ResultsFolder(Path(out).expanduser())
    if folder:
        folder.check(FILES)
    frame = data.to_frame(data.name or "power") if isinstance(data, pd.Series) else data

    def call(copy: pd.DataFrame) -> Any:
        given = copy.iloc[:, 0].rename(data.name) if data.ndim == 1 else copy
        return with_row_numbers(function(given), frame.index)

    known, chosen = ([own] if isinstance(own, str) else list(own) for own in (future, methods))
    options = Options(None if horizon is None else str(horizon), chosen, cuts)
    with ExitStack() as stack, naming_keys():
        section = plain(settings) | {"path": paths_of(frame, "data", stack)}
        table = read_data(DatasetSettings.model_validate(section), known)
    name = getattr(function, "__name__", type(function).__name__)
    found = audit_function(call, name, frame, table, options)
    if folder:
        publish_finding(found, folder)
    return extended(ProgramAudit, found)


def with_row_numbers(table: Any, labels: pd.Index) -> Any:
    """Replace integer labels that the forecasts share with the data by those rows' positions."""
    if isinstance(table, pd.Series) or getattr(table, "ndim", 0) == 1:
        table = pd.Series(table).to_frame("forecast")
    if not isinstance(table, pd.DataFrame) or table.index.dtype.kind != "i" or not labels.is_unique:
        return table
    rows = labels.get_indexer(table.index)
    if (rows < 0).any() or table.index.equals(pd.RangeIndex(len(table))):
        return table
    return table.set_axis(pd.Index(rows, name="Unnamed: 0"))
