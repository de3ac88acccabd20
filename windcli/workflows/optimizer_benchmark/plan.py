"""From the command's flags to a checked comparison. Every refusal comes before any work."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

from windcli.core.errors import InputError
from windcli.core.plugins import plugin_file
from windcli.optimizers import OPTIMIZERS, Optimizer
from windcli.problems import COMPETITIONS, FRONT_PROBLEMS, FUNCTIONS
from windcli.workflows.optimizer_benchmark import selection
from windcli.workflows.optimizer_benchmark.suites import SUITES, Suite
from windcli.workflows.optimizer_benchmark.tasks import OptimizerRun, ProblemSpec

_LEAST = {"dimensions": 2, "population": 1, "evaluations": 1, "runs": 1}
_LSHADE_MEMBERS_PER_DIMENSION = 18


@dataclass(frozen=True)
class Request:
    """The flags as given. None stands for the suite's choice."""

    suite: str | None = None
    optimizers: str | None = None
    functions: str | None = None
    variants: str | None = None
    reference: str | None = None
    dimensions: int | None = None
    population: int | None = None
    evaluations: int | None = None
    runs: int | None = None
    seed: int = 1
    overrides: Sequence[str] = ()
    surfaces: bool = False
    has_plugins: bool = False

    def __post_init__(self) -> None:
        """Check the numbers, which from Python may be NumPy's and have passed no parser."""
        for name in (*_LEAST, "seed"):
            if (value := getattr(self, name)) is None and name in _LEAST:
                continue
            if not isinstance(value, Integral) or int(value) < _LEAST.get(name, int(value)):
                least = f", {_LEAST[name]} or more" if name in _LEAST else ""
                raise InputError(f"{name} is {value!r}. Give a whole number{least}.")
            object.__setattr__(self, name, int(value))


@dataclass(frozen=True)
class Comparison:
    """A checked request, with every choice filled in."""

    suite: str
    optimizers: dict[str, Optimizer]
    changed_settings: dict[str, dict[str, Any]]
    reference: str
    functions: list[str]
    variants: list[str]
    dimensions: int
    population: int
    evaluations: int
    runs: int
    seed: int
    surfaces: bool
    notes: list[str]

    @property
    def fronts(self) -> bool:
        return self.functions[0] in FRONT_PROBLEMS

    @property
    def competition(self) -> str | None:
        return self.suite if self.suite in COMPETITIONS else None

    def target(self, function: str, variant: str = "plain") -> ProblemSpec:
        if self.competition:
            return ProblemSpec(function, variant, self.dimensions, self.seed, self.competition)
        return ProblemSpec(
            function, variant, self.dimensions if _scalable(function) else 0, self.seed
        )

    def tasks(self) -> list[OptimizerRun]:
        targets = [self.target(name, kind) for name in self.functions for kind in self.variants]
        return [
            OptimizerRun(optimizer, target, run)
            for optimizer in self.optimizers.values()
            for target in targets
            for run in range(1, self.runs + 1)
        ]


def make_comparison(request: Request) -> Comparison:
    """Check the request, and fill in what it leaves to the suite."""
    given = None if request.suite is None else selection.spelled(request.suite, SUITES, "suite")
    competition = given if given in COMPETITIONS else None
    read_functions = partial(selection.read_functions, competition=competition)
    named = [] if request.optimizers is None else selection.read_optimizers(request.optimizers)
    functions = [] if request.functions is None else read_functions(request.functions)
    suite_name = given or _suite_name(named, functions)
    suite = SUITES[suite_name]
    functions = functions or read_functions(suite.functions)
    named = named or _usual_names(suite, request.has_plugins)
    names = selection.fitting_optimizers(named, functions)
    if request.surfaces and functions[0] in FRONT_PROBLEMS:
        raise InputError(
            f"--surfaces needs one objective, but {functions[0]} has several. Drop it."
        )
    reference = selection.read_reference(request.reference, names)
    variants = selection.read_variants(request.variants)
    dimensions = request.dimensions or suite.dimensions
    population = request.population or suite.population
    evaluations = request.evaluations or suite.evaluations
    changes = selection.read_settings(request.overrides, names)
    notes = [suite.caveat] if suite.caveat else []
    if competition:
        evaluations, notes = _competition_rules(request, competition, dimensions)
        variants, members = ["shifted"], _LSHADE_MEMBERS_PER_DIMENSION * dimensions
        if "lshade" in names and request.population is None and members <= evaluations:
            changes["lshade"].setdefault("population", members)
    elif dimensions != suite.dimensions and (fixed := [f for f in functions if not _scalable(f)]):
        notes.append(f"--dimensions does not apply to {', '.join(fixed)}.")
    return Comparison(
        suite=suite_name,
        optimizers={name: _create(name, population, evaluations, changes[name]) for name in names},
        changed_settings=changes,
        reference=reference,
        functions=functions,
        variants=variants,
        dimensions=dimensions,
        population=population,
        evaluations=evaluations,
        runs=request.runs or suite.runs,
        seed=request.seed,
        surfaces=request.surfaces,
        notes=notes,
    )


def _competition_rules(request: Request, name: str, dimensions: int) -> tuple[int, list[str]]:
    """Return the budget, and the notes on how this comparison follows the competition."""
    COMPETITIONS[name].check(dimensions)
    if request.surfaces:
        raise InputError(f"--surfaces needs two dimensions, but {name} has 10 or more. Drop it.")
    budget, runs = COMPETITIONS[name].budgets[dimensions], SUITES[name].runs
    notes = [
        f"The functions of {name} are shifted as published, so there is no plain variant. "
        "Errors below 1e-8 count as 0."
    ]
    if (request.evaluations or budget, request.runs or runs) != (budget, runs):
        notes.append(
            f"The competition's results in {dimensions} dimensions are from {runs} runs of "
            f"{budget:,} evaluations, and these are not."
        )
    return request.evaluations or budget, notes


def _scalable(function: str) -> bool:
    return (FUNCTIONS.get(function) or FRONT_PROBLEMS[function]).scalable


def _suite_name(optimizers: list[str], functions: list[str]) -> str:
    if functions:
        return "pareto" if functions[0] in FRONT_PROBLEMS else "quick"
    first = next((name for name in optimizers if name != "all"), None)
    return "pareto" if first and OPTIMIZERS.get(first).multi_objective else "quick"


def _usual_names(suite: Suite, has_plugins: bool) -> list[str]:
    """Return the suite's optimizers, after those of the same kind that plugins add."""
    usual = suite.optimizers.split(",")
    fronts = OPTIMIZERS.get(usual[0]).multi_objective
    methods = [OPTIMIZERS.get(name).model_construct() for name in OPTIMIZERS if has_plugins]
    return [m.name for m in methods if plugin_file(m) and m.multi_objective == fronts] + usual


def _create(name: str, population: int, evaluations: int, changes: dict[str, Any]) -> Optimizer:
    try:
        sizes = {"population": population, "evaluations": evaluations}
        return OPTIMIZERS.create({"name": name, **sizes, **changes})
    except InputError as error:
        key = str(error.key[0]) if error.key else ""
        place = f"--{key}" if key in sizes and key not in changes else f"--set {name}.{key}"
        raise InputError(f"{place.rstrip('.')}: {error}") from None
