"""Repair damaged recordings by sparse restoration.

The names in `__all__` are the public API. The modules under this package are private.
"""

import os

# onnxruntime reads this once, as it loads, and would otherwise send usage data to its makers.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

from spare_engine.api import (
    Result,
    declick,
    declip,
    dehum,
    denoise,
    dereverb,
    peaq,
    repair,
    spectral_repair,
)
from spare_engine.errors import Cancelled, InputError, SpareError
from spare_engine.framework.patterns import Pattern

__all__ = [
    "Cancelled",
    "InputError",
    "Pattern",
    "Result",
    "SpareError",
    "declick",
    "declip",
    "dehum",
    "denoise",
    "dereverb",
    "peaq",
    "repair",
    "spectral_repair",
]
