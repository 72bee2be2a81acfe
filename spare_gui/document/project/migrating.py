"""The index of an older project, as the newest version has it."""

from spare_engine.files.fields import Field

_FIRST_TASKS = ("declip", "denoise")


def from_version_1(index: Field) -> None:
    """A take had one step, and the panel one task. Kinds that came later are found on loading."""
    takes = index["takes"].each()
    unclipped: list[int] = []  # For each take, the one that still has its flat tops.
    for number, take in enumerate(takes):
        settings, source = take["settings"], take["source"]
        linked = source and source.integer() < number
        declipped = linked and settings and settings["task"].value == "declip"
        unclipped.append(unclipped[source.value] if declipped else number)
        take.value |= {
            "steps": [settings.value] if settings else [],
            "base": unclipped[-1] if declipped else source.value if settings else None,
            "between": [],
            "problems": [],
            "found": {"declip": take["clipping"].value, "denoise": take["noise"].value},
        }
    panel = index["panel"]
    task = panel["task"].choice(_FIRST_TASKS)
    panel.value |= {
        "cards": {one: panel[one].value for one in _FIRST_TASKS},
        "ticks": {one: one == task for one in _FIRST_TASKS},
        "open": task,
    }
