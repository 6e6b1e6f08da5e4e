"""One list of jobs, and where such lists run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from calib.core.arrays import Array
from calib.core.progress import listening
from calib.fitting.problem import Problem

Finished = tuple[int, Array]  # a job's position and its result


@dataclass(frozen=True)
class Executor:
    workers: int | None = None  # processes, this one included; None for every core
    scheduler: str | None = None  # a Dask scheduler's address, instead of the local cores
    checkpoints: Path | None = None  # a folder in which long runs keep their finished jobs


_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)


def current() -> Executor:
    return _executor.get() or Executor()


@contextmanager
def using(executor: Executor) -> Iterator[None]:
    """Send the jobs started inside to `executor`."""
    token = _executor.set(executor)
    try:
        yield
    finally:
        _executor.reset(token)


@dataclass(frozen=True)
class Work:
    """All that a worker needs, sent to it once."""

    function: Callable[..., Any]
    problem: Problem
    jobs: Sequence[Any]
    common: tuple[Any, ...]

    def run(self, positions: Sequence[int]) -> list[Finished]:
        # Jobs that a job starts stay in its process and show no progress of their own.
        with using(Executor(workers=1)), listening():
            results = [self.function(self.problem, self.jobs[i], *self.common) for i in positions]
        return [(i, np.asarray(r, dtype=float)) for i, r in zip(positions, results, strict=True)]
