"""Performing tasks on this machine."""

from collections import deque
from collections.abc import Generator
from multiprocessing.connection import wait

from windcli.experiment.execution.agenda import Agenda
from windcli.experiment.execution.threads import one_thread
from windcli.experiment.execution.work import Reply, Work
from windcli.experiment.execution.worker import Parcel, Worker, can_fork

Replies = Generator[tuple[int, Reply] | None, None, None]
"""Each task's index with its reply, and None now and then while there is no news."""

TICK_SECONDS = 0.25
SHORT_SECONDS = 0.05
"""Tasks shorter than this are sent ahead, so that a worker does not wait between them."""

_AHEAD = 4


def perform_locally(work: Work, agenda: Agenda, jobs: int, isolate: bool) -> Replies:
    agenda.workers = min(jobs, len(agenda))
    if jobs == 1 and not isolate:
        return _in_this_process(work, agenda)
    if can_fork():
        return _on_workers(work, work, agenda)
    if agenda.workers == 1 and not (isolate and work.plugins):
        return _in_this_process(work, agenda)
    return _on_workers(work, Parcel.pack(work), agenda)


def _in_this_process(work: Work, agenda: Agenda) -> Replies:
    with one_thread():
        while agenda:
            index = agenda.take()
            yield index, work.perform(index)


def _on_workers(work: Work, given: Work | Parcel, agenda: Agenda) -> Replies:
    sent: dict[Worker, deque[int]] = {}
    try:
        while agenda or any(sent.values()):
            while agenda and len(sent) < agenda.workers:
                sent[Worker(given)] = deque()
            for worker, indexes in sent.items():
                _top_up(worker, indexes, agenda)
            busy = [worker for worker, indexes in sent.items() if indexes]
            ready = wait([worker.connection for worker in busy], TICK_SECONDS)
            if not ready:
                yield None
            for worker in (worker for worker in busy if worker.connection in ready):
                index = sent[worker].popleft()
                reply = worker.receive(work.tasks[index].name)
                if worker.stopped:
                    for unstarted in sent.pop(worker):
                        agenda.put_back(unstarted)
                yield index, reply
    finally:
        for worker in sent:
            worker.kill()
        for worker in sent:
            worker.stop()


def _top_up(worker: Worker, indexes: deque[int], agenda: Agenda) -> None:
    while agenda and (
        not indexes or (len(indexes) < _AHEAD and agenda.next_is_shorter_than(SHORT_SECONDS))
    ):
        indexes.append(agenda.take())
        worker.send(indexes[-1])
