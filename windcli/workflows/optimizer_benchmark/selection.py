"""Reading the lists in `--optimizers`, `--functions`, `--variants` and `--set`."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from windcli.config.yaml_text import parse_yaml
from windcli.core.errors import InputError, suggest
from windcli.optimizers import OPTIMIZERS
from windcli.problems import COMPETITIONS, FRONT_PROBLEMS, FUNCTIONS
from windcli.workflows.optimizer_benchmark.suites import SUITES

VARIANTS = ("plain", "shifted")


def split_names(text: str, flag: str) -> list[str]:
    names = [name.strip() for name in text.split(",") if name.strip()]
    if not names:
        raise InputError(f"{flag} names nothing. List names with commas between them, or drop it.")
    return names


def spelled(name: str, choices: Iterable[str], kind: str) -> str:
    """Return the choice that `name` spells, in any letter case."""
    by_spelling = {choice.casefold(): choice for choice in choices}
    if name.casefold() not in by_spelling:
        raise InputError(f"unknown {kind} '{name}'. {suggest(name, by_spelling.values())}")
    return by_spelling[name.casefold()]


def read_optimizers(text: str) -> list[str]:
    """Parse `--optimizers` into registry names. `all` is kept as it is."""
    names = []
    for name in split_names(text, "--optimizers"):
        known = name if name in OPTIMIZERS else name.lower()
        if known != "all":
            OPTIMIZERS.get(known if known in OPTIMIZERS else name)
        names.append(known)
    return names


def read_functions(text: str, competition: str | None = None) -> list[str]:
    """Parse `--functions`: names, titles, ranges such as `F8-F13`, and `all` for every F."""
    if competition:
        titles = COMPETITIONS[competition].titles
        choices = f"{competition} has {SUITES[competition].functions}."
    else:
        titles = {name: known.title for name, known in FUNCTIONS.items()}
        titles |= {name: name for name in FRONT_PROBLEMS}
        choices = f"Choose from F1 to F23, {', '.join(FRONT_PROBLEMS)}."

    def function(name: str) -> str:
        for known, title in titles.items():
            if name.casefold() in (known.casefold(), title.casefold()):
                return known
        raise InputError(f"unknown function '{name}'. {choices}")

    numbered, names = [name for name in titles if name not in FRONT_PROBLEMS], []
    for name in split_names(text, "--functions"):
        if name.lower() == "all":
            names += numbered
        elif ends := re.fullmatch(r"(F\d+)-(F\d+)", name, re.IGNORECASE):
            first, last = sorted(numbered.index(function(end)) for end in ends.groups())
            names += numbered[first : last + 1]
        else:
            names.append(function(name))
    return list(dict.fromkeys(names))


def read_reference(given: str | None, names: list[str]) -> str:
    if given is None:
        return names[0]
    reference = given if given in names else given.lower()
    if reference not in names:
        raise InputError(
            f"--reference {given} is not in this comparison. Add it to --optimizers. "
            f"{suggest(reference, names)}"
        )
    return reference


def read_variants(text: str | None) -> list[str]:
    named = VARIANTS if text is None else split_names(text, "--variants")
    chosen = {spelled(name, VARIANTS, "variant") for name in named}
    return [name for name in VARIANTS if name in chosen]


def fitting_optimizers(named: list[str], functions: list[str]) -> list[str]:
    """Expand `all`, and refuse an optimizer that does not fit the functions' objectives."""
    fronts = functions[0] in FRONT_PROBLEMS
    if odd := [name for name in functions if (name in FRONT_PROBLEMS) != fronts]:
        raise InputError(
            f"{functions[0]} and {odd[0]} cannot share a comparison: one has a single objective "
            "and the other several. Run the command once for each kind."
        )

    def fits(name: str) -> bool:
        return OPTIMIZERS.get(name).multi_objective == fronts

    names: list[str] = []
    for name in named:
        names += filter(fits, OPTIMIZERS) if name == "all" else [name]
    if odd := [name for name in names if not fits(name)]:
        has, needs = ("one objective", "several") if fronts else ("several objectives", "one")
        raise InputError(
            f"{odd[0]} is for {has}, but {functions[0]} has {needs}. Change --functions, or give "
            f"--optimizers from: {', '.join(filter(fits, OPTIMIZERS))}."
        )
    return list(dict.fromkeys(names))


def read_settings(overrides: Sequence[str], optimizers: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Return each optimizer's changed settings, from texts such as `pso.c1=1.5`."""
    changes: dict[str, dict[str, Any]] = {name: {} for name in optimizers}
    for text in overrides:
        path, equals, value = text.partition("=")
        name, dot, key = path.strip().rpartition(".")
        if not (equals and dot):
            raise InputError(f"--set {text}: write OPTIMIZER.SETTING=VALUE.")
        if name not in changes:
            raise InputError(
                f"--set {text}: '{name}' is not in this comparison. {suggest(name, optimizers)}"
            )
        if key == "evaluations":
            raise InputError(f"--set {text}: all optimizers get one budget. Use --evaluations.")
        if key == "name":
            raise InputError(f"--set {text}: choose optimizers with --optimizers.")
        changes[name][key] = parse_yaml(value, f"--set {text}")[0]
    return changes
