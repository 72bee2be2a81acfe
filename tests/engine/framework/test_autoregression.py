"""The kernels of linear prediction, against plain NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from spare_engine.framework.autoregression import error_power, extrapolated, predictor, solve

SIGNAL = lfilter([1], [1, -1.5, 0.8], np.random.default_rng(0).normal(size=500))


def burg(parts, order):
    forward, backward = [one[1:] for one in parts], [one[:-1] for one in parts]
    taps = np.ones(1)
    for _ in range(order):
        f, b = np.concatenate(forward), np.concatenate(backward)
        k, pairs = -2 * f @ b / (f @ f + b @ b), list(zip(forward, backward, strict=True))
        taps = np.append(taps, 0) + k * np.append(taps, 0)[::-1]
        forward, backward = (
            [(f + k * b)[1:] for f, b in pairs],
            [(b + k * f)[:-1] for f, b in pairs],
        )
    return taps


@pytest.mark.parametrize("parts", [[SIGNAL], [SIGNAL[:150], SIGNAL[220:]]], ids=len)
def test_the_predictor_is_burgs(parts):
    assert_allclose(predictor(parts, 20), burg(parts, 20), atol=1e-6)


@pytest.mark.parametrize("trust", [None, 0.7])
@pytest.mark.parametrize("unknown", [np.arange(200, 260), np.array([5, 100, 101, 110, 125, 499])])
def test_the_samples_are_those_of_least_squares(unknown, trust):
    taps, signal = burg([SIGNAL], 20), SIGNAL.copy()
    matrix = toeplitz(np.pad(np.correlate(taps, taps, "full")[20:], (0, 479)))[unknown]
    own = matrix[:, unknown] + (trust or 0) * np.eye(len(unknown))
    expected = SIGNAL[unknown] - np.linalg.solve(own, matrix @ SIGNAL)
    solve(signal, unknown, taps, trust and np.full(len(unknown), trust))
    assert_allclose(signal[unknown], expected, atol=1e-6)


def test_what_is_foretold_leaves_no_error():
    taps = burg([SIGNAL], 20)
    whole = np.append(SIGNAL, extrapolated(SIGNAL, taps, 50))
    assert_allclose(lfilter(taps, [1], whole)[-50:], 0, atol=1e-9)


def test_the_error_is_that_of_the_noise_that_drove_the_signal():
    taps = np.array([1, -1.5, 0.8])
    every_seventh = np.convolve(SIGNAL, taps, "valid")[:-1:7]
    assert error_power(SIGNAL, taps) == pytest.approx(np.mean(every_seventh**2))
