"""`windcli score`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windcli.cli import file_flags, options
from windcli.core.errors import InputError

if TYPE_CHECKING:
    from windcli.results.tables import Results

_OF_OUTPUT = ("out", "figures", "style", "no_plots", "jobs", "require", "as_json")


def _text(metavar: str, help: str) -> object:
    return typer.Option(metavar=metavar, help=help)


def _like(metavar: str, flag: str) -> object:
    return _text(metavar, f"Works like --{flag} of 'windcli inspect'.")


def command(
    path: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Files of forecasts: tables with a column for each method, or logs of "
            "'windcli predict'.",
        ),
    ],
    actual: Annotated[
        str | None, _text("COLUMN", "The column with the measured power. Default: actual.")
    ] = None,
    time: file_flags.Time = None,
    origin: Annotated[
        str | None, _text("COLUMN", "The column that says when each forecast was made.")
    ] = None,
    id: file_flags.Id = None,
    methods: Annotated[list[str] | None, _text("A,B", "Score only these methods.")] = None,
    start: Annotated[
        str | None, _text("TIME", "Score the forecasts for this time and later.")
    ] = None,
    end: Annotated[
        str | None, _text("TIME", "Score the forecasts for times before this one.")
    ] = None,
    last: Annotated[
        str | None,
        _text(
            "DURATION",
            "Score only the most recent period, as in 21d. It ends at the newest "
            "forecast that has a measured value.",
        ),
    ] = None,
    look_ahead: Annotated[
        list[str] | None, _text("A,B", "Mark these methods as ones that saw the future.")
    ] = None,
    horizon: Annotated[
        str | None, _text("STEPS", "How far ahead the forecasts are, as in 6 or 1h. Default: 1.")
    ] = None,
    capacity: Annotated[
        float | None, _text("POWER", "The rated power. Default: the highest actual value.")
    ] = None,
    unit: Annotated[str | None, _text("TEXT", "The unit of power, for tables and plots.")] = None,
    level: Annotated[
        float | None,
        _text("SHARE", "The share of outcomes that the intervals are meant to hold. Default: 0.9."),
    ] = None,
    costs: Annotated[
        str | None,
        _text(
            "SURPLUS,SHORTFALL",
            "What each MWh above and below the bid costs: two numbers, or two columns.",
        ),
    ] = None,
    totals: Annotated[
        list[str] | None,
        _text("NAME=A,B", "Also score the sum of these series. NAME=all adds up all of them."),
    ] = None,
    reference: options.Reference = None,
    scale: Annotated[
        list[str] | None,
        _text("METHOD=FACTOR", "Multiply a method's forecasts, if they are in another unit."),
    ] = None,
    period_start: Annotated[
        bool,
        typer.Option(
            "--period-start",
            help="The times in other tools' files are the starts of their periods, and by "
            "default those of the measured power are the ends.",
        ),
    ] = False,
    stamps: file_flags.Stamps = None,
    sheet: file_flags.Sheet = None,
    timezone: file_flags.Timezone = None,
    time_format: file_flags.TimeFormat = None,
    decimal: file_flags.Decimal = None,
    encoding: file_flags.Encoding = None,
    separator: file_flags.Separator = None,
    missing: file_flags.Missing = None,
    actuals: Annotated[
        list[str] | None,
        _text("FILE", "A file with the measured power, such as a SCADA export. Repeatable."),
    ] = None,
    power: Annotated[list[str] | None, _like("COLUMN", "power")] = None,
    series: Annotated[list[str] | None, _like("ID", "series")] = None,
    exclude: Annotated[list[str] | None, _like("COLUMN", "exclude")] = None,
    resample: Annotated[
        str | None,
        _text(
            "DURATION", "Average everything to this step. Default: a step that all files can give."
        ),
    ] = None,
    actuals_scale: Annotated[
        float | None, _text("FACTOR", "Multiply the measured power by this.")
    ] = None,
    actuals_time: Annotated[list[str] | None, _like("COLUMN", "time")] = None,
    actuals_stamps: Annotated[str | None, _like("start|end", "stamps")] = None,
    actuals_id: Annotated[list[str] | None, _like("COLUMN", "id")] = None,
    actuals_where: Annotated[list[str] | None, _like("COLUMN=VALUE", "where")] = None,
    actuals_sheet: Annotated[list[str] | None, _like("SHEET", "sheet")] = None,
    actuals_timezone: Annotated[
        str | None,
        _text("ZONE", "The time zone of the measured power. Default: that of --timezone."),
    ] = None,
    actuals_time_format: Annotated[str | None, _like("FORMAT", "time-format")] = None,
    actuals_decimal: Annotated[str | None, _like("MARK", "decimal")] = None,
    actuals_encoding: Annotated[str | None, _like("NAME", "encoding")] = None,
    actuals_separator: Annotated[str | None, _like("MARK", "separator")] = None,
    actuals_missing: Annotated[list[str] | None, _like("TEXT", "missing")] = None,
    out: options.Out = None,
    figures: options.Figures = None,
    style: options.Style = None,
    no_plots: options.NoPlots = False,
    jobs: options.Jobs = None,
    require: options.Require = None,
    as_json: options.Json = False,
) -> None:
    """Score forecasts from any tool, beside the baselines.

    The simplest file has the columns time and actual, and one more column for each method. If it
    has no measured power, name a file that does with --actuals.
    """
    given = {name: value for name, value in locals().items() if value not in (None, [])}
    from windcli.cli.summaries import conclude
    from windcli.results.requirements import Requirement
    from windcli.workflows.scoring.scoring import publish_scores

    formats = options.figure_formats(figures, no_plots, style)
    requirements = [Requirement.parse(text) for text in require or ()]
    flags = {name: value for name, value in given.items() if name not in _OF_OUTPUT}
    del flags["period_start"]
    flags |= {
        name: _pairs(name, flags[name]) for name in ("scale", "actuals_where") if name in flags
    }
    if totals:
        flags["totals"] = dict(_total(text) for text in totals)
    if series:
        flags["series"] = [name.strip() for text in series for name in text.split(",")]
    more = file_flags.arguments({name: given[name] for name in ("out", "require") if name in given})
    more += ["--period-start"] * period_start

    def attempt(own: dict[str, Any]) -> "Results":
        from windcli.workflows.scoring.request import request_for
        from windcli.workflows.scoring.scoring import score_files

        with _with_flags_of_actuals():
            return score_files(request_for(own | {"period_start": period_start}))

    with file_flags.settling("score", flags, more, attempt):
        results = attempt(flags)
    folder = publish_scores(results, path, out, formats, jobs)
    raise typer.Exit(conclude(results, folder, requirements, as_json))


def _total(text: str) -> tuple[str, str]:
    name, _, members = text.partition("=")
    if not (name and members):
        raise InputError(f"--totals {text}: write NAME=all, or NAME=A,B for some series.")
    return name, members


def _pairs(name: str, texts: list[str]) -> dict[str, Any]:
    pairs: dict[str, Any] = {}
    for text in texts:
        key, _, value = text.rpartition("=") if name == "scale" else text.partition("=")
        try:
            if not (key and value):
                raise ValueError(text)
            pairs[key] = float(value) if name == "scale" else [*pairs.get(key, ()), value]
        except ValueError:
            form = "--scale METHOD=FACTOR" if name == "scale" else "--actuals-where COLUMN=VALUE"
            raise InputError(f"'{text}' does not fit {form}. Write it so.") from None
    return pairs


@contextmanager
def _with_flags_of_actuals() -> Iterator[None]:
    """The reader names its settings, which have flags of their own for the measured power."""
    from windcli.datasets.findings import AmbiguousFileError
    from windcli.datasets.settings import FileSettings
    from windcli.workflows.scoring.request import ACTUALS, ONLY_OF_ACTUALS

    def name(key: object) -> str:
        if key == "step":
            return "resample"
        return f"{ACTUALS}_{key}" if key in FileSettings.model_fields else str(key)

    try:
        yield
    except InputError as error:
        if error.key[:1] != (ACTUALS,):
            raise
        key, text = (*error.key, "")[1], str(error)
        if key != "path" and (name(key) != key or key in ONLY_OF_ACTUALS):
            text += f" Its flag is --{name(key).replace('_', '-')}."
        choices = [
            {
                name(setting): value
                for setting, value in (own if isinstance(own, dict) else {key: own}).items()
            }
            for own in getattr(error, "choices", ())
        ]
        raise AmbiguousFileError(text, name(key), choices) from error
