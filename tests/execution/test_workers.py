import json
import os
from functools import partial
from pathlib import Path

import pytest

from windcli.core.failures import TasksFailedError
from windcli.execution import Execution, Executor, Task, call_all, execute
from windcli.execution.calls import in_background
from windcli.execution.task_queue import TaskQueue
from windcli.execution.worker import can_fork

SCRIPT = """
import json, sys, threading

import windcli
from windcli.execution import Execution, Task, execute

print("the script starts")

def pools():
    import scipy.linalg, threadpoolctl
    return {"threads": [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]}

def threads(jobs):
    outcomes = execute("", [Task("threads", pools)] * 2, {}, Execution(jobs))
    return [count for outcome in outcomes for count in outcome.result["threads"]]

counts = threads(2) + threads(1)
# With another thread alive, as in a notebook, workers are new interpreters and no forks.
threading.Thread(target=threading.Event().wait, daemon=True).start()
windcli.run(sys.argv[1], plugins=[sys.argv[2]], jobs=2, out="spawned", plots=False)
print(json.dumps(counts + threads(2)))
"""


def halve(number):
    if number == 13:
        os._exit(1)
    return {"half": number / 2}


def half(number, needs=()):
    return Task(f"task {number}", partial(halve, number), needs=needs)


def test_one_worker_and_two_give_the_same_bytes(cli, write_config):
    optimizer = {"name": "tsa", "population": 5, "evaluations": 20}
    config = write_config(model="elm", optimizer=optimizer, repeats=3, horizons=[1, 6])
    for jobs in (1, 2):
        assert cli("run", config, "-j", jobs, "--out", jobs, "--no-plots").exit_code == 0
    for name in ("metrics.csv", "forecasts.csv"):
        assert Path("1", name).read_bytes() == Path("2", name).read_bytes()


def test_a_script_needs_no_main_guard_and_tasks_get_one_thread(cli, processes, probe, write_config):
    config = write_config(model=probe.model(), repeats=4)
    Path("script.py").write_text(SCRIPT)
    script = processes.python("script.py", config, probe.plugin)
    output, errors = script.communicate()
    assert script.returncode == 0, errors
    start, counts = output.splitlines()
    assert start == "the script starts" not in errors
    assert set(json.loads(counts)) == {1}
    assert script.pid not in probe.processes()
    cli("run", config, "--plugin", probe.plugin, "-j", 1, "--out", "here", "--no-plots")
    assert Path("spawned/metrics.csv").read_bytes() == Path("here/metrics.csv").read_bytes()


def test_tasks_that_were_sent_ahead_survive_their_worker():
    if not can_fork():
        pytest.skip("without a fork, one job runs in this process, which the task would end")
    with Executor(Execution(1, isolate=True)) as executor:
        outcomes = executor.attempt("", [*map(half, range(40))], {})
    assert [failure.task for failure in executor.tally.failures] == ["task 13"]
    halves = [outcome and outcome.result["half"] for outcome in outcomes]
    assert halves == [None if number == 13 else number / 2 for number in range(40)]


def test_a_task_whose_input_failed_is_a_failure_too():
    with pytest.raises(TasksFailedError, match="depends on failed\n    in task 2"):
        execute("", [half(1), half(2, ("missing",))], {}, Execution(1))


def test_every_kind_is_timed_and_then_the_slowest_goes_first():
    seconds = {"quick": 1.0, "slow": 100.0, "middling": 10.0}
    kinds = dict(enumerate(kind for kind in seconds for _ in range(3)))
    task_queue, order = TaskQueue(kinds), []
    assert task_queue.seconds_left() is None
    while task_queue:
        index = task_queue.take()
        order.append(kinds[index])
        task_queue.finish(index, seconds[kinds[index]])
        if len(order) == 3:
            task_queue.workers = 2
            assert task_queue.seconds_left() == pytest.approx(111)
    assert order == [*seconds, "slow", "slow", "middling", "middling", "quick", "quick"]


def test_calls_are_all_made_and_their_errors_come_through(tmp_path):
    call_all([(tmp_path / name).touch for name in "abc"], jobs=2)
    assert {path.name for path in tmp_path.iterdir()} == set("abc")
    with pytest.raises(FileNotFoundError):
        call_all([(tmp_path / "d").touch, (tmp_path / "no/e").touch], jobs=2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_call_in_the_meantime_is_done_after_the_block_or_raises(tmp_path, jobs):
    with in_background(partial((tmp_path / "a").touch, exist_ok=False), jobs):
        pass
    assert (tmp_path / "a").exists()
    with pytest.raises(FileNotFoundError), in_background((tmp_path / "no/b").touch, jobs):
        pass


def test_a_call_in_the_meantime_can_have_workers_of_its_own(tmp_path):
    with in_background(partial(call_all, [(tmp_path / name).touch for name in "ab"], 2), 2):
        pass
    assert {path.name for path in tmp_path.iterdir()} == set("ab")
