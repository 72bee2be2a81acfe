"""What each of the three parts of an iteration does, in a sentence."""

import numpy as np

from spare_engine.level import to_db
from spare_engine.study.iterations import Iteration, Trace

PROJECT, SHRINK, CHECK = PHASES = range(3)


def title(trace: Trace, step: Iteration) -> str:
    settings, last = trace.settings, trace.steps[-1].number
    text = f"{settings.method.capitalize()} {settings.model}: {step.number} of {last}"
    if step.pattern:
        text += f", {'trying' if step.trial else 'with'} {step.pattern.name}"
    return text


def explanation(trace: Trace, step: Iteration, phase: int) -> str:
    return (_project, _shrink, _check)[phase](trace, step)


def _project(trace: Trace, step: Iteration) -> str:
    if trace.fault == "missing":
        return (
            f"Project: reliable samples go back to the input. The {trace.clipped.sum()} missing "
            "ones keep the guess."
        )
    if trace.levels:
        slack = 1e-4 * np.abs(trace.observed).max()
        pushed = np.count_nonzero(trace.clipped & (np.abs(step.estimate - step.candidate) > slack))
        return (
            f"Project: reliable samples go back to the input. Of the {trace.clipped.sum()} "
            f"clipped ones, {pushed} fell short and move out to the clip level."
        )
    where = f"Project: the guess is {step.distance:.2f} ε from the input,"
    if step.distance <= 1:
        return f"{where} near enough for noise to explain, so it stays."
    return f"{where} more than noise can explain, so it is pulled back to the ball."


def _shrink(trace: Trace, step: Iteration) -> str:
    kept = f"{np.count_nonzero(step.after):,} of {len(step.after):,} coefficients"
    level = f"{to_db(step.threshold):.0f} dBFS"
    if step.pattern is None:
        return f"Shrink: the largest {kept} are kept, down to {level}. The rest become zero."
    return (
        f"Shrink: {kept} are kept, those whose neighbours under the pattern average over {level}."
    )


def _check(trace: Trace, step: Iteration) -> str:
    text = f"Check: the sparse version misses the estimate by {100 * step.residual:.3g} %."
    if step is trace.steps[-1]:
        text += " The loop stops here."
    elif step.trial:
        text += " After ten tries each, the residual that is most like noise picks the pattern."
    else:
        text += f" That is over {100 * trace.tolerance:g} %, so shrink less and go on."
    return text if step.sdr is None else f"{text} SDR {step.sdr:.1f} dB."
