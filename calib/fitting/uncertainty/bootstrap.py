"""A cluster bootstrap: refits to data drawn again by source, since one lab's errors move together.

The interval is the refits' percentile interval, widened about the best fit by t/z for the number of
clusters. What cannot be drawn, which is the priors and very small data sets, adds its part of the
linear covariance.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from calib.core.arrays import Array, Mask
from calib.core.sections import Listing, Section
from calib.fitting.driver import minimise
from calib.fitting.jobs.executor import run_jobs
from calib.fitting.objective import Objective
from calib.fitting.problem import Problem
from calib.fitting.uncertainty.advice import SHARED_ERRORS, listed, names_of
from calib.fitting.uncertainty.covariance import ESTIMABLE, MANY, UPPER, student
from calib.fitting.uncertainty.display import histograms, parameter_frame
from calib.fitting.uncertainty.linear import Uncertainty, at_bound, correlation_of
from calib.fitting.uncertainty.rank import decompose
from calib.fitting.uncertainty.resampling import (
    FEWEST_CLUSTERS,
    Stratum,
    draw_weights,
    effective_freedom,
    list_strata,
)

TOLERANCE = 1e-6  # of a refit, which need only be small beside the refits' spread
ENOUGH_REFITS = 200
MOST_LOST = 1 - UPPER  # the share of refits that may leave a parameter undetermined, or on a bound


@dataclass(frozen=True)
class Bootstrap:
    section: Section
    intervals: Array
    uncertainty: Uncertainty  # the linear one, overruled wherever the refits give an interval


def bootstrap(problem: Problem, values: Array, uncertainty: Uncertainty, refits: int) -> Bootstrap:
    strata, seed = list_strata(problem), problem.settings.seed
    settings = replace(problem.settings, tolerance=max(problem.settings.tolerance, TOLERANCE))
    jacobian = Objective(problem).evaluation(values).jacobian[problem.weights > 0]
    looser, jobs = replace(problem, settings=settings), range(refits)
    results = np.array(run_jobs("Bootstrap", _refit, looser, jobs, values, strata, jacobian))
    converged, draws, seen = results[:, 0, 0] > 0, results[:, 1], results[:, 2] > 0

    pinned = at_bound(problem, draws).mean(axis=0) > MOST_LOST
    undrawn, freedom = _undrawn_and_freedom(uncertainty, strata)
    variances, axes = np.linalg.eigh(undrawn / np.outer(problem.scales, problem.scales))
    noise = np.random.default_rng([seed, refits, 1]).standard_normal(draws.shape)
    draws = draws + (noise * np.sqrt(np.maximum(variances, 0))) @ axes.T * problem.scales

    estimated = np.isfinite(uncertainty.stderr)
    lost = estimated & (1 - seen.mean(axis=0) > MOST_LOST)
    known = estimated & ~lost
    draws = np.where(seen & estimated, draws, np.nan)
    stderr, intervals = np.full(len(values), np.nan), np.full((len(values), 2), np.nan)
    for index in np.flatnonzero(known):
        own = draws[seen[:, index], index] - values[index]
        limits = np.quantile(own, [1 - UPPER, UPPER], method="median_unbiased")
        stderr[index] = own.std(ddof=1)
        intervals[index] = values[index] + limits * student(freedom[index]) / student(MANY)

    reported = _overruled(problem, uncertainty, stderr, intervals)
    if known.all():
        spread = np.atleast_2d(np.cov(draws[seen.all(axis=1)].T))
        covariance = replace(
            uncertainty.covariance, parts=spread[None], freedom=freedom.min(keepdims=True)
        )
        correlation = correlation_of(spread, np.sqrt(np.diag(spread)))
        reported = replace(reported, covariance=covariance, correlation=correlation)
    columns = {
        "value": values,
        "stderr": stderr,
        "interval": intervals,
        "linear_interval": uncertainty.intervals,
    }
    drawn = pd.DataFrame(
        [(s.dataset, s.sources, s.unit, s.count * (s.unit != "none")) for s in strata],
        columns=["dataset", "sources", "drawn_by", "clusters"],
    )
    text = f"{refits} refits, each to data drawn again within every data set (seed {seed})."
    text += " The correlations, the bands in the plots and the saved model's intervals " + (
        "use their spread." if known.all() else "stay linear, since a parameter has no interval."
    )
    section = Section(
        "bootstrap",
        "Bootstrap",
        (text,),
        (
            Listing("parameters", "Bootstrap intervals", parameter_frame(problem, columns), True),
            Listing("datasets", "What was drawn", drawn),
        ),
        tuple(_warnings(problem, strata, converged, lost, pinned & known)),
        figures=partial(
            histograms, "bootstrap", "Bootstrap refits", problem, values, draws, intervals
        ),
    )
    return Bootstrap(section, intervals, reported)


def _overruled(
    problem: Problem, linear: Uncertainty, stderr: Array, intervals: Array
) -> Uncertainty:
    known = np.isfinite(stderr)
    if not known.any():
        return linear
    method = "The standard errors and 95 % intervals are the bootstrap's."
    warnings = tuple(text for text in linear.warnings if not text.startswith(SHARED_ERRORS))
    if (kept := np.isfinite(linear.stderr) & ~known).any():
        method += f" Only {names_of(problem, kept)} kept the linear ones."
        warnings = linear.warnings
    return replace(
        linear,
        stderr=np.where(known, stderr, linear.stderr),
        intervals=np.where(known[:, None], intervals, linear.intervals),
        method=method,
        warnings=warnings,
    )


def _refit(
    problem: Problem, number: int, best: Array, strata: Sequence[Stratum], jacobian: Array
) -> Array:
    """Rows: whether the refit converged, its values, and which of them its data determines."""
    weights = draw_weights(problem, strata, np.random.default_rng([problem.settings.seed, number]))
    objective = Objective(problem, weights)
    solution = minimise(objective, best)
    # A parameter that lost its data stays where it started, which would pass for precision.
    kept = jacobian[weights[problem.weights > 0] > 0]
    blind = decompose(np.vstack([kept, objective.prior_rows]), problem.scales).blind
    seen = (blind**2).sum(axis=0) <= ESTIMABLE**2
    return np.array([np.full(len(best), solution.converged), solution.values, seen])


def _undrawn_and_freedom(
    uncertainty: Uncertainty, strata: Sequence[Stratum]
) -> tuple[Array, Array]:
    """The covariance that the draws miss, and each parameter's degrees of freedom."""
    linear = uncertainty.covariance
    held = {stratum.dataset for stratum in strata if stratum.unit == "none"}
    missed = np.array([*(batch.dataset in held for batch in uncertainty.batches), True])
    shares = [
        (np.diag(part), freedom)
        for part, freedom in zip(linear.parts[missed], linear.freedom[missed], strict=True)
    ] + [
        effective_freedom(stratum, uncertainty.influence, uncertainty.pulls)
        for stratum in strata
        if stratum.unit != "none"
    ]
    total = np.sum([variance for variance, _ in shares], axis=0)
    doubt = np.sum([variance**2 / freedom for variance, freedom in shares], axis=0)
    freedom = np.divide(total**2, doubt, out=np.full_like(total, MANY), where=doubt > 0)
    return linear.parts[missed].sum(axis=0), freedom


def _warnings(
    problem: Problem, strata: Sequence[Stratum], converged: Mask, lost: Mask, pinned: Mask
) -> Iterator[str]:
    few = f"fewer than {FEWEST_CLUSTERS}"
    for unit, reason, instead in (
        (
            "isotherm",
            "sources",
            "drew isotherms instead, and misses a bias that a whole lab shares",
        ),
        ("row", "sources or isotherms", "drew single rows, and misses errors that rows share"),
        ("none", "rows", "kept these as they are and added their share of the linear errors"),
    ):
        if names := [f'"{stratum.dataset}"' for stratum in strata if stratum.unit == unit]:
            yield f"There are {few} {reason} in {listed(names)}, so the bootstrap {instead}."
    if lost.any():
        yield (
            f"There is no bootstrap interval for {names_of(problem, lost)}: too many draws hold "
            "none of the few sources or isotherms that determine it. Add data from another source."
        )
    if pinned.any():
        yield (
            f"Many bootstrap refits of {names_of(problem, pinned)} ended on a bound, which "
            "shortens the interval on that side. Widen `min` or `max` if that is physical."
        )
    if not converged.all():
        yield (
            f"{(~converged).sum()} of {len(converged)} bootstrap refits did not converge and count "
            "with their best values. Raise `max_evaluations` in [solver]."
        )
    if len(converged) < ENOUGH_REFITS:
        yield f"{len(converged)} refits give only a rough bootstrap interval. Ask for 1000."
