"""The options of `calib fit` that ask for analyses and say where they run."""

from typing import Annotated

from typer import Option

Profile = Annotated[bool, Option("--profile", help="Find profile intervals.")]
Bootstrap = Annotated[
    int | None, Option(metavar="N", help="Refit N times to data drawn again by source.")
]
Mcmc = Annotated[int | None, Option(metavar="STEPS", help="Sample the posterior with emcee.")]
CrossValidate = Annotated[
    str | None, Option(metavar="BY", help="Leave out each isotherm, source, system or sample.")
]
Starts = Annotated[int | None, Option(metavar="N", help="Fit from N starts and compare them.")]
Seed = Annotated[int | None, Option(metavar="N", help="The seed of all draws; 0 by default.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes for refits; by default one for each core.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run refits on this Dask scheduler's cluster.")
]
