"""A search through `run`, `fit` and `audit`."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.config.study import load_study
from windcli.core.failures import TasksFailedError
from windcli.decompositions import DECOMPOSITIONS, Decomposition
from windcli.execution import Execution
from windcli.forecasting import component_store
from windcli.forecasting.search import validation
from windcli.models import MODELS
from windcli.models.linear import Linear
from windcli.workflows.run.plan import make_plan
from windcli.workflows.run.runner import run_plan

SMALL = {"name": "pso", "population": 3, "evaluations": 6}
RIDGE = {"model.ridge": {"from": 1e-4, "to": 100.0, "log": True}}
SEARCH = {"optimizer": SMALL, "space": {"inputs.lags": [1, 3, 8], **RIDGE}}
FIRST_TEST_ROW = 1152


@pytest.fixture
def calls():
    """Counts what the model `moody` fits, and the rows that the decomposition `smooth` gets."""
    counts = Counter()

    class Moody(Linear):
        mood: str = "fine"

        def fit(self, inputs, target, rng):
            counts["fits"] += 1
            if counts["fits"] == counts["stop_at"]:
                raise KeyboardInterrupt
            if self.mood == "raise":
                raise ZeroDivisionError("no wind")
            return super().fit(inputs, target, rng)

        def predict(self, state, inputs):
            forecast = super().predict(state, inputs)
            # Skipping the hard rows must not pay.
            return np.where(inputs[:, 0] > 0, np.nan, forecast) if self.mood == "nan" else forecast

    class Smooth(Decomposition):
        span: int = 2

        def decompose(self, signals):
            if self.span == 13:
                raise ValueError("unlucky")
            counts[self.span] += len(signals) * (signals.max() > 1)
            trend = pd.DataFrame(signals.T).rolling(self.span, 1).mean().to_numpy().T
            return np.stack([signals - trend, trend], axis=1)

        def tails(self, windows, count):
            self.decompose(windows[:1] * 0)
            counts[self.span] += len(windows)
            trend = windows[:, -self.span :].mean(axis=1, keepdims=True) + 0 * windows
            return np.stack([windows - trend, trend], axis=1)[..., -count:]

    MODELS.add("moody", Moody)
    DECOMPOSITIONS.add("smooth", Smooth)
    yield counts
    MODELS.remove("moody")
    DECOMPOSITIONS.remove("smooth")


def main_rows(table):
    return table[table["method"] == "main"].reset_index(drop=True)


@pytest.mark.parametrize(
    ("objective", "keys"),
    [
        ("rmse", {}),
        ("mae", {}),
        ("pinball", {"quantiles": 3}),
        ("winkler", {"intervals": "constant"}),
    ],
)
def test_a_score_is_that_of_a_backtest_on_the_training_period(run, farm, objective, keys):
    search = {"space": {"inputs.lags": [1, 3]}, "objective": objective, "validation": 0.25}
    results = run(search=search, **keys)
    assert list(results.search["inputs.lags"]) == [1, 3]
    assert list(results.search["chosen"]) == list(results.search["score"].rank() == 1)
    plain = run(farm[:FIRST_TEST_ROW], split={"test": 288}, inputs={"lags": 3}, **keys)
    expected = main_rows(plain.metrics).loc[0, ["n", objective]]
    assert list(results.search.loc[1, ["n", "score"]]) == pytest.approx(list(expected))


def test_each_backtest_uses_its_winner_in_every_refit(run, farm):
    table = pd.concat([farm.assign(id="a"), farm.assign(id="b", power=farm["power"][::-1].values)])
    keys = {
        "dataset": {"id": "id", "series": "each"},
        "split": {"test_start": "2020-01-09", "refit": "1d"},
    }
    results = run(table, search=SEARCH, horizons=[1, 4], repeats=2, **keys)
    winners = results.search[results.search["chosen"]].set_index(["case", "horizon", "repeat"])
    assert winners.index.is_unique
    assert len(winners) == 8
    assert results.search.groupby("repeat")["model.ridge"].sum().nunique() == 2
    winner = winners.loc["b", 4, 2]
    fixed = {"name": "linear", "ridge": float(winner["model.ridge"])}
    plain = run(table, model=fixed, inputs={"lags": int(winner["inputs.lags"])}, horizons=4, **keys)
    found = main_rows(results.forecasts).query("case == 'b' and horizon == 4 and repeat == 2")
    expected = main_rows(plain.forecasts).query("case == 'b'")
    assert list(found["forecast"]) == list(expected["forecast"])


@pytest.mark.parametrize(
    "keys",
    [
        {"split": {"test_start": "2020-01-09", "refit": "1d"}, "repeats": 2},
        {"split": {"test_start": "2020-01-09", "refit": "6h", "origins": "refit"}},
        {"horizons": [1, 6], "multistep": "joint", "dataset": {"clean": "out_of_range"}},
        {"inputs": {"future": "forecast_wind_speed", "features": True}},
        {"decomposition": {"name": "wavelet", "protocol": "whole_series"}},
        {"decomposition": {"name": "wavelet", "window": 64, "strategy": "per_component"}},
    ],
)
def test_the_test_periods_values_change_nothing_in_the_search(run, farm, keys):
    changed = farm.copy()
    changed.iloc[FIRST_TEST_ROW:, 1:] = 0.7 * farm.iloc[:288, 1:].to_numpy() + 5
    before, after = (run(table, search=SEARCH, **keys) for table in (farm, changed))
    assert before.search["score"].notna().all()
    pd.testing.assert_frame_equal(before.search, after.search, check_exact=True)
    assert not before.metrics.equals(after.metrics)


@pytest.mark.parametrize("multistep", ["joint", "direct"])
def test_under_a_schedule_one_search_serves_all_leads_and_sees_no_test_weather(
    day_ahead, wind_park, multistep
):
    scada, weather = (each.copy() for each in wind_park)
    scada.loc[scada["time"] >= "2021-03-14 23:00Z", "power"] *= 0.5
    weather.loc[weather["time"] >= "2021-03-14 23:00Z", "wind_speed_100m"] += 3
    keys = {
        "search": {"space": {"model.ridge": [0.001, 50]}},
        "inputs": {"future": ["wind_speed_100m"], "features": multistep == "joint"},
        "multistep": multistep,
    }
    before, after = (
        windcli.run(day_ahead(*d, **keys), jobs=1) for d in (wind_park, (scada, weather))
    )
    pd.testing.assert_frame_equal(before.search, after.search, check_exact=True)
    assert before.search["horizon"].isna().all()
    # The rows from 1 March were held out. Its own were issued earlier, and the last is delayed.
    assert list(before.search["n"]) == [13 * 24 - 1] * 2


def test_a_shared_decomposition_is_computed_once_also_for_the_winner(run, calls):
    space = {"decomposition.span": [2, 4], **RIDGE}
    keys = {"decomposition": {"name": "smooth", "window": 16}, "horizons": [1, 2], "repeats": 2}
    results = run(model="moody", search={"optimizer": SMALL, "space": space}, **keys)
    table = results.search
    for span in (2, 4):
        won = (table.loc[table["chosen"], "decomposition.span"] == span).any()
        assert calls[span] == (1440 if won else FIRST_TEST_ROW) - 15
    assert calls["fits"] == len(table.drop_duplicates(["horizon", *space])) + 4 < len(table) + 4


def test_windows_that_cleaning_changes_are_not_decomposed_for_each_candidate(run, farm, calls):
    farm.loc[5:1100:10, "power"] = -900 - np.arange(110)
    keys = {
        "decomposition": {"name": "smooth", "window": 16},
        "dataset": {"clean": "out_of_range", "capacity": 2000},
    }
    counts, scores = [], []
    for lags in ([2], [1, 2, 3, 4]):
        calls.clear()
        table = run(farm, search={"space": {"inputs.lags": lags}}, **keys).search
        counts.append(calls[2])
        scores.append(table.set_index("inputs.lags")["score"][2])
    assert counts[0] == counts[1] > 2 * 1440
    assert scores[0] == scores[1]


def test_decompositions_that_cannot_all_be_held_give_the_same_table(run, calls, monkeypatch):
    search = {"optimizer": SMALL, "space": {"decomposition.span": {"from": 2, "to": 9}}}
    keys = {"decomposition": {"name": "smooth", "window": 16}, "search": search}
    roomy = run(**keys)
    monkeypatch.setattr(component_store, "MOST_BYTES", 1)
    tight = run(**keys)
    assert tight.search.equals(roomy.search)
    assert tight.forecasts.equals(roomy.forecasts)


def test_candidates_that_fail_count_as_the_worst_and_in_a_note(run, calls):
    space = {
        "model.mood": ["raise", "nan", "fine"],
        "decomposition.span": [13, 2],
        "decomposition.window": [4, 16],
        "inputs.lags": [2, 8],
    }
    results = run(model="moody", decomposition="smooth", search={"space": space})
    table = results.search
    assert table["error"].str.replace(
        r".*exceed.*", "exceed", regex=True
    ).value_counts().to_dict() == {
        "ValueError: unlucky": 9,
        "exceed": 6,
        "ZeroDivisionError: no wind": 3,
        "ValueError: the model gave NaN": 3,
        "": 3,
    }
    assert list(table["score"].isna()) == list(table["error"] != "")
    assert list(table.loc[table["chosen"], "model.mood"]) == ["fine"]
    assert any("21 of 24 candidates of main failed" in note for note in results.info["notes"])


def test_a_search_without_a_winner_fails_its_method_alone(run, calls):
    with pytest.raises(TasksFailedError, match=r"every candidate.*no wind") as raised:
        run(model={"name": "moody", "mood": "raise"}, search=SEARCH)
    assert "persistence" in set(raised.value.results.forecasts["method"])


def test_a_candidate_gains_nothing_by_lacking_inputs_on_hard_rows(run, farm):
    farm.loc[1000:1100, "power"] = np.tile([0, 2000], 51)[:101] + np.arange(101)
    farm.loc[990:1100, "wind_speed"] = np.nan
    table = run(farm, search={"space": {"inputs.past": [[], ["wind_speed"]]}}).search
    assert list(table["inputs.past"]) == ["none", "wind_speed"]
    assert table["n"][1] < table["n"][0] - 100
    assert table["score"].min() > 1000


def test_an_interrupted_search_resumes_where_it_stopped(write_config, calls, tmp_path):
    config, out = write_config(model="moody", search=SEARCH), tmp_path / "out"
    unbroken = windcli.run(config, jobs=1)
    calls["stop_at"] = calls["fits"] + 5
    with pytest.raises(KeyboardInterrupt):
        windcli.run(config, jobs=1, out=out, plots=False)
    resumed = windcli.run(config, jobs=1, out=out, plots=False)
    assert calls["fits"] == 2 * (len(unbroken.search) + 1) + 1
    assert resumed.search.equals(unbroken.search)
    assert pd.read_csv(out / "search.csv")["score"].tolist() == pytest.approx(
        unbroken.search["score"]
    )


def test_one_count_shows_the_progress_of_all_searches(write_config):
    told, plan = [], make_plan(load_study(write_config(search=SEARCH, horizons=[1, 2])))
    run_plan(plan, Execution(1, on_progress=lambda *news: told.append(news[:3])), None)
    assert {stage for stage, _, _ in told} == {"Searching", "Forecasting"}
    counts = [(done, total) for stage, done, total in told if stage == "Searching"]
    assert counts == sorted(counts)
    assert {(0, 12), (6, 12), (12, 12)} <= set(counts)


def test_envelope_entropy_fits_only_the_winner(run, calls):
    search = {"space": {"decomposition.span": [2, 3, 9]}, "objective": "envelope_entropy"}
    table = run(model="moody", decomposition={"name": "smooth", "window": 32}, search=search).search
    assert calls["fits"] == 1
    assert table["score"].between(0.5, 1).all()
    assert table["score"].is_unique
    assert table["score"].idxmin() == table["chosen"].idxmax()


def test_a_saved_model_forecasts_as_each_horizons_winner_did(cli, write_config):
    space = {"decomposition.levels": [1, 3], "inputs.lags": [1, 8]}
    keys = {"decomposition": {"name": "wavelet", "window": 64}, "horizons": [1, 30]}
    config = write_config(label="main", search={"space": space}, repeats=2, **keys)
    results = windcli.run(config, jobs=1)
    assert len(results.search.query("chosen").drop_duplicates(list(space))) == 2
    fitted = cli("fit", config, "--out", "m", "--jobs", 1)
    assert "(horizon 30), the search chose decomposition.levels=" in fitted.stderr
    result = cli("predict", "m", "farm.csv", "--origin", "2020-01-09 12:00", "--json")
    expected = main_rows(results.forecasts).query("repeat == 1")
    expected = expected[expected["origin"] == pd.Timestamp("2020-01-09 12:00")]
    found = [row["forecast"] for row in json.loads(result.stdout)["forecasts"]]
    assert found == pytest.approx(list(expected["forecast"]), rel=1e-9)


def test_audit_passes_a_search_and_catches_one_that_reads_the_test(cli, write_config, monkeypatch):
    config = write_config(
        search={"space": RIDGE}, split={"test_start": "2020-01-09", "refit": "1d"}
    )
    arguments = ("audit", config, "--jobs", 1, "--origins", 2)
    assert cli(*arguments).exit_code == 0
    honest = validation.Validation.of

    def leaky(backtest, record):
        return validation.replace(honest(backtest, record), stop=len(record))

    monkeypatch.setattr(validation.Validation, "of", leaky)
    monkeypatch.setattr("windcli.forecasting.search.tuned.before_test", lambda panel, _: panel)
    assert cli(*arguments).exit_code == 1


def test_an_optimizer_tunes_a_model_without_a_search_of_its_own(cli, write_config):
    config = write_config(model="svr", optimizer=SMALL, split={"test": 0.1, "window": 200})
    assert cli("run", config, "--out", "out", "--no-plots", "--jobs", 1).exit_code == 0
    table = pd.read_csv(Path("out/search.csv"))
    assert set(table["method"]) == {"PSO-SVR"}
    assert list(table.columns[-3:]) == ["model.c", "model.epsilon", "model.sigma2"]
