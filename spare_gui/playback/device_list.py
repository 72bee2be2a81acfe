"""The output devices by name. PortAudio lists each of them once for every host API."""

from collections.abc import Sequence
from typing import Any, NamedTuple

WASAPI = "Windows WASAPI"  # PortAudio's default is MME, which lags and cuts names short.
_MME_NAME_LENGTH = 31


class Device(NamedTuple):
    """The `label` is unique, and is what the menu shows and the preferences keep."""

    label: str
    name: str
    number: int  # PortAudio's index.
    api: str
    rate: int
    channels: int
    default: bool  # Within its host API.


def list_outputs(sounddevice: Any) -> list[Device]:
    """Those of the best host API come first, by their plain names. The others name their API."""
    apis = sounddevice.query_hostapis()
    found = [one for one in sounddevice.query_devices() if one["max_output_channels"]]
    usual = sounddevice.default.device[1]
    usual_api = next((one["hostapi"] for one in found if one["index"] == usual), None)
    found.sort(
        key=lambda one: (apis[one["hostapi"]]["name"] != WASAPI, one["hostapi"] != usual_api)
    )
    devices: dict[str, Device] = {}
    for one in found:
        name, api = one["name"], apis[one["hostapi"]]
        label = stem = name if one["hostapi"] == found[0]["hostapi"] else f"{name} [{api['name']}]"
        count = 1
        while label in devices:  # Two of one model.
            count += 1
            label = f"{stem} #{count}"
        devices[label] = Device(
            label,
            name,
            one["index"],
            api["name"],
            round(one["default_samplerate"]),
            one["max_output_channels"],
            default=one["index"] == api["default_output_device"],
        )
    return list(devices.values())


def find(devices: Sequence[Device], chosen: str) -> Device | None:
    """The device that a preference means. One from SPARE 0.1 is a bare name, often MME's."""
    labelled = [one for one in devices if one.label == chosen]
    whole = [one for one in devices if one.api == WASAPI and one.name[:_MME_NAME_LENGTH] == chosen]
    named = [one for one in devices if one.name == chosen]
    return next(iter(labelled or (whole if len(whole) == 1 else named)), None)


def to_try(devices: Sequence[Device], chosen: str) -> list[Device]:
    """The chosen device. If it is gone, or none is chosen, each host API's default in turn."""
    if device := find(devices, chosen):
        return [device]
    return [one for one in devices if one.default] or list(devices[:1])
