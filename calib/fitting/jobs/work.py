"""One list of jobs, and where such lists run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from calib.core.arrays import Array
from calib.core.errors import InputError
from calib.core.progress import listening
from calib.fitting.problem import Problem

MOST_WORKERS = 256
FEW_JOBS = 20  # so few may each be long, and show their own progress too
Finished = tuple[int, Array]  # a job's position and its result


@dataclass(frozen=True)
class Executor:
    workers: int | None = None  # processes, this one included; None for every core
    scheduler: str | None = None  # a Dask scheduler's address, instead of the local cores
    checkpoints: Path | None = None  # a folder in which long runs keep their finished jobs

    def __post_init__(self) -> None:
        workers, scheduler = self.workers, self.scheduler
        if workers is not None and not (
            isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS
        ):
            raise InputError(
                f"workers is a whole number from 1 to {MOST_WORKERS}, not {workers!r}."
            )
        if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
            raise InputError(f'scheduler is an address like "tcp://HOST:8786", not {scheduler!r}.')
        if workers is not None and scheduler is not None:
            raise InputError(
                "give workers or a scheduler, not both: a cluster has its own workers."
            )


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
        # Jobs that a job starts stay in its process.
        quiet = listening() if len(self.jobs) > FEW_JOBS else nullcontext()
        with using(Executor(workers=1)), quiet:
            results = [self.function(self.problem, self.jobs[i], *self.common) for i in positions]
        return [(i, np.asarray(r, dtype=float)) for i, r in zip(positions, results, strict=True)]
