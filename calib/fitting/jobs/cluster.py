"""Jobs on an existing Dask cluster."""

import pickle
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache
from typing import Any
from uuid import uuid4

from calib.core.errors import InputError
from calib.core.version import __version__
from calib.fitting.jobs.work import Finished, Work

CONNECT_TIMEOUT = 10  # s
WORKER_TIMEOUT = 60  # s that a cluster may be without a worker
LOOK_EVERY = 0.5  # s
MOST_TASKS = 200


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "eos-calib[dask]".') from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f'no Dask scheduler answers at "{address}" ({error}). Start one with `dask scheduler`, '
            "or leave out --scheduler to use this machine's cores."
        ) from None
    with client:
        yield client


def check_scheduler(address: str) -> None:
    """A wrong address is bad input, to be refused before any fitting."""
    with connected(address):
        pass


def on_cluster(
    work: Work, positions: Sequence[int], address: str
) -> Generator[Finished, None, None]:
    with connected(address) as client:
        from distributed import KilledWorker, wait

        # As a task's result, not scattered data, the work outlives any worker that holds it.
        shared = client.submit(bytes, pickle.dumps(work), key=f"calib-work-{uuid4().hex}")
        size = -(-len(positions) // MOST_TASKS)
        pending = {
            client.submit(_run, shared, __version__, tuple(positions[i : i + size]), pure=False)
            for i in range(0, len(positions), size)
        }
        idle = 0.0
        try:
            while pending:
                try:
                    done, pending = wait(pending, LOOK_EVERY, return_when="FIRST_COMPLETED")
                except TimeoutError:
                    idle = 0.0 if client.nthreads() else idle + LOOK_EVERY
                    if idle > WORKER_TIMEOUT:
                        raise InputError(
                            f'the Dask scheduler at "{address}" has no worker. Start one with '
                            f"`dask worker {address}`."
                        ) from None
                    continue
                for finished in client.gather(list(done)):
                    yield from finished
        except (OSError, ImportError, KilledWorker, CancelledError) as error:
            raise InputError(
                f'the Dask cluster at "{address}" failed ({error}). It must stay up, and every '
                f"worker needs eos-calib {__version__}."
            ) from None


def _run(message: bytes, version: str, positions: Sequence[int]) -> list[Finished]:
    if version != __version__:
        raise InputError(f"a Dask worker has eos-calib {__version__}, but {version} is needed.")
    return _unpacked(message).run(positions)


@lru_cache(maxsize=2)
def _unpacked(message: bytes) -> Work:
    return pickle.loads(message)
