"""`spare inspect`."""

import argparse
import json
from pathlib import Path

from spare_engine.cli.console import FILE_FAILED, complain, progress_bar
from spare_engine.diagnosis.clipping import find_clipping
from spare_engine.diagnosis.level import peak, to_db
from spare_engine.diagnosis.noise import estimate_noise
from spare_engine.errors import SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reading import Reader
from spare_engine.wording import describe_clipping, describe_format, describe_noise


def run(parsed: argparse.Namespace) -> int:
    status = 0
    for path in parsed.inputs:
        try:
            print(_inspect(path, as_json=parsed.json), flush=True)
        except SpareError as error:
            complain(f"{path}: {error}")
            status = FILE_FAILED
    return status


def _inspect(path: Path, *, as_json: bool) -> str:
    with (
        Reader(path) as reader,
        DiskAudio(reader.format.channels, reader.format.dtype) as audio,
        progress_bar(path.name) as monitor,
    ):
        format = reader.format
        for chunk in reader.chunks(monitor.part(0, 0.5)):
            audio.append(chunk)
        top = peak(audio, monitor.part(0.5, 0.6))
        clipping = find_clipping(audio, monitor=monitor.part(0.6, 0.9))
        noise = estimate_noise(audio, format.rate, monitor.part(0.9, 1))
    frames, task = audio.shape[0], "declip" if clipping.clipped else "denoise"
    if as_json:
        record = {
            "input": str(path),
            "rate": format.rate,
            "channels": format.channels,
            "frames": frames,
            "subtype": format.subtype,
            "peak": top,
            "clipped": clipping.clipped,
            "levels": clipping.levels,
            "sigma": noise.sigma,
            "task": task,
            "warnings": reader.warnings,
        }
        return json.dumps(record)
    lines = [
        f"{describe_format(format)} · {frames / format.rate:.2f} s",
        f"Peak: {to_db(top):z.1f} dBFS" if top else "Silent",
        describe_clipping(clipping),
        describe_noise(noise.sigma),
        f"Suggested task: {task}",
        *reader.warnings,
    ]
    return "\n  ".join([str(path), *lines])
