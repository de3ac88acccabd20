"""Check a leaderboard against fev's, which is computed from the same runs' `summary.csv`.

Usage: `python fev_leaderboard.py LEADERBOARD FOLDER...`, with `fev` installed. No two of the
folders may hold the same task.
"""

import sys
import warnings
from pathlib import Path

import fev
import pandas as pd

TOLERANCE = 1e-9

ours = pd.read_csv(Path(sys.argv[1], "leaderboard.csv"), index_col="method")
summaries = pd.concat(
    pd.read_csv(Path(folder, "summary.csv")).assign(dataset_path=folder) for folder in sys.argv[2:]
)
summaries = summaries.rename(
    columns={"method": "model_name", "case": "dataset_config", "rmse": "test_error"}
).assign(fev_version=fev.__version__, trained_on_this_dataset=False, quantile_levels="[]")


def theirs(methods: list[str]) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Columns .* are missing")
        return fev.leaderboard(
            summaries,
            baseline_model="persistence",
            missing_strategy="impute",
            included_models=methods,
        )


every, true = theirs(list(ours.index)), theirs(list(ours.index[ours["look_ahead"].isna()]))
gaps = {
    "skill": (100 * every["skill_score"] - ours["skill"]).abs().max(),
    "win_rate": (true["win_rate"] - ours["win_rate"]).abs().max(),
    "failed": (every["num_failures"] - ours["failed"]).abs().max(),
}
print(f"fev {fev.__version__}; the largest gaps:", *(f"{k} {gap:.1e}" for k, gap in gaps.items()))
sys.exit(int(max(gaps.values()) > TOLERANCE))
