"""`spare inspect`."""

import argparse
import json
from pathlib import Path

from spare_engine.cli.console import FILE_FAILED, complain, progress_bar
from spare_engine.cli.options import steps_flag
from spare_engine.edits.report import NOTHING_SURE, NOTHING_TO_REPAIR, facts_of, placed, places_of
from spare_engine.errors import SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.messages import describe_format
from spare_engine.files.reader import Reader
from spare_engine.level import describe_offsets, offsets, peak, to_db
from spare_engine.steps.finding import Verdict, regions_data
from spare_engine.steps.kinds import KINDS, diagnose, tasks_with
from spare_engine.steps.registry import AUTOMATIC_STEPS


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
        found = diagnose(audio, format.rate, monitor.part(0.6, 1), gaps=reader.format.gaps)
        offset = offsets(audio)
    frames, steps = audio.shape[0], tasks_with(Verdict.SURE, found)
    possible = tasks_with(Verdict.POSSIBLE, found)
    if as_json:
        record = {
            "input": str(path),
            "rate": format.rate,
            "channels": format.channels,
            "frames": frames,
            "subtype": format.subtype,
            "peak": top,
            **facts_of(found),
            "offset": offset,
            "steps": steps,
            "possible": possible,
            "where": {
                task: regions_data(KINDS[task].where(damage, audio.shape))
                for task, damage in found.items()
                if task in steps + possible
            },
            "task": "declip" if "declip" in steps else "denoise",  # The first release had no more.
            "warnings": reader.warnings,
        }
        return json.dumps(record)
    places = places_of(found, frames, format.rate, format.speakers)
    nothing = NOTHING_SURE if possible else NOTHING_TO_REPAIR
    offer = f"To {' and '.join(possible)}{' too' * bool(steps)}, give repair "
    lines = [
        f"{describe_format(format)} · {frames / format.rate:.2f} s",
        f"Peak: {to_db(top):z.1f} dBFS" if top else "Silent",
        *(
            "Possible: " * (task in possible) + placed(KINDS[task].describe(damage), places[task])
            for task, damage in found.items()
        ),
        *filter(None, [describe_offsets(offset)]),
        f"Repair would {', then '.join(steps)}" if steps else nothing,
        *[offer + steps_flag(AUTOMATIC_STEPS, steps + possible)] * bool(possible),
        *reader.warnings,
    ]
    return "\n  ".join([str(path), *lines])
