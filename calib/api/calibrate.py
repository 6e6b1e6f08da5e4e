"""Fit a model to data, or compare one with it."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from calib.api.assemble import assemble
from calib.api.model import Model
from calib.api.result import Result
from calib.core.errors import InputError
from calib.fitting.calibration import calibrate, compare
from calib.fitting.uncertainty.linear import estimate
from calib.io.job import Job, prepare
from calib.io.table_config import load_source

ConfigLike = str | PathLike[str] | Mapping[str, Any]


def fit(config: ConfigLike) -> Result:
    """Calibrate as `config` says, and write nothing.

    `config` is the path of a TOML file, a dict of the same shape, or the path of a table that
    names its own components. After Ctrl-C the result holds the best point so far.
    """
    return run_fit(prepare(load_source(config)))


def predict(config: ConfigLike, model: Model | str | PathLike[str] | None = None) -> Result:
    """Compare a model with the config's data, and fit nothing.

    `model`, or the file that holds it, replaces the config's model and component properties.
    """
    if isinstance(model, str | PathLike):
        model = Model.load(model)
    if model is not None and not isinstance(model, Model):
        raise InputError(f"model is a calib.Model or a path, not a {type(model).__name__}.")
    return run_predict(prepare(load_source(config), model and model._state))


def run_fit(job: Job) -> Result:
    plan = job.plan()
    calibration = calibrate(plan, job.references)
    assert calibration.solution is not None
    after = calibration.after
    uncertainty = estimate(calibration.problem, calibration.solution.values, after.evaluation)
    record = assemble(job, calibration, uncertainty, plan.notes)
    return Result(record, Model._from_state(after.trial.state), job)


def run_predict(job: Job) -> Result:
    problem = job.context.problem
    notes = ["The [[fit]] entries play no part in a prediction."] if job.source.config.fit else []
    record = assemble(job, compare(problem, job.references), notes=notes)
    return Result(record, Model._from_state(problem.base), job)
