"""Jobs on this machine's cores.

This process starts on the jobs at once. Others join only when there is enough left to pay for
their start, so a short run is never slower than a serial one. They are plain subprocesses, because
those of multiprocessing import the user's script again, which needs a main guard.
"""

import os
import pickle
import subprocess
import sys
import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Lock, Thread

from calib.fitting.jobs.work import Finished, Work

LOOK_EVERY = 0.5  # s
WORTH_A_PROCESS = 3.0  # s of work left for each process, which is about what one takes to start
BATCH_TIME = 0.2  # s
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def on_cores(
    work: Work, positions: Sequence[int], workers: int | None
) -> Generator[Finished, None, None]:
    crew = _Crew(work, positions)
    try:
        crew.recruit(min(workers or usable_cores(), len(positions)) - 1)
        while crew.done < len(positions):
            own = crew.take(1)
            finished = work.run(own)
            with suppress(Empty):
                finished += crew.results.get(block=not own, timeout=LOOK_EVERY)
                while True:
                    finished += crew.results.get_nowait()
            crew.done += len(finished)
            yield from finished
    finally:
        crew.dismiss()


class _Crew:
    """The further processes. A thread feeds each, and gives back the jobs of one that fails."""

    def __init__(self, work: Work, positions: Sequence[int]) -> None:
        self.work, self.waiting, self.done = work, deque(positions), 0
        self.results: SimpleQueue[list[Finished]] = SimpleQueue()
        self._began, self._over, self._lock = time.monotonic(), Event(), Lock()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._threads: list[Thread] = []

    def recruit(self, count: int) -> None:
        for number in range(1, count + 1):
            self._threads.append(Thread(target=self._feed, args=(number,), daemon=True))
            self._threads[-1].start()

    def take(self, count: int) -> list[int]:
        with self._lock:
            return [self.waiting.popleft() for _ in range(min(count, len(self.waiting)))]

    def dismiss(self) -> None:
        with self._lock:
            self._over.set()
            for process in self._processes:
                process.kill()
        for thread in self._threads:
            thread.join()

    def _job_time(self) -> float:
        return (time.monotonic() - self._began) / max(self.done, 1)

    def _feed(self, number: int) -> None:
        while not self._over.wait(LOOK_EVERY):
            if self._job_time() * len(self.waiting) > WORTH_A_PROCESS * number:
                # Whatever keeps a worker from working, this process still does every job, and a
                # job's own error is then raised here with its traceback.
                with suppress(OSError, EOFError, pickle.PickleError, AttributeError, TypeError):
                    self._serve()
                return

    def _serve(self) -> None:
        message = pickle.dumps(self.work)
        with self._lock:
            if self._over.is_set():
                return
            process = _start_worker()
            self._processes.append(process)
        with process:
            assert process.stdin and process.stdout
            batch: list[int] = []
            try:
                while True:
                    process.stdin.write(message)
                    process.stdin.flush()
                    self.results.put(pickle.load(process.stdout))
                    share = len(self.waiting) // (2 * len(self._threads) + 2)
                    batch = self.take(max(1, min(int(BATCH_TIME / self._job_time()), share)))
                    if not batch:
                        return
                    message = pickle.dumps(batch)
            finally:
                self.waiting.extend(batch)
                process.kill()


def _start_worker() -> "subprocess.Popen[bytes]":
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)  # noqa: PTH100
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "calib.fitting.jobs.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **dict.fromkeys(THREAD_LIMITS, "1"), "PYTHONPATH": paths},
    )
