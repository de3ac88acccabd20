"""`windcli predict`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windcli.cli import options
from windcli.cli.file_flags import weather_files
from windcli.cli.output import note, show, show_json
from windcli.core.errors import ExitCode, InputError
from windcli.core.text import printable

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 50


def command(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A file from 'windcli fit'.")],
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="Recent data, in the form of the training file.",
        ),
    ],
    origin: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Forecast as if it were this time. Default: the time of the newest power "
            "or, with a schedule, the time of issue that is due.",
        ),
    ] = None,
    weather: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="Weather forecasts, if they have a file of their own. For named sources, give "
            "NAME=FILE once for each.",
        ),
    ] = None,
    capacity: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID=POWER",
            help="The rated power of a series that a global model has not seen. Repeatable.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="FILE",
            help="Write the forecast table here: .csv, .xlsx, .json or .parquet.",
        ),
    ] = None,
    deliver: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write the file to send on, with a row for each series and period in local "
            "time: .csv, .xlsx, .json or .parquet.",
        ),
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(
            metavar="DURATION",
            help="The length of its periods, as in 15min. Default: the data's step.",
        ),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(
            "--unit",
            metavar="UNIT",
            help="Its unit: a power such as MW, or an energy such as MWh. Default: the "
            "data's unit.",
        ),
    ] = None,
    stamps: Annotated[
        str | None,
        typer.Option(
            metavar="start|end",
            help="Whether a time in the data is the start or the end of its period. Needed "
            "only if the model does not know.",
        ),
    ] = None,
    power_unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT",
            help="The unit of the data's power. Needed only if the model does not know it.",
        ),
    ] = None,
    scenarios: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the scenarios to this file, if the model has them."
        ),
    ] = None,
    log: Annotated[
        Path | None,
        typer.Option(
            "--log", metavar="LOG.csv", help="Add the forecasts to this table, for 'windcli score'."
        ),
    ] = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Forecast from the newest data with a saved model.

    The exit code is 3 if a series, or some of its rows, could not be forecast.
    """
    from windcli.workflows.live.delivery import Delivery
    from windcli.workflows.live.model_file import load_model
    from windcli.workflows.live.outputs import Outputs
    from windcli.workflows.live.predicting import predict

    options.load_plugins(plugin)
    outputs = Outputs(out, log, deliver, Delivery(step, unit, stamps, power_unit), scenarios)
    saved = load_model(model)
    prediction = predict(saved, file, weather_files(weather or ()), origin, _capacities(capacity))
    _remark("Note", prediction.notes)
    _remark("Warning", prediction.warnings)
    _remark("No forecast", prediction.failures.values())
    written = outputs.write(saved, prediction)
    _remark("Note", written.notes)
    _remark("Warning", written.warnings)
    for place in written.places:
        note(place)
    if as_json:
        warnings = prediction.warnings + written.warnings
        show_json(
            {
                "forecasts": prediction.forecasts,
                "notes": prediction.notes + written.notes + warnings,
                "warnings": warnings,
                "failures": prediction.failures,
                "missing_rows": prediction.missing_rows,
            }
        )
    else:
        _print(prediction.forecasts, prediction.zone)
    if prediction.failures or prediction.missing_rows:
        raise typer.Exit(ExitCode.TASK_FAILED)


def _capacities(texts: list[str] | None) -> dict[str, float]:
    capacities = {}
    for text in texts or ():
        name, _, power = text.rpartition("=")
        if not (name and re.fullmatch(r"\d*\.?\d+", power) and float(power)):
            raise InputError(f"--capacity {text}: write an id and a rated power, as in east=50.")
        capacities[name] = float(power)
    return capacities


def _remark(kind: str, texts: Iterable[str]) -> None:
    for text in texts:
        note(f"{kind}: {printable(text)}")


def _print(forecasts: "pd.DataFrame", zone: str | None) -> None:
    from rich.table import Table
    from rich.text import Text

    quantiles = [name for name in forecasts if name.startswith("q0.")]
    if len(quantiles) > 3:
        quantiles = [quantiles[len(quantiles) * tenths // 10] for tenths in (1, 5, 9)]
    numbers = [name for name in ("forecast", "lower", "upper") if name in forecasts] + quantiles
    times = ["period_start", "period_end"] if "period_end" in forecasts else ["time"]
    keys = ["case"] * (forecasts["case"].nunique() > 1) + [*times, "lead"]
    if zone:
        local = {name: forecasts[name].dt.tz_convert(zone) for name in ("origin", *times)}
        forecasts = forecasts.assign(**local)
    first = forecasts.iloc[0]
    marks = ", ".join(dict.fromkeys(", ".join(filter(None, forecasts["look_ahead"])).split(", ")))
    where = f" ({zone})" if zone else ""
    unit = f", in {printable(first['unit'])}" if first["unit"] else ""
    print(f"{printable(first['method'])} from {first['origin']}{where}{unit}")
    table = Table(*keys, box=None, pad_edge=False)
    for name in numbers:
        table.add_column(name, justify="right")
    decimals = 1 if first["capacity"] >= 100 else 3
    for row in forecasts.head(_MOST_ROWS).to_dict("records"):
        cells = [printable(row[key]).removesuffix("+00:00") for key in keys]
        if "period_end" in row:
            # The start has the date and the offset, and the table must fit a narrow terminal.
            cells[-2] = f"{row['period_end']:%H:%M}"
        table.add_row(*map(Text, cells), *(f"{row[name]:,.{decimals}f}" for name in numbers))
    show(table)
    if len(forecasts) > _MOST_ROWS:
        print(f"... and {len(forecasts) - _MOST_ROWS:,} more rows, which --out and --json give.")
    if marks:
        print(f"This looks ahead ({marks}) and is no true forecast.")
