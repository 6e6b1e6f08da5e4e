"""The posterior, sampled by independent emcee ensembles whose agreement is tested.

The prior is uniform within the bounds, times any normal prior. Each quantity of each data set has
its own noise: the stated sigma, or an unknown one that is integrated out under Jeffreys' prior
(Box & Draper 1965). A robust loss is tempered so that its spread matches the sandwich's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

import numpy as np

from calib.core.arrays import Array, Indices, Mask
from calib.core.errors import InputError
from calib.core.progress import task
from calib.core.sections import Listing, Section
from calib.fitting.interrupts import deferred_interrupt
from calib.fitting.jobs.executor import run_jobs
from calib.fitting.objective import Objective
from calib.fitting.problem import Problem
from calib.fitting.uncertainty.advice import names_of
from calib.fitting.uncertainty.covariance import EXACT, MANY, UPPER, student
from calib.fitting.uncertainty.display import histograms, parameter_frame
from calib.fitting.uncertainty.linear import Uncertainty
from calib.fitting.uncertainty.scatter import stiffness

ENSEMBLES = 4
FEWEST_WALKERS = 8
BURN_IN = 0.3  # of the steps
MOST_KEPT = 1000  # steps of an ensemble; a longer chain is thinned
FREEDOM_TO_INTEGRATE = 2.0  # with less, the posterior piles up where a batch is matched exactly
LARGEST_R_HAT = 1.05
FEWEST_TIMES = 50  # autocorrelation times in the kept steps, as emcee advises
TITLE = "MCMC"


@dataclass(frozen=True)
class _Noise:
    batch: Indices  # of each fitted point
    weights: Array  # of each fitted point, over the mean of its batch
    variance: Array  # by batch
    integrated: Mask  # by batch


def require_emcee() -> None:
    if find_spec("emcee") is None:
        raise InputError("MCMC needs emcee: pip install emcee")


def sample(problem: Problem, values: Array, uncertainty: Uncertainty, steps: int) -> Section:
    from emcee.autocorr import integrated_time

    stderr = uncertainty.covariance.spread(np.eye(len(values)))[0]
    known = stderr > EXACT * problem.scales
    noise = _noise(problem, values, uncertainty)
    if not known.any() or not (noise.variance > 0).all():
        reason = "the residuals show no scatter, or the data determines no parameter"
        return Section("mcmc", TITLE, warnings=(f"MCMC was not run: {reason}. State `sigma`.",))
    widths = np.fmin(np.where(known, stderr, np.nan), 0.1 * problem.scales)
    thin = -(-steps // MOST_KEPT)
    results = run_jobs(TITLE, _run, problem, range(ENSEMBLES), values, widths, noise, steps, thin)
    chains = np.array(results)[..., :-1]  # ensemble, step, walker, parameter
    draws = chains.reshape(-1, len(values))
    with np.errstate(invalid="ignore", divide="ignore"):  # a walker that never moved
        times = np.maximum(integrated_time(np.hstack(list(chains)), tol=0), 1.0)
    r_hat, samples = _r_hat(chains), len(draws) / times
    quantiles = np.where(known, np.quantile(draws, [1 - UPPER, 0.5, UPPER], axis=0), np.nan)
    intervals = quantiles[[0, 2]].T
    settled = (r_hat < LARGEST_R_HAT) & (chains.shape[1] > FEWEST_TIMES * times)
    columns = {
        "value": values,
        "median": quantiles[1],
        "interval": intervals,
        "r_hat": r_hat,
        "autocorrelation_steps": times * thin,
        "effective_samples": np.round(samples),
    }
    frame = parameter_frame(problem, columns).assign(converged=settled)
    text = (
        f"{ENSEMBLES} independent ensembles of {chains.shape[2]} walkers took {steps} steps each "
        f"(seed {problem.settings.seed}); the first {100 * BURN_IN:.0f} % were dropped, and "
        f"{100 * np.array(results)[..., -1].mean():.0f} % of the moves were accepted. Each "
        "quantity of each data set counts by its stated sigma or else by its own scatter, not by "
        "the data set's weight, and the points' errors are taken as independent."
    )
    apart = (np.abs(quantiles[1] - values) > np.diff(intervals)[:, 0] / 2) & settled
    apart &= np.isfinite(uncertainty.stderr)
    return Section(
        "mcmc",
        TITLE,
        (text,),
        (Listing("parameters", "MCMC intervals", frame, brief=True),),
        tuple(_warnings(problem, known, settled, apart, steps)),
        figures=partial(histograms, "mcmc", "Posterior", problem, values, draws, intervals),
    )


def _noise(problem: Problem, values: Array, uncertainty: Uncertainty) -> _Noise:
    objective, scatter = Objective(problem), uncertainty.scatter
    r = objective.evaluation(values, derivatives=False).residuals[objective.used]
    weights, batch_of = objective.weights[objective.used], np.empty(len(r), dtype=np.intp)
    variance = scatter.variance.copy()
    for index, batch in enumerate(uncertainty.batches):
        batch_of[batch.points] = index
        weights[batch.points] /= weights[batch.points].mean()
        variance[index] /= stiffness(problem.loss, r[batch.points], batch.stated)
    unstated = np.array([not batch.stated for batch in uncertainty.batches])
    enough = (scatter.own_freedom >= FREEDOM_TO_INTEGRATE) & (problem.loss.name == "linear")
    # A scatter that is not integrated out is still only an estimate, which Student's t allows for.
    variance *= (student(scatter.freedom) / student(MANY)) ** 2
    return _Noise(batch_of, weights, variance, unstated & enough)


def _log_posterior(values: Array, objective: Objective, noise: _Noise) -> float:
    problem = objective.problem
    if (values < problem.bounds[0]).any() or (values > problem.bounds[1]).any():
        return -np.inf
    r = objective.evaluation(values, derivatives=False).residuals[objective.used]
    costs = np.bincount(noise.batch, noise.weights * problem.loss.soften(r)[0] ** 2)
    integrated = np.bincount(noise.batch) * np.log(np.maximum(costs, np.finfo(float).tiny))
    priors = objective.prior_rows @ (values - problem.start)
    terms = np.where(noise.integrated, integrated, costs / noise.variance)
    return -float(terms.sum() + priors @ priors) / 2


def _run(
    problem: Problem, number: int, best: Array, widths: Array, noise: _Noise, steps: int, thin: int
) -> Array:
    """One ensemble's kept steps, with each walker's share of accepted moves as a last column."""
    import emcee

    random = np.random.default_rng([problem.settings.seed, number])
    shape = max(FEWEST_WALKERS, 2 * len(best) + 2), len(best)
    low, high = problem.bounds
    starts = random.uniform(np.maximum(best - widths, low), np.minimum(best + widths, high), shape)
    sampler = emcee.EnsembleSampler(
        *shape,
        _log_posterior,
        args=(Objective(problem), noise),
        moves=[(emcee.moves.DEMove(), 0.8), (emcee.moves.StretchMove(), 0.2)],
    )
    sampler.random_state = np.random.RandomState(random.integers(2**32)).get_state()
    with deferred_interrupt() as pressed, task(f"Ensemble {number + 1}", steps) as advance:
        for _ in sampler.sample(starts, iterations=steps):
            advance(1)
            if pressed():
                raise KeyboardInterrupt
    chain = sampler.get_chain(discard=int(BURN_IN * steps), thin=thin)
    return np.dstack([chain, np.broadcast_to(sampler.acceptance_fraction, chain.shape[:2])])


def _r_hat(chains: Array) -> Array:
    """Gelman and Rubin's split R-hat, with each half of each ensemble as one chain."""
    half = chains.shape[1] // 2
    halves = chains[:, : 2 * half].reshape(2 * len(chains), -1, chains.shape[-1])
    return np.sqrt(1 + halves.mean(axis=1).var(axis=0, ddof=1) / halves.var(axis=1).mean(axis=0))


def _warnings(
    problem: Problem, known: Mask, settled: Mask, apart: Mask, steps: int
) -> Iterator[str]:
    if (known & ~settled).any():
        yield (
            f"MCMC has not converged for {names_of(problem, known & ~settled)}, so do not rely on "
            f"such an interval. Ask for more steps, such as {max(3 * steps, 1000)}."
        )
    if not known.all():
        yield (
            f"There is no MCMC interval for {names_of(problem, ~known)}: "
            "the bounds would set it, not the data."
        )
    if apart.any():
        yield (
            f"The best fit of {names_of(problem, apart)} lies outside its MCMC interval. MCMC "
            "weighs each quantity by its scatter, and the fit by `weight` and `sigma`; the model "
            "cannot match them all, so the answer depends on that choice."
        )
