"""From a config to a problem: read the tables, build the model, and tie them together."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from calib.core.errors import located
from calib.fitting.loss import Loss
from calib.fitting.parameters.request import Context, Request
from calib.fitting.points import list_points
from calib.fitting.problem import Problem, Settings
from calib.fitting.recipes.base import Plan
from calib.fitting.recipes.choose import make_plan
from calib.io.amounts import read_amount
from calib.io.config import Source
from calib.io.entries import existing_file, read_entries
from calib.io.model_file import read_model
from calib.io.starting_model import Start, group_table, starting_model
from calib.model.mixture import Mixture
from calib.model.state import State


@dataclass(frozen=True)
class Job:
    """A config with everything that it names read and checked."""

    source: Source
    context: Context
    references: Mapping[str, State]  # unfitted models to show beside the fitted one
    inputs: Mapping[str, Path | pd.DataFrame]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def title(self) -> str:
        path = self.source.path
        return self.source.config.title or (path.stem if path else "Calibration")

    @property
    def files(self) -> list[Path]:
        return [path for path in self.inputs.values() if isinstance(path, Path)]

    def plan(self) -> Plan:
        requests = []
        for number, entry in enumerate(self.source.config.fit, 1):
            keys, place = entry.given(), f"{self.source.place}, [[fit]] {number}"
            requests.append(Request(keys.pop("parameter"), place, keys, read_amount))
        return make_plan(requests, self.context)


def prepare(source: Source, model: State | None = None) -> Job:
    """`model` replaces the config's model and component properties."""
    readings = read_entries(source)
    start = _start(source, readings) if model is None else _replaced(source, model)
    uses = [reading.use(reading.kind(reading.entry, start.state)) for reading in readings]
    solver = source.config.solver.given()
    problem = Problem(
        start.state,
        tuple(use.dataset for use in uses),
        list_points(uses),
        loss=Loss.named(solver.get("loss", "linear"), solver.get("loss_scale")),
        settings=Settings(**{k: v for k, v in solver.items() if not k.startswith("loss")}),
    )
    references, tables = _references(source, start.state)
    files = [*([source.path] if source.path else []), *start.files, *tables]
    inputs: dict[str, Any] = {path.as_posix(): path for path in files}
    for reading in readings:
        on_disk = isinstance(reading.file, Path)
        inputs[reading.file.as_posix() if on_disk else reading.entry.name] = reading.file
    context = Context(problem, solver=solver)
    return Job(source, context, references, inputs, start.notes, start.warnings)


def _start(source: Source, readings: Any) -> Start:
    if source.config.model.file is None:
        return starting_model(source, readings, None)
    with located(f"{source.place}, [model]"):
        path = existing_file(source.config.model.file, source.folder)
    start = starting_model(source, readings, read_model(path))
    return replace(start, files=(path, *start.files))


def _replaced(source: Source, model: State) -> Start:
    config = source.config
    own = config.components or config.model.given().keys() - {"compare_with"}
    note = "The given model replaces the config's [model] and [components]."
    return Start(model, notes=(note,) if own else ())


def _references(source: Source, start: State) -> tuple[dict[str, State], list[Path]]:
    """PPR78 as published: the same components, with every k_ij from a table."""
    states, files = {}, []
    for written in source.config.model.compare_with:
        with located(f"{source.place}, [model] compare_with"):
            table, read = group_table(written, source)
        mixture = Mixture(start.mixture.components, "PPR78", table=table)
        states[Path(written).stem] = replace(start, mixture=mixture)
        files += read
    return states, files
