"""The settings of the last export, in the preferences."""

from typing import Any, NamedTuple

from spare_engine.files.delivery import EXTRAS, Delivery
from spare_engine.files.writer import FORMATS
from spare_gui.document.preferences import Preferences

_TYPES: dict[str, Any] = {
    **dict.fromkeys(("ceiling", "loudness"), int | float),
    "peaks": str,
    "dither": bool,
    "mono": str,
    "rate": int,
}


class LastSettings(NamedTuple):
    """`format` and `subtype` are `None` if they were left as the recording had them."""

    format: str | None
    subtype: str | None
    delivery: Delivery


def remember(preferences: Preferences, settings: LastSettings) -> None:
    """Tags and tracks belong to one recording."""
    format, subtype, delivery = settings
    values = {name: getattr(delivery, name) for name in _TYPES}
    values["peaks"] = "limit" if delivery.peaks == "limit" else None  # Others follow the depth.
    more = {"format": format, "subtype": subtype, "extras": list(delivery.extras)}
    preferences["export"] = values | more


def recall(preferences: Preferences) -> LastSettings:
    """What is damaged has its default."""
    stored = preferences["export"]
    values = {
        name: stored[name] for name, kind in _TYPES.items() if isinstance(stored.get(name), kind)
    }
    extras = stored["extras"] if isinstance(stored.get("extras"), list) else []
    try:
        delivery = Delivery(**values, extras=tuple(name for name in EXTRAS if name in extras))
    except ValueError:
        delivery = Delivery()
    format, subtype = stored.get("format"), stored.get("subtype")
    return LastSettings(
        format if format in FORMATS else None,
        subtype if isinstance(subtype, str) else None,
        delivery,
    )
