import re

import pandas as pd

from docs.follow import follow
from docs.generate import DOCS


def test_each_kind_of_hybrid_runs_from_under_25_lines(cli):
    def shell(words, exit_code):
        result = cli(*words[1:], "--set", "dataset.end=2015-01-12", "--jobs", 1, "--no-plots")
        assert result.exit_code == exit_code, f"{words}\n{result.output}"
        return result.stdout

    page, _ = follow(DOCS / "how-to/hybrids.md", shell)
    configs = re.findall(r"```yaml\n(.*?)```", page, re.S)
    assert [len(text.splitlines()) < 25 for text in configs] == [True] * 5
    assert all(f"| Method | {heading}" in page for heading in ("Groups", "Inputs", "Weights"))
    skill = pd.read_csv("results/denoised/summary.csv").set_index("method")["skill"]
    assert skill["As published"] > skill["Causal"] + 20
