import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from calib.fluids.analysis import Cuts
from calib.fluids.lumping import lump
from calib.fluids.splitting import gamma_bins, quadrature, shares_with_mean


def test_the_worked_quadrature():
    M, W = quadrature(5, 0.090, 0.5)
    assert approx([98.55, 135.84, 206.65, 319.83, 500], abs=0.01) == 1e3 * M
    z = 6.85 * shares_with_mean(W, M, 0.143)
    assert z == approx([2.4227, 2.8921, 1.2852, 0.2367, 0.0132], abs=1e-3)


@pytest.mark.parametrize("shape", [0.5, 1.0, 2.5])
def test_bins_follow_the_gamma_distribution(shape):
    z, M = gamma_bins(0.2, 0.09, shape)
    law = stats.gamma(shape, loc=0.09, scale=0.11 / shape)
    assert z[3] == approx(law.cdf(0.146) - law.cdf(0.132))
    assert M[3] == approx(law.expect(lb=0.132, ub=0.146, conditional=True))
    assert (z.sum(), z @ M) == approx((1, 0.2), rel=1e-12)


@given(st.floats(0.11, 0.45), st.integers(4, 20))
def test_quadrature_conserves_moles_and_mass(mean, count):
    M, W = quadrature(count, 0.09, 2.5 * mean)
    z = shares_with_mean(W, M, mean)
    assert (z.sum(), z @ M) == approx((1, mean), rel=1e-12)


@given(st.integers(1, 30), st.integers(0, 1000))
def test_lumping_conserves_moles_mass_and_volume(count, seed):
    random = np.random.default_rng(seed)
    M = 0.096 + 0.014 * np.arange(24)
    cuts = Cuts(random.uniform(0.001, 1, 24), M, random.uniform(0.7, 1, 24), np.ones((24, 3)) / 3)
    parts = lump([cuts], count)
    moles = parts.weights[0] * (cuts.moles @ M)
    assert len(moles) == min(count, 24)
    assert (np.diff(parts.M) > 0).all()
    assert moles.sum() == approx(cuts.moles.sum())
    assert moles @ parts.M == approx(cuts.moles @ M)
    assert moles @ (parts.M / parts.S) == approx(cuts.moles @ (M / cuts.S))
