"""Short ways to the renderer."""

import numpy as np

from spare_engine.edits.blocks import BlockAudio, DiskStore
from spare_engine.edits.edit import Edit
from spare_engine.edits.renderer import render
from spare_engine.edits.take import Take
from spare_engine.files.format import Format
from spare_engine.region import region_given
from tests.signals import RATE


def edits_of(steps, span=None, channels=None):
    return tuple(Edit(step, region_given(span, channels)) for step in steps)


def run(audio, steps, within=None, **how):
    """The output `within` a span to which the steps are confined, or all of it, and the report."""
    source = BlockAudio.of_array(audio) if isinstance(audio, np.ndarray) else audio
    output, _, _, report = render(source, RATE, edits_of(steps, within), **how)
    span = within or how.get("span")
    return output[span.start : span.stop] if span else output[:], report


def recording(signal, rate=RATE, **record):
    store = DiskStore(signal.shape[1], signal.dtype)
    format = Format(rate, signal.shape[1], "DOUBLE" if signal.dtype == float else "FLOAT")
    return Take("Input", BlockAudio.of_chunks(store, [signal]), format, **record)
