"""The layout of `--help`: the commands by job, their examples, and their flags in groups."""

from fnmatch import fnmatch
from typing import Any

from typer.core import TyperCommand, TyperGroup

JOBS = {
    "Prepare your data": ("inspect", "init", "weather"),
    "Test methods on past data": ("run", "audit", "benchmark-optimizers"),
    "Forecast every day": ("fit", "predict"),
    "Compare forecasts and results": ("score", "report", "leaderboard"),
    "Look things up": ("list",),
}

EXAMPLES = {
    "inspect": (
        "windcli inspect scada.csv",
        "windcli inspect scada.csv --power P_avg --timezone Europe/Paris",
    ),
    "init": (
        "windcli init scada.csv",
        "windcli init scada.csv --weather weather.csv --timezone Europe/Paris",
    ),
    "weather": (
        "windcli weather --latitude 48.45 --longitude 5.59 --start 2025-01-01 --out weather.csv",
    ),
    "run": (
        "windcli run quickstart",
        "windcli run study.yaml --set model=lightgbm --require 'skill>0'",
    ),
    "audit": (
        "windcli audit study.yaml",
        'windcli audit --command "python theirs.py {data} {out}" --data turbine.csv',
    ),
    "benchmark-optimizers": (
        "windcli benchmark-optimizers",
        "windcli benchmark-optimizers --optimizers pso,de --functions F1,F9",
    ),
    "fit": ("windcli fit windcli.yaml --all --out farm.model",),
    "predict": (
        "windcli predict farm.model latest.csv --log log.csv",
        "windcli predict farm.model latest.csv --deliver bid.csv --unit MWh",
    ),
    "score": (
        "windcli score forecasts.csv --horizon 1h --capacity 2000",
        "windcli score log.csv vendor.csv --actuals scada.csv --last 21d",
    ),
    "report": (
        "windcli report results/quickstart --style paper",
        "windcli report results/first results/second",
    ),
    "leaderboard": ("windcli leaderboard results/north results/south",),
    "list": ("windcli list models", "windcli list elm"),
}

_TEXT_FORMAT = "--sheet --time-format --decimal --encoding --separator --missing"
_OUTPUT = "--out --style --figures --no-plots --json"
_FILE_GROUPS = {
    "Which rows and columns to read": "--id --series --where --columns --available --exclude",
    "How the file is written (detected by default)": f"{_TEXT_FORMAT} --step",
    "How the weather file is read": "--weather-*",
}
_COMMON_FILE_FLAGS = "--power --time --timezone --stamps --capacity --resample --weather"

# Flags that no group names come last.
_FLAG_GROUPS = {
    "inspect": {"Common options": f"{_COMMON_FILE_FLAGS} --export", **_FILE_GROUPS},
    "init": {"Common options": f"{_COMMON_FILE_FLAGS} --day-ahead --out", **_FILE_GROUPS},
    "run": {
        "Common options": "--set --require --reference --dry-run --plugin",
        "Output": _OUTPUT,
        "Computing": "--jobs --fresh --scheduler",
    },
    "audit": {
        "Common options": "--origins --json",
        "To audit a config": "--set --plugin --jobs --scheduler",
        "To audit a program": "--command --data --horizon --future --methods --timeout --out",
        "How --data is read (detected by default)": (
            f"--power --time --timezone --stamps --capacity --id --series --where {_TEXT_FORMAT}"
        ),
    },
    "benchmark-optimizers": {
        "What to compare": "--suite --optimizers --functions --variants --reference --set --plugin",
        "The size of the comparison": "--dimensions --population --evaluations --runs --seed",
        "Output": f"{_OUTPUT} --surfaces",
        "Computing": "--jobs --fresh --scheduler",
    },
    "predict": {
        "Common options": "--weather --origin --out --log",
        "The file to send": "--deliver --step --unit --stamps --power-unit",
    },
    "score": {
        "Common options": "--actuals --horizon --capacity --unit --timezone --last --require",
        "What to score": "--methods --reference --start --end --look-ahead --totals --costs",
        "Output": _OUTPUT,
        "What the forecast files hold": (
            "--time --actual --origin --id --level --scale --stamps --period-start"
        ),
        "How the forecast files are written (detected by default)": _TEXT_FORMAT,
        "How --actuals is read": "--power --series --exclude --resample --actuals-*",
    },
}


def grouped_flags(name: str, flags: list[Any]) -> dict[str, list[Any]]:
    """Return the flags of the command `name` under their headings, in the order of its help."""
    groups = {
        heading: [
            flag for pattern in patterns.split() for flag in flags if fnmatch(flag.opts[0], pattern)
        ]
        for heading, patterns in _FLAG_GROUPS.get(name, {}).items()
    }
    rest = [flag for flag in flags if not any(flag in group for group in groups.values())]
    return groups | {"Other options" if groups else "Options": rest}


def _write_section(formatter: Any, heading: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(heading):
            formatter.write_dl(rows)


class CommandsByJob(TyperGroup):
    """The program, whose help lists the commands under the job that they do."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        summaries = {name: str(own.help).partition("\n")[0] for name, own in self.commands.items()}
        for job, names in JOBS.items():
            _write_section(formatter, job, [(name.ljust(width), summaries[name]) for name in names])


class CommandWithExamples(TyperCommand):
    """A command whose help shows examples first, and then its flags in groups.

    An argument is shown by its `metavar` alone. Some versions of Typer would add its Python type,
    and a second pair of brackets.
    """

    @property
    def arguments(self) -> list[Any]:
        return [each for each in self.params if each.param_type_name == "argument"]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(each.metavar for each in self.arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            # An example is never wrapped, so that it can be copied.
            for example in EXAMPLES[str(self.name)]:
                formatter.write(f"  {example}\n")
        _write_section(formatter, "Arguments", [(own.metavar, own.help) for own in self.arguments])
        flags = [each for each in self.get_params(ctx) if each not in self.arguments]
        for heading, section in grouped_flags(str(self.name), flags).items():
            rows = [row for each in section if (row := each.get_help_record(ctx))]
            _write_section(formatter, heading, rows)
