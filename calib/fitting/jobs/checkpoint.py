"""Finished jobs on disk, so that an interrupted run goes on where it stopped.

A file is named after a digest of everything that its jobs share, and each of its lines holds one
job's digest and result as JSON. Changed inputs therefore find no file, and a torn line is skipped.
"""

import hashlib
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calib.core.arrays import Array
from calib.core.version import __version__
from calib.fitting.jobs.work import Work
from calib.measurements.base import Dataset

FORMAT = 1
WRITE_EVERY = 1.0  # s; a shorter run writes nothing
PATTERN = "jobs-*.jsonl"


class Checkpoint:
    """Does nothing without a folder. A folder that cannot be written only costs the resuming."""

    def __init__(self, folder: Path | None, work: Work) -> None:
        self._folder, self._work = folder, work
        self._unwritten: list[tuple[int, Array]] = []
        self._began = self._written = time.monotonic()

    @cached_property
    def _name(self) -> str:
        work = self._work
        return PATTERN.replace("*", digest((__version__, work.function, work.problem, work.common)))

    def load(self) -> dict[int, Array]:
        """The results of earlier runs, by the job's position."""
        if self._folder is None or not self._folder.is_dir():
            return {}
        stored = {}
        with suppress(OSError), (self._folder / self._name).open("rb") as lines:
            for line in lines:
                with suppress(ValueError, KeyError, TypeError):
                    record = json.loads(line)
                    if record["format"] == FORMAT:
                        stored[record["job"]] = np.array(record["result"], dtype=float)
        keys = map(digest, self._work.jobs if stored else ())
        return {position: stored[key] for position, key in enumerate(keys) if key in stored}

    def add(self, position: int, result: Array) -> None:
        self._unwritten.append((position, result))
        if time.monotonic() - self._written > WRITE_EVERY:
            self.write()

    def write(self) -> None:
        finished, self._unwritten, self._written = self._unwritten, [], time.monotonic()
        if self._folder is None or not finished:
            return
        records = (
            {"format": FORMAT, "job": digest(self._work.jobs[position]), "result": result.tolist()}
            for position, result in finished
        )
        # Each line starts with its line end, so that it cannot run on from a torn one.
        text = "".join(f"\n{json.dumps(record)}" for record in records)
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with (self._folder / self._name).open("a", encoding="utf-8") as file:
                file.write(text)

    def close(self) -> None:
        if time.monotonic() - self._began > WRITE_EVERY:
            self.write()


def discard(folder: Path) -> None:
    """Remove the checkpoints of a run that has ended, and their folder if it holds nothing else."""
    with suppress(OSError):
        for file in folder.glob(PATTERN):
            file.unlink()
        folder.rmdir()


def digest(value: Any) -> str:
    """Equal for equal contents in any process, which the bytes of a pickle are not."""
    hashed = hashlib.sha256()
    for piece in _pieces(value):
        hashed.update(len(piece).to_bytes(8) + piece)
    return hashed.hexdigest()[:32]


def _pieces(value: Any) -> Iterator[bytes]:
    yield type(value).__qualname__.encode()
    if value is None or isinstance(value, str | bytes | int | float | np.generic | slice | Path):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif isinstance(value, set | frozenset):
        yield from sorted(digest(member).encode() for member in value)
    elif hasattr(value, "__qualname__"):
        yield f"{value.__module__}.{value.__qualname__}".encode()
        if hasattr(value, "__self__"):
            yield from _pieces(value.__self__)
        for cell in getattr(value, "__closure__", None) or ():
            yield from _pieces(cell.cell_contents)
    else:
        members = _members(value)
        yield str(len(members)).encode()
        for member in members:
            yield from _pieces(member)


def _members(value: Any) -> list[Any]:
    if isinstance(value, list | tuple | range):
        return list(value)
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, pd.DataFrame):
        return [(key, column.to_numpy()) for key, column in value.items()]
    if isinstance(value, Dataset):  # all else in it follows from these and from the model
        return [
            value.entry.name,
            value.entry.table.frame,
            value.entry.table.units,
            value.entry.options,
        ]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if is_dataclass(value):
        # Where a [[fit]] entry stands depends on the folder that the command ran in.
        return [getattr(value, f.name) for f in fields(value) if f.compare and f.name != "place"]
    kind = type(value)
    return [item for item in vars(value).items() if not hasattr(kind, item[0])]  # no cached values
