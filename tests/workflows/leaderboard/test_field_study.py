"""The shipped field study, on a few days of its one bundled source."""

from dataclasses import replace

import pytest
import yaml

import windcli
from docs.studies import field
from windcli.config.study import load_study
from windcli.core.shipped import shipped_configs
from windcli.execution import Execution
from windcli.workflows.audit.verdicts import shortened
from windcli.workflows.run.plan import make_plan
from windcli.workflows.run.runner import run_plan


def test_each_paper_runs_both_ways_and_gets_a_row_in_the_findings():
    config = yaml.safe_load(shipped_configs()["field_study"].read_bytes())
    slow = ("Chronos-Bolt", "CEEMDAN-LSTM", "CEEMDAN-LSTM as published")
    days = {"series": "R80711", "start": "2014-01-01", "end": "2014-01-05"}
    turbine = config["cases"]["La Haute Borne"]
    config |= {
        "model": "linear",
        "horizons": [1],
        "compare": {label: own for label, own in config["compare"].items() if label not in slow},
        "cases": {"turbine": turbine | {"dataset": turbine["dataset"] | days}},
    }
    study = load_study(config)
    variants = [replace(each, method=shortened(each.method)) for each in study.variants]
    results, tally = run_plan(make_plan(replace(study, variants=variants)), Execution(1), None)
    assert not tally.failures
    board = windcli.leaderboard(results)
    true, ahead = (set(side["method"]) for side in board.sides)
    published = ahead - {"power_curve"}
    assert len(published) == 5
    assert {label.removesuffix(field.PUBLISHED) for label in published} < true
    rows = {line.split(" | ")[0][2:]: line for line in field.standings(board).splitlines()[2:]}
    assert set(rows) == true
    skill = board.table.set_index("method")["skill"]["OTSTA-SSA-HLNN as published"]
    assert float(rows["OTSTA-SSA-HLNN"].split("|")[-2]) == pytest.approx(skill, abs=0.05)
