"""`windcli predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windcli.cli import options
from windcli.cli.output import note, show, show_json
from windcli.core.errors import ExitCode, InputError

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
            help="Forecast from here. Default: the newest power, or under a schedule the time "
            "of issue that is due.",
        ),
    ] = None,
    weather: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Weather forecasts, if they have a file of their own."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="OUT.csv", help="Write the forecast table here.")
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
    """Forecast with a saved model."""
    from windcli.core.text import printable
    from windcli.workflows.live import forecast_files
    from windcli.workflows.live.model_file import load_model
    from windcli.workflows.live.predicting import predict

    options.load_plugins(plugin)
    if out and log and out.resolve() == log.resolve():
        raise InputError("--out and --log name the same file. Drop --out, or choose another.")
    if out:
        forecast_files.check_table_destination(out)
    saved = load_model(model)
    prediction = predict(saved, file, weather, origin)
    forecasts, failures = prediction.forecasts, prediction.failures
    remarks = {"Note": prediction.notes, "Warning": prediction.warnings}
    for kind, texts in (remarks | {"No forecast": list(failures.values())}).items():
        for text in texts:
            note(f"{kind}: {printable(text)}")
    if out:
        forecast_files.write_table(forecasts, out)
        note(f"The forecasts are in {out}")
    if log:
        replaced = forecast_files.add_to_log(forecasts, saved.identifier, log)
        again = f", in place of {replaced:,} from the same origin" if replaced else ""
        note(f"Added {len(forecasts):,} rows to {log}{again}")
    if as_json:
        notes = prediction.notes + prediction.warnings
        facts = {"notes": notes, "warnings": prediction.warnings, "failures": failures}
        show_json({"forecasts": forecasts, **facts})
    else:
        _print(forecasts, prediction.zone)
    if failures:
        raise typer.Exit(ExitCode.TASK_FAILED)


def _print(forecasts: "pd.DataFrame", zone: str | None) -> None:
    from rich.table import Table
    from rich.text import Text

    from windcli.core.text import printable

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
