"""Judges many seeds in other processes, so that one which kills its process is reported like any other."""

import functools
import importlib
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

from loky import BrokenProcessPool, ProcessPoolExecutor

from tests.soak.judging import Verdict, judge


def verdicts(engine, seeds, processes, batch):
    """Yields one for each seed, in order. ``engine`` names the module whose ``run`` takes a case."""
    idle = SimpleQueue()
    workers = [_Worker(engine) for _ in range(processes)]
    for worker in workers:
        idle.put(worker)

    def judge_batch(start):
        worker = idle.get()
        try:
            return worker.judge(seeds[start : start + batch])
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(processes)
    try:
        for judged in threads.map(judge_batch, range(0, len(seeds), batch)):
            yield from judged
    finally:
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.process.shutdown()


class _Worker:
    def __init__(self, engine):
        self._judge_all = functools.partial(_judge_all, engine)
        self.process = ProcessPoolExecutor(1)

    def judge(self, seeds):
        try:
            return self.process.submit(self._judge_all, seeds).result()
        except BrokenProcessPool:
            self.process = ProcessPoolExecutor(1)
            if len(seeds) == 1:
                return [Verdict(seeds[0], "crash: its process died")]
            return [verdict for seed in seeds for verdict in self.judge([seed])]


def _judge_all(engine, seeds):
    run = importlib.import_module(engine).run
    return [judge(run, seed) for seed in seeds]
