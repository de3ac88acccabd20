import pandas as pd

from windcli.optimizers import OPTIMIZERS


def test_every_optimizer_tunes_a_model_in_a_run(cli, write_config, farm):
    compare = {f"with {name}": {"optimizer": {"name": name}} for name in OPTIMIZERS}
    config = write_config(
        farm[900:],
        model={"name": "elm", "hidden": 4},
        optimizer={"name": "pso", "population": 10, "evaluations": 45},
        compare=compare,
    )
    result = cli("run", config, "--no-plots", "--jobs", 1, "--out", "out")
    assert result.exit_code == 0, result.stderr
    scores = pd.read_csv("out/metrics.csv", index_col="method").loc[list(compare)]
    assert (scores["rmse"] < farm["power"][1152:].std()).all()
    spent = pd.read_parquet("out/history.parquet").groupby("method")["evaluations"].max()
    fronts = pd.read_parquet("out/fronts.parquet")
    assert set(spent) == {45}
    assert {*spent.index, *fronts["method"]} >= set(compare)
