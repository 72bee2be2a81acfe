"""Held-out noise: more is added, so that a denoiser can be scored without the clean signal.

Scored against the recording Y itself, the denoiser that kept the old noise would win. But with Z
a new noise of the same σ, the noises of Y + aZ and Y − Z/a are independent. So the distance from
the restored first to the second is the true error plus a constant (Pang, Zheng, Quan and Ji,
"Recorrupted-to-Recorrupted", 2021).
"""

import numpy as np

from spare_engine.framework.bounds import Bounds
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.restorer import digital_silence
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem
from spare_engine.steps.noise.options import Denoise

_ADDED = 0.5  # a. Less keeps the task closer to the real one, and makes the score noisier.


def add_more_noise(step: Denoise, observed: ObservedProblem) -> HeldOutProblem:
    """The stretch is whitened, so white noise there has the recording's own spectrum."""
    problem, framing, signal = observed.problem, observed.framing, observed.known.signal
    assert isinstance(problem, Denoising)
    sigma = problem.scale * float(np.sqrt(problem.noise_energy / np.sum(framing.window**2)))
    sounding = ~digital_silence(signal)
    added = sigma * sounding * observed.generator.standard_normal(len(signal))
    frames, louder = framing.split(signal + _ADDED * added), sigma * float(np.hypot(1, _ADDED))
    noisier = Denoising(frames, framing.window, louder, wiener=step.wiener)
    answer = signal - added / _ADDED
    return HeldOutProblem(noisier, Bounds(answer, answer), sounding)
