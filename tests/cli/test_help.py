"""The help groups the commands and flags, and its examples are valid."""

import re
import shlex

import pytest
from typer.main import get_command

from windcli.cli.app import app
from windcli.cli.help import JOBS, grouped_flags

COMMANDS = get_command(app).commands


def sections(text):
    return dict(re.findall(r"^(\w[^\n:]*):\n((?:  .*\n)+)", text, re.MULTILINE))


def test_each_command_stands_under_its_job_with_a_whole_sentence(cli):
    shown = sections(cli("--help").stdout)
    for job, names in JOBS.items():
        assert tuple(re.findall(r"^  (\S+)", shown[job], re.MULTILINE)) == names
        assert re.search(r"[^.]\.\n$", shown[job])


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_examples_that_parse_and_each_flag_once(cli, name):
    command, text = COMMANDS[name], cli(name, "--help").stdout
    for example in sections(text)["Examples"].splitlines():
        words = shlex.split(example)
        assert words[:2] == ["windcli", name]
        command.make_context(name, words[2:])
    flags = [own.opts[0] for own in command.params if own.param_type_name == "option"]
    shown = re.findall(r"^  (?:-\w, )?(--[\w-]+)(?= |$)", text.partition("Examples:")[2], re.M)
    assert sorted(shown) == sorted([*flags, "--help"])


@pytest.mark.parametrize(
    ("name", "form"), [("score", "FILE..."), ("run", "[CONFIG]..."), ("fit", "[CONFIG]")]
)
def test_an_argument_is_shown_in_its_plain_form(cli, name, form):
    text = cli(name, "--help").stdout
    assert text.splitlines()[0].endswith(f"{name} [OPTIONS] {form}")
    assert sections(text)["Arguments"].startswith(f"  {form}  ")


def test_the_common_flags_of_score_come_first_and_few_are_left_over():
    flags = [own for own in COMMANDS["score"].params if own.param_type_name == "option"]
    common, *_, rest = grouped_flags("score", flags).values()
    assert [flag.opts[0] for flag in common][:3] == ["--actuals", "--horizon", "--capacity"]
    assert [flag.opts[0] for flag in rest] == ["--jobs", "--debug"]
