from pathlib import Path

import pytest

from windcli.workflows.optimizer_benchmark.plan import Request, make_comparison
from windcli.workflows.optimizer_benchmark.suites import SUITES

DOC = Path(__file__).parents[3] / "docs/reference/optimizer-benchmark.md"


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--optimizers pso,tavao", "Did you mean 'tavoa'"),
        ("--optimizers ssa", "sparrow"),
        ("--optimizers ,", "--optimizers names nothing"),
        ("--optimizers pso,ccso --population 5", "--population: ccso needs a population of"),
        ("--evaluations 20", "--evaluations: a budget of 20 evaluations is less than one"),
        ("--functions F1,F24", "unknown function 'F24'"),
        ("--functions F1,ZDT1", "cannot share a comparison"),
        ("--optimizers pso,mossa", "mossa is for several objectives, but F1 has one"),
        ("--optimizers pso --functions ZDT1", "pso is for one objective"),
        ("--functions ZDT1 --surfaces", "--surfaces needs one objective"),
        ("--suite clasic", "Did you mean 'classic'"),
        ("--variants moved", "unknown variant 'moved'"),
        ("--reference mfo", "--reference mfo is not in this comparison"),
        ("--set population=5", "OPTIMIZER.SETTING=VALUE"),
        ("--set mfo.population=5", "'mfo' is not in this comparison"),
        ("--set pso.evaluations=5000", "all optimizers get one budget"),
        ("--set pso.populaton=5", "Did you mean 'population'"),
        ("--set pso.population=many", "--set pso.population: the value should be"),
        ("--plugin absent.py", "cannot read the plugin"),
    ],
)
def test_a_mistake_is_one_message_before_any_work(compare, flags, advice):
    result = compare(*flags.split())
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert advice in result.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize("name", SUITES)
def test_each_suite_is_valid_and_as_documented(name):
    suite, comparison = SUITES[name], make_comparison(Request(suite=name))
    assert ",".join(comparison.optimizers) == suite.optimizers
    assert {item.evaluations for item in comparison.optimizers.values()} == {suite.evaluations}
    lists = [text.replace(",", ", ") for text in (suite.optimizers, suite.functions)]
    sizes = [suite.dimensions, suite.population, f"{suite.evaluations:,}", suite.runs]
    cells = [f"`{name}`", *lists, *sizes]
    assert f"| {' | '.join(map(str, cells))} |" in DOC.read_text(encoding="utf-8")


def test_lists_take_ranges_titles_and_any_case():
    request = Request(optimizers="PSO, de,pso", functions="f8-F10,sphere,F9", reference="DE")
    comparison = make_comparison(request)
    assert (list(comparison.optimizers), comparison.reference) == (["pso", "de"], "de")
    assert comparison.functions == ["F8", "F9", "F10", "F1"]


def test_the_kind_of_comparison_follows_from_either_list():
    assert make_comparison(Request(optimizers="mossa")).functions[0] == "ZDT1"
    fronts = make_comparison(Request(optimizers="all", functions="kursawe"))
    assert set(fronts.optimizers) == {"moavoa", "tmoavoa", "mossa", "mncsa"}
    assert len(make_comparison(Request(suite="classic")).functions) == 23
