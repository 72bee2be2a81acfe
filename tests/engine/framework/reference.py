"""Each step of the method in plain NumPy and double precision, to check the kernels against.

A block is (frames, length), and its coefficients are complex, of shape (frames, bins).
"""

import numpy as np


def analyse(frames, size):
    return np.fft.rfft(frames, size, norm="ortho")


def synthesise(coefficients, length):
    return np.fft.irfft(coefficients, norm="ortho")[..., :length]


def norm(values):
    """Of a signal, or of the full spectrum that a real DFT stands for."""
    return np.linalg.norm(np.fft.irfft(values, norm="ortho") if np.iscomplexobj(values) else values)


def project_onto_ball(frames, centre, radius):
    distance = np.linalg.norm(frames - centre)
    return frames if distance <= radius else centre + (frames - centre) * radius / distance


def hard_threshold(coefficients, keep):
    cut = np.sort(np.abs(coefficients))[..., -keep, None]
    return np.where(np.abs(coefficients) >= cut, coefficients, 0)


def pew(coefficients, grid, threshold):
    mask = np.array(grid)[::-1].T  # Now (time, rising frequency), as the coefficients are.
    padded = np.pad(np.abs(coefficients) ** 2, [(n // 2, n // 2) for n in mask.shape], "reflect")
    energy = (np.lib.stride_tricks.sliding_window_view(padded, mask.shape) * mask).sum(axis=(2, 3))
    return coefficients * np.maximum(1 - threshold**2 / np.maximum(energy, 1e-300), 0)


def entropy(residual, largest):
    moduli = np.abs(residual).ravel()
    counts, edges = np.histogram(moduli, int(1 + np.log2(moduli.size)), (0, largest))
    shares = counts[counts > 0] / moduli.size
    areas = np.diff((edges / edges[1]) ** 2)[counts > 0]
    return -np.sum(shares * np.log2(shares / areas))


def wiener(estimate, noisy, noise_energy, size):
    power = np.abs(analyse(estimate, size)) ** 2
    return synthesise(analyse(noisy, size) * power / (power + noise_energy / size), noisy.shape[-1])


def loop(model, observed, size, project, shrink, iterations):
    """Algorithm 1 for one block, with `shrink(coefficients, iteration)`: (estimate, iterations)."""
    length = observed.shape[-1]
    sparse = observed if model == "signal" else analyse(observed, size)
    dual = 0
    for iteration in range(iterations):
        target = sparse - dual
        if model == "signal":
            estimate = fitted = project(target)
            sparse = synthesise(shrink(analyse(fitted + dual, size), iteration), length)
        else:
            signal = synthesise(target, length)
            estimate = project(signal)
            if model == "analysis":
                fitted = analyse(estimate, size)
            else:
                fitted = target + analyse(estimate - signal, size)
            sparse = shrink(fitted + dual, iteration)
        if norm(fitted - sparse) <= 1e-3 * norm(fitted):
            break
        dual = dual + fitted - sparse
    return estimate, iteration + 1
