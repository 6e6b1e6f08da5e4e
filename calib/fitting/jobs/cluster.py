"""Jobs on an existing Dask cluster."""

import pickle
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from queue import Empty, SimpleQueue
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
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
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
        from distributed import KilledWorker

        # As a task's result, not scattered data, the work outlives any worker that holds it.
        shared = client.submit(bytes, pickle.dumps(work), key=f"calib-work-{uuid4().hex}")
        size = -(-len(positions) // MOST_TASKS)
        batches = [tuple(positions[i : i + size]) for i in range(0, len(positions), size)]
        futures = [client.submit(_run, shared, __version__, b, pure=False) for b in batches]
        done: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(done.put)
        try:
            for _ in futures:
                yield from _next(client, done, address).result(timeout=WORKER_TIMEOUT)
        except (OSError, ImportError, KilledWorker, CancelledError) as error:
            raise InputError(
                f'the Dask cluster at "{address}" failed ({type(error).__name__}). It must stay '
                f"up, and every worker needs eos-calib {__version__}."
            ) from None


def _next(client: Any, done: "SimpleQueue[Any]", address: str) -> Any:
    idle = 0.0
    while idle <= WORKER_TIMEOUT:
        with suppress(Empty):
            return done.get(timeout=LOOK_EVERY)
        if client.status != "running":
            raise ConnectionError
        idle = 0.0 if client.nthreads() else idle + LOOK_EVERY
    raise InputError(
        f'the Dask scheduler at "{address}" has no worker. Start one with `dask worker {address}`.'
    )


def _run(message: bytes, version: str, positions: Sequence[int]) -> list[Finished]:
    if version != __version__:
        raise InputError(f"a Dask worker has eos-calib {__version__}, but {version} is needed.")
    return _unpacked(message).run(positions)


@lru_cache(maxsize=2)
def _unpacked(message: bytes) -> Work:
    return pickle.loads(message)
