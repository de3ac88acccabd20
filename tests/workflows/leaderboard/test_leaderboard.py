import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windcli
from windcli.reports.plots.ranks import alike
from windcli.workflows.leaderboard.standings import Standings

SAMPLES = Path(__file__).parents[2] / "compatibility"
KINDS = ("run", "score")
COLUMNS = (
    "method look_ahead tasks failed skill skill_low skill_high win_rate mean_rank "
    "in_confidence_set seconds"
)
FRAGILE = '''
from windcli.models import MODELS
from windcli.models.linear import Linear


@MODELS.register("fragile")
class Fragile(Linear):
    """Fails on a short record."""

    def fit(self, inputs, target, rng):
        if len(target) < 300:
            raise ValueError("too short")
        return super().fit(inputs, target, rng)
'''


def simulated(seed, rows=500, step="1h"):
    rng = np.random.default_rng(seed)
    wind = pd.Series(rng.normal(size=rows)).ewm(alpha=0.2).mean() * 6 + 8
    power = 100 * wind + rng.normal(0, 60, rows)
    times = pd.date_range("2021-01-01", periods=rows, freq=step)
    return pd.DataFrame({"time": times, "power": power.round(1), "wind_speed": wind.round(2)})


def run(data, out=None, **keys):
    config = {"dataset": {"capacity": 2000}, "model": "linear"} | keys
    return windcli.run(config, data, out=out, jobs=1, plots=False)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Three farms with different steps and horizons. One method reads the wind ahead."""
    root = tmp_path_factory.mktemp("runs")
    others = {"=<b>$1": {"inputs": {"lags": 1}}, "Wind": {"inputs": {"concurrent": "wind_speed"}}}
    for seed, (step, horizons) in enumerate([("1h", [1, 3]), ("10min", [2]), ("15min", [1, 4])]):
        simulated(seed, step=step).to_csv(root / f"{seed}.csv", index=False)
        run(root / f"{seed}.csv", root / f"farm{seed}", horizons=horizons, compare=others)
    return sorted(root.glob("farm*"))


def test_the_table_follows_from_the_summaries(folders):
    summaries = pd.concat({own: pd.read_parquet(own / "forecasts.parquet") for own in folders})
    squares = ((summaries["actual"] - summaries["forecast"]) ** 2).droplevel(1).to_frame("e")
    keys = [squares.index, summaries["horizon"].to_numpy(), summaries["method"].to_numpy()]
    rmse = np.sqrt(squares["e"].groupby(keys).mean()).unstack()
    table = windcli.leaderboard(folders).table.set_index("method")
    skill = 100 * (1 - stats.gmean(rmse.div(rmse["persistence"], axis=0)[table.index]))
    assert table["skill"].to_numpy() == pytest.approx(skill)
    for side in (["Wind", "power_curve"], ["Linear", "=<b>$1", "new_reference", "persistence"]):
        assert table["mean_rank"][side].to_numpy() == pytest.approx(rmse[side].rank(axis=1).mean())
    assert list(table["look_ahead"] != "") == [False] * 4 + [True] * 2
    assert not table["in_confidence_set"]["Wind"]
    assert set(table["tasks"]) == {5}
    assert (table["seconds"] > 0).all()


def test_skill_and_win_rates_are_those_of_fev():
    """The expected values are from `fev.leaderboard` 0.10, with missing scores imputed."""
    errors = {
        "persistence": [2.0, 50.0, 0.4, 7.0],
        "a": [1.8, 55.0, 0.3, np.nan],
        "b": [1.8, 40.0, 0.001, 9.0],
    }
    table = pd.DataFrame(errors)
    tasks = table.div(table["persistence"], axis=0).rename_axis("task").reset_index()
    tasks = tasks.melt("task", var_name="method", value_name="relative_rmse")
    status = np.where(tasks["relative_rmse"].isna(), "failed", "scored")
    tasks = tasks.fillna(1).assign(status=status, source=tasks["task"], look_ahead="", seconds=1)
    found = Standings(tasks).table.set_index("method").loc[list(errors)]
    assert list(found["skill"]) == pytest.approx([0.0, 7.1730429, 68.9816108])
    assert list(found["win_rate"]) == pytest.approx([0.3125, 0.5, 0.6875])
    assert list(found["failed"]) == [0, 1, 0]


def test_the_command_writes_every_form_and_keeps_labels_as_text(cli, folders):
    result = cli("leaderboard", *folders, folders[0], "--json")
    assert result.exit_code == 0, result.output
    out = Path("results/leaderboard")
    written = pd.read_csv(out / "leaderboard.csv")
    assert list(written) == COLUMNS.split()
    assert "'=<b>$1" in list(written["method"])
    rows = json.loads(result.stdout)["leaderboard"]
    assert [row["skill"] for row in rows] == pytest.approx(list(written["skill"]))
    page = (out / "report.html").read_text("utf-8")
    assert "5 tasks from 3 sources" in page
    assert "<b>$1" not in page
    assert page.count("<img") == 3
    assert r"=\textless{}b\textgreater{}\$1" in (out / "tables/leaderboard.tex").read_text("utf-8")
    assert "hansen2011" in (out / "references.bib").read_text("utf-8")
    again = cli("leaderboard", *folders, out, "--no-plots")
    assert "Wind †" in again.stdout
    assert pd.read_csv(out / "leaderboard.csv").equals(written)


def test_a_failed_method_gets_the_score_of_persistence_and_is_counted(write_plugin, tmp_path):
    cases = {}
    for name, rows in (("long", 500), ("longer", 600), ("short", 300)):
        simulated(rows, rows).to_csv(tmp_path / f"{name}.csv", index=False)
        cases[name] = {"dataset": {"path": tmp_path / f"{name}.csv"}}
    never = {"model": "fragile", "inputs": {"lags": 200}}
    config = {"model": "fragile", "label": "Fragile", "compare": {"Never": never}, "cases": cases}
    with pytest.raises(windcli.TasksFailedError) as caught:
        windcli.run(config, plugins=write_plugin(FRAGILE), jobs=1)
    results = caught.value.results
    board = windcli.leaderboard(results)
    table = board.table.set_index("method")
    skills = results.summary.query("method == 'Fragile'")["skill"]
    assert table["skill"]["Fragile"] == pytest.approx(
        100 * (1 - stats.gmean([*(1 - skills / 100), 1]))
    )
    assert table["failed"].to_dict() == {
        "Fragile": 1, "Never": 3, "persistence": 0, "new_reference": 0
    }  # fmt: skip
    assert any(note.startswith("Failed") and "Fragile on 1 task" in note for note in board.notes)
    assert set(results.ranks["cases"]) == {3}
    lines = results.figures()["cases"].axes[0].lines
    assert {line.get_linestyle() for line in lines} == {"None"}


def test_runs_of_other_methods_on_one_task_meet_there():
    data = simulated(5)
    short, longer = (run(data, inputs={"lags": lags}, name=f"lags{lags}") for lags in (1, 9))
    board = windcli.leaderboard([short, longer, run(data, model="elm"), run(simulated(6))])
    table = board.table.set_index("method")
    assert table["failed"].to_dict() == {
        "Linear (lags1)": 1, "Linear (lags9)": 1, "Linear (run 4)": 1, "ELM": 1,
        "persistence": 0, "new_reference": 0,
    }  # fmt: skip
    assert set(board.tasks["status"]) == {"scored", "not run"}


def test_series_of_one_file_are_one_source_unless_the_config_names_them(tmp_path):
    stacked = pd.concat([simulated(seed).assign(turbine=f"T{seed}") for seed in (7, 8)])
    stacked.to_csv(tmp_path / "farm.csv", index=False)
    each = windcli.leaderboard(run(tmp_path / "farm.csv", dataset={"series": "each"}))
    assert set(each.tasks["source"]) == {"farm.csv"}
    assert each.table["skill_low"].isna().all()
    assert "one source" in each.notes[0]
    cases = {name: {"dataset": {"series": name}, "source": name} for name in ("T7", "T8")}
    named = windcli.leaderboard(run(tmp_path / "farm.csv", cases=cases))
    assert set(named.tasks["source"]) == {"T7", "T8"}


def test_two_files_of_one_name_are_two_sources(tmp_path):
    for seed in (1, 2):
        (folder := tmp_path / str(seed)).mkdir()
        simulated(seed).to_csv(folder / "farm.csv", index=False)
        run(folder / "farm.csv", folder / "out")
    tasks = windcli.leaderboard(tmp_path.glob("*/out")).tasks
    assert set(tasks["source"]) == {"farm.csv", "farm.csv (2)"}


def test_older_folders_join_and_scored_forecasts_find_their_farm():
    given = [SAMPLES / release / kind for release in ("format_1", "format_2") for kind in KINDS]
    board = windcli.leaderboard(given)
    assert list(board.tasks.drop_duplicates("task")["source"].factorize()[0]) == [0, 0, 1, 1]
    stored = pd.read_csv(given[0] / "summary.csv").set_index("method")["skill"]
    own = board.tasks.query("task == 1 and status == 'scored'").set_index("method")
    assert (100 * (1 - own["relative_rmse"])).to_dict() == pytest.approx(stored.to_dict())
    assert any(note.startswith("Not audited") for note in board.notes)


def test_bad_input_gets_one_message_and_harms_no_run(cli, folders):
    shutil.copytree(folders[0], "mine")
    before = sorted(Path("mine").rglob("*"))
    for words, message in [
        ([folders[1], "--out", "mine"], "holds a run"),
        (["nowhere"], "no results folder"),
        ([SAMPLES / "format_1/functions"], "compares optimizers"),
    ]:
        result = cli("leaderboard", *words)
        assert (result.exit_code, message in result.stderr) == (2, True), result.output
    assert sorted(Path("mine").rglob("*")) == before
    assert not Path("results").exists()
    for runs, message in [([], "no task"), ([pd.DataFrame()], "DataFrame")]:
        with pytest.raises(windcli.InputError, match=message):
            windcli.leaderboard(runs)


def test_the_diagram_joins_each_longest_stretch_of_like_ranks():
    assert list(alike(np.array([1, 1.5, 2.4, 2.5, 5]), 1)) == [(0, 1), (1, 3)]
    assert list(alike(np.array([1.0, 2.0]), np.nan)) == []


def test_a_total_is_no_source_of_its_own():
    stacked = pd.concat([simulated(seed).assign(turbine=f"T{seed}") for seed in (7, 8)])
    tasks = windcli.leaderboard(run(stacked, dataset={"totals": {"both": "all"}})).tasks
    assert set(tasks["case"]) == {"T7", "T8", "both"}
    assert tasks["source"].nunique() == 1
