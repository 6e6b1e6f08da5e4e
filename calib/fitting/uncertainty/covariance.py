"""The parameters' covariance, kept in independent parts so that any interval has its own t."""

from dataclasses import dataclass

import numpy as np

from calib.core.arrays import Array, Indices

LEVEL = 0.95
UPPER = (1 + LEVEL) / 2
ESTIMABLE = 1e-4  # the share of a gradient that may point where the data sees nothing
EXACT = 1e-7  # of a parameter's scale: a smaller error is the solvers' rounding, not the data's
MANY = 1e9  # degrees of freedom that stand for a known variance


@dataclass(frozen=True)
class Covariance:
    parts: Array  # (k, p, p); their sum is the covariance
    freedom: Array  # (k,) the degrees of freedom behind each part
    # (m, p) orthonormal directions about which nothing is known, in `units` of each parameter.
    blind: Array
    units: Array

    def spread(self, gradients: Array, columns: Indices | None = None) -> tuple[Array, Array]:
        """The standard error of each function with these gradients, and its degrees of freedom.

        The latter follow Satterthwaite (1946). A function that changes in a blind direction gets
        NaN; one that does not has an error even if the parameters in it have none.
        """
        columns = np.arange(len(self.units)) if columns is None else columns
        variance, doubt = np.zeros((2, *gradients.shape[:-1]))
        for part, freedom in zip(self.parts, self.freedom, strict=True):
            share = np.maximum((gradients @ part[np.ix_(columns, columns)] * gradients).sum(-1), 0)
            variance, doubt = variance + share, doubt + share**2 / freedom
        scaled = gradients * self.units[columns]
        unseen = ((scaled @ self.blind[:, columns].T) ** 2).sum(-1)
        known = unseen <= ESTIMABLE**2 * (scaled**2).sum(-1)
        freedom = np.divide(variance**2, doubt, out=np.full_like(variance, MANY), where=doubt > 0)
        return np.where(known, np.sqrt(variance), np.nan), freedom

    def half_width(self, gradients: Array, columns: Indices | None = None) -> Array:
        """Half of each function's 95 % interval."""
        stderr, freedom = self.spread(gradients, columns)
        return stderr * student(freedom)


def student(freedom: Array | float) -> Array:
    """The number of standard errors in half a 95 % interval."""
    from scipy.special import stdtrit

    return stdtrit(freedom, UPPER)
